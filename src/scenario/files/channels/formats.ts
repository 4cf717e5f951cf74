import { InputError } from '../../input-error.js';
import type { Contents } from './contents.js';
import { readJson } from './json.js';
import { readMat } from './mat.js';

interface Format {
  readonly extension: string;
  /** How a file begins. This outranks the extension. */
  readonly signature: RegExp;
  readonly read: (bytes: Uint8Array) => Contents;
}

const FORMATS: readonly Format[] = [
  { extension: '.mat', signature: /^MATLAB \d/, read: readMat },
  { extension: '.json', signature: /^\s*\{/, read: readJson },
];

const SIGNATURE_BYTES = 64;

export function readContents(bytes: Uint8Array, fileName: string): Contents {
  if (bytes.length === 0) throw new InputError('the file is empty. Save it again, or correct channel.path.');
  const start = new TextDecoder().decode(bytes.subarray(0, SIGNATURE_BYTES));
  const format =
    FORMATS.find(({ signature }) => signature.test(start)) ??
    FORMATS.find(({ extension }) => fileName.toLowerCase().endsWith(extension));
  if (format) return format.read(bytes);
  const extensions = FORMATS.map(({ extension }) => extension).join(', ');
  throw new InputError(
    `this format is not supported; channel.path takes ${extensions}. ` +
      `From Python, save the array with scipy.io.savemat('H.mat', {'H': H}).`,
  );
}
