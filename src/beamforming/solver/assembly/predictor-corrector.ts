import { Iterate } from './iterate';
import { Method } from './method';

/** A row's first slack, as a share of its size. */
const FIRST_SLACK = 0.3;
/** How far short of the cone's edge a step stops: the better the predictor did, the less. */
const MARGIN_PER_FALL = 0.2;
const LEAST_MARGIN = 1e-4;
const MOST_MARGIN = 0.1;
/** μ stays above this share of the residual, or else of its last value. */
const FLOOR_PER_RESIDUAL = 0.003;
const FLOOR_PER_MU = 0.2;

/** Mehrotra's method. It is fast, but F is not linear, so nothing guarantees that it arrives. */
export class PredictorCorrector extends Method {
  constructor(
    protected readonly iterate: Iterate,
    maxIterations: i32 = 25,
    private readonly stalledStep: f64 = 1e-4,
  ) {
    super(maxIterations);
  }

  /** Weighs each group and row by its own power, so that weak ones end as accurate as strong ones. */
  start(): void {
    const iterate = this.iterate;
    for (let g = 0; g < iterate.blocks.length; g++) {
      const block = iterate.blocks[g];
      block.pinSlack(iterate.y);
      block.centre(block.sufficientWeightW(iterate.problem.bounds));
    }
    iterate.measure();
    for (let row = 0; row < iterate.y.length; row++) {
      iterate.s[row] = FIRST_SLACK * iterate.sizes[row];
      iterate.weightsW[row] = iterate.y[row] * iterate.s[row];
    }
    iterate.measure();
  }

  step(): bool {
    const iterate = this.iterate;
    if (!iterate.factorNewtonMatrix()) return false;
    const mu = iterate.mu(0);
    iterate.findDirection(0, false);
    const fall = iterate.mu(this.longestStep(1)) / mu;
    // If μ fell faster than the residual, the iterate would reach the cone's edge while still infeasible.
    const floor = min(FLOOR_PER_MU * mu, FLOOR_PER_RESIDUAL * iterate.rowResidual);
    iterate.findDirection(max(fall * fall * mu, floor), true);

    const share = 1 - max(LEAST_MARGIN, min(MOST_MARGIN, MARGIN_PER_FALL * fall));
    const length = share * this.longestStep(1 / share);
    if (!(length > this.stalledStep)) return false;
    iterate.advance(length, length);
    for (let g = 0; g < iterate.blocks.length; g++) iterate.blocks[g].moveTo(iterate.y);
    iterate.measure();
    return true;
  }

  private longestStep(limit: f64): f64 {
    return this.iterate.longestDualStep(this.iterate.longestPrimalStep(limit));
  }
}
