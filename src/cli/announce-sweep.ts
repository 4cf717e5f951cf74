import { counted } from '../report/format.js';
import type { SweepResult } from '../study/sweep/publish.js';
import { log } from './log.js';

/** Writes the report, then tells what `sweep` or `report` wrote and what the reader of the tables must know. */
export async function announceSweep(result: SweepResult): Promise<void> {
  const { writeSweepReport } = await import('../report/sweep/sweep-report.js');
  const { files, points, missing, versions } = await writeSweepReport(result);
  const failed = points.reduce((sum, point) => sum + point.failed, 0);
  if (failed > 0) log.warn(`${counted(failed, 'run')} failed; see the column "error" of runs.csv.`);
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
}
