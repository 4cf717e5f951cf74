import { range } from '../../math/lists.js';
import type { Site } from '../site.js';
import type { Levels } from './levels.js';
import { boundsWithoutLevels, Pair } from './pair.js';
import { step, type Stepper } from './step-rules.js';

/** One level for the whole network, so a station sends only two sums: of its λ and of its μ. */
export class CommonLevel implements Levels {
  private readonly pairs: readonly Pair[];
  private stepper: Stepper;
  private level = 0;
  /** The station whose copy this one holds; Infinity while it is lost. */
  private source: number;

  constructor(private readonly site: Site) {
    this.pairs = site.peers.map((peer) => new Pair(site, peer));
    this.stepper = site.stepRule();
    this.source = site.incarnation > 0 ? Infinity : site.cell;
    this.moveTo(this.pairs[0]?.startingLevels()[0] ?? 0);
  }

  bounds(): Float64Array {
    const bounds = boundsWithoutLevels(this.site);
    for (const pair of this.pairs) pair.addToBounds(bounds, this.levelsOf(pair));
    return bounds;
  }

  dualsFor(_peer: number, duals: Float64Array): number[] {
    const { cell, network, peers } = this.site;
    let lambda = 0;
    let mu = 0;
    duals.forEach((dual, user) => {
      // An own user suffers the level once from every peer.
      if (network.cellOfUser[user] === cell) lambda += peers.length * dual;
      else mu += dual;
    });
    return [lambda, mu];
  }

  update(duals: Float64Array, heard: readonly (readonly number[] | undefined)[], round: number): number {
    let lambda = 0;
    let mu = 0;
    // Summed in the order of the cells, so that every copy is rounded alike.
    for (const cell of range(this.site.network.cells)) {
      const sums = cell === this.site.cell ? this.dualsFor(cell, duals) : heard[cell];
      if (!sums) return Infinity;
      lambda += sums[0];
      mu += sums[1];
    }
    const { level } = this;
    this.moveTo(step(this.stepper, { level, lambda, mu, dualScale: lambda + mu, round }));
    this.source = Math.min(this.source, this.site.cell);
    return level * Math.abs(lambda - mu);
  }

  copyFor(): readonly number[] | null {
    return this.source === Infinity ? null : [this.level];
  }

  adopt(peer: number, [level]: readonly number[]): void {
    if (this.source < peer) return;
    this.source = peer;
    this.moveTo(level);
  }

  startOver(): void {
    this.stepper = this.site.stepRule();
    if (this.source !== Infinity) this.source = this.site.cell;
  }

  private moveTo(level: number): void {
    this.level = level;
    for (const pair of this.pairs) this.site.log.levelsMoved(pair.peer, this.levelsOf(pair));
  }

  private levelsOf(pair: Pair): number[] {
    return pair.users.map(() => this.level);
  }
}
