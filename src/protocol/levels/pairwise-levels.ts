import type { Site } from '../site.js';
import type { Levels } from './levels.js';
import { boundsWithoutLevels, Pair } from './pair.js';

/** The paper's master problem: a level for every station and every user of another cell. */
export class PairwiseLevels implements Levels {
  private readonly shared = new Map<number, { pair: Pair; levels: readonly number[]; isLost: boolean }>();

  constructor(private readonly site: Site) {
    for (const peer of site.peers) {
      const pair = new Pair(site, peer);
      const levels = pair.startingLevels();
      this.shared.set(peer, { pair, levels, isLost: site.incarnation > 0 });
      site.log.levelsMoved(peer, levels);
    }
  }

  bounds(): Float64Array {
    const bounds = boundsWithoutLevels(this.site);
    for (const { pair, levels } of this.shared.values()) pair.addToBounds(bounds, levels);
    return bounds;
  }

  dualsFor(peer: number, duals: Float64Array): number[] {
    return this.shared.get(peer)!.pair.share(duals);
  }

  update(duals: Float64Array, heard: readonly (readonly number[] | undefined)[], round: number): number {
    let mismatchW = 0;
    for (const [peer, shared] of this.shared) {
      const theirs = heard[peer];
      if (!theirs) {
        mismatchW = Infinity;
        continue;
      }
      const own = shared.pair.share(duals);
      mismatchW += shared.pair.mismatchW(shared.levels, own, theirs);
      shared.levels = shared.pair.step(shared.levels, own, theirs, round);
      shared.isLost = false;
      this.site.log.levelsMoved(peer, shared.levels);
    }
    return mismatchW;
  }

  copyFor(peer: number): readonly number[] | null {
    const { levels, isLost } = this.shared.get(peer)!;
    return isLost ? null : levels;
  }

  adopt(peer: number, levels: readonly number[]): void {
    const { pair, isLost } = this.shared.get(peer)!;
    if (!isLost && this.site.cell < peer) return;
    this.shared.set(peer, { pair, levels, isLost: false });
    this.site.log.levelsMoved(peer, levels);
  }

  startOver(): void {
    for (const [peer, shared] of this.shared) shared.pair = new Pair(this.site, peer);
  }
}
