// The body of every thread, in a sweep and in a worker. Others import only its types, and so need not load the simulator.
import { parentPort, threadId } from 'node:worker_threads';
import { workerData } from 'piscina';
import { InputError } from '../../errors/input-error.js';
import { prepareFrom } from '../../scenario/files/load.js';
import { RESULT_SCALARS, scalarOf, type ScalarValue } from '../../scenario/result-scalars.js';
import type { ReadFile, Scenario } from '../../scenario/scenario.js';
import { run } from '../../simulation/run.js';
import { VERSION } from '../../simulation/version.js';
import { type PackedUsers, packUsers } from './users.js';

/** Some runs of one point of a sweep. Plain JSON. */
export interface Job {
  scenario: Scenario;
  /** The SHA-256, in hex, of each file that the scenario names, by its path there. A module counts with its imports. */
  files: Record<string, string>;
  realizations: number[];
}

/** The bytes of files, by their SHA-256. They travel beside the jobs, so that a large file is sent once. */
export type FileBytes = ReadonlyMap<string, Uint8Array>;

/**
 * What is kept of a run: the Result's scalars by their dotted names, with the `objective` unless it is `power`, and its
 * users' numbers; or why there are none. Plain JSON.
 */
export type RunRecord = {
  realization: number;
  version: string;
  /** Version 0.1.0 stored none. */
  users?: PackedUsers;
} & ({ scalars: Record<string, ScalarValue>; error?: undefined } | { scalars?: undefined; error: string });

export interface ThreadData {
  allowCode: boolean;
  /** A sweep's threads get the files once. A worker outlives its sweeps, so its threads get them with each job. */
  bytes?: FileBytes;
}

// Everything is imported now, so the pool may end this thread.
parentPort?.postMessage(threadId);

// Jobs come point by point, so a scenario is checked and its files are decoded once per thread.
let latest: { key: string; prepared: ReturnType<typeof prepareFrom> } | undefined;

/** A run that throws gives a record of the error, and the rest go on. */
export default function runJob(task: Job & { bytes?: FileBytes }): RunRecord[] {
  const { allowCode, bytes = task.bytes! }: ThreadData = workerData;
  // The only way to a module's code, whatever the job says of itself.
  const readFile: ReadFile = (path, kind) => {
    if (kind === 'module' && !allowCode) throw new InputError('is code, which a worker runs only with --allow-code.');
    return bytes.get(task.files[path])!;
  };
  const key = JSON.stringify([task.scenario, task.files]);
  if (latest?.key !== key) latest = { key, prepared: prepareFrom(task.scenario, readFile) };
  const { scenario, settings } = latest.prepared;
  return task.realizations.map((realization) => {
    try {
      const result = run(scenario, settings, { realization });
      const scalars = Object.fromEntries(RESULT_SCALARS.map(({ name }) => [name, scalarOf(result, name)]));
      if (settings.protocol.objective !== 'power') scalars.objective = settings.protocol.objective;
      return { realization, version: VERSION, scalars, users: packUsers(result.users) };
    } catch (error) {
      return { realization, version: VERSION, error: (error instanceof Error && error.message) || String(error) };
    }
  });
}
