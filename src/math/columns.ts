// Kernels for a wide complex matrix, seen as a list of columns a_u. None allocates.
import type { ComplexMatrix } from './complex-matrix.js';

/** out = Σ_u weights[u] · a_u a_uᴴ, over as many columns as there are weights. */
export function sumOuterProducts(a: ComplexMatrix, weights: Float64Array, out: ComplexMatrix): void {
  const { rows, columns, re, im } = a;
  for (let row = 0; row < rows; row++) {
    for (let other = 0; other <= row; other++) {
      let sumRe = 0;
      let sumIm = 0;
      for (let u = 0, i = row * columns, j = other * columns; u < weights.length; u++, i++, j++) {
        sumRe += weights[u] * (re[i] * re[j] + im[i] * im[j]);
        sumIm += weights[u] * (im[i] * re[j] - re[i] * im[j]);
      }
      out.re[row * rows + other] = out.re[other * rows + row] = sumRe;
      out.im[row * rows + other] = sumIm;
      out.im[other * rows + row] = -sumIm;
    }
  }
}

/** out[u] = a_uᴴ x a_u for a Hermitian x, over as many columns as `out` holds. */
export function quadraticForms(a: ComplexMatrix, x: ComplexMatrix, out: Float64Array): void {
  const { rows, columns, re, im } = a;
  for (let u = 0; u < out.length; u++) out[u] = 0;
  for (let row = 0; row < rows; row++) {
    for (let other = 0; other <= row; other++) {
      const copies = other < row ? 2 : 1;
      const xRe = copies * x.re[row * rows + other];
      const xIm = copies * x.im[row * rows + other];
      for (let u = 0, i = row * columns, j = other * columns; u < out.length; u++, i++, j++) {
        out[u] += xRe * (re[i] * re[j] + im[i] * im[j]) + xIm * (im[i] * re[j] - re[i] * im[j]);
      }
    }
  }
}

/** Row u of `out` begins with x a_u. */
export function transformColumns(x: ComplexMatrix, a: ComplexMatrix, out: ComplexMatrix): void {
  const { rows, columns, re, im } = a;
  for (let u = 0; u < out.rows; u++) {
    for (let row = 0; row < rows; row++) {
      let sumRe = 0;
      let sumIm = 0;
      for (let i = row * rows, j = u, end = i + rows; i < end; i++, j += columns) {
        sumRe += x.re[i] * re[j] - x.im[i] * im[j];
        sumIm += x.re[i] * im[j] + x.im[i] * re[j];
      }
      out.re[u * out.columns + row] = sumRe;
      out.im[u * out.columns + row] = sumIm;
    }
  }
}

/** Adds Re[(a_uᴴ a_v) · conj(b_uᴴ b_v)] to entry (u, v) of a lower triangle, where a_u and b_u are rows. */
export function addGramProduct(a: ComplexMatrix, b: ComplexMatrix, out: Float64Array): void {
  const { rows, columns: aWidth, re: aRe, im: aIm } = a;
  const { columns: bWidth, re: bRe, im: bIm } = b;
  for (let u = 0; u < rows; u++) {
    for (let v = 0; v <= u; v++) {
      let firstRe = 0;
      let firstIm = 0;
      for (let i = u * aWidth, j = v * aWidth, end = i + aWidth; i < end; i++, j++) {
        firstRe += aRe[i] * aRe[j] + aIm[i] * aIm[j];
        firstIm += aRe[i] * aIm[j] - aIm[i] * aRe[j];
      }
      let secondRe = 0;
      let secondIm = 0;
      for (let i = u * bWidth, j = v * bWidth, end = i + bWidth; i < end; i++, j++) {
        secondRe += bRe[i] * bRe[j] + bIm[i] * bIm[j];
        secondIm += bRe[i] * bIm[j] - bIm[i] * bRe[j];
      }
      out[u * rows + v] += firstRe * secondRe + firstIm * secondIm;
    }
  }
}

/**
 * Modified Gram-Schmidt in place, under the inner product Σ_u weights[u] · x_u conj(y_u): the first `count` rows
 * become orthonormal, and the others orthogonal to them. Row r must end with `rows - 1 - r` zeros, which are skipped.
 */
export function eliminateRows(a: ComplexMatrix, weights: Float64Array, count: number): void {
  const { rows, columns, re, im } = a;
  for (let pivot = 0; pivot < count; pivot++) {
    const start = pivot * columns;
    const length = columns - (rows - 1 - pivot);
    let squared = 0;
    for (let u = 0, j = start; u < length; u++, j++) squared += weights[u] * (re[j] * re[j] + im[j] * im[j]);
    const reciprocal = 1 / Math.sqrt(squared);
    for (let j = start; j < start + length; j++) {
      re[j] *= reciprocal;
      im[j] *= reciprocal;
    }
    for (let row = pivot + 1; row < rows; row++) {
      let alongRe = 0;
      let alongIm = 0;
      for (let u = 0, i = row * columns, j = start; u < length; u++, i++, j++) {
        alongRe += weights[u] * (re[i] * re[j] + im[i] * im[j]);
        alongIm += weights[u] * (im[i] * re[j] - re[i] * im[j]);
      }
      for (let i = row * columns, j = start; j < start + length; i++, j++) {
        const pivotRe = re[j];
        const pivotIm = im[j];
        re[i] -= alongRe * pivotRe - alongIm * pivotIm;
        im[i] -= alongRe * pivotIm + alongIm * pivotRe;
      }
    }
  }
}
