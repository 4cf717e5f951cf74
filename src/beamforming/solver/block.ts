import { cholesky, invertFactor } from '../../math/cholesky.js';
import { addGramProduct, quadraticForms, sumOuterProducts, transformColumns } from '../../math/columns.js';
import { type ComplexMatrix, zeros } from '../../math/complex-matrix.js';
import { addScaled, adjoint, makeHermitian, multiply, scale, traceOfProduct } from '../../math/square.js';
import type { Covariance } from '../solution.js';
import { stepWithinCone } from './cone.js';
import { covarianceOf } from './covariance.js';
import type { SmallForm } from './small-form.js';

/** A group's part of the iterate: the slack Z ≻ 0 that stands for F(y), and its multiplier V ≻ 0. */
export class Block {
  /** a_uᴴ V a_u per row, followed by the diagonal of W. */
  readonly received: Float64Array;
  /** The central path is V Z = μ · weight · I. */
  weightW = 1;

  private readonly v: ComplexMatrix;
  private readonly z: ComplexMatrix;
  private readonly dV: ComplexMatrix;
  private readonly dZ: ComplexMatrix;
  private readonly zInverse: ComplexMatrix;
  /** F(y) - Z. */
  private readonly residual: ComplexMatrix;
  /** V + dV if y stayed where it is. */
  private readonly aim: ComplexMatrix;
  private readonly left: ComplexMatrix;
  private readonly right: ComplexMatrix;
  private readonly perRow: Float64Array;
  private readonly primalRows: ComplexMatrix;
  private readonly dualRows: ComplexMatrix;

  constructor(readonly form: SmallForm) {
    const { size, coefficients, reduced, whitened } = form;
    const square = (): ComplexMatrix => zeros(size, size);
    this.v = square();
    this.z = square();
    this.dV = square();
    this.dZ = square();
    this.zInverse = square();
    this.residual = square();
    this.aim = square();
    this.left = square();
    this.right = square();
    this.received = new Float64Array(reduced.columns);
    this.perRow = new Float64Array(coefficients.length);
    this.primalRows = zeros(coefficients.length, size);
    this.dualRows = zeros(coefficients.length, size + whitened.rows);
  }

  /** Sets Z = F(y), and returns log det Z, or -∞ if y is not strictly feasible. */
  pinSlack(y: Float64Array): number {
    const { form, z, left } = this;
    form.moveTo(y);
    form.evaluate(y, 0, z);
    if (!cholesky(z, left)) return -Infinity;
    let total = 0;
    for (let at = 0; at < left.re.length; at += form.size + 1) total += 2 * Math.log(left.re[at]);
    return total;
  }

  /** The least weight at which V = weight · Z⁻¹ would meet the group's bounds if nobody interfered. */
  sufficientWeightW(bounds: Float64Array): number {
    const { form, perRow } = this;
    this.invertSlack();
    quadraticForms(form.reduced, this.zInverse, perRow);
    let weightW = 0;
    for (const row of form.ownRows) weightW = Math.max(weightW, bounds[row] / (form.coefficients[row] * perRow[row]));
    return weightW;
  }

  /** Puts V on the central path of this weight, at μ = 1. */
  centre(weightW: number): void {
    this.weightW = weightW;
    this.invertSlack();
    scale(weightW, this.zInverse, this.v);
  }

  /** Changes the basis so that V = I, and no digits of its small eigenvalues are lost. Z must be pinned afterwards. */
  rescale(): void {
    const { v, left, form } = this;
    if (!cholesky(v, left)) return;
    form.rescale(left);
    scale(0, v, v);
    for (let at = 0; at < v.re.length; at += form.size + 1) v.re[at] = 1;
  }

  /** Updates `received` and the residual for the duals y. */
  measure(y: Float64Array): void {
    this.form.moveTo(y);
    this.form.evaluate(y, 0, this.residual);
    addScaled(this.residual, -1, this.z, this.residual);
    quadraticForms(this.form.reduced, this.v, this.received);
  }

  /** Tr W. */
  powerW(): number {
    let total = 0;
    for (let at = this.perRow.length; at < this.received.length; at++) total += this.received[at];
    return total;
  }

  /** Whether F(y) ≻ 0 at the form's last `moveTo`, for targets raised by the share `easing`. */
  admits(y: Float64Array, easing: number): boolean {
    this.form.evaluate(y, easing, this.left);
    return cholesky(this.left, this.left);
  }

  /** Tr(V Z) after a step of this length. */
  complementarity(length: number): number {
    if (length === 0) return traceOfProduct(this.v, this.z);
    addScaled(this.v, length, this.dV, this.left);
    addScaled(this.z, length, this.dZ, this.right);
    return traceOfProduct(this.left, this.right);
  }

  /** Adds Re[(a_uᴴ V a_v) · conj(c_u c_v a_uᴴ Z⁻¹ a_v + 2 p_uᴴ p_v)]. False if rounding has left the cone. */
  addToNewtonMatrix(matrix: Float64Array): boolean {
    const { size, reduced, whitened, coefficients } = this.form;
    if (!cholesky(this.v, this.left)) return false;
    adjoint(this.left, this.right);
    transformColumns(this.right, reduced, this.primalRows);

    if (!this.invertSlack()) return false;
    transformColumns(this.left, reduced, this.dualRows);
    const { rows, columns, re, im } = this.dualRows;
    for (let row = 0; row < rows; row++) {
      let at = row * columns;
      for (const end = at + size; at < end; at++) {
        re[at] *= coefficients[row];
        im[at] *= coefficients[row];
      }
      for (let from = row; at < (row + 1) * columns; at++, from += whitened.columns) {
        re[at] = Math.SQRT2 * whitened.re[from];
        im[at] = Math.SQRT2 * whitened.im[from];
      }
    }
    addGramProduct(this.primalRows, this.dualRows, matrix);
    return true;
  }

  /** Aims at the path's point μ, allowing for the share `correction` of the last direction's second-order term. */
  aimAt(mu: number, correction: number, rightSide: Float64Array): void {
    const { aim, left, right, perRow, form } = this;
    // aim = (μ I - V (F - Z) - dV dZ) Z⁻¹
    multiply(this.v, this.residual, left);
    if (correction > 0) {
      multiply(this.dV, this.dZ, right);
      addScaled(left, correction, right, left);
    }
    multiply(left, this.zInverse, right);
    scale(mu * this.weightW, this.zInverse, aim);
    addScaled(aim, -1, right, aim);
    makeHermitian(aim);
    quadraticForms(form.reduced, aim, perRow);
    for (let row = 0; row < perRow.length; row++) rightSide[row] -= form.coefficients[row] * perRow[row];
  }

  /** Finds dZ and dV from dy. */
  follow(dy: Float64Array): void {
    const { dV, dZ, left, perRow, form } = this;
    for (let row = 0; row < perRow.length; row++) perRow[row] = form.coefficients[row] * dy[row];
    sumOuterProducts(form.reduced, perRow, dZ);
    multiply(this.v, dZ, left);
    multiply(left, this.zInverse, dV);
    makeHermitian(dV);
    addScaled(dV, 1, this.aim, dV);
    addScaled(dV, -1, this.v, dV);
    addScaled(this.residual, -1, dZ, dZ);
  }

  longestPrimalStep(limit: number): number {
    return stepWithinCone(this.v, this.dV, limit, this.left);
  }

  longestDualStep(limit: number): number {
    return stepWithinCone(this.z, this.dZ, limit, this.left);
  }

  advance(length: number): void {
    addScaled(this.v, length, this.dV, this.v);
    addScaled(this.z, length, this.dZ, this.z);
  }

  covariance(): Covariance {
    cholesky(this.v, this.left);
    return covarianceOf(this.form.expand(this.left));
  }

  /** Also leaves the inverse of Z's Cholesky factor in `left`. */
  private invertSlack(): boolean {
    if (!cholesky(this.z, this.left)) return false;
    invertFactor(this.left);
    adjoint(this.left, this.right);
    multiply(this.right, this.left, this.zInverse);
    return true;
  }
}
