import type { RunEvent } from '../../simulation/events.js';
import { OutputFolder } from '../../study/output-folder.js';
import { allOrNone, type Batch, jsonOf, type TextWriter } from '../../study/output.js';
import { RUN_FILES, type StoredRun } from './stored-run.js';

/** Writes the files of one run, which stored-run.ts reads back. */
export class RunWriter {
  private readonly folder: OutputFolder;
  private readonly trace: TextWriter | null;

  /** Fails before the run, not after it, if the folder cannot be written. */
  constructor(path: string, trace: boolean, onNote?: (message: string) => void) {
    const names = Object.values(RUN_FILES).filter((name) => trace || name !== RUN_FILES.trace);
    this.folder = new OutputFolder(path, names, onNote);
    this.trace = trace ? this.folder.open(RUN_FILES.trace) : null;
  }

  record(event: RunEvent): void {
    this.trace?.write(`${jsonOf(event)}\n`);
  }

  /** Replaces all of the files or none, those that `more` adds among them. Returns the paths that a user would open. */
  finish({ result, history }: StoredRun, more?: (batch: Batch) => void): Promise<string[]> {
    return allOrNone(async (batch) => {
      const { folder, trace } = this;
      const texts = [jsonOf(result, 2), JSON.stringify(history)];
      const resultPath = folder.write(RUN_FILES.result, `${texts[0]}\n`, batch);
      if (trace) trace.close(batch);
      // An earlier run's trace would pass for this one's.
      else folder.removeStale(RUN_FILES.trace, batch);
      folder.write(RUN_FILES.history, `${texts[1]}\n`, batch);
      more?.(batch);
      const { addRunReport } = await import('./run-report.js');
      // From the stored texts, so that `cobeam report` gives the same page.
      const reportPath = await addRunReport(
        { result: JSON.parse(texts[0]), history: JSON.parse(texts[1]) },
        folder,
        batch,
      );
      return [resultPath, ...(trace ? [trace.path] : []), reportPath];
    });
  }
}
