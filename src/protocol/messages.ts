import type { Beams } from '../beamforming/problem.js';
import type { ComplexMatrix } from '../math/complex-matrix.js';

/** The sender's channels to every user. */
export interface ChannelMessage {
  kind: 'channel';
  channel: ComplexMatrix;
}

/** From the controller: the receiver's beamformers, or null if it found none. */
export interface BeamformersMessage {
  kind: 'beamformers';
  beams: Beams | null;
}

/** A round's prices for the levels that sender and receiver share; none if the sender's solver failed. */
export interface DualsMessage {
  kind: 'duals';
  round: number;
  duals: readonly number[];
  /** The sender was content after the round before. */
  content: boolean;
}

export interface RankMessage {
  kind: 'rank';
  rankOne: boolean;
}

/** What each of the sender's randomized candidates costs; Infinity where it is infeasible. */
export interface PowersMessage {
  kind: 'powers';
  powersW: readonly number[];
}

export type Message = ChannelMessage | BeamformersMessage | DualsMessage | RankMessage | PowersMessage;

/** A message's payload as the paper counts it: a complex number is two scalars. */
export function payloadOf(message: Message): { scalars: number; bits: number } {
  switch (message.kind) {
    case 'channel':
      return { scalars: 2 * message.channel.re.length, bits: 0 };
    case 'beamformers':
      return { scalars: 2 * (message.beams?.re.length ?? 0), bits: 0 };
    case 'duals':
      return { scalars: message.duals.length, bits: 1 };
    case 'rank':
      return { scalars: 0, bits: 1 };
    case 'powers':
      return { scalars: message.powersW.length, bits: 0 };
  }
}
