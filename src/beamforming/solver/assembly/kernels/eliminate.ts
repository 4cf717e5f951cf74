import { add, both, Complex, firsts, mul, scaled, seconds, sub, total, Vector } from './lanes';
import { bytesOf, CELL, IM, innerProduct, scaleStretch, subtractMultiple, Wide } from './wide';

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
    let other = pivot - stride;
    // Two rows at a time share the loads of the pivot. The next pivot goes first, so that it is ready in time.
    for (let left = row; left > 1; left -= 2, other -= 2 * stride) {
      projectTwoRows(reciprocal, weighted, pivot, other, other - stride, bytes);
    }
    if (row & 1) subtractMultiple(scaled(reciprocal, innerProduct(weighted, other, bytes)), pivot, other, bytes);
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

/** x -= factor · (weightedᴴx) · pivot, for the rows a and b. */
function projectTwoRows(factor: f64, weighted: usize, pivot: usize, a: usize, b: usize, bytes: usize): void {
  let aRe = both(0);
  let aIm = both(0);
  let bRe = both(0);
  let bIm = both(0);
  let at: usize = 0;
  do {
    const byRe = v128.load(weighted + at);
    const byIm = v128.load(weighted + at, IM);
    aRe = add(aRe, add(mul(byRe, v128.load(a + at)), mul(byIm, v128.load(a + at, IM))));
    aIm = add(aIm, sub(mul(byRe, v128.load(a + at, IM)), mul(byIm, v128.load(a + at))));
    bRe = add(bRe, add(mul(byRe, v128.load(b + at)), mul(byIm, v128.load(b + at, IM))));
    bIm = add(bIm, sub(mul(byRe, v128.load(b + at, IM)), mul(byIm, v128.load(b + at))));
  } while ((at += CELL) < bytes);
  const alongA: Complex = scaled(factor, add(firsts(aRe, aIm), seconds(aRe, aIm)));
  const alongB: Complex = scaled(factor, add(firsts(bRe, bIm), seconds(bRe, bIm)));
  aRe = firsts(alongA, alongA);
  aIm = seconds(alongA, alongA);
  bRe = firsts(alongB, alongB);
  bIm = seconds(alongB, alongB);
  at = 0;
  do {
    const pivotRe = v128.load(pivot + at);
    const pivotIm = v128.load(pivot + at, IM);
    v128.store(a + at, sub(v128.load(a + at), sub(mul(aRe, pivotRe), mul(aIm, pivotIm))));
    v128.store(a + at, sub(v128.load(a + at, IM), add(mul(aRe, pivotIm), mul(aIm, pivotRe))), IM);
    v128.store(b + at, sub(v128.load(b + at), sub(mul(bRe, pivotRe), mul(bIm, pivotIm))));
    v128.store(b + at, sub(v128.load(b + at, IM), add(mul(bRe, pivotIm), mul(bIm, pivotRe))), IM);
  } while ((at += CELL) < bytes);
}
