import { eliminateRows, sumOuterProducts } from '../../math/columns.js';
import { type ComplexMatrix, zeros } from '../../math/complex-matrix.js';
import { indicesOf } from '../../math/lists.js';
import { addRow, Basis, innerProduct } from '../../math/orthogonal.js';
import type { Problem } from '../problem.js';

/**
 * A group's dual constraint, I - Σ_u c_u y_u h_u h_uᴴ ⪰ 0, shrunk to the K dimensions that its own channels span.
 * Outside them the matrix is positive for every y ≥ 0, so only its Schur complement F(y) can fail:
 *
 *     F(y) = EᴴE - Σ_u c_u y_u a_u a_uᴴ        a_u = Eᴴ h_u        W = E V Eᴴ
 */
export class SmallForm {
  /** K. */
  readonly size: number;
  /** c per row. */
  readonly coefficients: Float64Array;
  readonly ownRows: readonly number[];
  /** A column a_u per row of the problem, followed by Eᴴ. */
  readonly reduced: ComplexMatrix;
  /** A column p_u per row of the problem: the rest of h_u, whitened. It gives F its curvature. */
  readonly whitened: ComplexMatrix;

  private readonly basis: Basis;
  /** [h_1 … h_U, I] in the basis, taken backwards so that the group's own span comes last. */
  private readonly coordinates: ComplexMatrix;
  /** The last K rows of `coordinates`, which `rescale` changes, and a copy of them as they began. */
  private readonly own: ComplexMatrix;
  private readonly unscaled: ComplexMatrix;
  /** `whitened` above `reduced`. */
  private readonly stacked: ComplexMatrix;
  private readonly weights: Float64Array;

  constructor({ channels, transmitterOfGroup, groupOfRow, targets }: Problem, group: number) {
    const channel = channels[transmitterOfGroup[group]];
    this.ownRows = indicesOf(groupOfRow, group);
    this.coefficients = new Float64Array(channel.rows).fill(-1);
    for (const row of this.ownRows) this.coefficients[row] = 1 / targets[row];

    this.basis = new Basis(channel.columns);
    for (const row of this.ownRows) this.basis.include(channel, row);
    this.size = this.basis.size;
    for (let row = 0; row < channel.rows; row++) if (groupOfRow[row] !== group) this.basis.include(channel, row);

    this.coordinates = this.inBasis(channel);
    const { rows, columns } = this.coordinates;
    this.own = viewRows(this.coordinates, rows - this.size, rows);
    this.unscaled = { ...this.own, re: this.own.re.slice(), im: this.own.im.slice() };
    this.stacked = zeros(rows, columns);
    this.whitened = viewRows(this.stacked, 0, rows - this.size);
    this.reduced = viewRows(this.stacked, rows - this.size, rows);
    this.weights = new Float64Array(columns).fill(1);
  }

  /** Brings a_u, p_u and E to the duals y. Gram-Schmidt on the channels loses half the digits that Cholesky would. */
  moveTo(y: Float64Array): void {
    const { stacked, weights } = this;
    stacked.re.set(this.coordinates.re);
    stacked.im.set(this.coordinates.im);
    for (let row = 0; row < y.length; row++) weights[row] = y[row];
    eliminateRows(stacked, weights, this.whitened.rows);
  }

  /** out = F(y) at the last `moveTo`, for targets raised by the share `easing`. */
  evaluate(y: Float64Array, easing: number, out: ComplexMatrix): void {
    const { weights, coefficients } = this;
    for (let row = 0; row < y.length; row++) {
      weights[row] = coefficients[row] > 0 ? (-coefficients[row] * y[row]) / (1 + easing) : y[row];
    }
    sumOuterProducts(this.reduced, weights, out);
  }

  /** From the next `moveTo` on, E is E L for this lower triangular L. */
  rescale(factor: ComplexMatrix): void {
    const { size, own } = this;
    for (let k = 0; k < size; k++) {
      for (let at = k * own.columns; at < (k + 1) * own.columns; at++) {
        own.re[at] *= factor.re[k * size + k];
        own.im[at] *= factor.re[k * size + k];
      }
      for (let j = k + 1; j < size; j++) addRow(factor.re[j * size + k], -factor.im[j * size + k], own, j, own, k);
    }
  }

  undoRescaling(): void {
    this.own.re.set(this.unscaled.re);
    this.own.im.set(this.unscaled.im);
  }

  /** Rows f_k over the antennas with Σ f_k f_kᴴ = E L Lᴴ Eᴴ. */
  expand(factor: ComplexMatrix): ComplexMatrix {
    const { size, reduced, basis } = this;
    const columnsOfE = zeros(size, basis.vectors.columns);
    for (let k = 0; k < size; k++) {
      for (let index = 0, at = (k + 1) * reduced.columns - 1; index < basis.size; index++, at--) {
        addRow(reduced.re[at], -reduced.im[at], basis.vectors, index, columnsOfE, k);
      }
    }
    const expanded = zeros(size, columnsOfE.columns);
    for (let j = 0; j < size; j++) {
      for (let k = 0; k <= j; k++) addRow(factor.re[j * size + k], factor.im[j * size + k], columnsOfE, j, expanded, k);
    }
    return expanded;
  }

  private inBasis(channel: ComplexMatrix): ComplexMatrix {
    const { vectors, size: dimension } = this.basis;
    const coordinates = zeros(dimension, channel.rows + dimension);
    for (let axis = 0; axis < dimension; axis++) {
      const index = dimension - 1 - axis;
      const start = axis * coordinates.columns;
      for (let row = 0; row < channel.rows; row++) {
        if (index >= this.size && this.coefficients[row] > 0) continue;
        const along = innerProduct(vectors, index, channel, row);
        coordinates.re[start + row] = along.re;
        coordinates.im[start + row] = along.im;
      }
      coordinates.re[start + channel.rows + axis] = 1;
    }
    return coordinates;
  }
}

function viewRows({ columns, re, im }: ComplexMatrix, from: number, to: number): ComplexMatrix {
  const [start, end] = [from * columns, to * columns];
  return { rows: to - from, columns, re: re.subarray(start, end), im: im.subarray(start, end) };
}
