// NumPy's .npy files, which hold one array.
import {
  Budget,
  bytesAt,
  bytesOf,
  type Contents,
  damaged,
  decodeNumbers,
  entryCount,
  isNumberType,
  type Numbers,
  showName,
  showShape,
  type Variable,
} from './arrays.js';

const NPY_MAGIC = '\x93NUMPY';
const MOST_HEADER_BYTES = 1_000_000;

/** By the letter of the dtype. */
const OTHER_KINDS: Partial<Record<string, string>> = {
  O: 'pickled Python objects; join them into one array with np.stack',
  U: 'text',
  S: 'text',
  b: 'a boolean array',
};

interface Header {
  /** Such as `<c16`; empty for a structured array. */
  dtype: string;
  shape: number[];
  isFortran: boolean;
  dataStart: number;
}

/** Reads what `numpy.save` writes. */
export function readNpy(bytes: Uint8Array): Contents {
  const contents: Contents = { arrays: [], skipped: [] };
  addNpy(contents, '', bytes, new Budget());
  return contents;
}

export function addNpy(contents: Contents, name: string, bytes: Uint8Array, budget: Budget): void {
  const { dtype, shape, isFortran, dataStart } = readHeader(bytes);
  const [, byteOrder, letter = '', size] = /^([<>|])([a-zA-Z])(\d*)/.exec(dtype) ?? [];
  const isComplex = letter === 'c';
  const type = isComplex ? `f${Number(size) / 2}` : letter + size;
  if (!isNumberType(type)) {
    const kind = `${dtype ? `of dtype ${dtype}` : 'a structured array'}; convert it to complex128`;
    contents.skipped.push({ name, kind: OTHER_KINDS[letter] ?? kind });
    return;
  }

  budget.claimArray(name, shape, isComplex);
  const what = `${showName({ name })} (${showShape(shape)})`;
  const entryBytes = Number(size);
  const data = bytesAt(bytes, dataStart, entryCount(shape) * entryBytes, what);
  const spareBytes = bytes.length - dataStart - data.length;
  if (spareBytes > 0) throw damaged(`${spareBytes} bytes follow ${what}, as when two arrays are saved to one file`);
  const partAt = (offset: number): Float64Array =>
    decodeNumbers(data.subarray(offset), type, byteOrder !== '>', entryBytes);
  const order = isFortran ? 'columnMajor' : 'rowMajor';
  contents.arrays.push({ name, shape, order, re: partAt(0), im: isComplex ? partAt(bytesOf(type)) : undefined });
}

/** The magic string, a version, the length of the header, and the header: a Python dict. */
function readHeader(bytes: Uint8Array): Header {
  const take = (start: number, count: number): Buffer => Buffer.from(bytesAt(bytes, start, count, 'the header'));
  if (take(0, 6).toString('latin1') !== NPY_MAGIC) throw damaged('it does not begin as numpy.save begins an array');
  const [version] = take(6, 2);
  if (version < 1 || version > 3) throw damaged(`its header gives the unknown version ${version}`);
  const lengthBytes = version === 1 ? 2 : 4;
  const length = take(8, lengthBytes).readUIntLE(0, lengthBytes);
  if (length > MOST_HEADER_BYTES) throw damaged(`its header is ${length} bytes long`);

  const text = take(8 + lengthBytes, length)
    .toString('latin1')
    .replace(/\s/g, '')
    .replaceAll('"', "'");
  const dtype = /'descr':(?:'([^']{1,32})'|\[)/.exec(text);
  const order = /'fortran_order':(True|False)/.exec(text);
  const lengths = /'shape':\(([\dL,]*)\)/.exec(text)?.[1].replace(/,$/, '');
  const shape = lengths ? lengths.split(',').map((each) => (/^\d{1,15}L?$/.test(each) ? parseInt(each) : NaN)) : [];
  if (!dtype || !order || lengths === undefined || shape.includes(NaN)) throw damaged('its header is unreadable');
  return { dtype: dtype[1] ?? '', shape, isFortran: order[1] === 'True', dataStart: 8 + lengthBytes + length };
}

/** A version 1.0 .npy file of float64, complex128, int64 or text. */
export function encodeNpy(variable: Variable): Buffer {
  const { dtype, shape, data } =
    typeof variable === 'string'
      ? { ...encodeTexts([variable]), shape: [] }
      : Array.isArray(variable)
        ? encodeTexts(variable)
        : encodeNumbers(variable);
  const dict = `{'descr': '${dtype}', 'fortran_order': True, 'shape': (${shape.join(', ')}${shape.length === 1 ? ',' : ''}), }`;
  // The data begins at a multiple of 64 bytes.
  const headerStart = 10;
  const header = Buffer.alloc(64 * Math.ceil((headerStart + dict.length + 1) / 64), ' ');
  header.write(`${NPY_MAGIC}\x01\x00`, 'latin1');
  header.writeUInt16LE(header.length - headerStart, headerStart - 2);
  header.write(dict, headerStart);
  header.write('\n', header.length - 1);
  return Buffer.concat([header, data]);
}

interface Encoded {
  dtype: string;
  shape: readonly number[];
  data: Buffer;
}

function encodeNumbers({ shape, re, im, areIndices }: Numbers): Encoded {
  const data = Buffer.alloc((im ? 16 : 8) * re.length);
  re.forEach((value, at) => {
    if (areIndices) data.writeBigInt64LE(BigInt(value), 8 * at);
    else if (im) data.writeDoubleLE(im[at], data.writeDoubleLE(value, 16 * at));
    else data.writeDoubleLE(value, 8 * at);
  });
  return { dtype: areIndices ? '<i8' : im ? '<c16' : '<f8', shape, data };
}

/** UTF-32, each padded with zeros to the longest. */
function encodeTexts(texts: string[]): Encoded {
  const longest = texts.reduce((most, text) => Math.max(most, text.length), 1);
  const data = Buffer.alloc(4 * longest * texts.length);
  texts.forEach((text, index) =>
    [...text].forEach((character, at) => data.writeUInt32LE(character.codePointAt(0)!, 4 * (index * longest + at))),
  );
  return { dtype: `<U${longest}`, shape: [texts.length], data };
}
