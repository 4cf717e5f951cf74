import { RoundInbox } from '../parts.js';
import { GuardedPair } from './pair.js';

type PricesMessage = {
  type: 'prices';
  round: number;
  /** Its own users' prices, and what its plan would cause at the receiver's users: nothing without a priced plan. */
  prices: readonly number[];
  caused: readonly number[];
  headroom: number;
  converged: boolean;
  givesUp: boolean;
  isClimbing: boolean;
  coldStarts: number;
};
/** `accepted`: what the sender has on the air is safe for the round's proposal. */
type VerdictMessage = { type: 'verdict'; round: number; accepted: boolean };
export type RoundMessage = PricesMessage | VerdictMessage;

/** A pair under guarded `pricing`. A round is two exchanges: the prices, which give the proposal, and the verdicts on it. */
export class PricingPair extends GuardedPair<RoundMessage> {
  peerGivesUp = false;
  openedAtMs = 0;
  // What this station said, and was told, in the open round. None of it changes afterwards.
  private said: PricesMessage | null = null;
  private heard: PricesMessage | null = null;
  private accepted: boolean | null = null;
  private wasRefused = false;
  private prices = new RoundInbox<PricesMessage>();
  private verdicts = new RoundInbox<VerdictMessage>();

  override hearOfChange(): void {
    super.hearOfChange();
    this.peerGivesUp = false;
  }

  isOpen(): boolean {
    return this.said !== null;
  }

  isAsked(): boolean {
    return !this.isOpen() && !this.mustStartOver() && this.prices.has(this.round);
  }

  /** From when it is derived, unless this station refuses it. */
  isProposalInPlay(): boolean {
    return this.heard !== null && this.accepted !== false;
  }

  /** The numbers come rounded, since both stations must derive the proposal from the same. */
  openRound(news: Omit<PricesMessage, 'type' | 'round'>): void {
    this.said = { type: 'prices', round: this.round, ...news };
    this.openedAtMs = this.station.nowMs();
    this.send(this.said, {
      dualScalars: news.prices.length,
      levelScalars: news.caused.length,
      otherScalars: 1,
      flagBits: 2,
    });
  }

  canPropose(): boolean {
    return this.isOpen() && this.heard === null && !this.mustStartOver() && this.prices.has(this.round);
  }

  /** Both stations derive the same proposal: what the plans cause, and half the headroom of the user's station. */
  propose(): PricesMessage {
    const [said, heard] = [this.said!, (this.heard = this.prices.take(this.round)!)];
    const levelsFor = ({ caused }: PricesMessage, { headroom }: PricesMessage): number[] =>
      caused.map((level) => level * (1 + headroom / 2) + headroom / (2 * this.station.peers.length));
    const [own, theirs] = [levelsFor(heard, said), levelsFor(said, heard)];
    if (this.wasRefused) this.retreat();
    else if (own.length > 0 && theirs.length > 0 && !said.isClimbing && !heard.isClimbing)
      this.proposal = this.base.isOwn.map((isOwn) => (isOwn ? own : theirs).shift()!);
    return heard;
  }

  sendVerdict(accepted: boolean): void {
    this.accepted = accepted;
    this.send({ type: 'verdict', round: this.round, accepted }, { flagBits: 1 });
  }

  protected isRoundOver(): boolean {
    return this.accepted !== null && this.verdicts.has(this.round);
  }

  protected finishRound(): void {
    const peerAccepted = this.verdicts.take(this.round)!.accepted;
    this.wasRefused = !(peerAccepted && this.accepted);
    if (!this.wasRefused) this.base.moveTo(this.proposal);
    else if (peerAccepted !== this.accepted && this.said!.coldStarts + this.heard!.coldStarts > 0) this.giveWay();
    this.peerConverged = this.heard!.converged && this.isPeerUpToDate();
    this.peerGivesUp = this.heard!.givesUp && this.isPeerUpToDate();
    this.said = this.heard = this.accepted = null;
  }

  /**
   * A station at the edge of its levels refuses even the shortest move, so the levels that favour it move alone. It is
   * safe for those since they ask less of it, and the other is since it has accepted.
   */
  private giveWay(): void {
    const { base, proposal, accepted } = this;
    base.moveTo(
      base.levels.map((level, index) => (base.isOwn[index] === accepted ? Math.max : Math.min)(level, proposal[index])),
    );
  }

  protected fileRound(message: RoundMessage): void {
    if (message.type === 'prices') this.prices.file(message);
    else this.verdicts.file(message);
  }

  protected forgetMessages(): void {
    this.prices = new RoundInbox();
    this.verdicts = new RoundInbox();
  }

  protected forgetRounds(): void {
    this.said = this.heard = this.accepted = null;
    this.wasRefused = this.peerGivesUp = false;
  }
}
