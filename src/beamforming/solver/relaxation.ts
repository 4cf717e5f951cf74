import { squaredInnerProduct, squaredNorm } from '../../math/complex-matrix.js';
import { zeroFloats } from '../../math/lists.js';
import {
  type Covariance,
  type Optimum,
  type Problem,
  proximalBounds,
  type ProximalTerm,
  type Solution,
} from '../problem.js';
import { Instance, NUMBER_BYTES } from '../../kernel/instance.js';

export const RANK_THRESHOLD = 1e-4;
/** An eigenvalue within this factor of the threshold might fall on its other side after another start. */
const DOUBTFUL_FACTOR = 3;
/** Nulls up to 100 dB deep survive the rounding of the beams with digits to spare. */
const SAFE_DEPTH = 1e10;
/** The solver's 1e-8, and half as much for this check's own rounding. */
const TOLERANCE = 1.5e-8;

/** The semidefinite relaxation of a problem, ready to be solved for any bounds. */
export class Relaxation {
  private warmStart = COLD_START;
  private setUp: SetUp | null = null;
  private readonly audit: Audit;

  constructor(private readonly problem: Problem) {
    // WebAssembly would read past a short matrix without complaint.
    const rows = problem.groupOfRow.length;
    if (problem.channels.some((channel) => channel.rows !== rows)) {
      throw new RangeError(`Expected ${rows} channels from every transmitter, one per row.`);
    }
    this.audit = new Audit(problem);
  }

  /**
   * Starts from this object's last solution if that was optimal, so the last digits depend on its earlier solves, and on
   * nothing else. With `proximal`, the result is the optimum at the bounds that are in force at its own duals.
   */
  solve(bounds: ArrayLike<number>, proximal?: ProximalTerm): Solution {
    const rows = this.problem.groupOfRow.length;
    if (bounds.length !== rows) throw new RangeError(`Expected ${rows} bounds, one per row, but got ${bounds.length}.`);
    const first = this.solveFrom(this.warmStart, bounds, proximal);
    let { solution, warmStart } = first;
    if (first.wasWarm && solution.status === 'optimal' && solution.covariances.some(hasDoubtfulRank)) {
      ({ solution, warmStart } = this.solveFrom(COLD_START, bounds, proximal));
    }
    this.warmStart = warmStart;
    return solution.status === 'optimal' ? this.audit.confirm(solution, bounds, proximal) : solution;
  }

  private solveFrom(warmStart: WarmStart, bounds: ArrayLike<number>, proximal?: ProximalTerm): Outcome {
    const setUp = setUpIn(this.problem, this.setUp);
    const { iterate, start } = setUp;
    const tape = solver.numbers;
    const at = writeBounds(tape, start, bounds, proximal);
    tape[at] = warmStart.length;
    tape.set(warmStart, at + 1);
    const end = solver.exports.solve(iterate, start * NUMBER_BYTES) / NUMBER_BYTES;
    const outcome = readSolution(copyOfMemory(start, end), this.problem);
    // A solve that offers no warm start may have changed the bases.
    this.setUp = outcome.warmStart.length > 0 ? setUp : null;
    return outcome;
  }
}

function hasDoubtfulRank({ eigenvaluesW }: Covariance): boolean {
  const thresholdW = RANK_THRESHOLD * eigenvaluesW[0];
  return eigenvaluesW.some((valueW) => valueW > thresholdW / DOUBTFUL_FACTOR && valueW < thresholdW * DOUBTFUL_FACTOR);
}

/**
 * The solver works in each group's own basis, where a null of any depth is exact. Over the antennas it is not, so an
 * optimum that may rely on a very deep one has its rows checked once more, on the covariances that the caller gets.
 */
class Audit {
  /** No row's |h|² is larger. */
  private readonly totalGain: number;

  constructor(private readonly problem: Problem) {
    this.totalGain = problem.channels.reduce((total, channel) => total + squaredNorm(channel), 0);
  }

  confirm(optimum: Optimum, resting: ArrayLike<number>, proximal?: ProximalTerm): Solution {
    const { duals, powerW, iterations } = optimum;
    const bounds = proximal ? proximalBounds(resting, proximal, duals, duals.slice()) : resting;
    for (let row = 0; row < bounds.length; row++) {
      const size = Math.abs(bounds[row]) + (proximal ? proximal.softness[row] * duals[row] : 0);
      if (this.totalGain * powerW <= SAFE_DEPTH * size) continue;
      const { value, terms } = this.leftSide(optimum, row);
      const residual = (bounds[row] - value) / (size + terms);
      if (residual <= TOLERANCE) continue;
      const reason = `the optimum needs a null too deep for double precision, and misses a row by ${residual.toExponential(1)}`;
      return { status: 'numerical-failure', reason, iterations };
    }
    return optimum;
  }

  /** Σ_g c[g,u] · h_uᴴ W_g h_u, and the same sum of the terms' sizes. */
  private leftSide({ covariances }: Optimum, row: number): { value: number; terms: number } {
    const { channels, transmitterOfGroup, groupOfRow, targets } = this.problem;
    let [value, terms] = [0, 0];
    covariances.forEach(({ eigenvaluesW, eigenvectors }, group) => {
      const coefficient = group === groupOfRow[row] ? 1 / targets[row] : -1;
      eigenvaluesW.forEach((powerW, k) => {
        const term =
          coefficient * powerW * squaredInnerProduct(channels[transmitterOfGroup[group]], row, eigenvectors, k);
        value += term;
        terms += Math.abs(term);
      });
    });
    return { value, terms };
  }
}

// The WebAssembly module takes the problem as a tape of numbers, and writes the solution on the same tape.

/** Numbered as in assembly/index.ts. */
const OPTIMAL = 0;
const INFEASIBLE = 1;

const solver = new Instance<{
  setUp(address: number): number;
  solve(iterate: number, address: number): number;
}>();

/** What the module needs of an optimum to start the next solve from it. Empty for a cold start. */
type WarmStart = Float64Array;
const COLD_START: WarmStart = new Float64Array(0);

interface Outcome {
  solution: Solution;
  warmStart: WarmStart;
  /** Of an optimum: whether the module took up the warm start that it was offered. */
  wasWarm?: boolean;
}

/** A problem in the module, with its bases found and its matrices laid out. */
interface SetUp {
  iterate: number;
  /** Where the tape starts, in numbers. */
  start: number;
  /** Null if the next problem may take its place. */
  shelf: typeof shelf | null;
}

/** Problems stay set up in the module, one behind the other. A full shelf is replaced, which clears them all away. */
let shelf = { endAddress: 0 };
/** Half of the memory that the module starts with. */
const SHELF_BYTES = 2 ** 21;

/** Leaves all memory behind the problem and the shelf free for the solve. */
function setUpIn(problem: Problem, last: SetUp | null): SetUp {
  if (last?.shelf === shelf) {
    solver.exports.freeFrom(shelf.endAddress);
    return last;
  }
  const length = tapeLength(problem);
  if (shelf.endAddress + length * NUMBER_BYTES > SHELF_BYTES) shelf = { endAddress: 0 };
  const start = solver.newTape(length, shelf.endAddress);
  writeProblem(solver.numbers, start, problem);
  const iterate = solver.exports.setUp(start * NUMBER_BYTES);
  // Many problems are solved only once, so only a second solve earns a place on the shelf.
  if (last) shelf.endAddress = solver.exports.endOfHeap();
  return { iterate, start, shelf: last && shelf };
}

function copyOfMemory(start: number, end: number): Float64Array {
  const copy = zeroFloats(end - start);
  copy.set(solver.numbers.subarray(start, end));
  return copy;
}

/** Enough for the problem, and for its solution. */
export function tapeLength({ channels, transmitterOfGroup, groupOfRow }: Problem): number {
  const rows = groupOfRow.length;
  let length = 9 + 14 * rows + 3 * transmitterOfGroup.length;
  for (const { columns } of channels) length += 1 + 4 * rows * columns;
  // A waypoint's two complex matrices per group.
  for (let group = 0; group < transmitterOfGroup.length; group++) {
    let members = 0;
    for (let row = 0; row < rows; row++) if (groupOfRow[row] === group) members++;
    length += 4 * members * Math.min(members, channels[transmitterOfGroup[group]].columns);
  }
  return length;
}

export function writeProblem(tape: Float64Array, at: number, problem: Problem): void {
  const { channels, transmitterOfGroup, groupOfRow, targets } = problem;
  const rows = groupOfRow.length;
  tape[at++] = rows;
  for (let row = 0; row < rows; row++) tape[at++] = groupOfRow[row];
  for (let row = 0; row < rows; row++) tape[at++] = targets[row];
  tape[at++] = channels.length;
  for (const { columns, re, im } of channels) {
    tape[at++] = columns;
    tape.set(re, at);
    tape.set(im, at + rows * columns);
    at += 2 * rows * columns;
  }
  tape[at++] = transmitterOfGroup.length;
  for (const transmitter of transmitterOfGroup) tape[at++] = transmitter;
}

function writeBounds(tape: Float64Array, at: number, bounds: ArrayLike<number>, proximal?: ProximalTerm): number {
  const rows = bounds.length;
  for (let row = 0; row < rows; row++) tape[at++] = bounds[row];
  tape[at++] = proximal ? 1 : 0;
  if (proximal) {
    for (let row = 0; row < rows; row++) tape[at++] = proximal.softness[row];
    for (let row = 0; row < rows; row++) tape[at++] = proximal.restingDuals[row];
  }
  return at;
}

function readSolution(tape: Float64Array, { channels, transmitterOfGroup, groupOfRow }: Problem): Outcome {
  let at = 0;
  const take = (count: number): Float64Array => tape.subarray(at, (at += count));
  const status = tape[at++];
  const iterations = tape[at++];
  if (status === INFEASIBLE) {
    return {
      solution: { status: 'infeasible', certificate: take(groupOfRow.length), iterations },
      warmStart: COLD_START,
    };
  }
  if (status !== OPTIMAL) {
    const [residual, gap] = [tape[at++].toExponential(1), tape[at++].toExponential(1)];
    const reason = `the solver stalled at a relative residual of ${residual} and a relative gap of ${gap}`;
    return { solution: { status: 'numerical-failure', reason, iterations }, warmStart: COLD_START };
  }

  const wasWarm = tape[at++] === 1;
  const powerW = tape[at++];
  const duals = take(groupOfRow.length);
  const covariances = transmitterOfGroup.map((transmitter): Covariance => {
    const { columns } = channels[transmitter];
    const rows = tape[at++] | 0;
    const eigenvaluesW: number[] = [];
    let rank = 0;
    for (let k = 0; k < rows; k++) {
      eigenvaluesW.push(tape[at++]);
      if (eigenvaluesW[k] > RANK_THRESHOLD * eigenvaluesW[0]) rank++;
    }
    return { eigenvaluesW, eigenvectors: { rows, columns, re: take(rows * columns), im: take(rows * columns) }, rank };
  });
  return {
    solution: { status: 'optimal', powerW, duals, covariances, iterations },
    warmStart: tape.subarray(at),
    wasWarm,
  };
}
