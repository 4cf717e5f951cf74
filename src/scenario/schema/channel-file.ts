// The keys of a channel that is read from a file.
import { z } from 'zod';
import { AXES } from '../../formats/arrays.js';
import { doppler, estimate } from './channel-fields.js';
import { choice, either, flag, listOf, mapping, text, wholeNumber } from './fields.js';

const arrayName = text('the name of an array');
const axis = either(`one of ${AXES.join(', ')}, or an index from 0`, [choice(...AXES), wholeNumber(0)]);

export const file = mapping({
  model: z.literal('file').describe('Channels read from a file.'),
  path: text('the path of a channel file').describe('The channel file, relative to the scenario file.'),
  variable: either('the name of an array, or { re: Hr, im: Hi }', [
    arrayName,
    mapping({
      re: arrayName.describe('The array of real parts.'),
      im: arrayName.describe('The array of imaginary parts.'),
    }),
  ])
    .optional()
    .describe('The array to read, or two real ones; dots reach into structs and through cells of them.'),
  axes: listOf(axis, 'a list such as [cell, user, antenna]')
    .optional()
    .describe("What each of the array's axes runs over; a whole number picks that index."),
  conjugate: flag.default(false).describe('Whether the file holds hᴴ, as in code that computes H*w.'),
  doppler: doppler.describe('Only 0 Hz: channels from a file do not fade.'),
  estimate,
});

export type ChannelFile = z.output<typeof file>;
