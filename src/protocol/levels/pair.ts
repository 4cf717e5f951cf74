import { range, sum, zeroFloats } from '../../math/lists.js';
import type { Site } from '../site.js';
import { step, type Stepper } from './step-rules.js';

/**
 * The levels that two stations share. There is one for each user of either cell: the interference that the user
 * gets from the other of the two. Both stations list them in the order of the users.
 */
export class Pair {
  readonly users: readonly number[];
  readonly isOwn: readonly boolean[];
  private readonly steppers: readonly Stepper[];

  constructor(
    private readonly site: Site,
    readonly peer: number,
  ) {
    const { cellOfUser } = site.network;
    this.users = range(cellOfUser.length).filter((user) => cellOfUser[user] === site.cell || cellOfUser[user] === peer);
    this.isOwn = this.users.map((user) => cellOfUser[user] === site.cell);
    this.steppers = this.users.map(() => site.stepRule());
  }

  startingLevels(): number[] {
    const { cell, settings } = this.site;
    return this.users.map((user, index) => settings.startingLevels[this.isOwn[index] ? this.peer : cell][user]);
  }

  /** Own users tolerate their levels on top of noise; the peer's users may be caused no more than theirs. */
  addToBounds(bounds: Float64Array, levels: readonly number[]): void {
    const { users, isOwn } = this;
    for (let index = 0; index < users.length; index++)
      bounds[users[index]] += isOwn[index] ? levels[index] : -levels[index];
  }

  /** Tolerates the larger of two levels, and causes the smaller. */
  stricterOf(a: readonly number[], b: readonly number[]): number[] {
    return a.map((level, index) => (this.isOwn[index] ? Math.max(level, b[index]) : Math.min(level, b[index])));
  }

  /** λ for its own users and μ for the peer's. */
  share(duals: Float64Array): number[] {
    return this.users.map((user) => duals[user]);
  }

  /** Σ θ·|λ - μ|: to first order, the power that better levels could save. */
  mismatchW(levels: readonly number[], own: readonly number[], heard: readonly number[]): number {
    return levels.reduce((totalW, level, index) => totalW + level * Math.abs(own[index] - heard[index]), 0);
  }

  step(levels: readonly number[], own: readonly number[], heard: readonly number[], round: number): number[] {
    const dualScale = (sum(own) + sum(heard)) / levels.length;
    return levels.map((level, index) => {
      const lambda = this.isOwn[index] ? own[index] : heard[index];
      const mu = this.isOwn[index] ? heard[index] : own[index];
      return step(this.steppers[index], { level, lambda, mu, dualScale, round });
    });
  }

  /** Takes a refused proposal, and the step, halfway back. Halfway is in decibels. */
  retreat(base: readonly number[], proposal: readonly number[]): number[] {
    for (const stepper of this.steppers) stepper.retreat?.();
    return base.map((level, index) => Math.sqrt(level * proposal[index]));
  }
}

/** The bounds before any level is added: noise for the station's own users. */
export function boundsWithoutLevels({ network, cell }: Site): Float64Array {
  const bounds = zeroFloats(network.cellOfUser.length);
  for (let user = 0; user < bounds.length; user++) if (network.cellOfUser[user] === cell) bounds[user] = 1;
  return bounds;
}
