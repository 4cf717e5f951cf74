import { once } from 'node:events';
import { Command } from 'commander';
import { MOST_THREADS } from '../../errors/limits.js';
import { counted } from '../../report/format.js';
import { threadsThatFit } from '../../study/sweep/machine.js';
import { examples, EXIT, interruptionSignal, log, warn, wholeNumberFrom } from '../command.js';

interface WorkerFlags {
  queue: string;
  workers?: number;
  allowCode?: boolean;
}

export function workerCommand(): Command {
  return new Command('worker')
    .description("take sweeps' runs from Redis, until stopped")
    .requiredOption('--queue <url>', 'the Redis that the sweeps use: redis://[user:password@]host[:port][/database]')
    .option('--workers <n>', 'how many threads (default: one per core)', wholeNumberFrom(1, MOST_THREADS))
    .option('--allow-code', 'also take jobs that bring modules; whoever can write to the Redis can then run code here')
    .addHelpText('after', examples('cobeam worker --queue redis://head-node:6379 --workers 8'))
    .action(work);
}

async function work({ queue, allowCode = false, workers }: WorkerFlags): Promise<void> {
  const interrupted = once(interruptionSignal(), 'abort');
  const threads = threadsThatFit(workers, warn);
  const { startQueueWorker } = await import('../../study/queue/worker.js');
  const worker = await startQueueWorker(queue, {
    threads,
    allowCode,
    onJob: ({ scenario, realizations }) =>
      log.debug(`${scenario.name}: ${counted(realizations.length, 'run')} from realization ${realizations[0]}`),
    onProblem: warn,
  });
  log.info(`Taking runs from ${worker.address} on ${counted(threads, 'thread')}. Ctrl-C stops.`);
  await interrupted;
  await worker.stop();
  // If Redis is down, BullMQ is still trying to reach it.
  process.exit(EXIT.interrupted);
}
