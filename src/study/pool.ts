import { setTimeout as sleep } from 'node:timers/promises';
import { isMachineFailure, threadLimits } from './sweep/machine.js';

const LONGEST_START_MS = 30_000;

export interface Pool<Task, Output> {
  /** A crash took the task's thread down. */
  run(task: Task): Promise<{ output: Output } | { crash: string }>;
  close(this: void): Promise<void>;
}

/** Threads that run the default export of `body`, a file of this folder that posts its `threadId` once it is loaded. */
export async function openPool<Task, Output>(
  body: string,
  threads: number,
  workerData: unknown,
  onError?: (error: Error) => void,
): Promise<Pool<Task, Output>> {
  const { Piscina } = await import('piscina');
  // A thread needs the built file, also when this one runs from its source.
  const filename = new URL(`../../dist/study/${body}`, import.meta.url).href;
  const pool = new Piscina({
    filename,
    minThreads: threads,
    maxThreads: threads,
    workerData,
    resourceLimits: threadLimits(),
  });
  // A thread that dies between jobs is replaced, and has lost nothing.
  pool.on('error', (error) => onError?.(error));
  const started = new Set<number>();
  pool.on('message', (threadId) => started.add(threadId));
  return {
    async run(task) {
      try {
        return { output: await pool.run(task) };
      } catch (error) {
        const { code, message } = error as NodeJS.ErrnoException;
        if (code?.startsWith('ERR_WORKER_') || message.startsWith('worker exited') || isMachineFailure(message))
          return { crash: message };
        throw error;
      }
    },
    async close() {
      // Node aborts the whole process if a thread is ended in the middle of an import.
      const isStarting = (): boolean => pool.threads.some(({ threadId }) => !started.has(threadId));
      for (let waitedMs = 0; isStarting() && waitedMs < LONGEST_START_MS; waitedMs += 10) await sleep(10);
      await pool.destroy();
    },
  };
}
