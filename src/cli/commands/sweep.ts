import { type Command, InvalidArgumentError, Option } from 'commander';
import { loadScenario } from '../../scenario/files/load.js';
import { parseOverride } from '../../scenario/written/overrides.js';
import { respellOverride } from '../../scenario/written/spelling.js';
import type { Shard } from '../../study/sweep/shard.js';
import { announceSweep } from '../announce-sweep.js';
import { examples, scenarioCommand, type ScenarioFlags, wholeNumberFrom } from '../arguments.js';
import { EXIT } from '../exit.js';
import { log } from '../log.js';

interface SweepFlags extends ScenarioFlags {
  out?: string;
  workers?: number;
  shard?: Shard;
  queue?: string;
}

export function sweepCommand(): Command {
  return scenarioCommand('sweep')
    .description('run every point of a sweep on every realization; run again, it resumes')
    .option('--out <dir>', 'where to write (default: results/<name>-sweep)')
    .option('--workers <n>', 'how many threads (default: one for each core)', wholeNumberFrom(1))
    .option('--shard <i/n>', 'run only part i of n, counting from 0', parseShard)
    .addOption(new Option('--queue <url>', 'leave the runs to cobeam workers on this Redis').conflicts('workers'))
    .addHelpText(
      'after',
      examples(
        'cobeam sweep scenario.yaml --set sweep.realizations=200',
        "cobeam sweep scenario.yaml --set 'sweep.vary={ backhaul.latency: [2 ms, 10 ms] }'",
        'cobeam sweep scenario.yaml --shard 0/4',
      ),
    )
    .action(sweepScenario);
}

function parseShard(text: string): Shard {
  const match = /^(\d{1,9})\/(\d{1,9})$/.exec(text);
  if (!match) throw new InvalidArgumentError('Give the index and the number of shards, such as 0/4.');
  return { index: Number(match[1]), count: Number(match[2]) };
}

async function sweepScenario(path: string, { set = [], ...flags }: SweepFlags): Promise<void> {
  const scenario = loadScenario(path, { set });
  for (const { key, origin } of set.map(parseOverride).map(respellOverride))
    if (Object.hasOwn(scenario.sweep?.vary ?? {}, key))
      log.warn(`${origin}: the sweep varies this key, and its values win. To change them, set sweep.vary.${key}.`);

  const [{ runSweep }, { ProgressDisplay }] = await Promise.all([
    import('../../study/sweep/sweep.js'),
    import('../progress.js'),
  ]);
  const display = new ProgressDisplay();
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  // Once only, so that a second Ctrl-C ends the process at once.
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    const result = await runSweep(scenario, {
      ...flags,
      signal: interruption.signal,
      onProgress: (progress) => display.update(progress),
      onNote: (message) => log.warn(message),
    }).finally(() => display.stop());
    await announceSweep(result);
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    log.warn('Interrupted. The finished runs are stored; the same command does the rest.');
    process.exitCode = EXIT.interrupted;
  }
}
