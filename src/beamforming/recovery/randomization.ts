import type { ComplexMatrix } from '../../math/complex-matrix.js';
import { range, sum } from '../../math/lists.js';
import type { Beams } from '../problem.js';
import { Draws } from './draws.js';
import { leastPowers, servingPowers, toLeastPowers } from './power-control.js';
import type { RecoveryTask } from './task.js';

/** The paper's Gaussian randomization: each draw with its least powers, or null where no powers will do. */
export function drawCandidates(task: RecoveryTask): (Beams | null)[] {
  const draws = new Draws(task, task.randomizations);
  return costsOf(task, draws, leastPowers).map((costW, draw) =>
    costW < Infinity ? toLeastPowers(task.problem, task.bounds, draws.directions(draw)) : null,
  );
}

/** The cheapest of what `drawCandidates` would give, without building the others. */
export function cheapestCandidate(task: RecoveryTask): Beams | null {
  const draws = new Draws(task, task.randomizations);
  const costsW = costsOf(task, draws, leastPowers);
  const feasible = range(draws.count).filter((draw) => costsW[draw] < Infinity);
  for (const draw of cheapestFirst(feasible, costsW)) {
    const beams = toLeastPowers(task.problem, task.bounds, draws.directions(draw));
    if (beams !== null) return beams;
  }
  return null;
}

/** The best `count` draws, ranked without the interference limits, which nearly all break and a descent restores. */
export function promisingDirections(task: RecoveryTask, count: number): ComplexMatrix[] {
  const draws = new Draws(task, task.randomizations);
  return cheapestFirst(range(draws.count), costsOf(task, draws, servingPowers))
    .slice(0, count)
    .map((draw) => draws.directions(draw));
}

/** Each draw's total power under a power program, infinite where that has no solution. */
function costsOf({ problem, bounds }: RecoveryTask, draws: Draws, program: typeof leastPowers): number[] {
  return range(draws.count).map((draw) => {
    const powersW = program(problem, bounds, draws.gains(draw), problem.transmitterOfGroup.length);
    return powersW === null ? Infinity : sum(powersW);
  });
}

function cheapestFirst(draws: number[], costsW: readonly number[]): number[] {
  return draws.sort((a, b) => costsW[a] - costsW[b] || a - b);
}
