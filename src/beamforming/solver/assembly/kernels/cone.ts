import { cholesky } from './cholesky';
import { mul, re, scaled, squaredSize, sub, total, Vector } from './lanes';
import { combine, Square } from './square';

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
