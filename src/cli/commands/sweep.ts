import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../errors/input-error.js';
import { loadScenario } from '../../scenario/files/load.js';
import { parseOverride } from '../../scenario/overrides.js';
import { filesOf, mentionsOfVariedFiles, type Scenario } from '../../scenario/scenario.js';
import { respellOverride } from '../../scenario/spelling.js';
import { defaultSweepFolderOf } from '../../study/output.js';
import type { Shard } from '../../study/sweep/shards.js';
import type { SweepResult } from '../../study/sweep/sweep.js';
import {
  examples,
  EXIT,
  interruptionSignal,
  log,
  scenarioCommand,
  type ScenarioFlags,
  warn,
  wholeNumberFrom,
} from '../command.js';
import { ProgressDisplay } from '../progress.js';

interface SweepFlags extends ScenarioFlags {
  out?: string;
  workers?: number;
  shard?: Shard;
  queue?: string;
  export?: string;
}

export function sweepCommand(): Command {
  return scenarioCommand('sweep')
    .description('run every point of a sweep on every realization; run again, it resumes')
    .option('--out <dir>', 'where to write (default: results/<name>-sweep)')
    .option('--workers <n>', 'how many threads (default: one for each core)', wholeNumberFrom(1))
    .option('--shard <i/n>', 'run only part i of n, counting from 0', parseShard)
    .option('--export <file>', "also write every run's scalars as arrays to a .mat or .npz file")
    .addOption(new Option('--queue <url>', 'leave the runs to cobeam workers on this Redis').conflicts('workers'))
    .addHelpText(
      'after',
      examples(
        'cobeam sweep scenario.yaml --set sweep.realizations=200',
        "cobeam sweep scenario.yaml --set 'sweep.vary={ backhaul.latency: [2 ms, 10 ms] }'",
        'cobeam sweep scenario.yaml --shard 0/4',
        'cobeam sweep scenario.yaml --export runs.mat',
      ),
    )
    .action(sweepScenario);
}

function parseShard(text: string): Shard {
  const match = /^(\d{1,9})\/(\d{1,9})$/.exec(text);
  if (!match) throw new InvalidArgumentError('Give the index and the number of shards, such as 0/4.');
  return { index: Number(match[1]), count: Number(match[2]) };
}

async function sweepScenario(path: string, { set = [], export: exportPath, ...flags }: SweepFlags): Promise<void> {
  const scenario = loadScenario(path, { set });
  overruledOf(set, scenario).forEach(warn);

  const signal = interruptionSignal();
  const { runSweep } = await import('../../study/sweep/sweep.js');
  const { announceSweep, openExport } = await import('../sweep-output.js');
  const runFolder = flags.out ?? defaultSweepFolderOf(scenario.name);
  const varied = mentionsOfVariedFiles(scenario).map(({ file }) => resolve(scenario.sweep?.directory ?? '.', file));
  const inputs = [path, ...filesOf(scenario), ...varied];
  const exportFile = openExport(exportPath, scenario, { inputs, runFolder });
  const display = new ProgressDisplay();
  try {
    const result = await runSweep(scenario, {
      ...flags,
      signal,
      onProgress: (progress) => display.update(progress),
      onNote: warn,
      onReading: (line) => log.info(line),
    }).finally(() => display.stop());
    // A shard's part must not replace the whole.
    const isWhole = result.missing.runs === 0;
    await announceSweep(result, isWhole ? exportFile : undefined);
    if (exportFile && !isWhole)
      log.warn(
        `${exportPath} is written once no run is missing: by the last shard here, or by cobeam report --export.`,
      );
    refuseAllFailed(result, display.total);
  } catch (error) {
    // Ctrl-C also ends the compiler of modules, whose error can get here before the signal does.
    await sleep(10);
    if (!signal.aborted) throw error;
    log.warn('Interrupted. The finished runs are stored; the same command does the rest.');
    process.exitCode = EXIT.interrupted;
  }
}

/** A warning for each `--set` of a key that the sweep varies. */
export function overruledOf(set: readonly string[], { sweep }: Scenario): string[] {
  return set
    .map(parseOverride)
    .map(respellOverride)
    .filter(({ key }) => Object.hasOwn(sweep?.vary ?? {}, key))
    .map(
      ({ key, origin }) =>
        `${origin}: the sweep varies this key, and its values win. To change them, set sweep.vary.${key}.`,
    );
}

export function refuseAllFailed({ versions }: SweepResult, runs: number): void {
  // Only a run that succeeded counts among the versions.
  if (runs > 0 && versions.length === 0)
    throw new InputError('Every run failed. Mend the cause, which runs.csv names, and sweep into a new folder.');
}
