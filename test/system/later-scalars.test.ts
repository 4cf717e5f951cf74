// Plays a later release, which has one more scalar of each kind, on the sweep that version 0.2.0 stored.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { unzipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { SweepExport } from '../../src/report/sweep/run-arrays.js';
import { StoredSweep } from '../../src/study/sweep/stored-sweep.js';
import { writeTables } from '../../src/study/sweep/tables.js';
import { unpacked } from '../support/stored.js';

vi.mock('../../src/scenario/result-scalars.js', async (original) => {
  const real = await original();
  const added = [
    { name: 'newMs', type: 'number', unit: 'ms', mayNeverCome: true },
    { name: 'isNew', type: 'boolean' },
    { name: 'newKind', type: 'string', values: ['a'] },
    { name: 'signalling.newBits', type: 'number' },
  ];
  return { ...real, RESULT_SCALARS: [...real.RESULT_SCALARS, ...added] };
});

const columns = (names, suffixes) => names.flatMap((name) => suffixes.split(' ').map((suffix) => `${name}_${suffix}`));
const OF_A_NUMBER = 'mean low high median p95 count covered';

function expectAdded(now, released, added) {
  expect(now.slice(0, released.length)).toEqual(released);
  expect(now.slice(-added.length)).toEqual(added);
}

test.each([
  ['runs.csv', ['newMs', 'isNew', 'newKind', 'signalling.newBits']],
  [
    'summary.csv',
    [
      ...columns(['newMs'], `${OF_A_NUMBER} median_all p95_all`),
      ...columns(['isNew', 'newKind_a'], 'share low high count covered'),
      ...columns(['signalling_newBits'], OF_A_NUMBER),
    ],
  ],
  ['comparisons.csv', columns(['newMs', 'isNew', 'signalling_newBits'], 'diff diff_low diff_high pairs')],
])('%s keeps the released columns in place, and ends with the new ones, which count no old run', (name, added) => {
  const { cwd, read } = unpacked('0.2.0');
  const [released] = parse(read(`sweep/${name}`));
  writeTables(new StoredSweep(join(cwd, 'sweep')));
  const [header, ...rows] = parse(read(`sweep/${name}`));
  expectAdded(header, released, added);
  const empty = added.map((column) => (/_(count|covered|pairs)$/.test(column) ? '0' : ''));
  expect(rows.map((row) => row.slice(-added.length))).toEqual(rows.map(() => empty));
});

test('an export keeps the released arrays in place, and ends with the new ones, which are NaN', () => {
  const { cwd } = unpacked('0.2.0');
  const [folder, path] = [join(cwd, 'sweep'), join(cwd, 'new.npz')];
  new SweepExport(path, new StoredSweep(folder).scenario, { inputs: [], runFolder: null }).write(folder);
  const [released, now] = [join(folder, 'runs.npz'), path].map((file) => unzipSync(readFileSync(file)));
  const added = ['newMs', 'isNew', 'newKind_a', 'signalling_newBits'].map((name) => `${name}.npy`);
  expectAdded(Object.keys(now), Object.keys(released), added);
  expect(now).toMatchObject(released);
  const runs = 12;
  for (const name of added)
    expect([...new Float64Array(now[name].slice(-8 * runs).buffer)]).toEqual(Array(runs).fill(NaN));
});

test('where only some runs have a scalar, the statistics are theirs alone', () => {
  const folder = join(unpacked('0.2.0').cwd, 'sweep');
  const [log] = readdirSync(join(folder, 'runs')).map((name) => join(folder, 'runs', name));
  writeFileSync(log, readFileSync(log, 'utf8').replace('"scalars":{', '"scalars":{"newMs":7,"isNew":true,'));
  const [{ runs, numbers, shares }] = writeTables(new StoredSweep(folder)).points;
  expect(runs).toBe(2);
  expect(numbers.newMs).toMatchObject({ count: 1, mean: 7, medianAll: 7, p95All: 7 });
  expect(shares.isNew).toMatchObject({ count: 1, share: 1 });
});
