// Tells the formats of arrays apart, and hands a file to its reader.
import { gunzipSync } from 'node:zlib';
import { InputError } from '../errors/input-error.js';
import { MOST_FILE_BYTES } from '../errors/limits.js';
import { Budget, type Contents, damaged } from './arrays.js';
import { readHdf5 } from './hdf5/read-hdf5.js';
import { readJson } from './json.js';
import { readOctaveText } from './mat/octave-text.js';
import { readMat } from './mat/read-mat.js';
import { readNpy } from './npy.js';
import { readNpz } from './npz.js';

interface Format {
  readonly extension: string;
  /** How a file begins. This outranks the extension. */
  readonly signature: RegExp;
  readonly read: (bytes: Uint8Array) => Contents;
}

const FORMATS: readonly Format[] = [
  { extension: '.mat', signature: /^MATLAB \d/, read: readMat },
  { extension: '.npy', signature: /^.NUMPY/, read: readNpy },
  { extension: '.npz', signature: /^PK.{0,256}\.npy/s, read: readNpz },
  { extension: '.json', signature: /^\s*\{/, read: readJson },
  ...['.h5', '.hdf5'].map((extension) => ({ extension, signature: /^.HDF\r\n/, read: readHdf5 })),
  { extension: '.mat', signature: /^[#%] *name: .*\s+[#%] *type: /m, read: readOctaveText },
];

const SIGNATURE_BYTES = 1024;

const TABLE_EXTENSIONS = ['.csv', '.tsv', '.txt', '.dat'];

/** Undoes gzip, as from Octave's `save -zip`. */
export function unzipped(bytes: Uint8Array): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MOST_FILE_BYTES });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') new Budget().claimInflated(Infinity);
    throw damaged(`it does not decompress: ${message}`);
  }
}

/** A text table has no signature, and no shape until it is told the channel's size, so `readTable` reads it. */
export function isTable(bytes: Uint8Array, fileName: string): boolean {
  const isNamedSo = TABLE_EXTENSIONS.some((extension) => fileName.toLowerCase().endsWith(extension));
  return isNamedSo && !formatBySignature(bytes);
}

export function readContents(bytes: Uint8Array, fileName: string): Contents {
  if (bytes.length === 0) throw new InputError('the file is empty. Save it again, or correct channel.path.');
  const format =
    formatBySignature(bytes) ?? FORMATS.find(({ extension }) => fileName.toLowerCase().endsWith(extension));
  if (format) return format.read(bytes);
  const extensions = [...new Set(FORMATS.map(({ extension }) => extension)), ...TABLE_EXTENSIONS].join(', ');
  throw new InputError(
    `this format is not supported; channel.path takes ${extensions}. ` +
      `From Python, save the array with scipy.io.savemat('H.mat', {'H': H}).`,
  );
}

function formatBySignature(bytes: Uint8Array): Format | undefined {
  const start = new TextDecoder().decode(bytes.subarray(0, SIGNATURE_BYTES));
  // Without its zeros and its mark, UTF-16 reads as ASCII.
  const narrowed = start.replaceAll('\0', '').replace(/^\ufffd{2}/, '');
  return FORMATS.find(({ signature, read }) => signature.test(read === readOctaveText ? narrowed : start));
}
