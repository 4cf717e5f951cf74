// Complex matrices with long rows. A row is a list of cells, each the real parts of two columns and then their
// imaginary parts, so that SIMD runs along it. A stretch of a row is given by its address and its bytes.
import {
  add,
  allocate,
  both,
  bothAt,
  complex,
  Complex,
  even,
  firsts,
  im,
  mul,
  re,
  seconds,
  sub,
  total,
  Vector,
} from './lanes';
import { ENTRY, Square } from './square';

/** The bytes of a cell, and where its imaginary parts begin. */
export const CELL: usize = 32;
export const IM: usize = 16;

/** The bytes of the cells that hold this many columns. */
export function bytesOf(columns: i32): usize {
  return even(columns) << 4;
}

@final
export class Wide {
  /** The bytes of a row. */
  readonly stride: usize;

  constructor(
    readonly rows: i32,
    readonly columns: i32,
    readonly data: usize = allocate(rows * bytesOf(columns)),
  ) {
    this.stride = bytesOf(columns);
  }

  @inline row(row: i32): usize {
    return this.data + row * this.stride;
  }

  @inline address(row: i32, column: i32): usize {
    return this.row(row) + bytesOf(column & ~1) + ((column & 1) << 3);
  }

  @inline get(row: i32, column: i32): Complex {
    const at = this.address(row, column);
    return complex(load<f64>(at), load<f64>(at, IM));
  }

  @inline set(row: i32, column: i32, value: Complex): void {
    const at = this.address(row, column);
    store<f64>(at, re(value));
    store<f64>(at, im(value), IM);
  }

  /** These rows, sharing their memory. */
  view(from: i32, to: i32): Wide {
    return new Wide(to - from, this.columns, this.row(from));
  }
}

/** aᴴb. */
export function innerProduct(a: usize, b: usize, bytes: usize): Complex {
  let sumRe = both(0);
  let sumIm = both(0);
  for (const end = a + bytes; a < end; a += CELL, b += CELL) {
    const aRe = v128.load(a);
    const aIm = v128.load(a, IM);
    const bRe = v128.load(b);
    const bIm = v128.load(b, IM);
    sumRe = add(sumRe, add(mul(aRe, bRe), mul(aIm, bIm)));
    sumIm = add(sumIm, sub(mul(aRe, bIm), mul(aIm, bRe)));
  }
  return add(firsts(sumRe, sumIm), seconds(sumRe, sumIm));
}

export function squaredNorm(a: usize, bytes: usize): f64 {
  let sum = both(0);
  for (const end = a + bytes; a < end; a += CELL) {
    sum = add(sum, add(mul(v128.load(a), v128.load(a)), mul(v128.load(a, IM), v128.load(a, IM))));
  }
  return total(sum);
}

/** to -= factor · from. */
export function subtractMultiple(factor: Complex, from: usize, to: usize, bytes: usize): void {
  const byRe = firsts(factor, factor);
  const byIm = seconds(factor, factor);
  for (const end = from + bytes; from < end; from += CELL, to += CELL) {
    const fromRe = v128.load(from);
    const fromIm = v128.load(from, IM);
    v128.store(to, sub(v128.load(to), sub(mul(byRe, fromRe), mul(byIm, fromIm))));
    v128.store(to, sub(v128.load(to, IM), add(mul(byRe, fromIm), mul(byIm, fromRe))), IM);
  }
}

/** to = factor · from, where the two may be the same. */
export function scaleStretch(factor: f64, from: usize, to: usize, bytes: usize): void {
  for (const end = from + bytes; from < end; from += CELL, to += CELL) {
    v128.store(to, mul(both(factor), v128.load(from)));
    v128.store(to, mul(both(factor), v128.load(from, IM)), IM);
  }
}

/** to = from, with each column times its own real weight. */
export function weighStretch(weights: usize, from: usize, to: usize, bytes: usize): void {
  for (const end = from + bytes; from < end; from += CELL, to += CELL, weights += 16) {
    v128.store(to, mul(v128.load(weights), v128.load(from)));
    v128.store(to, mul(v128.load(weights), v128.load(from, IM)), IM);
  }
}

// From here on a matrix is a list of columns a_u, and vectors hold whole pairs.

/** out = Σ_u weights[u] · a_u a_uᴴ, over as many columns as there are weights. */
export function sumOuterProducts(a: Wide, weights: Vector, out: Square): void {
  const bytes = bytesOf(weights.length);
  if (a.rows == 2) return sumOuterProductsOfTwo(a, changetype<usize>(weights), bytes, out);
  for (let row = 0; row < a.rows; row++) {
    for (let other = 0; other <= row; other++) {
      let sumRe = both(0);
      let sumIm = both(0);
      let weight = changetype<usize>(weights);
      for (let i = a.row(row), j = a.row(other), end = i + bytes; i < end; i += CELL, j += CELL, weight += 16) {
        const iRe = v128.load(i);
        const iIm = v128.load(i, IM);
        const jRe = v128.load(j);
        const jIm = v128.load(j, IM);
        sumRe = add(sumRe, mul(v128.load(weight), add(mul(iRe, jRe), mul(iIm, jIm))));
        sumIm = add(sumIm, mul(v128.load(weight), sub(mul(iIm, jRe), mul(iRe, jIm))));
      }
      out.setHermitian(row, other, add(firsts(sumRe, sumIm), seconds(sumRe, sumIm)));
    }
  }
}

/** Groups of two are the common case, and one pass fills all of their entries. */
function sumOuterProductsOfTwo(a: Wide, weight: usize, bytes: usize, out: Square): void {
  let top = both(0);
  let cornerRe = both(0);
  let cornerIm = both(0);
  let bottom = both(0);
  for (let j = a.data, i = a.row(1), end = i + bytes; i < end; i += CELL, j += CELL, weight += 16) {
    const iRe = v128.load(i);
    const iIm = v128.load(i, IM);
    const jRe = v128.load(j);
    const jIm = v128.load(j, IM);
    const by = v128.load(weight);
    top = add(top, mul(by, add(mul(jRe, jRe), mul(jIm, jIm))));
    cornerRe = add(cornerRe, mul(by, add(mul(iRe, jRe), mul(iIm, jIm))));
    cornerIm = add(cornerIm, mul(by, sub(mul(iIm, jRe), mul(iRe, jIm))));
    bottom = add(bottom, mul(by, add(mul(iRe, iRe), mul(iIm, iIm))));
  }
  out.set(0, 0, complex(total(top), 0));
  out.setHermitian(1, 0, add(firsts(cornerRe, cornerIm), seconds(cornerRe, cornerIm)));
  out.set(1, 1, complex(total(bottom), 0));
}

/** out[u] = a_uᴴ x a_u for a Hermitian x, over as many columns as `out` holds. */
export function quadraticForms(a: Wide, x: Square, out: Vector): void {
  if (a.rows == 2) return quadraticFormsOfTwo(a, x.data, out);
  const stride = a.stride;
  const height = a.rows * stride;
  const entries = x.data;
  const xStride = x.size * ENTRY;
  let to = changetype<usize>(out);
  for (let top = a.data, end = top + bytesOf(out.length); top < end; top += CELL, to += 16) {
    let sum = both(0);
    for (let i = top, xRow = entries; i < top + height; i += stride, xRow += xStride) {
      let leftRe = both(0);
      let leftIm = both(0);
      let entry = xRow;
      for (let j = top; j < i; j += stride, entry += ENTRY) {
        leftRe = add(leftRe, sub(mul(bothAt(entry), v128.load(j)), mul(bothAt(entry + 8), v128.load(j, IM))));
        leftIm = add(leftIm, add(mul(bothAt(entry), v128.load(j, IM)), mul(bothAt(entry + 8), v128.load(j))));
      }
      // What is left of the diagonal counts twice, for its mirror image.
      leftRe = add(add(leftRe, leftRe), mul(bothAt(entry), v128.load(i)));
      leftIm = add(add(leftIm, leftIm), mul(bothAt(entry), v128.load(i, IM)));
      sum = add(sum, add(mul(leftRe, v128.load(i)), mul(leftIm, v128.load(i, IM))));
    }
    v128.store(to, sum);
  }
}

function quadraticFormsOfTwo(a: Wide, x: usize, out: Vector): void {
  const top = bothAt(x);
  const cornerRe = bothAt(x + 2 * ENTRY);
  const cornerIm = bothAt(x + 2 * ENTRY + 8);
  const bottom = bothAt(x + 3 * ENTRY);
  let to = changetype<usize>(out);
  for (let j = a.data, i = a.row(1), end = i + bytesOf(out.length); i < end; i += CELL, j += CELL, to += 16) {
    const jRe = v128.load(j);
    const jIm = v128.load(j, IM);
    const iRe = v128.load(i);
    const iIm = v128.load(i, IM);
    const leftRe = sub(mul(cornerRe, jRe), mul(cornerIm, jIm));
    const leftIm = add(mul(cornerRe, jIm), mul(cornerIm, jRe));
    const first = add(mul(mul(top, jRe), jRe), mul(mul(top, jIm), jIm));
    const secondRe = mul(add(add(leftRe, leftRe), mul(bottom, iRe)), iRe);
    const secondIm = mul(add(add(leftIm, leftIm), mul(bottom, iIm)), iIm);
    v128.store(to, add(add(both(0), first), add(secondRe, secondIm)));
  }
}

/** out = x a, over as many columns as `out` has. */
export function transformColumns(x: Square, a: Wide, out: Wide): void {
  if (a.rows == 2) return transformColumnsOfTwo(x, a, out);
  const stride = a.stride;
  const height = a.rows * stride;
  for (let row = 0; row < out.rows; row++) {
    const xRow = x.address(row, 0);
    for (let top = a.data, to = out.row(row), end = to + out.stride; to < end; top += CELL, to += CELL) {
      let sumRe = both(0);
      let sumIm = both(0);
      for (let j = top, entry = xRow; j < top + height; j += stride, entry += ENTRY) {
        sumRe = add(sumRe, sub(mul(bothAt(entry), v128.load(j)), mul(bothAt(entry + 8), v128.load(j, IM))));
        sumIm = add(sumIm, add(mul(bothAt(entry), v128.load(j, IM)), mul(bothAt(entry + 8), v128.load(j))));
      }
      v128.store(to, sumRe);
      v128.store(to, sumIm, IM);
    }
  }
}

function transformColumnsOfTwo(x: Square, a: Wide, out: Wide): void {
  for (let row = 0; row < out.rows; row++) {
    const entry = x.address(row, 0);
    const leftRe = bothAt(entry);
    const leftIm = bothAt(entry + 8);
    const rightRe = bothAt(entry + ENTRY);
    const rightIm = bothAt(entry + ENTRY + 8);
    for (
      let j = a.data, i = a.row(1), to = out.row(row), end = to + out.stride;
      to < end;
      i += CELL, j += CELL, to += CELL
    ) {
      const jRe = v128.load(j);
      const jIm = v128.load(j, IM);
      const iRe = v128.load(i);
      const iIm = v128.load(i, IM);
      const firstRe = add(both(0), sub(mul(leftRe, jRe), mul(leftIm, jIm)));
      const firstIm = add(both(0), add(mul(leftRe, jIm), mul(leftIm, jRe)));
      v128.store(to, add(firstRe, sub(mul(rightRe, iRe), mul(rightIm, iIm))));
      v128.store(to, add(firstIm, add(mul(rightRe, iIm), mul(rightIm, iRe))), IM);
    }
  }
}
