import type { SnapshotFrom } from 'xstate';
import type { Standing, Wait } from '../schemes/scheme.js';
import type { stationMachine } from './statechart.js';

export interface StationStatus extends Standing {
  isDown: boolean;
  isComputing: boolean;
  waitsFor: Wait | null;
}

/** Reads a station from outside, to say how a run ended. */
export function statusOf(snapshot: SnapshotFrom<typeof stationMachine>): StationStatus {
  const { scheme } = snapshot.context;
  const { ending } = scheme;
  let waitsFor: Wait | null = null;
  if (snapshot.value === 'exchanging') waitsFor = scheme.awaited();
  else if (ending && snapshot.value === 'signalingRank')
    waitsFor = { what: 'a rank bit', from: ending.awaitedRankBits() };
  else if (ending && snapshot.matches('recovering')) waitsFor = ending.awaitedOffers();
  const { rounds, hitRoundLimit, failure } = scheme.standing();
  return {
    rounds,
    hitRoundLimit,
    failure: ending?.failure() ?? failure,
    isDown: snapshot.value === 'down',
    isComputing: snapshot.hasTag('computing'),
    waitsFor,
  };
}
