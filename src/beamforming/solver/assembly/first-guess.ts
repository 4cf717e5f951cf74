// What the channels' strengths alone say about a problem. It gives the solver its scale.
import { Vector, zeros } from './kernels/lanes';
import { Problem, UNSERVED } from './problem';

/** A group's duals are feasible while Σ y |h|² / γ stays below 1. */
const OWN_SHARE = 0.9;
/** A dual that starts too high costs fewer iterations than one that starts too low. */
const LEAK_PRICE: f64 = 5;

/** A row with a positive bound that no group can reach, or -1. */
export function hopelessRow(problem: Problem): i32 {
  for (let row = 0; row < problem.rows; row++) if (problem.bounds[row] > 0 && problem.usefulGain(row) == 0) return row;
  return -1;
}

/** Writes strictly feasible duals of about the right size, and returns a lower bound on the power. */
export function guessDuals(problem: Problem, y: Vector): f64 {
  const groups = problem.transmitterOfGroup.length;
  const powersW = zeros(groups);
  const members = zeros(groups);
  for (let row = 0; row < problem.rows; row++) {
    const group = problem.groupOfRow[row];
    if (group == UNSERVED) continue;
    powersW[group] = max(powersW[group], problem.bounds[row] / problem.usefulGain(row));
    members[group] += 1;
  }
  let totalW: f64 = 0;
  for (let group = 0; group < groups; group++) totalW += powersW[group];

  for (let row = 0; row < problem.rows; row++) {
    if (problem.groupOfRow[row] != UNSERVED) {
      y[row] = OWN_SHARE / (members[problem.groupOfRow[row]] * problem.usefulGain(row));
      continue;
    }
    // Steering a leak down to a tight limit costs power in proportion to the leak's amplitude.
    const limit = -problem.bounds[row];
    let leak: f64 = 0;
    for (let group = 0; group < groups; group++) leak += powersW[group] * problem.transmitterOfGroup[group].gains[row];
    y[row] = (LEAK_PRICE * totalW) / (problem.rows * (limit + sqrt(limit * leak)));
  }
  return totalW;
}
