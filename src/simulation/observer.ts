import type { Solution } from '../beamforming/problem.js';
import { NS_PER_MS } from '../kernel/duration.js';
import { copyRow, toNestedArrays, zeros } from '../math/complex-matrix.js';
import { indicesOf, zeroList } from '../math/lists.js';
import type { ChannelAt } from '../radio/fading.js';
import { type Access, dutyOf, sumPowerW } from '../radio/access.js';
import { type Network, type Objective, type OnAir, toDb } from '../radio/network.js';
import { rateAt } from '../radio/rate.js';
import type { Reception } from '../radio/reception.js';
import type { MeasureSettings } from '../scenario/schema/measure.js';
import type { Emit, MeasureEvent } from './events.js';
import { isBoundBy, type Margins, meetsTarget, type Result } from './result.js';
import { ratesIn, type Span, Tally } from './tally.js';
import { lowestOf, Timeline } from './timeline.js';

/** About 40 to a coherence time. */
const SAMPLES_PER_DOPPLER_PERIOD = 100;

/** The truth that the observer measures against. */
interface World {
  access: Access;
  objective: Objective;
  dopplerHz: number;
  channelAt: ChannelAt;
  reception: Reception;
  deadlineNs: number | null;
  bandwidthHz: number | null;
}

/** The users and targets in force, until a script changes them. */
export interface Demand {
  network: Network;
  /** The centralized relaxation on the channel of an instant. */
  boundAt(atNs: number): Solution;
  /** The same for the targets that the stations aim at, which include `protocol.margin`. */
  aimedBoundAt(atNs: number): Solution;
  /** Null unless the scenario asks for it. */
  marginBoundDbAt(atNs: number): number | null;
}

/** What the stations send. */
export interface Air {
  readonly onAir: OnAir;
  /** By cell, what it last gave `transmit`; null codes for the targets. */
  readonly codedDb: readonly (ArrayLike<number | null> | null)[];
}

interface Ending {
  finishedAtNs: number;
  /** Null if no step of a script was played. */
  lastStepNs: number | null;
}

type Findings = Omit<ReturnType<Tally['findings']>, 'users'> &
  Pick<
    Result,
    | 'feasible'
    | 'servedUsers'
    | 'sumPowerW'
    | 'worstMarginDb'
    | 'lowerBoundW'
    | 'marginBoundDb'
    | 'gap'
    | 'beamformers'
    | 'users'
  > &
  Pick<Result, 'meanRateMbps' | 'rateP5Mbps' | 'settledAtMs' | 'servedAtMs' | 'recoveredInMs' | 'resettledInMs'> &
  ReturnType<Timeline['kept']> & { bound: Solution | null };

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
  private leftOut: number[] = [];
  /** Per user. */
  private readonly codedDb: number[];
  private readonly rates: number[];
  private sinrs: number[] = [];
  /** Under fading, over the time that was last accounted for. */
  private meanRates: number[] = [];

  constructor(
    private readonly world: World,
    private readonly rules: MeasureSettings,
    private readonly emit: Emit,
    private onAir: OnAir,
    private demand: Demand,
  ) {
    this.marginsDb = demand.network.cellOfUser.map(() => null);
    this.codedDb = this.marginsDb.map(() => NaN);
    this.rates = zeroList(this.marginsDb.length);
    this.tally = new Tally(rules, this.marginsDb.length, world.deadlineNs);
    this.sampleEveryNs = Math.ceil(1e9 / (SAMPLES_PER_DOPPLER_PERIOD * world.dopplerHz));
  }

  /** Follows a fading channel up to, but not including, the next instant at which something happens. */
  sampleBefore(nextNs: number): void {
    while (this.timeline.measurements > 0 && this.measuredAtNs + this.sampleEveryNs < nextNs) {
      this.holdUntil(this.measuredAtNs + this.sampleEveryNs);
      this.record(this.marginsDb);
    }
  }

  /** Called once per instant, after all of its events, so a state that lasts no time is never measured. */
  look(atNs: number, { onAir, codedDb }: Air, demand: Demand): void {
    if (onAir === this.onAir && demand === this.demand) return;
    this.holdUntil(atNs);
    const agedDb = this.marginsDb;
    this.onAir = onAir;
    if (demand !== this.demand) this.absent = demand.network.isPresent.flatMap((is, user) => (is ? [] : [user]));
    this.demand = demand;
    this.powerW = sumPowerW(this.onAir, this.world.access);
    this.takeCoding(codedDb);
    this.measure();
    this.record(agedDb);
  }

  /** The last beamformers are held until the deadline, and on a fading channel judged there. */
  findings({ finishedAtNs, lastStepNs }: Ending): Findings {
    const { deadlineNs, bandwidthHz } = this.world;
    const endNs = deadlineNs ?? finishedAtNs;
    if (endNs > this.measuredAtNs) {
      this.sampleBefore(endNs);
      this.holdUntil(endNs);
      if (this.world.dopplerHz > 0) this.record(this.marginsDb);
    }
    const { marginsDb, timeline } = this;
    const { targetDb, isPresent, cellOfUser, groupOfUser } = this.demand.network;
    const { users, ...means } = this.tally.findings(this.spanFrom(this.measuredAtNs, marginsDb));
    const inMbps = (rate: number | null): number | null =>
      rate === null || bandwidthHz === null ? null : (rate * bandwidthHz) / 1e6;
    const bound = this.rules.bound ? this.demand.boundAt(this.measuredAtNs) : null;
    const feasible = this.servesAll();
    const [servedAtNs, settledAtNs] = [this.served.atNs.at(0), this.settledAtNs()];
    const msFrom = (fromNs: number | null, toNs: number | undefined): number | null =>
      fromNs === null || toNs === undefined ? null : Math.max(0, toNs - fromNs) / NS_PER_MS;
    return {
      bound,
      feasible,
      servedUsers: marginsDb.filter((marginDb) => meetsTarget(marginDb, this.rules.shortfallDb)).length,
      sumPowerW: this.powerW,
      worstMarginDb: this.worstMarginDb(),
      marginBoundDb: this.demand.marginBoundDbAt(this.measuredAtNs),
      lowerBoundW: bound?.status === 'optimal' ? bound.powerW : null,
      gap: feasible && bound && isBoundBy(this.world.objective, feasible) ? this.gapTo(bound, this.powerW) : null,
      ...means,
      meanRateMbps: inMbps(means.meanRate),
      rateP5Mbps: inMbps(means.rateP5),
      settledAtMs: msFrom(0, settledAtNs),
      servedAtMs: msFrom(0, servedAtNs),
      recoveredInMs: msFrom(lastStepNs, servedAtNs),
      resettledInMs: msFrom(lastStepNs, settledAtNs),
      beamformers: this.beamformers(),
      users: users.map(({ rate, outage, lowestMarginDb }, user) => ({
        sinrDb: this.sinrDbOf(user),
        targetDb: targetDb[user],
        cell: cellOfUser[user],
        group: groupOfUser[user],
        rate,
        outage,
        lowestMarginDb,
        ...(bandwidthHz !== null && { rateMbps: inMbps(rate) }),
        ...(!isPresent[user] && { absent: true }),
        ...(this.leftOut.includes(user) && { leftOut: true }),
      })),
      ...timeline.kept(),
    };
  }

  /** Accounts for the time since the last measurement, in which the beamformers did not change. */
  private holdUntil(toNs: number): void {
    const { measuredAtNs: fromNs, marginsDb: fromDb } = this;
    this.measuredAtNs = toNs;
    if (this.world.dopplerHz > 0) this.measure();
    const span = this.spanFrom(fromNs, fromDb);
    this.tally.add(span);
    if (this.world.dopplerHz > 0) this.meanRates = ratesIn(span, this.rules.shortfallDb);
  }

  private spanFrom(fromNs: number, fromDb: Margins): Span {
    const { measuredAtNs: toNs, marginsDb: toDb, demand, codedDb, rates, powerW } = this;
    return { fromNs, toNs, fromDb, toDb, network: demand.network, codedDb, rates, powerW };
  }

  private takeCoding(byCell: Air['codedDb']): void {
    const { cellOfUser, isPresent, targetDb, rate: inSlot } = this.demand.network;
    const rate = { ...inSlot, max: inSlot.max * dutyOf(this.world.access) };
    this.leftOut = [];
    cellOfUser.forEach((cell, user) => {
      const codedDb = (byCell[cell] ?? targetDb)[user];
      if (!this.onAir[cell] || !isPresent[user] || codedDb === this.codedDb[user]) return;
      if (codedDb === null) this.leftOut.push(user);
      else [this.codedDb[user], this.rates[user]] = [codedDb, rateAt(codedDb, rate)];
    });
  }

  /** One that is left out has no margin, but may well hear its group's beam. */
  private sinrDbOf(user: number): number | null {
    const marginDb = this.marginsDb[user];
    if (marginDb !== null) return this.demand.network.targetDb[user] + marginDb;
    return this.leftOut.includes(user) && this.sinrs[user] > 0 ? toDb(this.sinrs[user]) : null;
  }

  private measure(): void {
    const { channelAt, access, reception } = this.world;
    const { network } = this.demand;
    const { onAir } = this;
    const ratios = (this.sinrs = reception.sinrs(network, channelAt(this.measuredAtNs), onAir, access));
    // A copy keeps V8's layout of a list with nulls, which `map` would have it convert to at every use.
    const marginsDb = (this.marginsDb = this.marginsDb.slice());
    network.cellOfUser.forEach((cell, user) => {
      marginsDb[user] = onAir[cell] && network.isPresent[user] ? toDb(ratios[user]) - network.targetDb[user] : null;
    });
    for (const user of this.leftOut) marginsDb[user] = null;
  }

  /** `agedDb` is what the last record's margins have become. */
  private record(agedDb: Margins): void {
    const { measuredAtNs: atNs, powerW: sumPowerW, marginsDb, absent, leftOut, served, timeline } = this;
    const hasAged = this.world.dopplerHz > 0 && timeline.measurements > 0;
    if (hasAged) timeline.lowerLast(lowestOf(agedDb));
    timeline.add({
      atMs: atNs / NS_PER_MS,
      sumPowerW,
      worstMarginDb: this.worstMarginDb(),
      lowestMarginDb: lowestOf(marginsDb),
    });
    if (this.servesAll()) {
      served.atNs.push(atNs);
      served.powerW.push(sumPowerW);
      served.demand.push(this.demand);
    } else if (served.atNs.length > 0) {
      this.served = noMeasurements();
    }
    const rates = ratesIn(this.spanFrom(atNs, marginsDb), this.rules.shortfallDb);
    const event: MeasureEvent = { atNs, type: 'measure', sumPowerW, marginsDb, rates };
    if (absent.length > 0) event.absent = absent;
    if (leftOut.length > 0) event.leftOut = leftOut;
    if (hasAged) [event.agedMarginsDb, event.meanRates] = [agedDb, this.meanRates];
    this.emit(event);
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
      settleAgainst === 'end' || this.world.objective !== 'power'
        ? Math.abs(powerW[at] - this.powerW) <= settleWithin * this.powerW
        : bound && (this.gapTo(demand[at].aimedBoundAt(atNs[at]), powerW[at]) ?? Infinity) <= settleWithin;
    return atNs.at(atNs.findLastIndex((_, at) => !isSettled(at)) + 1);
  }

  private gapTo(bound: Solution, powerW: number): number | null {
    // Time sharing is outside the problem that the bound belongs to, and can beat it.
    if (this.world.access.isTimeShared) return null;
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
