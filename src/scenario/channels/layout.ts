// Splits axes that run over several things and takes what is selected, so that a plain array is left.
import { InputError } from '../../errors/input-error.js';
import { MOST_ARRAY_AXES } from '../../errors/limits.js';
import {
  type Axis,
  entryCount,
  type NamedArray,
  type NestedAxes,
  showAxes,
  showName,
  showShape,
  strideAt,
} from '../../formats/arrays.js';
import type { Network } from '../../radio/network.js';
import { axisFault, fits, misfit, showNetwork } from './fit-axes.js';

export interface Layout {
  axes: NestedAxes;
  /** The indices to take along named axes, in their new order. */
  select?: Partial<Record<Axis, readonly number[]>>;
}

function isPlain({ axes, select = {} }: Layout): boolean {
  return !axes.some(Array.isArray) && Object.keys(select).length === 0;
}

/** The lengths that the network gives to axes, once they are selected from. */
function lengthsIn(network: Network, { axes }: Layout): Partial<Record<Axis, number>> {
  const user = axes.flat().includes('userBlock') ? undefined : network.cellOfUser.length;
  return { cell: network.cells, user, antenna: network.antennas, part: 2, _: 1 };
}

/** Undefined if only the file can tell. */
function lengthInFile(axis: Axis, layout: Layout, network: Network): number | undefined {
  return layout.select?.[axis] && axis !== 'part' ? undefined : lengthsIn(network, layout)[axis];
}

/** Refuses what no array could fit. */
export function checkLayout(layout: Layout, network: Network): void {
  const axes = layout.axes.flat();
  const written = `channel.axes ${showAxes(layout.axes)}`;
  if (axes.length > MOST_ARRAY_AXES)
    throw new InputError(`channel.axes has ${axes.length} axes, past the limit of ${MOST_ARRAY_AXES}. Write fewer.`);
  const repeated = axes.find((axis, at) => axis !== '_' && typeof axis === 'string' && axes.indexOf(axis) !== at);
  if (repeated) throw new InputError(`${written} names ${repeated} twice. Only _ and numbers may be repeated.`);

  for (const [axis, indices = []] of Object.entries(layout.select ?? {}) as [Axis, number[]?][]) {
    if (indices.length === 0) continue;
    const key = `channel.select.${axis}`;
    if (!axes.includes(axis))
      throw new InputError(`${key}: ${written} has no ${axis}. Name that axis there, or leave the key out.`);
    const seen = new Set<number>();
    const twice = indices.find((index) => seen.size === seen.add(index).size);
    if (twice !== undefined) throw new InputError(`${key} lists ${twice} twice. Write each index once.`);
    const wanted = lengthsIn(network, layout)[axis] ?? indices.length;
    if (indices.length !== wanted) {
      const cure = axis === 'part' ? 'leave the key out' : `make network.${axis}s agree`;
      throw new InputError(`${key} lists ${indices.length}, and ${wanted} are needed. List ${wanted}, or ${cure}.`);
    }
  }
  for (const entry of layout.axes) {
    const open = [entry].flat().filter((axis) => lengthInFile(axis, layout, network) === undefined);
    if (open.length < 2) continue;
    const orSelect = open.some((axis) => layout.select?.[axis]) ? ', or leave one out of channel.select' : '';
    throw new InputError(
      `${written}: ${open[0]} and ${open[1]} share an axis, and network gives the length of neither in the file. ` +
        `Save them along separate axes${orSelect}.`,
    );
  }
}

/** The length in the file of each axis of `axes.flat()`; or in words, why the array has no such axes. */
function splitShape({ shape }: NamedArray, layout: Layout, network: Network): number[] | string {
  const split: number[] = [];
  for (const [position, entry] of layout.axes.entries()) {
    const whole = shape[position] ?? 1;
    const known = typeof entry === 'object' ? entry.map((axis) => lengthInFile(axis, layout, network)) : [undefined];
    const product = entryCount(known.map((length) => length ?? 1));
    const isOpen = known.includes(undefined);
    if (isOpen ? whole % product !== 0 : whole !== product) {
      const needed = isOpen ? `a multiple of ${product}` : `${known.join('·')} = ${product}`;
      return (
        `The axis of ${showAxes([entry].flat())} has length ${whole}, and needs ${needed}. ` +
        'Correct channel.axes, make network agree with the file, or take only some with channel.select.'
      );
    }
    split.push(...known.map((length) => length ?? whole / product));
  }
  for (const [position, axis] of layout.axes.flat().entries()) {
    const beyond = layout.select?.[axis]?.find((index) => index >= split[position]);
    if (beyond === undefined) continue;
    return (
      `channel.select.${axis} lists ${beyond}, along an axis of length ${split[position]}. ` +
      `Write indices below ${split[position]}; they count from 0.`
    );
  }
  return [...split, ...shape.slice(layout.axes.length)];
}

function selectedShape(split: readonly number[], { axes, select }: Layout): number[] {
  const flat = axes.flat();
  return split.map((length, position) => select?.[flat[position]]?.length ?? length);
}

export function fitsLayout(array: NamedArray, layout: Layout, network: Network): boolean {
  const split = splitShape(array, layout, network);
  if (typeof split === 'string') return false;
  return fits({ ...array, shape: selectedShape(split, layout) }, layout.axes.flat(), network);
}

/** `advice` ends the message. */
export function layoutMisfit(array: NamedArray, layout: Layout, network: Network, advice = ''): InputError {
  if (isPlain(layout)) return misfit(array, layout.axes.flat(), network, advice);
  const split = splitShape(array, layout, network);
  const axes = layout.axes.flat();
  const sentences = [
    `${showName(array)} is ${showShape(array.shape)}, which as channel.axes ${showAxes(layout.axes)} ` +
      `does not fit ${showNetwork(network)}.`,
    typeof split === 'string'
      ? split
      : (axisFault({ ...array, shape: split }, axes) ??
          `That leaves ${showShape(selectedShape(split, layout))} as ${showAxes(axes)}.`) +
        ' Correct channel.axes or channel.select, or make network agree with the file.',
    advice,
  ];
  return new InputError(sentences.filter(Boolean).join(' '));
}

/** An array that fits the layout, as one over `axes.flat()` with only what is selected. */
export function laidOut(array: NamedArray, layout: Layout, network: Network): NamedArray {
  if (isPlain(layout)) return array;
  const split = splitShape(array, layout, network) as number[];
  let next = 0;
  const steps = layout.axes.flatMap((entry, position) => {
    const axes = [entry].flat();
    const lengths = split.slice(next, (next += axes.length));
    return axes.map((axis, at) => {
      const stride = strideAt(array, position) * entryCount(lengths.slice(at + 1));
      return { indices: layout.select?.[axis], length: lengths[at], stride };
    });
  });
  const shape = steps.map(({ indices, length }) => indices?.length ?? length);
  const gather = (from: Float64Array): Float64Array => {
    const to = new Float64Array(entryCount(shape));
    let filled = 0;
    const walk = (depth: number, start: number): void => {
      const { indices, stride } = steps[depth];
      for (let at = 0; at < shape[depth]; at++) {
        const offset = start + (indices?.[at] ?? at) * stride;
        if (depth + 1 < shape.length) walk(depth + 1, offset);
        else to[filled++] = from[offset];
      }
    };
    walk(0, 0);
    return to;
  };
  return { ...array, shape, order: 'rowMajor', re: gather(array.re), im: array.im && gather(array.im) };
}
