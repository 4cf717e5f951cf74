import type { Duration } from '../kernel/duration.js';

export type LossModel =
  | { kind: 'independent'; probability: number }
  /** Per packet, `p` is the chance of going from the good state to the bad one and `r` of coming back, as in netem. */
  | { kind: 'gilbert-elliott'; p: number; r: number; lossWhenBad: number; lossWhenGood: number };

/** One direction between two stations. */
export interface LinkSettings {
  latency: Duration;
  loss: LossModel;
  /** The probability that a packet arrives twice. */
  duplication: number;
  /** False lets a packet overtake. */
  ordered: boolean;
  /** Infinity if unlimited. */
  bitsPerSecond: number;
  /** How many packets may wait behind the one being sent; Infinity if unbounded. */
  queuePackets: number;
  retransmitAfterNs: number | 'auto' | 'never';
}

export interface BackhaulSettings {
  /** `[from][to]`; the diagonal is unused. */
  links: LinkSettings[][];
  scalarBits: number;
  headerBytes: number;
}
