import type { Objective } from '../radio/network.js';
import type { Scenario } from '../scenario/scenario.js';

export const FORMAT_VERSION = 1;

export type Outcome = 'completed' | 'round-limit' | 'deadline' | 'stalled' | 'infeasible';

/** What crossed the backhaul. Payload counts once per receiver, as in the paper; traffic counts every packet. */
export interface Signalling {
  dualScalars: number;
  channelScalars: number;
  /** Beamformers that a controller sends back. */
  beamformerScalars: number;
  /** Levels that stations tell each other after a restart. */
  levelScalars: number;
  recoveryScalars: number;
  /** The `values` of a protocol of one's own. */
  otherScalars: number;
  rankBits: number;
  messages: number;
  retransmissions: number;
  lost: number;
  bytes: number;
}

export interface TimelinePoint {
  atMs: number;
  sumPowerW: number;
  worstMarginDb: number | null;
  /** Until the next point, among the users who are sent data. */
  lowestMarginDb: number | null;
}

/** What the users got, and when. docs/results.md defines each field. */
export interface Result {
  formatVersion: typeof FORMAT_VERSION;
  outcome: Outcome;
  reason: string | null;
  finishedAtMs: number;
  rounds: number;
  feasible: boolean;
  sumPowerW: number;
  stationPowersW: number[];
  peakPowerW: number;
  worstMarginDb: number | null;
  relaxedPowerW: number | null;
  ranks: number[] | null;
  rankOne: boolean | null;
  meanRank: number | null;
  higherRank: number | null;
  lowerBoundW: number | null;
  /** Under `max-min` or `measure.marginBound`: no beams within the power limits give a larger smallest margin. */
  marginBoundDb: number | null;
  gap: number | null;
  lowestMarginDb: number | null;
  outage: number | null;
  meanPowerW: number | null;
  settledAtMs: number | null;
  servedAtMs: number | null;
  recoveredInMs: number | null;
  resettledInMs: number | null;
  longestOutageMs: number;
  servedUsers: number;
  /** In bit/s/Hz. */
  meanRate: number | null;
  rateP5: number | null;
  /** Null without `network.bandwidth`. */
  meanRateMbps: number | null;
  rateP5Mbps: number | null;
  sinrP5Db: number | null;
  sinrP50Db: number | null;
  groupOutage: number | null;
  errorRate: number | null;
  ranAway: boolean;
  numericalFailures: number;
  beamformers: { re: number[][]; im: number[][] };
  /** `couplingLossDb` and `geometryDb` only on a `hexagonal` or `urban` channel. */
  users: {
    sinrDb: number | null;
    targetDb: number;
    absent?: true;
    /** Its station is on the air, and sends it nothing. */
    leftOut?: true;
    cell: number;
    group: number;
    /** These are null for a user who was never there to be measured. */
    rate: number | null;
    rateMbps?: number | null;
    outage: number | null;
    lowestMarginDb: number | null;
    couplingLossDb?: number;
    geometryDb?: number | null;
  }[];
  timeline: TimelinePoint[];
  /** How many points it had, if that was past the limit. */
  timelineThinnedFrom?: number;
  signalling: Signalling;
  fingerprint: string;
  scenario: Scenario;
  realization: number;
  version: string;
  /** The user's code that ran, if any. `imports` are its other local files, relative to its folder. */
  modules?: { key: string; path: string; sha256: string; imports: { path: string; sha256: string }[] }[];
  /** Only for a protocol of one's own: its top-level states that have the tag `computing`. */
  computingStates?: string[];
}

/** Per user, its SINR minus its target; null while it is sent nothing, or has left. */
export type Margins = (number | null)[];

/** `shortfallDb` is the scenario's `measure.shortfall`, here and below. */
export const meetsTarget = (marginDb: number | null, shortfallDb: number): boolean =>
  marginDb !== null && marginDb >= -shortfallDb;

/** On the air, and below target. */
export const isShort = (marginDb: number | null, shortfallDb: number): boolean =>
  marginDb !== null && marginDb < -shortfallDb;

/** A user that has left misses nothing. */
export function missesTarget(
  { sinrDb, targetDb, absent, leftOut }: Result['users'][number],
  shortfallDb: number,
): boolean {
  return !absent && (leftOut || sinrDb === null || isShort(sinrDb - targetDb, shortfallDb));
}

/** Whether the least power that serves everyone is what a run sought, and so a yardstick for it. */
export const isBoundBy = (objective: Objective, feasible: boolean): boolean =>
  objective === 'power' || (objective === 'admit' && feasible);
