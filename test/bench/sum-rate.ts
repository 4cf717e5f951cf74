// The library's `solve` under `sum-rate`, beside WMMSE in NumPy (peers/wmmse.py) with OpenBLAS on one thread. Channels are
// Rayleigh and 6 dB weaker from other cells, and a station's limit is 10 dB above the noise. Each side is timed until it
// first holds 97 % of WMMSE's final rate, and until it ends. Only our times include checking and converting the input.
// Both are warm, they take turns network by network, and a ratio is taken within each network.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { Landscape } from '../../dist/beamforming/objectives/landscape.js';
import { solve } from '../../dist/index.js';
import { gaussian } from '../../dist/kernel/random.js';
import { range, sum } from '../../dist/math/lists.js';
import { ABSENT, figure, sizeLabel } from './table.js';
import { meanMs, processorMs, quantile } from './timing.js';

const SIZES = [
  [7, 28, 28, 8],
  [21, 84, 84, 16],
];
const SHARE = 0.97;
const FULL = { networks: 20, turns: 3, warmUpMs: 1500 };
const TINY = { networks: 1, turns: 1, warmUpMs: 0 };

type Input = ReturnType<typeof drawn>;
/** The final rate is in bit/s/Hz. */
type Timed = Record<'rate' | 'reachMs' | 'wholeMs', number>;

export function sumRate(tiny: boolean) {
  const { networks, turns, warmUpMs } = tiny ? TINY : FULL;
  const hasPeer = spawnSync('/usr/bin/python3', ['-c', 'import numpy']).status === 0;
  if (!hasPeer) console.log('WMMSE is left out. On Debian: apt-get install python3-numpy libopenblas-dev\n');
  return SIZES.flatMap((size) => {
    const spare = drawn(size, -1);
    meanMs(() => timeOurs(spare, 0), warmUpMs);
    const pairs = range(networks).map((draw) => {
      const input = drawn(size, draw);
      const theirs = hasPeer ? timePeer(input) : null;
      const timed = range(turns).map(() => timeOurs(input, theirs ? SHARE * theirs.rate : Infinity));
      const median = (key: keyof Timed) =>
        quantile(
          timed.map((turn) => turn[key]),
          0.5,
        );
      return { ours: { rate: median('rate'), reachMs: median('reachMs'), wholeMs: median('wholeMs') }, theirs };
    });
    const row = (
      name: string,
      worstOf: typeof Math.max,
      of: (ours: Timed, theirs: Timed) => number,
      isOurs = false,
    ) => {
      const values = hasPeer || isOurs ? pairs.map(({ ours, theirs }) => of(ours, theirs!)) : null;
      return {
        Network: sizeLabel(size),
        Measure: name,
        Median: values ? figure(quantile(values, 0.5)) : ABSENT,
        Worst: values ? figure(worstOf(...values)) : ABSENT,
      };
    };
    return [
      row('WMMSE to 97 %, ms', Math.max, (_, theirs) => theirs.reachMs),
      row('WMMSE to its end, ms', Math.max, (_, theirs) => theirs.wholeMs),
      row('cobeam to 97 %, ms', Math.max, (ours) => ours.reachMs),
      row('Whole solve, ms', Math.max, (ours) => ours.wholeMs, true),
      row('Times as fast to 97 %', Math.min, (ours, theirs) => theirs.reachMs / ours.reachMs),
      row('Times as fast to the end', Math.min, (ours, theirs) => theirs.wholeMs / ours.wholeMs),
      row('WMMSE to 97 % / whole solve', Math.min, (ours, theirs) => theirs.reachMs / ours.wholeMs),
      row("Final rate, % of WMMSE's", Math.min, (ours, theirs) => (100 * ours.rate) / theirs.rate),
    ];
  });
}

/** In the peer's units, in which noise and limits are 1. */
function drawn([cells, , users, antennas]: number[], draw: number) {
  const random = seedrandom(`sum rate ${cells} ${draw}`);
  const entry = (isOwn: boolean) => (Math.sqrt(10 / 2) * gaussian(random)) / (isOwn ? 1 : 2);
  const part = () =>
    range(cells).map((cell) => range(users).map((user) => range(antennas).map(() => entry(user % cells === cell))));
  const owners = { cellOfGroup: range(users).map((user) => user % cells), groupOfUser: range(users) };
  return { channel: { re: part(), im: part() }, ...owners, sinrTargetDb: 10, noiseW: 1, maxPowerW: 1 };
}

function timePeer({ channel }: Input): Timed {
  const { status, stdout, stderr } = spawnSync('/usr/bin/python3', [join(import.meta.dirname, 'peers/wmmse.py')], {
    input: JSON.stringify({ share: SHARE, networks: [channel] }),
    env: { ...process.env, OPENBLAS_NUM_THREADS: '1' },
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`WMMSE failed: ${stderr}`);
  return JSON.parse(stdout)[0];
}

/** Watches each point that the search values. A search that never holds `aim` takes for ever to reach it. */
function timeOurs(input: Input, aim: number): Timed {
  const { valueAt } = Landscape.prototype;
  const timed = { rate: NaN, reachMs: Infinity, wholeMs: NaN };
  const start = process.cpuUsage();
  Landscape.prototype.valueAt = function (point) {
    const value = valueAt.call(this, point);
    if (timed.reachMs === Infinity && this.exact >= aim * Math.LN2) {
      const { user, system } = process.cpuUsage(start);
      timed.reachMs = (user + system) / 1000;
    }
    return value;
  };
  timed.wholeMs = processorMs(() => {
    const output = solve({ ...input, objective: 'sum-rate' });
    if (output.status !== 'optimal') throw new Error(output.reason);
    timed.rate = sum(output.sinrDb.map((db) => Math.log2(1 + 10 ** (db! / 10))));
  });
  Landscape.prototype.valueAt = valueAt;
  return timed;
}
