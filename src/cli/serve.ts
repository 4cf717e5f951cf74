// The engine as the Python package starts it: `node serve.js FROM TO` answers calls on those two descriptors.
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../errors/input-error.js';
import { Wire, WIRE_VERSION, WireClosed } from '../formats/wire.js';
import { explainFailure, flagsFor, isMachineFailure, lacksFlags } from '../study/sweep/machine.js';
import { callsOn } from './serve-calls.js';

/** The first argument of every call but `hello`. */
interface Caller {
  directory: string;
  /** Only if it has changed. */
  environment?: Record<string, string>;
}

const wire = new Wire(Number(process.argv[2]), Number(process.argv[3]));
const calls = callsOn(wire);

try {
  for (;;) {
    const { call = '', args = [] } = wire.read();
    wire.write(
      await answer(call, args).then(
        (value) => ({ value }),
        (error) => ({ error: failureOf(error) }),
      ),
    );
    // Threads and processes that have ended are only freed when the event loop turns.
    await setImmediate();
  }
} catch (error) {
  if (!(error instanceof WireClosed)) throw error;
  process.exit();
}

async function answer(call: string, [caller, request]: unknown[]): Promise<unknown> {
  // Node takes flags only at its start, so the caller starts it again with those that it lacks.
  if (call === 'hello') return { wire: WIRE_VERSION, flags: lacksFlags() ? flagsFor(false) : [] };
  if (!Object.hasOwn(calls, call)) throw new InputError(`${call}: the engine has no such call.`);
  const { directory, environment } = caller as Caller;
  process.chdir(directory);
  if (environment) {
    for (const name in process.env) if (!Object.hasOwn(environment, name)) delete process.env[name];
    Object.assign(process.env, environment);
  }
  return calls[call](request as never);
}

function failureOf(error: unknown): { kind: string; message: string } {
  if (error instanceof InputError) return { kind: 'input', message: error.message };
  if (error instanceof Error && isMachineFailure(error.message))
    return { kind: 'machine', message: explainFailure(error.message) };
  const stack = error instanceof Error ? error.stack : error;
  return { kind: 'fault', message: `${stack}\nThis is a fault in cobeam. Please report it, with the scenario.` };
}
