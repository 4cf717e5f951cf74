import type { Beams } from '../beamforming/problem.js';
import { drawCandidates } from '../beamforming/recovery/randomization.js';
import { recoverFully } from '../beamforming/recovery/recover.js';
import { squaredNorm } from '../math/complex-matrix.js';
import { range, sum } from '../math/lists.js';
import { type Design, isRankOne } from './design.js';
import type { Content, RankMessage } from './messages.js';
import type { Site } from './site.js';

const powerOf = (beams: Beams | null): number => (beams ? squaredNorm(beams) : Infinity);

/** What an ending needs of its scheme. */
export interface EndingHost {
  lastDesign(): Design;
  tell(peer: number, content: Content): void;
}

/** What follows the last round: every station's rank bit and, unless all are one, the recovery of beamformers. */
export class Ending {
  private readonly rankBits = new Map<number, RankMessage>();
  private readonly peerPowersW = new Map<number, readonly number[]>();
  private candidates: (Beams | null)[] = [];

  constructor(
    private readonly site: Site,
    private readonly host: EndingHost,
  ) {}

  receive(from: number, message: Content): void {
    if (message.kind === 'powers') this.peerPowersW.set(from, message.powersW);
    if (message.kind === 'rank' && message.serial > this.lastSerialOf(from)) this.rankBits.set(from, message);
  }

  /** What a peer said before a restart no longer holds. */
  forget(peer: number): void {
    this.rankBits.delete(peer);
    this.peerPowersW.delete(peer);
  }

  waitForNs(): number {
    return this.site.settings.coordination === 'stale' ? this.site.waitForNs : Infinity;
  }

  sendRankBit(): void {
    const { cell, peers } = this.site;
    const bit: RankMessage = {
      kind: 'rank',
      serial: this.lastSerialOf(cell) + 1,
      rankOne: isRankOne(this.host.lastDesign()),
    };
    this.rankBits.set(cell, bit);
    for (const peer of peers) this.host.tell(peer, bit);
  }

  awaitedRankBits(): number[] {
    return this.site.peers.filter((peer) => !this.rankBits.has(peer));
  }

  /** Among the bits at hand. */
  someHaveHigherRank(): boolean {
    return [...this.rankBits.values()].some(({ rankOne }) => !rankOne);
  }

  offerCandidates(): void {
    const design = this.host.lastDesign();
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
    for (const peer of peers) this.host.tell(peer, { kind: 'powers', powersW });
  }

  /** A rank-one station's candidates all cost the same, so its offer cannot change the choice. */
  awaitedInRecovery(): number[] {
    if (!this.comparesCandidates()) return [];
    return this.site.peers.filter((peer) => !this.peerPowersW.has(peer) && !this.rankBits.get(peer)?.rankOne);
  }

  transmitBest(): void {
    const design = this.host.lastDesign();
    const best = this.comparesCandidates() ? this.cheapestOverall() : this.cheaperOfOwn(design);
    if (best === null || best === design.beams) return;
    design.beams = best;
    this.site.transmit(best);
  }

  private lastSerialOf(cell: number): number {
    return this.rankBits.get(cell)?.serial ?? -1;
  }

  private comparesCandidates(): boolean {
    return this.site.settings.recovery === 'randomization';
  }

  private cheaperOfOwn({ beams }: Design): Beams | null {
    return powerOf(this.candidates[0]) < powerOf(beams) ? this.candidates[0] : beams;
  }

  private cheapestOverall(): Beams | null {
    // Summed in the order of the cells, so that rounding cannot make two stations choose differently.
    const deciding = range(this.site.network.cells).filter((cell) => !this.rankBits.get(cell)?.rankOne);
    const offers = deciding.map((cell) => this.peerPowersW.get(cell));
    const totalsW = this.candidates.map((_, index) => sum(offers.map((powersW) => powersW?.[index] ?? 0)));
    const leastW = totalsW.reduce((least, totalW) => Math.min(least, totalW), Infinity);
    return leastW < Infinity ? this.candidates[totalsW.indexOf(leastW)] : null;
  }
}
