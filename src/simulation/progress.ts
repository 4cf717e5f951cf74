import { NS_PER_MS } from '../kernel/duration.js';
import type { Settings } from '../scenario/settings.js';

/** How far a run has come. */
export interface RunProgress {
  /** `relaxing` is one solve of the whole network, for the bound or for `centralized`. Nothing is told until it ends. */
  stage: 'preparing' | 'simulating' | 'relaxing';
  /** Of the station that has finished fewest. */
  rounds: number;
  /** The simulated time. */
  atMs: number;
}

/** Where a run will stop at the latest; null where there is no limit. */
export interface RunLimits {
  roundLimit: number | null;
  deadlineMs: number | null;
}

export const limitsOf = ({ protocol, deadlineNs }: Settings): RunLimits => ({
  roundLimit: Number.isFinite(protocol.rounds) ? protocol.rounds : null,
  deadlineMs: deadlineNs && deadlineNs / NS_PER_MS,
});

/** The words of the terminal and of the playground. */
export function activityOf({ stage, rounds, atMs }: RunProgress, limits?: RunLimits): string {
  if (stage === 'preparing') return 'drawing the channel';
  const of = (limit: number | null = null): string => (limit === null ? '' : ` of ${limit}`);
  return [
    ...(rounds > 0 ? [`round ${rounds}${of(limits?.roundLimit)}`] : []),
    `${Number(atMs.toFixed(1))}${of(limits?.deadlineMs)} ms simulated`,
    ...(stage === 'relaxing' ? ['solving the centralized relaxation'] : []),
  ].join(', ');
}
