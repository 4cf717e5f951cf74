// Kernels for a wide matrix seen as a list of columns a_u. Vectors hold whole pairs.
import { add, both, bothAt, firsts, mul, seconds, sub, Vector } from './lanes';
import { ENTRY, Square } from './square';
import { bytesOf, CELL, IM, Wide } from './wide';

/** out = Σ_u weights[u] · a_u a_uᴴ, over as many columns as there are weights. */
export function sumOuterProducts(a: Wide, weights: Vector, out: Square): void {
  const bytes = bytesOf(weights.length);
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

/** out[u] = a_uᴴ x a_u for a Hermitian x, over as many columns as `out` holds. */
export function quadraticForms(a: Wide, x: Square, out: Vector): void {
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

/** out = x a, over as many columns as `out` has. */
export function transformColumns(x: Square, a: Wide, out: Wide): void {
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
