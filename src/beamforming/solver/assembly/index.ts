// The WebAssembly module. Its caller says what to free, so there is no garbage collector.
//
// It is a primal-dual interior-point method for the `Problem` of ../../problem.ts, whose dual is
//
//     maximise bᵀy   subject to   I - Σ_u c[g,u] y_u h_u h_uᴴ ⪰ 0 for each group,   y ≥ 0
//
// small-form.ts shrinks each group's constraint to the size of the group, iterate.ts finds the Newton direction, and
// methods.ts takes the steps. descent/ holds the convex steps of polishing, and kernels/ the linear algebra.
import { Iterate } from './iterate';
import { Vector, zeros } from './kernels/lanes';
import { rotateRowsApart } from './kernels/orthogonal';
import { IM, squaredNorm, Wide } from './kernels/wide';
import { BarrierAscent, isWithinReach, Method, PredictorCorrector, WarmStart, writeWarmStart } from './methods';
import { guessDuals, hopelessRow, Problem, Tape } from './problem';
import { Resumption, Waypoint } from './waypoint';

export * from './descent/index';
export { writeGains } from './kernels/gains';
export { toGaussians } from './kernels/gaussians';
export * from './kernels/index';
export { addLists, dotLists } from './kernels/lists';
export { factorCell, newReception, readChannel, receiveBeams, solveGroups, weighBeams } from './kernels/reception';
export * from './kernels/waves';

const TOLERANCE = 1e-8;
const NEARLY_FEASIBLE = 1e-3;
/** A problem is infeasible once it is proved to need this many times the power that it would without interference. */
const POWER_CEILING = 1e15;
/** Among many limits, a proof is tried once bᵀy is this many times the power, and gives up this much of it. */
const RUNAWAY_DUAL_PER_POWER = 6;
const YIELDED_PER_POWER = 4;
/** After this many steps of one method, any iterate that can be certified will do. */
const PATIENCE = 150;

/** Numbered as in ../relaxation.ts. */
enum Status {
  Optimal,
  Infeasible,
  Stalled,
}

/** Frees all from an address that `endOfHeap` gave, or everything for 0. */
export function freeFrom(address: usize): void {
  heap.reset();
  if (address) heap.alloc(address - __heap_base);
}

/** The address of a tape with room for this many numbers. */
export function newTape(count: i32): usize {
  return heap.alloc(count << 3);
}

/** Does all that does not depend on the bounds, for the problem on the tape. */
export function setUp(address: usize): Iterate {
  return new Iterate(new Problem(new Tape(address)));
}

/** The address at which the memory in use ends. */
export function endOfHeap(): usize {
  return heap.alloc(0);
}

/** Overwrites the bounds on the tape with the solution, and returns the address at which that ends. */
export function solve(iterate: Iterate, address: usize): usize {
  const tape = new Tape(address);
  iterate.problem.readBounds(tape);
  const solver = new Solver(iterate);
  const warmStart = tape.read() != 0 ? warmStartOf(iterate, solver.waypoint, tape) : null;
  const status = solver.solve(warmStart);

  tape.address = address;
  tape.write(status);
  tape.write(solver.iterations);
  if (status == Status.Optimal) {
    tape.write(warmStart ? 1 : 0);
    tape.write(iterate.powerW);
    tape.writeVector(iterate.y);
    for (let g = 0; g < iterate.blocks.length; g++) writeCovariance(iterate.blocks[g].covarianceFactor(), tape);
    if (!solver.isRescaled) {
      solver.waypoint.write(tape);
      writeWarmStart(iterate, tape);
    }
  } else if (status == Status.Infeasible) {
    tape.writeVector(solver.certificate);
  } else {
    tape.write(iterate.rowResidual);
    tape.write(iterate.gap());
  }
  return tape.address;
}

/** The best start that the last solve's waypoint and optimum offer, if any. */
function warmStartOf(iterate: Iterate, waypoint: Waypoint, previous: Tape): Method | null {
  const canResume = waypoint.read(previous);
  if (isWithinReach(iterate.problem, previous.address, canResume)) return new WarmStart(iterate, previous);
  return canResume ? new Resumption(iterate, waypoint) : null;
}

/** Tries one method after another, until the iterate proves itself optimal or the problem infeasible. */
@final
class Solver {
  iterations: i32 = 0;
  /** Whether barrier ascent has changed the bases, so that V means nothing to a later solve. */
  isRescaled: bool = false;
  /** Of infeasibility. */
  readonly certificate: Vector;
  readonly waypoint: Waypoint;

  constructor(private readonly iterate: Iterate) {
    this.certificate = zeros(iterate.y.length);
    this.waypoint = new Waypoint(iterate);
  }

  solve(warmStart: Method | null): Status {
    const iterate = this.iterate;
    const hopeless = hopelessRow(iterate.problem);
    if (hopeless >= 0) {
      this.certificate[hopeless] = 1 / iterate.problem.bounds[hopeless];
      return Status.Infeasible;
    }
    if (warmStart) {
      const status = this.follow(warmStart);
      // A certificate is far from unique, and stations send it on. It comes from a cold start, unless that is costly.
      if (status == Status.Optimal || (status == Status.Infeasible && iterate.problem.hasManyLimits())) return status;
    }
    let status = this.follow(new PredictorCorrector(iterate));
    if (status != Status.Stalled) return status;
    this.isRescaled = true;
    status = this.follow(new BarrierAscent(iterate));
    if (status != Status.Stalled) return status;
    // A failed line search leaves the blocks at its last trial.
    for (let g = 0; g < iterate.blocks.length; g++) iterate.blocks[g].form.moveTo(iterate.y);
    iterate.measure();
    return this.settle() ? Status.Optimal : Status.Stalled;
  }

  private follow(method: Method): Status {
    const problem = this.iterate.problem;
    const ceilingW = POWER_CEILING * guessDuals(problem, this.iterate.y);
    method.start();
    for (let steps = 0; !this.isOptimal(); steps++) {
      this.waypoint.pass();
      // With a proximal term the bounds can always be met.
      if (!problem.isProximal && this.provesInfeasible(ceilingW)) return Status.Infeasible;
      if (steps >= PATIENCE && this.settle()) break;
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

  /**
   * The last resort, which keeps the promise of `optimal` and no more. Close to infeasibility the gap is a difference of
   * huge terms, and drowns in rounding. But there a hair on the targets lets the duals grow enough to close it.
   */
  private settle(): bool {
    const iterate = this.iterate;
    const blocks = iterate.blocks;
    if (!(iterate.violation() <= TOLERANCE && iterate.dualW > 0)) return false;
    const isClosed = iterate.gap() <= TOLERANCE;
    if (!isClosed && iterate.problem.isProximal) return false;
    for (let g = 0; g < blocks.length; g++) if (!blocks[g].factorMultiplier()) return false;
    const isFeasible = this.admitsScaled(isClosed ? 1 : ((1 - TOLERANCE / 2) * iterate.powerW) / iterate.dualW);
    if (!isFeasible) return false;
    for (let g = 0; g < blocks.length; g++) blocks[g].form.moveTo(iterate.y);
    for (let row = 0; row < iterate.y.length; row++) iterate.y[row] = this.certificate[row];
    return true;
  }

  /** Feasible duals bound the power from below, so it is enough that they stay feasible when scaled to the ceiling. */
  private provesInfeasible(ceilingW: f64): bool {
    const iterate = this.iterate;
    const dualW = iterate.dualW;
    // An iterate that is nearly feasible has no use for the test.
    if (!(dualW > 0 && iterate.rowResidual > NEARLY_FEASIBLE)) return false;
    if (iterate.problem.hasManyLimits() && dualW <= ceilingW) return this.provesInfeasibleEarly(ceilingW);
    if (!(dualW > iterate.powerW || dualW > ceilingW) || !this.admitsScaled(max(1, ceilingW / dualW))) return false;
    for (let row = 0; row < iterate.y.length; row++) this.certificate[row] = iterate.y[row] / dualW;
    return true;
  }

  /**
   * Scaled up, the duals lose the help of the identity in their constraint, which is worth about the power. Lowering the
   * served rows' duals makes up for that, long before the iterate has run away far enough to do without.
   */
  private provesInfeasibleEarly(ceilingW: f64): bool {
    const iterate = this.iterate;
    if (!(iterate.dualW > RUNAWAY_DUAL_PER_POWER * iterate.powerW)) return false;
    const y = iterate.y;
    const bounds = iterate.problem.bounds;
    const certificate = this.certificate;
    let servedW: f64 = 0;
    for (let row = 0; row < y.length; row++) if (bounds[row] > 0) servedW += bounds[row] * y[row];
    const yieldedW = YIELDED_PER_POWER * iterate.powerW;
    const factor = ceilingW / (iterate.dualW - yieldedW);
    for (let row = 0; row < y.length; row++) {
      certificate[row] = factor * y[row] * (bounds[row] > 0 ? 1 - yieldedW / servedW : 1);
    }
    if (!this.admitsCertificate()) return false;
    for (let row = 0; row < y.length; row++) certificate[row] /= ceilingW;
    return true;
  }

  /** Whether this multiple of the duals, which it leaves in `certificate`, is feasible. If so the blocks stay there. */
  private admitsScaled(factor: f64): bool {
    const y = this.iterate.y;
    for (let row = 0; row < y.length; row++) this.certificate[row] = factor * y[row];
    return this.admitsCertificate();
  }

  private admitsCertificate(): bool {
    const blocks = this.iterate.blocks;
    const y = this.iterate.y;
    const scaled = this.certificate;
    for (let g = 0; g < blocks.length; g++) {
      blocks[g].form.moveTo(scaled);
      if (blocks[g].admits(scaled, TOLERANCE)) continue;
      for (let moved = 0; moved <= g; moved++) blocks[moved].form.moveTo(y);
      return false;
    }
    return true;
  }
}

/**
 * Writes the eigendecomposition of Σ f_k f_kᴴ, from independent rows f_k, which it overwrites: the number of eigenvalues,
 * those in descending order, the unit eigenvectors' real parts, and their imaginary parts.
 */
function writeCovariance(factor: Wide, tape: Tape): void {
  rotateRowsApart(factor);
  const count = factor.rows;
  const eigenvalues = zeros(count);
  const order = new StaticArray<i32>(count);
  for (let row = 0; row < count; row++) {
    const value = squaredNorm(factor.row(row), factor.stride);
    let place = row;
    for (; place > 0 && eigenvalues[place - 1] < value; place--) {
      eigenvalues[place] = eigenvalues[place - 1];
      order[place] = order[place - 1];
    }
    eigenvalues[place] = value;
    order[place] = row;
  }

  tape.write(count);
  tape.writeVector(eigenvalues);
  for (let part: usize = 0; part <= IM; part += IM) {
    for (let k = 0; k < count; k++) {
      const reciprocal = 1 / sqrt(eigenvalues[k]);
      for (let column = 0; column < factor.columns; column++) {
        tape.write(reciprocal * load<f64>(factor.address(order[k], column) + part));
      }
    }
  }
}
