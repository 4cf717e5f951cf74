import { randomStreams } from '../kernel/random.js';
import { type NestedComplex, toNestedArrays } from '../math/complex-matrix.js';
import type { Objective } from '../radio/network.js';
import { CentralSolver, problemOf } from './central.js';
import { OVERFLOWED, Reference, sinrsDbOf } from './objectives/reference.js';
import type { Covariance } from './problem.js';
import { checkedInput, type ObjectiveInput, type SolveInput } from './solve-input.js';

export type { ObjectiveInput, SolveInput };

export type ObjectiveOutput =
  | {
      /** The search ended well. Its optimum may be a local one. */
      status: 'optimal';
      /** `[group][antenna]` in √W. */
      beamformers: NestedComplex;
      /** Per user; null for one who is sent nothing. */
      sinrDb: (number | null)[];
    }
  | { status: 'numerical-failure'; reason: string };

/** With `objective: 'power'`, an optimum also has `sinrDb`, which is null where `beamformers` is. */
export type PowerOutput =
  | (Extract<SolveOutput, { status: 'optimal' }> & { sinrDb: (number | null)[] | null })
  | Exclude<SolveOutput, { status: 'optimal' }>;

export type SolveOutput =
  | {
      status: 'optimal';
      relaxedPowerW: number;
      /** Per user: the watts that the optimum grows by, per unit of that user's noise added as interference. */
      duals: number[];
      /** Per group, W = Σ eigenvalue · v vᴴ over the rows `v` of `eigenvectors`. */
      covariances: { rank: number; eigenvaluesW: number[]; eigenvectors: NestedComplex }[];
      /** `[group][antenna]` in √W; null if none was found for a higher-rank solution. */
      beamformers: NestedComplex | null;
    }
  /**
   * `powerWeights`, one per station, is there only if more power than `maxPowerW` could serve the users. So weighted,
   * every solution's station powers add up to at least 1, and the limits to less.
   */
  | { status: 'infeasible'; certificate: number[]; powerWeights?: number[] }
  | { status: 'numerical-failure'; reason: string };

/**
 * The centralized problem alone, with no stations, links or clock.
 *
 * @example
 * const channel = { re: [[[1, 0]]], im: [[[0, 1]]] };
 * solve({ channel, cellOfGroup: [0], groupOfUser: [0], sinrTargetDb: 10, noiseW: 1 }); // relaxedPowerW: 5
 */
export function solve(input: ObjectiveInput & { objective: 'power' }): PowerOutput;
export function solve(input: ObjectiveInput & { objective: Exclude<Objective, 'power'> }): ObjectiveOutput;
export function solve(input: ObjectiveInput): PowerOutput | ObjectiveOutput;
export function solve(input: SolveInput): SolveOutput;
export function solve(input: SolveInput | ObjectiveInput): SolveOutput | PowerOutput | ObjectiveOutput {
  const { network, channel, objective } = checkedInput(input);
  const [settings, streams] = [{ recovery: 'polished', randomizations: 100 } as const, randomStreams(1, 0)];
  if (objective && objective !== 'power') {
    const plan = new Reference(network, settings, streams).plan(objective, channel);
    if (!plan) return { status: 'numerical-failure', reason: OVERFLOWED };
    return { status: 'optimal', beamformers: toNestedArrays(plan.beams), sinrDb: plan.sinrsDb };
  }
  const { relaxed: optimum, beams } = new CentralSolver(network, settings, streams).solve(channel);
  if (optimum.status === 'infeasible') {
    const { status, certificate, powerWeights } = optimum;
    return { status, certificate: [...certificate], ...(powerWeights && { powerWeights: [...powerWeights] }) };
  }
  if (optimum.status === 'numerical-failure') return { status: optimum.status, reason: optimum.reason };
  return {
    status: optimum.status,
    relaxedPowerW: optimum.powerW,
    duals: [...optimum.duals],
    covariances: optimum.covariances.map(({ rank, eigenvaluesW, eigenvectors }: Covariance) => ({
      rank,
      eigenvaluesW: [...eigenvaluesW],
      eigenvectors: toNestedArrays(eigenvectors),
    })),
    beamformers: beams && toNestedArrays(beams),
    ...(objective && { sinrDb: beams && sinrsDbOf(problemOf(network, channel), beams) }),
  };
}
