import { setImmediate } from 'node:timers/promises';
import type { Command } from 'commander';
import { range } from '../../math/lists.js';
import { ExportFile } from '../../report/export.js';
import { formatMs, significant } from '../../report/format.js';
import { notesOf } from '../../report/run/notes.js';
import { RunWriter } from '../../report/run/run-writer.js';
import { courseOf, figuresOf, headlineOf, subjectOf } from '../../report/run/summary.js';
import { loadScenario, prepare } from '../../scenario/files/load.js';
import { filesOf } from '../../scenario/scenario.js';
import { checkRealization } from '../../scenario/settings.js';
import type { RunEvent } from '../../simulation/events.js';
import type { Result, TimelinePoint } from '../../simulation/result.js';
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

const BARS = '▁▂▃▄▅▆▇█';
const SPARKLINE_COLUMNS = 32;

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
  const writer =
    folderPath === null
      ? null
      : new RunWriter(folderPath, {
          trace,
          network: settings.network,
          shortfallDb: settings.measure.shortfallDb,
          links: settings,
          onNote: warn,
        });
  if (trace && !writer) log.warn('--json writes no trace unless --out is given.');
  const isVerbose = log.isDebugEnabled();
  const next = (event: RunEvent): void => {
    writer?.record(event);
    if (isVerbose) log.debug(jsonOf(event));
  };
  const result = withProgress(settings, json ?? false, (onProgress) =>
    interruptibly(() => run(scenario, settings, { realization, events: { next }, onProgress })),
  );
  // From here a signal waits for the files, so that they are all of one run.
  const signal = writer || exportFile ? interruptionSignal() : null;
  process.stdout.write(json ? `${jsonOf(result, 2)}\n` : summaryOf(result, writer?.bottleneck(result)));
  const notes = notesOf(result);
  for (const { level, message } of notes) log[level](message);
  if (notes.some(({ level }) => level === 'error')) process.exitCode = EXIT.expectationFailed;
  let exported: string | undefined;
  const writeExport = (batch?: Batch): void => {
    exported = exportFile?.write(result, settings, warn, batch);
  };
  if (writer) log.info(`Wrote ${(await writer.finish(result, writeExport)).join(', ')}`);
  else writeExport();
  if (exported) log.info(`Wrote ${exported}`);
  if (exportFile && !result.feasible) log.warn('The exported beamformers do not meet every SINR target.');
  // Signals are read between two turns of the event loop.
  await setImmediate();
  await setImmediate();
  if (signal?.aborted) process.exitCode = EXIT.interrupted;
}

/** A run at a glance, for the terminal. */
function summaryOf(result: Result, bottleneck?: string | null): string {
  const { scenario, reason, timeline } = result;
  const figures = figuresOf(result);
  if (bottleneck) figures.push(['Bottleneck', bottleneck]);
  const sparkline = sparklineOf(timeline);
  if (sparkline) figures.push(['Convergence', sparkline]);
  const width = Math.max(...figures.map(([label]) => label.length));
  return [
    `${scenario.name}: ${subjectOf(result)}`,
    headlineOf(result),
    courseOf(result),
    ...(reason ? [reason] : []),
    '',
    ...figures.map(([label, text]) => `  ${label.padEnd(width)}  ${text}`),
    '',
  ].join('\n');
}

/** The peak sum power, in dB, in each even step of time; a dot while a station is silent. Null if it hardly changed. */
export function sparklineOf(timeline: readonly TimelinePoint[]): string | null {
  const endMs = timeline.at(-1)?.atMs ?? 0;
  const powersW = range(SPARKLINE_COLUMNS).map((column) => {
    const [fromMs, toMs] = [(endMs * column) / SPARKLINE_COLUMNS, (endMs * (column + 1)) / SPARKLINE_COLUMNS];
    const last = timeline.findLast(({ atMs }) => atMs <= toMs);
    if (!last || last.worstMarginDb === null) return null;
    return timeline
      .filter(({ atMs }) => atMs > fromMs && atMs <= toMs)
      .reduce((mostW, { sumPowerW }) => Math.max(mostW, sumPowerW), last.sumPowerW);
  });
  const onAirW = powersW.filter((watts) => watts !== null);
  const [leastW, mostW] = [Math.min(...onAirW), Math.max(...onAirW)];
  if (onAirW.length === 0 || significant(leastW) === significant(mostW)) return null;
  const barOf = (watts: number): string =>
    BARS[Math.round(((BARS.length - 1) * Math.log(watts / leastW)) / Math.log(mostW / leastW))];
  const bars = powersW.map((watts) => (watts === null ? '·' : barOf(watts))).join('');
  return `${bars}  ${significant(leastW)}–${significant(mostW)} W over ${formatMs(endMs)}`;
}
