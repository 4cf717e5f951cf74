import type { Beams } from '../beamforming/problem.js';
import type { Solution } from '../beamforming/solution.js';
import { NS_PER_MS } from '../kernel/duration.js';
import { copyRow, toNestedArrays, zeros } from '../math/complex-matrix.js';
import { toDb } from '../math/decibels.js';
import { indicesOf } from '../math/lists.js';
import type { Channel } from '../radio/channel.js';
import type { Network } from '../radio/network.js';
import { type Access, sinrs, sumPowerW } from '../radio/sinr.js';
import type { Emit } from './events.js';
import type { Result, TimelinePoint } from './result.js';

/** A user this close to its target has met it. */
export const MARGIN_TOLERANCE_DB = 0.001;
const SETTLED_GAP = 0.01;

const meetsTarget = (marginDb: number | null): boolean => marginDb !== null && marginDb >= -MARGIN_TOLERANCE_DB;

type Findings = Pick<
  Result,
  | 'feasible'
  | 'sumPowerW'
  | 'worstMarginDb'
  | 'lowerBoundW'
  | 'gap'
  | 'lowestMarginDb'
  | 'outage'
  | 'settledAtMs'
  | 'beamformers'
  | 'users'
  | 'timeline'
>;

/** Measures what is on the air against the true channel. It alone sees the whole network, and tells no station. */
export class Observer {
  private readonly onAir: (Beams | null)[];
  private readonly timeline: TimelinePoint[] = [];
  private hasChanged = false;
  private marginsDb: (number | null)[];
  private powerW = 0;
  private measuredAtNs = 0;
  private lowestMarginDb = Infinity;
  private userOutageNs = 0;
  private settledAtNs: number | null = null;

  constructor(
    private readonly network: Network,
    private readonly channel: Channel,
    /** The centralized relaxation. */
    readonly bound: Solution,
    private readonly access: Access,
    private readonly emit: Emit,
  ) {
    this.onAir = channel.map(() => null);
    this.marginsDb = network.cellOfUser.map(() => null);
  }

  putOnAir(cell: number, beams: Beams | null): void {
    this.onAir[cell] = beams;
    this.hasChanged = true;
  }

  /** Called once per instant, after all of its events, so a state that lasts no time is never measured. */
  look(atNs: number): void {
    if (!this.hasChanged) return;
    this.hasChanged = false;
    this.holdUntil(atNs);
    const { network, onAir, access } = this;
    const ratios = sinrs(network, this.channel, onAir, access);
    this.powerW = sumPowerW(network, onAir, access);
    this.marginsDb = network.cellOfUser.map((cell, user) => onAir[cell] && toDb(ratios[user]) - network.targetDb[user]);
    for (const marginDb of this.marginsDb) this.lowestMarginDb = Math.min(this.lowestMarginDb, marginDb ?? Infinity);
    this.settledAtNs = (this.gap() ?? Infinity) <= SETTLED_GAP ? (this.settledAtNs ?? atNs) : null;
    this.timeline.push({ atMs: atNs / NS_PER_MS, sumPowerW: this.powerW, worstMarginDb: this.worstMarginDb() });
    this.emit({ atNs, type: 'measure', sumPowerW: this.powerW, marginsDb: this.marginsDb });
  }

  findings(deadlineNs: number | null): Findings {
    const { targetDb } = this.network;
    return {
      feasible: this.marginsDb.every(meetsTarget),
      sumPowerW: this.powerW,
      worstMarginDb: this.worstMarginDb(),
      lowerBoundW: this.bound.status === 'optimal' ? this.bound.powerW : null,
      gap: this.gap(),
      lowestMarginDb: this.lowestMarginDb < Infinity ? this.lowestMarginDb : null,
      outage: deadlineNs === null ? null : this.outageUntil(deadlineNs),
      settledAtMs: this.settledAtNs === null ? null : this.settledAtNs / NS_PER_MS,
      beamformers: this.beamformers(),
      users: this.marginsDb.map((marginDb, user) => ({
        sinrDb: marginDb === null ? null : targetDb[user] + marginDb,
        targetDb: targetDb[user],
      })),
      timeline: this.timeline,
    };
  }

  private holdUntil(atNs: number): void {
    this.userOutageNs += this.usersInOutage() * (atNs - this.measuredAtNs);
    this.measuredAtNs = atNs;
  }

  private outageUntil(deadlineNs: number): number {
    this.holdUntil(deadlineNs);
    const meanUsers = deadlineNs > 0 ? this.userOutageNs / deadlineNs : this.usersInOutage();
    return meanUsers / this.marginsDb.length;
  }

  private usersInOutage(): number {
    return this.marginsDb.filter((marginDb) => !meetsTarget(marginDb)).length;
  }

  private worstMarginDb(): number | null {
    return this.marginsDb.includes(null) ? null : Math.min(...(this.marginsDb as number[]));
  }

  private gap(): number | null {
    // Time sharing is outside the problem that the bound belongs to, and can beat it.
    if (this.bound.status !== 'optimal' || this.access === 'time-shared') return null;
    return this.marginsDb.every(meetsTarget) ? this.powerW / this.bound.powerW - 1 : null;
  }

  private beamformers(): Result['beamformers'] {
    const { cellOfGroup, antennas } = this.network;
    const all = zeros(cellOfGroup.length, antennas);
    this.onAir.forEach((beams, cell) => {
      if (beams) indicesOf(cellOfGroup, cell).forEach((group, row) => copyRow(beams, row, all, group));
    });
    return toNestedArrays(all);
  }
}
