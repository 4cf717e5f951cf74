import { range } from '../../math/lists.js';
import type { ScriptEvent } from '../../simulation/events.js';
import { meetsTarget } from '../../simulation/result.js';

export const HISTORY_VERSION = 1;

export interface Span {
  fromMs: number;
  toMs: number;
}

/** `count` is above 1 where several short states were merged. */
export interface StateSpan extends Span {
  state: string;
  count: number;
}

/** The state of a span merged from different ones. */
export const MIXED = 'mixed';
/** A protocol may have a state of that name, hence the count. */
export const isMixed = ({ state, count }: StateSpan): boolean => state === MIXED && count > 1;

/** The state shown while the script has a station paused. The brackets set it apart from a protocol's own. */
export const PAUSED = '(paused)';

/** The states in which a built-in scheme waits for messages. */
export const isWaiting = (state: string): boolean => ['exchanging', 'signalingRank', 'confirming'].includes(state);

export interface PacketRecord {
  id: number;
  from: number;
  to: number;
  kind: string;
  round: number | null;
  attempt: number;
  bytes: number;
  sentMs: number;
  /** When it first arrived, or else was lost; null if the run ended before. */
  endMs: number | null;
  arrivals: number;
  lostBy: string | null;
  /** Where packets are routed, the hop that last dropped it. */
  lostOn?: readonly [number, number];
}

export const isLost = ({ arrivals, lostBy }: PacketRecord): boolean => arrivals === 0 && lostBy !== null;

/** What was on the air; under fading, the lower of a margin's two ends. A merged span holds the highest power and each user's worst margin. */
export interface AirSpan extends Span {
  sumPowerW: number;
  marginsDb: (number | null)[];
  /** The users who had left throughout. Their margins are null. */
  absent?: readonly number[];
  /** Those whose margin is null because a station on the air sent them nothing. */
  leftOut?: readonly number[];
  /** In a merged span, the lowest margin that gave way to a null. */
  maskedDb?: number;
}

/** Two stations' copies of their levels, in dB over noise; null for a station that has none. */
export interface CopiesSpan extends Span {
  copiesDb: [number[] | null, number[] | null];
  apartDb: number;
}

export interface LevelHistory {
  pairs: number;
  /** The pair of stations whose copies disagreed most. */
  pair: [number, number];
  copies: CopiesSpan[];
  /** The largest difference between the two copies of any level of any pair. */
  disagreement: (Span & { apartDb: number })[];
}

/** The prices of a station's users, in dBW for each multiple of noise; null while it has none. */
export interface PricesSpan extends Span {
  pricesDb: number[] | null;
}

/** Each user's mean rate in bit/s/Hz; null if it had left throughout. */
export interface RatesSpan extends Span {
  rates: (number | null)[];
}

/** What the stations recorded under one name. A crash leaves no values. */
export interface Recorded {
  name: string;
  stations: (Span & { values: number[] })[][];
  /** The length of the longest list, of which only the start may have been kept. */
  longest: number;
}

export interface Traffic {
  kind: string;
  packets: number;
  repeats: number;
  lost: number;
  /** Once per message, however often it was repeated. */
  scalars: number;
  bytes: number;
}

/** One direction of an edge of the backhaul, over the whole run. */
export interface HopLoad {
  from: number;
  to: number;
  packets: number;
  bytes: number;
  lost: number;
  /** The share of its bandwidth that packets and cross traffic asked for; null if it has none. */
  load: number | null;
  /** The part of that which is cross traffic, as the scenario sets it. */
  crossLoad: number;
  /** In its queue; null without `hop` events. */
  meanWaitMs: number | null;
}

export interface TimeSpent {
  msByState: Record<string, number>;
  /** The part of the waiting in which a message to the station was lost, and no repeat had arrived. */
  retransmittingMs: number;
}

/** What a run's report draws: history.json. The lists may be thinned; `traffic`, `hops` and `time` never are. */
export interface History {
  formatVersion: typeof HISTORY_VERSION;
  /** Of the result that it belongs to. */
  fingerprint: string;
  endMs: number;
  /** The last change of a state, of the air or by the script. */
  lastChangeMs: number;
  /** By station. */
  states: StateSpan[][];
  packets: PacketRecord[];
  /** Every packet is kept outside this span; null if none was left out. */
  sampled: Span | null;
  script: ScriptEvent[];
  air: AirSpan[];
  levels: LevelHistory | null;
  /** By station. Only where the stations set prices. */
  prices?: PricesSpan[][];
  /** Histories before 0.3.0 have no rates, records or warnings. */
  rates?: RatesSpan[];
  records?: Recorded[];
  /** Whether the protocol recorded under more names than were kept. */
  hasMoreRecords?: true;
  /** What reading the scenario's files warned of. */
  warnings?: string[];
  /** The longest span that merging may have made; 0 if nothing was merged. */
  grainMs: { states: number; air: number; levels: number; prices?: number; rates?: number; records?: number };
  traffic: Traffic[];
  /** Only where packets are routed, or meet cross traffic. */
  hops?: HopLoad[];
  /** By station, until the run finished. */
  time: TimeSpent[];
}

/** A value that changes over time, in at most `limit` spans. Short neighbours are merged, so a long span stays exact. */
export class Track<Value> {
  /** No merged span is longer. */
  grainMs = 0;
  private spans: (Span & Value)[] = [];
  private open: { fromMs: number; value: Value } | null = null;

  constructor(
    private readonly limit: number,
    private readonly merge: (earlier: Span & Value, later: Span & Value) => Value,
  ) {}

  /** A value that lasts no time is forgotten. */
  set(atMs: number, value: Value): void {
    if (this.open && atMs > this.open.fromMs)
      this.spans.push({ ...this.open.value, fromMs: this.open.fromMs, toMs: atMs });
    this.open = { fromMs: atMs, value };
    if (this.spans.length >= this.limit) this.coarsen();
  }

  /** Changes the value that was set last, from its start on. */
  amend(change: (value: Value) => Value): void {
    if (this.open) this.open.value = change(this.open.value);
  }

  until(endMs: number): (Span & Value)[] {
    return this.open ? [...this.spans, { ...this.open.value, fromMs: this.open.fromMs, toMs: endMs }] : [];
  }

  /** The first spans are spared: most of a negotiation happens in them. */
  private coarsen(): void {
    const spared = Math.ceil(this.limit / 4);
    const finestMs = (this.spans.at(-1)!.toMs - this.spans[spared].fromMs) / this.limit / 8;
    for (this.grainMs = Math.max(this.grainMs, finestMs); ; this.grainMs *= 1.5) {
      const merged = this.spans.slice(0, spared + 1);
      for (const span of this.spans.slice(spared + 1)) {
        const last = merged.at(-1)!;
        if (span.toMs - last.fromMs > this.grainMs) merged.push(span);
        else merged[merged.length - 1] = { ...this.merge(last, span), fromMs: last.fromMs, toMs: span.toMs };
      }
      this.spans = merged;
      if (merged.length <= 0.75 * this.limit) return;
    }
  }
}

export type Air = Pick<AirSpan, 'sumPowerW' | 'marginsDb' | 'absent' | 'leftOut' | 'maskedDb'>;

export const isAbsent = ({ absent }: Air, user: number): boolean => absent?.includes(user) ?? false;

export const isLeftOut = ({ leftOut }: Air, user: number): boolean => leftOut?.includes(user) ?? false;

export const isSilent = (air: Air, user: number): boolean =>
  air.marginsDb[user] === null && !isAbsent(air, user) && !isLeftOut(air, user);

export const isAnyUser = (air: Air, is: typeof isSilent): boolean => air.marginsDb.some((_, user) => is(air, user));

/** From here on the lanes are narrow, and the history keeps more states and fewer packets. */
export const MANY_STATIONS = 20;
const MOST_MARGINS = 100_000;

/** A track's limit, where `total` is shared among the stations or the users. */
export const shareOf = (total: number, among: number): number =>
  Math.max(32, Math.min(1500, Math.floor(total / among)));

/** Starts in silence. */
export function airTrack(users: number, shortfallDb: number): Track<Air> {
  const track = new Track<Air>(shareOf(MOST_MARGINS, users), (a, b) => worseAir(a, b, shortfallDb));
  track.set(0, { sumPowerW: 0, marginsDb: range(users).map(() => null) });
  return track;
}

/** Each user's mean over the time that it was there. */
export function meanRatesOf(spans: readonly RatesSpan[]): RatesSpan['rates'] {
  return spans[0].rates.map((_, user) => {
    let [integral, presentMs] = [0, 0];
    for (const { fromMs, toMs, rates } of spans) {
      if (rates[user] === null) continue;
      integral += rates[user] * (toMs - fromMs);
      presentMs += toMs - fromMs;
    }
    return presentMs > 0 ? roundedRate(integral / presentMs) : null;
  });
}

export const roundedRate = (rate: number): number => Math.round(1e4 * rate) / 1e4;

export function worseAir(a: Air, b: Air, shortfallDb: number): Air {
  const absent = a.absent?.filter((user) => isAbsent(b, user)) ?? [];
  let maskedDb = Math.min(a.maskedDb ?? Infinity, b.maskedDb ?? Infinity);
  const marginsDb = a.marginsDb.map((marginDb, user) => {
    if (isAbsent(a, user)) return b.marginsDb[user];
    if (isAbsent(b, user)) return marginDb;
    const worseDb = worseMargin(marginDb, b.marginsDb[user], shortfallDb);
    if (worseDb === null) maskedDb = Math.min(maskedDb, marginDb ?? b.marginsDb[user] ?? Infinity);
    return worseDb;
  });
  const leftOut = [...new Set([...(a.leftOut ?? []), ...(b.leftOut ?? [])])].filter(
    (user) => marginsDb[user] === null && !isSilent(a, user) && !isSilent(b, user),
  );
  return {
    sumPowerW: Math.max(a.sumPowerW, b.sumPowerW),
    marginsDb,
    ...(leftOut.length > 0 && { leftOut }),
    ...(maskedDb < Infinity && { maskedDb }),
    ...(absent.length > 0 && { absent }),
  };
}

/** Merging never hides a shortfall, nor silence behind a target that was met. */
function worseMargin(a: number | null, b: number | null, shortfallDb: number): number | null {
  const lowest = Math.min(a ?? Infinity, b ?? Infinity);
  return (a === null || b === null) && meetsTarget(lowest, shortfallDb) ? null : lowest;
}
