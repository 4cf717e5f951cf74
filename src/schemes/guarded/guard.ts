// What the two guarded charts share: a station's pairs, the rules for their rounds, and its promise to the users.
import type { Network } from '../../radio/network.js';
import type { Standing } from '../../station/scheme.js';
import type { Solved, SolveTerms, Station } from '../../station/station.js';
import { hasEased } from '../cold-start.js';
import { type Pair, termsAt } from '../levels/pair.js';
import type { GuardedPair } from './pair.js';

/** The bases cannot jump back to the first levels, so a recovery may need `stop.rounds` several times. */
const MOST_RETRIES = 8;
/** Rounds that move its power by less than this share are not repeated. */
const SETTLED_SHARE = 0.05;

/** Levels that cost this many times the station's own plan have not caught up with it. */
const WASTEFUL = 1.5;

const asksLess = (then: Network, now: Network): boolean => hasEased(now, then);

export class Guard<Shared extends GuardedPair<never>> {
  converged = false;
  /** What its latest messages said of that. */
  saidConverged = false;
  /** The users and targets that the beams on the air were made for; null while it is silent. */
  madeFor: Network | null = null;
  /** Some pair was within `stop.rounds` at the last update. */
  private hasRoundsLeft = false;
  /** How often any station has called a cold start. It rides in the header of each round's opening. */
  coldStarts = 0;
  private retries = 0;
  private coldStartsAtChange = 0;
  private powerAtRetryW = Infinity;
  /** A fault has touched the rounds. */
  private isWarm = false;
  private network: Network;

  constructor(
    private readonly station: Station<unknown>,
    readonly pairs: Shared[],
  ) {
    this.network = station.network;
  }

  /** A neighbour that has not told its base may be on the air at any level, so until then the station stays silent. */
  knowsBases(): boolean {
    return !this.pairs.some(({ base }) => base.isLost);
  }

  allConverged(): boolean {
    return this.saidConverged && this.pairs.every(({ peerConverged }) => peerConverged);
  }

  somePairCanMove(): boolean {
    return this.pairs.some((pair) => pair.canUpdate() || (pair.isAsked() && this.knowsBases()));
  }

  /** The pairs to open a round with. While one is still moving the others go on too, since its moves change their duals. */
  opening(goesOn = true): Shared[] {
    const wantsRound = (pair: Shared): boolean =>
      goesOn && !this.allConverged() && (pair.hasRoundsLeft() || this.hasRoundsLeft);
    return this.pairs.filter((pair) => pair.isAsked() || (!pair.isOpen() && wantsRound(pair)));
  }

  /** Returns whether any pair has moved. */
  update(): boolean {
    const updated = this.pairs.filter((pair) => pair.canUpdate());
    for (const pair of updated) pair.update();
    this.hasRoundsLeft = updated.some((pair) => pair.hasRoundsLeft());
    if (updated.length > 0) this.station.finishRound();
    this.isWarm ||= this.pairs.some(({ restarts }) => restarts.epoch.length > 0);
    return updated.length > 0;
  }

  hearOfChange(hasGivenUp = false): void {
    const { station } = this;
    const isSuspect = !station.fades && !this.allConverged() && hasEased(this.network, station.network);
    [this.network, this.isWarm, this.retries, this.powerAtRetryW] = [station.network, true, 0, Infinity];
    this.coldStartsAtChange = this.coldStarts;
    if (hasGivenUp || isSuspect) this.startCold();
    else this.countAfresh();
  }

  /** A neighbour's answer was so late that others may have gone on the air without it. */
  hearOfOutage(): void {
    this.isWarm = true;
  }

  hearOfColdStarts(count: number): void {
    if (count > this.coldStarts) this.startCold(count);
  }

  /** The rounds are over, and after a fault they have left its users unserved, or its power still moving or far above plan. */
  isWorthRetrying(powerW: number, plannedW = Infinity): boolean {
    const { station, madeFor } = this;
    const serves = madeFor !== null && !asksLess(madeFor, station.network);
    const isMoving =
      station.changes > 0 &&
      station.tolerance > 0 &&
      !this.allConverged() &&
      Math.abs(powerW / this.powerAtRetryW - 1) > SETTLED_SHARE;
    return (
      !station.fades &&
      this.isWarm &&
      (!serves || isMoving || powerW > WASTEFUL * plannedW) &&
      this.retries < MOST_RETRIES
    );
  }

  /** Every second cold start puts serving before saving, and the next one takes back the power that this cost. */
  servesFirst(): boolean {
    return this.coldStarts > this.coldStartsAtChange && this.coldStarts % 2 === 0;
  }

  retry(powerW: number): void {
    this.powerAtRetryW = powerW;
    this.retries++;
    this.startCold();
  }

  /** The charts then drop all that they have learnt but the bases, which keep the users safe. */
  private startCold(count = this.coldStarts + 1): void {
    this.coldStarts = count;
    this.countAfresh();
  }

  private countAfresh(): void {
    for (const pair of this.pairs) pair.hearOfChange();
    this.converged = this.saidConverged = false;
  }

  /**
   * What is left of the promise after a script has raised targets or brought in users: the lower of each user's targets,
   * then and now. Null unless that asks less than the network does.
   */
  formerPromise(): Network | null {
    const [then, now] = [this.madeFor, this.station.network];
    if (then === null || then === now) return null;
    const targetDb = now.targetDb.map((target, user) => Math.min(target, then.targetDb[user]));
    const isPresent = now.isPresent.map((is, user) => is && then.isPresent[user]);
    // A group whose users have all changed has nobody left to be promised anything.
    const hasEveryGroup = new Set(now.groupOfUser.filter((_, user) => isPresent[user])).size === now.cellOfGroup.length;
    return asksLess(then, now) && hasEveryGroup ? { ...now, targetDb, isPresent } : null;
  }

  /** Solves within the levels. While they do not allow for a change, it keeps the former promise, and so can still accept their moves. */
  solveSafely(
    levels: Pick<Pair, 'users' | 'levels'>[],
    search: SolveTerms['search'],
  ): { asked: Solved; kept: Solved; keptFor: Network } {
    const { station } = this;
    const terms = { ...termsAt(station, levels), search, powerWeight: 1, recorded: false };
    const asked = station.solve(terms);
    const former = asked.beams ? null : this.formerPromise();
    if (!former) return { asked, kept: asked, keptFor: station.network };
    const targetDb = former.targetDb.map((target, user) => (former.isPresent[user] ? target : null));
    const limits = terms.limits.map((limit, user) => (former.isPresent[user] ? limit : null));
    return { asked, kept: station.solve({ ...terms, targetDb, limits }), keptFor: former };
  }

  /** `what` it waits for in an open round; null in a state that waits for nothing. */
  standing(what: string | null): Omit<Standing, 'failure'> {
    const lost = this.pairs.filter(({ base }) => base.isLost);
    const from = (lost.length > 0 ? lost : this.pairs.filter((pair) => pair.isOpen())).map(({ peer }) => peer);
    return {
      rounds: Math.min(...this.pairs.map(({ roundsTaken }) => roundsTaken)),
      hitRoundLimit: !this.allConverged(),
      wait: what === null ? null : { what: lost.length > 0 ? 'the levels that it lost in its restart' : what, from },
    };
  }
}
