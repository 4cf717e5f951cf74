import { factorSymmetric, solveFactored } from '../../math/cholesky.js';
import { type Give, yieldBounds } from '../problem.js';
import type { Block } from './block.js';
import { stepWithinOrthant } from './cone.js';

/** A point of the primal-dual interior-point method: duals y, row slacks s, and a block per group. */
export class Iterate {
  readonly y: Float64Array;
  /** Those in force at y. */
  readonly bounds: Float64Array;
  /** How fast each bound falls as its dual rises: zero, unless the bounds give. */
  readonly softness: Float64Array;
  /** Σ Tr W. */
  powerW = 0;
  /** bᵀy. */
  dualW = 0;
  /** The worst row's distance from its equation, as a share of the row's terms. */
  rowResidual = 0;

  readonly s: Float64Array;
  readonly dy: Float64Array;
  private readonly ds: Float64Array;
  /** The central path is y s = μ · weight. */
  readonly weightsW: Float64Array;
  private readonly rightSide: Float64Array;
  private readonly newtonMatrix: Float64Array;
  private readonly restingBounds: Float64Array;
  private give: Give | undefined;

  constructor(
    readonly blocks: readonly Block[],
    rows: number,
  ) {
    this.y = new Float64Array(rows);
    this.bounds = new Float64Array(rows);
    this.softness = new Float64Array(rows);
    this.restingBounds = new Float64Array(rows);
    this.s = new Float64Array(rows);
    this.dy = new Float64Array(rows);
    this.ds = new Float64Array(rows);
    this.weightsW = new Float64Array(rows);
    this.rightSide = new Float64Array(rows);
    this.newtonMatrix = new Float64Array(rows * rows);
  }

  pose(bounds: ArrayLike<number>, give?: Give): void {
    this.bounds.set(bounds);
    this.restingBounds.set(bounds);
    this.give = give;
    if (give) this.softness.set(give.softness);
    else this.softness.fill(0);
  }

  measure(): void {
    const { blocks, y, s, bounds, softness } = this;
    if (this.give) yieldBounds(this.restingBounds, this.give, y, bounds);
    this.powerW = this.dualW = this.rowResidual = 0;
    for (const block of blocks) {
      block.measure(y);
      this.powerW += block.powerW();
    }
    for (let row = 0; row < y.length; row++) {
      let residual = bounds[row] + s[row];
      let terms = Math.abs(bounds[row]) + softness[row] * y[row];
      for (const { form, received } of blocks) {
        residual -= form.coefficients[row] * received[row];
        terms += Math.abs(form.coefficients[row]) * received[row];
      }
      this.rowResidual = Math.max(this.rowResidual, Math.abs(residual) / terms);
      this.dualW += bounds[row] * y[row];
    }
  }

  /** The mean weighted complementarity after a step of this length. */
  mu(length: number): number {
    const { y, s, dy, ds, weightsW } = this;
    let total = 0;
    let count = y.length;
    for (let row = 0; row < y.length; row++) {
      // Before the first direction, dy and ds are left over from another solve.
      const product = length === 0 ? y[row] * s[row] : (y[row] + length * dy[row]) * (s[row] + length * ds[row]);
      total += product / weightsW[row];
    }
    for (const block of this.blocks) {
      if (block.form.size > 0) total += block.complementarity(length) / block.weightW;
      count += block.form.size;
    }
    return total / count;
  }

  factorNewtonMatrix(): boolean {
    const { newtonMatrix, y, s, softness } = this;
    newtonMatrix.fill(0);
    for (let row = 0; row < y.length; row++) newtonMatrix[row * y.length + row] = s[row] / y[row] + softness[row];
    for (const block of this.blocks) if (!block.addToNewtonMatrix(newtonMatrix)) return false;
    factorSymmetric(newtonMatrix, y.length);
    return true;
  }

  /** The HKM direction to the path's point μ, with the share `correction` of the last one's second-order term. */
  findDirection(mu: number, correction: number): void {
    const { blocks, y, s, dy, ds, bounds, weightsW } = this;
    for (let row = 0; row < y.length; row++) {
      const secondOrder = correction > 0 ? correction * dy[row] * ds[row] : 0;
      const aim = (mu * weightsW[row] - secondOrder) / y[row];
      ds[row] = aim - s[row];
      dy[row] = bounds[row] + aim;
    }
    for (const block of blocks) block.aimAt(mu, correction, dy);
    this.rightSide.set(dy);
    solveFactored(this.newtonMatrix, dy);
    for (let row = 0; row < y.length; row++) ds[row] -= (s[row] / y[row]) * dy[row];
    for (const block of blocks) block.follow(dy);
  }

  /** dyᵀ M dy: the slope of the barrier along a direction without correction. */
  slopeW(): number {
    let total = 0;
    for (let row = 0; row < this.dy.length; row++) total += this.dy[row] * this.rightSide[row];
    return total;
  }

  longestPrimalStep(limit: number): number {
    let length = stepWithinOrthant(this.s, this.ds, limit);
    for (const block of this.blocks) length = block.longestPrimalStep(length);
    return length;
  }

  longestDualStep(limit: number): number {
    let length = stepWithinOrthant(this.y, this.dy, limit);
    for (const block of this.blocks) length = block.longestDualStep(length);
    return length;
  }

  /** Moves V, Z and s by one length, and y by another. */
  advance(length: number, lengthForY: number): void {
    const { y, s, dy, ds } = this;
    for (let row = 0; row < y.length; row++) {
      y[row] += lengthForY * dy[row];
      s[row] += length * ds[row];
    }
    for (const block of this.blocks) block.advance(length);
  }
}
