// Times this build beside that of an earlier commit. Each has a process of its own, so that neither disturbs the
// other's compiled code, and they take short turns, so that a machine whose speed drifts slows both alike.
// The ratio is the median over the pairs of turns. `--against` names the commit, and `--cases` chooses among those
// of baseline-cases.js.
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CASES } from './baseline-cases.js';
import { ABSENT, figure } from './table.js';
import { quantile } from './timing.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TIMER = fileURLToPath(new URL('baseline-timer.js', import.meta.url));

const FULL = { realizations: 16, warmUpMs: 10_000, turns: 21, turnMs: 200 };
const TINY = { realizations: 2, warmUpMs: 0, turns: 1, turnMs: 0 };

interface Turn {
  ms: number;
  peakMiB: number;
  answers: { powerW: number; worstMarginDb?: number | null }[];
}

export async function againstBaseline(commit: string, ids: string[], folder: string, tiny: boolean) {
  const roots = [build(commit, join(folder, 'baseline')), ROOT];
  const rows = [];
  for (const [index, { id, name, effort, needs }] of CASES.entries()) {
    if (!ids.includes(id)) continue;
    if (needs && !existsSync(join(roots[0], needs))) {
      console.log(`The case ${id} is left out, since ${commit} has no ${needs}.\n`);
      continue;
    }
    const { realizations, warmUpMs, turns, turnMs } = tiny ? TINY : { ...FULL, ...effort };
    // Both builds take the same realizations however fast they are. A lone one changes with the turn, and is
    // none of those that the recovery's rules were tuned on.
    const chosen = (turn: number) => (realizations === 1 ? [1000 + turn] : [...Array(realizations).keys()]);
    const timers = roots.map((root) => startTimer(root, index, tiny));
    try {
      if (warmUpMs > 0) for (const timer of timers) await timer.take(chosen(0), warmUpMs);
      const sides: Turn[][] = [[], []];
      for (let turn = 0; turn < turns; turn++) {
        for (const side of turn % 2 ? [1, 0] : [0, 1]) sides[side].push(await timers[side].take(chosen(turn), turnMs));
      }
      const timesMs = sides.map((side) => side.map(({ ms }) => ms));
      const answers = sides.map((side) => side.flatMap((turn) => turn.answers));
      const powersW = answers.map((side) => side.map(({ powerW }) => powerW));
      const ratios = timesMs[1].map((ms, turn) => ms / timesMs[0][turn]);
      rows.push({
        Case: name,
        [`${commit}, ms`]: figure(quantile(timesMs[0], 0.5)),
        'Now, ms': figure(quantile(timesMs[1], 0.5)),
        'Same powers': powersW[0].join() === powersW[1].join() ? 'yes' : 'no',
        'Mean power, W': powersW.map((side) => mean(side).toPrecision(4)).join(' → '),
        'Worst margin, dB': answers[0][0].worstMarginDb === undefined ? ABSENT : answers.map(worstMargin).join(' → '),
        'Peak, MiB': sides.map((side) => Math.round(side.at(-1)!.peakMiB)).join(' → '),
        'Times as long': figure(quantile(ratios, 0.5)),
        Quartiles: `${figure(quantile(ratios, 0.25))} to ${figure(quantile(ratios, 0.75))}`,
      });
    } finally {
      for (const timer of timers) timer.stop();
    }
  }
  if (rows.length === 0) throw new Error(`--cases: none runs on ${commit}. Name a later commit with --against.`);
  return rows;
}

/** A user without a beam has no margin. */
function worstMargin(answers: Turn['answers']): string {
  const worstDb = Math.min(...answers.map(({ worstMarginDb }) => worstMarginDb ?? -Infinity));
  return worstDb > -Infinity ? worstDb.toFixed(2).replace('-0.00', '0.00') : 'no beam';
}

function mean(values: number[]): number {
  return values.reduce((total, value) => total + value) / values.length;
}

/** By the commit's own build script, on the dependencies that it locked: their speed is part of its own. */
function build(commit: string, root: string): string {
  const archive = `${root}.tar`;
  try {
    execFileSync('git', ['archive', '--output', archive, '--end-of-options', commit], { cwd: ROOT, stdio: 'pipe' });
  } catch {
    throw new Error(`--against: git has no commit ${commit} here. Name another, or run git fetch --unshallow.`);
  }
  mkdirSync(root);
  execFileSync('tar', ['-xf', archive, '-C', root]);
  const npm = (...args: string[]) => execFileSync('npm', args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (lockedIn(root) === lockedIn(ROOT))
    symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'), 'junction');
  else npm('ci', '--ignore-scripts', '--include=dev', '--prefer-offline', '--no-audit', '--no-fund');
  npm('run', '--silent', 'build');
  return root;
}

/** Without cobeam's own entry, whose version changes no dependency. */
function lockedIn(root: string): string {
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
  return JSON.stringify({ ...packages, '': undefined });
}

function startTimer(root: string, index: number, tiny: boolean) {
  const child = fork(TIMER, [root, String(index), tiny ? 'tiny' : 'full'], { execArgv: [] });
  const exited = once(child, 'exit').then(() => []);
  return {
    async take(realizations: number[], leastMs: number): Promise<Turn> {
      child.send({ realizations, leastMs });
      const [reply] = await Promise.race([once(child, 'message'), exited]);
      if (!reply) throw new Error(`${CASES[index].name} failed on the build in ${root}.`);
      return reply;
    },
    stop: () => child.kill(),
  };
}
