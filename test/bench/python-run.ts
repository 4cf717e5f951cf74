// What `cobeam.run` in Python adds to `simulate`, on the same scenario as an object. Times are elapsed times, since two
// processes share the work. Both are warm and take turns, and each realization counts with each side's quickest turn.
import { spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { simulate } from '../../dist/index.js';
import { range } from '../../dist/math/lists.js';
import { figure } from './table.js';
import { quantile } from './timing.js';

const SCENARIO = { network: { cells: 2, groups: 4, users: 8, antennas: 8 } };
const PYTHON = process.env.COBEAM_PYTHON ?? '/usr/bin/python3';
const FULL = { realizations: 20, turns: 12 };
const TINY = { realizations: 1, turns: 1 };

export async function pythonRun(tiny: boolean) {
  const { realizations, turns } = tiny ? TINY : FULL;
  if (spawnSync(PYTHON, ['-c', 'import numpy']).status !== 0) {
    console.log('Python is left out. On Debian: apt-get install python3-numpy\n');
    return [{ Measure: 'none' }];
  }
  const python = spawn(PYTHON, [join(import.meta.dirname, 'python-run.py'), JSON.stringify(SCENARIO)], {
    env: { ...process.env, PYTHONPATH: join(import.meta.dirname, '../../python') },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface(python.stdout)[Symbol.asyncIterator]();
  const [libraryMs, pythonMs] = range(2).map(() => range(realizations).map(() => Infinity));
  try {
    for (let turn = 0; turn < turns * realizations; turn++) {
      const realization = turn % realizations;
      const startMs = performance.now();
      const { fingerprint } = simulate(SCENARIO, { realization });
      libraryMs[realization] = Math.min(libraryMs[realization], performance.now() - startMs);
      python.stdin.write(`${realization}\n`);
      const [ms, theirs] = JSON.parse((await lines.next()).value ?? '[]');
      if (theirs !== fingerprint) throw new Error(`Python did not give the result of realization ${realization}.`);
      pythonMs[realization] = Math.min(pythonMs[realization], ms);
    }
  } finally {
    python.stdin.end();
  }
  return Object.entries({
    '`simulate`, ms': libraryMs,
    '`cobeam.run`, ms': pythonMs,
    'Difference, ms': pythonMs.map((ms, realization) => ms - libraryMs[realization]),
  }).map(([Measure, ms]) => ({ Measure, Median: figure(quantile(ms, 0.5)), Worst: figure(Math.max(...ms)) }));
}
