import { accessSync, constants, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../scenario/input-error.js';

const CURES: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space and run the same command again',
  EDQUOT: 'the disk quota is used up. Free some space and run the same command again',
  EFBIG: 'the file has reached the size limit. Raise the limit and run the same command again',
  EACCES: 'permission is denied. Choose another folder with --out',
  EPERM: 'permission is denied. Choose another folder with --out',
  EROFS: 'the disk is read-only. Choose another folder with --out',
  EEXIST: 'a file is in the way. Choose another folder with --out',
  ENOTDIR: 'a file is in the way. Choose another folder with --out',
  EISDIR: 'a folder is in the way. Choose another folder with --out',
  ENOENT: 'there is no such folder. Choose another with --out',
  ENAMETOOLONG: 'the name is too long. Choose another folder with --out',
};

/** A scenario's name is the user's text, and must not lead out of `results`. */
export function defaultFolderOf(name: string): string {
  return join('results', name.replace(/[^\p{L}\p{N}._ -]+|^\.+/gu, '-').slice(0, 60) || 'scenario');
}

/** Runs `write`, and turns what the file system refuses into advice. */
export function writing<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    const cure = CURES[(error as NodeJS.ErrnoException).code ?? ''];
    throw cure ? new InputError(`Cannot write ${path}: ${cure}.`) : error;
  }
}

export function makeFolder(path: string): void {
  writing(path, () => {
    mkdirSync(path, { recursive: true });
    accessSync(path, constants.W_OK);
  });
}

/** The file is either whole or as it was before. */
export function writeWhole(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${process.pid}.partial`;
  writing(path, () => {
    try {
      writeFileSync(draft, content);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}
