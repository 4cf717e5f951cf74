import { add, both, firsts, mul, scaled, seconds, sub } from './lanes';
import { CELL, IM, innerProduct, subtractMultiple } from './wide';

/** x -= factor · (weightedᴴx) · pivot, for `count` stretches x of at least one cell, a `stride` apart. */
export function projectRows(
  factor: f64,
  weighted: usize,
  pivot: usize,
  bytes: usize,
  x: usize,
  stride: isize,
  count: i32,
): void {
  for (; count > 1; count -= 2, x += 2 * stride) projectTwoRows(factor, weighted, pivot, x, x + stride, bytes);
  if (count == 1) subtractMultiple(scaled(factor, innerProduct(weighted, x, bytes)), pivot, x, bytes);
}

/** Two rows at a time share the loads of the pivot. */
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
  const alongA = scaled(factor, add(firsts(aRe, aIm), seconds(aRe, aIm)));
  const alongB = scaled(factor, add(firsts(bRe, bIm), seconds(bRe, bIm)));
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
