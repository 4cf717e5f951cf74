import type { Beams } from '../../beamforming/problem.js';
import { drawCandidates } from '../../beamforming/recovery/randomization.js';
import { range, sum } from '../../math/lists.js';
import type { Content } from '../messages/messages.js';
import type { Site } from '../site.js';
import { type Design, isRankOne } from '../solving/design.js';
import { type Choice, powerOf } from './choice.js';

/** `randomization`: each station prices its candidates within its levels, and the least total wins. */
export class CheapestChoice implements Choice {
  private readonly powersW = new Map<number, readonly number[]>();
  private candidates: (Beams | null)[] = [];

  constructor(
    private readonly site: Site,
    private readonly isKnownRankOne: (cell: number) => boolean,
  ) {}

  receive(from: number, message: Content): void {
    if (message.kind === 'powers') this.powersW.set(from, message.powersW);
  }

  forget(cell: number): void {
    this.powersW.delete(cell);
  }

  offer(design: Design): Content {
    const { cell, settings } = this.site;
    const searchable = isRankOne(design) ? null : design.task;
    // Every draw from a rank-one covariance is its eigenvector.
    this.candidates = searchable ? drawCandidates(searchable) : range(settings.randomizations).map(() => design.beams);
    const powersW = this.candidates.map(powerOf);
    this.powersW.set(cell, powersW);
    return { kind: 'powers', powersW };
  }

  /** A rank-one station's candidates all cost the same, so its offer cannot change the choice. */
  awaited(): number[] {
    return this.site.peers.filter((peer) => !this.powersW.has(peer) && !this.isKnownRankOne(peer));
  }

  best(): Beams | null {
    // Summed in the order of the cells, so that rounding cannot make two stations choose differently.
    const deciding = range(this.site.network.cells).filter((cell) => !this.isKnownRankOne(cell));
    const offers = deciding.map((cell) => this.powersW.get(cell));
    const totalsW = this.candidates.map((_, index) => sum(offers.map((powersW) => powersW?.[index] ?? 0)));
    const leastW = totalsW.reduce((least, totalW) => Math.min(least, totalW), Infinity);
    return leastW < Infinity ? this.candidates[totalsW.indexOf(leastW)] : null;
  }
}
