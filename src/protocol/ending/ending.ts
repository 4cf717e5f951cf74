import type { Content, RankMessage } from '../messages/messages.js';
import type { Site } from '../site.js';
import { type Design, isRankOne } from '../solving/design.js';
import { CheapestChoice } from './cheapest-choice.js';
import type { Choice } from './choice.js';
import { JointChoice } from './joint-choice.js';
import { OwnChoice } from './own-choice.js';

/** What an ending needs of its scheme. */
interface EndingHost {
  lastDesign(): Design;
  tell(peer: number, content: Content): void;
}

/** What follows the last round: every station's rank bit and, unless all are one, the recovery of beamformers. */
export class Ending {
  private readonly rankBits = new Map<number, RankMessage>();
  private readonly joint: JointChoice | null;
  private readonly choice: Choice;

  constructor(
    private readonly site: Site,
    private readonly host: EndingHost,
  ) {
    const { recovery } = site.settings;
    const isKnownRankOne = (cell: number): boolean => this.rankBits.get(cell)?.rankOne ?? false;
    this.joint = recovery === 'joint' ? new JointChoice(site) : null;
    this.choice =
      this.joint ?? (recovery === 'randomization' ? new CheapestChoice(site, isKnownRankOne) : new OwnChoice());
  }

  receive(from: number, message: Content): void {
    if (message.kind !== 'rank') this.choice.receive?.(from, message);
    else if (message.serial > this.lastSerialOf(from)) this.rankBits.set(from, message);
  }

  /** What a peer said before a restart no longer holds. */
  forget(peer: number): void {
    this.rankBits.delete(peer);
    this.choice.forget?.(peer);
  }

  waitForRankBitsNs(): number {
    return this.site.settings.coordination === 'stale' ? this.site.waitForNs : Infinity;
  }

  /** Joint powers serve nobody unless every station takes them up, so even `stale` waits for all offers. */
  waitForOffersNs(): number {
    return this.joint ? Infinity : this.waitForRankBitsNs();
  }

  sendRankBit(): void {
    const { cell, peers } = this.site;
    const bit: RankMessage = {
      kind: 'rank',
      serial: this.lastSerialOf(cell) + 1,
      rankOne: isRankOne(this.host.lastDesign()),
    };
    this.rankBits.set(cell, bit);
    // Its offer in an earlier ending was for an earlier design.
    this.choice.forget?.(cell);
    for (const peer of peers) this.host.tell(peer, bit);
  }

  awaitedRankBits(): number[] {
    return this.site.peers.filter((peer) => !this.rankBits.has(peer));
  }

  /** Among the bits at hand. */
  someHaveHigherRank(): boolean {
    return [...this.rankBits.values()].some(({ rankOne }) => !rankOne);
  }

  /** Under `stale` a station may have finished before it heard of a higher rank. */
  owesOffer(): boolean {
    return this.joint?.isOwed() ?? false;
  }

  offerCandidates(): void {
    const offer = this.choice.offer(this.host.lastDesign());
    if (offer) for (const peer of this.site.peers) this.host.tell(peer, offer);
  }

  awaitedOffers(): { what: string; from: number[] } {
    return { what: `the candidates' ${this.joint ? 'gains' : 'powers'}`, from: this.choice.awaited() };
  }

  transmitBest(): void {
    const design = this.host.lastDesign();
    const best = this.choice.best(design);
    if (best === null || best === design.beams) return;
    design.beams = best;
    this.site.transmit(best);
  }

  /** Why the recovery failed, where the station's own design does not tell. */
  failure(): string | null {
    return this.joint?.failure ?? null;
  }

  private lastSerialOf(cell: number): number {
    return this.rankBits.get(cell)?.serial ?? -1;
  }
}
