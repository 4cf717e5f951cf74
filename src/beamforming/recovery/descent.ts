import type { Beams, Problem } from '../problem.js';
import { ConvexStep } from './convex-step.js';
import { meetsBounds, rowScale } from './feasibility.js';
import type { Amplitudes } from './group-beam.js';
import { toLeastPowers } from './power-control.js';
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
/** A cost that grows almost as the price does is nearly all shortfall, and no higher price will shift that. */
const HOPELESS_GROWTH = 0.95 * MARKUP_GROWTH;
/** A row worth less than this share of the power was slack in the relaxation, whose duals are never quite zero. */
const NEGLIGIBLE_WORTH = 1e-6;

/** A station descends on the same problem in every round, so a step's memory is kept for as long as the problem. */
const steps = new WeakMap<Problem, ConvexStep>();

/**
 * Successive convex approximation from `start`, which need not be feasible: shortfalls are allowed at a price,
 * and the price rises for as long as the descent settles on one. Gives beams that meet every bound, or null.
 */
export function descend({ problem, bounds, optimum }: RecoveryTask, start: Beams): Beams | null {
  const evenDuals = problem.groupOfRow.map((_, row) => optimum.powerW / bounds.length / rowScale(problem, bounds, row));
  const duals = evenDuals.map((even, row) => (optimum.duals[row] > NEGLIGIBLE_WORTH * even ? optimum.duals[row] : 0));
  const step = steps.get(problem) ?? new ConvexStep(problem);
  steps.set(problem, step);
  step.reset(bounds, duals);
  step.lagrangian.writeAmplitudes(step.anchor, start);

  let lastCost = Infinity;
  for (let markup = FIRST_MARKUP; markup <= LAST_MARKUP; markup *= MARKUP_GROWTH) {
    // A row that was slack in the relaxation has no dual to go by, so each also gets an even share of the power.
    for (let row = 0; row < duals.length; row++) step.prices[row] = markup * (duals[row] + evenDuals[row]);
    settle(step);
    step.solve(FINAL_TOLERANCE);
    const beams = step.lagrangian.beams();
    // Powers alone can often make up a shortfall, but dearly: a higher price does better.
    if (meetsBounds(problem, bounds, beams)) return toLeastPowers(problem, bounds, beams) ?? beams;
    if (step.lagrangian.value > HOPELESS_GROWTH * lastCost) break;
    lastCost = step.lagrangian.value;
  }
  return null;
}

/** Moves the anchor, with Nesterov's momentum, which is safe since a tangent is a lower bound wherever it is anchored. */
function settle(step: ConvexStep): void {
  const { anchor, lagrangian } = step;
  const current = anchor.slice();
  const previous = anchor.slice();
  let cost = Infinity;
  let streak = 0;
  for (let count = 0; count < MAX_STEPS; count++) {
    extrapolate(previous, current, streak / (streak + 2), anchor);
    step.solve(ROUGH_TOLERANCE);
    const saving = cost - lagrangian.value;
    if (saving > 0) {
      previous.set(current);
      lagrangian.writeAmplitudes(current);
      cost = lagrangian.value;
    }
    if (saving > LEAST_SAVING * Math.abs(cost)) streak += count > 0 ? 1 : 0;
    else if (streak > 0 && saving < 0) streak = 0;
    else break;
  }
  anchor.set(current);
}

function extrapolate(from: Amplitudes, to: Amplitudes, momentum: number, into: Amplitudes): void {
  for (let at = 0; at < into.length; at++) into[at] = to[at] + momentum * (to[at] - from[at]);
}
