import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../errors/input-error.js';
import { readInputFile } from '../../scenario/files/read-file.js';
import { FORMAT_VERSION, type Result } from '../../simulation/result.js';
import { SWEEP_MANIFEST } from '../../study/output.js';
import { type History, HISTORY_VERSION } from './history.js';

export const RUN_FILES = {
  result: 'result.json',
  history: 'history.json',
  trace: 'trace.jsonl',
  report: 'report.html',
  scenario: 'report-scenario.yaml',
};

/** All that a report is made from. */
export interface StoredRun {
  result: Result;
  /** Null if the folder holds none, or another run's. */
  history: History | null;
}

// Enough to tell our files from others of the same name.
const record = z.object({});
const records = z.array(record);
const RESULT = z.object({
  outcome: z.string(),
  finishedAtMs: z.number(),
  sumPowerW: z.number(),
  users: records,
  timeline: records,
  signalling: record,
  scenario: z.object({ name: z.string(), network: z.object({ cells: z.number() }), protocol: record }),
});
const HISTORY = z.object({
  endMs: z.number(),
  states: z.array(records),
  packets: records,
  script: records,
  air: records.min(1),
  prices: z.array(records).optional(),
  rates: z
    .array(z.object({ rates: z.array(z.number().nullable()) }))
    .min(1)
    .optional(),
  records: z.array(z.object({ name: z.string(), stations: z.array(records) })).optional(),
  warnings: z.array(z.string()).optional(),
  grainMs: record,
  traffic: records,
  hops: z
    .array(
      z.object({
        from: z.number(),
        to: z.number(),
        packets: z.number(),
        bytes: z.number(),
        lost: z.number(),
        load: z.number().nullable(),
        crossLoad: z.number(),
        meanWaitMs: z.number().nullable(),
      }),
    )
    .optional(),
  time: records,
});

export function isRunFolder(folder: string): boolean {
  return existsSync(join(folder, RUN_FILES.result)) && !existsSync(join(folder, SWEEP_MANIFEST));
}

export function readRun(folder: string): StoredRun {
  const result = read<Result>(join(folder, RUN_FILES.result), RESULT, FORMAT_VERSION, 'Run the scenario again');
  // So that the report's scenario repeats a run from before there was a choice.
  const { channel } = result.scenario;
  if (channel?.model === 'hexagonal' && channel.sectors === 3) channel.sectorsFace ??= 'gaps';
  const path = join(folder, RUN_FILES.history);
  const cure = 'Run the scenario again, or delete this file for a shorter report';
  const history = existsSync(path) ? read<History>(path, HISTORY, HISTORY_VERSION, cure) : null;
  return { result, history: history?.fingerprint === result.fingerprint ? history : null };
}

function read<T>(path: string, shape: z.ZodType, version: number, cure: string): T {
  const text = readInputFile(path).toString('utf8');
  let stored: { formatVersion?: number } | null;
  try {
    stored = JSON.parse(text);
  } catch {
    throw new InputError(`${path} is not whole JSON. ${cure}.`);
  }
  if ((stored?.formatVersion ?? 0) > version)
    throw new InputError(`${path}: formatVersion ${stored?.formatVersion} is of a later cobeam. Upgrade to read it.`);
  const [issue] = shape.safeParse(stored).error?.issues ?? [];
  if (issue)
    throw new InputError(`${path}: ${issue.path.join('.') || 'the content'} is not as cobeam wrote it. ${cure}.`);
  return stored as T;
}
