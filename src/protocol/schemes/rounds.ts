import { type Design, failureOf } from '../design.js';
import { Ending } from '../ending.js';
import type { Levels } from '../levels/levels.js';
import type { DualsMessage, Message } from '../messages.js';
import { isContent, pricesOf } from '../prices.js';
import type { Scheme, Standing, Wait } from '../scheme.js';
import type { Site } from '../site.js';
import { Subproblem } from '../subproblem.js';

/** The paper's Algorithm 2: solve, exchange duals and update the levels, until all are content or the rounds run out. */
export class Rounds implements Scheme {
  readonly ending: Ending;
  private readonly subproblem: Subproblem;
  /** By cell: its messages of this round and of later ones. */
  private readonly inbox: Map<number, DualsMessage>[] = [];
  private round = 0;
  private design: Design | null = null;
  private prices: Float64Array | null = null;
  private content = false;
  private allContent = false;

  constructor(
    private readonly site: Site,
    private readonly levels: Levels,
  ) {
    this.subproblem = new Subproblem(site);
    this.ending = new Ending(site, () => this.design as Design);
    for (const peer of site.peers) this.inbox[peer] = new Map();
  }

  receive(from: number, message: Message): void {
    if (message.kind === 'rank' || message.kind === 'powers') this.ending.receive(from, message);
    else if (message.kind === 'duals' && message.round >= this.round) this.inbox[from].set(message.round, message);
  }

  mustSolve(): boolean {
    return true;
  }

  solveTimeNs(): number {
    return this.site.solveTimeNs('local');
  }

  solve(): void {
    this.design = this.subproblem.designer.design(this.levels.bounds(), 'quick');
    this.prices = pricesOf(this.design.solution, this.subproblem.designer.problem);
  }

  publish(): void {
    this.subproblem.publish(this.design as Design);
  }

  mustExchange(): boolean {
    return !this.allContent && this.round < this.site.settings.roundLimit;
  }

  send(): void {
    const { round, content, prices } = this;
    for (const peer of this.site.peers) {
      this.site.send(peer, { kind: 'duals', round, duals: prices ? this.levels.dualsFor(peer, prices) : [], content });
    }
  }

  awaited(): Wait {
    const from = this.site.peers.filter((peer) => !this.inbox[peer].has(this.round));
    return { what: `the duals of round ${this.round}`, from };
  }

  hasHeardEnough(): boolean {
    return this.site.peers.every((peer) => this.inbox[peer].has(this.round));
  }

  update(): void {
    const { peers, settings } = this.site;
    const messages = this.inbox.map((byRound) => byRound.get(this.round) as DualsMessage);
    this.allContent = this.content && peers.every((peer) => messages[peer].content);
    const heard = messages.map(({ duals }) => (duals.length > 0 ? duals : undefined));
    const mismatchW = this.prices ? this.levels.update(this.prices, heard, this.round) : Infinity;
    this.content = isContent((this.design as Design).solution, mismatchW, settings.tolerance);
    for (const peer of peers) this.inbox[peer].delete(this.round);
    this.round++;
  }

  standing(): Standing {
    const failure = failureOf(this.design, 'its subproblem at the last levels');
    return { rounds: this.round, hitRoundLimit: !this.allContent, failure };
  }
}
