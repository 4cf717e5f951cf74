import type { SnapshotFrom } from 'xstate';
import type { Standing, Wait } from './scheme.js';
import type { stationMachine } from './station.js';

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
  if (snapshot.matches('exchanging')) waitsFor = scheme.awaited();
  else if (ending && snapshot.matches('signalingRank'))
    waitsFor = { what: 'a rank bit', from: ending.awaitedRankBits() };
  else if (ending && snapshot.matches('recovering')) waitsFor = ending.awaitedOffers();
  const standing = scheme.standing();
  return {
    ...standing,
    failure: ending?.failure() ?? standing.failure,
    isDown: snapshot.matches('down'),
    isComputing: snapshot.hasTag('computing'),
    waitsFor,
  };
}
