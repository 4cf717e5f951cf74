import { type ComplexMatrix, squaredRowNorm, writeRows, zeros } from '../math/complex-matrix.js';
import { areEqual } from '../math/lists.js';
import type { NumericalFailure, Optimum } from './problem.js';
import { Instance, NUMBER_BYTES } from '../kernel/instance.js';

/** A user who adds less than this share to the cost of any beam is left out. The solver's own tolerance is 1e-8. */
const NEGLIGIBLE_COST = 1e-9;

/**
 * Turns priced interference into plain power. A beam `w` that pays `y_u` for each unit that it causes at user `u` costs
 * `wᴴQw`, with `Q = I + Σ y_u h_u h_uᴴ = L Lᴴ`. That is the power of `v = Lᴴw`, which a user receives over `L⁻¹h`.
 */
export class Whitening {
  /** The kernels hold one factor at a time. */
  private static latest: { owner: Whitening; factor: Wide } | null = null;

  /** `prices` has one entry for each of `users`, which are rows of `channel`. */
  constructor(
    private readonly channel: ComplexMatrix,
    private readonly users: readonly number[],
    private readonly prices: readonly number[],
  ) {}

  isOf(channel: ComplexMatrix, users: readonly number[], prices: readonly number[]): boolean {
    return channel === this.channel && areEqual(users, this.users) && areEqual(prices, this.prices);
  }

  /** Solves, unless the prices are so high that the beams' own power is lost in their rounding. */
  solve<Answer>(relax: () => Answer): Answer | NumericalFailure {
    const factor = this.factor();
    // Every exact pivot is at least 1, and rounding disturbs each by about 1e-16 of the largest's square.
    for (let k = 0; k < this.channel.columns; k++) {
      const pivot = kernels.exports.pivotOf(factor, k);
      if (!(pivot > 0.999 && pivot < 1e6))
        return { status: 'numerical-failure', reason: 'the prices are too high', iterations: 0 };
    }
    return relax();
  }

  /** Each covariance's power. Its whitened trace has the prices in it too. */
  unpricedPowersW({ covariances }: Optimum): number[] {
    return covariances.map(({ eigenvaluesW, eigenvectors }) => {
      const directions = this.beamsOf(eigenvectors);
      return eigenvaluesW.reduce((totalW, valueW, row) => totalW + valueW * squaredRowNorm(directions, row), 0);
    });
  }

  /** Lᴴw for each row. */
  whitened(beams: ComplexMatrix): ComplexMatrix {
    return this.apply('multiplyAdjoint', beams);
  }

  /** L⁻¹h for each row. */
  channelsOf(channel: ComplexMatrix): ComplexMatrix {
    return this.apply('solveLower', channel);
  }

  /** L⁻ᴴv for each row. */
  beamsOf(whitened: ComplexMatrix): ComplexMatrix {
    return this.apply('solveAdjoint', whitened);
  }

  private apply(kernel: RowKernel, { rows, columns, re, im }: ComplexMatrix): ComplexMatrix {
    const factor = this.factor();
    const vectors = kernels.exports.newWide(rows, columns);
    const [start, stride] = layoutOf(vectors);
    let memory = kernels.numbers;
    for (let row = 0, from = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, from++) {
        const at = start + row * stride + offsetOf(column);
        memory[at] = re[from];
        memory[at + IM] = im[from];
      }
    }
    kernels.exports[kernel](factor, vectors);
    memory = kernels.numbers;
    const out = zeros(rows, columns);
    for (let row = 0, to = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, to++) {
        const at = start + row * stride + offsetOf(column);
        out.re[to] = memory[at];
        out.im[to] = memory[at + IM];
      }
    }
    return out;
  }

  private factor(): Wide {
    if (Whitening.latest?.owner !== this)
      Whitening.latest = { owner: this, factor: factorOf(this.channel, this.users, this.prices) };
    return Whitening.latest.factor;
  }
}

/** Frees the kernels' memory, and factors Q there. */
function factorOf(channel: ComplexMatrix, users: readonly number[], prices: readonly number[]): Wide {
  const tape = kernels.newTape(users.length * (1 + 2 * channel.columns));
  kernels.numbers.set(prices, tape);
  writeRows(channel, users, kernels.numbers, tape + users.length);
  return kernels.exports.factorPriced(tape * NUMBER_BYTES, users.length, channel.columns, NEGLIGIBLE_COST);
}

// The way to solver/assembly/kernels/whitening.ts.

/** The address of a matrix that is laid out as in kernels/wide.ts. */
type Wide = number;
type RowKernel = 'solveLower' | 'solveAdjoint' | 'multiplyAdjoint';

interface Kernels extends Record<RowKernel, (factor: Wide, vectors: Wide) => void> {
  newWide(rows: number, columns: number): Wide;
  addressInWide(matrix: Wide, row: number, column: number): number;
  factorPriced(tape: number, users: number, antennas: number, negligibleCost: number): Wide;
  pivotOf(factor: Wide, k: number): number;
}

const kernels = new Instance<Kernels>();

/** In numbers: where a column's real part is in its row, and how much further on its imaginary part. */
const offsetOf = (column: number): number => 2 * column - (column & 1);
const IM = 2;

/** In numbers: where the first row starts, and how far apart the rows are. */
function layoutOf(matrix: Wide): [start: number, stride: number] {
  const [first, second] = [kernels.exports.addressInWide(matrix, 0, 0), kernels.exports.addressInWide(matrix, 1, 0)];
  return [first >>> 3, (second - first) >>> 3];
}
