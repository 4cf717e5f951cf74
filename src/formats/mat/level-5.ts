// Level 5 MAT files, read and written. Each variable is a matrix element that holds further elements.
import { constants, inflateSync, type ZlibOptions } from 'node:zlib';
import { range } from '../../math/lists.js';
import {
  Budget,
  bytesAt,
  bytesOf,
  checkAxisCount,
  checkDepth,
  damaged,
  decodeName,
  decodeNumbers,
  entryCount,
  type NumberType,
  showShape,
  type Variable,
  viewOf,
} from '../arrays.js';
import { EMPTY, LOGICAL, type MatValue, type MatVariable, OBJECT, SPARSE, TEXT } from './values.js';

const ELEMENT = { int8: 1, uint8: 2, uint16: 4, int32: 5, uint32: 6, double: 9, matrix: 14, compressed: 15, utf8: 16 };
const UTF_16_ELEMENT = 17;
const TEXT_TYPES = [ELEMENT.int8, ELEMENT.uint8, ELEMENT.utf8];
const TAG_BYTES = 8;
/** Enough compressed bytes to hold a block's code tables and the tag after them. */
const PEEK_BYTES = 512;

/** By element type. MATLAB stores a variable in the smallest type that holds its values, whatever its class. */
const STORAGE: Partial<Record<number, NumberType>> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};

const COMPLEX_FLAG = 0x0800;
const LOGICAL_FLAG = 0x0200;

const CELL_CLASS = 1;
const STRUCT_CLASS = 2;
const TEXT_CLASS = 4;
/** The first of the numeric classes. */
const DOUBLE_CLASS = 6;
const LAST_NUMERIC_CLASS = 15;
/** Strings, tables and other class instances. These alone have no shape element. */
const OPAQUE_CLASS = 17;
const OTHER_CLASSES: Partial<Record<number, MatValue>> = {
  3: OBJECT,
  [TEXT_CLASS]: TEXT,
  5: SPARSE,
  16: { type: 'other', kind: 'a function handle' },
  [OPAQUE_CLASS]: OBJECT,
  18: OBJECT,
};

interface Heading {
  flags: number;
  shape: number[];
  /** Empty for a field or a cell. */
  name: string;
}

/** Reads what follows the header in a file from `save -v6`, `save -v7` or SciPy. */
export function readLevel5(body: Uint8Array, littleEndian: boolean): MatVariable[] {
  const elements = new MatElements(body, littleEndian, new Budget());
  const variables: MatVariable[] = [];
  while (!elements.done) {
    elements.budget.claimVariables(1);
    elements.nextMatrix((matrix) => {
      if (matrix.done) return;
      const heading = readHeading(matrix);
      // The variable without a name is MATLAB's own record of the objects in the file.
      if (heading.name !== '') variables.push([heading.name, readValue(matrix, heading, 0)]);
    });
  }
  return variables;
}

function readHeading(matrix: MatElements): Heading {
  const [flags] = matrix.nextExactly(2, "a variable's flags");
  const hasShape = (flags & 0xff) !== OPAQUE_CLASS;
  const shape = hasShape ? Array.from(matrix.nextNumbers((count) => checkAxisCount('a variable', count))) : [];
  if (!shape.every((length) => Number.isInteger(length) && length >= 0)) {
    throw damaged(`a variable has the shape ${showShape(shape)}`);
  }
  return { flags, shape, name: decodeName(matrix.nextTextBytes()) };
}

/** `name` is that of the outermost variable. */
function readValue(matrix: MatElements, { flags, shape, name }: Heading, depth: number): MatValue {
  checkDepth(name, depth);
  const matlabClass = flags & 0xff;
  const other = flags & LOGICAL_FLAG ? LOGICAL : OTHER_CLASSES[matlabClass];
  if (other === TEXT) matrix.allowForShortText();
  if (other) return other;

  const readMembers = (count: number): MatValue[] => {
    matrix.budget.claimVariables(count);
    return range(count).map(() =>
      matrix.nextMatrix((member) =>
        member.done ? EMPTY : readValue(member, { ...readHeading(member), name }, depth + 1),
      ),
    );
  };
  let value: MatValue;
  if (matlabClass >= DOUBLE_CLASS && matlabClass <= LAST_NUMERIC_CLASS) {
    const isComplex = (flags & COMPLEX_FLAG) !== 0;
    matrix.budget.claimArray(name, shape, isComplex);
    const readPart = (): Float64Array => matrix.nextExactly(entryCount(shape), name);
    value = { type: 'numeric', shape, re: readPart(), im: isComplex ? readPart() : undefined };
  } else if (matlabClass === CELL_CLASS) {
    value = { type: 'cell', shape, cells: readMembers(entryCount(shape)) };
  } else if (matlabClass === STRUCT_CLASS) {
    const names = readFieldNames(matrix);
    if (names.length === 0 || shape.includes(0)) return EMPTY;
    const members = readMembers(entryCount(shape) * names.length);
    const valuesOf = (field: number): MatValue[] =>
      range(entryCount(shape)).map((element) => members[element * names.length + field]);
    value = { type: 'struct', shape, fields: names.map((fieldName, field) => [fieldName, valuesOf(field)]) };
  } else {
    throw damaged(`${name} has the unknown class ${matlabClass}`);
  }
  if (!matrix.done) throw damaged(`${name} holds more than it declares`);
  return value;
}

function readFieldNames(struct: MatElements): string[] {
  const [width] = struct.nextExactly(1, 'the width of field names');
  const table = struct.nextTextBytes();
  if (table.length === 0) return [];
  if (!(width >= 1) || table.length % width !== 0) throw damaged('the field names of a struct are unreadable');
  struct.budget.claimVariables(table.length / width);
  return range(table.length / width).map((field) => decodeName(table.subarray(field * width, (field + 1) * width)));
}

/** Steps through the data elements of a Level 5 MAT file: each is a type, a size in bytes and a body. */
class MatElements {
  private at = 0;
  /** By how many bytes `declaredBytes` is too large. */
  private excess = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly littleEndian: boolean,
    readonly budget: Budget,
    private readonly declaredBytes = bytes.length,
  ) {}

  get done(): boolean {
    return this.at >= this.declaredBytes - this.excess;
  }

  /** Hands `read` the elements that make up the next variable, field or cell. */
  nextMatrix<Value>(read: (matrix: MatElements) => Value): Value {
    const isCompressed = this.wordAt(this.at) === ELEMENT.compressed;
    return (isCompressed ? this.within(this.decompress(this.next().body)) : this).nextPlainMatrix(read);
  }

  private nextPlainMatrix<Value>(read: (matrix: MatElements) => Value): Value {
    const [type, declaredBytes] = [this.wordAt(this.at), this.wordAt(this.at + 4)];
    if (type !== ELEMENT.matrix) throw damaged(`an element of type ${type} stands where a variable belongs`);
    this.at += TAG_BYTES;
    const matrix = this.within(this.bytes.subarray(this.at, this.at + declaredBytes), declaredBytes);
    const value = read(matrix);
    const { length } = this.take(declaredBytes - matrix.excess);
    this.at += paddingAfter(length);
    this.excess += matrix.excess;
    return value;
  }

  /** Octave counts text of 3 or 4 bytes twice if it packs it into the tag, here and in every cell or struct around. */
  allowForShortText(): void {
    if (this.declaredBytes - this.at === TAG_BYTES + 4 && this.wordAt(this.at) >>> 16 > 0) this.excess = 4;
  }

  /** `checkCount` may throw, before the numbers take any memory. */
  nextNumbers(checkCount: (count: number) => void): Float64Array {
    const { type, body } = this.next();
    const storage = STORAGE[type];
    if (!storage) throw damaged(`an element of type ${type} stands where numbers belong`);
    if (body.length % bytesOf(storage) !== 0) throw damaged('an element ends in the middle of a number');
    checkCount(body.length / bytesOf(storage));
    return decodeNumbers(body, storage, this.littleEndian);
  }

  nextExactly(wanted: number, what: string): Float64Array {
    return this.nextNumbers((count) => {
      if (count !== wanted) throw damaged(`${what} should hold ${wanted} numbers and holds ${count}`);
    });
  }

  nextTextBytes(): Uint8Array {
    const { type, body } = this.next();
    if (!TEXT_TYPES.includes(type)) throw damaged(`an element of type ${type} stands where a name belongs`);
    return body;
  }

  private next(): { type: number; body: Uint8Array } {
    const tag = this.take(TAG_BYTES);
    const word = viewOf(tag).getUint32(0, this.littleEndian);

    // A body of up to 4 bytes may sit in the tag itself, with its size in the upper half of the type.
    const packedSize = word >>> 16;
    if (packedSize > 4) throw damaged('an element has an impossible tag');
    if (packedSize > 0) return { type: word & 0xffff, body: tag.subarray(4, 4 + packedSize) };

    const body = this.take(viewOf(tag).getUint32(4, this.littleEndian));
    if (word !== ELEMENT.compressed) this.at += paddingAfter(body.length);
    return { type: word, body };
  }

  private take(count: number): Uint8Array {
    this.at += count;
    return bytesAt(this.bytes, this.at - count, count, 'an element');
  }

  private wordAt(at: number): number {
    return viewOf(bytesAt(this.bytes, at, 4, 'an element')).getUint32(0, this.littleEndian);
  }

  private within(bytes: Uint8Array, declaredBytes?: number): MatElements {
    return new MatElements(bytes, this.littleEndian, this.budget, declaredBytes);
  }

  /** The tag inside gives the size, so too large a variable is refused without decompressing it. */
  private decompress(compressed: Uint8Array): Uint8Array {
    const start = inflate(compressed.subarray(0, PEEK_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
    const bodyBytes = viewOf(bytesAt(start, 0, TAG_BYTES, 'a compressed variable')).getUint32(4, this.littleEndian);
    const paddedBytes = TAG_BYTES + 8 * Math.ceil(bodyBytes / 8);
    this.budget.claimInflated(paddedBytes);
    return inflate(compressed, { maxOutputLength: paddedBytes });
  }
}

function paddingAfter(bytes: number): number {
  return (8 - (bytes % 8)) % 8;
}

/** zlib verifies the checksum, without which a flipped bit would become a wrong channel. */
function inflate(compressed: Uint8Array, options: ZlibOptions): Uint8Array {
  try {
    return inflateSync(compressed, options);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw damaged('a variable decompresses to more than it declares');
    throw damaged(`a variable does not decompress: ${message}`);
  }
}

/** A little-endian Level 5 MAT file without compression, as `save -v6` writes it. */
export function encodeMat(variables: Record<string, Variable>): Buffer {
  const header = Buffer.alloc(128);
  header.write('MATLAB 5.0 MAT-file, written by cobeam'.padEnd(116));
  header.write('\x00\x01IM', 124);
  return Buffer.concat([header, ...Object.entries(variables).map(([name, value]) => encodeVariable(name, value))]);
}

function encodeVariable(name: string, value: Variable): Buffer {
  if (typeof value === 'string') {
    // SciPy cannot read a character that takes two code units, nor any beyond ASCII unless it is marked as UTF-16.
    const text = value.replace(/[\u{10000}-\u{10ffff}]/gu, '\ufffd');
    const type = /^\p{ASCII}*$/u.test(text) ? ELEMENT.uint16 : UTF_16_ELEMENT;
    return encodeMatrix(name, TEXT_CLASS, [1, text.length], [encodeElement(type, Buffer.from(text, 'utf16le'))]);
  }
  if (Array.isArray(value))
    return encodeMatrix(
      name,
      CELL_CLASS,
      [value.length, 1],
      value.map((text) => encodeVariable('', text)),
    );
  const shape = value.shape.length === 1 ? [...value.shape, 1] : value.shape;
  const parts = value.im ? [value.re, value.im] : [value.re];
  const elements = parts.map((part) => encodeElement(ELEMENT.double, encodeDoubles(part)));
  return encodeMatrix(name, DOUBLE_CLASS | (value.im ? COMPLEX_FLAG : 0), shape, elements);
}

function encodeMatrix(name: string, flags: number, shape: readonly number[], data: Buffer[]): Buffer {
  const heading = [
    encodeElement(ELEMENT.uint32, encodeIntegers([flags, 0])),
    encodeElement(ELEMENT.int32, encodeIntegers(shape)),
    encodeElement(ELEMENT.int8, Buffer.from(name)),
  ];
  return encodeElement(ELEMENT.matrix, Buffer.concat([...heading, ...data]));
}

function encodeElement(type: number, body: Buffer): Buffer {
  return Buffer.concat([encodeIntegers([type, body.length]), body], 8 + 8 * Math.ceil(body.length / 8));
}

function encodeIntegers(values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32LE(value, 4 * index));
  return bytes;
}

/** Little-endian. */
function encodeDoubles(values: readonly number[] | Float64Array): Buffer {
  const bytes = Buffer.alloc(8 * values.length);
  values.forEach((value, index) => bytes.writeDoubleLE(value, 8 * index));
  return bytes;
}
