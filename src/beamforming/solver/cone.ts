import { cholesky } from '../../math/cholesky.js';
import type { ComplexMatrix } from '../../math/complex-matrix.js';
import { addScaled } from '../../math/square.js';

const BISECTIONS = 8;
const SHORTEST_STEP = 1e-12;

/** The longest step, up to `limit`, that keeps every entry non-negative. */
export function stepWithinOrthant(from: Float64Array, direction: Float64Array, limit: number): number {
  let length = limit;
  for (let at = 0; at < from.length; at++) if (direction[at] < 0) length = Math.min(length, -from[at] / direction[at]);
  return length;
}

/** Nearly the longest step, up to `limit`, that keeps a matrix positive definite. */
export function stepWithinCone(
  from: ComplexMatrix,
  direction: ComplexMatrix,
  limit: number,
  scratch: ComplexMatrix,
): number {
  let inside = limit;
  while (!isInside(from, direction, inside, scratch)) {
    inside /= 2;
    if (!(inside > SHORTEST_STEP)) return 0;
  }
  if (inside === limit) return limit;
  for (let count = 0, stride = inside / 2; count < BISECTIONS; count++, stride /= 2) {
    if (isInside(from, direction, inside + stride, scratch)) inside += stride;
  }
  return inside;
}

function isInside(from: ComplexMatrix, direction: ComplexMatrix, length: number, scratch: ComplexMatrix): boolean {
  addScaled(from, length, direction, scratch);
  return cholesky(scratch, scratch);
}
