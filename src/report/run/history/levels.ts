import { toDb } from '../../../math/decibels.js';
import { sum } from '../../../math/lists.js';
import type { LevelsEvent } from '../../../simulation/events.js';
import type { CopiesSpan, LevelHistory } from './history.js';
import { Track } from './track.js';

type Copies = Pick<CopiesSpan, 'copiesDb' | 'apartDb'>;

interface PairLog {
  pair: [number, number];
  now: Copies;
  track: Track<Copies>;
}

/** A level of zero has no place on an axis in dB. */
const FLOOR_DB = -60;
const MOST_SPANS = 400;
const MOST_SPANS_OF_ALL_PAIRS = 20_000;

const wider = <T extends { apartDb: number }>(a: T, b: T): T => (a.apartDb > b.apartDb ? a : b);
const levelDb = (level: number): number => Math.round(1000 * Math.max(FLOOR_DB, toDb(level))) / 1000;

/** Follows both copies of every level. */
export class LevelLog {
  private readonly pairs = new Map<number, PairLog>();
  private readonly disagreement = new Track<{ apartDb: number }>(2 * MOST_SPANS, wider);
  private readonly spansPerPair: number;
  private changedAtMs: number | null = null;

  constructor(private readonly stations: number) {
    const pairs = (stations * (stations - 1)) / 2;
    this.spansPerPair = Math.max(16, Math.min(MOST_SPANS, Math.floor(MOST_SPANS_OF_ALL_PAIRS / pairs)));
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
