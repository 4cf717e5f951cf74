import type { Random } from './random.js';

export const NS_PER_MS = 1e6;

/** How long something takes: a message's way over a link, or a solve. */
export type Duration = { kind: 'constant'; ns: number } | { kind: 'uniform'; minNs: number; maxNs: number };

/** Returns a function that draws one whole number of nanoseconds a call. */
export function durationSampler(duration: Duration, random: Random): () => number {
  switch (duration.kind) {
    case 'constant':
      return () => duration.ns;
    case 'uniform':
      return () => Math.round(duration.minNs + (duration.maxNs - duration.minNs) * random());
  }
}

export function meanNs(duration: Duration): number {
  switch (duration.kind) {
    case 'constant':
      return duration.ns;
    case 'uniform':
      return (duration.minNs + duration.maxNs) / 2;
  }
}
