// Small square complex matrices. `out` is never an input unless a kernel says so.
import { add, allocate, both, bothAt, Complex, complex, conj, mul, re, scaled, timesI, total } from './lanes';

/** The bytes of an entry. */
export const ENTRY: usize = 16;

@final
export class Square {
  readonly data: usize;
  readonly bytes: usize;

  constructor(readonly size: i32) {
    const bytes = size * size * ENTRY;
    this.data = allocate(bytes);
    this.bytes = bytes;
  }

  @inline address(row: i32, column: i32): usize {
    return this.data + (row * this.size + column) * ENTRY;
  }

  @inline get(row: i32, column: i32): Complex {
    return v128.load(this.address(row, column));
  }

  @inline set(row: i32, column: i32, value: Complex): void {
    v128.store(this.address(row, column), value);
  }

  /** Sets an entry and its mirror image. */
  @inline setHermitian(row: i32, column: i32, value: Complex): void {
    this.set(column, row, conj(value));
    this.set(row, column, value);
  }
}

/** out = α a + β b, where `out` may be either. */
export function combine(alpha: f64, a: Square, beta: f64, b: Square, out: Square): void {
  const first = a.data;
  const second = b.data;
  const to = out.data;
  for (let at: usize = 0, end = out.bytes; at < end; at += ENTRY) {
    v128.store(to + at, add(scaled(alpha, v128.load(first + at)), scaled(beta, v128.load(second + at))));
  }
}

/** out = factor · a, where `out` may be `a`. */
export function scale(factor: f64, a: Square, out: Square): void {
  for (let at: usize = 0; at < out.bytes; at += ENTRY)
    v128.store(out.data + at, scaled(factor, v128.load(a.data + at)));
}

/** out = a b. */
export function multiply(a: Square, b: Square, out: Square): void {
  if (a.size == 2) return multiplyTwoByTwo(a.data, b.data, out.data);
  const stride = a.size * ENTRY;
  const columns = b.data;
  let to = out.data;
  for (let row = a.data, end = row + a.bytes; row < end; row += stride) {
    for (let column = columns; column < columns + stride; column += ENTRY, to += ENTRY) {
      let byRe = both(0);
      let byIm = both(0);
      for (let i = row, j = column; i < row + stride; i += ENTRY, j += stride) {
        byRe = add(byRe, mul(bothAt(i), v128.load(j)));
        byIm = add(byIm, mul(bothAt(i + 8), v128.load(j)));
      }
      v128.store(to, add(byRe, timesI(byIm)));
    }
  }
}

/** Groups of two are the common case, and loops would cost more than their arithmetic. */
function multiplyTwoByTwo(a: usize, b: usize, out: usize): void {
  const topLeft = v128.load(b);
  const topRight = v128.load(b, 16);
  const bottomLeft = v128.load(b, 32);
  const bottomRight = v128.load(b, 48);
  v128.store(out, rowTimesColumn(a, topLeft, bottomLeft));
  v128.store(out, rowTimesColumn(a, topRight, bottomRight), 16);
  v128.store(out, rowTimesColumn(a + 32, topLeft, bottomLeft), 32);
  v128.store(out, rowTimesColumn(a + 32, topRight, bottomRight), 48);
}

function rowTimesColumn(row: usize, top: Complex, bottom: Complex): Complex {
  const byRe = add(mul(bothAt(row), top), mul(bothAt(row + 16), bottom));
  return add(byRe, timesI(add(mul(bothAt(row + 8), top), mul(bothAt(row + 24), bottom))));
}

/** out = aᴴ. */
export function adjoint(a: Square, out: Square): void {
  for (let row = 0; row < a.size; row++) {
    for (let column = 0; column < a.size; column++) out.set(column, row, conj(a.get(row, column)));
  }
}

/** Replaces a by (a + aᴴ) / 2. */
export function makeHermitian(a: Square): void {
  for (let row = 0; row < a.size; row++) {
    for (let column = 0; column <= row; column++) {
      a.setHermitian(row, column, scaled(0.5, add(a.get(row, column), conj(a.get(column, row)))));
    }
  }
}

export function addToDiagonal(value: f64, a: Square): void {
  for (let k = 0; k < a.size; k++) a.set(k, k, add(a.get(k, k), complex(value, 0)));
}

/** Re Tr a. */
export function trace(a: Square): f64 {
  let sum: f64 = 0;
  for (let k = 0; k < a.size; k++) sum += re(a.get(k, k));
  return sum;
}

/** Re Tr(aᴴ b). */
export function traceOfProduct(a: Square, b: Square): f64 {
  let sum = both(0);
  for (let at: usize = 0; at < a.bytes; at += ENTRY)
    sum = add(sum, mul(v128.load(a.data + at), v128.load(b.data + at)));
  return total(sum);
}
