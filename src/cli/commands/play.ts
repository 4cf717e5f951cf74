import type { Command } from 'commander';
import { writePlayground } from '../../playground/write-page.js';
import { examples, log, scenarioCommand, type ScenarioFlags, warn } from '../command.js';

export function playCommand(): Command {
  return scenarioCommand('play', '[scenario]')
    .description('write a web page in which a scenario runs, and can be changed and watched')
    .option('--out <file>', 'where to write', 'playground.html')
    .addHelpText('after', examples('cobeam play', 'cobeam play scenario.yaml --set backhaul.loss=10% --out lossy.html'))
    .action((path: string | undefined, { out, set = [] }: ScenarioFlags & { out: string }) => {
      const held = writePlayground(path, { out, set, warn });
      log.info(`Wrote ${out}${held.length > 0 ? `, which holds ${held.join(', ')}` : ''}. Open it in a browser.`);
    });
}
