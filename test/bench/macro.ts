// All rounds of scenarios/macro.yaml without its bound, and the same on 21 cells. A fresh process runs it twice, cold
// and then warm, reads its peak memory, and then solves the centralized relaxation. Each figure is the median
// over several alternating processes, and a ratio is taken within each turn. The benchmark fails unless every user is served.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { range } from '../../dist/math/lists.js';
import { figure, sizeLabel } from './table.js';
import { quantile } from './timing.js';

type Measured = Record<'coldMs' | 'warmMs' | 'relaxationMs' | 'peakMiB' | 'gap', number>;

const CELLS = [21, 57];
/** Groups and users are per cell. */
const FULL = { turns: 7, groups: 2, users: 8, antennas: 64, rounds: 40 };
const TINY = { turns: 1, groups: 1, users: 1, antennas: 8, rounds: 8 };

export function macro(tiny: boolean) {
  const { turns, groups, users, antennas, rounds } = tiny ? TINY : FULL;
  const sizes = CELLS.map((cells) => [cells, groups * cells, users * cells, antennas]);
  const measured = range(turns).map(() => sizes.map((size) => measure(size, rounds)));
  return sizes.map((size, at) => {
    const median = (of: (own: Measured, smallest: Measured) => number) =>
      figure(
        quantile(
          measured.map((turn) => of(turn[at], turn[0])),
          0.5,
        ),
      );
    return {
      Network: sizeLabel(size),
      'Cold run, ms': median(({ coldMs }) => coldMs),
      'Warm run, ms': median(({ warmMs }) => warmMs),
      'Relaxation, ms': median(({ relaxationMs }) => relaxationMs),
      'Cold run / relaxation': median(({ coldMs, relaxationMs }) => coldMs / relaxationMs),
      'Warm run / relaxation': median(({ warmMs, relaxationMs }) => warmMs / relaxationMs),
      [`Warm run / that of ${CELLS[0]} cells`]: median((own, smallest) => own.warmMs / smallest.warmMs),
      'Peak memory, MiB': figure(Math.max(...measured.map((turn) => turn[at].peakMiB))),
      'Above the bound, %': median(({ gap }) => 100 * gap),
    };
  });
}

function measure(size: number[], rounds: number): Measured {
  const set = ['cells', 'groups', 'users', 'antennas'].map((key, at) => `network.${key}=${size[at]}`);
  const command = [join(import.meta.dirname, 'macro-point.js'), ...set, `stop.rounds=${rounds}`];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
}
