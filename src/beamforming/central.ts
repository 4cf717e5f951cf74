// The whole network's problem, for whoever holds all the channels.
import type { RandomStreams } from '../kernel/random.js';
import { type ComplexMatrix, scaleRows } from '../math/complex-matrix.js';
import { type Channel, fromDb, type Network } from '../radio/network.js';
import {
  type Beams,
  type Failure,
  failureOf,
  type Problem,
  type RecoveryTask,
  type Solution,
  UNSERVED,
} from './problem.js';
import { recoverWithin } from './recovery/limited.js';
import { recoverFully } from './recovery/recover.js';
import { relaxWithin } from './solver/limited.js';

export interface CentralSolution {
  relaxed: Solution;
  beams: Beams | null;
  failure: Failure | null;
}

/**
 * Every station, and the observer, would compute the very same from the same channels, so the latest answer is
 * remembered. That saves wall time and changes nothing.
 */
export class CentralSolver {
  private latest: { channel: Channel; problem: Problem; relaxed: Solution; solution?: CentralSolution } | null = null;

  constructor(
    private readonly network: Network,
    private readonly settings: Pick<RecoveryTask, 'recovery' | 'randomizations'>,
    private readonly streams: RandomStreams,
    /** Told before and after each relaxation, which can take long. */
    private readonly onRelaxing?: (isRelaxing: boolean) => void,
  ) {}

  relax(channel: Channel): Solution {
    const { network, latest } = this;
    if (latest && channel.every((matrix, cell) => matrix === latest.channel[cell])) return latest.relaxed;
    const problem = problemOf(network, channel);
    this.onRelaxing?.(true);
    const relaxed = relaxWithin(problem, noiseOnlyBounds(problem), network.maxPowerW);
    this.onRelaxing?.(false);
    this.latest = { channel: [...channel], problem, relaxed };
    return relaxed;
  }

  solve(channel: Channel): CentralSolution {
    const relaxed = this.relax(channel);
    const latest = this.latest!;
    const { recovery, randomizations } = this.settings;
    if (relaxed.status !== 'optimal') return { relaxed, beams: null, failure: failureOf(relaxed, recovery) };
    if (latest.solution) return latest.solution;
    const { problem } = latest;
    const { maxPowerW } = this.network;
    // Every station draws from the same stream, so all choose the same candidate without another message.
    const [bounds, random] = [noiseOnlyBounds(problem), this.streams('candidates')];
    const task = { problem, bounds, optimum: relaxed, recovery, randomizations, random };
    const beams = recoverWithin(task, maxPowerW);
    if (beams) return (latest.solution = { relaxed, beams, failure: null });
    const blamesLimit =
      maxPowerW.some(Number.isFinite) && recoverFully({ ...task, random: this.streams('candidates') });
    return (latest.solution = {
      relaxed,
      beams,
      failure: blamesLimit ? { code: 'over-limit' } : failureOf(relaxed, recovery),
    });
  }
}

export function hasOptimum(network: Network, channel: Channel): boolean {
  const problem = problemOf(network, channel);
  return relaxWithin(problem, noiseOnlyBounds(problem), network.maxPowerW).status === 'optimal';
}

export function problemOf(network: Network, channel: Channel): Problem {
  const overNoise = (matrix: ComplexMatrix): ComplexMatrix =>
    scaleRows(matrix, (user) => overNoiseAmplitude(network, user));
  return {
    channels: channel.map(overNoise),
    transmitterOfGroup: network.cellOfGroup,
    groupOfRow: network.groupOfUser.map((group, user) => (network.isPresent[user] ? group : UNSERVED)),
    targets: network.targetDb.map(fromDb),
  };
}

/** The bounds of a problem in which every user meets noise alone, or has left. */
export function noiseOnlyBounds({ groupOfRow }: Pick<Problem, 'groupOfRow'>): Float64Array {
  return Float64Array.from(groupOfRow, (group) => (group === UNSERVED ? -1 : 1));
}

/** Units never reach the solver: noise is 1 there. A user who has left has no channel. */
export function overNoiseAmplitude({ isPresent, noiseW }: Network, user: number): number {
  return isPresent[user] ? 1 / Math.sqrt(noiseW[user]) : 0;
}
