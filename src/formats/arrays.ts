// What the formats of arrays share: the array and its axes, the limits on one file, and numbers as bytes.
import { InputError } from '../errors/input-error.js';
import {
  MOST_ARRAY_AXES,
  MOST_FILE_BYTES,
  MOST_FILE_DEPTH,
  MOST_FILE_NUMBERS,
  MOST_FILE_VARIABLES,
} from '../errors/limits.js';
import { showCount } from '../errors/wording.js';

/** An n-dimensional array, laid out as its file had it. */
export interface NamedArray {
  /** Dotted inside a struct or object; empty when the array is the whole file. */
  readonly name: string;
  readonly shape: readonly number[];
  readonly order: 'rowMajor' | 'columnMajor';
  readonly re: Float64Array;
  /** Absent from a real array. */
  readonly im?: Float64Array;
  /** From one cell or one element of a struct array, or a plain list in JSON. It is taken only by name. */
  readonly needsName?: boolean;
  /** The arrays that hold this one as a slice. */
  readonly joinedIn?: readonly string[];
  /** Says in the file's own terms where the first entry is missing. Such entries are NaN. */
  readonly firstGap?: InputError;
}

/** What a format's reader finds in a file. */
export interface Contents {
  readonly arrays: NamedArray[];
  /** What cannot be a channel, so that a message can say why. `kind` completes "H is …". */
  readonly skipped: { name: string; kind: string }[];
}

/** What the writers take: an array in column-major order. */
export interface Numbers {
  shape: readonly number[];
  re: readonly number[] | Float64Array;
  im?: readonly number[] | Float64Array;
  /** NumPy indexes only by integers. */
  areIndices?: boolean;
}

/** What a file that cobeam writes may hold under a name: numbers, a text or a list of texts. */
export type Variable = Numbers | string | string[];

export function entryCount(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

/** How far apart neighbours along an axis are stored. */
export function strideAt({ shape, order }: NamedArray, position: number): number {
  if (position < 0) return 0;
  return entryCount(order === 'rowMajor' ? shape.slice(position + 1) : shape.slice(0, position));
}

export function showShape(shape: readonly number[]): string {
  return shape.length === 0 ? 'a scalar' : shape.join('×');
}

export function showName({ name }: { name: string }): string {
  return name === '' ? 'the array' : name;
}

/** What an axis of a channel file can run over; `_` is an axis of length 1, and `part` is real, then imaginary. */
export const AXES = ['cell', 'user', 'antenna', 'realization', '_', 'userBlock', 'part', 'time'] as const;

/** A number picks that index along the axis. */
export type Axis = (typeof AXES)[number] | number;

export const DEFAULT_AXES: readonly Axis[] = ['cell', 'user', 'antenna'];

/** A list among the axes is one axis over several things, of which the first changes slowest. */
export type NestedAxes = readonly (Axis | readonly Axis[])[];

export function showAxes(axes: NestedAxes): string {
  return `[${axes.map((axis) => (typeof axis === 'object' ? showAxes(axis) : axis)).join(', ')}]`;
}

/** Holds one file to the limits. A reader claims what the file declares before it allocates anything. */
export class Budget {
  private inflatedBytes = 0;
  private numbers = 0;
  private variables = 0;

  claimInflated(bytes: number): void {
    this.inflatedBytes += bytes;
    if (this.inflatedBytes > MOST_FILE_BYTES) {
      throw pastLimit(`the file decompresses to more than the limit of ${MOST_FILE_BYTES / 1e9} GB`);
    }
  }

  claimArray(name: string, shape: readonly number[], isComplex: boolean): void {
    checkAxisCount(name, shape.length);
    this.numbers += entryCount(shape) * (isComplex ? 2 : 1);
    if (this.numbers <= MOST_FILE_NUMBERS) return;
    throw pastLimit(
      `${showName({ name })} is ${showShape(shape)}, which takes the file past the limit of ` +
        `${showCount(MOST_FILE_NUMBERS)} numbers`,
    );
  }

  claimVariables(count: number): void {
    this.checkRoomForVariables(count);
    this.variables += count;
  }

  checkRoomForVariables(count: number): void {
    if (this.variables + count <= MOST_FILE_VARIABLES) return;
    throw pastLimit(
      `the file holds more than the limit of ${showCount(MOST_FILE_VARIABLES)} variables, fields and cells`,
    );
  }
}

export function checkAxisCount(name: string, count: number): void {
  if (count > MOST_ARRAY_AXES) {
    throw pastLimit(`${showName({ name })} has ${count} axes, more than the limit of ${MOST_ARRAY_AXES}`);
  }
}

export function checkDepth(name: string, depth: number): void {
  if (depth > MOST_FILE_DEPTH) {
    throw pastLimit(`${name} nests structs and cells deeper than the limit of ${MOST_FILE_DEPTH}`);
  }
}

function pastLimit(problem: string): InputError {
  return new InputError(`${problem}. Save the channel alone, as one array with only the realizations you need.`);
}

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

const GETTERS = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
} satisfies Record<string, Getter>;

/** Signed, unsigned or floating point, and the size in bytes, as NumPy spells it. */
export type NumberType = keyof typeof GETTERS;

export function isNumberType(type: string): type is NumberType {
  return Object.hasOwn(GETTERS, type);
}

export function bytesOf(type: NumberType): number {
  return Number(type[1]);
}

/** One number from the start of every `strideBytes`. */
export function decodeNumbers(
  bytes: Uint8Array,
  type: NumberType,
  littleEndian: boolean,
  strideBytes = bytesOf(type),
): Float64Array {
  const [view, get] = [viewOf(bytes), GETTERS[type]];
  const numbers = new Float64Array(Math.ceil(bytes.length / strideBytes));
  for (let index = 0; index < numbers.length; index++) numbers[index] = get(view, index * strideBytes, littleEndian);
  return numbers;
}

const UTF_8 = new TextDecoder();
const MOST_NAME_BYTES = 4096;

export function decodeName(zeroPadded: Uint8Array): string {
  if (zeroPadded.length > MOST_NAME_BYTES) throw damaged(`a name is ${zeroPadded.length} bytes long`);
  return UTF_8.decode(zeroPadded).split('\0')[0];
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Unlike `subarray`, never gives fewer bytes than were asked for. */
export function bytesAt(bytes: Uint8Array, start: number, count: number, what: string): Uint8Array {
  const left = Math.max(0, bytes.length - start);
  if (count > left) throw damaged(`${what} needs ${count} bytes and ${left} are left`);
  return bytes.subarray(start, start + count);
}

export function damaged(symptom: string): InputError {
  return new InputError(`the file is cut short or corrupt (${symptom}). Copy or save it again.`);
}
