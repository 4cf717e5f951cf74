// The relaxation's bound on the smallest margin that beams within the power limits can give.
import { squaredRowNorm } from '../../math/complex-matrix.js';
import { fromDb, toDb } from '../../radio/network.js';
import { type Optimum, type Problem, UNSERVED } from '../problem.js';
import { relaxWithin } from '../solver/limited.js';

export const BOUND_WITHIN_DB = 0.005;

export interface MarginBound {
  boundDb: number;
  /** At the highest margin above `reachedDb` at which the relaxation had one. */
  optimum: Optimum | null;
}

/**
 * Bisects, upwards from a margin that beams are known to reach. Only a proof of infeasibility lowers the bound, so a
 * numerical failure can loosen it, but never make it wrong.
 */
export function marginBound(
  problem: Problem,
  bounds: ArrayLike<number>,
  limitsW: readonly number[],
  reachedDb: number,
): MarginBound {
  const { channels, transmitterOfGroup, groupOfRow, targets } = problem;
  // No user can have more than all its station's power, with no interference.
  let highDb = groupOfRow.reduce((leastDb, group, row) => {
    if (group === UNSERVED) return leastDb;
    const cell = transmitterOfGroup[group];
    return Math.min(leastDb, toDb((limitsW[cell] * squaredRowNorm(channels[cell], row)) / targets[row]));
  }, Infinity);
  let optimum: Optimum | null = null;
  // The beams are mostly all but optimal, so the first steps are short.
  for (let lowDb = reachedDb, stepDb = 0.9 * BOUND_WITHIN_DB; highDb - lowDb > BOUND_WITHIN_DB; stepDb *= 6) {
    const marginDb = Math.min(lowDb + stepDb, (lowDb + highDb) / 2);
    const raised = { ...problem, targets: targets.map((target) => target * fromDb(marginDb)) };
    const relaxed = relaxWithin(raised, bounds, limitsW);
    if (relaxed.status === 'infeasible') highDb = marginDb;
    else lowDb = marginDb;
    if (relaxed.status === 'optimal') optimum = relaxed;
  }
  return { boundDb: highDb, optimum };
}
