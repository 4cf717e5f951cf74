import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { squaredNorm } from '../../src/math/complex-matrix.js';
import { CASES } from '../bench/baseline-cases.js';
import { buildPeer } from '../bench/peers.js';
import { folderWith, ROOT } from '../support/cli.js';
import { rayleighProblem } from '../support/random-problems.js';

function bench(parts, env = {}) {
  const command = ['--import', 'tsx', 'test/bench/main.ts', '--tiny', ...parts];
  return spawnSync(process.execPath, command, { cwd: ROOT, encoding: 'utf8', env: { ...process.env, ...env } });
}

/** A column of the one table that was printed. */
function column(stdout, head) {
  const lines = stdout.split('\n').filter((line) => line.startsWith('|'));
  const [heads, , ...rows] = lines.map((line) => line.split('|').map((cell) => cell.trim()));
  return rows.map((row) => row[heads.indexOf(head)]);
}

function expectAgreement({ status, stdout, stderr }, rows) {
  expect(status, stderr).toBe(0);
  expect(stdout).not.toContain('left out');
  const differences = column(stdout, 'Optima differ by').map(Number);
  expect(differences).toHaveLength(rows);
  expect(Math.max(...differences)).toBeLessThan(1e-7);
}

describe('npm run bench', () => {
  it('finds the optima of CSDP and DSDP, in both forms at four sizes', () => {
    expectAgreement(bench(['solves']), 8);
  });

  it('times slider steps whose figures and charts are those of the same run in Node', () => {
    const { status, stdout, stderr } = bench(['playground']);
    expect(status, stderr).toBe(0);
    expect(column(stdout, 'Steps')).toEqual(['3', '3']);
  });

  it('hands CSDP every solve of a run, and gets the same optima', () => {
    const printed = bench(['runs']);
    expectAgreement(printed, 2);
    // Each station solves at the start and after each of ten rounds, and one central solve gives the lower bound.
    expect(column(printed.stdout, 'Solves a run').map(Number)).toEqual([2 * 11 + 1, 4 * 11 + 1]);
  });

  it('says how to install the peers when it cannot compile their timers, and goes on', () => {
    const { status, stdout } = bench(['solves'], { CC: 'false' });
    expect(status).toBe(0);
    expect(stdout).toMatch(/apt-get install .* libsdp-dev[^]*apt-get install .* libdsdp-dev/);
    expect(column(stdout, 'Times as fast')).toEqual(new Array(8).fill('–'));
  });

  it('times a call from a protocol in Python', () => {
    const { status, stdout, stderr } = bench(['python-calls']);
    expect(status, stderr).toBe(0);
    expect(Number(column(stdout, 'Median')[0].replaceAll(',', ''))).toBeGreaterThan(0);
  });

  it('times a run from Python that gives the same result', () => {
    const { status, stdout, stderr } = bench(['python-run']);
    expect(status, stderr).toBe(0);
    expect(column(stdout, 'Measure')).toContain('Difference, ms');
  });

  it('measures growth along antennas, rounds, users and cells', () => {
    const { status, stdout, stderr } = bench(['growth']);
    expect(status, stderr).toBe(0);
    expect(column(stdout, 'Peak memory, MiB').join('\n')).toMatch(/^([\d.]+ → [\d.]+\n?){4}$/);
  });

  it('times pricing and the relaxation on 21 and 57 cells', () => {
    const { status, stdout, stderr } = bench(['macro']);
    expect(status, stderr).toBe(0);
    expect(column(stdout, 'Network')).toEqual(['{21,21,21,8}', '{57,57,57,8}']);
    for (const head of ['Cold run / relaxation', 'Above the bound, %'])
      expect(Math.min(...column(stdout, head).map(Number))).toBeGreaterThan(0);
  });

  it("ends within 3 % of the sum rate of NumPy's WMMSE, at both sizes", () => {
    const { status, stdout, stderr } = bench(['sum-rate']);
    expect(status, stderr).toBe(0);
    const measures = column(stdout, 'Measure');
    const percents = column(stdout, 'Worst').filter((_, row) => measures[row].startsWith('Final rate'));
    expect(percents).toHaveLength(2);
    for (const percent of percents) expect(Math.abs(Number(percent) - 100)).toBeLessThan(3);
  });

  it('builds a commit, and times each case on both builds', () => {
    const { status, stdout, stderr } = bench(['baseline', '--against', 'HEAD']);
    expect(status, stderr).toBe(0);
    expect(column(stdout, 'Same powers')).toEqual(CASES.map(() => 'yes'));
    expect(Math.min(...column(stdout, 'Times as long').map(Number))).toBeGreaterThan(0);
  });

  it('times only the cases that are named', () => {
    const { status, stdout, stderr } = bench(['baseline', '--against', 'HEAD', '--cases', 'run-2', 'macro']);
    expect(status, stderr).toBe(0);
    expect(column(stdout, 'Case')).toEqual(['Whole run, {2,4,8,8}', 'Macro, no bound']);
  });

  it('lists the cases when given an unknown one', () => {
    const { status, stderr } = bench(['baseline', '--cases', 'everything']);
    expect(status).toBe(1);
    expect(stderr).toContain(CASES.map(({ id }) => id).join(', '));
  });

  it('names a commit that it cannot find', () => {
    const { status, stderr } = bench(['baseline', '--against', 'no-such-commit']);
    expect(status).toBe(1);
    expect(stderr).toMatch(/^error: --against: git has no commit no-such-commit .*\n$/);
  });

  it('passes every message of the engine through its actors', () => {
    const { status, stdout, stderr } = bench(['engine']);
    expect(status, stderr).toBe(0);
    expect(column(stdout, 'In flight')).toEqual(['1', '10,000']);
  });

  it('lists the parts when given an unknown one', () => {
    const { status, stderr } = bench(['everything']);
    expect(status).toBe(1);
    expect(stderr).toContain(
      'solves, runs, engine, growth, macro, sum-rate, python-calls, python-run, playground, baseline',
    );
  });
});

it.each(['CSDP', 'DSDP'] as const)('%s gives a lone user γ / |h|², and any other power is refused', (name) => {
  const problem = rayleighProblem({ cells: 1, groups: 1, users: 1, antennas: 4 }, 10, 1, 0);
  const powerW = 10 / squaredNorm(problem.channels[0]);
  const peer = buildPeer(name, folderWith())!;
  expect(peer.time([{ problem, bounds: [1], powerW }]).difference).toBeLessThan(1e-7);
  expect(() => peer.time([{ problem, bounds: [1], powerW: 1.00001 * powerW }])).toThrow('optima disagree');
});
