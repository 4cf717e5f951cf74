// From a scenario's `sweep` section to its points, each checked and with its files read.
import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { stringify } from 'yaml';
import { InputError } from '../../errors/input-error.js';
import { MOST_POINTS, MOST_RUNS } from '../../errors/limits.js';
import { settle } from '../../scenario/decode.js';
import { decodeFiles, locatorOf, readFromDisk } from '../../scenario/files/load.js';
import { withOverrides } from '../../scenario/overrides.js';
import { type Locate, problemsError } from '../../scenario/problems.js';
import { resolveScenario } from '../../scenario/resolve.js';
import { filesOf, type Scenario } from '../../scenario/scenario.js';
import { pastLimit } from '../../scenario/schema/size.js';
import type { SweepSection } from '../../scenario/schema/sweep.js';
import type { FileBytes, Job } from './job.js';

const STARTS_A_FORMULA = /^\s*[=+\-@]/;
const MOST_PROBLEMS = 10;

/** One combination of the varied values. */
export interface Point {
  index: number;
  /** By varied key, as written. */
  values: Record<string, unknown>;
}

/** A scenario without the section is one run. */
export function sweepOf(scenario: Scenario): SweepSection {
  return scenario.sweep ?? { realizations: 1, vary: {}, plots: [] };
}

/** The last key changes fastest. */
export function pointsOf(scenario: Scenario): Point[] {
  checkSweepSize(scenario);
  let combinations: Point['values'][] = [{}];
  for (const [key, values] of Object.entries(sweepOf(scenario).vary))
    combinations = combinations.flatMap((earlier) => values.map((value) => ({ ...earlier, [key]: value })));
  return combinations.map((values, index) => ({ index, values }));
}

function checkSweepSize(scenario: Scenario): void {
  const { vary, realizations } = sweepOf(scenario);
  const points = Object.values(vary).reduce((product, values) => product * values.length, 1);
  const cure = 'Write fewer, or split it into several sweeps.';
  const [problem] = [
    ...pastLimit('sweep.vary', points, 'combinations', MOST_POINTS, cure),
    ...pastLimit('sweep.realizations', points * realizations, 'runs over all points', MOST_RUNS, cure),
  ];
  if (problem) throw problemsError([problem], locatorOf(scenario));
}

/** The scenario at a point, as `--set` would give it, and where its keys were written. It reads no file. */
export function resolvePoint(scenario: Scenario, { values }: Point): { scenario: Scenario; locate: Locate } {
  const { vary, directory = '.' } = sweepOf(scenario);
  const locate = locatorOf(scenario);
  const overrides = Object.entries(values).map(([key, value]) => {
    return { key, value, origin: locate(['sweep', 'vary', key, vary[key].indexOf(value)]) };
  });
  const source = withOverrides({ document: { ...scenario, sweep: undefined }, locate }, overrides);
  return { scenario: resolveScenario(source, (path) => resolve(directory, path)), locate: source.locate };
}

/** A sweep whose every point is known to be valid. */
export interface Plan {
  /** For each point, what its jobs share. */
  points: Omit<Job, 'realizations'>[];
  realizations: number;
  /** The SHA-256 of every file, by its path. */
  files: Job['files'];
  bytes: FileBytes;
  /** What was read from the data files of all points, each line once. */
  readings: string[];
  warnings: string[];
}

/** Checks every point and reads its files. Throws one InputError, which names each problem's first point. */
export function planOf(whole: Scenario): Plan {
  const { realizations } = sweepOf(whole);
  const files: Job['files'] = {};
  const bytes = new Map<string, Uint8Array>();
  const readings = new Set<string>();
  const warnings = new Set<string>();

  function readOnce(path: string, kind: 'data' | 'module'): Uint8Array {
    if (!(path in files)) {
      const content = readFromDisk(path, kind);
      files[path] = createHash('sha256').update(content).digest('hex');
      bytes.set(files[path], content);
    }
    return bytes.get(files[path])!;
  }

  function check(point: Point): Plan['points'][number] {
    const { scenario: resolved, locate } = resolvePoint(whole, point);
    const { scenario, settings } = settle(resolved, decodeFiles(resolved, readOnce, locate), locate);
    for (const line of settings.warnings) warnings.add(line);
    for (const line of settings.readings) readings.add(line);
    const limit = settings.realizationLimit;
    if (limit && realizations > limit.count) {
      const message = `${limit.file} holds only ${limit.count}. Ask for at most that, or add channels to the file.`;
      throw problemsError([{ path: ['sweep', 'realizations'], message }], locatorOf(whole));
    }
    return { scenario, files: Object.fromEntries(filesOf(scenario).map((path) => [path, files[path]])) };
  }

  const points: Plan['points'] = [];
  const problems = new Map<string, string>();
  for (const point of pointsOf(whole)) {
    try {
      points.push(check(point));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const name = nameOf(point);
      for (const line of error.message.split('\n'))
        if (!problems.has(line)) problems.set(line, name ? `${line}\n  at the point ${name}` : line);
      if (problems.size >= MOST_PROBLEMS) break;
    }
  }
  if (problems.size > 0) throw new InputError([...problems.values()].join('\n'));
  return { points, realizations, files, bytes, readings: [...readings], warnings: [...warnings] };
}

export function nameOf({ values }: Point): string {
  return Object.entries(values)
    .map(([key, value]) => `${key}=${cellOf(value)}`)
    .join(', ');
}

/** A varied value as one line of YAML, which `--set` reads back and a spreadsheet does not evaluate. */
export function cellOf(value: unknown): string {
  const yaml = stringify(value, {
    collectionStyle: 'flow',
    flowCollectionPadding: false,
    aliasDuplicateObjects: false,
    lineWidth: 0,
  }).trimEnd();
  if (/[\r\n]/.test(yaml)) return JSON.stringify(value);
  return typeof value === 'string' && STARTS_A_FORMULA.test(yaml) ? `'${value.replaceAll("'", "''")}'` : yaml;
}

/** Free text on one line, which a spreadsheet does not evaluate. */
export function inertText(text: string): string {
  const line = text.replace(/\s+/g, ' ');
  return STARTS_A_FORMULA.test(line) ? `'${line}` : line;
}
