import { failedRun, WorkerCrash } from './failures.js';
import type { Executor, RunRecord } from './job.js';
import type { Plan } from './plan.js';

/** Long enough to hide the cost of a job, short enough that a kill loses next to nothing. */
const JOB_MS = 200;
const MOST_RUNS_PER_JOB = 256;

interface Batch {
  point: number;
  realizations: number[];
}

export interface Work {
  plan: Plan;
  isWanted: (point: number, realization: number) => boolean;
  store: (point: number, records: RunRecord[]) => void;
  signal?: AbortSignal;
}

/** Keeps the executor busy until every wanted run is stored. Nothing is stored once it has settled. */
export function dispatch(executor: Executor, { plan, isWanted, store, signal }: Work): Promise<void> {
  const batches = new Batches(plan, isWanted);
  const suspects: Batch[] = [];
  let inFlight = 0;
  let isOver = false;

  async function carryOut(batch: Batch): Promise<RunRecord[]> {
    const { point, realizations } = batch;
    const startMs = performance.now();
    try {
      const records = await executor.submit({ ...plan.points[point], realizations });
      batches.learn(batch, performance.now() - startMs);
      return records;
    } catch (error) {
      if (!(error instanceof WorkerCrash)) throw error;
      if (realizations.length === 1) return [failedRun(realizations[0], `The worker crashed: ${error.message}`)];
      suspects.push(...realizations.map((realization) => ({ point, realizations: [realization] })));
      return [];
    }
  }

  return new Promise((resolve, reject) => {
    const abort = (): void => end(() => reject(signal?.reason));
    function end(settle: () => void): void {
      isOver = true;
      signal?.removeEventListener('abort', abort);
      settle();
    }
    function fill(): void {
      while (!isOver && inFlight < Math.max(1, executor.capacity)) {
        const batch = suspects.pop() ?? batches.next();
        if (!batch) break;
        inFlight++;
        carryOut(batch)
          .then((records) => {
            inFlight--;
            if (!isOver) store(batch.point, records);
            fill();
          })
          .catch((error: unknown) => end(() => reject(error)));
      }
      if (inFlight === 0) end(resolve);
    }
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    fill();
  });
}

/** Deals out the wanted runs in order. Each point starts with single runs, since its runs may be far slower. */
class Batches {
  private point = 0;
  private realization = 0;
  private size = 1;

  constructor(
    private readonly plan: Plan,
    private readonly isWanted: Work['isWanted'],
  ) {}

  next(): Batch | undefined {
    for (; this.point < this.plan.points.length; this.point++, this.realization = 0, this.size = 1) {
      const realizations: number[] = [];
      for (; this.realization < this.plan.realizations && realizations.length < this.size; this.realization++)
        if (this.isWanted(this.point, this.realization)) realizations.push(this.realization);
      if (realizations.length > 0) return { point: this.point, realizations };
    }
    return undefined;
  }

  learn({ point, realizations }: Batch, tookMs: number): void {
    if (point !== this.point) return;
    const fitting = Math.ceil((realizations.length * JOB_MS) / tookMs);
    this.size = Math.min(fitting, 2 * this.size, MOST_RUNS_PER_JOB);
  }
}
