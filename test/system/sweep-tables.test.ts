// A sweep's tables and export, as pandas, SciPy, NumPy and Octave read and recompute them.
import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadScenario, sweep } from '../../src/index.js';
import { cobeam, folderWith, ROOT } from '../support/cli.js';

// The partition stalls the runs that are still at work. The baseline is in the middle of the middle key.
const FILES = {
  's.yaml': `network: { cells: 2, groups: 2, users: 4, antennas: 3 }
stop: { rounds: 6 }
sweep:
  realizations: 12
  vary:
    backhaul.latency: [500 µs, 0.002 s, { uniform: [1 ms, 3 ms] }]
    protocol.scheme: [distributed, centralized, nulling]
    script: [[], [{ at: 3 ms, partition: [[0], [1]] }]]
  compare: { by: protocol.scheme, against: centralized }
`,
};
const SMALL = ['--set', 'sweep.realizations=2'];

const swept = (cwd, ...flags) => cobeam(cwd, 'sweep', 's.yaml', '--out', 'out', '--workers', '1', ...flags);

const PRELUDE = `import json, numpy as np, pandas as pd
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io, stats
read = lambda name: pd.read_csv(f'out/{name}.csv', float_precision='round_trip').rename(columns=lambda c: c.replace('.', '_'))
runs, summary, comparisons = map(read, ['runs', 'summary', 'comparisons'])
keys = ['backhaul_latency', 'protocol_scheme', 'script']
`;
const python = (cwd, program) =>
  JSON.parse(execFileSync('/usr/bin/python3', ['-W', 'ignore', '-c', PRELUDE + program], { cwd, encoding: 'utf8' }));

describe("a sweep's tables", { timeout: 120_000 }, () => {
  test.each([
    ['pooledRateP5', true],
    ['meanRate', false],
  ])('say that a difference is no mean only where it is of a pooled percentile: %s', (y, isSaid) => {
    const cwd = folderWith(FILES);
    const { stdout } = swept(cwd, ...SMALL, '--set', `sweep.plots=[{ x: backhaul.latency, y: ${y} }]`);
    const texts = [stdout, readFileSync(join(cwd, 'out/report.html'), 'utf8')];
    expect(texts.map((text) => text.includes('difference is no mean'))).toEqual([isSaid, isSaid]);
  });

  test('agree with SciPy and NumPy on the same rows, and have twins that pandas reads as numbers', () => {
    const cwd = folderWith(FILES);
    const { status, stdout } = swept(cwd);
    expect([status, stdout]).toEqual([0, expect.stringContaining('Against protocol.scheme = centralized')]);
    const found = python(
      cwd,
      `
stalled = runs.outcome == 'stalled'
runs['unstalledFinishedAtMs'] = runs.finishedAtMs.mask(stalled)
runs['sumPowerW'] = runs.sumPowerW.where(runs.feasible)
at = {point: rows.set_index('realization') for point, rows in runs.groupby(keys)}

intervals = 0
for _, row in comparisons.iterrows():
  own, base = (at[row.backhaul_latency, scheme, row.script] for scheme in (row.protocol_scheme, 'centralized'))
  for name in (column[:-6] for column in comparisons if column.endswith('_pairs') and not column.startswith('pooled')):
    a, b = own[name].astype(float), base[name].astype(float)
    both = a.notna() & b.notna()
    assert row[name + '_pairs'] == both.sum(), name
    assert_allclose(row[name + '_diff'], (a - b).mean(), rtol=1e-9, atol=1e-12, err_msg=name)
    if (a - b).std() > 1e-9:
      interval = stats.ttest_rel(a[both], b[both]).confidence_interval()
      assert_allclose([row[name + '_diff_low'], row[name + '_diff_high']], interval, atol=1e-7 * (interval.high - interval.low), rtol=0)
      intervals += 1
  pooled = summary.set_index(keys).pooledRateP5
  assert_allclose(row.pooledRateP5_diff, pooled[tuple(row[keys])] - pooled[row.backhaul_latency, 'centralized', row.script], atol=1e-12)

for _, row in summary.iterrows():
  rows = at[tuple(row[keys])]
  assert_allclose(row.unstalledFinishedAtMs_median, rows.unstalledFinishedAtMs.median())
  for name in ['finishedAtMs', 'settledAtMs', 'servedAtMs', *(['recoveredInMs', 'resettledInMs'] if row.script != '[]' else [])]:
    source = 'unstalledFinishedAtMs' if name == 'finishedAtMs' else name
    # NumPy subtracts infinities to interpolate, so a huge number stands for never.
    expected = np.quantile(rows[source].fillna(1e300), [0.5, 0.95])
    assert_allclose([row[name + '_median_all'], row[name + '_p95_all']], np.where(expected > 1e200, np.inf, expected))

twins = [table.groupby('backhaul_latency', sort=False).backhaul_latency_ms.first() for table in (runs, summary, comparisons)]
print(json.dumps({
  'comparisons': len(comparisons), 'intervals': intervals, 'stalled': int(stalled.sum()),
  'settling': sorted(set(np.isinf(summary.settledAtMs_median_all).tolist())),
  'recoveries': int(summary.recoveredInMs_median_all.count()),
  'twins': [[str(twin.dtype), *twin.fillna(-1)] for twin in twins],
}))`,
    );
    expect(found).toMatchObject({ comparisons: 12, settling: [false, true], recoveries: 9 });
    expect(found.twins).toEqual(Array(3).fill(['float64', 0.5, 2, -1]));
    expect(found.intervals).toBeGreaterThan(50);
    expect(found.stalled).toBeGreaterThan(0);
  });

  test("leave a user's own comparisons.csv in a folder of version 0.1.0", () => {
    const [cwd, stored] = [folderWith(), join(ROOT, 'test/fixtures/stored/0.1.0')];
    cpSync(join(stored, 'sweep'), join(cwd, 'out'), { recursive: true });
    const [path, mine] = [join(cwd, 'out/comparisons.csv'), 'realization,failed,gap_diff_low\n'];
    writeFileSync(path, mine);
    const compare = ['--set', 'sweep.compare={ by: protocol.scheme, against: centralized }'];
    expect(cobeam(cwd, 'sweep', join(stored, 'scenario.yaml'), '--out', 'out', ...compare)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('comparisons.csv was not written by cobeam'),
    });
    expect([cobeam(cwd, 'report', 'out').status, readFileSync(path, 'utf8')]).toEqual([0, mine]);
  });

  test('are known as ours in a copy without hidden files', () => {
    const cwd = folderWith(FILES);
    swept(cwd, ...SMALL);
    cpSync(join(cwd, 'out'), join(cwd, 'copy'), { recursive: true, filter: (path) => !path.endsWith('.cobeam') });
    expect(cobeam(cwd, 'report', 'copy').status).toBe(0);
  });

  test('follow a change of compare with no new run, and leave no stale comparison of ours', async () => {
    const cwd = folderWith(FILES);
    const path = join(cwd, 'out/comparisons.csv');
    swept(cwd, ...SMALL);
    const set = ['sweep.realizations=2', 'sweep.compare={ by: backhaul.latency, against: 2ms }'];
    const { comparisons, files } = await sweep(loadScenario(join(cwd, 's.yaml'), { set }), { out: join(cwd, 'out') });
    expect(files).toContain(path);
    expect(comparisons.filter(({ values }) => values['backhaul.latency'] !== '0.002 s')).toHaveLength(12);
    expect(readdirSync(join(cwd, 'out/runs'))).toHaveLength(1);

    const without = [...SMALL, '--set', 'sweep.compare=null'];
    expect([swept(cwd, ...without).status, existsSync(path)]).toEqual([0, false]);
    swept(cwd, ...SMALL);
    appendFileSync(path, 'mine');
    expect(swept(cwd, ...SMALL)).toMatchObject({ status: 2, stderr: expect.stringContaining('comparisons.csv was') });
    expect([swept(cwd, ...without).status, existsSync(path)]).toEqual([0, true]);
  });
});

describe('sweep --export', { timeout: 120_000 }, () => {
  test('gives SciPy, NumPy and Octave the cells of runs.csv, with NaN for what is missing', () => {
    const cwd = folderWith(FILES);
    swept(cwd, '--set', 'sweep.realizations=4', '--shard', '0/2');
    for (const name of ['r.mat', 'r.npz']) expect(cobeam(cwd, 'report', 'out', '--export', name).status).toBe(0);
    const { names, cell, bytes } = python(
      cwd,
      `
npz, mat = dict(np.load('r.npz')), io.loadmat('r.mat', simplify_cells=True)
for name in npz: assert_array_equal(mat[name], npz[name])
axes = list(npz.pop('axisNames'))
assert axes == [*keys, 'realization'] and len(runs) == 36
place = tuple([list(npz[axis]).index(value) for value in runs[axis]] for axis in axes)
assert_array_equal(npz.pop('backhaul_latency_ms'), [0.5, 2, np.nan])
runs['failed'] = runs.error.notna()
for name in npz.keys() - axes:
  expected = np.full((3, 3, 2, 4), np.nan)
  expected[place] = runs.outcome == name[8:].replace('_', '-') if name.startswith('outcome_') else runs[name].astype(float)
  assert_array_equal(npz[name], expected, name)
print(json.dumps({'names': list(npz), 'cell': [axis[-3] + 1 for axis in place], 'bytes': int(runs.signalling_bytes.iloc[-3])}))`,
    );
    expect(names).toEqual(expect.arrayContaining(['sumPowerW', 'feasible', 'signalling_bytes', 'outcome_stalled']));
    const program = `s = load('r.mat'); disp(jsonencode({size(s.gap), s.signalling_bytes(${cell}), s.backhaul_latency{1}, ...
      all(cellfun(@isvarname, fieldnames(s))), nnz(isnan(s.rounds))}))`;
    const printed = execFileSync('octave', ['--no-window-system', '--norc', '--no-history', '--eval', program], {
      cwd,
      encoding: 'utf8',
    });
    expect(JSON.parse(printed)).toEqual([[3, 3, 2, 4], bytes, '500 µs', true, 36]);
  });

  test('waits for the last shard, and is the same from merged shards and from a finished sweep', () => {
    const cwd = folderWith(FILES);
    const read = (name) => readFileSync(join(cwd, name));
    const first = swept(cwd, ...SMALL, '--shard', '0/2', '--export', 'out/r.npz');
    expect([first.stderr, existsSync(join(cwd, 'out/r.npz'))]).toEqual([expect.stringContaining('once no run'), false]);
    swept(cwd, ...SMALL, '--shard', '1/2', '--out', 'other');
    const merged = cobeam(cwd, 'report', 'out', 'other', '--out', 'merged', '--export', 'merged/r.npz');
    expect(swept(cwd, ...SMALL, '--shard', '1/2', '--export', 'out/r.npz').stdout).toBe(merged.stdout);
    expect(swept(cwd, ...SMALL, '--export', 'again.npz').stderr).toContain('0 runs to do');
    expect([read('merged/r.npz'), read('again.npz')]).toEqual([read('out/r.npz'), read('out/r.npz')]);
    expect(read('merged/comparisons.csv')).toEqual(read('out/comparisons.csv'));
  });

  test.each([
    [['r.csv'], 'ends in .mat or .npz'],
    [['absent/r.mat'], 'no such folder'],
    [['mine.mat'], 'mine.mat was not written by cobeam'],
    [['r.mat', '--set', 'sweep.realizations=100000'], '1,800,000 runs, and the limit is 1,000,000'],
  ])('refuses %j before any run', (flags, message) => {
    const cwd = folderWith({ ...FILES, 'mine.mat': 'mine' });
    expect(swept(cwd, '--export', ...flags)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(readdirSync(cwd).sort()).toEqual(['mine.mat', 's.yaml']);
  });
});
