import type { Beams } from '../problem.js';
import { ConvexStep } from './convex-step.js';
import { meetsBounds, rowScale } from './feasibility.js';
import type { Amplitudes } from './group-beam.js';
import { leastPowers } from './power-control.js';
import type { RecoveryTask } from './task.js';

const MAX_STEPS = 150;
/** The descent has settled once a step saves less than this share of the cost. */
const LEAST_SAVING = 3e-5;
/** Only the last step's beams are used, so the others are solved roughly. */
const ROUGH_TOLERANCE = 1e-2;
const FINAL_TOLERANCE = 1e-8;
/** The price of a shortfall, as a multiple of the row's worth in the relaxation. */
const FIRST_MARKUP = 4;
const MARKUP_GROWTH = 4;
const LAST_MARKUP = 1e6;

/**
 * Successive convex approximation from `start`, which need not be feasible: shortfalls are allowed at a price,
 * and the price rises for as long as the descent settles on one. Gives beams that meet every bound, or null.
 */
export function descend({ problem, bounds, optimum }: RecoveryTask, start: Beams): Beams | null {
  const duals = Float64Array.from(optimum.duals, (dual) => Math.max(dual, 0));
  // A row that was slack in the relaxation has no dual to go by, so each also gets an even share of the power.
  const worths = duals.map((dual, row) => dual + optimum.powerW / duals.length / rowScale(problem, bounds, row));
  const step = new ConvexStep(problem, bounds, duals);
  let anchor = step.amplitudesOf(start);

  for (let markup = FIRST_MARKUP; markup <= LAST_MARKUP; markup *= MARKUP_GROWTH) {
    const prices = worths.map((worth) => markup * worth);
    anchor = settle(step, anchor, prices);
    step.solve(anchor, prices, FINAL_TOLERANCE);
    const beams = step.beams();
    // Powers alone can often make up a shortfall, but dearly: a higher price does better.
    if (meetsBounds(problem, bounds, beams)) return leastPowers(problem, bounds, beams) ?? beams;
  }
  return null;
}

/** Steps with Nesterov's momentum, which is safe since a tangent is a lower bound wherever it is anchored. */
function settle(step: ConvexStep, start: Amplitudes, prices: Float64Array): Amplitudes {
  let current = start;
  let previous = start;
  let cost = Infinity;
  let streak = 0;
  for (let count = 0; count < MAX_STEPS; count++) {
    const momentum = streak / (streak + 2);
    step.solve(extrapolate(previous, current, momentum), prices, ROUGH_TOLERANCE);
    const saving = cost - step.cost;
    if (saving > 0) [previous, current, cost] = [current, step.amplitudesOf(step.beams()), step.cost];
    if (saving > LEAST_SAVING * Math.abs(cost)) streak += count > 0 ? 1 : 0;
    else if (streak > 0 && saving < 0) streak = 0;
    else break;
  }
  return current;
}

function extrapolate(from: Amplitudes, to: Amplitudes, momentum: number): Amplitudes {
  return {
    re: to.re.map((value, row) => value + momentum * (value - from.re[row])),
    im: to.im.map((value, row) => value + momentum * (value - from.im[row])),
  };
}
