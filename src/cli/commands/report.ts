import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { InputError } from '../../errors/input-error.js';
import { isRunFolder, RUN_FILES } from '../../report/run/stored-run.js';
import { refuseUsersFiles } from '../../study/output-folder.js';
import { refuseSweepFolder } from '../../study/output.js';
import { examples, log, warn } from '../command.js';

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
  for (const folder of folders) log.info(`Wrote ${await writeRunReport(folder, out, warn)}`);
}

async function reportSweep(folders: string[], { out = folders[0], export: exportPath }: ReportFlags): Promise<void> {
  const absent = folders.find((folder) => !existsSync(folder));
  if (absent) throw new InputError(`${absent}: there is no such folder. Name one that a run or a sweep wrote.`);
  const { readManifest } = await import('../../study/sweep/manifest.js');
  const { mergeSweeps } = await import('../../study/sweep/sweep.js');
  const { announceSweep, openExport } = await import('../sweep-output.js');
  const { scenario, files } = readManifest(folders[0]);
  const exportFile = openExport(exportPath, scenario, { inputs: Object.keys(files), runFolder: out });
  await announceSweep(await mergeSweeps(folders, out, warn), exportFile);
}
