// The values that a protocol reports as it runs: levels, prices and its own records.
import { range, sum } from '../../math/lists.js';
import { toDb } from '../../radio/network.js';
import type { LevelsEvent, PricesEvent, RecordEvent } from '../../simulation/events.js';
import {
  type CopiesSpan,
  type History,
  type LevelHistory,
  type PricesSpan,
  type Recorded,
  shareOf,
  Track,
} from './history.js';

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
