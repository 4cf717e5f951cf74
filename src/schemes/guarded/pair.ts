import type { Message, Size, Station } from '../../station/station.js';
import { Pair, type RejoinMessage } from '../levels/pair.js';
import { type Epoch, Restarts } from '../parts.js';

/**
 * One station's side of the levels that it shares with one peer under `guarded`. A scheme adds the messages of a round.
 *
 * What the station has on the air is always safe for `base` and, from the moment it accepts, for `proposal` too.
 * The peer takes the proposal as its base only on reading that acceptance, and gets no further without another message.
 * So each level of its base is one of those two, and neither causes more than the other tolerates. Loss, delay, duplicates and
 * reordering can postpone a message, but not change it. A restart drops the proposal and keeps the survivor's base, for
 * which the survivor is safe; the restarted station is silent until it is told that base.
 */
export abstract class GuardedPair<RoundMessage extends { type: string } = never> {
  /** The pair counts its own rounds, so that a dead neighbour holds up nobody else. */
  round = 0;
  roundsTaken = 0;
  peerConverged = false;
  readonly base: Pair;
  proposal: readonly number[];
  /** The round at hand when users or targets last changed. */
  private roundOfChange: number | null = null;
  private owesBase: boolean;
  private epoch: Epoch;

  // What has been heard takes effect only in `update`, so a solve never has its levels changed under it.
  readonly restarts: Restarts;
  private toldBase: readonly number[] | null = null;

  constructor(
    protected readonly station: Station<unknown>,
    readonly peer: number,
  ) {
    this.base = new Pair(station, peer);
    this.proposal = this.base.levels;
    this.restarts = new Restarts(station);
    this.epoch = this.restarts.epoch;
    this.owesBase = this.base.isLost;
    if (!this.base.isLost) this.base.moveTo(this.proposal);
  }

  /** This station has spoken in the round at hand. */
  abstract isOpen(): boolean;
  /** The peer has opened a round, and must be answered. */
  abstract isAsked(): boolean;
  /** What goes on the air must be safe for the proposal too. */
  abstract isProposalInPlay(): boolean;
  /** Both stations have said whether they accept. */
  protected abstract isRoundOver(): boolean;
  protected abstract finishRound(): void;
  protected abstract fileRound(message: RoundMessage): void;
  /** On hearing of a restart of either station, and on acting on it. */
  protected abstract forgetMessages(): void;
  protected abstract forgetRounds(): void;

  /** Returns whether the message belongs to the latest epoch. */
  hear(message: { epoch: Epoch }): boolean {
    if (this.restarts.isNews(message)) {
      this.restarts.learn(message);
      this.toldBase = null;
      this.forgetMessages();
    }
    return !this.restarts.isOutdated(message);
  }

  file(message: RoundMessage | RejoinMessage): void {
    if (message.type === 'rejoin') this.toldBase = (message as RejoinMessage).values;
    else this.fileRound(message as RoundMessage);
  }

  /** The levels and their safety stay as they are. Only the count towards `stop.rounds` begins again. */
  hearOfChange(): void {
    this.roundOfChange = this.round;
    this.peerConverged = false;
  }

  hasRoundsLeft(): boolean {
    return this.round - (this.roundOfChange ?? 0) < this.station.rounds;
  }

  send(message: Message, size: Size): void {
    this.station.send(this.peer, { epoch: this.epoch, ...message }, { size });
  }

  /** After a restart of either station, each says once what base it holds, or that it has lost it. */
  tellBase(): void {
    const values = this.base.copy();
    if (this.owesBase) this.send({ type: 'rejoin', values }, { levelScalars: values.length });
    this.owesBase = false;
  }

  canUpdate(): boolean {
    if (this.mustStartOver()) return true;
    return this.base.isLost ? this.toldBase !== null : this.isRoundOver();
  }

  update(): void {
    const { base, toldBase } = this;
    if (this.mustStartOver()) this.startOver();
    if (!this.canUpdate()) return;
    if (base.isLost) return base.moveTo((this.proposal = toldBase!.length > 0 ? toldBase! : base.levels));
    this.finishRound();
    this.round++;
    this.roundsTaken++;
  }

  /** What new beamformers must be safe for: with a proposal in play, to tolerate the larger and cause the smaller. */
  safeLevels(isProposalInPlay = this.isProposalInPlay()): Pick<Pair, 'users' | 'levels'> {
    const { base, proposal } = this;
    const stricter = (level: number, index: number): number =>
      (base.isOwn[index] ? Math.max : Math.min)(level, proposal[index]);
    return isProposalInPlay ? { users: base.users, levels: base.levels.map(stricter) } : base;
  }

  /** The peer may be a round ahead, so for two rounds after a change it may speak of the network as it was. */
  protected isPeerUpToDate(): boolean {
    return this.roundOfChange === null || this.round >= this.roundOfChange + 2;
  }

  protected mustStartOver(): boolean {
    return this.epoch !== this.restarts.epoch;
  }

  /** The proposal goes halfway back to the base, in decibels. */
  protected retreat(): void {
    this.proposal = this.base.levels.map((level, index) => Math.sqrt(level * this.proposal[index]));
  }

  private startOver(): void {
    this.epoch = this.restarts.epoch;
    // The peer is silent until it is told the base, and what is on the air here is safe for a base rounded this way.
    this.base.roundLevels('down', 'up');
    this.proposal = this.base.levels;
    this.round = 0;
    this.roundOfChange = null;
    this.peerConverged = false;
    this.forgetRounds();
    this.owesBase = true;
    this.tellBase();
  }
}
