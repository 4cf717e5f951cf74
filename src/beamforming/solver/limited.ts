// The relaxation under power limits, by a quasi-Newton ascent of its concave dual function
//
//     d(ν) = min Σ_b (1 + ν_b) P_b - Σ_b ν_b L_b,   whose slope in ν_b is P_b - L_b.
//
// The dual ν_b ≥ 0 of the limit L_b makes the power P_b count 1 + ν_b times, which only scales that station's channels.
// So each step is one plain solve, and d(ν) is the bound. `infeasible` needs a proof: weights at which the least
// weighted power exceeds the weighted limits. A search that stalls is a numerical failure.
import { range, sum } from '../../math/lists.js';
import { groupPowersOf, LIMIT_ROUNDING, rescaled, totalsOf, weighted } from '../power-limit.js';
import type { Infeasible, Optimum, Problem, Solution } from '../problem.js';
import { maximiseInBox } from '../recovery/convex-steps.js';
import { covarianceOf } from './blend.js';
import { Relaxation } from './relaxation.js';

const MAX_SOLVES = 300;
const MAX_CUTS = 25;
/** The share of its limit by which a power may be off. If the solver's noise forbids that, `LIMIT_ROUNDING` will do. */
const TOLERANCE = 1e-6;
/** Above the relative error of an optimum. */
const RESOLUTION = 1e-7;
/** A first guess at the share by which a power falls, per share that its weight rises. */
const ELASTICITY = 0.2;
const MOST_GROWTH = 10;
/** In a proof, a transmitter with no limit may use this many times what the whole network needs without limits. */
const BOUNDLESS = 1e6;

/** The weighted problem's optimum at one ν. */
interface Point {
  weights: number[];
  optimum: Optimum;
  /** P - L, and 0 where there is no limit. */
  slopes: number[];
  valueW: number;
  /** What a blend's covariances cost above the optimum at these weights. */
  lossW: number;
}

/** Where no limit binds, this is the very solution of the problem without them. */
export function relaxWithin(problem: Problem, bounds: ArrayLike<number>, limitsW: readonly number[]): Solution {
  const free = new Relaxation(problem).solve(bounds);
  if (free.status !== 'optimal' || limitsW.every((limitW) => limitW === Infinity)) return free;
  return new Ascent(problem, bounds, limitsW, free).solve();
}

/** The proof that a weighted optimum gives, if it exceeds the equally weighted limits. */
export function overLimit({ duals, powerW, iterations }: Optimum, powerWeights: readonly number[]): Infeasible {
  const certificate = duals.map((dual) => dual / powerW);
  return { status: 'infeasible', certificate, powerWeights: powerWeights.map((weight) => weight / powerW), iterations };
}

class Ascent {
  private readonly size: number;
  private solves = 0;
  private proof: Infeasible | null = null;

  constructor(
    private readonly problem: Problem,
    private readonly bounds: ArrayLike<number>,
    private readonly limitsW: readonly number[],
    private readonly free: Optimum,
  ) {
    this.size = limitsW.length;
  }

  solve(): Solution {
    const { free, limitsW, size, problem } = this;
    let point = this.pointAt(
      limitsW.map(() => 1),
      free,
    );
    if (this.errorOf(point) <= TOLERANCE) return free;
    const curvature = new Float64Array(size * size);
    point.slopes.forEach((slope, at) => {
      curvature[at * size + at] = ELASTICITY * (limitsW[at] < Infinity ? Math.max(slope + limitsW[at], 0) || 1 : 1);
    });
    let best = point;
    while (!this.proof && this.errorOf(best) > TOLERANCE && this.solves < MAX_SOLVES) {
      const next = this.search(point, this.aim(point, curvature));
      if (!next) break;
      learn(curvature, point, next);
      point = next;
      if (this.errorOf(point) < this.errorOf(best)) best = point;
    }
    if (this.proof) return this.proof;
    const { weights, optimum, valueW } = best;
    if (this.errorOf(best) <= LIMIT_ROUNDING) {
      const inWatts = rescaled(optimum, (group) => 1 / weights[problem.transmitterOfGroup[group]]);
      return { ...inWatts, powerW: valueW, powerWeights: weights };
    }
    const reason = `the search for the power limits' duals stalled at a relative error of ${this.errorOf(best).toExponential(1)}`;
    return { status: 'numerical-failure', reason, iterations: optimum.iterations };
  }

  /** How far a power is over its limit, or the duality gap that those under theirs leave. */
  private errorOf({ weights, slopes, valueW, lossW }: Point): number {
    const gapW = lossW + sum(slopes.map((slope, at) => (weights[at] - 1) * Math.max(-slope, 0)));
    return Math.max(gapW / Math.abs(valueW), ...slopes.map((slope, at) => slope / this.limitsW[at]));
  }

  /** The weights at which the quadratic model is highest. */
  private aim({ weights, slopes }: Point, curvature: Float64Array): number[] {
    const point = weights.map((weight) => weight - 1);
    const caps = weights.map((weight, at) => (this.limitsW[at] < Infinity ? MOST_GROWTH * weight : 0));
    return Array.from(maximiseInBox({ point, caps, slope: slopes, curvature }), (dual) => 1 + Math.max(dual, 0));
  }

  /** Goes towards `aim`, but not far past the top. It goes by slopes, since near the top the values are all noise. */
  private search(from: Point, aim: readonly number[]): Point | null {
    const step = aim.map((weight, at) => weight - from.weights[at]);
    const firstRise = dot(from.slopes, step);
    for (let cuts = 0, length = 1; cuts < MAX_CUTS && firstRise > 0 && !this.proof; cuts++) {
      const weights = from.weights.map((weight, at) => Math.max(weight + length * step[at], 1));
      const solution = new Relaxation(weighted(this.problem, weights)).solve(this.bounds);
      this.solves++;
      const point = solution.status === 'optimal' ? this.pointAt(weights, solution) : null;
      const rise = point ? dot(point.slopes, step) : -firstRise;
      if (point && rise >= -0.8 * firstRise && point.valueW >= from.valueW - RESOLUTION * point.optimum.powerW)
        return point;
      const blend = point && rise < 0 && this.blend(from, point, firstRise / (firstRise - rise));
      if (blend) return blend;
      length *= Math.min(Math.max(firstRise / (firstRise - rise), 0.2), 0.7);
    }
    return null;
  }

  /** At a kink the slopes jump, and only a blend of the optima on its two sides meets the limits. Null if `to` is too far off. */
  private blend(from: Point, to: Point, share: number): Point | null {
    const back = from.weights.map((weight, at) => weight - to.weights[at]);
    const lossW = (1 - share) * from.lossW + share * (to.valueW + dot(to.slopes, back) - from.valueW);
    if (lossW > RESOLUTION * from.valueW) return null;
    const ratios = this.problem.transmitterOfGroup.map((at) => from.weights[at] / to.weights[at]);
    const [near, far] = [
      rescaled(from.optimum, () => 1 - share),
      rescaled(to.optimum, (group) => share * ratios[group]),
    ];
    const covariances = near.covariances.map((covariance, group) => covarianceOf([covariance, far.covariances[group]]));
    const slopes = from.slopes.map((slope, at) => (1 - share) * slope + share * to.slopes[at]);
    return { ...from, optimum: { ...from.optimum, covariances }, slopes, lossW };
  }

  private pointAt(weights: number[], optimum: Optimum): Point {
    const { limitsW, problem, free, size } = this;
    const totalsW = totalsOf(groupPowersOf(optimum), problem.transmitterOfGroup, size);
    const allowedW = limitsW.map((limitW) => (limitW < Infinity ? limitW : BOUNDLESS * free.powerW));
    // Every solution costs at least the optimum, and one within the limits would cost less.
    if (optimum.powerW > (1 + RESOLUTION) * dot(weights, allowedW)) this.proof = overLimit(optimum, weights);
    return {
      weights,
      optimum,
      slopes: limitsW.map((limitW, at) => (limitW < Infinity ? totalsW[at] / weights[at] - limitW : 0)),
      lossW: 0,
      valueW: optimum.powerW - sum(weights.map((weight, at) => (weight - 1) * allowedW[at])),
    };
  }
}

const dot = (a: readonly number[], b: readonly number[]): number => sum(a.map((value, at) => value * b[at]));

/** The BFGS update, with Powell's damping, which keeps the curvature definite where the function is flat. */
function learn(curvature: Float64Array, from: Point, to: Point): void {
  const indices = range(from.weights.length);
  const step = indices.map((at) => to.weights[at] - from.weights[at]);
  const expected = indices.map((row) => sum(indices.map((at) => curvature[row * indices.length + at] * step[at])));
  const seen = indices.map((at) => from.slopes[at] - to.slopes[at]);
  const [expectedBend, seenBend] = [dot(step, expected), dot(step, seen)];
  if (!(expectedBend > 0)) return;
  const trust = seenBend >= 0.2 * expectedBend ? 1 : (0.8 * expectedBend) / (expectedBend - seenBend);
  const fall = indices.map((at) => trust * seen[at] + (1 - trust) * expected[at]);
  const bend = dot(step, fall);
  for (const row of indices)
    for (const at of indices)
      curvature[row * indices.length + at] +=
        (fall[row] * fall[at]) / bend - (expected[row] * expected[at]) / expectedBend;
}
