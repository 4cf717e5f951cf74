// How `sweep` and `report` end. They load this late, so that other commands start without it.
import type { Surroundings } from '../report/export.js';
import { warningsOf } from '../report/sweep/caveats.js';
import { SweepExport } from '../report/sweep/run-arrays.js';
import { writeSweepReport } from '../report/sweep/sweep-report.js';
import { terminalTableOf } from '../report/sweep/terminal-table.js';
import type { Scenario } from '../scenario/scenario.js';
import { readManifest } from '../study/sweep/manifest.js';
import type { SweepResult } from '../study/sweep/sweep.js';
import { log, warn } from './command.js';

export function openExport(
  path: string | undefined,
  scenario: Scenario,
  around: Surroundings,
): SweepExport | undefined {
  return path === undefined ? undefined : new SweepExport(path, scenario, around);
}

/** Prints the main table and writes the report, then tells what was written and what the tables' reader must know. */
export async function announceSweep(result: SweepResult, exportFile?: SweepExport): Promise<void> {
  const { scenario } = readManifest(result.folder);
  process.stdout.write(terminalTableOf(scenario, result, process.stdout.columns || undefined));
  const { files } = await writeSweepReport(result);
  warningsOf(result).forEach(warn);
  if (files.length > 0) log.info(`Wrote ${files.join(', ')}`);
  if (exportFile) log.info(`Wrote ${exportFile.write(result.folder, warn)}`);
}
