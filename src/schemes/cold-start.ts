// What a station has learnt is only a head start. Where a fault may have spoilt it, all drop it and start cold, and so
// end as they would have without the fault.
import { zeroList } from '../math/lists.js';
import type { Network } from '../radio/network.js';
import type { Station } from '../station/station.js';
import { type Epoch, type Restarts, waitFor } from './parts.js';

/** A peer is out of touch after so many rounds without a word. */
const SILENT_ROUNDS = 3;
/** A link that keeps failing must not keep the network from ever finishing. */
const MOST_RETRIES = 3;

/** Whether a target has fallen or a user has left, which is how an overload ends. */
export const hasEased = (then: Network, now: Network): boolean =>
  then.isPresent.some((was, user) => was && (!now.isPresent[user] || now.targetDb[user] < then.targetDb[user]));

/** Decides when to start cold. On a fading channel it never does, since the rounds keep renewing all that is known. */
export class ColdStart {
  /** These rounds began from what earlier ones had left. */
  private isWarm: boolean;
  private wasOutOfTouch = false;
  /** One missed round can part the copies of a level, which then converge apart. */
  private hasMissed = false;
  private retries = 0;
  private network: Network;
  /** By cell. */
  private readonly silentRounds: number[];

  constructor(
    private readonly station: Station<unknown>,
    private readonly restarts: Restarts,
  ) {
    this.isWarm = station.restarts > 0;
    this.network = station.network;
    this.silentRounds = zeroList(station.network.cells);
  }

  /** Stations hear of a cold start a latency apart, and that alone must not make them miss each other's rounds. */
  waitForMs(): number {
    return waitFor({ station: this.station }) * (this.restarts.coldStarts() > 0 ? 2 : 1);
  }

  hear(peer: number): void {
    this.silentRounds[peer] = 0;
  }

  /** A round has ended without these peers' messages. */
  miss(peers: readonly number[]): void {
    for (const peer of peers) if (++this.silentRounds[peer] >= SILENT_ROUNDS) this.wasOutOfTouch = true;
    this.hasMissed ||= peers.length > 0;
  }

  /** Others may have missed a round. */
  suspectMiss(): void {
    this.hasMissed = true;
  }

  /**
   * Learns of a restart, a change or a peer's cold start. Returns whether the rounds that follow start cold: they do if
   * it had given up, or had not converged when an overload ended or while a peer was out of touch.
   */
  startOver(news: { epoch?: Epoch }, hasConverged: boolean, hasGivenUp = false): boolean {
    const { station, restarts } = this;
    const isCalled = news.epoch !== undefined && restarts.coldStarts(news.epoch) > restarts.coldStarts();
    // Rounds that only the script's first change interrupts have met no fault.
    const endsOverload = station.changes > 1 && hasEased(this.network, station.network);
    const isSuspect = !hasConverged && (this.wasOutOfTouch || endsOverload);
    const calls = !isCalled && !station.fades && (hasGivenUp || isSuspect);
    restarts.learn(news);
    if (calls) restarts.callColdStart();
    if (!isCalled) this.retries = 0;
    this.network = station.network;
    this.begin(isCalled || calls);
    return !this.isWarm;
  }

  /**
   * At the end of the rounds, or later, when a lost peer is heard again. A peer that has ended is silent, but not lost.
   * Unserved users justify a retry only if a fault may be to blame: a warm start, a lost peer or a missed round.
   */
  isWorthRetrying(hasConverged: boolean, serves: boolean, allHaveEnded = false): boolean {
    if (this.station.fades || this.retries >= MOST_RETRIES) return false;
    if (this.silentRounds.some((rounds) => rounds >= SILENT_ROUNDS)) return allHaveEnded && !serves;
    return this.wasOutOfTouch
      ? !(hasConverged && serves)
      : (this.isWarm || (this.hasMissed && hasConverged)) && !serves;
  }

  retry(): void {
    this.retries++;
    this.restarts.callColdStart();
    this.begin(true);
  }

  private begin(isCold: boolean): void {
    this.isWarm = !isCold;
    this.wasOutOfTouch = this.hasMissed = false;
    this.silentRounds.fill(0);
  }
}
