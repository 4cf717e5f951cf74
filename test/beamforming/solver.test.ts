import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { type Problem, type Solution, UNSERVED } from '../../src/beamforming/problem.js';
import { selectRows } from '../../src/math/complex-matrix.js';
import { projectOff } from '../../src/beamforming/solver/nulling.js';
import { Relaxation } from '../../src/beamforming/solver/relaxation.js';
import { scaleRows, squaredNorm } from '../../src/math/complex-matrix.js';
import { range, sum } from '../../src/math/lists.js';
import { CASES, centralProblem, stationProblem } from '../support/cases.js';
import { expectCertified } from '../support/certificates.js';
import { borderlineProblem, FAMILIES, randomProblem, rayleighProblem } from '../support/random-problems.js';

function solve(problem: Problem, bounds = problem.groupOfRow.map(() => 1)) {
  const solution = new Relaxation(problem).solve(bounds);
  expectCertified(problem, bounds, solution);
  return solution;
}

function optimum(solution: Solution) {
  if (solution.status !== 'optimal') expect.fail(`The solve ended as ${solution.status}.`);
  return solution;
}

function expectPower(solutions: Solution[], expected: { power: number } | null) {
  if (expected) expect(sum(solutions.map((each) => optimum(each).powerW)) / expected.power).toBeCloseTo(1, 7);
  else expect(solutions.map(({ status }) => status)).toContain('infeasible');
}

function expectDuals(solution: Solution, expected: number[]) {
  const errors = optimum(solution).duals.map((dual, row) => Math.abs(dual - expected[row]));
  expect(Math.max(...errors) / Math.max(...expected)).toBeLessThan(1e-3);
}

describe.each(CASES)('against CSDP on $name', (network) => {
  const { centralized, fixed, nulling } = network.expected;
  const stations = network.channel.re.map((_, cell) => stationProblem(network, cell, fixed?.level ?? 0.1));

  it('solves the whole network', () => {
    const solution = solve(centralProblem(network));
    expectPower([solution], centralized);
    if (!centralized) return;
    expect(optimum(solution).covariances.map(({ rank }) => rank)).toEqual(centralized.ranks);
    expectDuals(solution, centralized.duals);
  });

  it('solves each station at fixed levels', () => {
    const solutions = stations.map(({ problem, bounds }) => solve(problem, bounds));
    expectPower(solutions, fixed);
    fixed?.duals.forEach((duals, cell) => expectDuals(solutions[cell], duals));
  });

  it('solves each station in the null space of the others', () => {
    const nulled = ({ channels: [channel], transmitterOfGroup, groupOfRow, targets }) => {
      const [served, others] = [true, false].map((is) =>
        range(channel.rows).filter((row) => groupOfRow[row] >= 0 === is),
      );
      const channels = [projectOff(selectRows(channel, served), selectRows(channel, others))];
      const ofServed = (list) => served.map((row) => list[row]);
      return { channels, transmitterOfGroup, groupOfRow: ofServed(groupOfRow), targets: ofServed(targets) };
    };
    expectPower(
      stations.map(({ problem }) => solve(nulled(problem))),
      nulling,
    );
  });
});

describe('a proximal term', () => {
  it.each(range(4))('is minimised together with the power, as certified plain solves show: seed %d', (seed) => {
    // Six users to serve and six to spare, on six antennas.
    const whole = rayleighProblem({ cells: 2, groups: 4, users: 12, antennas: 6 }, 2, 1, seed);
    const groupOfRow = whole.groupOfRow.map((group) => (group % 2 ? UNSERVED : group / 2));
    const problem = { ...whole, channels: [whole.channels[0]], transmitterOfGroup: [0, 0], groupOfRow };
    const bounds = groupOfRow.map((group) => (group === UNSERVED ? -0.01 : 1.01));
    const softness = Float64Array.from(bounds, (_, row) => 0.02 + 0.01 * row);
    const restingDuals = Float64Array.from(bounds, (_, row) => 0.1 * (row % 3));
    const objectiveW = (moved: number[]) => {
      const solution = solve(problem, moved);
      const shifts = moved.map((bound, row) => bound - bounds[row]);
      const proximalW = sum(shifts.map((shift, row) => shift ** 2 / (2 * softness[row]) - restingDuals[row] * shift));
      return solution.status === 'optimal' ? solution.powerW + proximalW : Infinity;
    };

    const relaxation = new Relaxation(problem);
    const hard = relaxation.solve(bounds);
    const { duals, powerW } = optimum(relaxation.solve(bounds, { softness, restingDuals }));
    const inForce = bounds.map((bound, row) => bound + softness[row] * (restingDuals[row] - duals[row]));
    expect(optimum(solve(problem, inForce)).powerW / powerW).toBeCloseTo(1, 6);
    const leastW = objectiveW(inForce);
    for (const row of range(bounds.length)) {
      for (const nudge of [-1e-3, 1e-3]) {
        expect(objectiveW(inForce.map((bound, at) => (at === row ? bound + nudge : bound)))).toBeGreaterThan(leastW);
      }
    }
    expect({ ...relaxation.solve(bounds), iterations: 0 }).toEqual({ ...hard, iterations: 0 });
  });
});

describe('random problems', () => {
  it.each(FAMILIES)('end with a valid certificate: %s', (family) => {
    const statuses = range(50).map((seed) => {
      const { problem, bounds } = randomProblem(family, seed);
      return solve(problem, bounds).status;
    });
    expect(new Set(statuses)).toEqual(new Set(['optimal', 'infeasible']));
  });
});

describe('warm starts', () => {
  /** A problem's bounds over six rounds, which move less and less. */
  function rounds(family: (typeof FAMILIES)[number], seed: number) {
    const { problem, bounds } = randomProblem(family, seed);
    const random = seedrandom(`rounds ${seed}`);
    const sequence = [1, 0.3, 0.1, 0.01, 1e-3, 0].map((reach) =>
      bounds.map((bound) => bound * 2 ** (reach * random())),
    );
    return { problem, sequence };
  }

  it.each(FAMILIES)('give the status, power and ranks of a cold start in fewer iterations: %s', (family) => {
    const iterations = { warm: 0, cold: 0 };
    for (const seed of range(12)) {
      const { problem, sequence } = rounds(family, seed);
      const relaxation = new Relaxation(problem);
      for (const bounds of sequence) {
        const [warm, cold] = [relaxation.solve(bounds), new Relaxation(problem).solve(bounds)];
        const ranksOf = ({ covariances }) => covariances.map(({ rank }) => rank);
        // Anything but an optimum comes from a cold start, so it is equal to the last bit.
        const answerOf = (solution, power) =>
          solution.status === 'optimal' ? { power, ranks: ranksOf(solution) } : { ...solution, iterations: 0 };
        expect(answerOf(warm, warm.powerW / cold.powerW)).toEqual(answerOf(cold, expect.closeTo(1, 7)));
        if (cold.status !== 'optimal') continue;
        iterations.warm += warm.iterations;
        iterations.cold += cold.iterations;
      }
    }
    expect(iterations.warm).toBeLessThan(iterations.cold);
  });

  it('do not depend on what other objects solve in between', () => {
    const runs = FAMILIES.flatMap((family) => range(4).map((seed) => rounds(family, seed)));
    const apart = runs.map(({ problem, sequence }) => {
      const relaxation = new Relaxation(problem);
      return sequence.map((bounds) => relaxation.solve(bounds));
    });
    const relaxations = runs.map(({ problem }) => new Relaxation(problem));
    for (const round of range(6)) {
      runs.forEach(({ sequence }, run) => expect(relaxations[run].solve(sequence[round])).toEqual(apart[run][round]));
    }
  });

  it('do not depend on whether the problem was still set up', () => {
    const crowding = rayleighProblem({ cells: 1, groups: 1, users: 1, antennas: 70_000 }, 1, 1, 0);
    const large = rayleighProblem({ cells: 2, groups: 6, users: 36, antennas: 40 }, 1, 0.1, 0);
    const runs = [
      ...FAMILIES.flatMap((family) => range(4).map((seed) => rounds(family, seed))),
      { problem: large, sequence: [1, 1.5, 1.5, 1.51].map((bound) => large.groupOfRow.map(() => bound)) },
    ];
    for (const { problem, sequence } of runs) {
      const solutionsWith = (between: () => void) => {
        const relaxation = new Relaxation(problem);
        return sequence.map((bounds, round) => {
          between();
          const softness = Float64Array.from(bounds, Math.abs);
          return relaxation.solve(bounds, round === 1 ? { softness, restingDuals: softness.map(() => 1) } : undefined);
        });
      };
      expect(solutionsWith(() => {})).toEqual(solutionsWith(() => new Relaxation(crowding).solve([1])));
    }
  });
});

describe('edge cases', () => {
  const pair = rayleighProblem({ cells: 1, groups: 2, users: 2, antennas: 4 }, 10, 1, 0);
  const silencing = (silent: number) => [scaleRows(pair.channels[0], (row) => (row === silent ? 0 : 1))];

  it('gives a lone user γ / |h|², whatever an unreachable row allows', () => {
    const channels = silencing(1);
    const solution = solve({ ...pair, channels, transmitterOfGroup: [0], groupOfRow: [0, UNSERVED] }, [1, -1e-9]);
    expectPower([solution], { power: 10 / squaredNorm(channels[0]) });
  });

  it('finds a served user without a channel infeasible', () => {
    expect(solve({ ...pair, channels: silencing(1) }).status).toBe('infeasible');
  });

  it('gives a group without users no power', () => {
    const { covariances } = optimum(solve({ ...pair, groupOfRow: [0, 0] }));
    expect(covariances.map(({ rank }) => rank)).toEqual([1, 0]);
  });

  it('meets targets of 120 dB, which orthogonal access asks for', () => {
    expect(solve(rayleighProblem({ cells: 1, groups: 2, users: 4, antennas: 8 }, 1e12, 1, 0)).status).toBe('optimal');
  });

  it('solves a cell 80 dB stronger than its neighbour as exactly as if it were alone', () => {
    const apart = rayleighProblem({ cells: 2, groups: 2, users: 6, antennas: 4 }, 10, 0, 0);
    const louder = { ...apart, channels: [apart.channels[0], scaleRows(apart.channels[1], () => 1e4)] };
    const [before, after] = [apart, louder].map((problem) => optimum(solve(problem)).covariances[1]);
    expect((1e8 * after.eigenvaluesW[0]) / before.eigenvaluesW[0]).toBeCloseTo(1, 6);
    expect(after.rank).toBe(before.rank);
  });

  it.each([105, 306, 746])('certifies a station so nearly infeasible that rounding hides its gap: seed %d', (seed) => {
    const isFeasible = (problem, bounds) => new Relaxation(problem).solve(bounds).status === 'optimal';
    const { problem, bounds } = borderlineProblem('station', seed, isFeasible);
    expectCertified(problem, bounds, new Relaxation(problem).solve(bounds));
  });

  it('starts afresh after a failure', () => {
    for (const seed of range(20)) {
      const { problem, bounds } = randomProblem('extreme limits', seed);
      const relaxation = new Relaxation(problem);
      const first = relaxation.solve(bounds);
      relaxation.solve(bounds.map(() => NaN));
      expect(relaxation.solve(bounds)).toEqual(first);
    }
  });

  it('solves a problem that outgrows the memory, and a small one as before', () => {
    const before = solve(pair);
    const large = rayleighProblem({ cells: 1, groups: 2, users: 2, antennas: 20_000 }, 10, 1, 0);
    // So many antennas make the two channels nearly orthogonal, each with a gain near their number.
    expect(optimum(new Relaxation(large).solve([1, 1])).powerW / (20 / 20_000)).toBeCloseTo(1, 1);
    expect(solve(pair)).toEqual(before);
  });

  it('refuses channels and bounds that do not match the rows', () => {
    expect(() => new Relaxation({ ...pair, groupOfRow: [0, 1, 1] })).toThrow('Expected 3 channels');
    expect(() => new Relaxation(pair).solve([1])).toThrow('Expected 2 bounds');
  });

  it('reports a failure for bounds that are not numbers', () => {
    expect(new Relaxation(pair).solve([1, NaN]).status).toBe('numerical-failure');
  });
});
