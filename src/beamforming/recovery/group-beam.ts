import { type ComplexMatrix, zeros } from '../../math/complex-matrix.js';
import { indicesOf, range } from '../../math/lists.js';
import type { Beams, Problem } from '../problem.js';

/** A complex amplitude per row of the problem. */
export type Amplitudes = Pick<ComplexMatrix, 're' | 'im'>;

/**
 * One group's share of a convex step. With its members' gains linearised at the amplitudes z, the beam that
 * minimises the Lagrangian at duals y is
 *
 *     w = M⁻¹ Σ_members (y_u z_u / γ_u) h_u        M = I + Σ_others y_u h_u h_uᴴ
 *
 * The step needs only the products h_uᴴ M⁻¹ h_v, so antennas appear at the start and the end alone.
 */
export class GroupBeam {
  readonly members: number[];
  readonly others: number[];
  /** h_uᴴ w, as of the last `update`. */
  readonly received: Amplitudes;
  /** h_uᴴ M⁻¹ h_v, for v ≤ u. */
  private readonly products: ComplexMatrix;
  /** h_uᴴ h_v, for v ≤ u. */
  private readonly gram: ComplexMatrix;
  private readonly channel: ComplexMatrix;
  /** w = Σ_u y_u weight_u h_u, and M ∂w/∂y_u = weight_u h_u. */
  private readonly weights: Amplitudes;
  private readonly column: Amplitudes;

  constructor(
    private readonly problem: Problem,
    private readonly group: number,
  ) {
    const rows = problem.groupOfRow.length;
    this.channel = problem.channels[problem.transmitterOfGroup[group]];
    this.members = indicesOf(problem.groupOfRow, group);
    this.others = range(rows).filter((row) => problem.groupOfRow[row] !== group);
    this.gram = lowerGram(this.channel);
    this.products = zeros(rows, rows);
    this.received = zeros(1, rows);
    this.weights = zeros(1, rows);
    this.column = zeros(1, rows);
  }

  /** Writes what the members receive from the group's row of `beams`. */
  measure(beams: Beams, into: Amplitudes): void {
    const { re, im, columns } = this.channel;
    for (const row of this.members) {
      into.re[row] = into.im[row] = 0;
      for (let h = row * columns, w = this.group * columns; h < (row + 1) * columns; h++, w++) {
        into.re[row] += re[h] * beams.re[w] + im[h] * beams.im[w];
        into.im[row] += re[h] * beams.im[w] - im[h] * beams.re[w];
      }
    }
  }

  /** Moves to the given duals, and returns wᴴ M w. */
  update(duals: Float64Array, anchor: Amplitudes): number {
    const { products, received, weights, column } = this;
    products.re.set(this.gram.re);
    products.im.set(this.gram.im);
    for (const row of this.others) if (duals[row] > 0) this.penalise(row, duals[row]);

    received.re.fill(0);
    received.im.fill(0);
    for (const member of this.members) {
      const re = (weights.re[member] = anchor.re[member] / this.problem.targets[member]);
      const im = (weights.im[member] = anchor.im[member] / this.problem.targets[member]);
      this.loadColumn(member);
      for (let row = 0; row < duals.length; row++) {
        received.re[row] += duals[member] * (re * column.re[row] - im * column.im[row]);
        received.im[row] += duals[member] * (re * column.im[row] + im * column.re[row]);
      }
    }
    for (const row of this.others) {
      weights.re[row] = -received.re[row];
      weights.im[row] = -received.im[row];
    }
    let cost = 0;
    for (const row of this.members) {
      cost += duals[row] * (weights.re[row] * received.re[row] + weights.im[row] * received.im[row]);
    }
    return cost;
  }

  /** Adds the group's part of the dual function's negated Hessian to the lower triangle. */
  addCurvature(curvature: Float64Array): void {
    const { re, im, rows } = this.products;
    const { re: weightRe, im: weightIm } = this.weights;
    for (let u = 0; u < rows; u++) {
      const uRe = 2 * weightRe[u];
      const uIm = 2 * weightIm[u];
      for (let v = 0, at = u * rows; v <= u; v++, at++) {
        curvature[at] += (uRe * re[at] + uIm * im[at]) * weightRe[v] - (uRe * im[at] - uIm * re[at]) * weightIm[v];
      }
    }
  }

  writeBeam(duals: Float64Array, beams: Beams): void {
    const { re, im, rows, columns } = this.channel;
    for (let row = 0; row < rows; row++) {
      const weightRe = duals[row] * this.weights.re[row];
      const weightIm = duals[row] * this.weights.im[row];
      for (let h = row * columns, w = this.group * columns; h < (row + 1) * columns; h++, w++) {
        beams.re[w] += weightRe * re[h] - weightIm * im[h];
        beams.im[w] += weightRe * im[h] + weightIm * re[h];
      }
    }
  }

  /** Adds dual · h hᴴ to M, by Sherman and Morrison's formula. */
  private penalise(row: number, dual: number): void {
    this.loadColumn(row);
    const { re, im, rows } = this.products;
    const { re: columnRe, im: columnIm } = this.column;
    const shrink = 1 / (1 + dual * columnRe[row]);
    for (let u = 0; u < rows; u++) {
      const uRe = dual * shrink * columnRe[u];
      const uIm = dual * shrink * columnIm[u];
      for (let v = 0, at = u * rows; v <= u; v++, at++) {
        re[at] -= uRe * columnRe[v] + uIm * columnIm[v];
        im[at] -= uIm * columnRe[v] - uRe * columnIm[v];
      }
    }
    // The row's own products all but cancel under a large dual; scaling gives them in full precision.
    for (let u = 0; u < rows; u++) {
      const at = u < row ? row * rows + u : u * rows + row;
      re[at] = shrink * columnRe[u];
      im[at] = (u < row ? -shrink : shrink) * columnIm[u];
    }
  }

  private loadColumn(v: number): void {
    const { re, im, rows } = this.products;
    const { re: columnRe, im: columnIm } = this.column;
    for (let u = 0; u < rows; u++) {
      const at = u < v ? v * rows + u : u * rows + v;
      columnRe[u] = re[at];
      columnIm[u] = u < v ? -im[at] : im[at];
    }
    columnIm[v] = 0;
  }
}

function lowerGram({ re, im, rows, columns }: ComplexMatrix): ComplexMatrix {
  const gram = zeros(rows, rows);
  for (let u = 0; u < rows; u++) {
    for (let v = 0; v <= u; v++) {
      for (let i = u * columns, j = v * columns; i < (u + 1) * columns; i++, j++) {
        gram.re[u * rows + v] += re[i] * re[j] + im[i] * im[j];
        gram.im[u * rows + v] += re[i] * im[j] - im[i] * re[j];
      }
    }
  }
  return gram;
}
