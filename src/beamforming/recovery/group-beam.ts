import { type ComplexMatrix, copyRow, zeros } from '../../math/complex-matrix.js';
import { indicesOf } from '../../math/lists.js';
import type { Beams, Problem } from '../problem.js';
import { addColumn, addRealForm, penalise, type Products } from './products.js';
import type { Transmitter } from './transmitter.js';

/** A complex amplitude per row of the problem, with real and imaginary parts side by side. */
export type Amplitudes = Float64Array;

/**
 * One group's share of a convex step. With its members' gains linearised at the amplitudes z, the beam that
 * minimises the Lagrangian at duals y is
 *
 *     w = M⁻¹ Σ_members (y_u z_u / γ_u) h_u        M = I + Σ_others y_u h_u h_uᴴ
 *
 * Only working rows have a dual, and for them the products h_uᴴ M⁻¹ h_v are all that the step needs.
 */
export class GroupBeam {
  /** h_uᴴ w, as of the last `aim` on the working rows, and of the last `listen` on the others. */
  readonly received: Amplitudes;
  private readonly members: number[];
  private readonly beam: ComplexMatrix;
  // These four have an entry per working row.
  private products: Products = new Float64Array(0);
  private readonly penalties: Float64Array;
  private readonly heard: Float64Array;
  /** w = Σ_u y_u weight_u h_u, and M ∂w/∂y_u = weight_u h_u. */
  private readonly weights: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly group: number,
    private readonly transmitter: Transmitter,
  ) {
    const rows = problem.groupOfRow.length;
    this.members = indicesOf(problem.groupOfRow, group);
    this.beam = zeros(1, transmitter.channel.columns);
    this.received = new Float64Array(2 * rows);
    this.penalties = new Float64Array(rows);
    this.heard = new Float64Array(2 * rows);
    this.weights = new Float64Array(2 * rows);
  }

  /** Sets M, from the part that its transmitter has weighed. */
  weigh(working: readonly number[], duals: Float64Array): void {
    const { penalties, group } = this;
    const { products, serves } = this.transmitter;
    for (let u = 0; u < working.length; u++) {
      const row = working[u];
      penalties[u] = serves[row] && this.problem.groupOfRow[row] !== group ? duals[row] : 0;
    }
    if (this.products.length < products.length) this.products = new Float64Array(products.length);
    this.products.set(products);
    penalise(this.products, working.length, penalties);
  }

  /** Sets w, and returns wᴴ M w. */
  aim(working: readonly number[], duals: Float64Array, anchor: Amplitudes): number {
    const { heard, received, weights, group } = this;
    const { groupOfRow, targets } = this.problem;
    heard.fill(0);
    for (let u = 0; u < working.length; u++) {
      const row = working[u];
      if (groupOfRow[row] !== group) continue;
      const re = (weights[2 * u] = anchor[2 * row] / targets[row]);
      const im = (weights[2 * u + 1] = anchor[2 * row + 1] / targets[row]);
      if (duals[row] > 0) addColumn(heard, this.products, working.length, u, duals[row] * re, duals[row] * im);
    }
    let cost = 0;
    for (let u = 0; u < working.length; u++) {
      const row = working[u];
      const re = (received[2 * row] = heard[2 * u]);
      const im = (received[2 * row + 1] = heard[2 * u + 1]);
      if (groupOfRow[row] === group) {
        cost += duals[row] * (weights[2 * u] * re + weights[2 * u + 1] * im);
      } else {
        weights[2 * u] = -re;
        weights[2 * u + 1] = -im;
      }
    }
    return cost;
  }

  /** Works out what the rows outside the working ones receive. */
  listen(working: readonly number[], duals: Float64Array, resting: readonly number[]): void {
    this.formBeam(working, duals);
    for (const row of resting) this.receive(row, this.beam, 0, this.received);
  }

  /** Adds the group's part of the dual function's negated Hessian to the lower triangle. */
  addCurvature(curvature: Float64Array, size: number): void {
    addRealForm(curvature, this.products, size, this.weights);
  }

  /** Writes what the members receive from the group's row of `beams`. */
  measure(beams: Beams, into: Amplitudes): void {
    for (const row of this.members) this.receive(row, beams, this.group, into);
  }

  writeBeam(working: readonly number[], duals: Float64Array, beams: Beams): void {
    this.formBeam(working, duals);
    copyRow(this.beam, 0, beams, this.group);
  }

  private formBeam(working: readonly number[], duals: Float64Array): void {
    const { re, im, columns } = this.transmitter.channel;
    const beamRe = this.beam.re.fill(0);
    const beamIm = this.beam.im.fill(0);
    for (let u = 0; u < working.length; u++) {
      const row = working[u];
      if (duals[row] === 0) continue;
      const weightRe = duals[row] * this.weights[2 * u];
      const weightIm = duals[row] * this.weights[2 * u + 1];
      for (let h = row * columns, w = 0; w < columns; h++, w++) {
        beamRe[w] += weightRe * re[h] - weightIm * im[h];
        beamIm[w] += weightRe * im[h] + weightIm * re[h];
      }
    }
  }

  private receive(row: number, { re: beamRe, im: beamIm }: Beams, index: number, into: Amplitudes): void {
    const { re, im, columns } = this.transmitter.channel;
    let sumRe = 0;
    let sumIm = 0;
    for (let h = row * columns, w = index * columns, end = w + columns; w < end; h++, w++) {
      sumRe += re[h] * beamRe[w] + im[h] * beamIm[w];
      sumIm += re[h] * beamIm[w] - im[h] * beamRe[w];
    }
    into[2 * row] = sumRe;
    into[2 * row + 1] = sumIm;
  }
}
