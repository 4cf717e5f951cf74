// The two ways in which runs get into a sweep's folder: by being run, and by being merged from other folders.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '../../errors/input-error.js';
import { MOST_THREADS } from '../../errors/limits.js';
import { showCount } from '../../errors/wording.js';
import { powerWarningOf, strayOptionWarning } from '../../scenario/warnings.js';
import type { Scenario } from '../../scenario/scenario.js';
import { VERSION } from '../../simulation/version.js';
import { OutputFolder } from '../output-folder.js';
import { defaultSweepFolderOf, SWEEP_MANIFEST } from '../output.js';
import type { Comparison } from './comparisons.js';
import { dispatch, type Executor, openThreads, type Work } from './dispatch.js';
import { differenceOf, hasPointsOf, haveSamePoints, type Manifest } from './identity.js';
import type { FileBytes } from './job.js';
import { threadsThatFit } from './machine.js';
import { checkFolder, claimFolder, readManifest } from './manifest.js';
import { type Plan, planOf, pointsOf, sweepOf } from './plan.js';
import { checkShard, Lock, locksIn, type Shard, shardIndexOf, WHOLE } from './shards.js';
import type { PointSummary } from './statistics.js';
import { copyLogs, RunLog, StoredSweep } from './stored-sweep.js';
import { outputsOf, writeTables } from './tables.js';

/** In runs, of this shard. `done` includes those found in the folder. */
export interface SweepProgress {
  done: number;
  total: number;
}

export interface SweepOptions {
  /** The folder; by default `results/<name>-sweep`. */
  out?: string;
  /** How many threads; by default one for each core. */
  workers?: number;
  /** Runs only this part of the sweep. */
  shard?: Shard;
  /** A Redis URL: `cobeam worker` processes do the runs, in place of threads. */
  queue?: string;
  /** Stops the sweep, which then rejects. Finished runs are kept. */
  signal?: AbortSignal;
  /** Called before the first run, and whenever runs have been stored. */
  onProgress?: (progress: SweepProgress) => void;
  /** Gets what the user should know, such as that the folder holds runs of another version. */
  onNote?: (message: string) => void;
  /** Gets a line on what was read from each channel file and trace, and on the stored runs that are reused. */
  onReading?: (line: string) => void;
}

/** What a sweep's folder holds. */
export interface SweepResult {
  folder: string;
  /** The tables and the report. A shard writes none, and has no `points`, while others are at work in its folder. */
  files: string[];
  points: PointSummary[];
  /** One for each point that is not a baseline of `sweep.compare`. */
  comparisons: Comparison[];
  missing: { runs: number; shards: Shard[] };
  /** Those of cobeam that made the runs. */
  versions: string[];
}

/** Runs what the folder lacks, then writes the tables. Rejects after that if the machine failed any run. */
export async function runSweep(scenario: Scenario, options: SweepOptions = {}): Promise<SweepResult> {
  const { out: folder = defaultSweepFolderOf(scenario.name), shard = WHOLE, workers = 1 } = options;
  checkShard(shard);
  if (!Number.isInteger(workers) || workers < 1 || workers > MOST_THREADS)
    throw new InputError(`workers: cannot be ${workers}. Give a whole number from 1 to ${MOST_THREADS}.`);
  const plan = planOf(scenario);
  for (const line of plan.readings) options.onReading?.(line);
  for (const line of plan.warnings) options.onNote?.(line);
  const stray = strayOptionWarning(plan.points.map((point) => point.scenario.protocol));
  if (stray) options.onNote?.(stray);
  const manifest = { scenario, files: plan.files };
  checkFolder(folder, manifest);
  const output = new OutputFolder(folder, [SWEEP_MANIFEST, ...outputsOf(folder, scenario)], options.onNote);

  let losses: Losses;
  const lock = await Lock.take(folder, shard, options);
  try {
    const hasNewPoints = claimFolder(output, manifest);
    const found = new StoredSweep(folder, scenario, plan.files);
    if (found.runsAside > 0) options.onNote?.(reuseOf(found));
    else if (hasNewPoints) options.onReading?.(reuseOf(found));
    losses = await runMissing(plan, found, lock, options);
  } finally {
    lock.release();
  }

  // The last shard to leave writes the tables, so that a partial table never replaces a whole one.
  const isLast = locksIn(folder).length === 0;
  const isCurrent = haveSamePoints(readManifest(folder), manifest);
  if (!isCurrent) options.onNote?.(`A sweep with other values has started in ${folder}. The tables follow that one.`);
  const stored = isCurrent ? new StoredSweep(folder, scenario, plan.files) : new StoredSweep(folder);
  const result = resultOf(stored, isLast || stored.missing().runs === 0);
  if (losses.runs === 0) return result;
  throw new InputError(
    `The machine failed ${showCount(losses.runs)} of the runs. ${losses.firstReason}\n` +
      'They are not stored as results. Finished runs are kept; the same command does the rest.',
  );
}

function reuseOf(stored: StoredSweep): string {
  const reused = countRuns(stored, (point, realization) => !stored.needs(point, realization));
  return (
    `Stored runs in ${stored.folder}: ${showCount(reused)} reused, ` +
    `${showCount(stored.runsAside)} kept aside for a sweep that asks for them.`
  );
}

interface Losses {
  runs: number;
  firstReason?: string;
}

async function runMissing(plan: Plan, stored: StoredSweep, lock: Lock, options: SweepOptions): Promise<Losses> {
  const { shard = WHOLE, signal, onProgress, onNote } = options;
  const others = [...stored.versions].filter((version) => version !== VERSION);
  if (others.length > 0)
    onNote?.(
      `${stored.folder} holds runs made by version ${others.join(', ')}, and this is ${VERSION}. ` +
        'They are kept; the column "version" tells them apart.',
    );

  const isOurs: Work['isWanted'] = (point, realization) =>
    shardIndexOf(point, realization, shard.count) === shard.index;
  const isWanted: Work['isWanted'] = (point, realization) =>
    isOurs(point, realization) && stored.needs(point, realization);
  const [total, wanted] = [countRuns(plan, isOurs), countRuns(plan, isWanted)];
  let done = total - wanted;
  onProgress?.({ done, total });
  const losses: Losses = { runs: 0 };
  if (wanted === 0) return losses;
  signal?.throwIfAborted();

  const log = new RunLog(stored.folder, { scenario: stored.scenario, files: stored.files }, shard);
  let powerWarning: string | null = null;
  const store: Work['store'] = (point, records) => {
    if (powerWarning === null) {
      const peaksW = records.map(({ scalars }) => Number(scalars?.peakPowerW ?? 0));
      powerWarning = powerWarningOf(plan.points[point].scenario, Math.max(...peaksW));
      if (powerWarning) onNote?.(powerWarning);
    }
    log.append(point, records);
    lock.check();
    done += records.length;
    onProgress?.({ done, total });
  };
  const lose: Work['lose'] = (reason) => {
    if (losses.runs++ === 0) onNote?.(`A run is left for later, and the rest go on. ${reason}`);
    losses.firstReason ??= reason;
  };
  let executor: Executor | undefined;
  try {
    executor = await openExecutor(plan.bytes, wanted, options);
    await dispatch(executor, { plan, isWanted, store, lose, signal });
    return losses;
  } finally {
    await executor?.close();
    log.close();
  }
}

async function openExecutor(files: FileBytes, runs: number, options: SweepOptions): Promise<Executor> {
  const { workers = availableParallelism(), queue, onNote } = options;
  if (queue !== undefined) {
    const { openQueueExecutor } = await import('../queue/executor.js');
    return openQueueExecutor(queue, files, onNote);
  }
  return openThreads(threadsThatFit(Math.min(workers, runs), onNote), { allowCode: true, bytes: files });
}

function countRuns({ points, realizations }: Plan | StoredSweep, counts: Work['isWanted']): number {
  let runs = 0;
  for (let point = 0; point < points.length; point++)
    for (let realization = 0; realization < realizations; realization++) if (counts(point, realization)) runs++;
  return runs;
}

/**
 * Copies the runs of `folders` into `out`, which becomes a sweep's folder like any other, and writes its tables. They
 * follow the sweep that asks for the most runs.
 */
export async function mergeSweeps(
  folders: readonly string[],
  out: string,
  onNote?: (message: string) => void,
): Promise<SweepResult> {
  const manifests = folders.map(readManifest);
  const sources = folders.filter((folder) => resolve(folder) !== resolve(out));
  if (sources.length === 0) {
    const output = new OutputFolder(out, outputsOf(out, manifests[0].scenario), onNote);
    return resultOf(new StoredSweep(output.path));
  }

  manifests.forEach((manifest, index) => {
    const difference = index > 0 && differenceOf(manifests[0], manifest);
    if (difference)
      throw new InputError(
        `${folders[0]} and ${folders[index]} hold different scenarios' results: ${difference}. Report them one by one.`,
      );
  });
  checkFolder(out, manifests[0]);
  if (existsSync(join(out, SWEEP_MANIFEST))) {
    // An earlier merge must not hide the values that the shards have been given since.
    const earlier = readManifest(out);
    if (manifests.every((manifest) => hasPointsOf(earlier, manifest))) manifests.push(earlier);
  }
  const sizeOf = ({ scenario }: Manifest): number => pointsOf(scenario).length * sweepOf(scenario).realizations;
  const largest = manifests.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));

  const output = new OutputFolder(out, [SWEEP_MANIFEST, ...outputsOf(out, largest.scenario)], onNote);
  const lock = await Lock.take(out, WHOLE, { onNote });
  try {
    claimFolder(output, largest);
    copyLogs(sources, out);
  } finally {
    lock.release();
  }
  const stored = new StoredSweep(out);
  if (stored.runsAside > 0) onNote?.(reuseOf(stored));
  return resultOf(stored);
}

function resultOf(stored: StoredSweep, isToTabulate = true): SweepResult {
  const tables = isToTabulate ? writeTables(stored) : { files: [], points: [], comparisons: [] };
  return { folder: stored.folder, ...tables, missing: stored.missing(), versions: [...stored.versions] };
}
