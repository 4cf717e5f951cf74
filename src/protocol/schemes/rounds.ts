import { Ending } from '../ending/ending.js';
import type { Bargainer } from '../levels/bargainer.js';
import type { Message, RejoinMessage } from '../messages/messages.js';
import { RoundInbox } from '../messages/round-inbox.js';
import type { Site } from '../site.js';
import type { Design } from '../solving/design.js';
import { Subproblem } from '../solving/subproblem.js';
import { Collective } from './collective.js';
import type { Standing, Wait } from './scheme.js';

/** What a station knows of the negotiation since the last restart. */
class Negotiation {
  readonly inboxes: RoundInbox[] = [];
  /** The peers' copies of the levels, until they are adopted; then null. */
  readonly copies = new Map<number, RejoinMessage | null>();
  round = 0;
  content = false;
  allContent = false;

  constructor(
    peers: readonly number[],
    public isRejoining: boolean,
  ) {
    for (const peer of peers) this.inboxes[peer] = new RoundInbox();
  }
}

/**
 * The paper's Algorithm 2: solve, exchange duals and update the levels, until all are content or the rounds run out.
 * The `Bargainer` does the arithmetic, so `admm` runs the same rounds.
 * Under `barrier` an exchange lasts until all have been heard; under `stale`, at most `waitFor`.
 */
export class Rounds extends Collective {
  override readonly ending = new Ending(this.site, {
    lastDesign: () => this.design as Design,
    tell: (peer, content) => this.tell(peer, content),
  });
  private readonly subproblem = new Subproblem(this.site);
  private negotiation = new Negotiation(this.site.peers, !this.epochs.isFirst());
  private design: Design | null = null;
  private hasStoppedWaiting = false;
  private roundsTaken = 0;

  constructor(
    site: Site,
    private readonly bargainer: Bargainer,
  ) {
    super(site);
  }

  protected startOver(): void {
    this.negotiation = new Negotiation(this.site.peers, true);
    this.bargainer.startOver();
    for (const peer of this.site.peers) this.ending.forget(peer);
  }

  protected file(from: number, message: Message): void {
    const { inboxes, copies } = this.negotiation;
    if (message.kind === 'duals') inboxes[from].file(message);
    else if (message.kind !== 'rejoin') this.ending.receive(from, message);
    else if (!copies.has(from)) copies.set(from, message);
  }

  mustSolve(): boolean {
    return !this.negotiation.isRejoining;
  }

  override solve(): void {
    this.design = this.bargainer.design(this.subproblem.read(), this.negotiation.allContent);
  }

  override publish(): void {
    this.subproblem.publish(this.design as Design);
  }

  mustExchange(): boolean {
    const { allContent, round } = this.negotiation;
    return !allContent && round < this.site.settings.roundLimit;
  }

  override send(): void {
    const { bargainer } = this;
    const { isRejoining, round, content } = this.negotiation;
    this.hasStoppedWaiting = false;
    for (const peer of this.site.peers) {
      if (isRejoining) this.tell(peer, { kind: 'rejoin', levels: bargainer.copyFor(peer) });
      else this.tell(peer, { kind: 'duals', round, duals: bargainer.offerTo(peer), content });
    }
  }

  override awaited(): Wait {
    const { isRejoining, round } = this.negotiation;
    const from = this.site.peers.filter((peer) => !this.hasHeard(peer));
    return { what: isRejoining ? 'the levels after a restart' : `the duals of round ${round}`, from };
  }

  override hasHeardEnough(): boolean {
    return this.hasStoppedWaiting || this.site.peers.every((peer) => this.hasHeard(peer));
  }

  override waitForNs(): number {
    return this.site.settings.coordination === 'stale' ? this.site.waitForNs : Infinity;
  }

  override stopWaiting(): void {
    this.hasStoppedWaiting = true;
  }

  override update(): void {
    // Under `stale` a copy may come in any later round.
    this.adoptCopies();
    if (this.negotiation.isRejoining) this.negotiation.isRejoining = false;
    else this.finishRound();
  }

  standing(): Standing {
    const failure = this.design && this.bargainer.failureOf(this.design, this.negotiation.allContent);
    return { rounds: this.roundsTaken, hitRoundLimit: !this.negotiation.allContent, failure };
  }

  private hasHeard(peer: number): boolean {
    const { isRejoining, copies, inboxes, round } = this.negotiation;
    return isRejoining ? copies.has(peer) : inboxes[peer].has(round);
  }

  private adoptCopies(): void {
    const { copies } = this.negotiation;
    for (const [peer, copy] of copies) {
      if (copy?.levels) this.bargainer.adopt(peer, copy.levels);
      copies.set(peer, null);
    }
  }

  private finishRound(): void {
    const { negotiation } = this;
    const { peers } = this.site;
    const messages = negotiation.inboxes.map((inbox) => inbox.take(negotiation.round));
    negotiation.allContent = negotiation.content && peers.every((peer) => messages[peer]?.content);
    const heard = messages.map((message) => (message?.duals.length ? message.duals : undefined));
    negotiation.content = this.bargainer.update(this.design as Design, heard, negotiation.round);
    negotiation.round++;
    this.roundsTaken++;
  }
}
