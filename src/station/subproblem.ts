// The problems that stations solve, and their way from covariances to beamformers.
import { fitsLimit, withinLimit } from '../beamforming/power-limit.js';
import {
  type Beams,
  type Problem,
  proximalBounds,
  type ProximalTerm,
  type RecoveryTask,
  type Solution,
  UNSERVED,
} from '../beamforming/problem.js';
import { recoverWithin } from '../beamforming/recovery/limited.js';
import { recoverFully, recoverQuickly } from '../beamforming/recovery/recover.js';
import { relaxWithin } from '../beamforming/solver/limited.js';
import { Relaxation } from '../beamforming/solver/relaxation.js';
import type { Random, RandomStreams } from '../kernel/random.js';
import { type ComplexMatrix, scaleRows, squaredInnerProduct, squaredNorm } from '../math/complex-matrix.js';
import { indicesOf, mapFloats, sum } from '../math/lists.js';
import { type Channel, fromDb, type Network } from '../radio/network.js';

type RecoverySettings = Pick<RecoveryTask, 'recovery' | 'randomizations'>;

/** A solved relaxation, and the beamformers that were recovered from it. */
export interface BeamSolution {
  relaxed: Solution;
  /** Null unless the relaxation has an optimum that is worth beamformers. */
  task: RecoveryTask | null;
  beams: Beams | null;
  /** What beams would have taken, if only a power limit leaves it without any. */
  neededW?: number;
}

/** What a subproblem needs of its station. */
interface Owner {
  cell: number;
  network: Network;
  settings: RecoverySettings;
  channel(): ComplexMatrix;
  random: RandomStreams;
}

/** A served row whose bound has given way to this share of the noise is not worth beamformers. */
const LEAST_SERVING_BOUND = 0.01;

/** A station that has met its limit steers to this share of it, so that the levels come to rest where it fits. */
const AIMED_SHARE = 0.995;
const HIGHEST_POWER_WEIGHT = 1000;

/** A station's own problem, on its channels as they are now. It has a row for every user, unless it is reshaped. */
export class Subproblem {
  readonly groups: readonly number[];
  readonly random: Random;
  readonly limitW: number;
  /** 1 + ν, where ν is the price of the power limit. It multiplies the duals, so that the levels give way to this station. */
  powerWeight = 1;
  private latest: { channel: ComplexMatrix; network: Network; problem: Problem; relaxation: Relaxation } | null = null;

  constructor(
    private readonly station: Owner,
    private readonly reshape: (problem: Problem) => Problem = (problem) => problem,
  ) {
    this.groups = indicesOf(station.network.cellOfGroup, station.cell);
    this.limitW = station.network.maxPowerW[station.cell];
    this.random = station.random('candidates', station.cell);
  }

  get problem(): Problem {
    return this.read().problem;
  }

  relax(bounds: Float64Array, proximal?: ProximalTerm): Solution {
    return this.read().relaxation.solve(this.slackForAbsent(bounds), proximal);
  }

  solve(given: Float64Array, effort: 'quick' | 'full'): BeamSolution {
    const bounds = this.slackForAbsent(given);
    const solution = recovered(this.relax(bounds), this.problem, bounds, this.station.settings, this.random, effort);
    return limited(solution, this.limitW);
  }

  /** Moves ν by a solve's power, once a round. It stays 0 until the limit is first passed. */
  priceLimit({ relaxed, beams, neededW }: Omit<BeamSolution, 'task'>): void {
    if (relaxed.status !== 'optimal') return;
    const powerW = neededW ?? (beams ? squaredNorm(beams) : relaxed.powerW);
    if (this.powerWeight === 1 && fitsLimit(powerW, this.limitW)) return;
    const share = powerW / (AIMED_SHARE * this.limitW);
    const factor = Math.min(Math.max(share * share, 1 / 2), 2);
    this.powerWeight = Math.min(Math.max(this.powerWeight * factor, 1), HIGHEST_POWER_WEIGHT);
  }

  /** As `dualsOf`, with the price of the power limit moved by this solve and counted in. */
  pricedDuals(solution: Omit<BeamSolution, 'task'>): Float64Array | null {
    this.priceLimit(solution);
    const duals = dualsOf(solution.relaxed, this.problem);
    return duals && this.powerWeight > 1 ? duals.map((dual) => dual * this.powerWeight) : duals;
  }

  /**
   * A quick solve at bounds that give way; its task holds those that came to be in force. The relaxation must beat each
   * by the share `reserve`, which leaves beamformers room to be worse than their covariances. Power counts `weight` times,
   * and so do the duals.
   */
  solveProximal(resting: Float64Array, proximal: ProximalTerm, reserve: number, weight = 1): BeamSolution {
    if (weight > 1) {
      const softness = proximal.softness.map((value) => value * weight);
      const restingDuals = proximal.restingDuals.map((dual) => dual / weight);
      const solution = this.solveProximal(resting, { softness, restingDuals }, reserve);
      const { relaxed } = solution;
      if (relaxed.status !== 'optimal') return solution;
      return { ...solution, relaxed: { ...relaxed, duals: relaxed.duals.map((dual) => dual * weight) } };
    }
    const { problem } = this;
    resting = this.slackForAbsent(resting);
    const stricter = resting.map((bound) => bound + reserve * Math.abs(bound));
    const relaxed = this.relax(stricter, proximal);
    const bounds =
      relaxed.status === 'optimal' ? proximalBounds(resting, proximal, relaxed.duals, resting.slice()) : resting;
    if (problem.groupOfRow.some((group, row) => group !== UNSERVED && bounds[row] < LEAST_SERVING_BOUND))
      return { relaxed, task: null, beams: null };
    return limited(recovered(relaxed, problem, bounds, this.station.settings, this.random, 'quick'), this.limitW);
  }

  /** The row of a user who has left keeps its place, with no channel and a bound that is always met. */
  slackForAbsent(bounds: Float64Array): Float64Array {
    const { isPresent } = this.station.network;
    if (!isPresent.includes(false)) return bounds;
    const { groupOfRow } = this.problem;
    return bounds.map((bound, row) => (groupOfRow[row] === UNSERVED && !isPresent[row] ? -1 : bound));
  }

  /** Set up anew only if the channels or users have changed, so that each solve starts from the last. */
  private read(): NonNullable<Subproblem['latest']> {
    const { network } = this.station;
    const { groups } = this;
    const channel = this.station.channel();
    if (this.latest?.channel === channel && this.latest.network === network) return this.latest;
    const problem = this.reshape({
      channels: [overNoise(network, channel)],
      transmitterOfGroup: groups.map(() => 0),
      groupOfRow: presentGroups(network).map((group) => (groups.includes(group) ? groups.indexOf(group) : UNSERVED)),
      targets: network.targetDb.map(fromDb),
    });
    return (this.latest = { channel, network, problem, relaxation: new Relaxation(problem) });
  }
}

/**
 * The centralized problem, solved for whoever holds all the channels. Every station, and the observer, would compute
 * the very same from the same channels, so the latest answer is remembered. That saves wall time and changes nothing.
 */
export class CentralSolver {
  private latest: { channel: Channel; problem: Problem; relaxed: Solution; solution?: BeamSolution } | null = null;

  constructor(
    private readonly network: Network,
    private readonly settings: RecoverySettings,
    private readonly streams: RandomStreams,
    /** Told before and after each relaxation, which can take long. */
    private readonly onRelaxing?: (isRelaxing: boolean) => void,
  ) {}

  relax(channel: Channel): Solution {
    const { network, latest } = this;
    if (latest && channel.every((matrix, cell) => matrix === latest.channel[cell])) return latest.relaxed;
    const problem: Problem = {
      channels: channel.map((matrix) => overNoise(network, matrix)),
      transmitterOfGroup: network.cellOfGroup,
      groupOfRow: presentGroups(network),
      targets: network.targetDb.map(fromDb),
    };
    this.onRelaxing?.(true);
    const relaxed = relaxWithin(problem, noiseOnlyBounds(problem), network.maxPowerW);
    this.onRelaxing?.(false);
    this.latest = { channel: [...channel], problem, relaxed };
    return this.latest.relaxed;
  }

  solve(channel: Channel): BeamSolution {
    const relaxed = this.relax(channel);
    const latest = this.latest!;
    if (relaxed.status !== 'optimal') return { relaxed, task: null, beams: null };
    if (latest.solution) return latest.solution;
    const { problem } = latest;
    const { recovery, randomizations } = this.settings;
    const { maxPowerW } = this.network;
    // Every station draws from the same stream, so all choose the same candidate without another message.
    const [bounds, random] = [noiseOnlyBounds(problem), this.streams('candidates')];
    const task = { problem, bounds, optimum: relaxed, recovery, randomizations, random };
    const beams = recoverWithin(task, maxPowerW);
    // Only to tell whether the limits are to blame.
    const unlimited =
      !beams && maxPowerW.some(Number.isFinite) && recoverFully({ ...task, random: this.streams('candidates') });
    return (latest.solution = { relaxed, task, beams, ...(unlimited && { neededW: squaredNorm(unlimited) }) });
  }
}

export function recovered(
  relaxed: Solution,
  problem: Problem,
  bounds: Float64Array,
  { recovery, randomizations }: RecoverySettings,
  random: Random,
  effort: 'quick' | 'full',
): BeamSolution {
  if (relaxed.status !== 'optimal') return { relaxed, task: null, beams: null };
  const task = { problem, bounds, optimum: relaxed, recovery, randomizations, random };
  return { relaxed, task, beams: effort === 'quick' ? recoverQuickly(task) : recoverFully(task) };
}

/** A lone station already seeks its least power, so its limit can only take the beams away. The duals stay of use. */
function limited(solution: BeamSolution, limitW: number): BeamSolution {
  const { relaxed } = solution;
  if (relaxed.status !== 'optimal' || limitW === Infinity) return solution;
  const neededW = solution.beams ? squaredNorm(solution.beams) : relaxed.powerW;
  const beams = withinLimit(solution.beams, limitW);
  return fitsLimit(neededW, limitW) ? { ...solution, beams } : { ...solution, beams, neededW };
}

/** The bounds of a problem in which every user meets noise alone, or has left. */
export function noiseOnlyBounds({ groupOfRow }: Pick<Problem, 'groupOfRow'>): Float64Array {
  return Float64Array.from(groupOfRow, (group) => (group === UNSERVED ? -1 : 1));
}

export function presentGroups({ groupOfUser, isPresent }: Network): number[] {
  return groupOfUser.map((group, user) => (isPresent[user] ? group : UNSERVED));
}

/** Units never reach the solver: noise is 1 there. */
function overNoise(network: Network, channel: ComplexMatrix): ComplexMatrix {
  return scaleRows(channel, (user) => overNoiseAmplitude(network, user));
}

/** A user who has left has no channel. */
export function overNoiseAmplitude({ isPresent, noiseW }: Network, user: number): number {
  return isPresent[user] ? 1 / Math.sqrt(noiseW[user]) : 0;
}

export function isRankOne({ relaxed }: BeamSolution): boolean {
  return relaxed.status === 'optimal' && relaxed.covariances.every(({ rank }) => rank === 1);
}

/** The power and the rank of each covariance at these indices; none unless there is an optimum. */
export function powersAndRanks(relaxed: Solution, indices?: readonly number[]): [powersW: number[], ranks: number[]] {
  if (relaxed.status !== 'optimal') return [[], []];
  const covariances = indices?.map((index) => relaxed.covariances[index]) ?? relaxed.covariances;
  return [mapFloats(covariances, ({ eigenvaluesW }) => sum(eigenvaluesW)), covariances.map(({ rank }) => rank)];
}

/** A certificate has no scale of its own. It must outweigh a neighbour's duals, yet not drive levels to zero. */
const CERTIFICATE_WEIGHT = 20;

/** What each bound is worth: its dual or, without an optimum, its share of the blame. Null if the solver failed. */
export function dualsOf(relaxed: Solution, problem: Problem): Float64Array | null {
  if (relaxed.status !== 'infeasible') return relaxed.status === 'optimal' ? relaxed.duals : null;
  const scaleW = CERTIFICATE_WEIGHT * loneUsersPowerW(problem);
  return relaxed.certificate.map((weight) => weight * scaleW);
}

/** What it would take to serve each user by itself: a scale of power that follows the units. */
export function loneUsersPowerW({ channels: [channel], groupOfRow, targets }: Problem): number {
  return groupOfRow.reduce((totalW, group, row) => {
    const gain = Math.sqrt(squaredInnerProduct(channel, row, channel, row));
    return group === UNSERVED || gain === 0 ? totalW : totalW + targets[row] / gain;
  }, 0);
}

/** Why a solution has no beamformers, as the rest of a sentence that starts with the station's name. */
export function failureOf(solution: BeamSolution | null, problemName: string): string | null {
  if (solution === null || solution.beams !== null) return null;
  const { relaxed, task } = solution;
  if (solution.neededW !== undefined) return `needed more than network.maxPower for ${problemName}`;
  if (relaxed.status === 'infeasible') return `found ${problemName} infeasible`;
  if (relaxed.status === 'numerical-failure') return `met a numerical failure in ${problemName} (${relaxed.reason})`;
  if (task?.recovery === 'none') return null;
  if (relaxed.powerWeights) return 'found no beamformers within network.maxPower near its higher-rank solution';
  return task?.recovery === 'polished'
    ? 'found no beamformers near its higher-rank solution'
    : `found no feasible candidate in ${task?.randomizations} randomizations`;
}
