// Whether an array's shape fits the network under some `axes`; and if not, which would.
import { InputError } from '../../errors/input-error.js';
import {
  type Axis,
  entryCount,
  type NamedArray,
  type NestedAxes,
  showAxes,
  showName,
  showShape,
} from '../../formats/arrays.js';
import { range } from '../../math/lists.js';
import type { Network } from '../../radio/network.js';

const MOST_LISTED = 12;
/** Many axes of one length can be named in very many ways. */
const MOST_NAMINGS = 100;

/** An axis that is not named has length 1, and so has one beyond the shape: MATLAB drops those when it saves. */
export function axisLength(shape: readonly number[], axes: readonly Axis[], axis: Axis): number {
  return shape[axes.indexOf(axis)] ?? 1;
}

export function fits(array: NamedArray, axes: readonly Axis[], network: Network): boolean {
  const { shape } = array;
  const length = (axis: Axis): number => axisLength(shape, axes, axis);
  return (
    shape.every((size, position) => size === 1 || (axes[position] ?? '_') !== '_') &&
    length('cell') === network.cells &&
    length('userBlock') * length('user') === network.cellOfUser.length &&
    length('antenna') === network.antennas &&
    length('realization') > 0 &&
    axisFault(array, axes) === undefined
  );
}

/** What is wrong with a `part` or an index, whatever the network. */
export function axisFault(array: NamedArray, axes: readonly Axis[]): string | undefined {
  for (const [position, axis] of axes.entries()) {
    const length = array.shape[position] ?? 1;
    if (typeof axis === 'number' && axis >= length)
      return `There is no index ${axis} along an axis of length ${length}; indices count from 0.`;
    if (axis === 'part' && length !== 2) return `The axis of part has length ${length}, and needs 2.`;
    if (axis === 'part' && array.im) return 'It is complex already, so no axis is part.';
  }
  return undefined;
}

/** The ways to find the network's axes in a shape, with index 0 along every other axis that is longer than 1. */
export function namings(shape: readonly number[], network: Network, most = MOST_NAMINGS): Axis[][] {
  const { cells, antennas } = network;
  const users = network.cellOfUser.length;
  const count = entryCount(shape);
  // A workspace may hold thousands of arrays.
  if (count === 0 || count % (cells * users * antennas) !== 0) return [];

  const found: Axis[][] = [];
  const place = (axes: Axis[], wanted: [Axis, number][]): void => {
    if (found.length >= most) return;
    if (wanted.length === 0) return void found.push(axes);
    const [[axis, length], ...rest] = wanted;
    if (length === 1) return place(axes, rest);
    for (const position of range(shape.length))
      if (axes[position] === 0 && shape[position] === length) place(axes.with(position, axis), rest);
  };
  const unnamed = shape.map((length): Axis => (length === 1 ? '_' : 0));
  const placeInBlocks = (blocks: number): void =>
    place(unnamed, [
      ['cell', cells],
      ['userBlock', blocks],
      ['user', users / blocks],
      ['antenna', antennas],
    ]);
  placeInBlocks(1);
  // Users are split over two axes only if nothing simpler fits.
  if (found.length === 0) new Set([cells, network.cellOfGroup.length]).forEach(placeInBlocks);
  return found;
}

/** The namings in which a spare axis holds the real and imaginary parts. */
export function namingsWithPart(array: NamedArray, network: Network): Axis[][] {
  const withPart = namings(array.shape, network).flatMap((axes) =>
    axes.flatMap((axis, position) => (axis === 0 && array.shape[position] === 2 ? [axes.with(position, 'part')] : [])),
  );
  return withPart.length > 0 && !array.im ? withPart : [];
}

/** `advice` ends the message. */
export function misfit(array: NamedArray, axes: readonly Axis[], network: Network, advice = ''): InputError {
  const sentences = [
    `${showName(array)} is ${showShape(array.shape)}, which as channel.axes ${showAxes(axes)} ` +
      `does not fit ${showNetwork(network)}.`,
    axisFault(array, axes),
    cureFor(array, network),
    advice,
  ];
  return new InputError(sentences.filter(Boolean).join(' '));
}

function cureFor(array: NamedArray, network: Network): string {
  const withPart = namingsWithPart(array, network);
  const suggestions = (withPart.length > 0 ? withPart : namings(array.shape, network)).map((axes) =>
    axes.includes(0) ? axes.with(axes.indexOf(0), 'realization') : axes,
  );
  if (suggestions.length === 0) return cureForNoOrder(array, network);
  const [first] = suggestions;
  let cure =
    suggestions.length === 1
      ? `Set channel.axes: ${showAxes(first)}.`
      : 'Several orders fit, and the file does not say which is meant. ' +
        `Set channel.axes to one of ${list(suggestions.map(showAxes))}.`;
  if (first.includes(0))
    cure += ' A whole number picks that index along its axis, and may swap places with realization.';
  if (withPart.length === 0) return cure;
  const other = first.includes('realization') ? 'an index' : 'realization';
  return (
    `It is real, so its spare axis of length 2 may hold the real and imaginary parts, or two real realizations. ` +
    `${cure} Only if the channel has no imaginary part, write ${other} in place of part.`
  );
}

function cureForNoOrder(array: NamedArray, network: Network): string {
  const nested = nestedNamings(array, network).map(showAxes);
  return (
    'No order of axes fits: make network agree with the file, or choose another channel.variable. ' +
    (nested.length > 0
      ? `If one axis runs over two things, the first slowest, set channel.axes to one of ${list(nested)}.`
      : 'If it holds more users, antennas or cells than you need, list those with channel.select.')
  );
}

/** The namings in which one axis runs over the antennas or the users of every cell, or the antennas of both parts. */
function nestedNamings({ shape, im }: NamedArray, network: Network): NestedAxes[] {
  const lengths = { cell: network.cells, user: network.cellOfUser.length, antenna: network.antennas, part: 2 };
  const pairs = [
    ['cell', 'antenna'],
    ['cell', 'user'],
    ...(im ? [] : [['part', 'antenna']]),
  ] as (keyof typeof lengths)[][];
  return pairs.flatMap(([slow, fast]) =>
    shape.flatMap((length, at) => {
      if (length !== lengths[slow] * lengths[fast]) return [];
      return namings(shape.toSpliced(at, 1, lengths[slow], lengths[fast]), network)
        .filter((axes) => axes[at] === (slow === 'part' ? 0 : slow) && axes[at + 1] === fast)
        .flatMap((axes: NestedAxes) => [axes.toSpliced(at, 2, [slow, fast]), axes.toSpliced(at, 2, [fast, slow])]);
    }),
  );
}

export function showNetwork({ cells, cellOfUser, antennas }: Network): string {
  return `the network's ${showShape([cells, cellOfUser.length, antennas])} (cells × users × antennas)`;
}

export function list(entries: readonly string[], most = MOST_LISTED): string {
  const more = entries.length > most ? ` and ${entries.length - most} more` : '';
  return entries.slice(0, most).join(', ') + more;
}
