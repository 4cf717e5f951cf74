import { NPY_MAGIC } from '../../scenario/files/channels/numpy/npy.js';
import { doubles, type ExportedArray } from './exported-array.js';

/** The data begins at a multiple of 64 bytes, and the header of a matrix fits in two of those. */
const DATA_START = 128;
const HEADER_START = 10;

/** A version 1.0 .npy file of complex128. */
export function encodeNpy({ shape, re, im }: Required<ExportedArray>): Buffer {
  const header = Buffer.alloc(DATA_START, ' ');
  header.write(`${NPY_MAGIC}\x01\x00`, 'latin1');
  header.writeUInt16LE(DATA_START - HEADER_START, HEADER_START - 2);
  header.write(`{'descr': '<c16', 'fortran_order': True, 'shape': (${shape.join(', ')}), }`, HEADER_START);
  header.write('\n', DATA_START - 1);
  return Buffer.concat([header, doubles(re.flatMap((real, index) => [real, im[index]]))]);
}
