import type { Command } from 'commander';
import { stringify } from 'yaml';
import { loadScenario, prepare } from '../../scenario/files/load.js';
import { planOf } from '../../study/sweep/plan.js';
import { examples, log, scenarioCommand, type ScenarioFlags } from '../command.js';

export function checkCommand(): Command {
  return scenarioCommand('check')
    .description('validate a scenario and show it with every default filled in')
    .addHelpText('after', examples('cobeam check scenario.yaml --set backhaul.loss=10%'))
    .action((path: string, { set }: ScenarioFlags) => {
      const scenario = loadScenario(path, { set });
      const { readings, warnings } = scenario.sweep ? planOf(scenario) : prepare(scenario).settings;
      process.stdout.write(stringify(scenario, { aliasDuplicateObjects: false }));
      for (const line of readings) log.info(line);
      for (const line of warnings) log.warn(line);
      log.info(`${path} is valid.`);
    });
}
