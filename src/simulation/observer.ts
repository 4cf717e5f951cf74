import type { Solution } from '../beamforming/problem.js';
import { MOST_TIMELINE_POINTS } from '../errors/limits.js';
import { NS_PER_MS } from '../kernel/duration.js';
import { copyRow, toNestedArrays, zeros } from '../math/complex-matrix.js';
import { indicesOf, range } from '../math/lists.js';
import type { ChannelAt } from '../radio/fading.js';
import { type Access, type Network, type OnAir, sumPowerW, toDb } from '../radio/network.js';
import type { Reception } from '../radio/reception.js';
import type { MeasureSettings } from '../scenario/schema/measure.js';
import type { Emit } from './events.js';
import { type Margins, meetsTarget, type Result, type TimelinePoint } from './result.js';
import { Tally } from './tally.js';

/** About 40 to a coherence time. */
const SAMPLES_PER_DOPPLER_PERIOD = 100;

/** The truth that the observer measures against. */
interface World {
  access: Access;
  dopplerHz: number;
  channelAt: ChannelAt;
  reception: Reception;
}

/** The users and targets in force, until a script changes them. */
export interface Demand {
  network: Network;
  /** The centralized relaxation on the channel of an instant. */
  boundAt(atNs: number): Solution;
  /** The same for the targets that the stations aim at, which include `protocol.margin`. */
  aimedBoundAt(atNs: number): Solution;
}

interface Ending {
  finishedAtNs: number;
  deadlineNs: number | null;
  /** Null if no step of a script was played. */
  lastStepNs: number | null;
}

type Findings = Pick<
  Result,
  | 'feasible'
  | 'sumPowerW'
  | 'worstMarginDb'
  | 'lowerBoundW'
  | 'gap'
  | 'lowestMarginDb'
  | 'outage'
  | 'meanPowerW'
  | 'settledAtMs'
  | 'servedAtMs'
  | 'recoveredInMs'
  | 'resettledInMs'
  | 'longestOutageMs'
  | 'beamformers'
  | 'users'
  | 'timeline'
  | 'timelineThinnedFrom'
> & { bound: Solution | null };

/** Measures what is on the air against the true channel. It alone sees the whole network, and tells no station. */
export class Observer {
  private readonly timeline = new Timeline();
  /** The measurements since a user was last below target: only among these can the run have settled. */
  private served = noMeasurements();
  private readonly tally: Tally;
  /** Infinity on a static channel. */
  private readonly sampleEveryNs: number;
  private marginsDb: Margins;
  private powerW = 0;
  private measuredAtNs = 0;
  private absent: number[] = [];

  constructor(
    private readonly world: World,
    private readonly rules: MeasureSettings,
    private readonly emit: Emit,
    private onAir: OnAir,
    private demand: Demand,
  ) {
    this.marginsDb = demand.network.cellOfUser.map(() => null);
    this.tally = new Tally(rules, this.marginsDb.length);
    this.sampleEveryNs = Math.ceil(1e9 / (SAMPLES_PER_DOPPLER_PERIOD * world.dopplerHz));
  }

  /** Follows a fading channel up to, but not including, the next instant at which something happens. */
  sampleBefore(nextNs: number): void {
    while (this.timeline.measurements > 0 && this.measuredAtNs + this.sampleEveryNs < nextNs) {
      this.holdUntil(this.measuredAtNs + this.sampleEveryNs);
      this.record();
    }
  }

  /** Called once per instant, after all of its events, so a state that lasts no time is never measured. */
  look(atNs: number, onAir: OnAir, demand: Demand): void {
    if (onAir === this.onAir && demand === this.demand) return;
    this.holdUntil(atNs);
    this.onAir = onAir;
    if (demand !== this.demand) this.absent = demand.network.isPresent.flatMap((is, user) => (is ? [] : [user]));
    this.demand = demand;
    this.powerW = sumPowerW(this.demand.network, this.onAir, this.world.access);
    this.measure();
    this.record();
  }

  /** The last beamformers are held until the deadline, and on a fading channel judged there. */
  findings({ finishedAtNs, deadlineNs, lastStepNs }: Ending): Findings {
    const endNs = deadlineNs ?? finishedAtNs;
    if (endNs > this.measuredAtNs) {
      this.sampleBefore(endNs);
      this.holdUntil(endNs);
      if (this.world.dopplerHz > 0) this.record();
    }
    const { marginsDb, timeline } = this;
    const { targetDb, isPresent } = this.demand.network;
    const bound = this.rules.bound ? this.demand.boundAt(this.measuredAtNs) : null;
    const feasible = this.servesAll();
    const [servedAtNs, settledAtNs] = [this.served.atNs.at(0), this.settledAtNs()];
    const msFrom = (fromNs: number | null, toNs: number | undefined): number | null =>
      fromNs === null || toNs === undefined ? null : Math.max(0, toNs - fromNs) / NS_PER_MS;
    return {
      bound,
      feasible,
      sumPowerW: this.powerW,
      worstMarginDb: this.worstMarginDb(),
      lowerBoundW: bound?.status === 'optimal' ? bound.powerW : null,
      gap: feasible && bound ? this.gapTo(bound, this.powerW) : null,
      ...this.tally.totals(marginsDb, deadlineNs),
      settledAtMs: msFrom(0, settledAtNs),
      servedAtMs: msFrom(0, servedAtNs),
      recoveredInMs: msFrom(lastStepNs, servedAtNs),
      resettledInMs: msFrom(lastStepNs, settledAtNs),
      beamformers: this.beamformers(),
      users: marginsDb.map((marginDb, user) => ({
        sinrDb: marginDb === null ? null : targetDb[user] + marginDb,
        targetDb: targetDb[user],
        ...(!isPresent[user] && { absent: true }),
      })),
      ...timeline.kept(),
    };
  }

  /** Accounts for the time since the last measurement, in which the beamformers did not change. */
  private holdUntil(toNs: number): void {
    const { measuredAtNs: fromNs, marginsDb: fromDb, powerW } = this;
    this.measuredAtNs = toNs;
    if (this.world.dopplerHz > 0) this.measure();
    this.tally.add({ fromNs, toNs, fromDb, toDb: this.marginsDb, isPresent: this.demand.network.isPresent, powerW });
  }

  private measure(): void {
    const { channelAt, access, reception } = this.world;
    const { network } = this.demand;
    const { onAir } = this;
    const ratios = reception.sinrs(network, channelAt(this.measuredAtNs), onAir, access);
    // A copy keeps V8's layout of a list with nulls, which `map` would have it convert to at every use.
    const marginsDb = (this.marginsDb = this.marginsDb.slice());
    network.cellOfUser.forEach((cell, user) => {
      marginsDb[user] = onAir[cell] && network.isPresent[user] ? toDb(ratios[user]) - network.targetDb[user] : null;
    });
  }

  private record(): void {
    const { measuredAtNs: atNs, powerW: sumPowerW, marginsDb, absent, served } = this;
    this.timeline.add({ atMs: atNs / NS_PER_MS, sumPowerW, worstMarginDb: this.worstMarginDb() });
    if (this.servesAll()) {
      served.atNs.push(atNs);
      served.powerW.push(sumPowerW);
      served.demand.push(this.demand);
    } else if (served.atNs.length > 0) {
      this.served = noMeasurements();
    }
    this.emit({ atNs, type: 'measure', sumPowerW, marginsDb, ...(absent.length > 0 && { absent }) });
  }

  private presentMarginsDb(): Margins {
    const { isPresent } = this.demand.network;
    return this.absent.length > 0 ? this.marginsDb.filter((_, user) => isPresent[user]) : this.marginsDb;
  }

  private servesAll(): boolean {
    return this.presentMarginsDb().every((marginDb) => meetsTarget(marginDb, this.rules.shortfallDb));
  }

  private worstMarginDb(): number | null {
    const marginsDb = this.presentMarginsDb();
    return marginsDb.length === 0 || marginsDb.includes(null) ? null : Math.min(...(marginsDb as number[]));
  }

  /** Searches from the end, since on a fading channel each measurement costs a relaxation. */
  private settledAtNs(): number | undefined {
    const { settleAgainst, settleWithin, bound } = this.rules;
    const { atNs, powerW, demand } = this.served;
    const isSettled = (at: number): boolean =>
      settleAgainst === 'end'
        ? Math.abs(powerW[at] - this.powerW) <= settleWithin * this.powerW
        : bound && (this.gapTo(demand[at].aimedBoundAt(atNs[at]), powerW[at]) ?? Infinity) <= settleWithin;
    return atNs.at(atNs.findLastIndex((_, at) => !isSettled(at)) + 1);
  }

  private gapTo(bound: Solution, powerW: number): number | null {
    // Time sharing is outside the problem that the bound belongs to, and can beat it.
    if (this.world.access === 'time-shared') return null;
    return bound.status === 'optimal' && bound.powerW > 0 ? powerW / bound.powerW - 1 : null;
  }

  private beamformers(): Result['beamformers'] {
    const { cellOfGroup, antennas } = this.demand.network;
    const all = zeros(cellOfGroup.length, antennas);
    this.onAir.forEach((beams, cell) => {
      if (beams) indicesOf(cellOfGroup, cell).forEach((group, row) => copyRow(beams, row, all, group));
    });
    return toNestedArrays(all);
  }
}

const noMeasurements = (): { atNs: number[]; powerW: number[]; demand: Demand[] } => ({
  atNs: [],
  powerW: [],
  demand: [],
});

/** Past its limit it keeps the first point, the last, and the worst of each equal run of those between. */
class Timeline {
  measurements = 0;
  private points: TimelinePoint[] = [];
  private last: TimelinePoint | null = null;
  private runLength = 1;

  add(point: TimelinePoint): void {
    const { last } = this;
    this.last = point;
    if (this.measurements++ === 0) return;
    // Counting from 0, `last` is measurement number `index`, and those from 1 on fall into runs.
    const index = this.measurements - 2;
    if (index > 0 && (index - 1) % this.runLength > 0) return void this.points.push(worse(this.points.pop()!, last!));
    if (this.points.length === MOST_TIMELINE_POINTS - 1) {
      const [first, ...rest] = this.points;
      this.points = [first, ...range(rest.length / 2).map((pair) => worse(rest[2 * pair], rest[2 * pair + 1]))];
      this.runLength *= 2;
    }
    this.points.push(last!);
  }

  kept(): Pick<Result, 'timeline' | 'timelineThinnedFrom'> {
    const timeline = this.last ? [...this.points, this.last] : [];
    return { timeline, ...(this.runLength > 1 && { timelineThinnedFrom: this.measurements }) };
  }
}

const worse = (a: TimelinePoint, b: TimelinePoint): TimelinePoint =>
  (b.worstMarginDb ?? -Infinity) < (a.worstMarginDb ?? -Infinity) ? b : a;
