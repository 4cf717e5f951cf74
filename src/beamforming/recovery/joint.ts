import { type ComplexMatrix, copyRow, scaleRows, selectRows, squaredNorm, zeros } from '../../math/complex-matrix.js';
import { range, sum } from '../../math/lists.js';
import type { Beams } from '../problem.js';
import { Draws } from './draws.js';
import { gainsOf, type Rows } from './feasibility.js';
import { leastPowers, toPowers } from './power-control.js';
import type { RecoveryTask } from './task.js';

/**
 * What a group's beam delivers at 1 W, in multiples of each user's noise, as [candidate][user].
 * A group of rank one has a single direction, which stands for every candidate.
 */
export type GroupGains = readonly (readonly number[])[];

/** One station's part of the network's candidates. */
export interface Proposal {
  /** A candidate's unit row per group. */
  readonly directionsOf: (candidate: number) => ComplexMatrix;
  readonly gains: readonly GroupGains[];
}

interface Settlement {
  readonly candidate: number;
  /** Per group. */
  readonly powersW: readonly number[];
}

/** Beams already in hand are the first candidate, so that settling cannot end above a network that they serve. */
export function propose(task: RecoveryTask, inHand: Beams | null): Proposal {
  const { problem, optimum, randomizations } = task;
  const users = problem.groupOfRow.length;
  const counts = optimum.covariances.map(({ rank }) => (rank > 1 ? randomizations : 1));
  const candidates = Math.max(...counts);
  const held = inHand ? [unitRows(inHand)] : [];
  const draws = new Draws(task, candidates - held.length);
  const gains = counts.map((): number[][] => []);
  for (let candidate = 0; candidate < candidates; candidate++) {
    const table = candidate < held.length ? gainsOf(problem, held[candidate]) : draws.gains(candidate - held.length);
    for (let group = 0; group < counts.length; group++) {
      if (candidate < counts[group])
        gains[group].push(problem.groupOfRow.map((_, user) => table[group * users + user]));
    }
  }
  return { gains, directionsOf: (candidate) => held[candidate] ?? draws.directions(candidate - held.length) };
}

/** Solves every candidate's power program for the whole network. Gives the cheapest, or null if none is feasible. */
export function settle(users: Rows, gains: readonly GroupGains[]): Settlement | null {
  const noise = users.groupOfRow.map(() => 1);
  const table = new Float64Array(gains.length * noise.length);
  let best: Settlement | null = null;
  for (const candidate of range(Math.max(...gains.map(({ length }) => length)))) {
    gains.forEach((offered, group) => table.set(offered[standIn(offered, candidate)], group * noise.length));
    const powersW = leastPowers(users, noise, table, gains.length);
    if (powersW !== null && (best === null || sum(powersW) < sum(best.powersW))) best = { candidate, powersW };
  }
  return best;
}

/** A station's beams, given the settled powers of its own groups. */
export function beamsOf({ directionsOf, gains }: Proposal, { candidate, powersW }: Settlement): Beams {
  const chosen = zeros(gains.length, directionsOf(0).columns);
  gains.forEach((offered, group) => copyRow(directionsOf(standIn(offered, candidate)), group, chosen, group));
  return toPowers(chosen, powersW);
}

function standIn(gains: GroupGains, candidate: number): number {
  return gains.length === 1 ? 0 : candidate;
}

function unitRows(beams: Beams): ComplexMatrix {
  return scaleRows(beams, (group) => 1 / (Math.sqrt(squaredNorm(selectRows(beams, [group]))) || 1));
}
