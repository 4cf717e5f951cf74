// The paper's update: solve with the levels as hard limits, and step each by the difference of its two duals.
import type { Failure } from '../../beamforming/problem.js';
import type { Advice } from '../../station/scheme.js';
import type { Solved } from '../../station/station.js';
import { failureIn } from '../parts.js';
import type { Levels } from './chart.js';
import { isOverLimit, pairsOf, pairWith, savesLittle, termsAt } from './pair.js';
import { type Stepping, Steps } from './steps.js';

export type HeardDuals = Parameters<Levels['update']>[1];

export const AT_LAST_LEVELS = 'its subproblem at the last levels';

/** A level for every station and every user of another cell. */
export class Subgradient implements Levels {
  /** Under `stale`, the paper's algorithm is left to show what missed rounds do. */
  readonly mendsStale: boolean = false;
  /** It multiplies the duals, so that the levels give way to a station at its power limit. */
  protected powerWeight = 1;
  /** By pair. */
  private steps: Steps[] = [];

  constructor(
    protected readonly station: Stepping,
    protected readonly pairs = pairsOf(station),
  ) {}

  solve(): Solved {
    const { station, pairs, powerWeight } = this;
    const { tolerated, limits } = termsAt(station, pairs);
    const solved = station.solve({ tolerated, limits, powerWeight, search: 'quick', recorded: false });
    this.powerWeight = solved.powerWeight;
    return solved;
  }

  dualsFor(peer: number, solved: Solved): readonly number[] {
    return pairWith(this.pairs, peer).dualsIn(solved);
  }

  update(solved: Solved, heard: HeardDuals, round: number): boolean {
    if (solved.status === 'numerical-failure') return false;
    return savesLittle(solved, this.step(solved, heard, round), this.station.tolerance) && !isOverLimit(solved);
  }

  /** Returns what better levels could save, or Infinity if some duals were missing. */
  protected step(solved: Solved, heard: HeardDuals, round: number): number {
    return this.pairs.reduce((totalW, pair, at) => {
      const theirs = heard[pair.peer];
      if (!theirs) return Infinity;
      const { levels, savingW } = (this.steps[at] ??= new Steps(this.station, pair)).take(
        pair.dualsIn(solved),
        theirs,
        round,
      );
      pair.moveTo(levels);
      return totalW + savingW;
    }, 0);
  }

  failureOf(solved: Solved): Failure | null {
    return failureIn(solved, AT_LAST_LEVELS);
  }

  startOver(): void {
    this.steps = [];
  }

  copyFor(peer: number): readonly number[] {
    const pair = pairWith(this.pairs, peer);
    pair.roundLevels();
    return pair.copy();
  }

  adopt(peer: number, copy: readonly number[]): void {
    pairWith(this.pairs, peer).adopt(copy);
  }
}

export const advice: Advice = {
  stale: 'Try coordination: barrier, or scheme: pricing.',
  cure({ recovery, coordination }, { allSolved }) {
    const pricing = 'Try scheme: pricing, which needs no feasible levels';
    // Neither of the other cures can be guarded.
    if (coordination === 'guarded') return `${pricing}.`;
    return allSolved && recovery !== 'joint'
      ? `${pricing}, or recovery: joint, which moves the levels to fit the beamformers.`
      : `${pricing}, or scheme: admm.`;
  },
};
