#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../simulation/version.js';
import { examples } from './arguments.js';
import { exitCodeOf } from './exit.js';
import { log } from './log.js';

const COMMANDS: Record<string, () => Promise<Command>> = {
  init: async () => (await import('./commands/init.js')).initCommand(),
  run: async () => (await import('./commands/run.js')).runCommand(),
  sweep: async () => (await import('./commands/sweep.js')).sweepCommand(),
  worker: async () => (await import('./commands/worker.js')).workerCommand(),
  report: async () => (await import('./commands/report.js')).reportCommand(),
  stress: async () => (await import('./commands/stress.js')).stressCommand(),
  check: async () => (await import('./commands/check.js')).checkCommand(),
};

/** Loading takes longer than a run, so all commands are loaded only to be listed, or to correct a misspelt one. */
function commandsNeededBy(args: string[]): string[] {
  const first = args.find((arg) => !['-v', '--verbose', '-q', '--quiet'].includes(arg)) ?? '';
  if (first === '-V' || first === '--version') return [];
  return Object.hasOwn(COMMANDS, first) ? [first] : Object.keys(COMMANDS);
}

const program = new Command('cobeam')
  .description('Simulates coordinated multicast beamforming over a slow, lossy backhaul.')
  .version(VERSION)
  .option('-v, --verbose', 'log more detail to standard error')
  .option('-q, --quiet', 'log only warnings and errors')
  .addHelpText(
    'after',
    examples('cobeam init', 'cobeam run scenario.yaml', 'cobeam sweep scenario.yaml', 'cobeam sweep --help'),
  )
  .configureHelp({ showGlobalOptions: true })
  .exitOverride()
  .hook('preAction', () => {
    const { verbose, quiet } = program.opts();
    log.level = verbose ? 'debug' : quiet ? 'warn' : 'info';
  });

for (const name of commandsNeededBy(process.argv.slice(2)))
  program.addCommand((await COMMANDS[name]()).copyInheritedSettings(program));

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = exitCodeOf(error);
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
