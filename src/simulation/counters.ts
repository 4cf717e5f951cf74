// What a run adds up from its events: the counts of its Result, and those that hold it to its limits.
import { InputError } from '../errors/input-error.js';
import { MOST_EVENTS, MOST_PACKETS_UNDERWAY, MOST_RETRANSMISSIONS } from '../errors/limits.js';
import { showCount } from '../errors/wording.js';
import { NS_PER_MS } from '../kernel/duration.js';
import { Hash } from '../kernel/hash.js';
import { indicesOf, sum } from '../math/lists.js';
import type { Size } from '../station/station.js';
import { addEvent, type RunEvent, type SendEvent, type SolveEvent } from './events.js';
import type { Result, Signalling } from './result.js';

type RelaxationFigures = Pick<Result, 'relaxedPowerW' | 'ranks' | 'rankOne' | 'meanRank' | 'higherRank'>;

/** Running totals of the event stream. It keeps no event, so its size does not grow with the run. */
export class Counters {
  readonly signalling: Signalling = {
    dualScalars: 0,
    channelScalars: 0,
    beamformerScalars: 0,
    levelScalars: 0,
    recoveryScalars: 0,
    otherScalars: 0,
    rankBits: 0,
    messages: 0,
    retransmissions: 0,
    lost: 0,
    bytes: 0,
  };
  numericalFailures = 0;
  private readonly hash = new Hash();
  private readonly lastCovariances: ({ powerW: number; rank: number } | null)[];

  constructor(private readonly cellOfGroup: readonly number[]) {
    this.lastCovariances = cellOfGroup.map(() => null);
  }

  record(event: RunEvent): void {
    addEvent(this.hash, event);
    const { type } = event;
    if (type === 'send') this.recordSend(event);
    else if (type === 'drop') this.signalling.lost++;
    else if (type === 'solve') this.recordSolve(event);
    else if (type === 'state' && event.state === 'down') this.recordCrash(event.station);
  }

  /** Once for each message, however often it is repeated. */
  countPayload(size: Size): void {
    for (const name in size)
      if (name !== 'flagBits') this.signalling[name as keyof Signalling] += size[name as keyof Size]!;
  }

  /** Starts with a letter, so that no spreadsheet takes it for a number. */
  fingerprint(): string {
    return `f${this.hash.hex().slice(1)}`;
  }

  /** `duty` is the share of the time in which a station transmits. */
  relaxation(duty: number): RelaxationFigures {
    const covariances = this.lastCovariances.filter((covariance) => covariance !== null);
    if (covariances.length < this.lastCovariances.length) {
      return { relaxedPowerW: null, ranks: null, rankOne: null, meanRank: null, higherRank: null };
    }
    const ranks = covariances.map(({ rank }) => rank);
    const rankOne = ranks.every((rank) => rank === 1);
    const meanRank = sum(ranks) / ranks.length;
    const relaxedPowerW = duty * sum(covariances.map(({ powerW }) => powerW));
    return { relaxedPowerW, ranks, rankOne, meanRank, higherRank: rankOne ? null : meanRank };
  }

  private recordSend({ attempt, bytes }: SendEvent): void {
    const { signalling } = this;
    signalling.messages++;
    signalling.bytes += bytes;
    if (attempt > 0) signalling.retransmissions++;
  }

  private recordCrash(station: number): void {
    for (const group of indicesOf(this.cellOfGroup, station)) this.lastCovariances[group] = null;
  }

  private recordSolve({ status, groups, relaxedPowersW, ranks }: SolveEvent): void {
    if (status === 'numerical-failure') this.numericalFailures++;
    groups.forEach((group, index) => {
      this.lastCovariances[group] = status === 'optimal' ? { powerW: relaxedPowersW[index], rank: ranks[index] } : null;
    });
  }
}

const FIRST_FORECAST_EVENTS = 50_000;
const SHORTER_RUN = 'Write fewer stop.rounds or an earlier stop.deadline, or a longer backhaul.retransmitAfter.';
const FEWER_REPEATS = 'Write a backhaul.retransmitAfter above the round trip, or auto.';
const FEWER_PACKETS = 'Write a lower backhaul.latency, a higher bandwidth, a shorter queue or a longer solveTime.';

/** Ends a run that would otherwise take all the time or all the memory there is. */
export class Budget {
  private events = 0;
  private underway = 0;
  private lastForecast = { events: 0, atNs: 0 };

  isForecastDue(): boolean {
    return this.events >= Math.max(FIRST_FORECAST_EVENTS, 2 * this.lastForecast.events);
  }

  /** Refuses at once a run that will pass the limit on events, as it keeps its latest pace until `untilNs`. */
  forecast(nowNs: number, untilNs: number, key: string): void {
    const { events, lastForecast: last } = this;
    this.lastForecast = { events, atNs: nowNs };
    const expected = events + ((events - last.events) * (untilNs - nowNs)) / (nowNs - last.atNs);
    // The benefit of the doubt shrinks as the pace becomes known.
    if (!(expected > MOST_EVENTS * (1 + FIRST_FORECAST_EVENTS / events))) return;
    throw new InputError(
      `${key}: the run would take about ${showCount(Number(expected.toPrecision(2)))} events, and the limit is ` +
        `${showCount(MOST_EVENTS)}. Write an earlier stop.deadline or fewer stop.rounds, and sweep over more realizations.`,
    );
  }

  spend(event: RunEvent): void {
    if (++this.events > MOST_EVENTS) refuse('stop', MOST_EVENTS, 'events', event, SHORTER_RUN);
    const { type } = event;
    if (type === 'send') this.send(event);
    // A duplicate is delivered without having been sent.
    else if ((type === 'deliver' || type === 'drop') && this.underway > 0) this.underway--;
  }

  private send(event: SendEvent): void {
    if (event.attempt > MOST_RETRANSMISSIONS)
      refuse('backhaul', MOST_RETRANSMISSIONS, 'retransmissions of one message', event, FEWER_REPEATS);
    if (++this.underway > MOST_PACKETS_UNDERWAY) {
      const cure = event.attempt > 0 ? FEWER_REPEATS : FEWER_PACKETS;
      refuse('backhaul', MOST_PACKETS_UNDERWAY, 'packets under way at once', event, cure);
    }
  }
}

function refuse(key: string, limit: number, what: string, { atNs }: RunEvent, cure: string): never {
  throw new InputError(
    `${key}: at ${atNs / NS_PER_MS} ms the run passed the limit of ${showCount(limit)} ${what}. ${cure}`,
  );
}
