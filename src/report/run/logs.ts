import { range, sum } from '../../math/lists.js';
import { toDb } from '../../radio/network.js';
import type {
  DeliverEvent,
  DropEvent,
  LevelsEvent,
  PricesEvent,
  RecordEvent,
  SendEvent,
} from '../../simulation/events.js';
import {
  type CopiesSpan,
  type History,
  isWaiting,
  type LevelHistory,
  MIXED,
  type PacketRecord,
  PAUSED,
  type PricesSpan,
  type Recorded,
  shareOf,
  type StateSpan,
  type TimeSpent,
  Track,
  type Traffic,
} from './history.js';

type Message = Pick<PacketRecord, 'from' | 'kind' | 'round' | 'attempt'>;
type State = Pick<StateSpan, 'state' | 'count'>;

const keyOf = ({ from, kind, round }: Message): string => `${from} ${kind} ${round}`;
const mergeStates = (a: State, b: State): State => ({
  state: a.state === b.state ? a.state : MIXED,
  count: a.count + b.count,
});

/** One station's states, and where its time went. */
export class StationLog {
  readonly track: Track<State>;
  private readonly msByState = new Map<string, number>();
  private retransmittingMs = 0;
  private state = 'down';
  private isPaused = false;
  private countedUntilMs = 0;
  private round = 0;
  /** The rounds of the messages to this station that have yet to arrive, and which of those were lost. */
  private readonly awaited = new Map<string, number | null>();
  private readonly lost = new Set<string>();

  constructor(mostSpans: number) {
    this.track = new Track(mostSpans, mergeStates);
    this.track.set(0, { state: this.state, count: 1 });
  }

  enter(state: string, atMs: number): void {
    this.countUntil(atMs);
    this.state = state;
    this.track.set(atMs, { state, count: 1 });
    if (state !== 'down') return;
    this.isPaused = false;
    this.round = 0;
    this.awaited.clear();
    this.lost.clear();
  }

  setPaused(isPaused: boolean, atMs: number): void {
    this.countUntil(atMs);
    this.isPaused = isPaused;
    this.track.set(atMs, { state: isPaused ? PAUSED : this.state, count: 1 });
  }

  /** Once it has sent a round's message, it no longer waits for those of earlier rounds. */
  sent({ round, attempt }: Message, atMs: number): void {
    if (round === null || attempt > 0 || round === this.round) return;
    this.countUntil(atMs);
    this.round = round;
    for (const [key, awaitedRound] of this.awaited) if ((awaitedRound ?? round) < round) this.forget(key);
  }

  expect(message: Message): void {
    const { kind, round, attempt } = message;
    if (kind !== 'ack' && attempt === 0 && (round ?? Infinity) >= this.round) this.awaited.set(keyOf(message), round);
  }

  landed(packet: PacketRecord, atMs: number): void {
    const key = keyOf(packet);
    if (!this.awaited.has(key)) return;
    this.countUntil(atMs);
    if (packet.arrivals > 0) this.forget(key);
    else this.lost.add(key);
  }

  /** A station that crashes forgets what it had to repeat. */
  giveUpOn(sender: number, atMs: number): void {
    this.countUntil(atMs);
    for (const key of this.awaited.keys()) if (key.startsWith(`${sender} `)) this.forget(key);
  }

  timeUntil(finishedAtMs: number): TimeSpent {
    // Packets still land after the last station is done, which takes back only time counted as done.
    this.countUntil(finishedAtMs);
    return { msByState: Object.fromEntries(this.msByState), retransmittingMs: this.retransmittingMs };
  }

  private forget(key: string): void {
    this.awaited.delete(key);
    this.lost.delete(key);
  }

  private countUntil(atMs: number): void {
    const { msByState } = this;
    // A pause may come after the run has finished, and only time counted as done is taken back then.
    const state = this.isPaused && this.state !== 'done' ? PAUSED : this.state;
    const ms = atMs - this.countedUntilMs;
    this.countedUntilMs = atMs;
    msByState.set(state, (msByState.get(state) ?? 0) + ms);
    if (isWaiting(state) && this.lost.size > 0) this.retransmittingMs += ms;
  }
}

const FIRST_PACKETS = 3000;
const MOST_SAMPLED = 1700;
const LAST_PACKETS = 300;
/** A duplicate meets its fate after the original, so packets that have landed are remembered for a while. */
const REMEMBERED = 20_000;

const GOLDEN = 0.6180339887498949;

/**
 * Spreads evenly over [0, 1). A fixed stride would fall in step with the rounds, and keep one link only. A round's
 * messages to one station share a lot, so that the chart shows all of them or none.
 */
const lotOf = ({ id, to, kind, round, attempt }: PacketRecord): number =>
  (round === null || attempt > 0 || kind === 'ack' ? id * GOLDEN : round * GOLDEN + (to + 1) * Math.SQRT2) % 1;

/** Counts every packet, and keeps the first, the last and an even sample of those between. */
export class PacketLog {
  private readonly traffic = new Map<string, Traffic>();
  private readonly inFlight = new Map<number, PacketRecord>();
  private landed = [new Map<number, PacketRecord>(), new Map<number, PacketRecord>()];
  private readonly first: PacketRecord[] = [];
  private sample: PacketRecord[] = [];
  private readonly last: PacketRecord[] = [];
  private sampledShare = 1;

  /** `thinning` divides the number kept. */
  constructor(private readonly thinning = 1) {}

  send({ id, from, to, kind, round, attempt, scalars, bytes }: SendEvent, sentMs: number): void {
    const traffic = this.trafficOf(kind);
    traffic.packets++;
    traffic.bytes += bytes;
    if (attempt > 0) traffic.repeats++;
    else traffic.scalars += scalars;
    const packet = { id, from, to, kind, round, attempt, bytes, sentMs, endMs: null, arrivals: 0, lostBy: null };
    this.inFlight.set(id, packet);
    this.keep(packet);
  }

  land(event: DeliverEvent | DropEvent, atMs: number): PacketRecord | undefined {
    const packet = this.recall(event.id);
    if (event.type === 'drop') this.trafficOf(packet?.kind ?? 'duplicate').lost++;
    if (!packet) return undefined;
    if (packet.arrivals === 0) {
      packet.endMs = atMs;
      packet.lostBy = event.type === 'drop' ? event.cause : null;
      if (event.type === 'drop' && event.hop) packet.lostOn = event.hop;
    }
    if (event.type === 'deliver') packet.arrivals++;
    return packet;
  }

  finish(): Pick<History, 'packets' | 'sampled' | 'traffic'> {
    const { first, sample, last } = this;
    return {
      packets: [...first, ...sample, ...last],
      sampled: this.sampledShare < 1 ? { fromMs: first.at(-1)!.sentMs, toMs: last[0].sentMs } : null,
      traffic: [...this.traffic.values()],
    };
  }

  private recall(id: number): PacketRecord | undefined {
    const [newer, older] = this.landed;
    const packet = this.inFlight.get(id);
    if (!packet) return newer.get(id) ?? older.get(id);
    this.inFlight.delete(id);
    newer.set(id, packet);
    if (newer.size >= REMEMBERED) this.landed = [new Map(), newer];
    return packet;
  }

  private keep(packet: PacketRecord): void {
    if (this.first.length < FIRST_PACKETS / this.thinning) return void this.first.push(packet);
    if (this.last.push(packet) <= LAST_PACKETS) return;
    const between = this.last.shift()!;
    if (lotOf(between) < this.sampledShare) this.sample.push(between);
    if (this.sample.length <= MOST_SAMPLED / this.thinning) return;
    this.sampledShare *= 0.75;
    this.sample = this.sample.filter((kept) => lotOf(kept) < this.sampledShare);
  }

  private trafficOf(kind: string): Traffic {
    if (!this.traffic.has(kind))
      this.traffic.set(kind, { kind, packets: 0, repeats: 0, lost: 0, scalars: 0, bytes: 0 });
    return this.traffic.get(kind)!;
  }
}

type Copies = Pick<CopiesSpan, 'copiesDb' | 'apartDb'>;

interface PairLog {
  pair: [number, number];
  now: Copies;
  track: Track<Copies>;
}

/** A level of zero has no place on an axis in dB. */
const FLOOR_DB = -60;
const MOST_LEVEL_SPANS = 400;
const MOST_SPANS_OF_ALL_PAIRS = 20_000;

const wider = <T extends { apartDb: number }>(a: T, b: T): T => (a.apartDb > b.apartDb ? a : b);
const levelDb = (level: number): number => Math.round(1000 * Math.max(FLOOR_DB, toDb(level))) / 1000;

/** Follows both copies of every level. */
export class LevelLog {
  private readonly pairs = new Map<number, PairLog>();
  private readonly disagreement = new Track<{ apartDb: number }>(2 * MOST_LEVEL_SPANS, wider);
  private readonly spansPerPair: number;
  private changedAtMs: number | null = null;

  constructor(private readonly stations: number) {
    const pairs = (stations * (stations - 1)) / 2;
    this.spansPerPair = Math.max(16, Math.min(MOST_LEVEL_SPANS, Math.floor(MOST_SPANS_OF_ALL_PAIRS / pairs)));
  }

  move({ station, peer, levels }: LevelsEvent, atMs: number): void {
    const pair: [number, number] = station < peer ? [station, peer] : [peer, station];
    const key = pair[0] * this.stations + pair[1];
    if (!this.pairs.has(key)) {
      const track = new Track<Copies>(this.spansPerPair, wider);
      this.pairs.set(key, { pair, now: { copiesDb: [null, null], apartDb: 0 }, track });
    }
    this.setCopy(this.pairs.get(key)!, station, levels.map(levelDb), atMs);
  }

  crash(station: number, atMs: number): void {
    for (const log of this.pairs.values()) if (log.pair.includes(station)) this.setCopy(log, station, null, atMs);
  }

  finish(endMs: number): { levels: LevelHistory | null; grainMs: number } {
    if (this.pairs.size === 0) return { levels: null, grainMs: 0 };
    this.closeInstant();
    const { pair, copies, track } = [...this.pairs.values()]
      .map(({ pair, track }) => {
        const copies = track.until(endMs);
        return { pair, track, copies, apartDb: sum(copies.map((span) => span.apartDb * (span.toMs - span.fromMs))) };
      })
      .reduce((most, next) => wider(next, most));
    return {
      levels: { pairs: this.pairs.size, pair, copies, disagreement: this.disagreement.until(endMs) },
      grainMs: Math.max(track.grainMs, this.disagreement.grainMs),
    };
  }

  private setCopy(log: PairLog, station: number, copyDb: number[] | null, atMs: number): void {
    if (atMs !== this.changedAtMs) this.closeInstant();
    this.changedAtMs = atMs;
    const [a, b] = log.now.copiesDb.with(log.pair.indexOf(station), copyDb);
    const apartDb = a && b ? a.reduce((most, db, index) => Math.max(most, Math.abs(db - b[index])), 0) : 0;
    log.now = { copiesDb: [a, b], apartDb };
    log.track.set(atMs, log.now);
  }

  private closeInstant(): void {
    if (this.changedAtMs === null) return;
    let apartDb = 0;
    for (const { now } of this.pairs.values()) apartDb = Math.max(apartDb, now.apartDb);
    this.disagreement.set(this.changedAtMs, { apartDb });
  }
}

const MOST_PRICES = 20_000;
/** A slack user's price falls towards 0 without end, so none is drawn further than this below its station's highest. */
const PRICE_RANGE_DB = 40;

export class PriceLog {
  private readonly tracks: Track<Pick<PricesSpan, 'pricesDb'>>[];
  private hasPrices = false;

  constructor(stations: number, users: number) {
    this.tracks = range(stations).map(() => new Track(shareOf(MOST_PRICES, users), (_, later) => later));
  }

  move({ station, prices }: PricesEvent, atMs: number): void {
    this.hasPrices = true;
    const floorDb = toDb(Math.max(...prices)) - PRICE_RANGE_DB;
    const pricesDb = prices.map((price) => Math.round(100 * Math.max(toDb(price), floorDb)) / 100);
    this.tracks[station].set(atMs, { pricesDb: Number.isFinite(floorDb) ? pricesDb : null });
  }

  crash(station: number, atMs: number): void {
    if (this.hasPrices) this.tracks[station].set(atMs, { pricesDb: null });
  }

  finish(endMs: number): { prices: PricesSpan[][]; grainMs: number } | null {
    if (!this.hasPrices) return null;
    const { tracks } = this;
    return {
      prices: tracks.map((track) => track.until(endMs)),
      grainMs: Math.max(...tracks.map(({ grainMs }) => grainMs)),
    };
  }
}

export const MOST_RECORDS = 6;
const MOST_VALUES = 16;
const MOST_VALUES_OF_A_NAME = 20_000;

/** What a protocol records. Its first names are kept, and the first values of each list. */
export class RecordLog {
  private readonly logs = new Map<string, { longest: number; tracks: Track<{ values: number[] }>[] }>();
  private hasMore = false;

  constructor(private readonly stations: number) {}

  add({ station, name, values }: RecordEvent, atMs: number): void {
    if (!this.logs.has(name)) {
      if (this.logs.size === MOST_RECORDS) return void (this.hasMore = true);
      const limit = shareOf(MOST_VALUES_OF_A_NAME, this.stations * Math.min(MOST_VALUES, values.length || 1));
      this.logs.set(name, {
        longest: 0,
        tracks: range(this.stations).map(() => new Track(limit, (_, later) => later)),
      });
    }
    const log = this.logs.get(name)!;
    log.longest = Math.max(log.longest, values.length);
    const kept = values.slice(0, MOST_VALUES).map((value) => +value.toPrecision(6));
    log.tracks[station].set(atMs, { values: kept });
  }

  crash(station: number, atMs: number): void {
    for (const { tracks } of this.logs.values()) tracks[station].set(atMs, { values: [] });
  }

  finish(endMs: number): { kept: Pick<History, 'records' | 'hasMoreRecords'>; grainMs: number } | null {
    if (this.logs.size === 0) return null;
    const records = [...this.logs].map(([name, { longest, tracks }]): Recorded => ({
      name,
      longest,
      stations: tracks.map((track) => track.until(endMs)),
    }));
    return {
      kept: { records, ...(this.hasMore && { hasMoreRecords: true }) },
      grainMs: Math.max(...[...this.logs.values()].flatMap(({ tracks }) => tracks.map(({ grainMs }) => grainMs))),
    };
  }
}
