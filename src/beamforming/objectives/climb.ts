// Climbs a landscape by L-BFGS, in rounds. Each round takes the curvature afresh, and sharpens the soft minima.
import { scaleRows } from '../../math/complex-matrix.js';
import { zeroFloats } from '../../math/lists.js';
import type { Beams } from '../problem.js';
import { type Goal, Landscape, type Scaled } from './landscape.js';

const STEPS_IN_A_ROUND = 8;
/** While the minima are soft, beams can still find better phases. Sharpened fast, they end some 3 % lower in rate. */
const SHARPNESS = { first: 1, growth: 1.1, most: 40 };
const MOST_CUTS = 20;
/** The share of the rise that the slope promises, which a step must bring. */
const LEAST_RISE = 1e-4;
/** In nepers: a round that gains less has arrived. */
const TOLERANCE = 1e-4;

export class Climb {
  /** The best so far, by the true objective. */
  best!: { beams: Beams; value: number; levels: Float64Array };
  readonly landscape: Landscape;
  /** In nepers, what the last round gained. */
  rise = Infinity;
  private hasArrived = false;

  constructor(
    network: Scaled,
    goal: Goal,
    start: Beams,
    private sharpness = SHARPNESS.first,
  ) {
    this.landscape = new Landscape(network, goal);
    this.landscape.valueAt(this.landscape.pointOf(start));
    this.keep();
  }

  /** Takes up to so many more rounds. */
  run(rounds: number, isEnough: (climb: Climb) => boolean = () => false): this {
    for (let count = 0; count < rounds && !this.hasArrived && !isEnough(this); count++) this.takeRound();
    return this;
  }

  private takeRound(): void {
    const { landscape } = this;
    landscape.sharpen(this.sharpness, this.rise < Infinity);
    this.sharpness = Math.min(this.sharpness * SHARPNESS.growth, SHARPNESS.most);
    let point = landscape.pointOf(landscape.beams);
    let value = landscape.valueAt(point);
    let slope = landscape.slopeAt(point);
    const [stepper, firstValue] = [landscape.stepper(), value];
    const history: Move[] = [];
    for (let count = 0; count < STEPS_IN_A_ROUND; count++) {
      const found = this.search(point, value, slope, directionOf(slope, history, stepper));
      if (!found) break;
      const nextSlope = landscape.slopeAt(found.point);
      const [step, fall] = [plus(found.point, -1, point), plus(slope, -1, nextSlope)];
      const bend = dot(step, fall);
      if (bend > 0) history.push({ step, fall, bend });
      [point, value, slope] = [found.point, found.value, nextSlope];
      if (landscape.exact > this.best.value) this.keep();
    }
    this.rise = (value - firstValue) / landscape.scale || 0;
    this.hasArrived = !(this.rise > TOLERANCE || landscape.soft - landscape.exact > 5 * TOLERANCE * landscape.scale);
  }

  /** Leaves the landscape at the point that it returns, or else at `from`. */
  private search(
    from: Float64Array,
    fromValue: number,
    slope: Float64Array,
    direction: Float64Array,
  ): { point: Float64Array; value: number } | null {
    const promise = dot(slope, direction);
    for (let cuts = 0, length = 1; cuts < MOST_CUTS && promise > 1e-12 * this.landscape.scale; cuts++) {
      const point = plus(from, length, direction);
      const value = this.landscape.valueAt(point);
      if (value - fromValue >= LEAST_RISE * length * promise) return { point, value };
      // To the top of the parabola through what is known.
      length *= Math.max((length * promise) / (2 * (length * promise + fromValue - value)) || 0, 0.1);
    }
    this.landscape.valueAt(from);
    return null;
  }

  private keep(): void {
    const { beams, exact, levels } = this.landscape;
    this.best = { beams: scaleRows(beams, () => 1), value: exact, levels: levels.slice() };
  }
}

/** A step, how the slope fell over it, and the product of the two. */
interface Move {
  step: Float64Array;
  fall: Float64Array;
  bend: number;
}

/** The two-loop recursion. */
function directionOf(
  slope: Float64Array,
  history: Move[],
  stepper: (slope: Float64Array) => Float64Array,
): Float64Array {
  const parts: number[] = [];
  let rest = slope;
  for (let at = history.length - 1; at >= 0; at--) {
    parts[at] = dot(history[at].step, rest) / history[at].bend;
    rest = plus(rest, -parts[at], history[at].fall, rest === slope ? undefined : rest);
  }
  const direction = stepper(rest);
  const last = history.at(-1);
  if (last) plus(direction, last.bend / dot(last.fall, stepper(last.fall)) - 1, direction, direction);
  history.forEach(({ step, fall, bend }, at) =>
    plus(direction, parts[at] - dot(fall, direction) / bend, step, direction),
  );
  return direction;
}

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

function plus(a: Float64Array, factor: number, b: Float64Array, into = zeroFloats(a.length)): Float64Array {
  for (let at = 0; at < a.length; at++) into[at] = a[at] + factor * b[at];
  return into;
}
