// What is stored is all of one run, and says what the run said.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { svgOf } from '../../src/report/vega.js';
import { allOrNone } from '../../src/study/output.js';
import { cobeam, folderWith, MAIN } from '../support/cli.js';

const NETWORK = 'network: { cells: 2, groups: 4, users: 8, antennas: 8 }\n';
const read = (...path) => fs.readFileSync(join(...path), 'latin1');
const filesIn = (folder) =>
  Object.fromEntries(
    fs
      .readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => !name.includes('.cobeam') && fs.statSync(join(folder, name)).isFile())
      .map((name) => [name, read(folder, name)]),
  );

test.each(['run', 'sweep'])('%s refuses a folder that cannot be made', (command) => {
  const folder = folderWith({ 's.yaml': `${NETWORK}sweep: { realizations: 1 }` });
  fs.symlinkSync('circle', join(folder, 'circle'));
  for (const out of ['circle/a/b', 's.yaml/a/b', ...(fs.existsSync('/proc/self') ? ['/proc/x/y'] : [])]) {
    const done = spawnSync(process.execPath, [MAIN, command, 's.yaml', '--out', out], { cwd: folder, timeout: 60_000 });
    expect([done.status, String(done.stderr)]).toEqual([2, expect.stringMatching(/Cannot write .* with --out/)]);
  }
});

test.each([4, 30, 60])('a run that cannot write a file of over %i KiB replaces none', (kib) => {
  const folder = folderWith({ 's.yaml': NETWORK });
  const args = ['run', 's.yaml', '--out', 'out', '--export', 'W.mat'];
  expect(cobeam(folder, ...args, '--trace').status).toBe(0);
  const before = filesIn(folder);
  const command = [`ulimit -f ${kib}; exec "$@"`, '-', process.execPath, MAIN, ...args, '--set', 'seed=2'];
  const limited = spawnSync('bash', ['-c', ...command], { cwd: folder, encoding: 'utf8' });
  expect([limited.status, limited.stderr]).toEqual([2, expect.stringContaining('size limit')]);
  expect(filesIn(folder)).toEqual(before);
  expect(cobeam(folder, ...args, '--set', 'seed=2').status).toBe(0);
  expect(Object.keys(filesIn(folder))).toEqual(Object.keys(before).filter((name) => name !== 'out/trace.jsonl'));
});

test('a batch whose last file cannot take its place puts the others back', async () => {
  const folder = folderWith({ replaced: 'old', removed: 'old' });
  fs.mkdirSync(join(folder, 'blocked'));
  const writing = allOrNone(async (batch) => {
    batch.remove(join(folder, 'removed'));
    for (const name of ['replaced', 'added', 'blocked']) batch.write(join(folder, name), 'new');
  });
  await expect(writing).rejects.toThrow('a folder is in the way');
  expect(filesIn(folder)).toEqual({ replaced: 'old', removed: 'old' });
});

test("a zero beam's margin is minus infinity in a result, a sweep's tables and its means", () => {
  const folder = folderWith({
    'zero.js': `import { createMachine } from 'xstate';
      export const options = { size: 0 };
      const transmit = ({ context: { station } }) => {
        const beams = station.solve({}).beams;
        const scaled = (part) => part.map((beam) => beam.map((weight) => weight * station.options.size));
        station.transmit({ re: scaled(beams.re), im: scaled(beams.im) });
      };
      export default createMachine({
        context: ({ input }) => ({ station: input }),
        initial: 'done',
        states: { done: { entry: transmit } },
      });`,
    's.yaml': `${NETWORK}protocol: { scheme: ./zero.js }
sweep:
  realizations: 3
  vary: { protocol.options.size: [0, 1] }
  compare: { by: protocol.options.size, against: 1 }
  plots: [{ x: protocol.options.size, y: lowestMarginDb }, { kind: cdf, y: lowestMarginDb, by: protocol.options.size }]`,
  });
  const { stdout, stderr } = cobeam(folder, 'run', 's.yaml', '--json', '--out', 'run');
  expect(stderr).toContain('Wrote');
  for (const text of [stdout, read(folder, 'run/result.json')]) expect(JSON.parse(text).lowestMarginDb).toBe(-Infinity);
  expect(read(folder, 'run/report.html')).toContain('no signal');
  expect(read(folder, 'run/report.html')).not.toMatch(/\bNaN (dB|W)|Infinity dB/);

  expect(cobeam(folder, 'sweep', 's.yaml', '--out', 'sweep').stderr).toContain('report.html');
  const table = (name) => parse(read(folder, 'sweep', name), { columns: true })[0];
  expect(table('runs.csv')).toMatchObject({ lowestMarginDb: '-Inf' });
  expect(table('summary.csv')).toMatchObject({
    lowestMarginDb_mean: '-Inf',
    lowestMarginDb_median: '-Inf',
    lowestMarginDb_low: '',
    lowestMarginDb_count: '3',
  });
  expect(table('comparisons.csv')).toMatchObject({ lowestMarginDb_diff: '-Inf', lowestMarginDb_pairs: '3' });
  expect(read(folder, 'sweep/charts/plot-1.svg')).toContain('no signal');
});

test('a chart on which Vega logs an error is no picture', async () => {
  const spec = { data: { values: [{}] }, transform: [{ calculate: 'datum.a.b.c', as: 'x' }], mark: 'point' };
  await expect(svgOf(spec)).rejects.toThrow('could not be drawn');
});
