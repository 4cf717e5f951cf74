import { Iterate } from './iterate';
import { Method } from './method';

const MAX_ITERATIONS = 25;
/** How far a step goes towards the edge of the cone. */
const STEP_SHARE = 0.98;
const STALLED_STEP = 1e-4;

/** Mehrotra's method. It is fast, but F is not linear, so nothing guarantees that it arrives. */
export class PredictorCorrector extends Method {
  constructor(protected readonly iterate: Iterate) {
    super(MAX_ITERATIONS);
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
      iterate.s[row] = iterate.sizes[row];
      iterate.weightsW[row] = iterate.y[row] * iterate.s[row];
    }
    iterate.measure();
  }

  step(): bool {
    const iterate = this.iterate;
    if (!iterate.factorNewtonMatrix()) return false;
    const mu = iterate.mu(0);
    iterate.findDirection(0, false);
    const predicted = iterate.mu(this.longestStep(1));
    // If μ fell faster than the residual, the iterate would reach the cone's edge while still infeasible.
    const floor = min(mu / 2, iterate.rowResidual / 10);
    iterate.findDirection(max((predicted * predicted) / mu, floor), true);

    const length = STEP_SHARE * this.longestStep(1 / STEP_SHARE);
    if (!(length > STALLED_STEP)) return false;
    iterate.advance(length, length);
    for (let g = 0; g < iterate.blocks.length; g++) iterate.blocks[g].moveTo(iterate.y);
    iterate.measure();
    return true;
  }

  private longestStep(limit: f64): f64 {
    return this.iterate.longestDualStep(this.iterate.longestPrimalStep(limit));
  }
}
