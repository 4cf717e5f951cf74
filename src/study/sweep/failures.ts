// Apart from job.ts, so that a thread which only deals out runs need not load the simulator.
import { VERSION } from '../../simulation/version.js';
import type { RunRecord } from './job.js';

export class WorkerCrash extends Error {}

export function failedRun(realization: number, error: unknown): RunRecord {
  return { realization, version: VERSION, error: (error instanceof Error && error.message) || String(error) };
}
