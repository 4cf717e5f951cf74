import { InputError } from '../../input-error.js';
import { type Contents, entryCount, memberName, type NamedArray, showShape } from './contents.js';
import { damaged, MatElements } from './mat-elements.js';

const HEADER_BYTES = 128;
const VERSION_OFFSET = 124;
const LEVEL_5_VERSION = 0x0100;
const HDF5_VERSION = 0x0200;
const MAX_DEPTH = 32;

const COMPLEX_FLAG = 0x0800;
const LOGICAL_FLAG = 0x0200;

const STRUCT_CLASS = 2;
const FIRST_NUMERIC_CLASS = 6;
const LAST_NUMERIC_CLASS = 15;
/** Strings, tables and other class instances. These alone have no shape element. */
const OPAQUE_CLASS = 17;
const OTHER_CLASSES: Partial<Record<number, string>> = {
  1: 'a cell array; join its cells into one array with cat',
  3: 'an object',
  4: 'text',
  5: 'a sparse matrix; convert it with full',
  16: 'a function handle',
  [OPAQUE_CLASS]: 'an object',
  18: 'an object',
};

const SAVE_AGAIN = `Load it in MATLAB or Octave and save it again with save('H.mat', 'H', '-v7').`;

/** Reads a Level 5 MAT file, which is what `save -v6`, `save -v7` and SciPy write. */
export function readMat(bytes: Uint8Array): Contents {
  const elements = new MatElements(bytes.subarray(HEADER_BYTES), isLittleEndian(bytes));
  const contents: Contents = { arrays: [], skipped: [] };
  while (!elements.done) readVariable(elements.nextMatrix(), [], contents);
  return contents;
}

/** Also refuses a header that is not Level 5. */
function isLittleEndian(bytes: Uint8Array): boolean {
  const [first, second, ...mark] = bytes.subarray(VERSION_OFFSET, HEADER_BYTES);
  const byteOrder = String.fromCharCode(...mark);
  if (byteOrder !== 'IM' && byteOrder !== 'MI') {
    if (decodeName(bytes.subarray(0, 6)) === 'MATLAB') throw damaged('its header is incomplete');
    throw new InputError(`the file is not a Level 5 MAT file; -v4 and text files are not supported. ${SAVE_AGAIN}`);
  }
  const littleEndian = byteOrder === 'IM';
  const version = littleEndian ? first + 256 * second : second + 256 * first;
  if (version === HDF5_VERSION) throw new InputError(`MAT v7.3 (HDF5) files are not supported. ${SAVE_AGAIN}`);
  if (version !== LEVEL_5_VERSION) throw damaged(`its header gives the unknown version ${version}`);
  return littleEndian;
}

/** `path` leads through structs to a field, and is empty for a variable, which carries its own name. */
function readVariable(matrix: MatElements, path: readonly string[], contents: Contents): void {
  if (matrix.done) return; // A field that was never assigned.
  const [flags] = matrix.nextNumbers();
  const matlabClass = flags & 0xff;
  const shape = matlabClass === OPAQUE_CLASS ? [] : Array.from(matrix.nextNumbers());
  const ownName = decodeName(matrix.nextTextBytes());
  const fullPath = path.length > 0 ? path : [ownName];
  const name = fullPath.reduce(memberName);
  if (name === '') return; // MATLAB's own records about the objects in the file.
  if (!shape.every((length) => Number.isInteger(length) && length >= 0)) {
    throw damaged(`${name} has the shape ${showShape(shape)}`);
  }

  if (flags & LOGICAL_FLAG) {
    contents.skipped.push({ name, kind: 'a logical array' });
  } else if (matlabClass >= FIRST_NUMERIC_CLASS && matlabClass <= LAST_NUMERIC_CLASS) {
    contents.arrays.push(readNumeric(matrix, name, shape, (flags & COMPLEX_FLAG) !== 0));
  } else if (matlabClass !== STRUCT_CLASS) {
    const kind = OTHER_CLASSES[matlabClass];
    if (!kind) throw damaged(`${name} has the unknown class ${matlabClass}`);
    contents.skipped.push({ name, kind });
  } else if (entryCount(shape) !== 1) {
    contents.skipped.push({ name, kind: 'a struct array; join its elements into one array with cat' });
  } else if (fullPath.length < MAX_DEPTH) {
    for (const field of readFieldNames(matrix)) readVariable(matrix.nextMatrix(), [...fullPath, field], contents);
  }
}

function readNumeric(matrix: MatElements, name: string, shape: number[], complex: boolean): NamedArray {
  const readPart = (): Float64Array => {
    const part = matrix.nextNumbers();
    if (part.length === entryCount(shape)) return part;
    throw damaged(`${name} is ${showShape(shape)} but holds ${part.length} numbers`);
  };
  const re = readPart();
  const im = complex ? readPart() : undefined;
  if (!matrix.done) throw damaged(`${name} holds more than it declares`);
  return { name, shape, order: 'columnMajor', re, im };
}

function readFieldNames(struct: MatElements): string[] {
  const [width] = struct.nextNumbers();
  const table = struct.nextTextBytes();
  if (table.length === 0) return [];
  if (!(width >= 1) || table.length % width !== 0) throw damaged('the field names of a struct are unreadable');
  return Array.from({ length: table.length / width }, (_, field) =>
    decodeName(table.subarray(field * width, (field + 1) * width)),
  );
}

function decodeName(zeroPadded: Uint8Array): string {
  return new TextDecoder().decode(zeroPadded).split('\0')[0];
}
