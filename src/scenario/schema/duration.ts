import { z } from 'zod';
import type { Duration } from '../../kernel/duration.js';
import { measure, TIME } from '../units.js';
import { either, expecting, mapping, time } from './fields.js';

const bounds = z
  .tuple([time, time], { error: expecting('two times, such as [5 ms, 10 ms]') })
  .refine(([min, max]) => !(measure(TIME, min) > measure(TIME, max)), { error: expecting('the shorter time first') });

export const DURATION_FORMS = 'a time such as 5 ms, or { uniform: [5 ms, 10 ms] }';

export const duration = either(DURATION_FORMS, [
  time,
  mapping({ uniform: bounds.describe('The shortest and the longest time.') }),
]);

export function toDuration(value: z.output<typeof duration>): Duration {
  if (typeof value === 'string') return { kind: 'constant', ns: measure(TIME, value) };
  const [minNs, maxNs] = value.uniform.map((bound) => measure(TIME, bound));
  return { kind: 'uniform', minNs, maxNs };
}
