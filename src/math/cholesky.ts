import type { ComplexMatrix } from './complex-matrix.js';

/** Writes the lower triangular L with L Lᴴ = a, where `out` may be `a`. False if a is not positive definite. */
export function cholesky(a: ComplexMatrix, out: ComplexMatrix): boolean {
  const { rows: size, re, im } = out;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const at = row * size + column;
      let restRe = a.re[at];
      let restIm = a.im[at];
      for (let i = row * size, j = column * size; i < at; i++, j++) {
        restRe -= re[i] * re[j] + im[i] * im[j];
        restIm -= im[i] * re[j] - re[i] * im[j];
      }
      if (column < row) {
        re[at] = restRe / re[column * size + column];
        im[at] = restIm / re[column * size + column];
      } else {
        if (!(restRe > 0)) return false;
        re[at] = Math.sqrt(restRe);
        im[at] = 0;
      }
    }
    for (let at = row * size + row + 1; at < (row + 1) * size; at++) re[at] = im[at] = 0;
  }
  return true;
}

/** Replaces a Cholesky factor by its inverse. */
export function invertFactor({ rows: size, re, im }: ComplexMatrix): void {
  for (let row = 0; row < size; row++) {
    const diagonal = row * size + row;
    const reciprocal = 1 / re[diagonal];
    for (let column = 0; column < row; column++) {
      let sumRe = 0;
      let sumIm = 0;
      for (let i = row * size + column, j = column * size + column; i < diagonal; i++, j += size) {
        sumRe += re[i] * re[j] - im[i] * im[j];
        sumIm += re[i] * im[j] + im[i] * re[j];
      }
      re[row * size + column] = -sumRe * reciprocal;
      im[row * size + column] = -sumIm * reciprocal;
    }
    re[diagonal] = reciprocal;
  }
}

const LOST_PIVOT = 1e-15;

/**
 * Replaces the lower triangle of a real positive semidefinite matrix by its Cholesky factor. A pivot lost to
 * rounding becomes infinite, so that `solveFactored` leaves that unknown at zero.
 */
export function factorSymmetric(matrix: Float64Array, size: number): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const at = row * size + column;
      let rest = matrix[at];
      for (let i = row * size, j = column * size; i < at; i++, j++) rest -= matrix[i] * matrix[j];
      if (column < row) matrix[at] = rest / matrix[column * size + column];
      else matrix[at] = rest > LOST_PIVOT * matrix[at] ? Math.sqrt(rest) : Infinity;
    }
  }
}

/** Replaces x by (L Lᵀ)⁻¹ x. */
export function solveFactored(factor: Float64Array, x: Float64Array): void {
  const size = x.length;
  for (let row = 0; row < size; row++) {
    let rest = x[row];
    for (let column = 0; column < row; column++) rest -= factor[row * size + column] * x[column];
    x[row] = rest / factor[row * size + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    const solved = (x[row] /= factor[row * size + row]);
    for (let column = 0; column < row; column++) x[column] -= factor[row * size + column] * solved;
  }
}
