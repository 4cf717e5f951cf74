import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { InputError } from '../../errors/input-error.js';
import type { Surroundings } from '../../report/export.js';
import { counted } from '../../report/format.js';
import { isRunFolder, RUN_FILES } from '../../report/run/stored-run.js';
import type { SweepExport } from '../../report/sweep/run-arrays.js';
import type { Scenario } from '../../scenario/scenario.js';
import { refuseUsersFiles } from '../../study/output-folder.js';
import { refuseSweepFolder } from '../../study/output.js';
import type { SweepResult } from '../../study/sweep/sweep.js';
import { examples, log } from '../command.js';

interface ReportFlags {
  out?: string;
  export?: string;
}

export function reportCommand(): Command {
  return new Command('report')
    .description("rebuild a report, and a sweep's tables, from stored results; merge shards")
    .argument('<dir...>', 'folders that run or sweep wrote')
    .option('--out <dir>', "where to merge and write (default: a run's own folder, or a sweep's first)")
    .option('--export <file>', "also write a sweep's runs as arrays to a .mat or .npz file")
    .addHelpText('after', examples('cobeam report results/scenario-sweep', 'cobeam report shard-* --out merged'))
    .action((folders: string[], flags: ReportFlags) =>
      folders.some(isRunFolder) ? reportRuns(folders, flags) : reportSweep(folders, flags),
    );
}

async function reportRuns(folders: string[], { out, export: exportPath }: ReportFlags): Promise<void> {
  const other = folders.find((folder) => !isRunFolder(folder));
  if (other !== undefined)
    throw new InputError(
      `${folders.find(isRunFolder)} holds a single run, and ${other} does not. Report them one by one.`,
    );
  if (exportPath !== undefined)
    throw new InputError(`--export: ${folders[0]} holds a single run. For its beamformers, use cobeam run --export.`);
  if (out !== undefined) {
    if (folders.length > 1) throw new InputError('Single runs cannot be merged. Leave out --out, or name one folder.');
    refuseSweepFolder(out);
  }
  for (const folder of folders) refuseUsersFiles(out ?? folder, [RUN_FILES.scenario, RUN_FILES.report]);
  const { writeRunReport } = await import('../../report/run/run-report.js');
  for (const folder of folders) log.info(`Wrote ${await writeRunReport(folder, out, (message) => log.warn(message))}`);
}

async function reportSweep(folders: string[], { out = folders[0], export: exportPath }: ReportFlags): Promise<void> {
  const absent = folders.find((folder) => !existsSync(folder));
  if (absent) throw new InputError(`${absent}: there is no such folder. Name one that a run or a sweep wrote.`);
  const { readManifest } = await import('../../study/sweep/manifest.js');
  const { mergeSweeps } = await import('../../study/sweep/sweep.js');
  const { scenario, files } = readManifest(folders[0]);
  const exportFile = await openExport(exportPath, scenario, { inputs: Object.keys(files), runFolder: out });
  await announceSweep(await mergeSweeps(folders, out, (message) => log.warn(message)), exportFile);
}

export async function openExport(
  path: string | undefined,
  scenario: Scenario,
  surroundings: Surroundings,
): Promise<SweepExport | undefined> {
  if (path === undefined) return undefined;
  const { SweepExport } = await import('../../report/sweep/run-arrays.js');
  return new SweepExport(path, scenario, surroundings);
}

/** Prints the main table and writes the report, then tells what was written and what the tables' reader must know. */
export async function announceSweep(result: SweepResult, exportFile?: SweepExport): Promise<void> {
  const { readManifest } = await import('../../study/sweep/manifest.js');
  const { terminalTableOf } = await import('../../report/sweep/terminal-table.js');
  process.stdout.write(
    terminalTableOf(readManifest(result.folder).scenario, result, process.stdout.columns || undefined),
  );
  const { writeSweepReport } = await import('../../report/sweep/sweep-report.js');
  const { files, points, missing, versions } = await writeSweepReport(result);
  const failed = points.reduce((sum, point) => sum + point.failed, 0);
  if (failed > 0) log.warn(`${counted(failed, 'run')} failed; see the column "error" of runs.csv.`);
  const { runawayWarning } = await import('../../report/sweep/caveats.js');
  const runaways = runawayWarning(points);
  if (runaways) log.warn(runaways);
  if (versions.length > 1) log.warn(`The runs were made by several versions: ${versions.join(', ')}.`);
  if (missing.runs > 0) {
    const shards = missing.shards.map(({ index, count }) => `${index}/${count}`);
    const cure =
      shards.length > 0
        ? `Missing or unfinished shards: ${shards.join(', ')}. When they are done, cobeam report merges them.`
        : 'Run the sweep again to finish it.';
    log.warn(`The sweep lacks ${counted(missing.runs, 'run')}. ${cure}`);
  }
  if (files.length > 0) log.info(`Wrote ${files.join(', ')}`);
  if (exportFile) log.info(`Wrote ${exportFile.write(result.folder, (message) => log.warn(message))}`);
}
