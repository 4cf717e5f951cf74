// The way to the descent's numerical part, which is WebAssembly: ../solver/assembly/descent.
import { zeros } from '../../math/complex-matrix.js';
import { zeroFloats } from '../../math/lists.js';
import type { Beams, Problem } from '../problem.js';
import { Instance, NUMBER_BYTES } from '../../kernel/instance.js';
import { tapeLength, writeProblem } from '../solver/relaxation.js';

/** Addresses are in bytes. */
interface DescentModule {
  setUpDescent(address: number): number;
  beginDescent(step: number, address: number): void;
  descend(step: number, address: number, settles: boolean, exactSteps: number): void;
  maximiseInBox(address: number, size: number): void;
}

const descent = new Instance<DescentModule>();

function tapeAt(address: number): Float64Array {
  return descent.numbers.subarray(address / NUMBER_BYTES);
}

function write(address: number, lists: readonly ArrayLike<number>[]): void {
  const { numbers } = descent;
  let at = address / NUMBER_BYTES;
  for (const list of lists) {
    numbers.set(list, at);
    at += list.length;
  }
}

/** Where a descent starts. All but the beams have an entry per row. */
interface Start {
  bounds: ArrayLike<number>;
  /** What a row's shortfall is measured against. */
  scales: readonly number[];
  duals: readonly number[];
  beams: Beams;
}

/** The optimum of a convex step. */
interface Step {
  /** The power, plus the price of all shortfalls. */
  costW: number;
  duals: Float64Array;
  beams: Beams;
}

/** One descent's convex steps, each from the last. It is spent once anything else in this file is used. */
export class ConvexSteps {
  private readonly address: number;
  private readonly step: number;

  constructor(
    private readonly problem: Problem,
    { bounds, scales, duals, beams }: Start,
  ) {
    const module = descent.exports;
    const parts = zeroFloats(2 * beams.re.length);
    for (let at = 0; at < beams.re.length; at++) {
      parts[2 * at] = beams.re[at];
      parts[2 * at + 1] = beams.im[at];
    }
    this.address = descent.newTape(tapeLength(problem) + parts.length) * NUMBER_BYTES;
    writeProblem(tapeAt(this.address), 0, problem);
    this.step = module.setUpDescent(this.address);
    write(this.address, [bounds, scales, duals, parts]);
    module.beginDescent(this.step, this.address);
  }

  /** Steps until little more is saved, at these prices per row of a shortfall. The last step is exact, if it may serve. */
  settle(prices: readonly number[]): Step {
    return this.run(prices, true, 1);
  }

  /** Takes so many exact steps. */
  take(count: number, prices: readonly number[]): Step {
    return this.run(prices, false, count);
  }

  private run(prices: readonly number[], settles: boolean, exactSteps: number): Step {
    write(this.address, [prices]);
    descent.exports.descend(this.step, this.address, settles, exactSteps);
    const tape = tapeAt(this.address);
    const beams = zeros(this.problem.transmitterOfGroup.length, this.problem.channels[0].columns);
    for (let at = 0, from = 1 + prices.length; at < beams.re.length; at++) {
      beams.re[at] = tape[from++];
      beams.im[at] = tape[from++];
    }
    return { costW: tape[0], duals: tape.slice(1, 1 + prices.length), beams };
  }
}

/** The quadratic slopeᵀd - dᵀ·curvature·d / 2 in the step d from `point`, within the box 0 ≤ point + d ≤ caps. */
type BoxQuadratic = Record<'point' | 'caps' | 'slope' | 'curvature', ArrayLike<number>>;

/** The highest point. The curvature must be symmetric and positive definite. */
export function maximiseInBox({ point, caps, slope, curvature }: BoxQuadratic): Float64Array {
  const size = point.length;
  const address = descent.newTape(size * (size + 3)) * NUMBER_BYTES;
  write(address, [point, caps, slope, curvature]);
  descent.exports.maximiseInBox(address, size);
  return tapeAt(address).slice(0, size);
}
