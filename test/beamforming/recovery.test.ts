import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { UNSERVED } from '../../src/beamforming/problem.js';
import { toLeastPowers } from '../../src/beamforming/recovery/power-control.js';
import { drawCandidates, Draws } from '../../src/beamforming/recovery/randomization.js';
import { recoverFully, recoverQuickly } from '../../src/beamforming/recovery/recover.js';
import { randomStreams } from '../../src/kernel/random.js';
import { squaredNorm } from '../../src/math/complex-matrix.js';
import { range, sum } from '../../src/math/lists.js';
import { fromDb } from '../../src/radio/network.js';
import { centralTask, gain, isHigherRank, shortfalls, stationTask, taskOf } from './recovery-problems.js';

const matrix = (re, im = re.map((row) => row.map(() => 0))) => ({
  rows: re.length,
  columns: re[0].length,
  re: Float64Array.from(re.flat()),
  im: Float64Array.from(im.flat()),
});
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** How far above the relaxation the beams are, once they are seen to be feasible. */
function gapOf(task, beams) {
  expect(beams).not.toBeNull();
  expect(Math.max(...shortfalls(task, beams))).toBeLessThanOrEqual(1e-6);
  return squaredNorm(beams) / task.optimum.powerW - 1;
}

function fixture(name) {
  const network = JSON.parse(readFileSync(new URL(`../fixtures/cases/${name}.json`, import.meta.url), 'utf8'));
  const { channel, cellOfGroup, groupOfUser, sinrTargetDb, noiseW, expected } = network;
  const ofUser = (value, user) => (Array.isArray(value) ? value[user] : value);
  const whiten = (rows) => rows.map((row, user) => row.map((entry) => entry / Math.sqrt(ofUser(noiseW, user))));
  const problem = {
    channels: channel.re.map((re, cell) => matrix(whiten(re), whiten(channel.im[cell]))),
    transmitterOfGroup: cellOfGroup,
    groupOfRow: groupOfUser,
    targets: groupOfUser.map((_, user) => fromDb(ofUser(sinrTargetDb, user))),
  };
  return { task: taskOf(problem, new Float64Array(groupOfUser.length).fill(1)), csdpW: expected.centralized.power };
}

describe('toLeastPowers', () => {
  // Two groups on an antenna each. Without interference row 1 is its group's neediest; with it, row 0.
  const problemAt = (target) => ({
    channels: [
      matrix([
        [1, 0.5],
        [0.9, 0],
        [0.5, 1],
        [1, 1],
      ]),
    ],
    transmitterOfGroup: [0, 0],
    groupOfRow: [0, 0, 1, UNSERVED],
    targets: [target, target, target, 0],
  });
  const axes = () =>
    matrix([
      [1, 0],
      [0, 1],
    ]);

  it.each([2, 3.9999])('gives the closed form γ / (1 - γ/4) at γ = %f', (target) => {
    const beams = toLeastPowers(problemAt(target), [1, 1, 1, -1e9], axes());
    for (const at of [0, 3]) expect(beams.re[at] ** 2 / (target / (1 - target / 4))).toBeCloseTo(1, 9);
  });

  it('is null when interference outgrows any power', () => {
    expect(toLeastPowers(problemAt(4.0001), [1, 1, 1, -1e9], axes())).toBeNull();
  });

  it('is null just when the least powers break a limit', () => {
    expect(toLeastPowers(problemAt(2), [1, 1, 1, -8], axes())).not.toBeNull();
    expect(toLeastPowers(problemAt(2), [1, 1, 1, -7.999], axes())).toBeNull();
  });

  it('is null when a user hears nothing of its beam', () => {
    expect(
      toLeastPowers(
        problemAt(0.1),
        [1, 1, 1, -1e9],
        matrix([
          [0, 1],
          [0, 1],
        ]),
      ),
    ).toBeNull();
  });
});

describe('randomization', () => {
  it('draws unit rows from the covariance', () => {
    const covariance = {
      eigenvaluesW: [2, 1],
      eigenvectors: matrix(
        [
          [1, 0],
          [0, 0],
        ],
        [
          [0, 0],
          [0, 1],
        ],
      ),
      rank: 2,
    };
    const random = randomStreams(1, 0)('draws');
    const problem = { channels: [matrix([[1, 0]])], transmitterOfGroup: [0], groupOfRow: [0], targets: [1] };
    const drawn = new Draws({ problem, optimum: { covariances: [covariance] }, random }, 4000);
    const draws = range(4000).map((draw) => drawn.directions(draw));
    expect(Math.max(...draws.map((draw) => Math.abs(squaredNorm(draw) - 1)))).toBeLessThan(1e-12);
    // E[2X / (2X + Y)] for independent exponential X and Y.
    expect(sum(draws.map(({ re, im }) => re[0] ** 2 + im[0] ** 2)) / draws.length).toBeCloseTo(2 - 2 * Math.LN2, 1);
  });

  it('knows the gains of a draw without building it', () => {
    const { task } = fixture('higher-rank');
    const { channels, transmitterOfGroup, groupOfRow } = task.problem;
    const draws = new Draws(task, 3);
    const directions = draws.directions(2);
    const direct = transmitterOfGroup.flatMap((cell, group) =>
      groupOfRow.map((_, row) => expect.closeTo(gain(channels[cell], row, directions, group), 10)),
    );
    expect([...draws.gains(2)]).toEqual(direct);
  });

  it('keeps the cheapest of its feasible candidates', () => {
    const fresh = () => ({ ...fixture('higher-rank').task, recovery: 'randomization' });
    const task = fresh();
    const candidates = drawCandidates(task).map(({ beams }) => beams);
    expect(candidates).toHaveLength(100);
    const gaps = candidates.filter(Boolean).map((beams) => gapOf(task, beams));
    expect(gaps.length).toBeGreaterThan(1);
    expect(gapOf(task, recoverQuickly(fresh()))).toBe(Math.min(...gaps));
  });
});

describe('recovery', () => {
  it.each(['unicast', 'two-cells-0db', 'two-cells-20db', 'physical-units'])(
    'reaches the power of CSDP on %s',
    (name) => {
      const { task, csdpW } = fixture(name);
      const beams = recoverQuickly({ ...task, recovery: 'none' });
      gapOf(task, beams);
      expect(squaredNorm(beams) / csdpW).toBeCloseTo(1, 5);
    },
  );

  it.each(['higher-rank', 'group-larger-than-array', 'twin-users', 'overloaded'])('serves every user of %s', (name) => {
    const { task, csdpW } = fixture(name);
    const beams = recoverFully(task);
    gapOf(task, beams);
    expect(squaredNorm(beams) / csdpW).toBeGreaterThan(1 - 1e-5);
  });

  it('gives nothing for a higher rank under none', () => {
    expect(recoverFully({ ...fixture('higher-rank').task, recovery: 'none' })).toBeNull();
  });

  it('repairs eigenvectors that break a limit', () => {
    // |w₁ + w₂|² ≥ 1 and |w₂|² ≤ 0.01 are met most cheaply by (0.9, 0.1).
    const problem = {
      channels: [
        matrix([
          [1, 1],
          [0, 1],
        ]),
      ],
      transmitterOfGroup: [0],
      groupOfRow: [0, UNSERVED],
      targets: [1, 0],
    };
    const task = taskOf(problem, Float64Array.of(1, -0.01));
    const covariances = [{ eigenvaluesW: [0.82], eigenvectors: matrix([[Math.cos(0.112), Math.sin(0.112)]]), rank: 1 }];
    const beams = recoverQuickly({ ...task, recovery: 'none', optimum: { ...task.optimum, covariances } });
    gapOf(task, beams);
    expect(squaredNorm(beams)).toBeCloseTo(0.82, 5);
  });

  it('gives null when only a higher rank is feasible', () => {
    // W = I meets all six rows. One beam would need w₁·conj(w₂) near 0 with both entries near 1.
    const channel = matrix(
      [
        [1, 0],
        [0, 1],
        [1, 1],
        [1, -1],
        [1, 0],
        [1, 0],
      ],
      [
        [0, 0],
        [0, 0],
        [0, 0],
        [0, 0],
        [0, 1],
        [0, -1],
      ],
    );
    const groupOfRow = [0, 0, UNSERVED, UNSERVED, UNSERVED, UNSERVED];
    const problem = { channels: [channel], transmitterOfGroup: [0], groupOfRow, targets: groupOfRow.map(() => 1) };
    expect(recoverFully(taskOf(problem, Float64Array.of(1, 1, -2.1, -2.1, -2.1, -2.1)))).toBeNull();
  });

  it.each([
    ['the central problem', (task) => task],
    ['a station with tight limits', stationTask],
  ])('polishes %s of {2,4,24,24} to within 2 percent in the median', (_, view) => {
    const tasks = range(50)
      .map((draw) => view(centralTask([2, 4, 24, 24], draw)))
      .filter(isHigherRank);
    expect(tasks.length).toBeGreaterThan(20);
    const quick = tasks.map((task) => gapOf(task, recoverQuickly(task)));
    expect(median(quick)).toBeLessThan(0.02);
    tasks
      .slice(0, 5)
      .forEach((task, index) => expect(gapOf(task, recoverFully(task))).toBeLessThanOrEqual(quick[index]));
  });

  it('keeps to limits that had no dual to warn of them', () => {
    const task = stationTask(centralTask([2, 4, 24, 24], 0));
    const duals = task.optimum.duals.map((dual, row) => (task.problem.groupOfRow[row] === UNSERVED ? 0 : dual));
    const unwarned = { ...task, optimum: { ...task.optimum, duals } };
    expect(isHigherRank(task)).toBe(true);
    expect(gapOf(task, recoverQuickly(unwarned))).toBeCloseTo(gapOf(task, recoverQuickly(task)), 2);
  });

  it('gives the same beams whatever it recovered before', () => {
    const [used, fresh] = [0, 0].map((draw) => stationTask(centralTask([2, 4, 24, 8], draw, { target: 1 })));
    const loose = taskOf(
      used.problem,
      used.bounds.map((bound) => (bound < 0 ? 3 * bound : bound)),
    );
    expect([loose, used].every(isHigherRank)).toBe(true);
    recoverFully(loose);
    const [after, alone] = [used, fresh].map((task) =>
      recoverQuickly(
        taskOf(
          task.problem,
          loose.bounds.map((bound) => (bound < 0 ? bound / 2 : bound)),
        ),
      ),
    );
    expect(alone).not.toBeNull();
    expect(after).toEqual(alone);
  });

  it.each([1e-4, 1e7])('gives the same gap with channels scaled by %f', (amplitude) => {
    const [plain, scaled] = [1, amplitude].map((amplitude) => centralTask([1, 2, 24, 12], 0, { amplitude }));
    expect(isHigherRank(plain)).toBe(true);
    expect(gapOf(scaled, recoverQuickly(scaled))).toBeCloseTo(gapOf(plain, recoverQuickly(plain)), 4);
  });
});
