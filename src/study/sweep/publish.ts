import type { PointSummary } from './point-summary.js';
import type { Shard } from './shard.js';
import type { StoredSweep } from './stored-sweep.js';
import { writeTables } from './tables.js';

/** What a sweep's folder holds. */
export interface SweepResult {
  folder: string;
  /** The tables and the report. A shard writes none, and has no `points`, while others are at work in its folder. */
  files: string[];
  points: PointSummary[];
  missing: { runs: number; shards: Shard[] };
  /** Those of cobeam that made the runs. */
  versions: string[];
}

/** Writes everything that is derived from the stored runs. */
export function publish(stored: StoredSweep): SweepResult {
  return { ...stateOf(stored), ...writeTables(stored) };
}

export function stateOf(stored: StoredSweep): SweepResult {
  return { folder: stored.folder, files: [], points: [], missing: stored.missing(), versions: [...stored.versions] };
}
