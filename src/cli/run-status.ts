// The line that tells how far a long run has come. A solve blocks the main thread, so a second one draws it too.
import { writeSync } from 'node:fs';
import { activityOf, type RunLimits, type RunProgress } from '../simulation/progress.js';

const QUIET_MS = 2000;
const REDRAW_MS = 250;
const LINE_EVERY_MS = 5000;
const CLEAR_LINE = '\r\x1b[K';
const STAGES: RunProgress['stage'][] = ['preparing', 'simulating', 'relaxing'];
const [STAGE, ROUNDS, AT_MS, DUE_MS] = [0, 1, 2, 3];
const [FREE, DRAWING, ENDED] = [0, 1, 2];

/** All that the two threads share. */
export interface StatusData extends RunLimits {
  startMs: number;
  /** Null for plain lines. */
  columns: number | null;
  figures: Float64Array;
  lock: Int32Array;
}

export class RunStatus {
  constructor(readonly data: StatusData) {}

  static start(form: Pick<StatusData, 'columns' | 'roundLimit' | 'deadlineMs'>): RunStatus {
    const figures = new Float64Array(new SharedArrayBuffer(4 * Float64Array.BYTES_PER_ELEMENT));
    figures[DUE_MS] = QUIET_MS;
    const lock = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    return new RunStatus({ ...form, startMs: nowMs(), figures, lock });
  }

  elapsedMs(): number {
    return nowMs() - this.data.startMs;
  }

  set({ stage, rounds, atMs }: RunProgress): void {
    this.data.figures.set([STAGES.indexOf(stage), rounds, atMs]);
  }

  drawIfDue(): void {
    const { figures, lock, columns } = this.data;
    const elapsedMs = this.elapsedMs();
    if (elapsedMs < figures[DUE_MS] || Atomics.compareExchange(lock, 0, FREE, DRAWING) !== FREE) return;
    if (elapsedMs >= figures[DUE_MS]) {
      figures[DUE_MS] = elapsedMs + (columns === null ? LINE_EVERY_MS : REDRAW_MS);
      const line = `${Math.floor(elapsedMs / 1000)} s: ${this.activity()}`;
      write(columns === null ? `${line}\n` : CLEAR_LINE + line.slice(0, columns - 1));
    }
    Atomics.compareExchange(lock, 0, DRAWING, FREE);
    Atomics.notify(lock, 0);
  }

  /** For the second thread. */
  drawUntilEnded(): void {
    while (Atomics.load(this.data.lock, 0) !== ENDED) {
      this.drawIfDue();
      Atomics.wait(this.data.lock, 0, FREE, REDRAW_MS);
    }
  }

  end(): void {
    const { figures, lock, columns } = this.data;
    // Not for ever, since Ctrl-C may have stopped this thread with the lock in its hands.
    Atomics.wait(lock, 0, DRAWING, REDRAW_MS);
    Atomics.store(lock, 0, ENDED);
    Atomics.notify(lock, 0);
    if (columns !== null && figures[DUE_MS] > QUIET_MS) write(CLEAR_LINE);
  }

  private activity(): string {
    const { figures } = this.data;
    return activityOf({ stage: STAGES[figures[STAGE]], rounds: figures[ROUNDS], atMs: figures[AT_MS] }, this.data);
  }
}

/** The same in every thread, unlike `performance.now`. */
function nowMs(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** A second thread's `process.stderr` goes through the blocked one. */
function write(text: string): void {
  try {
    writeSync(2, text);
  } catch {
    // A closed or full pipe is no reason to lose the run.
  }
}
