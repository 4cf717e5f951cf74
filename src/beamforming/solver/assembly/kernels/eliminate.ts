import { add, both, mul, total, Vector } from './lanes';
import { projectRows } from './project';
import { bytesOf, CELL, IM, scaleStretch, Wide } from './wide';

/**
 * Modified Gram-Schmidt in place, from the last row up, under the inner product Σ_u weights[u] · x_u conj(y_u). The rows
 * from `kept` on become orthonormal, and the others orthogonal to them. Such a row r must begin and end with r zeros,
 * which are skipped. `scratch` has one row.
 */
export function eliminateRows(a: Wide, weights: Vector, kept: i32, scratch: Wide): void {
  const stride = a.stride;
  const weighted = scratch.data;
  for (let row = a.rows - 1; row >= kept; row--) {
    const skipped = bytesOf(row & ~1);
    const bytes = bytesOf(a.columns - row) - skipped;
    const pivot = a.row(row) + skipped;
    const reciprocal = 1 / weigh(changetype<usize>(weights) + skipped / 2, pivot, weighted, bytes);
    // The next pivot goes first, so that it is ready in time.
    projectRows(reciprocal, weighted, pivot, bytes, pivot - stride, -stride, row);
    scaleStretch(sqrt(reciprocal), pivot, pivot, bytes);
  }
}

/** Writes each column times its weight, and returns the weighted squared norm. */
function weigh(weights: usize, from: usize, to: usize, bytes: usize): f64 {
  let sum = both(0);
  for (const end = from + bytes; from < end; from += CELL, to += CELL, weights += 16) {
    const fromRe = v128.load(from);
    const fromIm = v128.load(from, IM);
    const toRe = mul(v128.load(weights), fromRe);
    const toIm = mul(v128.load(weights), fromIm);
    v128.store(to, toRe);
    v128.store(to, toIm, IM);
    sum = add(sum, add(mul(toRe, fromRe), mul(toIm, fromIm)));
  }
  return total(sum);
}
