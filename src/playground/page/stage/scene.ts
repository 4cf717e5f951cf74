// A run as the stage shows it: what is worked out once, and what at each time.
import type { Key } from '../../../report/run/legend.js';
import { type CellMap, cellMapOf } from '../../../report/run/map.js';
import { isMixed, type PacketRecord, PAUSED } from '../../../report/run/history.js';
import { type Keys, keysOf } from '../../../report/run/keys.js';
import { type WorstUser, worstUsersOf } from '../../../report/run/users.js';
import { COLOURS } from '../../../report/vega.js';
import { toNetwork } from '../../../scenario/schema/network.js';
import type { PlayedRun } from '../../messages.js';
import { type Flight, flightsOf } from './flights.js';
import type { PacketStyle } from './marks.js';
import { chartSpanAt, type Faults, spanAt } from './moment.js';
import { Pace } from './pace.js';

export interface Scene extends PlayedRun {
  keys: Keys;
  map: CellMap | null;
  cellOfUser: readonly number[];
  worst: WorstUser[];
  pace: Pace;
  flights: Flight[];
  /** Packets that look alike share one. */
  styleOf: Map<PacketRecord, PacketStyle>;
}

export interface StationNow {
  key: Key;
  /** Of its chart, as a History names it; null if it has none, or if short states were merged. */
  state: string | null;
  isCrashed: boolean;
  isPaused: boolean;
}

const WORST_USERS = 3;

export const LOST: PacketStyle = { label: 'lost', colour: COLOURS.vermilion, form: 'lost' };

export function sceneOf(run: PlayedRun, endMs: number): Scene {
  const { result, history } = run;
  const keys = keysOf(result, history);
  const pace = new Pace(history, endMs);
  const styles = new Map<string, PacketStyle>();
  const styleFor = (packet: PacketRecord): PacketStyle => {
    const { label, colour } = keys.ofPacket(packet);
    const form = packet.kind === 'ack' ? 'ack' : packet.attempt > 0 ? 'repeat' : 'message';
    const id = `${form} ${label}`;
    if (!styles.has(id))
      styles.set(id, {
        label: form === 'repeat' && label === packet.kind ? `${label}, repeated` : label,
        colour,
        form,
      });
    return styles.get(id)!;
  };
  return {
    ...run,
    keys,
    map: cellMapOf(result),
    cellOfUser: toNetwork(result.scenario.network).cellOfUser,
    worst: worstUsersOf(result, WORST_USERS),
    pace,
    flights: flightsOf(history, result.scenario, pace),
    styleOf: new Map(history.packets.map((packet) => [packet, styleFor(packet)])),
  };
}

/** The script has the last word, since merged spans may hide a short crash or pause. */
export function stationsAt({ history, keys }: Scene, faults: Faults, atMs: number): StationNow[] {
  return history.states.map((spans, station) => {
    const [isCrashed, isPaused] = [faults.crashed.has(station), faults.paused.has(station)];
    if (isCrashed) return { key: keys.ofState('down'), state: 'down', isCrashed, isPaused };
    const span = chartSpanAt(spans, atMs);
    const key = isPaused ? keys.ofState(PAUSED) : keys.ofSpan(spanAt(spans, atMs));
    return { key, state: span && !isMixed(span) ? span.state : null, isCrashed, isPaused };
  });
}
