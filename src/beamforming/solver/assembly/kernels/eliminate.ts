import { re, scaled, Vector } from './lanes';
import { bytesOf, innerProduct, scaleStretch, subtractMultiple, weighStretch, Wide } from './wide';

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
    weighStretch(changetype<usize>(weights) + skipped / 2, pivot, weighted, bytes);
    const reciprocal = 1 / re(innerProduct(weighted, pivot, bytes));
    for (let other = pivot - stride, left = row; left > 0; other -= stride, left--) {
      subtractMultiple(scaled(reciprocal, innerProduct(weighted, other, bytes)), pivot, other, bytes);
    }
    scaleStretch(sqrt(reciprocal), pivot, pivot, bytes);
  }
}
