import type { Give, Problem } from '../problem.js';
import type { Optimum, Solution } from '../solution.js';
import { BarrierAscent } from './barrier-ascent.js';
import { Block } from './block.js';
import { FirstGuess } from './first-guess.js';
import { Iterate } from './iterate.js';
import type { Method } from './method.js';
import { PredictorCorrector } from './predictor-corrector.js';
import { SmallForm } from './small-form.js';

const TOLERANCE = 1e-8;
const NEARLY_FEASIBLE = 1e-3;
/** A problem is infeasible once it is proved to need this many times the power that it would without interference. */
const POWER_CEILING = 1e15;

/** The semidefinite relaxation of a problem, ready to be solved for any bounds. */
export class Relaxation {
  private readonly guess: FirstGuess;
  private readonly iterate: Iterate;
  /** Tried in turn. */
  private readonly methods: readonly Method[];
  private readonly ray: Float64Array;

  constructor(problem: Problem) {
    const blocks = problem.transmitterOfGroup.map((_, group) => new Block(new SmallForm(problem, group)));
    this.guess = new FirstGuess(problem);
    this.iterate = new Iterate(blocks, problem.groupOfRow.length);
    this.methods = [new PredictorCorrector(this.iterate), new BarrierAscent(this.iterate)];
    this.ray = new Float64Array(problem.groupOfRow.length);
  }

  /**
   * The result depends on the arguments alone, not on earlier solves. With `give`, it is the optimum at the bounds that
   * are in force at its own duals.
   */
  solve(bounds: ArrayLike<number>, give?: Give): Solution {
    const { iterate, guess } = this;
    if (bounds.length !== iterate.y.length) {
      throw new RangeError(`Expected ${iterate.y.length} bounds, one per row, but got ${bounds.length}.`);
    }
    iterate.pose(bounds, give);

    const hopeless = guess.hopelessRow(iterate.bounds);
    if (hopeless >= 0) {
      const certificate = new Float64Array(bounds.length);
      certificate[hopeless] = 1 / bounds[hopeless];
      return { status: 'infeasible', certificate, iterations: 0 };
    }

    let iterations = 0;
    for (const method of this.methods) {
      iterate.pose(bounds, give);
      const ceilingW = POWER_CEILING * guess.writeDuals(iterate.bounds, iterate.y);
      for (const { form } of iterate.blocks) form.undoRescaling();
      method.start();
      for (let steps = 0; ; steps++, iterations++) {
        if (this.isOptimal()) return this.optimum(iterations);
        // Bounds that give can always be met.
        const certificate = give ? undefined : this.proveInfeasible(ceilingW);
        if (certificate) return { status: 'infeasible', certificate, iterations };
        if (steps === method.maxIterations || !method.step()) break;
      }
    }
    return { status: 'numerical-failure', reason: this.describeFailure(), iterations };
  }

  private gap(): number {
    const { powerW, dualW, softness, y } = this.iterate;
    // Where bounds give, the objective has a quadratic term, which can dwarf the power.
    let sizeW = powerW;
    for (let row = 0; row < y.length; row++) sizeW += softness[row] * y[row] * y[row];
    return powerW === dualW ? 0 : Math.abs(powerW - dualW) / sizeW;
  }

  private isOptimal(): boolean {
    const { blocks, y, rowResidual } = this.iterate;
    if (!(rowResidual <= TOLERANCE && this.gap() <= TOLERANCE)) return false;
    return blocks.every((block) => block.admits(y, TOLERANCE));
  }

  private optimum(iterations: number): Optimum {
    const { blocks, y, powerW } = this.iterate;
    const covariances = blocks.map((block) => block.covariance());
    return { status: 'optimal', powerW, duals: y.slice(), covariances, iterations };
  }

  /** Feasible duals bound the power from below, so it is enough that they stay feasible when scaled to the ceiling. */
  private proveInfeasible(ceilingW: number): Float64Array | undefined {
    const { iterate, ray } = this;
    const { blocks, y, dualW, powerW } = iterate;
    // An iterate that is nearly feasible has no use for the test.
    if (!(dualW > 0 && iterate.rowResidual > NEARLY_FEASIBLE && (dualW > powerW || dualW > ceilingW))) return undefined;
    for (let row = 0; row < y.length; row++) ray[row] = y[row] * Math.max(1, ceilingW / dualW);
    const proved = blocks.every((block) => {
      block.form.moveTo(ray);
      return block.admits(ray, TOLERANCE);
    });
    if (proved) return y.map((dual) => dual / dualW);
    for (const block of blocks) block.form.moveTo(y);
    return undefined;
  }

  private describeFailure(): string {
    const [residual, gap] = [this.iterate.rowResidual, this.gap()].map((share) => share.toExponential(1));
    return `the solver stalled at a relative residual of ${residual} and a relative gap of ${gap}`;
  }
}
