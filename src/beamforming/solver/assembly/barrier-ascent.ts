import { Iterate } from './iterate';
import { Vector, zeros } from './kernels/lanes';
import { Method } from './method';

const MAX_ITERATIONS = 300;
const STEP_SHARE = 0.9;
const SHORTEST_STEP = 1e-10;
/** The share of the gain promised by the slope that a step must deliver. */
const SUFFICIENT_GAIN = 0.1;
/** Below this slope, in units of μ, the iterate counts as on the central path. */
const CENTRED: f64 = 1;
const MU_FALL = 0.1;
/** The gap, as a share of the power, past which a smaller μ would only add rounding. */
const FINAL_GAP = 3e-9;

/**
 * Climbs the concave barrier bᵀy + μ (Σ log det F(y) + Σ log y) with a line search, for falling μ.
 * The duals stay feasible and every step gains, so it is slow but sure.
 */
export class BarrierAscent extends Method {
  private muW: f64 = 0;
  /** The one weight of every row and group. */
  private weightW: f64 = 0;
  /** The barrier's logarithms at the current duals. */
  private logarithms: f64 = 0;
  private hasBeenCentred: bool = false;
  private readonly trial: Vector;

  constructor(private readonly iterate: Iterate) {
    super(MAX_ITERATIONS);
    this.trial = zeros(iterate.y.length);
  }

  start(): void {
    const iterate = this.iterate;
    this.logarithms = this.pinSlacks(iterate.y);
    let muW: f64 = 0;
    for (let g = 0; g < iterate.blocks.length; g++) {
      muW = max(muW, iterate.blocks[g].sufficientWeightW(iterate.problem.bounds));
    }
    this.centre(muW);
  }

  step(): bool {
    const iterate = this.iterate;
    if (!iterate.factorNewtonMatrix()) return false;
    iterate.findDirection(this.muW / this.weightW, false);
    if (iterate.slopeW() < CENTRED * this.muW) {
      this.hasBeenCentred = true;
      // The gap on the central path is the degree times μ.
      this.muW = max(MU_FALL * this.muW, (FINAL_GAP * iterate.dualW) / iterate.degree);
      iterate.findDirection(this.muW / this.weightW, false);
    }

    const primalLength = STEP_SHARE * iterate.longestPrimalStep(1 / STEP_SHARE);
    const dualLength = this.searchLine(STEP_SHARE * iterate.longestDualStep(1 / STEP_SHARE));
    if (dualLength == 0) return false;
    iterate.advance(primalLength, dualLength);
    for (let g = 0; g < iterate.blocks.length; g++) iterate.blocks[g].rescale();
    this.logarithms = this.pinSlacks(iterate.y);
    iterate.measure();
    // With μ far below the optimum, which may be infinite, the duals would creep along the boundary.
    if (!this.hasBeenCentred && iterate.dualW > this.muW) this.centre(iterate.dualW);
    return true;
  }

  /** Puts V and s where the central path would have them, given the duals. */
  private centre(muW: f64): void {
    const iterate = this.iterate;
    this.muW = this.weightW = muW;
    for (let g = 0; g < iterate.blocks.length; g++) iterate.blocks[g].centre(muW);
    for (let row = 0; row < iterate.y.length; row++) {
      iterate.s[row] = muW / iterate.y[row];
      iterate.weightsW[row] = muW;
    }
    iterate.measure();
  }

  private searchLine(longest: f64): f64 {
    const iterate = this.iterate;
    const slopeW = iterate.slopeW();
    for (let length = longest; length > SHORTEST_STEP; length /= 2) {
      let gainW: f64 = 0;
      for (let row = 0; row < iterate.y.length; row++) {
        const move = length * iterate.dy[row];
        this.trial[row] = iterate.y[row] + move;
        gainW += (iterate.bounds[row] - (iterate.problem.softness[row] * move) / 2) * move;
      }
      gainW += this.muW * (this.pinSlacks(this.trial) - this.logarithms);
      // Near the path the gain drowns in rounding, and any feasible step will do.
      if (gainW > (slopeW < CENTRED * this.muW ? -Infinity : SUFFICIENT_GAIN * length * slopeW)) return length;
    }
    return 0;
  }

  /** Sets every Z to F(y), and returns the barrier's logarithms. */
  private pinSlacks(y: Vector): f64 {
    const blocks = this.iterate.blocks;
    let total: f64 = 0;
    for (let g = 0; g < blocks.length; g++) {
      blocks[g].pinSlack(y);
      total += blocks[g].logDeterminant();
    }
    for (let row = 0; row < y.length; row++) total += Math.log(y[row]);
    return total;
  }
}
