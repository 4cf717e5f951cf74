import { EpochTracker } from '../messages/epoch-tracker.js';
import type { Content, DualsMessage, Epoch, Message } from '../messages/messages.js';
import { RoundInbox } from '../messages/round-inbox.js';
import type { Site } from '../site.js';
import { Pair } from './pair.js';

/**
 * One station's side of the levels that it shares with one peer under `guarded`.
 *
 * What the station has on the air is always safe for `base` and, from the moment it accepts, for `proposal` too.
 * The peer's base is always one of those two, so neither causes more than the other tolerates.
 */
export class GuardedPair {
  /** The pair counts its own rounds, so that a dead neighbour holds up nobody else. */
  round = 0;
  roundsTaken = 0;
  mismatchW = Infinity;
  peerIsContent = false;

  private pair: Pair;
  private base: readonly number[];
  private proposal: readonly number[];
  private knowsBase: boolean;
  private owesBase: boolean;
  /** What this station said in the open round. It never changes afterwards. */
  private said: DualsMessage | null = null;
  private epoch: Epoch;

  // What has been heard takes effect only in `update`, so a solve never has its levels changed under it.
  private readonly heardOf: EpochTracker;
  private inbox = new RoundInbox();
  private toldBase: readonly number[] | null | undefined;

  constructor(
    private readonly site: Site,
    readonly peer: number,
  ) {
    this.pair = new Pair(site, peer);
    this.base = this.proposal = this.pair.startingLevels();
    this.heardOf = new EpochTracker(site);
    this.epoch = this.heardOf.current;
    this.knowsBase = this.heardOf.isFirst();
    this.owesBase = !this.knowsBase;
    if (this.knowsBase) site.log.levelsMoved(peer, this.base);
  }

  isRestart({ epoch }: Message): boolean {
    return this.heardOf.isNews(epoch);
  }

  opensRound(message: Message): boolean {
    return message.kind === 'duals' && !this.heardOf.isOutdated(message.epoch) && this.inbox.isFresh(message);
  }

  /** Returns false for a message from before a restart. */
  receive(message: Message): boolean {
    if (this.heardOf.learn(message.epoch)) {
      this.inbox = new RoundInbox();
      this.toldBase = undefined;
    }
    if (this.heardOf.isOutdated(message.epoch)) return false;
    if (message.kind === 'duals') this.inbox.file(message);
    if (message.kind === 'rejoin') this.toldBase = message.levels;
    return true;
  }

  tell(content: Content): void {
    this.site.send(this.peer, { ...content, epoch: this.epoch });
  }

  /** After a restart of either station, each says once what base it holds, or that it has lost it. */
  tellBase(): void {
    if (this.owesBase) this.tell({ kind: 'rejoin', levels: this.knowsBase ? this.base : null });
    this.owesBase = false;
  }

  hasLostBase(): boolean {
    return !this.knowsBase;
  }

  isWaiting(): boolean {
    return this.said !== null;
  }

  /** The peer has opened a round, and must be answered. */
  isAsked(): boolean {
    return this.said === null && this.inbox.has(this.round);
  }

  canUpdate(): boolean {
    if (this.epoch !== this.heardOf.current) return true;
    return this.knowsBase ? this.isWaiting() && this.inbox.has(this.round) : this.toldBase !== undefined;
  }

  addProposal(bounds: Float64Array): void {
    this.pair.addToBounds(bounds, this.proposal);
  }

  /** The levels that new beamformers must be safe for, if they are to be accepted or already have been. */
  addGuard(bounds: Float64Array, isOpening: boolean): void {
    const coversProposal = isOpening || this.said?.accepted;
    this.pair.addToBounds(bounds, coversProposal ? this.pair.stricterOf(this.base, this.proposal) : this.base);
  }

  openRound(prices: Float64Array | null, accepted: boolean, content: boolean): void {
    this.said = { kind: 'duals', round: this.round, duals: prices ? this.pair.share(prices) : [], content, accepted };
    this.tell(this.said);
  }

  update(): void {
    if (this.epoch !== this.heardOf.current) this.startOver();
    if (!this.canUpdate()) return;
    if (this.knowsBase) return this.finishRound(this.said as DualsMessage, this.inbox.take(this.round) as DualsMessage);
    this.moveBase(this.toldBase ?? this.base);
    this.proposal = this.base;
    this.knowsBase = true;
  }

  private startOver(): void {
    this.epoch = this.heardOf.current;
    this.pair = new Pair(this.site, this.peer);
    this.proposal = this.base;
    this.round = 0;
    this.said = null;
    this.mismatchW = Infinity;
    this.peerIsContent = false;
    this.owesBase = true;
    this.tellBase();
  }

  private finishRound(own: DualsMessage, heard: DualsMessage): void {
    const { pair, proposal } = this;
    if (own.accepted && heard.accepted && own.duals.length > 0 && heard.duals.length > 0) {
      this.moveBase(proposal);
      this.mismatchW = pair.mismatchW(proposal, own.duals, heard.duals);
      this.proposal = pair.step(proposal, own.duals, heard.duals, this.round);
    } else {
      this.mismatchW = Infinity;
      this.proposal = pair.retreat(this.base, proposal);
    }
    this.peerIsContent = heard.content;
    this.said = null;
    this.round++;
    this.roundsTaken++;
  }

  private moveBase(levels: readonly number[]): void {
    this.base = levels;
    this.site.log.levelsMoved(this.peer, levels);
  }
}
