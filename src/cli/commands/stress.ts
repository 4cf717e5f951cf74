import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../errors/input-error.js';
import { loadScenario, prepare } from '../../scenario/files/load.js';
import { OutputFolder } from '../../study/output-folder.js';
import { defaultFolderOf } from '../../study/output.js';
import { accountOf, failingYaml } from '../../study/stress/account.js';
import { KINDS } from '../../study/stress/faults.js';
import { DEFAULT_RUNS, search, type StressOptions } from '../../study/stress/search.js';
import { examples, EXIT, log, scenarioCommand, type ScenarioFlags, warn, wholeNumberFrom } from '../command.js';
import { ProgressDisplay } from '../progress.js';

const FINDING = 'failing.yaml';

interface StressFlags extends ScenarioFlags, Omit<StressOptions, 'onProgress'> {
  out?: string;
}

export function stressCommand(): Command {
  return scenarioCommand('stress')
    .description("search faults for a schedule that breaks the scenario's expect")
    .option('--runs <n>', `how many random fault schedules to try (default: ${DEFAULT_RUNS})`, wholeNumberFrom(1))
    .option('--realizations <n>', 'over how many channels to spread them (default: 1)', wholeNumberFrom(1))
    .option('--skip <kinds>', `faults not to draw, with commas: ${KINDS.join(', ')}`, (text) => text.split(/\s*,\s*/))
    .option('--exhaustive <k>', 'instead, try every way of dropping up to k packets', wholeNumberFrom(1))
    .option('--workers <n>', 'how many threads (default: one for each core)', wholeNumberFrom(1))
    .option('--out <dir>', 'where to write failing.yaml (default: results/<name>-stress)')
    .addHelpText(
      'after',
      examples(
        'cobeam stress scenario.yaml',
        'cobeam stress scenario.yaml --runs 1000 --realizations 20 --set protocol.coordination=guarded',
        'cobeam stress scenario.yaml --exhaustive 2 --set stop.rounds=4',
      ),
    )
    .action(stressScenario);
}

async function stressScenario(path: string, { set, out, ...options }: StressFlags): Promise<void> {
  const scenario = loadScenario(path, { set });
  for (const line of prepare(scenario).settings.warnings) log.warn(line);
  const folder = out ?? `${defaultFolderOf(scenario.name)}-stress`;
  const file = join(folder, FINDING);
  if (existsSync(file) && realpathSync(file) === realpathSync(path))
    throw new InputError(`${file} is the scenario, and the search would replace it. Choose another folder with --out.`);
  const open = (): OutputFolder => new OutputFolder(folder, [FINDING], warn);
  // An earlier search's finding must not pass for this one's.
  if (out !== undefined || existsSync(folder)) open().removeStale(FINDING);

  let display = new ProgressDisplay();
  const onProgress: StressOptions['onProgress'] = (progress) => {
    if (progress.done === 0) display = new ProgressDisplay();
    display.update(progress);
  };
  const onShrinking = (): void => {
    display.stop();
    log.info('Found a failure; shrinking it.');
  };
  const found = await search(scenario, { ...options, onProgress }, onShrinking).finally(() => display.stop());
  process.stdout.write(`${accountOf(scenario, found, options.exhaustive)}\n`);
  if (!found.failure) return;
  open().write(FINDING, failingYaml(scenario.name, found, found.failure));
  log.info(`Wrote ${file}; cobeam run replays it.`);
  process.exitCode = EXIT.expectationFailed;
}
