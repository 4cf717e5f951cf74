import { NS_PER_MS } from '../../kernel/duration.js';
import { range } from '../../math/lists.js';
import type { Network } from '../../radio/network.js';
import type { Settings } from '../../scenario/settings.js';
import type { RunEvent, ScriptEvent } from '../../simulation/events.js';
import type { Margins, Result } from '../../simulation/result.js';
import { NO_SIGNAL_DB } from '../format.js';
import {
  type Air,
  airTrack,
  type History,
  HISTORY_VERSION,
  MANY_STATIONS,
  meanRatesOf,
  type RatesSpan,
  roundedRate,
  shareOf,
  Track,
} from './history.js';
import { HopLog } from './hops.js';
import { PacketLog } from './packet-log.js';
import { StationLog } from './station-log.js';
import { LevelLog, PriceLog, RecordLog } from './value-logs.js';

const MOST_STATE_SPANS = 3000;
const MOST_RATES = 50_000;

/** The backhaul and what changes it, and the warnings that a result alone does not tell of. */
type Links = Pick<Settings, 'backhaul' | 'script'> & Partial<Pick<Settings, 'warnings'>>;

/** Boils the events of a run down to its History, in memory that does not grow with the run. */
export class HistoryRecorder {
  private readonly stations: StationLog[];
  private readonly packets: PacketLog;
  private readonly hops: HopLog | null;
  private readonly levels: LevelLog;
  private readonly prices: PriceLog;
  private readonly records: RecordLog;
  private readonly air: Track<Air>;
  private readonly rates: Track<Pick<RatesSpan, 'rates'>>;
  private readonly warnings: string[];
  private readonly script: ScriptEvent[] = [];
  private lastEventMs = 0;
  private lastChangeMs = 0;

  constructor({ cells, cellOfUser }: Pick<Network, 'cells' | 'cellOfUser'>, shortfallDb: number, links?: Links) {
    this.hops = links ? HopLog.of(links) : null;
    const isDense = cells >= MANY_STATIONS;
    this.packets = new PacketLog(isDense ? 3 : 1);
    this.stations = range(cells).map(() => new StationLog(shareOf((isDense ? 2 : 1) * MOST_STATE_SPANS, cells)));
    this.levels = new LevelLog(cells);
    this.prices = new PriceLog(cells, cellOfUser.length);
    this.records = new RecordLog(cells);
    this.air = airTrack(cellOfUser.length, shortfallDb);
    this.rates = new Track(shareOf(MOST_RATES, cellOfUser.length), (a, b) => ({ rates: meanRatesOf([a, b]) }));
    this.rates.set(0, { rates: cellOfUser.map(() => 0) });
    this.warnings = links?.warnings ?? [];
  }

  record(event: RunEvent): void {
    const atMs = (this.lastEventMs = event.atNs / NS_PER_MS);
    this.hops?.record(event);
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
      case 'prices':
        return this.prices.move(event, atMs);
      case 'record':
        return this.records.add(event, atMs);
      case 'measure': {
        const { sumPowerW, marginsDb, absent, leftOut, agedMarginsDb, rates, meanRates } = event;
        if (meanRates)
          this.rates.amend((held) => ({
            rates: held.rates.map((rate, user) => (rate === null ? null : roundedRate(meanRates[user]))),
          }));
        this.rates.set(atMs, { rates: rates.map((rate, user) => (absent?.includes(user) ? null : roundedRate(rate))) });
        if (agedMarginsDb) this.air.amend((air) => aged(air, agedMarginsDb));
        this.lastChangeMs = atMs;
        return this.air.set(atMs, {
          sumPowerW,
          marginsDb: marginsDb.map(rounded),
          ...(absent && { absent }),
          ...(leftOut && { leftOut }),
        });
      }
      case 'script':
        this.lastChangeMs = atMs;
        this.script.push(event);
        if (event.action === 'pause' || event.action === 'resume')
          this.stations[event.station].setPaused(event.action === 'pause', atMs);
    }
  }

  finish({ fingerprint, finishedAtMs }: Result): History {
    const { stations, air, script, lastChangeMs } = this;
    const endMs = Math.max(finishedAtMs, this.lastEventMs);
    const { levels, grainMs } = this.levels.finish(endMs);
    const priced = this.prices.finish(endMs);
    const recorded = this.records.finish(endMs);
    return {
      formatVersion: HISTORY_VERSION,
      fingerprint,
      endMs,
      lastChangeMs,
      states: stations.map(({ track }) => track.until(endMs)),
      ...this.packets.finish(),
      ...(this.hops && { hops: this.hops.finish(endMs) }),
      script,
      air: air.until(endMs),
      levels,
      ...(priced && { prices: priced.prices }),
      rates: this.rates.until(endMs),
      ...recorded?.kept,
      ...(this.warnings.length > 0 && { warnings: this.warnings }),
      grainMs: {
        states: Math.max(...stations.map(({ track }) => track.grainMs)),
        air: air.grainMs,
        levels: grainMs,
        ...(priced && { prices: priced.grainMs }),
        ...(this.rates.grainMs > 0 && { rates: this.rates.grainMs }),
        ...(recorded && { records: recorded.grainMs }),
      },
      time: stations.map((station) => station.timeUntil(finishedAtMs)),
    };
  }

  private crash(station: number, atMs: number): void {
    this.levels.crash(station, atMs);
    this.prices.crash(station, atMs);
    this.records.crash(station, atMs);
    for (const log of this.stations) log.giveUpOn(station, atMs);
  }
}

function aged(air: Air, agedDb: Margins): Air {
  const marginsDb = air.marginsDb.map((db, user) => (db === null ? null : Math.min(db, rounded(agedDb[user]) ?? db)));
  return { ...air, marginsDb };
}

function rounded(marginDb: number | null): number | null {
  return marginDb === null ? null : Math.round(Math.max(marginDb, NO_SIGNAL_DB) * 1e5) / 1e5;
}
