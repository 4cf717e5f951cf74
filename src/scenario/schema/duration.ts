import { z } from 'zod';
import type { Duration } from '../../kernel/duration.js';
import { measure, TIME } from '../units.js';
import { either, expecting, mapping, positiveTime, text, time } from './fields.js';

const ns = (written: string): number => measure(TIME, written);

const uniform = z
  .tuple([time, time], { error: expecting('two times, such as [5 ms, 10 ms]') })
  .refine(([min, max]) => !(ns(min) > ns(max)), { error: expecting('the shorter time first') });

const normal = mapping({ mean: time.describe('The mean.'), sd: time.describe('The standard deviation.') });

const exponential = mapping({
  min: time.default('0 ms').describe('The shortest time.'),
  mean: time.describe('The mean of the whole, min included.'),
}).refine(({ min, mean }) => !(ns(min) > ns(mean)), { error: expecting('a mean of at least min, which it includes') });

const pareto = mapping({
  min: positiveTime.describe('The shortest time.'),
  shape: z
    .number({ error: expecting('a number above 0') })
    .positive()
    .describe('The smaller, the heavier the tail.'),
});

export const DURATION_FORMS =
  'a time such as 5 ms, { uniform: [5 ms, 10 ms] }, { normal: { mean, sd } }, { exponential: { min, mean } }, ' +
  '{ pareto: { min, shape } } or { trace: ping.txt }';

export const duration = either(DURATION_FORMS, [
  time,
  mapping({ uniform: uniform.describe('The shortest and the longest time.') }),
  mapping({ normal: normal.describe('A normal distribution.') }),
  mapping({ exponential: exponential.describe('A fixed time plus an exponential one.') }),
  mapping({ pareto: pareto.describe('A heavy-tailed distribution.') }),
  mapping({ trace: text('the path of a trace').describe('The output of ping, or a column of one-way times.') }),
]);

/** Gives the one-way delays of a trace file, with null for a lost packet. */
export type LoadTrace = (path: string) => readonly (number | null)[];

export function toDuration(value: z.output<typeof duration>, loadTrace: LoadTrace): Duration {
  if (typeof value === 'string') return { kind: 'constant', ns: ns(value) };
  if ('uniform' in value) return { kind: 'uniform', minNs: ns(value.uniform[0]), maxNs: ns(value.uniform[1]) };
  if ('normal' in value) return { kind: 'normal', meanNs: ns(value.normal.mean), sdNs: ns(value.normal.sd) };
  if ('pareto' in value) return { kind: 'pareto', minNs: ns(value.pareto.min), shape: value.pareto.shape };
  if ('trace' in value) return { kind: 'trace', delaysNs: loadTrace(value.trace) };
  return { kind: 'exponential', minNs: ns(value.exponential.min), meanNs: ns(value.exponential.mean) };
}
