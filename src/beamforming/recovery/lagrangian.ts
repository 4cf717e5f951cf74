import { zeros } from '../../math/complex-matrix.js';
import { type Beams, type Problem, UNSERVED } from '../problem.js';
import { type Amplitudes, GroupBeam } from './group-beam.js';
import { Transmitter } from './transmitter.js';

/**
 * The dual function of a convex step, with its gradient and Hessian. The work is cubic in the number of rows, and in a
 * large network most are slack, so it is done on a set of working rows. The others rest, with a dual of zero.
 */
export class Lagrangian {
  /** Its least value over the beams, as of the last `aim`. */
  value = Infinity;
  /** By how much each row misses its bound, which is the gradient. */
  readonly shortfalls: Float64Array;
  readonly duals: Float64Array;
  working: number[] = [];
  resting: number[] = [];
  private readonly transmitters: Transmitter[];
  private readonly groups: GroupBeam[];

  constructor(private readonly problem: Problem) {
    this.transmitters = problem.channels.map((_, index) => new Transmitter(problem, index));
    this.groups = problem.transmitterOfGroup.map(
      (index, group) => new GroupBeam(problem, group, this.transmitters[index]),
    );
    this.shortfalls = new Float64Array(problem.groupOfRow.length);
    this.duals = new Float64Array(problem.groupOfRow.length);
  }

  /** Sets to work the rows that have a dual or are wanted. `weigh` must follow. */
  select(isWanted: (row: number) => boolean): void {
    this.working = [];
    this.resting = [];
    for (let row = 0; row < this.duals.length; row++) {
      (this.duals[row] > 0 || isWanted(row) ? this.working : this.resting).push(row);
    }
    for (const transmitter of this.transmitters) transmitter.select(this.working);
  }

  /** Takes up the duals, which is the costly part. `aim` must follow. */
  weigh(): void {
    for (const transmitter of this.transmitters) transmitter.weigh(this.working, this.duals);
    for (const group of this.groups) group.weigh(this.working, this.duals);
  }

  /** Minimises over the beams, which gives `value` and the shortfalls of the working rows. */
  aim(bounds: ArrayLike<number>, anchor: Amplitudes): void {
    const { working, duals } = this;
    const { groupOfRow, targets } = this.problem;
    let value = 0;
    for (const group of this.groups) value -= group.aim(working, duals, anchor);
    for (const row of working) {
      const offset = groupOfRow[row] === UNSERVED ? 0 : squared(anchor, row) / targets[row];
      value += duals[row] * (bounds[row] + offset);
    }
    this.value = value;
    this.findShortfalls(working, bounds, anchor);
  }

  /** Gives the shortfalls of the resting rows too. */
  listen(bounds: ArrayLike<number>, anchor: Amplitudes): void {
    if (this.resting.length === 0) return;
    for (const group of this.groups) group.listen(this.working, this.duals, this.resting);
    this.findShortfalls(this.resting, bounds, anchor);
  }

  /** Writes the lower triangle of the negated Hessian on the working rows. */
  writeCurvature(curvature: Float64Array): void {
    curvature.fill(0, 0, this.working.length ** 2);
    for (const group of this.groups) group.addCurvature(curvature, this.working.length);
  }

  /** Writes what each served user receives from its own group's beam: the given one, or else the minimiser. */
  writeAmplitudes(into: Amplitudes, beams?: Beams): void {
    const { groupOfRow } = this.problem;
    if (beams) return this.groups.forEach((group) => group.measure(beams, into));
    for (let row = 0; row < groupOfRow.length; row++) {
      if (groupOfRow[row] === UNSERVED) continue;
      const { received } = this.groups[groupOfRow[row]];
      into[2 * row] = received[2 * row];
      into[2 * row + 1] = received[2 * row + 1];
    }
  }

  beams(): Beams {
    const beams = zeros(this.groups.length, this.problem.channels[0].columns);
    for (const group of this.groups) group.writeBeam(this.working, this.duals, beams);
    return beams;
  }

  private findShortfalls(rows: readonly number[], bounds: ArrayLike<number>, anchor: Amplitudes): void {
    const { groups } = this;
    const { groupOfRow, targets } = this.problem;
    for (const row of rows) {
      let shortfall = bounds[row];
      for (let group = 0; group < groups.length; group++) {
        const { received } = groups[group];
        shortfall +=
          group === groupOfRow[row] ? -tangent(anchor, received, row) / targets[row] : squared(received, row);
      }
      this.shortfalls[row] = shortfall;
    }
  }
}

function squared(x: Amplitudes, row: number): number {
  return x[2 * row] * x[2 * row] + x[2 * row + 1] * x[2 * row + 1];
}

/** 2 Re(conj(z) x) - |z|², the tangent of |x|² at z. */
function tangent(z: Amplitudes, x: Amplitudes, row: number): number {
  return 2 * (z[2 * row] * x[2 * row] + z[2 * row + 1] * x[2 * row + 1]) - squared(z, row);
}
