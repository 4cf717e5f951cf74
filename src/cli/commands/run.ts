import { setImmediate } from 'node:timers/promises';
import type { Command } from 'commander';
import { ExportFile } from '../../report/export.js';
import { notesOf } from '../../report/run/notes.js';
import { HistoryRecorder } from '../../report/run/recorder.js';
import { RunWriter } from '../../report/run/run-writer.js';
import { terminalSummaryOf } from '../../report/run/terminal-summary.js';
import { loadScenario, prepare } from '../../scenario/files/load.js';
import { filesOf } from '../../scenario/scenario.js';
import { checkRealization } from '../../scenario/settings.js';
import type { RunEvent } from '../../simulation/events.js';
import { run } from '../../simulation/run.js';
import { type Batch, defaultFolderOf, jsonOf, refuseSweepFolder } from '../../study/output.js';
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
import { interruptibly, withProgress } from '../long-run.js';

interface RunFlags extends ScenarioFlags {
  realization?: number;
  json?: boolean;
  out?: string;
  trace?: boolean;
  export?: string;
}

export function runCommand(): Command {
  return scenarioCommand('run')
    .description('simulate a scenario once, and write its result and report')
    .option(
      '--realization <n>',
      "which draw of the channel and the backhaul (default: the scenario's, or 0)",
      wholeNumberFrom(0),
    )
    .option('--json', 'print only the Result, and write files only if --out is given')
    .option('--out <dir>', 'where to write (default: results/<name>)')
    .option('--trace', 'also write every event to trace.jsonl')
    .option(
      '--export <file>',
      'also write the beamformers and the channel to a .mat or .npz file, or the beamformers to a .npy',
    )
    .addHelpText(
      'after',
      examples(
        'cobeam run scenario.yaml',
        'cobeam run scenario.yaml --set backhaul.latency=30ms --set protocol.scheme=centralized',
        'cobeam run scenario.yaml --realization 7 --json',
        'cobeam run study.yaml --export W.mat',
      ),
    )
    .action(runScenario);
}

async function runScenario(path: string, flags: RunFlags): Promise<void> {
  const { set, json, out, trace = false } = flags;
  const { scenario, settings } = interruptibly(() => prepare(loadScenario(path, { set })));
  for (const line of settings.readings) log.info(line);
  settings.warnings.forEach(warn);
  const { realization = scenario.realization ?? 0 } = flags;
  checkRealization(settings, realization);
  const folderPath = out ?? (json ? null : defaultFolderOf(scenario.name));
  if (folderPath !== null) refuseSweepFolder(folderPath);
  const inputs = [path, ...filesOf(scenario)];
  const exportFile =
    flags.export === undefined ? null : new ExportFile(flags.export, { inputs, runFolder: folderPath });
  const writer = folderPath === null ? null : new RunWriter(folderPath, trace, warn);
  const recorder = writer && new HistoryRecorder(settings.network, settings.measure.shortfallDb, settings);
  if (trace && !writer) log.warn('--json writes no trace unless --out is given.');
  const isVerbose = log.isDebugEnabled();
  const next = (event: RunEvent): void => {
    recorder?.record(event);
    writer?.record(event);
    if (isVerbose) log.debug(jsonOf(event));
  };
  const result = withProgress(settings, json ?? false, (onProgress) =>
    interruptibly(() => run(scenario, settings, { realization, events: { next }, onProgress })),
  );
  // From here a signal waits for the files, so that they are all of one run.
  const signal = writer || exportFile ? interruptionSignal() : null;
  const stored = { result, history: recorder && recorder.finish(result) };
  process.stdout.write(json ? `${jsonOf(result, 2)}\n` : terminalSummaryOf(stored));
  const notes = notesOf(result);
  for (const { level, message } of notes) log[level](message);
  if (notes.some(({ level }) => level === 'error')) process.exitCode = EXIT.expectationFailed;
  let exported: string | undefined;
  const writeExport = (batch?: Batch): void => {
    exported = exportFile?.write(result, settings, warn, batch);
  };
  if (writer) log.info(`Wrote ${(await writer.finish(stored, writeExport)).join(', ')}`);
  else writeExport();
  if (exported) log.info(`Wrote ${exported}`);
  if (exportFile && !result.feasible) log.warn('The exported beamformers do not meet every SINR target.');
  // Signals are read between two turns of the event loop.
  await setImmediate();
  await setImmediate();
  if (signal?.aborted) process.exitCode = EXIT.interrupted;
}
