// The process that read-hdf5.ts starts: a file on standard input, an Hdf5Reply on standard output.
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { serialize } from 'node:v8';
import { Worker } from 'node:worker_threads';
// Unlike h5wasm/node, this build has its files in memory, so no link in the file can lead to the disk.
import { File, ready } from 'h5wasm';
import { InputError } from '../../errors/input-error.js';
import { damaged } from '../arrays.js';
import { MatWalk } from './mat-walk.js';
import { plainContents } from './plain-walk.js';
import type { Hdf5Reply } from './read-hdf5.js';

async function replyTo(bytes: Uint8Array, isMat: boolean): Promise<Hdf5Reply> {
  const library = await ready;
  // By default a failed read is only logged, and its buffer is returned as data.
  library.activate_throwing_error_handler();
  library.FS.writeFile('channel.h5', bytes);
  try {
    const file = new File('channel.h5', 'r');
    return isMat ? { variables: new MatWalk(library, file).variables() } : plainContents(library, file);
  } catch (error) {
    return { refusal: (error instanceof InputError ? error : damaged(`HDF5: ${rootCause(error)}`)).message };
  }
}

/** HDF5 reports a stack of errors, with the cause last. */
function rootCause(error: unknown): string {
  return [...String(error).matchAll(/\(\): (.+)/g)].at(-1)?.[1] ?? 'its structure is unreadable';
}

/** A thread, since the library may never return. It counts ticks, so that a suspension of any length is only one. */
const WATCHDOG = `
  const { parentPort, workerData: limitMs } = require('node:worker_threads');
  const tickMs = Math.min(100, limitMs);
  let ticks = 0;
  setInterval(() => {
    if (++ticks * tickMs < limitMs) return;
    try {
      require('node:fs').writeSync(3, 'late');
    } finally {
      process.kill(process.pid, 'SIGKILL');
    }
  }, tickMs);
  parentPort.postMessage('watching');`;

const watchdog = new Worker(WATCHDOG, { eval: true, workerData: 1000 * Number(process.argv[2]) });
const [input] = await Promise.all([buffer(process.stdin), once(watchdog, 'message')]);
const reply = await replyTo(input, process.argv[3] === 'mat').finally(() => watchdog.terminate());
process.stdout.write(serialize(reply));
