// The Python that runs protocols from files: one for each thread, started on demand. It ends when its pipes close.
import { spawn, spawnSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../errors/input-error.js';
import { MOST_PYTHON_SECONDS } from '../../errors/limits.js';
import { RemoteError, type Serve, Wire, WIRE_VERSION, WireClosed } from '../../formats/wire.js';

const WARDEN = fileURLToPath(new URL('../../../python/cobeam/_warden.py', import.meta.url));
const CURE = 'Install Python 3.10 or later with NumPy, or set COBEAM_PYTHON to one that has it.';

let running: { wire: Wire; descriptors: number[]; setup: string; isInCall: boolean } | null = null;

/** After any failure of the process, the next call starts another. */
export const python: Pick<Wire, 'call'> = {
  call(call: string, args: unknown[], serve: Serve): unknown {
    const command = process.env.COBEAM_PYTHON || 'python3';
    const seconds = process.env.COBEAM_PYTHON_SECONDS || String(MOST_PYTHON_SECONDS);
    const setup = `${command} ${seconds}`;
    // A run never begins within a call, so that call was cut short, as by Ctrl-C.
    if (running && call !== 'tell' && (running.isInCall || running.setup !== setup || !answers(running.wire))) end();
    const own = (running ??= { ...start(command, seconds), setup, isInCall: false });
    const { isInCall } = own;
    try {
      own.isInCall = true;
      const answer = own.wire.call(call, args, serve);
      own.isInCall = isInCall;
      return answer;
    } catch (error) {
      end();
      throw error instanceof WireClosed ? new RemoteError('process', 'the Python process was ended.') : error;
    }
  },
};

function end(): void {
  running?.descriptors.forEach((descriptor) => closeSync(descriptor));
  running = null;
}

/** One that died between two runs must not fail the second. */
function answers(wire: Wire): boolean {
  try {
    return wire.call('version', [], () => null) === WIRE_VERSION;
  } catch {
    return false;
  }
}

function start(command: string, seconds: string): { wire: Wire; descriptors: number[] } {
  if (!(Number(seconds) > 0))
    throw new InputError(`COBEAM_PYTHON_SECONDS is "${seconds}". Set it to a number of seconds above 0.`);
  const [[itsIn, ourOut], [ourIn, itsOut]] = pipes();
  // What it prints goes to standard error, since standard output may be carrying a Result.
  const child = spawn(command, ['-u', WARDEN, seconds], { stdio: ['ignore', 2, 2, itsIn, itsOut] });
  child.on('error', () => {}).unref();
  [itsIn, itsOut].forEach((descriptor) => closeSync(descriptor));
  const [wire, descriptors] = [new Wire(ourIn, ourOut), [ourIn, ourOut]];
  let problem = `cannot start "${command}". ${CURE}`;
  try {
    const { error, value } = wire.read();
    if (value === WIRE_VERSION) return { wire, descriptors };
    problem = error
      ? `"${command}" ${error.message} ${CURE}`
      : `the Python package speaks version ${value} of the wire, and the engine ${WIRE_VERSION}. Install cobeam again.`;
  } catch (error) {
    if (!(error instanceof WireClosed)) throw error;
  }
  descriptors.forEach((descriptor) => closeSync(descriptor));
  throw new RemoteError('process', problem);
}

/** Two pipes whose ends block, which those of `spawn` do not. */
function pipes(): [read: number, write: number][] {
  const folder = mkdtempSync(join(tmpdir(), 'cobeam-'));
  try {
    const paths = ['in', 'out'].map((name) => join(folder, name));
    // Also where the PATH holds little but Node.
    const env = { PATH: `${process.env.PATH}:/usr/bin:/bin` };
    if (spawnSync('mkfifo', paths, { env }).status !== 0)
      throw new RemoteError('process', 'a protocol in a Python file needs mkfifo. Use Linux, macOS or WSL.');
    return paths.map((path) => {
      // Opening either end waits for the other.
      const opener = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      const write = openSync(path, 'w');
      const read = openSync(path, 'r');
      closeSync(opener);
      return [read, write];
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
