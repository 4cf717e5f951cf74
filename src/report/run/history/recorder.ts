import { NS_PER_MS } from '../../../kernel/duration.js';
import { range } from '../../../math/lists.js';
import type { Network } from '../../../radio/network.js';
import type { RunEvent, ScriptEvent } from '../../../simulation/events.js';
import { meetsTarget } from '../../../simulation/margins.js';
import type { Result } from '../../../simulation/result.js';
import { type AirSpan, type History, HISTORY_VERSION } from './history.js';
import { LevelLog } from './levels.js';
import { PacketLog } from './packets.js';
import { StationLog } from './station-log.js';
import { Track } from './track.js';

type Air = Pick<AirSpan, 'sumPowerW' | 'marginsDb'>;

// Shared among the stations or the users.
const MOST_STATE_SPANS = 3000;
const MOST_MARGINS = 100_000;
const shareOf = (total: number, among: number): number => Math.max(32, Math.min(1500, Math.floor(total / among)));

/** Boils the events of a run down to its History, in memory that does not grow with the run. */
export class HistoryRecorder {
  private readonly stations: StationLog[];
  private readonly packets = new PacketLog();
  private readonly levels: LevelLog;
  private readonly air: Track<Air>;
  private readonly script: ScriptEvent[] = [];
  private lastEventMs = 0;
  private lastChangeMs = 0;

  constructor({ cells, cellOfUser }: Pick<Network, 'cells' | 'cellOfUser'>) {
    this.stations = range(cells).map(() => new StationLog(shareOf(MOST_STATE_SPANS, cells)));
    this.levels = new LevelLog(cells);
    this.air = airTrack(cellOfUser.length);
  }

  record(event: RunEvent): void {
    const atMs = (this.lastEventMs = event.atNs / NS_PER_MS);
    switch (event.type) {
      case 'state':
        this.lastChangeMs = atMs;
        if (event.state === 'down') this.crash(event.station, atMs);
        return this.stations[event.station].enter(event.state, atMs);
      case 'send':
        this.stations[event.from].sent(event, atMs);
        this.stations[event.to].expect(event);
        return this.packets.send(event, atMs);
      case 'deliver':
      case 'drop': {
        const packet = this.packets.land(event, atMs);
        return packet && this.stations[event.to].landed(packet, atMs);
      }
      case 'levels':
        return this.levels.move(event, atMs);
      case 'measure':
        this.lastChangeMs = atMs;
        return this.air.set(atMs, { sumPowerW: event.sumPowerW, marginsDb: event.marginsDb.map(rounded) });
      case 'script':
        this.lastChangeMs = atMs;
        this.script.push(event);
    }
  }

  finish({ fingerprint, finishedAtMs }: Result): History {
    const { stations, air, script, lastChangeMs } = this;
    const endMs = Math.max(finishedAtMs, this.lastEventMs);
    const { levels, grainMs } = this.levels.finish(endMs);
    return {
      formatVersion: HISTORY_VERSION,
      fingerprint,
      endMs,
      lastChangeMs,
      states: stations.map(({ track }) => track.until(endMs)),
      ...this.packets.finish(),
      script,
      air: air.until(endMs),
      levels,
      grainMs: { states: Math.max(...stations.map(({ track }) => track.grainMs)), air: air.grainMs, levels: grainMs },
      time: stations.map((station) => station.timeUntil(finishedAtMs)),
    };
  }

  private crash(station: number, atMs: number): void {
    this.levels.crash(station, atMs);
    for (const log of this.stations) log.giveUpOn(station, atMs);
  }
}

/** Starts in silence. */
export function airTrack(users: number): Track<Air> {
  const track = new Track(shareOf(MOST_MARGINS, users), worseAir);
  track.set(0, { sumPowerW: 0, marginsDb: range(users).map(() => null) });
  return track;
}

function rounded(marginDb: number | null): number | null {
  return marginDb === null ? null : Math.round(marginDb * 1e5) / 1e5;
}

export function worseAir(a: Air, b: Air): Air {
  return {
    sumPowerW: Math.max(a.sumPowerW, b.sumPowerW),
    marginsDb: a.marginsDb.map((marginDb, user) => worseMargin(marginDb, b.marginsDb[user])),
  };
}

/** Merging never hides a shortfall, nor silence behind a target that was met. */
function worseMargin(a: number | null, b: number | null): number | null {
  const lowest = Math.min(a ?? Infinity, b ?? Infinity);
  return (a === null || b === null) && meetsTarget(lowest) ? null : lowest;
}
