// The keys of a channel that is read from a file.
import { z } from 'zod';
import { MOST_SELECTED } from '../../errors/limits.js';
import { showCount } from '../../errors/wording.js';
import { AXES } from '../../formats/arrays.js';
import type { Problem } from '../problems.js';
import { doppler, estimate } from './channel-fields.js';
import { choice, either, flag, listOf, mapping, positiveTime, text, wholeNumber } from './fields.js';

const arrayName = text('the name of an array');
const axis = either(`one of ${AXES.join(', ')}, or an index from 0`, [choice(...AXES), wholeNumber(0)]);

const nested = listOf(axis, 'a list such as [cell, antenna]');
const axisOrNested = either(`one of ${AXES.join(', ')}, an index from 0, or a list of them`, [...axis.options, nested]);

const indices = listOf(wholeNumber(0), 'a list of indices from 0, such as [0, 2]')
  .max(MOST_SELECTED, { error: `is past the limit of ${showCount(MOST_SELECTED)} indices. Save only what you need.` })
  .optional()
  .describe('The indices to take along this axis, from 0, in their new order.');
type NamedAxis = Exclude<(typeof AXES)[number], '_'>;
const select = mapping(
  Object.fromEntries(AXES.filter((name) => name !== '_').map((name) => [name, indices])) as Record<
    NamedAxis,
    typeof indices
  >,
);

const path = text('the path of a channel file');

export const file = mapping({
  model: z.literal('file').describe('Channels read from a file.'),
  path: either('the path of a channel file, or { re: real.npy, im: imag.npy }', [
    path,
    mapping({ re: path.describe('The file of real parts.'), im: path.describe('The file of imaginary parts.') }),
  ]).describe('The channel file, or one for each part, relative to the scenario file.'),
  variable: either('the name of an array, or { re: Hr, im: Hi }', [
    arrayName,
    mapping({
      re: arrayName.describe('The array of real parts.'),
      im: arrayName.describe('The array of imaginary parts.'),
    }),
  ])
    .optional()
    .describe('The array to read, or two real ones; dots reach into structs and through cells of them.'),
  axes: listOf(axisOrNested, 'a list such as [cell, user, antenna]')
    .optional()
    .describe(
      "What each of the array's axes runs over; a whole number picks that index, and a list is one axis over several things, the first slowest.",
    ),
  select: select.optional().describe('Takes only some users, antennas or others along their axes.'),
  conjugate: flag.default(false).describe('Whether the file holds hᴴ, as in code that computes H*w.'),
  interval: positiveTime.optional().describe('The time from one snapshot to the next, along the axis time.'),
  doppler: doppler.describe('With a time axis, the largest Doppler shift; by default it is found from the snapshots.'),
  estimate,
  filledIn: mapping({ doppler: text('a frequency').optional().describe('The Doppler shift.') })
    .optional()
    .describe('Written by cobeam: the values that were not given but filled in.'),
});

export type ChannelFile = z.output<typeof file>;

export function pathsOf(path: ChannelFile['path']): string[] {
  return typeof path === 'string' ? [path] : [path.re, path.im];
}

/** The one or two files in a sentence. */
export function fileNamesOf(path: ChannelFile['path'], shorten = (whole: string): string => whole): string {
  return pathsOf(path)
    .map((each) => shorten(each))
    .join(' and ');
}

export function checkTimeAxis({ axes, interval }: ChannelFile, dopplerHz: number): Problem[] {
  const problem = (key: string, message: string): Problem[] => [{ path: ['channel', key], message }];
  if (axes?.flat().includes('time'))
    return interval
      ? []
      : problem('interval', 'is required with a time axis. Write the time between snapshots, such as 2 ms.');
  if (interval)
    return problem('interval', 'needs an axis of snapshots. Name it time in channel.axes, or leave this key out.');
  if (dopplerHz === 0) return [];
  return problem(
    'doppler',
    'channels from a file without a time axis do not fade. Write 0 Hz, or name one in channel.axes.',
  );
}
