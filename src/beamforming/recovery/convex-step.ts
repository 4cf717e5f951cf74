import { type Problem, UNSERVED } from '../problem.js';
import { BoxQuadratic } from './box-quadratic.js';
import { rowScale } from './feasibility.js';
import type { Amplitudes } from './group-beam.js';
import { Lagrangian } from './lagrangian.js';

const MAX_NEWTON_STEPS = 40;
const MAX_HALVINGS = 20;
/** The share of the promised rise that a step must deliver. */
const SUFFICIENT_RISE = 1e-4;
/** Relative changes of the dual function below this are lost in rounding. */
const RESOLUTION = 1e-11;
/** Keeps the Newton matrix definite when a group has more users than its beam has freedom. */
const DAMPING = 1e-9;
/** An interference limit with less than this share to spare is likely to bind soon, so its row works. */
const NEAR_LIMIT = 0.3;

/**
 * The convex problem in which each user's gain |h_uᴴ w|² gives way to its tangent at an anchor amplitude. A tangent
 * lies below the gain, so whatever meets its rows meets the true ones. A row may fall short at a price, which caps
 * its dual. The dual function, with a variable per row, is maximised by Newton's method from the last duals.
 */
export class ConvexStep {
  /** After `solve`, its value is the power plus the price of all shortfalls. */
  readonly lagrangian: Lagrangian;
  readonly anchor: Amplitudes;
  readonly prices: Float64Array;
  private readonly bounds: Float64Array;
  private readonly scales: Float64Array;
  private readonly model: BoxQuadratic;
  /** The working rows' duals where the line search set out. */
  private readonly start: Float64Array;

  constructor(private readonly problem: Problem) {
    const rows = problem.groupOfRow.length;
    this.lagrangian = new Lagrangian(problem);
    this.anchor = new Float64Array(2 * rows);
    this.prices = new Float64Array(rows);
    this.bounds = new Float64Array(rows);
    this.scales = new Float64Array(rows);
    this.model = new BoxQuadratic(rows);
    this.start = new Float64Array(rows);
  }

  /** Begins a descent. Nothing of an earlier one has any effect on it. */
  reset(bounds: ArrayLike<number>, duals: ArrayLike<number>): void {
    const { problem, lagrangian } = this;
    this.bounds.set(bounds);
    for (let row = 0; row < bounds.length; row++) this.scales[row] = rowScale(problem, bounds, row);
    lagrangian.duals.set(duals);
    lagrangian.select((row) => problem.groupOfRow[row] !== UNSERVED);
    lagrangian.weigh();
  }

  /** Solves at `anchor` and `prices`. Ends when every row is optimal to `tolerance`, as a share of its scale. */
  solve(tolerance: number): void {
    const { lagrangian, bounds, anchor } = this;
    lagrangian.aim(bounds, anchor);
    for (let count = 0; count < MAX_NEWTON_STEPS; count++) {
      lagrangian.listen(bounds, anchor);
      if (!this.isOptimal(lagrangian.resting, tolerance)) this.reselect();
      else if (this.isOptimal(lagrangian.working, tolerance)) return;
      this.fitModel();
      this.model.maximise(lagrangian.working.length);
      if (!this.climb()) return;
    }
  }

  private isOptimal(rows: readonly number[], tolerance: number): boolean {
    const { shortfalls, duals } = this.lagrangian;
    for (const row of rows) {
      const isHeld = shortfalls[row] > 0 ? duals[row] >= this.prices[row] : duals[row] <= 0;
      if (!(isHeld || Math.abs(shortfalls[row]) <= tolerance * this.scales[row])) return false;
    }
    return true;
  }

  private reselect(): void {
    const { lagrangian, bounds, problem } = this;
    lagrangian.select(
      (row) => problem.groupOfRow[row] !== UNSERVED || lagrangian.shortfalls[row] > NEAR_LIMIT * bounds[row],
    );
    lagrangian.weigh();
    lagrangian.aim(bounds, this.anchor);
  }

  /** The dual function's second-order model on the working rows. */
  private fitModel(): void {
    const { working, duals, shortfalls } = this.lagrangian;
    const { point, caps, slope, curvature } = this.model;
    const size = working.length;
    this.lagrangian.writeCurvature(curvature);
    for (let u = 0; u < size; u++) {
      const row = working[u];
      point[u] = duals[row];
      caps[u] = this.prices[row];
      slope[u] = shortfalls[row];
      const diagonal = Math.abs(curvature[u * size + u]);
      curvature[u * size + u] = diagonal + DAMPING * (diagonal + this.scales[row] / caps[u]);
      for (let v = 0; v < u; v++) curvature[v * size + u] = curvature[u * size + v];
    }
  }

  /** A backtracking line search towards the model's maximum. Stays where it was, and says so, if it finds no rise. */
  private climb(): boolean {
    const { lagrangian, start } = this;
    const { working, duals, shortfalls, value } = lagrangian;
    let promised = 0;
    for (let u = 0; u < working.length; u++) {
      start[u] = duals[working[u]];
      promised += shortfalls[working[u]] * (this.model.point[u] - start[u]);
    }
    for (let halvings = 0, length = 1; halvings <= MAX_HALVINGS; halvings++, length /= 2) {
      this.moveBy(length);
      if (lagrangian.value - value >= SUFFICIENT_RISE * promised * length - RESOLUTION * Math.abs(value)) return true;
    }
    this.model.point.set(start);
    this.moveBy(1);
    return false;
  }

  private moveBy(length: number): void {
    const { lagrangian, start } = this;
    const { working, duals } = lagrangian;
    for (let u = 0; u < working.length; u++) duals[working[u]] = (1 - length) * start[u] + length * this.model.point[u];
    lagrangian.weigh();
    lagrangian.aim(this.bounds, this.anchor);
  }
}
