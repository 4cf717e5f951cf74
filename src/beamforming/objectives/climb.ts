// Climbs a landscape by L-BFGS, in rounds. Each round takes the curvature afresh, and sharpens the soft minima.
import { zeros } from '../../math/complex-matrix.js';
import { zeroFloats } from '../../math/lists.js';
import type { Beams } from '../problem.js';
import { type Goal, Landscape } from './landscape.js';
import type { Scaled } from './reception.js';
import { dot, plus, scratchLists } from './scratch.js';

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
  readonly best: { beams: Beams; value: number; levels: Float64Array };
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
    const { beams, levels } = this.landscape;
    this.best = { beams: zeros(beams.rows, beams.columns), value: NaN, levels: zeroFloats(levels.length) };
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
    const lists = scratchLists(3 + 3 * STEPS_IN_A_ROUND, landscape.dimensions);
    const [direction, rest] = lists.splice(0, 2);
    let [point, next] = lists.splice(0, 2);
    let [slope, stepped] = lists.splice(0, 2);
    let value = landscape.valueAt(landscape.pointOf(landscape.beams, point));
    landscape.writeSlope(point, slope);
    const [stepper, firstValue] = [landscape.stepper(), value];
    stepper(slope, stepped);
    const history: Move[] = [];
    for (let count = 1; ; count++) {
      writeDirection(slope, stepped, history, rest, direction);
      const found = this.search(point, value, dot(slope, direction), direction, next);
      if (found === null) break;
      value = found;
      if (landscape.exact > this.best.value) this.keep();
      if (count === STEPS_IN_A_ROUND) break;
      const [step, nextSlope, nextStepped] = lists.splice(0, 3);
      landscape.writeSlope(next, nextSlope);
      stepper(nextSlope, nextStepped);
      const fall = plus(slope, -1, nextSlope, slope);
      const bend = dot(plus(next, -1, point, step), fall);
      if (bend > 0) history.push({ step, fall, steppedFall: plus(stepped, -1, nextStepped, stepped), bend });
      [point, next, slope, stepped] = [next, point, nextSlope, nextStepped];
    }
    this.rise = (value - firstValue) / landscape.scale || 0;
    this.hasArrived = !(this.rise > TOLERANCE || landscape.soft - landscape.exact > 5 * TOLERANCE * landscape.scale);
  }

  /** Leaves the landscape at `point` and returns the value there, or else leaves it at `from`. */
  private search(
    from: Float64Array,
    fromValue: number,
    promise: number,
    direction: Float64Array,
    point: Float64Array,
  ): number | null {
    for (let cuts = 0, length = 1; cuts < MOST_CUTS && promise > 1e-12 * this.landscape.scale; cuts++) {
      const value = this.landscape.valueAt(plus(from, length, direction, point));
      if (value - fromValue >= LEAST_RISE * length * promise) return value;
      // To the top of the parabola through what is known.
      length *= Math.max((length * promise) / (2 * (length * promise + fromValue - value)) || 0, 0.1);
    }
    this.landscape.valueAt(from);
    return null;
  }

  private keep(): void {
    const { beams, exact, levels } = this.landscape;
    this.best.beams.re.set(beams.re);
    this.best.beams.im.set(beams.im);
    this.best.levels.set(levels);
    this.best.value = exact;
  }
}

/** A step, how the slope fell over it, what the stepper makes of that fall, and the product of the first two. */
interface Move {
  step: Float64Array;
  fall: Float64Array;
  steppedFall: Float64Array;
  bend: number;
}

/** The two-loop recursion. The stepper is linear, so what it made of each slope serves again. */
function writeDirection(
  slope: Float64Array,
  stepped: Float64Array,
  history: Move[],
  rest: Float64Array,
  direction: Float64Array,
): void {
  const parts: number[] = [];
  rest.set(slope);
  direction.set(stepped);
  for (let at = history.length - 1; at >= 0; at--) {
    const { step, fall, steppedFall, bend } = history[at];
    parts[at] = dot(step, rest) / bend;
    plus(rest, -parts[at], fall, rest);
    plus(direction, -parts[at], steppedFall, direction);
  }
  const last = history.at(-1);
  if (last) plus(direction, last.bend / dot(last.fall, last.steppedFall) - 1, direction, direction);
  history.forEach(({ step, fall, bend }, at) =>
    plus(direction, parts[at] - dot(fall, direction) / bend, step, direction),
  );
}
