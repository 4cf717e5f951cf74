import { readFileSync } from 'node:fs';
import { InputError } from '../input-error.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'this is a folder. Name a file in it.',
  EACCES: 'this file may not be read. Check its permissions.',
};

export function readInputFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new InputError(`${path}: ${REASONS[code] ?? `cannot be read (${message}).`}`);
  }
}
