import type { DropCause, Hop } from '../backhaul/packet.js';
import type { Solution } from '../beamforming/problem.js';
import type { Hash } from '../kernel/hash.js';

interface At {
  /** Simulated time, in whole nanoseconds. */
  atNs: number;
}

/** A station entered a top-level state of its chart. */
export interface StateEvent extends At {
  type: 'state';
  station: number;
  state: string;
}

/** A station finished a solve. The lists go by `groups`, and are empty unless the solve was optimal. */
export interface SolveEvent extends At {
  type: 'solve';
  station: number;
  status: Solution['status'];
  groups: readonly number[];
  relaxedPowersW: number[];
  ranks: number[];
}

/** A station's copy of the levels shared with `peer`, in multiples of noise: one per user of the two cells. */
export interface LevelsEvent extends At {
  type: 'levels';
  station: number;
  peer: number;
  levels: readonly number[];
}

/** A station's prices: for each of its users, watts per multiple of noise caused there. */
export interface PricesEvent extends At {
  type: 'prices';
  station: number;
  prices: readonly number[];
}

/** A protocol recorded numbers of its own. */
export interface RecordEvent extends At {
  type: 'record';
  station: number;
  name: string;
  values: readonly number[];
}

/** A station put new beamformers on the air. */
export interface TransmitEvent extends At {
  type: 'transmit';
  station: number;
  powerW: number;
}

/** A packet left a station. `attempt` is 0 unless it is a retransmission. */
export interface SendEvent extends At {
  type: 'send';
  id: number;
  from: number;
  to: number;
  /** The message's type, or `ack`. */
  kind: string;
  round: number | null;
  attempt: number;
  scalars: number;
  bytes: number;
}

/** The packet `id` arrived. */
export interface DeliverEvent extends At {
  type: 'deliver';
  id: number;
  from: number;
  to: number;
}

/** The packet `id` was lost. */
export interface DropEvent extends At {
  type: 'drop';
  id: number;
  from: number;
  to: number;
  cause: DropCause;
  /** Where, unless the backhaul is a mesh that never reroutes. */
  hop?: Hop;
}

/** The packet `id` joined the queue of a hop, where it waits for `waitNs`. A mesh that never reroutes has none. */
export interface HopEvent extends At {
  type: 'hop';
  id: number;
  from: number;
  to: number;
  bytes: number;
  waitNs: number;
}

/** The routes caught up with the cuts, heals, crashes and restarts of `rerouteAfter` ago. */
export interface RoutesEvent extends At {
  type: 'routes';
}

/** A step of the script was played. */
export type ScriptEvent = At & { type: 'script' } & (
    | { action: 'cut' | 'heal'; links: readonly (readonly [from: number, to: number])[] }
    | { action: 'crash' | 'restart' | 'pause' | 'resume'; station: number }
    | { action: 'leave' | 'join'; users: readonly number[] }
    | { action: 'drop'; from: number; to: number; packet: number }
    | { action: 'delay'; from: number; to: number; packet: number; byNs: number }
    | { action: 'set'; changes: Readonly<Record<string, unknown>> }
  );

/** What the observer found on the air. A user's margin is its SINR minus its target; null while it is sent nothing. */
export interface MeasureEvent extends At {
  type: 'measure';
  sumPowerW: number;
  marginsDb: (number | null)[];
  /** Each user's rate at this instant, in bit/s/Hz. */
  rates: number[];
  /** The users that have left, if any. Their margins are null too. */
  absent?: readonly number[];
  /** Those whom a station on the air sends nothing, if any. */
  leftOut?: readonly number[];
  /** Under fading, what the margins of the last such event had become by now. */
  agedMarginsDb?: (number | null)[];
  /** Under fading, each user's mean rate since the last such event. */
  meanRates?: number[];
}

/** Everything that happens in a run, in order. */
export type RunEvent =
  | StateEvent
  | SolveEvent
  | LevelsEvent
  | PricesEvent
  | RecordEvent
  | TransmitEvent
  | SendEvent
  | DeliverEvent
  | DropEvent
  | HopEvent
  | RoutesEvent
  | ScriptEvent
  | MeasureEvent;

export type Emit = (event: RunEvent) => void;

/**
 * Adds every field of an event. The frequent ones are spelt out, which is several times as fast as `hash.add`. Each list
 * has a loop of its own, since one for all would have V8 convert them to the most general kind.
 */
export function addEvent(hash: Hash, event: RunEvent): Hash {
  switch (event.type) {
    case 'state':
      return begin(hash, event.atNs, 'state').number(event.station).text(event.state).endObject();
    case 'solve':
      begin(hash, event.atNs, 'solve').number(event.station).text(event.status);
      for (const group of event.groups) hash.number(group);
      hash.endList();
      for (const powerW of event.relaxedPowersW) hash.number(powerW);
      hash.endList();
      for (const rank of event.ranks) hash.number(rank);
      return hash.endList().endObject();
    case 'levels':
      begin(hash, event.atNs, 'levels').number(event.station).number(event.peer);
      for (const level of event.levels) hash.number(level);
      return hash.endList().endObject();
    case 'prices':
      begin(hash, event.atNs, 'prices').number(event.station);
      for (const price of event.prices) hash.number(price);
      return hash.endList().endObject();
    case 'transmit':
      return begin(hash, event.atNs, 'transmit').number(event.station).number(event.powerW).endObject();
    case 'send':
      begin(hash, event.atNs, 'send').number(event.id).number(event.from).number(event.to).text(event.kind);
      return hash.number(event.round).number(event.attempt).number(event.scalars).number(event.bytes).endObject();
    case 'deliver':
      return begin(hash, event.atNs, 'deliver').number(event.id).number(event.from).number(event.to).endObject();
    case 'drop':
      begin(hash, event.atNs, 'drop').number(event.id).number(event.from).number(event.to).text(event.cause);
      return (event.hop ? hash.add(event.hop) : hash).endObject();
    case 'hop':
      begin(hash, event.atNs, 'hop').number(event.id).number(event.from).number(event.to);
      return hash.number(event.bytes).number(event.waitNs).endObject();
    case 'measure':
      begin(hash, event.atNs, 'measure').number(event.sumPowerW);
      for (const marginDb of event.marginsDb) hash.number(marginDb);
      hash.endList();
      for (const rate of event.rates) hash.number(rate);
      return hash.endList().endObject();
    case 'routes':
      return begin(hash, event.atNs, 'routes').endObject();
    case 'record':
    case 'script':
      return hash.add(event);
  }
}

const begin = (hash: Hash, atNs: number, type: RunEvent['type']): Hash => hash.number(atNs).text(type);
