import { z } from 'zod';
import { MOST_DOPPLER_PERIODS, MOST_ROUNDS } from '../../errors/limits.js';
import type { Problem } from '../problems.js';
import { measure, TIME } from '../units.js';
import { choice, either, expecting, type Fading, fillIn, mapping, positiveTime, wholeNumber } from './fields.js';

const convergence = mapping({
  rounds: either(`a whole number from 0 to ${MOST_ROUNDS}, or none`, [
    wholeNumber(0, MOST_ROUNDS),
    choice('none'),
  ]).describe('The most rounds that a station takes: by default 50, and none under fading.'),
  tolerance: z
    .number({ error: expecting('a number of at least 0, such as 1e-3') })
    .min(0)
    .describe(
      "The mismatch of the duals, over a station's power, at which it has converged; 0 never stops early. " +
        'By default 1e-3, and 0 under fading.',
    ),
});

export const stopSchema = mapping({
  ...convergence.partial().shape,
  deadline: either('none, or a time such as 100 ms', [choice('none'), positiveTime])
    .default('none')
    .describe('The instant at which the run is stopped and judged; with a time axis, by default the last snapshot.'),
  patience: positiveTime.default('60 s').describe('This long with no station advancing is a stall.'),
  filledIn: mapping({ ...convergence.shape, deadline: positiveTime.describe('The last snapshot.') })
    .partial()
    .optional()
    .describe('Written by cobeam: the values that were not given but filled in.'),
});

type WrittenStop = z.output<typeof stopSchema>;
type Convergence = z.output<typeof convergence>;
export type StopSection = WrittenStop & Convergence;

/** On a fading channel there is nothing to converge to, so only the deadline ends the rounds. */
export function withStopDefaults(section: WrittenStop, dopplerHz: number): StopSection {
  const defaults: Convergence = dopplerHz > 0 ? { rounds: 'none', tolerance: 0 } : { rounds: 50, tolerance: 1e-3 };
  return fillIn(section, defaults);
}

/** `hasSnapshots`: the channel file will give a deadline. */
export function checkStop(
  { rounds, deadline, filledIn }: WrittenStop,
  { dopplerHz, key }: Fading,
  hasSnapshots: boolean,
): Problem[] {
  const problem = (message: string): Problem[] => [{ path: ['stop', 'deadline'], message }];
  if (deadline === 'none') {
    const cause =
      dopplerHz > 0 ? `${key} is above 0` : rounds === 'none' && filledIn?.rounds !== 'none' && 'stop.rounds is none';
    return cause && !hasSnapshots ? problem(`is required when ${cause}. Write a time such as 200 ms.`) : [];
  }
  const periods = (dopplerHz * measure(TIME, deadline)) / 1e9;
  if (periods <= MOST_DOPPLER_PERIODS) return [];
  return problem(
    `lasts ${Math.ceil(periods)} Doppler periods, and the limit is ${MOST_DOPPLER_PERIODS}. ` +
      'Write a shorter time, and sweep over more realizations.',
  );
}
