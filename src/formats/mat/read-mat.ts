// MATLAB's files. Level 4 is read here, Level 5 (-v6, -v7) in level-5.ts, and -v7.3 in ../hdf5.
import { InputError } from '../../errors/input-error.js';
import {
  Budget,
  bytesAt,
  bytesOf,
  type Contents,
  damaged,
  decodeName,
  decodeNumbers,
  type NumberType,
  viewOf,
} from '../arrays.js';
import { readHdf5 } from '../hdf5/read-hdf5.js';
import { readLevel5 } from './level-5.js';
import { contentsOfVariables, type MatVariable, SPARSE, TEXT } from './values.js';

const LEVEL_4_HEADING_BYTES = 20;
const HEADER_BYTES = 128;
const VERSION_OFFSET = 124;
const LEVEL_5_VERSION = 0x0100;
const HDF5_VERSION = 0x0200;

/** Reads a MAT file of any version. */
export function readMat(bytes: Uint8Array): Contents {
  // Level 4 has no signature, only the heading of its first variable.
  const isLevel4 =
    bytes.length >= LEVEL_4_HEADING_BYTES && headingOf(bytes.subarray(0, LEVEL_4_HEADING_BYTES)) !== undefined;
  return isLevel4 ? contentsOfVariables(readLevel4(bytes)) : readAfterHeader(bytes);
}

function readAfterHeader(bytes: Uint8Array): Contents {
  const byteOrder = decodeName(bytes.subarray(VERSION_OFFSET + 2, HEADER_BYTES));
  if (byteOrder !== 'IM' && byteOrder !== 'MI') {
    if (decodeName(bytes.subarray(0, 6)) === 'MATLAB') throw damaged('its header is incomplete');
    throw new InputError(
      'the file is not in a MAT format; neither is what -ascii or -binary writes. ' +
        "Load it in MATLAB or Octave and save it again with save('H.mat', 'H', '-v7').",
    );
  }
  const littleEndian = byteOrder === 'IM';
  const version = viewOf(bytes).getUint16(VERSION_OFFSET, littleEndian);
  if (version === LEVEL_5_VERSION) return contentsOfVariables(readLevel5(bytes.subarray(HEADER_BYTES), littleEndian));
  if (version === HDF5_VERSION) return readHdf5(bytes, 'mat');
  throw damaged(`its header gives the unknown version ${version}`);
}

/** By the tens digit of a variable's type. */
const STORAGE: readonly NumberType[] = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
/** By the units digit; 0 is a numeric matrix. */
const OTHER_KINDS = [undefined, TEXT, SPARSE];

interface Level4Heading {
  littleEndian: boolean;
  storage: NumberType;
  kind: number;
  shape: [rows: number, columns: number];
  isComplex: boolean;
  nameBytes: number;
}

/** Reads a file from `save -v4`: matrices, each after a heading of five integers and a name. */
function readLevel4(bytes: Uint8Array): MatVariable[] {
  const budget = new Budget();
  let at = 0;
  const take = (count: number, what: string): Uint8Array => bytesAt(bytes, (at += count) - count, count, what);

  const variables: MatVariable[] = [];
  while (at < bytes.length) {
    budget.claimVariables(1);
    const heading = headingOf(take(LEVEL_4_HEADING_BYTES, 'a variable'));
    if (!heading) throw damaged('the heading of a variable is unreadable');
    const { littleEndian, storage, kind, shape, isComplex, nameBytes } = heading;
    const name = decodeName(take(nameBytes, 'a name'));
    budget.claimArray(name, shape, isComplex);
    const readPart = (): Float64Array =>
      decodeNumbers(take(shape[0] * shape[1] * bytesOf(storage), name), storage, littleEndian);
    const [re, im] = [readPart(), isComplex ? readPart() : undefined];
    variables.push([name, OTHER_KINDS[kind] ?? { type: 'numeric', shape, re, im }]);
  }
  return variables;
}

/** The thousands digit of the type gives the byte order, so only one order makes sense of it. */
function headingOf(bytes: Uint8Array): Level4Heading | undefined {
  for (const littleEndian of [true, false]) {
    const [type, rows, columns, imaginary, nameBytes] = decodeNumbers(bytes, 'u4', littleEndian);
    const digits = type - (littleEndian ? 0 : 1000);
    const [storage, kind] = [STORAGE[Math.floor(digits / 10)], digits % 10];
    if (storage && kind < OTHER_KINDS.length && imaginary <= 1 && nameBytes > 0) {
      return { littleEndian, storage, kind, shape: [rows, columns], isComplex: imaginary === 1, nameBytes };
    }
  }
  return undefined;
}
