import { z } from 'zod';
import { choice, either, expecting, mapping, positiveTime, wholeNumber } from './fields.js';

export const stopSchema = mapping({
  rounds: wholeNumber(0).default(50).describe('The most rounds that a station takes.'),
  tolerance: z
    .number({ error: expecting('a number of at least 0, such as 1e-3') })
    .min(0)
    .default(1e-3)
    .describe("The mismatch of the duals, over a station's power, at which it is content; 0 never stops early."),
  deadline: either('none, or a time such as 100 ms', [choice('none'), positiveTime])
    .default('none')
    .describe('The instant at which the run is stopped and judged.'),
  patience: positiveTime.default('60 s').describe('This long with no station advancing is a stall.'),
});
