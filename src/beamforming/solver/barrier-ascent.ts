import type { Iterate } from './iterate.js';
import type { Method } from './method.js';

const STEP_SHARE = 0.9;
const SHORTEST_STEP = 1e-10;
/** The share of the gain promised by the slope that a step must deliver. */
const SUFFICIENT_GAIN = 0.1;
/** Below this slope, in units of μ, the iterate counts as on the central path. */
const CENTRED = 1;
const MU_FALL = 0.1;
/** The gap, as a share of the power, past which a smaller μ would only add rounding. */
const FINAL_GAP = 3e-9;

/**
 * Climbs the concave barrier bᵀy + μ (Σ log det F(y) + Σ log y) with a line search, for falling μ.
 * The duals stay feasible and every step gains, so it is slow but sure.
 */
export class BarrierAscent implements Method {
  readonly maxIterations = 300;
  private muW = 0;
  /** The one weight of every row and group. */
  private weightW = 0;
  /** The barrier's logarithms at the current duals. */
  private logarithms = 0;
  private hasBeenCentred = false;
  private readonly trial: Float64Array;
  /** The gap on the central path is this many times μ. */
  private readonly degree: number;

  constructor(private readonly iterate: Iterate) {
    this.trial = new Float64Array(iterate.y.length);
    this.degree = iterate.blocks.reduce((total, { form }) => total + form.size, iterate.y.length);
  }

  start(): void {
    const { blocks, y, bounds } = this.iterate;
    this.logarithms = this.pinSlacks(y);
    this.hasBeenCentred = false;
    this.centre(Math.max(...blocks.map((block) => block.sufficientWeightW(bounds))));
  }

  step(): boolean {
    const { iterate } = this;
    if (!iterate.factorNewtonMatrix()) return false;
    iterate.findDirection(this.muW / this.weightW, 0);
    if (iterate.slopeW() < CENTRED * this.muW) {
      this.hasBeenCentred = true;
      this.muW = Math.max(MU_FALL * this.muW, (FINAL_GAP * iterate.dualW) / this.degree);
      iterate.findDirection(this.muW / this.weightW, 0);
    }

    const primalLength = STEP_SHARE * iterate.longestPrimalStep(1 / STEP_SHARE);
    const dualLength = this.searchLine(STEP_SHARE * iterate.longestDualStep(1 / STEP_SHARE));
    if (dualLength === 0) return false;
    iterate.advance(primalLength, dualLength);
    for (const block of iterate.blocks) block.rescale();
    this.logarithms = this.pinSlacks(iterate.y);
    iterate.measure();
    // With μ far below the optimum, which may be infinite, the duals would creep along the boundary.
    if (!this.hasBeenCentred && iterate.dualW > this.muW) this.centre(iterate.dualW);
    return true;
  }

  /** Puts V and s where the central path would have them, given the duals. */
  private centre(muW: number): void {
    const { blocks, y, s, weightsW } = this.iterate;
    this.muW = this.weightW = muW;
    for (const block of blocks) block.centre(muW);
    for (let row = 0; row < y.length; row++) s[row] = muW / y[row];
    weightsW.fill(muW);
    this.iterate.measure();
  }

  private searchLine(longest: number): number {
    const { iterate, trial, muW } = this;
    const { y, dy, bounds, softness } = iterate;
    const slopeW = iterate.slopeW();
    for (let length = longest; length > SHORTEST_STEP; length /= 2) {
      let gainW = 0;
      for (let row = 0; row < y.length; row++) {
        trial[row] = y[row] + length * dy[row];
        gainW += length * (bounds[row] - (softness[row] * length * dy[row]) / 2) * dy[row];
      }
      gainW += muW * (this.pinSlacks(trial) - this.logarithms);
      // Near the path the gain drowns in rounding, and any feasible step will do.
      if (gainW > (slopeW < CENTRED * muW ? -Infinity : SUFFICIENT_GAIN * length * slopeW)) return length;
    }
    return 0;
  }

  /** Sets every Z to F(y), and returns the barrier's logarithms. */
  private pinSlacks(y: Float64Array): number {
    let total = 0;
    for (const block of this.iterate.blocks) total += block.pinSlack(y);
    for (let row = 0; row < y.length; row++) total += Math.log(y[row]);
    return total;
  }
}
