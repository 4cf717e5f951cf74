import { z } from 'zod';
import { AXES } from '../axes.js';
import { choice, decibels, expecting, flag, listOf, mapping, text } from './fields.js';

const rayleigh = mapping(
  {
    // Being optional too lets the union pick this model when none is named.
    model: z.literal('rayleigh').optional().default('rayleigh').describe('Independent CN(0,1) entries.'),
    crossGain: decibels.default('0 dB').describe("The gain on links to other cells' users."),
  },
  'To read channels from a file, write model: file.',
);

const file = mapping({
  model: z.literal('file').describe('Channels read from a file.'),
  path: text('the path of a channel file').describe('The channel file, relative to the scenario file.'),
  variable: text('the name of an array').optional().describe('The array to read; dots reach into structs.'),
  axes: listOf(choice(...AXES), 'a list such as [cell, user, antenna]')
    .optional()
    .describe("What each of the array's axes runs over."),
  conjugate: flag.default(false).describe('Whether the file holds hᴴ, as in code that computes H*w.'),
});

const MODELS = ['rayleigh', 'file'];

export const channelSchema = z.discriminatedUnion('model', [rayleigh, file], {
  error: (issue) =>
    issue.code === 'invalid_union'
      ? expecting(`one of ${MODELS.join(', ')}`, MODELS)({ input: (issue.input as { model: unknown }).model })
      : expecting('a mapping such as { model: rayleigh }')(issue),
});

export type ChannelFile = z.output<typeof file>;
