// The problem as it arrives from JavaScript, and a first guess at its duals.
import { Vector, zeros } from './kernels/lanes';
import { Square } from './kernels/square';
import { squaredNorm, Wide } from './kernels/wide';

export const UNSERVED = -1;

/**
 * Problems with more rows than this take shortcuts, which change the last digits but not what a status promises: one
 * elimination for a transmitter's groups, a Newton matrix in single precision and, among as many hard interference
 * limits, higher first duals, longer steps and a restart from a waypoint.
 */
const MOST_SMALL_ROWS = 32;

export function isLarge(problem: Problem): bool {
  return problem.rows > MOST_SMALL_ROWS;
}

/** The error in a received amplitude, doubled, as a share of |h| |w|. */
const ROUNDING = 2e-15;
/** An allowance takes at most the one share of its limit, and costs at most the other of the power. */
const MOST_ALLOWANCE = 1e-5;
const MOST_COST = 1e-10;
/** A group's duals are feasible while Σ y |h|² / γ stays below 1. */
const OWN_SHARE = 0.9;
/** A dual that starts too high costs fewer iterations than one that starts too low. */
const LEAK_PRICE: f64 = 5;
const CROWDED_LEAK_PRICE: f64 = 30;

/** Numbers on their way from or to JavaScript, read or written in order. */
@final
export class Tape {
  constructor(public address: usize) {}

  @inline read(): f64 {
    this.address += 8;
    return load<f64>(this.address - 8);
  }

  @inline readInteger(): i32 {
    return i32(this.read());
  }

  readVector(length: i32): Vector {
    return this.fill(zeros(length));
  }

  fill(vector: Vector): Vector {
    for (let at = 0; at < vector.length; at++) vector[at] = this.read();
    return vector;
  }

  readSquare(out: Square): void {
    for (let at = out.data; at < out.data + out.bytes; at += 8) store<f64>(at, this.read());
  }

  @inline write(value: f64): void {
    store<f64>(this.address, value);
    this.address += 8;
  }

  writeSquare(matrix: Square): void {
    for (let at = matrix.data; at < matrix.data + matrix.bytes; at += 8) this.write(load<f64>(at));
  }

  writeVector(vector: Vector): void {
    for (let at = 0; at < vector.length; at++) this.write(vector[at]);
  }
}

/** A transmitter's channels, a row per user, and their |h_u|². */
@final
class Transmitter {
  readonly channels: Wide;
  readonly gains: Vector;

  constructor(tape: Tape, rows: i32) {
    const channels = new Wide(rows, tape.readInteger());
    for (let part: usize = 0; part <= 16; part += 16) {
      for (let row = 0; row < rows; row++) {
        for (let column = 0; column < channels.columns; column++)
          store<f64>(channels.address(row, column) + part, tape.read());
      }
    }
    const gains = zeros(rows);
    for (let row = 0; row < rows; row++) gains[row] = squaredNorm(channels.row(row), channels.stride);
    this.channels = channels;
    this.gains = gains;
  }
}

/** A `Problem` and then its bounds and their `ProximalTerm`, as ../relaxation.ts writes them. */
@final
export class Problem {
  readonly rows: i32;
  readonly groupOfRow: StaticArray<i32>;
  readonly targets: Vector;
  readonly transmitterOfGroup: StaticArray<Transmitter>;
  readonly bounds: Vector;
  isProximal: bool = false;
  /** How many rows are unserved. */
  private readonly limits: i32;
  /** Zero, without a proximal term. */
  readonly softness: Vector;
  readonly restingDuals: Vector;
  /** |h_u|², summed over the transmitters. */
  private readonly gains: Vector;

  constructor(tape: Tape) {
    const rows = tape.readInteger();
    const groupOfRow = new StaticArray<i32>(rows);
    for (let row = 0; row < rows; row++) groupOfRow[row] = tape.readInteger();
    let limits = 0;
    for (let row = 0; row < rows; row++) if (groupOfRow[row] == UNSERVED) limits++;
    this.limits = limits;
    this.rows = rows;
    this.groupOfRow = groupOfRow;
    this.targets = tape.readVector(rows);

    const transmitters = new StaticArray<Transmitter>(tape.readInteger());
    const gains = zeros(rows);
    for (let at = 0; at < transmitters.length; at++) {
      transmitters[at] = new Transmitter(tape, rows);
      for (let row = 0; row < rows; row++) gains[row] += transmitters[at].gains[row];
    }
    this.gains = gains;
    const transmitterOfGroup = new StaticArray<Transmitter>(tape.readInteger());
    for (let at = 0; at < transmitterOfGroup.length; at++) transmitterOfGroup[at] = transmitters[tape.readInteger()];
    this.transmitterOfGroup = transmitterOfGroup;

    this.bounds = zeros(rows);
    this.softness = zeros(rows);
    this.restingDuals = zeros(rows);
  }

  readBounds(tape: Tape): void {
    tape.fill(this.bounds);
    this.isProximal = tape.read() != 0;
    for (let row = 0; row < this.rows; row++) this.softness[row] = this.isProximal ? tape.read() : 0;
    for (let row = 0; row < this.rows; row++) this.restingDuals[row] = this.isProximal ? tape.read() : 0;
  }

  /** Whether its hard interference limits alone would make it large. */
  hasManyLimits(): bool {
    return !this.isProximal && this.limits > MOST_SMALL_ROWS;
  }

  /** The bound in force at a dual. */
  @inline boundAt(row: i32, dual: f64): f64 {
    return this.bounds[row] + this.softness[row] * (this.restingDuals[row] - dual);
  }

  /** How far to stay inside an interference limit, so that it still holds once beams of this power are rounded. */
  allowance(row: i32, bound: f64, dual: f64, powerW: f64): f64 {
    if (!(bound < 0)) return 0;
    const error = ROUNDING * sqrt(-bound * this.gains[row] * powerW);
    return min(error, min(MOST_ALLOWANCE * -bound, (MOST_COST * powerW) / dual));
  }

  /** |h_u|² / γ_u from the row's own transmitter. */
  usefulGain(row: i32): f64 {
    const group = this.groupOfRow[row];
    return group == UNSERVED ? 0 : this.transmitterOfGroup[group].gains[row] / this.targets[row];
  }
}

/** A row with a positive bound that no group can reach, or -1. */
export function hopelessRow(problem: Problem): i32 {
  for (let row = 0; row < problem.rows; row++) if (problem.bounds[row] > 0 && problem.usefulGain(row) == 0) return row;
  return -1;
}

/** Writes strictly feasible duals of the size that the channels' strengths suggest, and returns a lower bound on the power. */
export function guessDuals(problem: Problem, y: Vector): f64 {
  const groups = problem.transmitterOfGroup.length;
  const powersW = zeros(groups);
  const members = zeros(groups);
  for (let row = 0; row < problem.rows; row++) {
    const group = problem.groupOfRow[row];
    if (group == UNSERVED) continue;
    powersW[group] = max(powersW[group], problem.bounds[row] / problem.usefulGain(row));
    members[group] += 1;
  }
  let totalW: f64 = 0;
  for (let group = 0; group < groups; group++) totalW += powersW[group];

  for (let row = 0; row < problem.rows; row++) {
    if (problem.groupOfRow[row] != UNSERVED) {
      y[row] = OWN_SHARE / (members[problem.groupOfRow[row]] * problem.usefulGain(row));
      continue;
    }
    // Steering a leak down to a tight limit costs power in proportion to the leak's amplitude.
    const limit = -problem.bounds[row];
    let leak: f64 = 0;
    for (let group = 0; group < groups; group++) leak += powersW[group] * problem.transmitterOfGroup[group].gains[row];
    y[row] =
      ((problem.hasManyLimits() ? CROWDED_LEAK_PRICE : LEAK_PRICE) * totalW) /
      (problem.rows * (limit + sqrt(limit * leak)));
  }
  return totalW;
}
