// A channel whose real and imaginary parts are in two files, through the command line.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encodeMat } from '../../src/formats/mat/level-5.js';
import { map, truth } from '../support/channel-files.js';
import { cobeam, folderWith } from '../support/cli.js';

const matOf = (part) => encodeMat({ H: { shape: [8, 8, 2], re: part.flat(2) } });
const path = { re: 'r.mat', im: 'i.mat' };
const studyOf = (vary) =>
  folderWith({
    'r.mat': matOf(truth.re),
    'i.mat': matOf(truth.im),
    'other.mat': matOf(map(truth.im, (im) => 2 * im)),
    's.yaml': JSON.stringify({
      network: { cells: 2, groups: 4, users: 8, antennas: 8 },
      channel: { model: 'file', path, axes: ['antenna', 'user', 'cell'] },
      protocol: { scheme: 'centralized' },
      sweep: { realizations: 1, vary },
    }),
  });

test('a sweep varies one part on its threads, and knows both by their content', () => {
  const cwd = studyOf({ 'channel.path.im': ['i.mat', 'other.mat'] });
  const sweep = () => cobeam(cwd, 'sweep', 's.yaml', '--workers', '2', '--out', 'out');
  const first = sweep();
  expect(first.status, first.stderr).toBe(0);
  const [header, ...rows] = readFileSync(join(cwd, 'out/runs.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.split(','));
  const powers = rows.map((row) => Number(row[header.indexOf('sumPowerW')]));
  expect(Math.min(...powers)).toBeGreaterThan(0);
  expect(new Set(powers).size).toBe(2);

  writeFileSync(join(cwd, 'r.mat'), matOf(truth.im));
  expect(sweep().stderr).toContain('the content of channel.path.re differs');
  expect(cobeam(cwd, 'report', 'out', '--export', 'other.mat').stderr).toMatch(/the run reads this file/);
});

test.each([
  ['run', 'i.mat'],
  ['sweep', 'other.mat'],
])('%s does not export over %s', (command, file) => {
  const cwd = studyOf({ 'channel.path': [path, { ...path, im: 'other.mat' }] });
  const before = readFileSync(join(cwd, file));
  expect(cobeam(cwd, command, 's.yaml', '--export', file).stderr).toMatch(/the run reads this file/);
  expect(readFileSync(join(cwd, file))).toEqual(before);
});
