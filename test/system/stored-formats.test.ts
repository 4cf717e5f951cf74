// The folders under fixtures/stored are as each release wrote them. Add one when a format changes; never edit one.
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { loadScenario, parseScenario, simulate, sweep } from '../../src/index.js';
import { writeRunReport } from '../../src/report/run/run-report.js';
import { readRun } from '../../src/report/run/stored-run.js';
import { RESULT_SCALARS } from '../../src/scenario/result-scalars.js';
import { VERSION } from '../../src/simulation/version.js';
import { pointsOf } from '../../src/study/sweep/plan.js';
import { mergeSweeps } from '../../src/study/sweep/sweep.js';
import { cobeam, folderWith } from '../support/cli.js';
import { STORED, unpacked } from '../support/stored.js';

describe.each(readdirSync(STORED))('what version %s wrote', (version) => {
  const scenario = () => loadScenario(join(STORED, version, 'scenario.yaml'));
  const total = pointsOf(scenario()).length * scenario().sweep.realizations;
  const half = total / 2;
  const copyOf = (name) => {
    const folder = folderWith();
    cpSync(join(STORED, version, name), folder, { recursive: true });
    return folder;
  };
  const rowsIn = (folder) => parse(readFileSync(join(folder, 'runs.csv')), { columns: true });

  test('the scenario, as typed and as resolved, still means the same network and channel', () => {
    const { result } = readRun(join(STORED, version, 'run'));
    for (const each of [scenario(), parseScenario(result.scenario)]) {
      const again = simulate(each);
      expect(again.feasible).toBe(true);
      expect(again.lowerBoundW).toBeCloseTo(result.lowerBoundW, 6);
      expect(Object.keys(again)).toEqual(expect.arrayContaining(Object.keys(result)));
    }
  });

  test("a run's folder gives a report, with the charts of its history", async () => {
    const folder = copyOf('run');
    expect(readRun(folder).history.packets.length).toBeGreaterThan(0);
    await writeRunReport(folder);
    const page = readFileSync(join(folder, 'report.html'), 'utf8');
    expect(page).toContain('<svg');
    expect(page).toContain(readRun(folder).result.fingerprint);
  });

  test('a part-done sweep gives its tables, then resumes and keeps its runs', async () => {
    const out = copyOf('sweep');
    await mergeSweeps([out], out);
    const before = rowsIn(out);
    expect(before).toHaveLength(half);

    const progress = [];
    await sweep(scenario(), { out, workers: 1, onProgress: (each) => progress.push(each) });
    expect([progress[0], progress.at(-1)]).toEqual([half, total].map((done) => ({ done, total })));
    expect(rowsIn(out)).toHaveLength(total);
    expect(rowsIn(out)).toEqual(expect.arrayContaining(before));
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('<svg');
  });

  describe('through the command line', () => {
    const SUCCESS = { status: 0, stderr: expect.stringContaining('Wrote') };
    const typed = join(STORED, version, 'scenario.yaml');

    test('a run is reported, repeats to its outcome, time and power, and is replaced by a new run', () => {
      const { cwd, read } = unpacked(version);
      const { fingerprint, outcome, finishedAtMs, sumPowerW } = JSON.parse(read('run/result.json'));
      rmSync(join(cwd, 'run/report.html'));
      expect(cobeam(cwd, 'report', 'run')).toMatchObject(SUCCESS);
      expect(read('run/report.html')).toContain(fingerprint);
      expect(cobeam(cwd, 'run', 'run/report-scenario.yaml', '--out', 'again').stderr).toContain('Wrote');
      expect(JSON.parse(read('again/result.json'))).toMatchObject({
        outcome,
        finishedAtMs,
        sumPowerW: expect.closeTo(sumPowerW, 5),
        version: VERSION,
      });
      expect(cobeam(cwd, 'run', typed, '--out', 'run')).toMatchObject(SUCCESS);
    });

    test('a half-done sweep is reported and resumes, with its columns first and unchanged', () => {
      const { cwd, read } = unpacked(version);
      const names = readdirSync(join(cwd, 'sweep')).filter((name) => name.endsWith('.csv'));
      const tables = () => Object.fromEntries(names.map((name) => [name, parse(read(`sweep/${name}`))]));
      const old = tables();

      expect(cobeam(cwd, 'report', 'sweep')).toMatchObject(SUCCESS);
      const reported = tables();
      for (const name of names)
        expect(
          reported[name].map((row) => row.slice(0, old[name][0].length)),
          name,
        ).toEqual(old[name]);
      const lacking = RESULT_SCALARS.map(({ name }) => name).filter((name) => !old['runs.csv'][0].includes(name));
      const empty = expect.objectContaining(Object.fromEntries(lacking.map((name) => [name, ''])));
      expect(rowsIn(join(cwd, 'sweep'))).toEqual(Array(half).fill(empty));

      const { status, stderr } = cobeam(cwd, 'sweep', typed, '--out', 'sweep', '--workers', '1');
      expect([status, stderr]).toEqual([0, expect.stringContaining(`${half} runs to do; ${half} already stored`)]);
      expect(tables()['runs.csv']).toEqual(expect.arrayContaining(reported['runs.csv']));
      const versions = rowsIn(join(cwd, 'sweep')).map((row) => row.version);
      expect(versions.sort()).toEqual([version, VERSION].flatMap((each) => Array(half).fill(each)).sort());
    });

    test('a finding of stress fails as it says, and a new search replaces it', () => {
      const { cwd, read } = unpacked(version);
      const [, found] = /^# lowestMarginDb: .* found (\S+)/m.exec(read('stress/failing.yaml'));
      const { status, stdout } = cobeam(cwd, 'run', 'stress/failing.yaml', '--json');
      expect([status, JSON.parse(stdout).lowestMarginDb]).toEqual([1, expect.closeTo(Number(found), 5)]);
      expect(cobeam(cwd, 'stress', typed, '--out', 'stress', '--set', 'expect.rounds=99').status).toBe(1);
      expect(read('stress/failing.yaml')).toContain('# rounds: wanted 99');
    });
  });
});
