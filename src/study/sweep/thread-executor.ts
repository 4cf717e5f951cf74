import { Piscina } from 'piscina';
import { WorkerCrash } from './failures.js';
import type { Executor, FileBytes, Job, RunRecord } from './job.js';

// A thread needs the built file, also when this one runs from its source.
const THREAD = new URL('../../../dist/study/sweep/thread.js', import.meta.url).href;

export function openThreadExecutor(files: FileBytes, threads: number): Executor {
  const pool = new Piscina<Job, RunRecord[]>({
    filename: THREAD,
    minThreads: threads,
    maxThreads: threads,
    workerData: files,
  });
  // A thread that dies between jobs is replaced, and has lost nothing.
  pool.on('error', () => {});
  return {
    // A job waits behind each one that runs, so no thread idles while results are stored.
    capacity: 2 * threads,
    submit: (job) =>
      pool.run(job).catch((error: NodeJS.ErrnoException) => {
        const hasCrashed = error.code === 'ERR_WORKER_OUT_OF_MEMORY' || error.message.startsWith('worker exited');
        throw hasCrashed ? new WorkerCrash(error.message) : error;
      }),
    close: () => pool.destroy(),
  };
}
