// An interference level θ caps what one station may cause at one user of another. Both stations hold a copy.
import { mapFloats, range, zeroList } from '../../math/lists.js';
import type { Direction } from '../../math/quantizer.js';
import type { Solved, Station } from '../../station/station.js';

/** A round's duals for the levels that sender and receiver share; none if the sender's solver failed. */
export type DualsMessage = {
  type: 'duals';
  round: number;
  values: readonly number[];
  /** The sender had converged after the round before. */
  converged: boolean;
};

/** After a restart: the sender's copy of the levels that it shares with the receiver; none if it has lost them. */
export type RejoinMessage = { type: 'rejoin'; values: readonly number[] };

/** One station's copy of the levels that it shares with a peer: one for each user of either cell, in the users' order. */
export class Pair {
  readonly users: readonly number[];
  readonly isOwn: readonly boolean[];
  readonly firstLevels: readonly number[];
  levels: readonly number[];
  /** The station has restarted, and has neither been told the levels nor moved them since. */
  isLost: boolean;

  constructor(
    private readonly station: Station<unknown>,
    readonly peer: number,
  ) {
    const { cell, interference } = station;
    const { cellOfUser } = station.network;
    this.users = range(cellOfUser.length).filter((user) => cellOfUser[user] === cell || cellOfUser[user] === peer);
    this.isOwn = this.users.map((user) => cellOfUser[user] === cell);
    this.levels = this.firstLevels = this.users.map(
      (user, index) => interference[this.isOwn[index] ? peer : cell][user],
    );
    this.isLost = station.restarts > 0;
  }

  moveTo(levels: readonly number[]): void {
    this.levels = levels;
    this.isLost = false;
    this.station.recordLevels(this.peer, levels);
  }

  /** Ahead of telling the levels, it takes up what the peer will be told. Own users' and the peer's may round apart. */
  roundLevels(own: Direction = 'nearest', theirs: Direction = own): void {
    if (this.isLost) return;
    const { levels, isOwn, station } = this;
    const rounded = levels.map((level, index) => station.quantize([level], isOwn[index] ? own : theirs)[0]);
    if (rounded.some((level, index) => level !== levels[index])) this.moveTo(rounded);
  }

  /** What to tell the peer after a restart. */
  copy(): readonly number[] {
    return this.isLost ? [] : this.levels;
  }

  /** Of the copies that survive a restart, that of the lower-numbered station holds. */
  adopt(levels: readonly number[]): void {
    if (this.isLost || this.peer < this.station.cell) this.moveTo(levels);
  }

  /** λ for its own users and μ for the peer's, as they are sent: both copies must step by the same numbers. */
  dualsIn({ status, duals }: Pick<Solved, 'status' | 'duals'>): number[] {
    return status === 'numerical-failure' ? [] : this.station.quantize(mapFloats(this.users, (user) => duals[user]));
  }
}

/** A pair with each peer, in their order, at the starting levels. */
export function pairsOf(station: Station<unknown>): Pair[] {
  const pairs = station.peers.map((peer) => new Pair(station, peer));
  for (const { peer, levels } of pairs) station.recordLevels(peer, levels);
  return pairs;
}

/** The pairs are in the order of the cells, without the station's own. */
export const pairWith = <Shared extends { peer: number }>(pairs: readonly Shared[], peer: number): Shared =>
  pairs[pairs[peer]?.peer === peer ? peer : peer - 1];

/** Own users tolerate the sum of their levels; the peers' users may be caused no more than theirs. */
export function termsAt(
  { network, ownUsers }: Station<unknown>,
  pairs: readonly Pick<Pair, 'users' | 'levels'>[],
): { tolerated: number[]; limits: number[] } {
  const totals = zeroList(network.cellOfUser.length);
  // Summed on top of the noise, as published runs were: an infeasible run magnifies even the last bit.
  for (const user of ownUsers) totals[user] = 1;
  for (const { users, levels } of pairs) users.forEach((user, index) => (totals[user] += levels[index]));
  for (const user of ownUsers) totals[user] -= 1;
  return { tolerated: totals, limits: totals };
}

/** Whether better levels could save a station no more than the share `tolerance` of its power. */
export function savesLittle({ status, relaxedPowersW }: Solved, savingW: number, tolerance: number): boolean {
  return (
    tolerance > 0 &&
    status === 'optimal' &&
    savingW <= tolerance * relaxedPowersW.reduce((totalW, powerW) => totalW + powerW)
  );
}

export const isOverLimit = (solved: Solved | null): boolean => solved?.failure?.code === 'over-limit';
