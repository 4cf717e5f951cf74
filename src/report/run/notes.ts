// What a user is told after a run, besides its figures.
import { powerWarningOf, runawayWarningOf, strayOptionWarning } from '../../scenario/warnings.js';
import { unmetExpectations } from '../../scenario/schema/expect.js';
import type { Result } from '../../simulation/result.js';
import { counted } from '../format.js';

const IMPLAUSIBLE_POWER_W = 1e6;

export interface Note {
  /** An error is an expectation that was missed. */
  level: 'info' | 'warn' | 'error';
  message: string;
}

export function notesOf(result: Result): Note[] {
  const { scenario, numericalFailures, lowerBoundW, peakPowerW } = result;
  const warnings = [
    numericalFailures > 0 && `${counted(numericalFailures, 'solve')} ended in a numerical failure.`,
    scenario.channel.model === 'file' &&
      (lowerBoundW ?? 0) > IMPLAUSIBLE_POWER_W &&
      'The powers are enormous. If the channel includes path loss, set network.noise, such as -95 dBm.',
    result.ranAway ? runawayWarningOf(scenario) : powerWarningOf(scenario, peakPowerW),
    strayOptionWarning([scenario.protocol]),
  ];
  return [
    ...warnings.flatMap((message): Note[] => (message ? [{ level: 'warn', message }] : [])),
    ...onExpectations(result),
  ];
}

function onExpectations(result: Result): Note[] {
  const { expect } = result.scenario;
  const unmet = unmetExpectations(expect, result);
  if (unmet.length > 0 || Object.keys(expect).length === 0)
    return unmet.map(({ key, wanted, found }) => ({
      level: 'error',
      message: `expect.${key}: wanted ${wanted}, found ${found}.`,
    }));
  if (result.outcome !== 'stalled') return [{ level: 'info', message: 'Every expectation is met.' }];
  if (expect.outcome === 'stalled')
    return [{ level: 'info', message: 'The run stalled, as expect.outcome asks, and missed no other expectation.' }];
  const message = 'The run stalled, which nothing in expect rules out. To fail on a stall, add expect.outcome.';
  return [{ level: 'warn', message }];
}
