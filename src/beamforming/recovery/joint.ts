import { type ComplexMatrix, copyRow, scaleRows, zeros } from '../../math/complex-matrix.js';
import { range, sum } from '../../math/lists.js';
import type { Beams } from '../problem.js';
import { gainsMeetBounds, gainsOf, type Rows } from './feasibility.js';
import { powersForGains } from './power-control.js';
import { drawDirections, unitRows } from './randomization.js';
import type { RecoveryTask } from './task.js';

/**
 * What a group's beam delivers at 1 W, in multiples of each user's noise, as [candidate][user].
 * A group of rank one has a single direction, which stands for every candidate.
 */
export type GroupGains = readonly (readonly number[])[];

/** One station's part of the network's candidates. */
export interface Proposal {
  /** Per candidate, a unit row per group. */
  readonly directions: readonly ComplexMatrix[];
  readonly gains: readonly GroupGains[];
}

export interface Settlement {
  readonly candidate: number;
  /** Per group. */
  readonly powersW: readonly number[];
}

/** Beams already in hand are the first candidate, so that settling cannot end above a network that they serve. */
export function propose({ problem, optimum, randomizations, random }: RecoveryTask, inHand: Beams | null): Proposal {
  const counts = optimum.covariances.map(({ rank }) => (rank > 1 ? randomizations : 1));
  const directions = range(Math.max(...counts)).map((candidate) =>
    candidate === 0 && inHand ? unitRows(inHand) : drawDirections(optimum.covariances, random),
  );
  const tables = directions.map((candidate) => gainsOf(problem, candidate));
  const gains = counts.map((count, group) => tables.slice(0, count).map((table) => table.map((row) => row[group])));
  return { directions, gains };
}

/** Solves every candidate's power program for the whole network. Gives the cheapest, or null if none is feasible. */
export function settle(users: Rows, gains: readonly GroupGains[]): Settlement | null {
  const noise = users.groupOfRow.map(() => 1);
  let best: Settlement | null = null;
  for (const candidate of range(Math.max(...gains.map(({ length }) => length)))) {
    const table = noise.map((_, user) => gains.map((group) => group[standIn(group, candidate)][user]));
    const powersW = powersForGains(users, noise, table);
    if (powersW === null || (best !== null && sum(powersW) >= sum(best.powersW))) continue;
    const received = table.map((row) => row.map((gain, group) => gain * powersW[group]));
    if (gainsMeetBounds(users, noise, received)) best = { candidate, powersW };
  }
  return best;
}

/** A station's beams, given the settled powers of its own groups. */
export function beamsOf({ directions, gains }: Proposal, { candidate, powersW }: Settlement): Beams {
  const chosen = zeros(gains.length, directions[0].columns);
  gains.forEach((offered, group) => copyRow(directions[standIn(offered, candidate)], group, chosen, group));
  return scaleRows(chosen, (group) => Math.sqrt(powersW[group]));
}

function standIn(gains: GroupGains, candidate: number): number {
  return gains.length === 1 ? 0 : candidate;
}
