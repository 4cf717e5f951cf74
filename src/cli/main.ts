#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../simulation/version.js';
import { checkCommand } from './commands/check.js';
import { reportCommand } from './commands/report.js';
import { runCommand } from './commands/run.js';
import { stressCommand } from './commands/stress.js';
import { sweepCommand } from './commands/sweep.js';
import { workerCommand } from './commands/worker.js';
import { exitCodeOf } from './exit.js';
import { log } from './log.js';

const program = new Command('cobeam')
  .description('Simulates coordinated multicast beamforming over a slow, lossy backhaul.')
  .version(VERSION)
  .option('-v, --verbose', 'log more detail to standard error')
  .option('-q, --quiet', 'log only warnings and errors')
  .configureHelp({ showGlobalOptions: true })
  .exitOverride()
  .hook('preAction', () => {
    const { verbose, quiet } = program.opts();
    log.level = verbose ? 'debug' : quiet ? 'warn' : 'info';
  });

for (const command of [runCommand(), sweepCommand(), workerCommand(), reportCommand(), stressCommand(), checkCommand()])
  program.addCommand(command.copyInheritedSettings(program));

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = exitCodeOf(error);
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
