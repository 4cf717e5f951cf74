import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder, namesIn, uniqueName, writing } from '../output.js';
import type { RunRecord } from './job.js';
import { type Shard, tagOf } from './shard.js';

export const LOGS = 'runs';
const CHUNK_BYTES = 1 << 20;
const NEWLINE = 10;

export type StoredRun = RunRecord & { point: number };

/** Appends runs, a line of JSON each. Every start has a file of its own, so nothing ever follows a torn line. */
export class RunLog {
  private readonly path: string;
  private readonly file: number;

  constructor(folder: string, shard: Shard) {
    makeFolder(join(folder, LOGS));
    this.path = join(folder, LOGS, `${uniqueName()}.${tagOf(shard)}.jsonl`);
    this.file = writing(this.path, () => openSync(this.path, 'ax'));
  }

  append(point: number, records: readonly RunRecord[]): void {
    const lines = records.map((record) => `${JSON.stringify({ point, ...record })}\n`);
    writing(this.path, () => writeFileSync(this.file, lines.join('')));
  }

  close(): void {
    writing(this.path, () => closeSync(this.file));
  }
}

/** Oldest first. */
export function logsIn(folder: string): string[] {
  return namesIn(join(folder, LOGS))
    .filter((name) => name.endsWith('.jsonl'))
    .sort()
    .map((name) => join(folder, LOGS, name));
}

/** The runs of a log and where they lie in it. A torn or damaged line is no run. */
export function* readLog(path: string): Generator<{ run: StoredRun; offset: number; length: number }> {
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
    const isPlaced = [run.point, run.realization].every((index) => Number.isInteger(index) && index >= 0);
    return isPlaced && (run.scalars || typeof run.error === 'string') ? run : undefined;
  } catch {
    return undefined;
  }
}
