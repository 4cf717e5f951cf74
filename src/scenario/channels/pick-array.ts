// Which of the arrays in a file is the channel; and if that is not plain, what to change.
import { InputError } from '../../errors/input-error.js';
import { type Contents, DEFAULT_AXES, type NamedArray, showAxes, showName, showShape } from '../../formats/arrays.js';
import type { Network } from '../../radio/network.js';
import type { ChannelFile } from '../schema/channel-file.js';
import { list, namings, namingsWithPart, showNetwork } from './fit-axes.js';
import { fitsLayout, type Layout, layoutMisfit } from './layout.js';

const MOST_CANDIDATES_LISTED = 50;

/** The array that holds the channel, and a second one if that holds its imaginary part. */
export type Picked = readonly [array: NamedArray, imaginary?: NamedArray];

/** What it picks fits the network under the layout. */
export function pickArray(
  contents: Contents,
  variable: ChannelFile['variable'],
  layout: Layout,
  network: Network,
): Picked {
  if (typeof variable === 'object') {
    const [re, im] = namedPair(contents, variable);
    const whole = { ...re, name: `${re.name} + i·${im.name}`, im: im.re };
    if (!fitsLayout(whole, layout, network)) throw layoutMisfit(whole, layout, network);
    return [re, im];
  }
  const array = variable === undefined ? onlyCandidate(contents, layout, network) : namedArray(contents, variable);
  if (fitsLayout(array, layout, network)) return [array];
  const twin = contents.arrays.find((other) => other !== array && !other.joinedIn && couldPair(array, other));
  throw layoutMisfit(array, layout, network, twin && pairAdvice(array, twin));
}

function namedArray(contents: Contents, written: string): NamedArray {
  // HDF5's tools print a path with a slash in front.
  const variable = contents.arrays.some(({ name }) => name === written) ? written : written.replace(/^\/(?=.)/, '');
  const named = contents.arrays.filter(({ name }) => name === variable);
  if (named.length === 1) return named[0];
  if (named.length > 1) {
    throw new InputError(`channel.variable: ${named.length} arrays are called ${variable}. Save the file with one.`);
  }
  const skipped =
    contents.skipped.find(({ name }) => variable === name) ??
    contents.skipped.find(({ name }) => variable.startsWith(`${name}.`));
  const problem = skipped ? `${skipped.name} is ${skipped.kind}` : `there is no array called ${variable}`;
  const cure = contents.arrays.some(({ name }) => name === '') ? 'Leave the key out' : 'Name a numeric array';
  throw new InputError(`channel.variable: ${problem}. ${cure}. ${inventory(contents)}`);
}

function namedPair(contents: Contents, names: { re: string; im: string }): [NamedArray, NamedArray] {
  const [re, im] = [namedArray(contents, names.re), namedArray(contents, names.im)];
  if (re === im) throw new InputError(`channel.variable: re and im are both ${re.name}. Name two arrays.`);
  const complex = [re, im].find((array) => array.im);
  if (complex) throw new InputError(`channel.variable: ${complex.name} is complex. Name it alone, or two real arrays.`);
  if (!couldPair(re, im))
    throw new InputError(`channel.variable: ${showArray(re)} and ${showArray(im)} differ. Name two of one shape.`);
  return [re, im];
}

/** Falls back on an array that does not fit, if it is plainly the one meant, so that the message can be about it. */
function onlyCandidate(contents: Contents, layout: Layout, network: Network): NamedArray {
  const candidates = candidatesIn(contents, layout, network);
  if (candidates.length > 1) {
    const pair = likeliestPair(candidates.slice(0, MOST_CANDIDATES_LISTED));
    throw new InputError(
      `several arrays could be the channel: ${list(candidates.map(showArray), MOST_CANDIDATES_LISTED)}. ` +
        (pair ? `${pairAdvice(...pair)} Otherwise name` : 'Name') +
        ' one with channel.variable.',
    );
  }
  // Whoever writes `part` has said that a real array is meant, and a whole file has no name to give.
  const isTaken = ({ needsName, name }: NamedArray): boolean =>
    !needsName || layout.axes.flat().includes('part') || name === '';
  if (candidates.length === 1 && isTaken(candidates[0])) return candidates[0];

  const arrays = contents.arrays.filter(isTaken);
  if (arrays.length === 0 || candidates.length === 1) {
    const cure = contents.arrays.length > 0 ? ', or name one with channel.variable' : '';
    throw new InputError(
      `there is no array to use. Save the channel as one numeric array${cure}. ${inventory(contents)}`,
    );
  }
  if (arrays.length === 1) return arrays[0];
  throw new InputError(
    `no array fits ${showNetwork(network)}. ${inventory(contents)} ` +
      `Make network agree with the channel's shape, and name it with channel.variable.`,
  );
}

/** The arrays that could be the channel. To fit the default axes is no evidence: beamformers or gains may do so too. */
function candidatesIn({ arrays }: Contents, layout: Layout, network: Network): NamedArray[] {
  const possible = arrays.filter(
    (array) => fitsLayout(array, layout, network) || namings(array.shape, network, 1).length > 0,
  );
  const names = new Set(possible.map(({ name }) => name));
  const candidates = possible.filter(({ joinedIn }) => !joinedIn?.some((name) => names.has(name)));

  const fitting = candidates.filter((array) => fitsLayout(array, layout, network));
  if (fitting.length === 0 || showAxes(layout.axes) === showAxes(DEFAULT_AXES)) return candidates;
  // Other axes describe the array that is meant, but a real one must not win over one that may be complex.
  if (layout.axes.flat().includes('part') || fitting.some(({ im }) => im)) return fitting;
  return candidates.filter((array) => fitting.includes(array) || array.im || namingsWithPart(array, network).length);
}

function couldPair(a: NamedArray, b: NamedArray): boolean {
  return showShape(a.shape) === showShape(b.shape) && !a.im && !b.im;
}

/** Of two real arrays of one shape, if possible two that are named as parts. */
function likeliestPair(arrays: readonly NamedArray[]): [NamedArray, NamedArray] | undefined {
  const pairs = arrays.flatMap((a, at) => arrays.slice(at + 1).map((b): [NamedArray, NamedArray] => [a, b]));
  const possible = pairs.filter((pair) => couldPair(...pair));
  return possible.find(([a, b]) => isImaginaryOf(a, b) || isImaginaryOf(b, a)) ?? possible.at(0);
}

/** As `Hi` is of `Hr`, or `imag_h` of `real_h`. */
function isImaginaryOf(imaginary: NamedArray, real: NamedArray): boolean {
  const [name, wanted] = [real.name.toLowerCase(), imaginary.name.toLowerCase()];
  return Object.entries({ real: 'imag', re: 'im', r: 'i' }).some(([from, to]) =>
    [name.indexOf(from), name.lastIndexOf(from)].some(
      (at) => at >= 0 && name.slice(0, at) + to + name.slice(at + from.length) === wanted,
    ),
  );
}

function pairAdvice(a: NamedArray, b: NamedArray): string {
  const [re, im] = (isImaginaryOf(a, b) ? [b, a] : [a, b]).map(({ name }) => name);
  const written = [re, im].map((name) => (/^[\w.]+$/.test(name) ? name : JSON.stringify(name)));
  return (
    `If ${re} is the real part and ${im} the imaginary part, ` +
    `set channel.variable: { re: ${written[0]}, im: ${written[1]} }.`
  );
}

function inventory({ arrays, skipped }: Contents): string {
  const entries = [
    ...arrays.filter(({ needsName }) => !needsName).map(showArray),
    ...skipped.map(({ name, kind }) => `${name} (${kind})`.trim()),
    ...arrays.filter(({ needsName }) => needsName).map(showArray),
  ];
  return `The file holds: ${list(entries) || 'nothing'}.`;
}

function showArray(array: NamedArray): string {
  return `${showName(array)} (${showShape(array.shape)})`;
}
