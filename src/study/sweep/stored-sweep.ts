// A sweep's runs on the disk: logs that only grow, and an index over them.
import { closeSync, copyFileSync, existsSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../errors/input-error.js';
import { MOST_RUNS } from '../../errors/limits.js';
import type { Scenario } from '../../scenario/scenario.js';
import { VERSION } from '../../simulation/version.js';
import { hashOf } from '../output-folder.js';
import { jsonOf, uniqueName, writeWhole, writing } from '../output.js';
import { haveSamePoints, identitiesOf, type Manifest } from './identity.js';
import type { RunRecord } from './job.js';
import { isMachineFailure } from './machine.js';
import { logSetsIn, makeLogFolder, readManifest } from './manifest.js';
import { type Point, pointsOf, sweepOf } from './plan.js';
import { type Shard, shardIndexOf, shardInName, tagOf } from './shards.js';

const CHUNK_BYTES = 1 << 20;
const NEWLINE = 10;
/** Well under the usual limits of 256 and 1,024 per process. */
const MOST_OPEN_FILES = 128;

export type StoredRun = RunRecord & { point: number };

/** Appends runs, a line of JSON each. Every start has a file of its own, so nothing ever follows a torn line. */
export class RunLog {
  private readonly path: string;
  private readonly file: number;

  constructor(folder: string, manifest: Manifest, shard: Shard) {
    this.path = join(makeLogFolder(folder, manifest), `${uniqueName()}.${tagOf(shard)}.jsonl`);
    this.file = writing(this.path, () => openSync(this.path, 'ax'));
  }

  append(point: number, records: readonly RunRecord[]): void {
    const lines = records.map((record) => `${jsonOf({ point, ...record })}\n`);
    writing(this.path, () => writeFileSync(this.file, lines.join('')));
  }

  close(): void {
    writing(this.path, () => closeSync(this.file));
  }
}

export function copyLogs(folders: readonly string[], out: string): void {
  for (const { manifest, logs } of folders.flatMap(logSetsIn).filter((set) => set.logs.length > 0)) {
    const place = makeLogFolder(out, manifest);
    for (const from of logs) copyLog(from, join(place, basename(from)));
  }
}

/** A log's name is unique and it only grows, so the longer copy holds the shorter. */
function copyLog(from: string, to: string): void {
  if (existsSync(to)) {
    if (statSync(to).size >= statSync(from).size) return;
    if (hashOf(to) !== hashOf(from, statSync(to).size))
      throw new InputError(`${to} and ${from} differ, so one was edited. Move one of them away.`);
  }
  writeWhole(to, (draft) => copyFileSync(from, draft));
}

/** The runs of a log and where they lie in it. A torn or damaged line is no run. */
function* readLog(path: string): Generator<{ run: StoredRun; offset: number; length: number }> {
  const file = openSync(path, 'r');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  try {
    for (let position = 0; ;) {
      const bytes = chunk.subarray(0, readSync(file, chunk, 0, CHUNK_BYTES, position));
      let start = 0;
      for (let end = bytes.indexOf(NEWLINE); end >= 0; start = end + 1, end = bytes.indexOf(NEWLINE, start)) {
        const run = parseRun(bytes.toString('utf8', start, end));
        if (run) yield { run, offset: position + start, length: end - start };
      }
      if (bytes.length < CHUNK_BYTES) return;
      position += start || CHUNK_BYTES;
    }
  } finally {
    closeSync(file);
  }
}

function parseRun(line: string): StoredRun | undefined {
  try {
    const run: StoredRun = JSON.parse(line);
    const isPlaced = [run.point, run.realization].every(
      (index) => Number.isInteger(index) && index >= 0 && index < MOST_RUNS,
    );
    return isPlaced && (run.scalars || typeof run.error === 'string') ? run : undefined;
  } catch {
    return undefined;
  }
}

/** Where a point's runs lie, by realization; a length of 0 is a missing run. */
interface Places {
  log: Uint32Array;
  offset: Float64Array;
  length: Uint32Array;
}

/** For a point of a log: the points of `wanted` that are the same runs, or else its identity. */
function matcherOf(logged: Manifest, wanted: Manifest, points: number): (point: number) => number[] | string {
  if (haveSamePoints(logged, wanted)) return (point) => (point < points ? [point] : []);
  const indices = new Map<string, number[]>();
  identitiesOf(wanted).forEach(
    (identity, index) => indices.get(identity)?.push(index) ?? indices.set(identity, [index]),
  );
  const matches = identitiesOf(logged).map((identity) => indices.get(identity) ?? identity);
  return (point) => matches[point] ?? [];
}

/** Counts runs, each once however often it was stored. */
class RunCount {
  runs = 0;
  private readonly seen = new Map<number | string, Uint8Array>();

  add(point: number | string, realization: number): void {
    let seen = this.seen.get(point) ?? new Uint8Array();
    if (realization >= seen.length) {
      const longer = new Uint8Array(2 * realization + 1);
      longer.set(seen);
      this.seen.set(point, (seen = longer));
    }
    if (!seen[realization]) this.runs++;
    seen[realization] = 1;
  }
}

/** A sweep's folder, as it was when opened. The runs stay on the disk; only their places are held. */
export class StoredSweep {
  readonly points: Point[];
  /** How many were last asked for. Stored runs beyond that are kept, and left out here. */
  readonly realizations: number;
  /** Those of cobeam that made the runs. */
  readonly versions = new Set<string>();
  /** How many stored runs belong to other points or to further realizations. */
  readonly runsAside: number;
  /** Oldest first. */
  private readonly logs: string[];
  private readonly places: (Places | undefined)[] = [];
  /** Whether a failed run deserves another try, by its number in the fixed order. */
  private readonly failures = new Map<number, boolean>();

  constructor(
    readonly folder: string,
    readonly scenario: Scenario = readManifest(folder).scenario,
    readonly files: Manifest['files'] = readManifest(folder).files,
  ) {
    this.points = pointsOf(scenario);
    this.realizations = sweepOf(scenario).realizations;
    const logs = logSetsIn(folder)
      .flatMap(({ manifest, logs: paths }) => {
        const match = matcherOf(manifest, { scenario, files }, this.points.length);
        return paths.map((path) => ({ path, match }));
      })
      .sort((a, b) => (basename(a.path) < basename(b.path) ? -1 : 1));
    this.logs = logs.map(({ path }) => path);
    const aside = new RunCount();
    logs.forEach(({ path, match }, log) => {
      for (const { run, offset, length } of readLog(path)) {
        const points = match(run.point);
        if (typeof points === 'string') aside.add(points, run.realization);
        else if (run.realization < this.realizations)
          for (const point of points) this.place({ ...run, point }, log, offset, length);
        else if (points.length > 0) aside.add(points[0], run.realization);
      }
    });
    this.runsAside = aside.runs;
  }

  has(point: number, realization: number): boolean {
    return Boolean(this.places[point]?.length[realization]);
  }

  /** A run is tried again if it failed under another version, or if it was the machine that failed, as 0.1.0 stored. */
  needs(point: number, realization: number): boolean {
    return !this.has(point, realization) || this.failures.get(point * this.realizations + realization) === true;
  }

  /** How many runs are missing, and from which shards of the latest split. */
  missing(): { runs: number; shards: Shard[] } {
    const count = this.logs.map((path) => shardInName(basename(path)).count).findLast((each) => each > 1) ?? 1;
    const indices = new Set<number>();
    let runs = 0;
    for (const { index } of this.points) {
      for (let realization = 0; realization < this.realizations; realization++) {
        if (this.has(index, realization)) continue;
        runs++;
        if (count > 1) indices.add(shardIndexOf(index, realization, count));
      }
    }
    return { runs, shards: [...indices].sort((a, b) => a - b).map((index) => ({ index, count })) };
  }

  /** A point's stored runs, in the order of their realizations. */
  *runsAt({ index }: Point): Generator<StoredRun> {
    const places = this.places[index];
    const files = new Map<number, number>();
    const closeAll = (): void => {
      files.forEach((file) => closeSync(file));
      files.clear();
    };
    try {
      for (let realization = 0; places && realization < this.realizations; realization++) {
        if (places.length[realization] === 0) continue;
        const log = places.log[realization];
        if (files.size >= MOST_OPEN_FILES) closeAll();
        if (!files.has(log)) files.set(log, openSync(this.logs[log], 'r'));
        const line = Buffer.allocUnsafe(places.length[realization]);
        readSync(files.get(log)!, line, 0, line.length, places.offset[realization]);
        yield { ...JSON.parse(line.toString()), point: index };
      }
    } finally {
      closeAll();
    }
  }

  /** Of a run stored twice the first counts, unless it failed. */
  private place({ point, realization, version, error }: StoredRun, log: number, offset: number, length: number): void {
    const { realizations } = this;
    const number = point * realizations + realization;
    if (this.has(point, realization) && !this.failures.delete(number)) return;
    if (error !== undefined) this.failures.set(number, version !== VERSION || isMachineFailure(error));
    else this.versions.add(version);
    const places = (this.places[point] ??= {
      log: new Uint32Array(realizations),
      offset: new Float64Array(realizations),
      length: new Uint32Array(realizations),
    });
    places.log[realization] = log;
    places.offset[realization] = offset;
    places.length[realization] = length;
  }
}
