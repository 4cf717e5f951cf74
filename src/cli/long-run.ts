// A run keeps the main thread to itself, which starts quickest. This gives it progress and Ctrl-C all the same.
import { runInThisContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import type { Settings } from '../scenario/settings.js';
import { limitsOf, type RunProgress } from '../simulation/progress.js';
import { threadLimits } from '../study/sweep/machine.js';
import { Interruption, log } from './command.js';
import { RunStatus } from './run-status.js';

/** A thread costs as much as a small run, so only a run that is slow or large gets one. */
const SLOW_MS = 500;
/** Of groups × users × antennas × randomizations. Below it, no single solve or recovery takes seconds. */
const LARGE = 500_000;

/** Throws an Interruption at Ctrl-C, even inside WebAssembly. No `finally` block of `work` runs then. */
export function interruptibly<T>(work: () => T): T {
  const key = Symbol.for('cobeam.work');
  Reflect.set(globalThis, key, work);
  try {
    return runInThisContext(`globalThis[Symbol.for('${key.description}')]()`, {
      breakOnSigint: true,
      displayErrors: false,
    });
  } catch (error) {
    throw (error as NodeJS.ErrnoException | null)?.code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED'
      ? new Interruption()
      : error;
  } finally {
    Reflect.deleteProperty(globalThis, key);
  }
}

/** Shows the progress that `work` tells of: in place on a terminal, and elsewhere as lines, unless `isJson`. */
export function withProgress<T>(
  settings: Settings,
  isJson: boolean,
  work: (onProgress?: (progress: RunProgress) => void) => T,
): T {
  const { network, protocol } = settings;
  const { isTTY, columns } = process.stderr;
  if (!log.isInfoEnabled() || (isJson && !isTTY)) return work();
  const status = RunStatus.start({
    columns: isTTY && !log.isDebugEnabled() && process.env.TERM !== 'dumb' ? columns || 80 : null,
    ...limitsOf(settings),
  });
  const size = network.cellOfGroup.length * network.cellOfUser.length * network.antennas;
  const isLarge = size * Math.max(protocol.randomizations, 100) > LARGE;
  let hasThread = false;
  try {
    return work((progress) => {
      status.set(progress);
      status.drawIfDue();
      if (hasThread || !(isLarge || status.elapsedMs() > SLOW_MS)) return;
      hasThread = true;
      startThread(status);
    });
  } finally {
    status.end();
  }
}

/** Without it, the line only stands still during a solve. */
function startThread({ data }: RunStatus): void {
  // Under `ulimit -v` the address space is the solver's.
  if (threadLimits()) return;
  const report = (error: unknown): void => void log.debug(`No thread for the progress: ${error}`);
  try {
    new Worker(new URL('./run-status-thread.js', import.meta.url), { workerData: data }).on('error', report).unref();
  } catch (error) {
    report(error);
  }
}
