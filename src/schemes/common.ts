// `common`: Algorithm 2 with one level for the whole network, so a station sends only two sums: of its λ and of its μ.
import { range } from '../math/lists.js';
import type { Traits } from '../station/scheme.js';
import type { Solved, Stepper } from '../station/station.js';
import { levelsChart, standing } from './levels/chart.js';
import { Pair } from './levels/pair.js';
import { nextLevel, ranges, savingW, stepperOf, type Stepping } from './levels/steps.js';
import { advice, type HeardDuals, Subgradient } from './levels/subgradient.js';
import { cannotBeGuarded } from './parts.js';

export { options } from './levels/steps.js';

class CommonLevel extends Subgradient {
  override readonly mendsStale = true;
  private stepper: Stepper | null = null;
  private level = 0;
  /** The station whose copy this one holds; Infinity while it is lost. */
  private source: number;

  constructor(station: Stepping) {
    const pairs = station.peers.map((peer) => new Pair(station, peer));
    super(station, pairs);
    this.source = station.restarts > 0 ? Infinity : station.cell;
    this.moveTo(pairs[0]?.levels[0] ?? 0);
  }

  override dualsFor(_peer: number, { status, duals }: Solved): readonly number[] {
    const { cell, network, peers } = this.station;
    let [lambda, mu] = [0, 0];
    duals.forEach((dual, user) => {
      // An own user suffers the level once from every peer.
      if (network.cellOfUser[user] === cell) lambda += peers.length * dual;
      else mu += dual;
    });
    return status === 'numerical-failure' ? [] : this.station.quantize([lambda, mu]);
  }

  protected override step(solved: Solved, heard: HeardDuals, round: number): number {
    const { station, level } = this;
    let [lambda, mu] = [0, 0];
    // Summed in the order of the cells, so that every copy is rounded alike.
    for (const cell of range(station.network.cells)) {
      const sums = cell === station.cell ? this.dualsFor(cell, solved) : heard[cell];
      if (!sums) return Infinity;
      lambda += sums[0];
      mu += sums[1];
    }
    this.moveTo(nextLevel((this.stepper ??= stepperOf(station)), { level, lambda, mu, dualScale: lambda + mu, round }));
    this.source = Math.min(this.source, station.cell);
    return savingW(station, level, lambda, mu);
  }

  override startOver(): void {
    this.stepper = null;
    if (this.source !== Infinity) this.source = this.station.cell;
  }

  override copyFor(): readonly number[] {
    if (this.source === Infinity) return [];
    const [level] = this.station.quantize([this.level]);
    if (level !== this.level) this.moveTo(level);
    return [level];
  }

  override adopt(peer: number, [level]: readonly number[]): void {
    if (this.source < peer) return;
    this.source = peer;
    this.moveTo(level);
  }

  private moveTo(level: number): void {
    this.level = level;
    for (const pair of this.pairs) pair.moveTo(pair.users.map(() => level));
  }
}

export default levelsChart('common', (station: Stepping) => new CommonLevel(station));

export const traits: Traits = {
  keys: ['coordination', 'interference', 'step'],
  ranges,
  endsItself: true,
  hasPlainMessages: true,
  standing,
  advice,
  refusal: cannotBeGuarded('common, whose one level belongs to all stations and not to a pair'),
};
