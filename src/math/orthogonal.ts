import { type ComplexMatrix, copyRow, zeros } from './complex-matrix.js';

/** A vector lies in a span if no more than this share of its length sticks out. */
const DEPENDENT = 1e-12;

function rowNorm({ columns, re, im }: ComplexMatrix, row: number): number {
  let total = 0;
  for (let at = row * columns; at < (row + 1) * columns; at++) total += re[at] * re[at] + im[at] * im[at];
  return Math.sqrt(total);
}

/** aᴴb for a row of each matrix. */
function innerProduct(a: ComplexMatrix, aRow: number, b: ComplexMatrix, bRow: number): { re: number; im: number } {
  let re = 0;
  let im = 0;
  for (let i = aRow * a.columns, j = bRow * a.columns, end = i + a.columns; i < end; i++, j++) {
    re += a.re[i] * b.re[j] + a.im[i] * b.im[j];
    im += a.re[i] * b.im[j] - a.im[i] * b.re[j];
  }
  return { re, im };
}

/** Adds (re + i·im) times a row of `from` to a row of `to`. */
function addRow(re: number, im: number, from: ComplexMatrix, row: number, to: ComplexMatrix, toRow: number): void {
  for (let i = row * to.columns, j = toRow * to.columns, end = i + to.columns; i < end; i++, j++) {
    to.re[j] += re * from.re[i] - im * from.im[i];
    to.im[j] += re * from.im[i] + im * from.re[i];
  }
}

/** An orthonormal basis that grows a vector at a time. */
export class Basis {
  /** The first `size` rows are the basis. */
  readonly vectors: ComplexMatrix;
  size = 0;

  /** For at most `count` vectors. */
  constructor(count: number, dimension: number) {
    this.vectors = zeros(Math.min(count, dimension), dimension);
  }

  /** Grows, if need be, to span a row of `matrix`. */
  include(matrix: ComplexMatrix, row: number): void {
    const { vectors, size } = this;
    if (size === vectors.rows) return;
    copyRow(matrix, row, vectors, size);
    const norm = this.removeFrom(vectors, size);
    if (norm === 0) return;
    for (let at = size * vectors.columns; at < (size + 1) * vectors.columns; at++) {
      vectors.re[at] /= norm;
      vectors.im[at] /= norm;
    }
    this.size++;
  }

  /** Projects a row onto the orthogonal complement, and returns its norm. A row in the span becomes exactly zero. */
  removeFrom(matrix: ComplexMatrix, row: number): number {
    const before = rowNorm(matrix, row);
    // The second pass removes what rounding left of the first.
    for (let pass = 0; pass < 2; pass++) {
      for (let index = 0; index < this.size; index++) {
        const along = innerProduct(this.vectors, index, matrix, row);
        addRow(-along.re, -along.im, this.vectors, index, matrix, row);
      }
    }
    const after = rowNorm(matrix, row);
    if (after > DEPENDENT * before) return after;
    matrix.re.fill(0, row * matrix.columns, (row + 1) * matrix.columns);
    matrix.im.fill(0, row * matrix.columns, (row + 1) * matrix.columns);
    return 0;
  }
}
