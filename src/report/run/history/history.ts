import type { ScriptEvent } from '../../../simulation/events.js';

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
}

/** What was on the air. A merged span holds the highest power and each user's worst margin. */
export interface AirSpan extends Span {
  sumPowerW: number;
  marginsDb: (number | null)[];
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

export interface Traffic {
  kind: string;
  packets: number;
  repeats: number;
  lost: number;
  /** Once per message, however often it was repeated. */
  scalars: number;
  bytes: number;
}

export interface TimeSpent {
  msByState: Record<string, number>;
  /** The part of the waiting in which a message to the station was lost, and no repeat had arrived. */
  retransmittingMs: number;
}

/** What a run's report draws: history.json. The lists may be thinned; `traffic` and `time` never are. */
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
  /** The longest span that merging may have made; 0 if nothing was merged. */
  grainMs: { states: number; air: number; levels: number };
  traffic: Traffic[];
  /** By station, until the run finished. */
  time: TimeSpent[];
}

const WAITING_STATES = new Set(['exchanging', 'signalingRank']);

export const isWaiting = (state: string): boolean => WAITING_STATES.has(state);
