import { zeros } from '../../math/complex-matrix.js';
import type { Beams, Problem } from '../problem.js';
import { maximiseInBox, type Quadratic } from './box-quadratic.js';
import { rowScale } from './feasibility.js';
import { type Amplitudes, GroupBeam } from './group-beam.js';

const MAX_NEWTON_STEPS = 40;
const MAX_HALVINGS = 20;
/** The share of the promised rise that a step must deliver. */
const SUFFICIENT_RISE = 1e-4;
/** Relative changes of the dual function below this are lost in rounding. */
const RESOLUTION = 1e-11;
/** Keeps the Newton matrix definite when a group has more users than its beam has freedom. */
const DAMPING = 1e-9;

/**
 * The convex problem in which each user's gain |h_uᴴ w|² gives way to its tangent at an anchor amplitude. A tangent
 * lies below the gain, so whatever meets its rows meets the true ones. A row may fall short at a price, which caps
 * its dual. The dual function, with a variable per row, is maximised by Newton's method from the last duals.
 */
export class ConvexStep {
  /** The power plus the price of all shortfalls, as of the last `solve`. */
  cost = Infinity;
  private readonly groups: GroupBeam[];
  /** By how much each row misses its bound, which is the dual function's gradient. */
  private readonly shortfalls: Float64Array;
  private readonly curvature: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly bounds: ArrayLike<number>,
    private duals: Float64Array,
  ) {
    this.groups = problem.transmitterOfGroup.map((_, group) => new GroupBeam(problem, group));
    this.shortfalls = new Float64Array(duals.length);
    this.curvature = new Float64Array(duals.length ** 2);
  }

  /** What each served user receives from its own group's beam. */
  amplitudesOf(beams: Beams): Amplitudes {
    const amplitudes = zeros(1, this.duals.length);
    for (const group of this.groups) group.measure(beams, amplitudes);
    return amplitudes;
  }

  /** Ends when every row is optimal to `tolerance`, as a share of its scale. */
  solve(anchor: Amplitudes, prices: Float64Array, tolerance: number): void {
    this.moveTo(this.duals, anchor);
    for (let count = 0; count < MAX_NEWTON_STEPS && !this.isOptimal(prices, tolerance); count++) {
      if (!this.climbTowards(maximiseInBox(this.model(prices), this.duals, prices), anchor)) return;
    }
  }

  beams(): Beams {
    const beams = zeros(this.groups.length, this.problem.channels[0].columns);
    for (const group of this.groups) group.writeBeam(this.duals, beams);
    return beams;
  }

  private moveTo(duals: Float64Array, anchor: Amplitudes): void {
    const { shortfalls, bounds } = this;
    const { targets } = this.problem;
    let cost = 0;
    shortfalls.set(bounds);
    for (const group of this.groups) {
      cost -= group.update(duals, anchor);
      const { re, im } = group.received;
      for (const row of group.others) shortfalls[row] += re[row] * re[row] + im[row] * im[row];
      for (const row of group.members) {
        const offset = (anchor.re[row] * anchor.re[row] + anchor.im[row] * anchor.im[row]) / targets[row];
        shortfalls[row] += offset - (2 * (anchor.re[row] * re[row] + anchor.im[row] * im[row])) / targets[row];
        cost += duals[row] * offset;
      }
    }
    for (let row = 0; row < duals.length; row++) cost += duals[row] * bounds[row];
    this.duals = duals;
    this.cost = cost;
  }

  private isOptimal(prices: Float64Array, tolerance: number): boolean {
    return this.shortfalls.every(
      (shortfall, row) =>
        (shortfall > 0 ? this.duals[row] >= prices[row] : this.duals[row] <= 0) ||
        Math.abs(shortfall) <= tolerance * rowScale(this.problem, this.bounds, row),
    );
  }

  private model(prices: Float64Array): Quadratic {
    const { curvature, shortfalls } = this;
    const rows = shortfalls.length;
    curvature.fill(0);
    for (const group of this.groups) group.addCurvature(curvature);
    for (let u = 0; u < rows; u++) {
      const diagonal = Math.abs(curvature[u * rows + u]);
      curvature[u * rows + u] = diagonal + DAMPING * (diagonal + rowScale(this.problem, this.bounds, u) / prices[u]);
      for (let v = 0; v < u; v++) curvature[v * rows + u] = curvature[u * rows + v];
    }
    return { slope: shortfalls, curvature };
  }

  /** A backtracking line search. Stays where it was, and says so, if it finds no rise. */
  private climbTowards(goal: Float64Array, anchor: Amplitudes): boolean {
    const { duals: start, cost } = this;
    const promised = this.shortfalls.reduce((rise, slope, row) => rise + slope * (goal[row] - start[row]), 0);
    let trial = goal;
    for (let halvings = 0; halvings <= MAX_HALVINGS; halvings++) {
      this.moveTo(trial, anchor);
      if (this.cost - cost >= (SUFFICIENT_RISE * promised) / 2 ** halvings - RESOLUTION * Math.abs(cost)) return true;
      trial = trial.map((dual, row) => (dual + start[row]) / 2);
    }
    this.moveTo(start, anchor);
    return false;
  }
}
