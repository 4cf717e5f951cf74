// What a protocol in a Python file pays for an empty call to its station, there and back. Times are elapsed times,
// since two processes share the work. Each is the mean of a batch, and the first batches only warm up.
import { join } from 'node:path';
import { simulate } from '../../dist/index.js';
import { figure } from './table.js';
import { quantile } from './timing.js';

const FULL = { batches: 40, calls: 500, warmUps: 10 };
const TINY = { batches: 1, calls: 1, warmUps: 0 };

export function pythonCalls(tiny: boolean) {
  const { batches, calls, warmUps } = tiny ? TINY : FULL;
  process.env.COBEAM_PYTHON ??= '/usr/bin/python3';
  const scheme = join(import.meta.dirname, 'python-calls.py') as `${string}.py`;
  const network = { cells: 1, groups: 1, users: 1, antennas: 1 };
  let timesUs: number[] = [];
  try {
    simulate(
      { network, protocol: { scheme, options: { batches: warmUps + batches, calls } } },
      { events: { next: (event) => event.type === 'record' && (timesUs = event.values.slice(warmUps)) } },
    );
  } catch (error) {
    if (!String(error).includes('COBEAM_PYTHON to')) throw error;
    console.log('Python is left out. On Debian: apt-get install python3-numpy\n');
    return [{ Measure: 'none' }];
  }
  return [
    { Measure: 'An empty call, µs', Median: figure(quantile(timesUs, 0.5)), Worst: figure(Math.max(...timesUs)) },
  ];
}
