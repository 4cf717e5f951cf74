// Kernels for small square complex matrices. None allocates, and `out` is never an input unless it says so.
import type { ComplexMatrix } from './complex-matrix.js';

/** out = a + factor · b, where `out` may be either. */
export function addScaled(a: ComplexMatrix, factor: number, b: ComplexMatrix, out: ComplexMatrix): void {
  for (let at = 0; at < out.re.length; at++) {
    out.re[at] = a.re[at] + factor * b.re[at];
    out.im[at] = a.im[at] + factor * b.im[at];
  }
}

/** out = factor · a, where `out` may be `a`. */
export function scale(factor: number, a: ComplexMatrix, out: ComplexMatrix): void {
  for (let at = 0; at < out.re.length; at++) {
    out.re[at] = factor * a.re[at];
    out.im[at] = factor * a.im[at];
  }
}

/** out = a b. */
export function multiply(a: ComplexMatrix, b: ComplexMatrix, out: ComplexMatrix): void {
  const size = a.rows;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      let re = 0;
      let im = 0;
      for (let i = row * size, j = column, end = i + size; i < end; i++, j += size) {
        re += a.re[i] * b.re[j] - a.im[i] * b.im[j];
        im += a.re[i] * b.im[j] + a.im[i] * b.re[j];
      }
      out.re[row * size + column] = re;
      out.im[row * size + column] = im;
    }
  }
}

/** out = aᴴ. */
export function adjoint(a: ComplexMatrix, out: ComplexMatrix): void {
  const size = a.rows;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      out.re[column * size + row] = a.re[row * size + column];
      out.im[column * size + row] = -a.im[row * size + column];
    }
  }
}

/** Replaces a by (a + aᴴ) / 2. */
export function makeHermitian({ rows: size, re, im }: ComplexMatrix): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const lower = row * size + column;
      const upper = column * size + row;
      re[lower] = re[upper] = (re[lower] + re[upper]) / 2;
      im[lower] = (im[lower] - im[upper]) / 2;
      im[upper] = -im[lower];
    }
  }
}

/** Re Tr(aᴴ b). */
export function traceOfProduct(a: ComplexMatrix, b: ComplexMatrix): number {
  let total = 0;
  for (let at = 0; at < a.re.length; at++) total += a.re[at] * b.re[at] + a.im[at] * b.im[at];
  return total;
}
