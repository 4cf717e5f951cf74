import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { RunEvent } from '../simulation/events.js';
import type { Result } from '../simulation/result.js';
import { makeFolder, writeWhole } from '../study/output.js';
import { TextWriter } from '../study/text-writer.js';

/** The files of one run. */
export class RunFolder {
  private readonly trace: TextWriter | null;

  /** Fails before the run, not after it, if the folder cannot be written. */
  constructor(
    private readonly path: string,
    { trace }: { trace: boolean },
  ) {
    makeFolder(path);
    this.trace = trace ? new TextWriter(join(path, 'trace.jsonl')) : null;
  }

  record(event: RunEvent): void {
    this.trace?.write(`${JSON.stringify(event)}\n`);
  }

  /** Returns the paths written. */
  async finish(result: Result): Promise<string[]> {
    const resultPath = join(this.path, 'result.json');
    writeWhole(resultPath, `${JSON.stringify(result, null, 2)}\n`);
    if (this.trace) this.trace.close();
    // An earlier run's trace would pass for this one's.
    else rmSync(join(this.path, 'trace.jsonl'), { force: true });
    return this.trace ? [resultPath, this.trace.path] : [resultPath];
  }
}
