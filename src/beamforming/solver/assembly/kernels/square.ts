// Small square complex matrices: arithmetic, Cholesky factors, and steps that stay positive definite.
// `out` is never an input unless a kernel says so.
import {
  add,
  allocate,
  both,
  bothAt,
  complex,
  Complex,
  conj,
  im,
  mul,
  re,
  scaled,
  squaredSize,
  sub,
  times,
  timesI,
  total,
  Vector,
} from './lanes';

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
  if (a.size == 2) return makeHermitianOfTwo(a.data);
  for (let row = 0; row < a.size; row++) {
    for (let column = 0; column <= row; column++) {
      a.setHermitian(row, column, meanWithMirror(a.address(row, column), a.address(column, row)));
    }
  }
}

function makeHermitianOfTwo(a: usize): void {
  const corner = meanWithMirror(a + 32, a + 16);
  v128.store(a, meanWithMirror(a, a));
  v128.store(a, conj(corner), 16);
  v128.store(a, corner, 32);
  v128.store(a, meanWithMirror(a + 48, a + 48), 48);
}

function meanWithMirror(entry: usize, mirror: usize): Complex {
  return scaled(0.5, add(v128.load(entry), conj(v128.load(mirror))));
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

/** Writes the lower triangular L with L Lᴴ = a, where `out` may be `a`. False if a is not positive definite. */
export function cholesky(a: Square, out: Square): bool {
  const size = a.size;
  if (size == 2) return choleskyOfTwo(a, out);
  for (let column = 0; column < size; column++) {
    const pivotRow = out.address(column, 0);
    const pivotEnd = pivotRow + column * ENTRY;
    let reciprocal: f64 = 0;
    for (let row = column; row < size; row++) {
      let byRe = a.get(row, column);
      let byIm = both(0);
      for (let i = out.address(row, 0), j = pivotRow; j < pivotEnd; i += ENTRY, j += ENTRY) {
        byRe = sub(byRe, mul(bothAt(j), v128.load(i)));
        byIm = add(byIm, mul(bothAt(j + 8), v128.load(i)));
      }
      const rest = add(byRe, timesI(byIm));
      if (row > column) {
        out.set(row, column, scaled(reciprocal, rest));
        out.set(column, row, both(0));
      } else {
        if (!(re(rest) > 0)) return false;
        const root = sqrt(re(rest));
        reciprocal = 1 / root;
        out.set(row, row, complex(root, 0));
      }
    }
  }
  return true;
}

function choleskyOfTwo(a: Square, out: Square): bool {
  const top = re(a.get(0, 0));
  if (!(top > 0)) return false;
  const root = sqrt(top);
  const corner = scaled(1 / root, a.get(1, 0));
  const squares = mul(corner, corner);
  const bottom = re(a.get(1, 1)) - re(squares) - im(squares);
  if (!(bottom > 0)) return false;
  out.set(0, 0, complex(root, 0));
  out.set(0, 1, both(0));
  out.set(1, 0, corner);
  out.set(1, 1, complex(sqrt(bottom), 0));
  return true;
}

/** Replaces a Cholesky factor by its inverse. */
export function invertFactor(factor: Square): void {
  for (let row = 0; row < factor.size; row++) {
    const reciprocal = 1 / re(factor.get(row, row));
    for (let column = 0; column < row; column++) {
      let sum = both(0);
      for (let k = column; k < row; k++) sum = add(sum, times(factor.get(row, k), factor.get(k, column)));
      factor.set(row, column, scaled(-reciprocal, sum));
    }
    factor.set(row, row, complex(reciprocal, 0));
  }
}

const BISECTIONS = 8;
const SHORTEST_STEP = 1e-12;

/** The longest step, up to `limit`, that keeps every entry non-negative. */
export function stepWithinOrthant(from: Vector, direction: Vector, limit: f64): f64 {
  let length = limit;
  for (let at = 0; at < from.length; at++)
    if (from[at] + length * direction[at] < 0) length = -from[at] / direction[at];
  return length;
}

/** Nearly the longest step, up to `limit`, that keeps a matrix positive definite. */
export function stepWithinCone(from: Square, direction: Square, limit: f64, scratch: Square): f64 {
  if (from.size == 1 || from.size == 2) {
    const least = leastRelativeEigenvalue(from, direction);
    return least * limit >= -1 ? limit : least < 0 ? -1 / least : 0;
  }
  let inside = limit;
  while (!isInside(from, direction, inside, scratch)) {
    inside /= 2;
    if (!(inside > SHORTEST_STEP)) return 0;
  }
  if (inside == limit) return limit;
  for (let count = 0, stride = inside / 2; count < BISECTIONS; count++, stride /= 2) {
    if (isInside(from, direction, inside + stride, scratch)) inside += stride;
  }
  return inside;
}

/** The least eigenvalue of L⁻¹ d L⁻ᴴ, where L Lᴴ = a has one or two rows. */
function leastRelativeEigenvalue(a: Square, d: Square): f64 {
  const overFirst = 1 / re(a.get(0, 0));
  const top = re(d.get(0, 0)) * overFirst;
  if (a.size == 1) return top;
  const multiple = scaled(overFirst, a.get(1, 0));
  const overSecond = 1 / (re(a.get(1, 1)) - total(mul(multiple, a.get(1, 0))));
  const corner = sub(d.get(1, 0), scaled(top, a.get(1, 0)));
  const bottom = (re(d.get(1, 1)) - total(mul(multiple, d.get(1, 0))) - total(mul(multiple, corner))) * overSecond;
  const half = (top - bottom) / 2;
  return (top + bottom) / 2 - sqrt(half * half + squaredSize(corner) * overFirst * overSecond);
}

function isInside(from: Square, direction: Square, length: f64, scratch: Square): bool {
  combine(1, from, length, direction, scratch);
  return cholesky(scratch, scratch);
}
