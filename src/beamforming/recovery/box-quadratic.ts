import { factorSymmetric, solveFactored } from '../../math/cholesky.js';
import { range } from '../../math/lists.js';

/** The quadratic slopeᵀd - dᵀ·curvature·d / 2 in the step d. */
export interface Quadratic {
  readonly slope: Float64Array;
  /** Positive definite, in row-major order. */
  readonly curvature: Float64Array;
}

const MAX_PASSES_PER_VARIABLE = 4;

/** Maximises a quadratic about `start` within 0 ≤ x ≤ caps, by an active-set method whose every pass is an ascent. */
export function maximiseInBox({ slope, curvature }: Quadratic, start: Float64Array, caps: Float64Array): Float64Array {
  const size = start.length;
  const point = start.slice();
  const gradient = slope.slice();
  const variables = range(size);
  const isBlocked = (i: number): boolean => (gradient[i] > 0 ? point[i] >= caps[i] : point[i] <= 0);
  let free = variables.filter((i) => !isBlocked(i));

  for (let pass = 0; pass < MAX_PASSES_PER_VARIABLE * size; pass++) {
    const step = newtonStep(curvature, gradient, free);
    let length = 1;
    let blocking = -1;
    for (let k = 0; k < free.length; k++) {
      const room = Math.abs((step[k] > 0 ? caps[free[k]] - point[free[k]] : point[free[k]]) / step[k]);
      if (room < length) [length, blocking] = [room, k];
    }
    for (let k = 0; k < free.length; k++) {
      const i = free[k];
      const move = length * step[k];
      point[i] = Math.min(caps[i], Math.max(0, point[i] + move));
      for (let j = 0; j < size; j++) gradient[j] -= move * curvature[i * size + j];
    }
    if (blocking >= 0) {
      point[free[blocking]] = step[blocking] > 0 ? caps[free[blocking]] : 0;
      free = free.toSpliced(blocking, 1);
      continue;
    }
    const released = variables.find((i) => !isBlocked(i) && !free.includes(i));
    if (released === undefined) break;
    free.push(released);
  }
  return point;
}

/** Solves curvature · step = gradient on the free variables. */
function newtonStep(curvature: Float64Array, gradient: Float64Array, free: readonly number[]): Float64Array {
  const count = free.length;
  const factor = new Float64Array(count * count);
  const step = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    step[i] = gradient[free[i]];
    for (let j = 0; j <= i; j++) factor[i * count + j] = curvature[free[i] * gradient.length + free[j]];
  }
  factorSymmetric(factor, count);
  solveFactored(factor, step);
  return step;
}
