// What the commands share: the log, the exit codes and common arguments.
import { Command, InvalidArgumentError } from 'commander';
import winston from 'winston';
import { LOG_PREFIX } from '../errors/wording.js';

/** Writes to standard error, which leaves standard output to the results. */
export const log = winston.createLogger({
  format: winston.format.printf(({ level, message }) => `${LOG_PREFIX[level] ?? ''}${message}`),
  transports: new winston.transports.Stream({ stream: process.stderr, eol: '\n' }),
});

export const warn = (message: string): void => void log.warn(message);

export const EXIT = { ran: 0, expectationFailed: 1, badInput: 2, ourFault: 3, interrupted: 130 } as const;

/** Ctrl-C stopped a command before it wrote anything. */
export class Interruption extends Error {}

/** One Ctrl-C can arrive twice: from the terminal, and from a parent that passes it on. */
const SAME_INTERRUPTION_MS = 1000;

/** Aborts at Ctrl-C or SIGTERM. A later one ends the process at once. */
export function interruptionSignal(): AbortSignal {
  const controller = new AbortController();
  function interrupt(): void {
    controller.abort();
    setTimeout(() => process.off('SIGINT', interrupt).off('SIGTERM', interrupt), SAME_INTERRUPTION_MS).unref();
  }
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return controller.signal;
}

export interface ScenarioFlags {
  set?: string[];
}

/** A command that takes a scenario, and so also `--set`. */
export function scenarioCommand(name: string, argument = '<scenario>'): Command {
  return new Command(name)
    .argument(argument, 'a YAML or JSON file')
    .option(
      '--set <key.path=value>',
      'override one key; the value is YAML; may be repeated',
      (setting: string, earlier: string[] = []) => [...earlier, setting],
    );
}

export function wholeNumberFrom(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      most < Infinity ? `Give a whole number from ${least} to ${most}.` : `Give a whole number, ${least} or more.`,
    );
  };
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
