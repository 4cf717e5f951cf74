import { forEachStretch, zeroFloats } from './lists.js';

/** A dense complex matrix in row-major order. */
export interface ComplexMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export function zeros(rows: number, columns: number): ComplexMatrix {
  return { rows, columns, re: zeroFloats(rows * columns), im: zeroFloats(rows * columns) };
}

/** Works out a matrix that is cheaper to work out than to keep. */
export interface MatrixSource {
  /** At least these rows are right, until the source is next asked. By default all are. */
  evaluate(rows?: readonly number[]): ComplexMatrix;
  /** Writes |rowᴴw|² at `row · beams.rows + beam`, if it has a shorter way to that. */
  writeGains?(beams: ComplexMatrix, into: Float64Array): void;
}

/** It is kept only once its parts are read. */
export class DeferredMatrix implements ComplexMatrix {
  private kept: ComplexMatrix | null = null;

  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly source: MatrixSource,
  ) {}

  get re(): Float64Array {
    return this.keep().re;
  }

  get im(): Float64Array {
    return this.keep().im;
  }

  glance(rows?: readonly number[]): ComplexMatrix {
    return this.kept ?? this.source.evaluate(rows);
  }

  private keep(): ComplexMatrix {
    if (this.kept) return this.kept;
    const { rows, columns, re, im } = this.source.evaluate();
    return (this.kept = { rows, columns, re: re.slice(), im: im.slice() });
  }
}

/** A matrix of which only these rows will be read, and at once. */
export const glanceAt = (matrix: ComplexMatrix, rows?: readonly number[]): ComplexMatrix =>
  matrix instanceof DeferredMatrix ? matrix.glance(rows) : matrix;

export function selectRows(matrix: ComplexMatrix, rows: readonly number[]): ComplexMatrix {
  const [selected, whole] = [zeros(rows.length, matrix.columns), glanceAt(matrix, rows)];
  rows.forEach((row, index) => copyRow(whole, row, selected, index));
  return selected;
}

/** Lays some rows out for a kernel: all their real parts from `at` on, and then all their imaginary parts. */
export function writeRows(matrix: ComplexMatrix, rows: readonly number[], tape: Float64Array, at: number): void {
  const { columns, re, im } = glanceAt(matrix, rows);
  forEachStretch(rows, (first, count, place) => {
    const [from, to] = [first * columns, (first + count) * columns];
    tape.set(re.subarray(from, to), at + place * columns);
    tape.set(im.subarray(from, to), at + (rows.length + place) * columns);
  });
}

export function copyRow(from: ComplexMatrix, fromRow: number, to: ComplexMatrix, toRow: number): void {
  const { columns, re, im } = from;
  const { re: toRe, im: toIm } = to;
  for (let i = fromRow * columns, j = toRow * columns, end = i + columns; i < end; i++, j++) {
    toRe[j] = re[i];
    toIm[j] = im[i];
  }
}

export function scaleRows(matrix: ComplexMatrix, factorOf: (row: number) => number): ComplexMatrix {
  const { rows, columns } = matrix;
  const scaled = zeros(rows, columns);
  for (let row = 0; row < rows; row++) {
    const factor = factorOf(row);
    for (let at = row * columns; at < (row + 1) * columns; at++) {
      scaled.re[at] = factor * matrix.re[at];
      scaled.im[at] = factor * matrix.im[at];
    }
  }
  return scaled;
}

/** The sum of |entry|². */
export function squaredNorm({ re, im }: ComplexMatrix): number {
  let total = 0;
  for (let at = 0; at < re.length; at++) total += re[at] * re[at] + im[at] * im[at];
  return total;
}

export function squaredRowNorm({ columns, re, im }: ComplexMatrix, row: number): number {
  let total = 0;
  for (let at = row * columns, end = at + columns; at < end; at++) total += re[at] * re[at] + im[at] * im[at];
  return total;
}

/** |aᴴb|² for a row of each matrix. */
export function squaredInnerProduct(a: ComplexMatrix, aRow: number, b: ComplexMatrix, bRow: number): number {
  const { columns, re: aRes, im: aIms } = a;
  const { re: bRes, im: bIms } = b;
  let re = 0;
  let im = 0;
  for (let i = aRow * columns, j = bRow * columns, end = i + columns; i < end; i++, j++) {
    const aRe = aRes[i];
    const aIm = aIms[i];
    const bRe = bRes[j];
    const bIm = bIms[j];
    re += aRe * bRe + aIm * bIm;
    im += aRe * bIm - aIm * bRe;
  }
  return re * re + im * im;
}

/** Writes `squaredInnerProduct` of a row of `a` with every row of `b`, from `at` on. Two rows at once are twice as fast. */
export function writeSquaredInnerProducts(
  a: ComplexMatrix,
  aRow: number,
  b: ComplexMatrix,
  into: Float64Array,
  at: number,
): void {
  const { columns, re: aRes, im: aIms } = a;
  const { rows, re: bRes, im: bIms } = b;
  for (let row = 0; row + 1 < rows; row += 2) {
    let re = 0;
    let im = 0;
    let nextRe = 0;
    let nextIm = 0;
    for (let i = aRow * columns, j = row * columns, k = j + columns, end = k; j < end; i++, j++, k++) {
      const aRe = aRes[i];
      const aIm = aIms[i];
      const bRe = bRes[j];
      const bIm = bIms[j];
      const cRe = bRes[k];
      const cIm = bIms[k];
      re += aRe * bRe + aIm * bIm;
      im += aRe * bIm - aIm * bRe;
      nextRe += aRe * cRe + aIm * cIm;
      nextIm += aRe * cIm - aIm * cRe;
    }
    into[at + row] = re * re + im * im;
    into[at + row + 1] = nextRe * nextRe + nextIm * nextIm;
  }
  if (rows % 2 === 1) into[at + rows - 1] = squaredInnerProduct(a, aRow, b, rows - 1);
}

/** Writes aᴴb for a row of each matrix: its real part at `at`, and its imaginary part next. */
export function writeInnerProduct(
  a: ComplexMatrix,
  aRow: number,
  b: ComplexMatrix,
  bRow: number,
  into: Float64Array,
  at: number,
): void {
  const { columns, re: aRe, im: aIm } = a;
  const { re: bRe, im: bIm } = b;
  let re = 0;
  let im = 0;
  for (let i = aRow * columns, j = bRow * columns, end = i + columns; i < end; i++, j++) {
    re += aRe[i] * bRe[j] + aIm[i] * bIm[j];
    im += aRe[i] * bIm[j] - aIm[i] * bRe[j];
  }
  into[at] = re;
  into[at + 1] = im;
}

/** Adds (re + i·im) times a row of `from` to a row of `to`. */
export function addScaledRow(
  re: number,
  im: number,
  from: ComplexMatrix,
  fromRow: number,
  to: ComplexMatrix,
  toRow: number,
): void {
  const { columns, re: fromRe, im: fromIm } = from;
  const { re: toRe, im: toIm } = to;
  for (let i = fromRow * columns, j = toRow * columns, end = i + columns; i < end; i++, j++) {
    toRe[j] += re * fromRe[i] - im * fromIm[i];
    toIm[j] += re * fromIm[i] + im * fromRe[i];
  }
}

/** A complex matrix as JSON holds it, each part `[row][column]`. */
export interface NestedComplex {
  re: number[][];
  im: number[][];
}

export function fromNestedArrays({ re, im }: NestedComplex): ComplexMatrix {
  const [rows, columns] = [re.length, re[0].length];
  const matrix = zeros(rows, columns);
  for (let row = 0, at = 0; row < rows; row++)
    for (let column = 0; column < columns; column++, at++) {
      matrix.re[at] = re[row][column];
      matrix.im[at] = im[row][column];
    }
  return matrix;
}

export function toNestedArrays({ rows, columns, re, im }: ComplexMatrix): NestedComplex {
  const nest = (flat: Float64Array): number[][] => {
    const nested: number[][] = [];
    for (let row = 0, at = 0; row < rows; row++) {
      const entries: number[] = [];
      for (let column = 0; column < columns; column++) entries.push(flat[at++]);
      nested.push(entries);
    }
    return nested;
  };
  return { re: nest(re), im: nest(im) };
}
