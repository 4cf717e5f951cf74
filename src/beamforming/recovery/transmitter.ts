import type { ComplexMatrix } from '../../math/complex-matrix.js';
import { type Problem, UNSERVED } from '../problem.js';
import { penalise, type Products, rowStart } from './products.js';

/** What the groups of one transmitter share in a convex step: every row that none of them serves weighs on all alike. */
export class Transmitter {
  readonly channel: ComplexMatrix;
  /** h_uᴴ M⁻¹ h_v on the working rows, where M = I + Σ y_u h_u h_uᴴ over the rows that it does not serve. */
  products: Products = new Float64Array(0);
  readonly serves: readonly boolean[];
  /** h_uᴴ h_v on all rows. An entry is NaN until it is needed, which in a large network few ever are. */
  private readonly gram: Products;
  private workingGram: Products = new Float64Array(0);
  private readonly weights: Float64Array;

  constructor({ channels, groupOfRow, transmitterOfGroup }: Problem, index: number) {
    this.channel = channels[index];
    this.serves = groupOfRow.map((group) => group !== UNSERVED && transmitterOfGroup[group] === index);
    this.gram = new Float64Array(rowStart(groupOfRow.length)).fill(NaN);
    this.weights = new Float64Array(groupOfRow.length);
  }

  /** Takes up new working rows, in ascending order. */
  select(working: readonly number[]): void {
    const { gram } = this;
    const length = rowStart(working.length);
    if (this.products.length < length) {
      this.products = new Float64Array(length);
      this.workingGram = new Float64Array(length);
    }
    const selected = this.workingGram;
    for (let u = 0, to = 0; u < working.length; u++) {
      for (let v = 0; v <= u; v++, to += 2) {
        const from = rowStart(working[u]) + 2 * working[v];
        if (Number.isNaN(gram[from])) this.fillGram(working[u], working[v]);
        selected[to] = gram[from];
        selected[to + 1] = gram[from + 1];
      }
    }
  }

  weigh(working: readonly number[], duals: Float64Array): void {
    const { weights, serves, products } = this;
    for (let u = 0; u < working.length; u++) weights[u] = serves[working[u]] ? 0 : duals[working[u]];
    products.set(this.workingGram);
    penalise(products, working.length, weights);
  }

  private fillGram(u: number, v: number): void {
    const { re, im, columns } = this.channel;
    let sumRe = 0;
    let sumIm = 0;
    for (let i = u * columns, j = v * columns, end = i + columns; i < end; i++, j++) {
      sumRe += re[i] * re[j] + im[i] * im[j];
      sumIm += re[i] * im[j] - im[i] * re[j];
    }
    this.gram[rowStart(u) + 2 * v] = sumRe;
    this.gram[rowStart(u) + 2 * v + 1] = sumIm;
  }
}
