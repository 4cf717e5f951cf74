// Apart from job.ts, so that a thread which only deals out runs need not load the simulator.
import { VERSION } from '../../simulation/version.js';

export class WorkerCrash extends Error {}

export function failedRun(
  realization: number,
  error: unknown,
): { realization: number; version: string; error: string } {
  return { realization, version: VERSION, error: (error instanceof Error && error.message) || String(error) };
}
