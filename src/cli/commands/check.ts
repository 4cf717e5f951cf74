import type { Command } from 'commander';
import { stringify } from 'yaml';
import { loadScenario, prepare } from '../../scenario/files/load.js';
import { strayOptionWarning } from '../../scenario/warnings.js';
import { planOf } from '../../study/sweep/plan.js';
import { examples, log, scenarioCommand, type ScenarioFlags } from '../command.js';

export function checkCommand(): Command {
  return scenarioCommand('check')
    .description('validate a scenario and show it with every default filled in')
    .addHelpText('after', examples('cobeam check scenario.yaml --set backhaul.loss=10%'))
    .action((path: string, { set }: ScenarioFlags) => {
      const scenario = loadScenario(path, { set });
      const plan = scenario.sweep && planOf(scenario);
      const { readings, warnings } = plan ?? prepare(scenario).settings;
      const stray = strayOptionWarning((plan?.points ?? [{ scenario }]).map((point) => point.scenario.protocol));
      process.stdout.write(stringify(scenario, { aliasDuplicateObjects: false }));
      for (const line of readings) log.info(line);
      for (const line of stray ? [...warnings, stray] : warnings) log.warn(line);
      log.info(`${path} is valid.`);
    });
}
