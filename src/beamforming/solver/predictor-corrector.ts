import type { Iterate } from './iterate.js';
import type { Method } from './method.js';

/** How far a step goes towards the edge of the cone. */
const STEP_SHARE = 0.98;
const STALLED_STEP = 1e-4;

/** Mehrotra's method. It is fast, but F is not linear, so nothing guarantees that it arrives. */
export class PredictorCorrector implements Method {
  readonly maxIterations = 25;

  constructor(private readonly iterate: Iterate) {}

  /** Weighs each group and row by its own power, so that weak ones end as accurate as strong ones. */
  start(): void {
    const { blocks, y, s, bounds, weightsW } = this.iterate;
    for (const block of blocks) {
      block.pinSlack(y);
      block.centre(block.sufficientWeightW(bounds));
      block.measure(y);
    }
    for (let row = 0; row < y.length; row++) {
      s[row] = Math.abs(bounds[row]);
      for (const { form, received } of blocks) s[row] += Math.abs(form.coefficients[row]) * received[row];
      weightsW[row] = y[row] * s[row];
    }
    this.iterate.measure();
  }

  step(): boolean {
    const { iterate } = this;
    if (!iterate.factorNewtonMatrix()) return false;
    const mu = iterate.mu(0);
    iterate.findDirection(0, 0);
    const predicted = iterate.mu(this.longestStep(1));
    // If μ fell faster than the residual, the iterate would reach the cone's edge while still infeasible.
    const floor = Math.min(mu / 2, iterate.rowResidual / 10);
    iterate.findDirection(Math.max(predicted ** 2 / mu, floor), 1);

    const length = STEP_SHARE * this.longestStep(1 / STEP_SHARE);
    if (!(length > STALLED_STEP)) return false;
    iterate.advance(length, length);
    iterate.measure();
    return true;
  }

  private longestStep(limit: number): number {
    return this.iterate.longestDualStep(this.iterate.longestPrimalStep(limit));
  }
}
