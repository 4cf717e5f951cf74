import type { z } from 'zod';
import type { BackhaulSettings, LinkSettings } from '../../backhaul/settings.js';
import { range } from '../../math/lists.js';
import { measure, TIME } from '../units.js';
import { duration, toDuration } from './duration.js';
import { choice, either, mapping, positiveTime, probability, toProbability, wholeNumber } from './fields.js';

export const backhaulSchema = mapping({
  latency: duration.default('5 ms').describe('How long a message takes, one way.'),
  loss: probability.default(0).describe('The probability that a message is lost.'),
  retransmitAfter: either('auto, or a time such as 20 ms', [choice('auto'), positiveTime])
    .default('auto')
    .describe("How long a sender waits for an acknowledgement; auto is TCP's estimator."),
  scalarBits: wholeNumber(1).default(64).describe('The size of a number in a message; values are not rounded.'),
  headerBytes: wholeNumber(0).default(40).describe('The size of a message without its payload.'),
});

export function toBackhaul(section: z.output<typeof backhaulSchema>, cells: number): BackhaulSettings {
  const link: LinkSettings = {
    latency: toDuration(section.latency),
    loss: { kind: 'independent', probability: toProbability(section.loss) },
    retransmitAfterNs: section.retransmitAfter === 'auto' ? 'auto' : measure(TIME, section.retransmitAfter),
  };
  return {
    links: range(cells).map(() => range(cells).map(() => link)),
    scalarBits: section.scalarBits,
    headerBytes: section.headerBytes,
  };
}
