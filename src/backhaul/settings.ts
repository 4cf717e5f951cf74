import type { Duration } from '../kernel/duration.js';

/** One direction between two stations. */
export interface LinkSettings {
  latency: Duration;
  loss: { kind: 'independent'; probability: number };
  retransmitAfterNs: number | 'auto';
}

export interface BackhaulSettings {
  /** `[from][to]`; the diagonal is unused. */
  links: LinkSettings[][];
  scalarBits: number;
  headerBytes: number;
}
