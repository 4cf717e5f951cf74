import { z } from 'zod';
import { backhaulSchema } from './schema/backhaul.js';
import { channelSchema } from './schema/channel.js';
import { expectSchema } from './schema/expect.js';
import { expecting, mapping, text, wholeNumber } from './schema/fields.js';
import { networkSchema } from './schema/network.js';
import { protocolSchema } from './schema/protocol.js';
import { scriptSchema } from './schema/script.js';
import { stopSchema, type StopSection } from './schema/stop.js';
import { sweepSchema } from './schema/sweep.js';
import { FREQUENCY, measure } from './units.js';

export const scenarioSchema = mapping({
  name: text('a name that can serve as a folder name')
    .regex(/^(?!\.\.?$)[^/\\]+$/)
    .default('scenario')
    .describe("Names the results' folder; by default the file's name."),
  description: z
    .string({ error: expecting('text') })
    .default('')
    .describe('What the scenario is for.'),
  seed: wholeNumber(0).default(1).describe('Fixes every random draw.'),
  network: networkSchema.describe('Who serves whom, and what each user needs.'),
  channel: channelSchema.prefault({}).describe('The radio channel from every station to every user.'),
  backhaul: backhaulSchema.prefault({}).describe('The links between the stations.'),
  protocol: protocolSchema.prefault({}).describe('What the stations do.'),
  stop: stopSchema.prefault({}).describe('When the run ends.'),
  script: scriptSchema.default([]).describe('Faults and changes at set times.'),
  expect: expectSchema.default({}).describe('What the Result must hold, by the dotted names of its scalars.'),
  sweep: sweepSchema.optional().describe('What `cobeam sweep` varies, and how many realizations it runs.'),
});

/** A resolved scenario: frozen plain JSON, with every default filled in, units kept as text and paths absolute. */
export type Scenario = Readonly<Omit<z.output<typeof scenarioSchema>, 'stop'> & { stop: StopSection }>;

/** A scenario as one may write it: only `network` is required. */
export type ScenarioInput = z.input<typeof scenarioSchema>;

export function isFading({ channel }: Scenario): boolean {
  return measure(FREQUENCY, channel.doppler) > 0;
}
