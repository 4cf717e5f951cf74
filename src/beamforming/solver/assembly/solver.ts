import { BarrierAscent } from './barrier-ascent';
import { guessDuals, hopelessRow } from './first-guess';
import { Iterate } from './iterate';
import { Vector, zeros } from './kernels/lanes';
import { Method } from './method';
import { PredictorCorrector } from './predictor-corrector';

const TOLERANCE = 1e-8;
const NEARLY_FEASIBLE = 1e-3;
/** A problem is infeasible once it is proved to need this many times the power that it would without interference. */
const POWER_CEILING = 1e15;

/** Numbered as in ../exchange.ts. */
export enum Status {
  Optimal,
  Infeasible,
  Stalled,
}

/** Tries one method after another, until the iterate proves itself optimal or the problem infeasible. */
@final
export class Solver {
  iterations: i32 = 0;
  /** Of infeasibility. */
  readonly certificate: Vector;

  constructor(private readonly iterate: Iterate) {
    this.certificate = zeros(iterate.y.length);
  }

  solve(): Status {
    const iterate = this.iterate;
    const hopeless = hopelessRow(iterate.problem);
    if (hopeless >= 0) {
      this.certificate[hopeless] = 1 / iterate.problem.bounds[hopeless];
      return Status.Infeasible;
    }
    const status = this.follow(new PredictorCorrector(iterate));
    return status == Status.Stalled ? this.follow(new BarrierAscent(iterate)) : status;
  }

  private follow(method: Method): Status {
    const problem = this.iterate.problem;
    const ceilingW = POWER_CEILING * guessDuals(problem, this.iterate.y);
    method.start();
    for (let steps = 0; !this.isOptimal(); steps++) {
      // Bounds that give can always be met.
      if (!problem.gives && this.provesInfeasible(ceilingW)) return Status.Infeasible;
      if (steps == method.maxIterations || !method.step()) return Status.Stalled;
      this.iterations++;
    }
    return Status.Optimal;
  }

  private isOptimal(): bool {
    const iterate = this.iterate;
    if (!(iterate.rowResidual <= TOLERANCE && iterate.gap() <= TOLERANCE)) return false;
    for (let g = 0; g < iterate.blocks.length; g++) {
      const block = iterate.blocks[g];
      if (!(block.admits(iterate.y, TOLERANCE) && block.factorMultiplier())) return false;
    }
    return true;
  }

  /** Feasible duals bound the power from below, so it is enough that they stay feasible when scaled to the ceiling. */
  private provesInfeasible(ceilingW: f64): bool {
    const iterate = this.iterate;
    const blocks = iterate.blocks;
    const y = iterate.y;
    const dualW = iterate.dualW;
    // An iterate that is nearly feasible has no use for the test.
    if (!(dualW > 0 && iterate.rowResidual > NEARLY_FEASIBLE)) return false;
    if (!(dualW > iterate.powerW || dualW > ceilingW)) return false;

    const ray = this.certificate;
    for (let row = 0; row < y.length; row++) ray[row] = y[row] * max(1, ceilingW / dualW);
    for (let g = 0; g < blocks.length; g++) {
      blocks[g].form.moveTo(ray);
      if (blocks[g].admits(ray, TOLERANCE)) continue;
      for (let moved = 0; moved <= g; moved++) blocks[moved].form.moveTo(y);
      return false;
    }
    for (let row = 0; row < y.length; row++) this.certificate[row] = y[row] / dualW;
    return true;
  }
}
