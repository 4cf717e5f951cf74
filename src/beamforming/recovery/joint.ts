// Joint randomization: the whole network's choice among the stations' candidates.
import { range, sum } from '../../math/lists.js';
import { fromDb, type Network } from '../../radio/network.js';
import { powersFit } from '../power-limit.js';
import { UNSERVED } from '../problem.js';
import { leastPowers } from './power-control.js';

/**
 * What a group's beam delivers at 1 W, in multiples of each user's noise, as [candidate][user].
 * A group of rank one has a single direction, which stands for every candidate.
 */
export type GroupGains = readonly (readonly number[])[];

interface Settlement {
  candidate: number;
  /** Per group. */
  powersW: readonly number[];
}

/** Solves every candidate's power program. Gives the cheapest within the stations' limits, or null if none is feasible. */
export function settle(network: Network, gains: readonly GroupGains[]): Settlement | null {
  const { groupOfUser, isPresent, targetDb, cellOfGroup, maxPowerW } = network;
  const groupOfRow = groupOfUser.map((group, user) => (isPresent[user] ? group : UNSERVED));
  const [rows, noise] = [{ groupOfRow, targets: targetDb.map(fromDb) }, isPresent.map(Number)];
  const table = new Float64Array(gains.length * noise.length);
  let best: Settlement | null = null;
  for (const candidate of range(Math.max(...gains.map(({ length }) => length)))) {
    gains.forEach((offered, group) => table.set(offered[candidate] ?? offered[0], group * noise.length));
    const powersW = leastPowers(rows, noise, table, gains.length);
    if (powersW && powersFit(powersW, cellOfGroup, maxPowerW) && (best === null || sum(powersW) < sum(best.powersW)))
      best = { candidate, powersW };
  }
  return best;
}
