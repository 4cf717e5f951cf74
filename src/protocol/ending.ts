import type { Beams } from '../beamforming/problem.js';
import { drawCandidates } from '../beamforming/recovery/randomization.js';
import { recoverFully } from '../beamforming/recovery/recover.js';
import { squaredNorm } from '../math/complex-matrix.js';
import { range, sum } from '../math/lists.js';
import { type Design, isRankOne } from './design.js';
import type { PowersMessage, RankMessage } from './messages.js';
import type { Site } from './site.js';

const powerOf = (beams: Beams | null): number => (beams ? squaredNorm(beams) : Infinity);

/** What follows the last round: every station's rank bit and, unless all are one, the recovery of beamformers. */
export class Ending {
  private readonly rankBits = new Map<number, boolean>();
  private readonly peerPowersW = new Map<number, readonly number[]>();
  private candidates: (Beams | null)[] = [];

  constructor(
    private readonly site: Site,
    private readonly lastDesign: () => Design,
  ) {}

  receive(from: number, message: RankMessage | PowersMessage): void {
    if (message.kind === 'rank') this.rankBits.set(from, message.rankOne);
    else this.peerPowersW.set(from, message.powersW);
  }

  sendRankBit(): void {
    const rankOne = isRankOne(this.lastDesign());
    this.rankBits.set(this.site.cell, rankOne);
    for (const peer of this.site.peers) this.site.send(peer, { kind: 'rank', rankOne });
  }

  awaitedRankBits(): number[] {
    return this.site.peers.filter((peer) => !this.rankBits.has(peer));
  }

  verdict(): 'rank-one' | 'higher-rank' | 'unknown' {
    if (this.awaitedRankBits().length > 0) return 'unknown';
    return [...this.rankBits.values()].every(Boolean) ? 'rank-one' : 'higher-rank';
  }

  offerCandidates(): void {
    const design = this.lastDesign();
    const { peers, settings } = this.site;
    const searchable = isRankOne(design) ? null : design.task;
    if (!this.comparesCandidates()) {
      this.candidates = [searchable && recoverFully(searchable)];
      return;
    }
    // Every draw from a rank-one covariance is its eigenvector.
    this.candidates = searchable ? drawCandidates(searchable) : range(settings.randomizations).map(() => design.beams);
    const powersW = this.candidates.map(powerOf);
    this.peerPowersW.set(this.site.cell, powersW);
    for (const peer of peers) this.site.send(peer, { kind: 'powers', powersW });
  }

  awaitedInRecovery(): number[] {
    return this.comparesCandidates() ? this.site.peers.filter((peer) => !this.peerPowersW.has(peer)) : [];
  }

  transmitBest(): void {
    const design = this.lastDesign();
    const best = this.comparesCandidates() ? this.cheapestOverall() : this.cheaperOfOwn(design);
    if (best === null || best === design.beams) return;
    design.beams = best;
    this.site.transmit(best);
  }

  private comparesCandidates(): boolean {
    return this.site.settings.recovery === 'randomization';
  }

  private cheaperOfOwn({ beams }: Design): Beams | null {
    return powerOf(this.candidates[0]) < powerOf(beams) ? this.candidates[0] : beams;
  }

  private cheapestOverall(): Beams | null {
    // Summed in the order of the cells, so that rounding cannot make two stations choose differently.
    const offers = range(this.site.network.cells).map((cell) => this.peerPowersW.get(cell));
    const totalsW = this.candidates.map((_, index) => sum(offers.map((powersW) => powersW?.[index] ?? 0)));
    const leastW = totalsW.reduce((least, totalW) => Math.min(least, totalW), Infinity);
    return leastW < Infinity ? this.candidates[totalsW.indexOf(leastW)] : null;
  }
}
