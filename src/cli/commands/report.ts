import { Command } from 'commander';
import { examples } from '../arguments.js';
import { log } from '../log.js';
import { announce } from '../sweep-result.js';

export function reportCommand(): Command {
  return new Command('report')
    .description("rebuild a sweep's tables from its stored runs; merge shards")
    .argument('<dir...>', 'folders that sweep wrote')
    .option('--out <dir>', 'where to merge and write (default: the first folder)')
    .addHelpText('after', examples('cobeam report results/study-sweep', 'cobeam report shard-* --out merged'))
    .action(report);
}

async function report(folders: string[], { out = folders[0] }: { out?: string }): Promise<void> {
  const [{ mergeSweeps }, { publish }] = await Promise.all([
    import('../../study/sweep/merge.js'),
    import('../../study/sweep/publish.js'),
  ]);
  announce(publish(await mergeSweeps(folders, out, (message) => log.warn(message))));
}
