// `npm run bench`: prints the tables behind "Speed" in docs/measurements.md. Each part's file gives its method.
// Times are processor times. Unless a part says otherwise, channels are independent Rayleigh and targets are 10 dB.
// A missing peer is left out. On Debian: apt-get install gcc libc6-dev libopenblas-dev libsdp-dev libdsdp-dev python3-simpy3 python3-numpy
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, machine, tmpdir, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { Argument, Option, program } from 'commander';
import { CASES } from './baseline-cases.js';
import { againstBaseline } from './baseline.js';
import { coldSolves } from './cold-solves.js';
import { measureEngine } from './engine.js';
import { growth } from './growth.js';
import { macro } from './macro.js';
import { buildPeer } from './peers.js';
import { playground } from './playground.js';
import { pythonCalls } from './python-calls.js';
import { pythonRun } from './python-run.js';
import { sumRate } from './sum-rate.js';
import { figure, markdownTable } from './table.js';
import { wholeRuns } from './whole-runs.js';

interface Setting {
  /** Where the peers' timers and the earlier commit are built. */
  folder: string;
  tiny: boolean;
  against: string;
  cases: string[];
}

const PARTS = {
  solves: {
    title: 'Cold solves',
    rows: ({ folder, tiny }: Setting) => coldSolves(buildPeer('CSDP', folder), buildPeer('DSDP', folder), tiny),
  },
  runs: { title: 'Whole runs', rows: ({ folder, tiny }: Setting) => wholeRuns(buildPeer('CSDP', folder), tiny) },
  engine: { title: 'The event engine', rows: engineRows },
  growth: { title: 'Growth', rows: ({ tiny }: Setting) => growth(tiny) },
  macro: { title: 'The macro network', rows: ({ tiny }: Setting) => macro(tiny) },
  'sum-rate': { title: 'Sum rate, beside WMMSE', rows: ({ tiny }: Setting) => sumRate(tiny) },
  'python-calls': { title: 'A protocol in Python', rows: ({ tiny }: Setting) => pythonCalls(tiny) },
  'python-run': { title: 'A run from Python', rows: ({ tiny }: Setting) => pythonRun(tiny) },
  playground: { title: 'The playground', rows: ({ folder, tiny }: Setting) => playground(folder, tiny) },
  baseline: {
    title: 'Against an earlier commit',
    rows: ({ against, cases, folder, tiny }: Setting) => againstBaseline(against, cases, folder, tiny),
  },
};

const CASE_IDS = CASES.map(({ id }) => id);

function engineRows() {
  const measured = measureEngine();
  if (measured.some(({ simpyPerSecond }) => simpyPerSecond === null))
    console.log('SimPy is left out. On Debian: apt-get install python3-simpy3\n');
  return measured.map(({ inFlight, oursPerSecond, simpyPerSecond }) => {
    const ratio = simpyPerSecond && oursPerSecond / simpyPerSecond;
    return {
      'In flight': inFlight.toLocaleString('en-US'),
      'cobeam, messages/s': figure(oursPerSecond),
      'SimPy, messages/s': figure(simpyPerSecond),
      'Times as fast': figure(ratio),
    };
  });
}

function hardware(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${memory}, ${type()} ${machine()}, Node ${process.versions.node}`;
}

program
  .name('npm run bench --')
  .addArgument(new Argument('[parts...]', 'what to measure; all by default').choices(Object.keys(PARTS)))
  .option('--tiny', 'one problem or run a row and no warm-up: checks the optima, but the times mean nothing', false)
  .option('--against <commit>', 'the commit that the baseline part builds', '62eafe8')
  .addOption(
    new Option('--cases <ids...>', 'the cases that the baseline part times').choices(CASE_IDS).default(CASE_IDS, 'all'),
  )
  .action(async (parts: (keyof typeof PARTS)[], { tiny, against, cases }) => {
    const folder = mkdtempSync(join(tmpdir(), 'cobeam-bench-'));
    try {
      console.log(`Hardware: ${hardware()}.`);
      for (const { title, rows } of parts.length > 0 ? parts.map((name) => PARTS[name]) : Object.values(PARTS)) {
        console.log(`\n## ${title}\n`);
        console.log(markdownTable(await rows({ folder, tiny, against, cases })));
      }
    } finally {
      rmSync(folder, { recursive: true });
    }
  })
  .parseAsync()
  .catch((error) => program.error(`error: ${error.message}`));
