// Writing results so that a file, or a set of them, is whole or as it was, and a refusal by the disk comes with its cure.
// A file that a user may edit is written through output-folder.ts.
import { randomBytes } from 'node:crypto';
import {
  accessSync,
  appendFileSync,
  closeSync,
  constants,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../errors/input-error.js';

/** The file that marks a folder as a sweep's. */
export const SWEEP_MANIFEST = 'sweep.json';

type Content = string | Uint8Array | ((draft: string) => void);

const CHUNK_CHARACTERS = 1 << 16;
const COPY_BYTES = 1 << 20;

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
  ENOENT: 'there is no such folder, and it cannot be made. Choose another with --out',
  ENAMETOOLONG: 'the name is too long. Choose another folder with --out',
};

/** A scenario's name is the user's text, and must not lead out of `results`. */
export function defaultFolderOf(name: string): string {
  return join('results', name.replace(/[^\p{L}\p{N}._ -]+|^\.+/gu, '-').slice(0, 60) || 'scenario');
}

export function defaultSweepFolderOf(name: string): string {
  return `${defaultFolderOf(name)}-sweep`;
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
    makeWithParents(resolve(path));
    accessSync(path, constants.W_OK);
  });
}

/** Node's recursive mkdir never returns where a folder that exists says ENOENT of a new one, as /proc does. */
function makeWithParents(path: string): void {
  if (!existsSync(dirname(path)) && dirname(path) !== path) makeWithParents(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // It was there, or another shard has just made it.
    if (!existsSync(path) || !statSync(path).isDirectory()) throw error;
  }
}

/** Empty if there is no such folder. */
export function namesIn(folder: string): string[] {
  return existsSync(folder) && statSync(folder).isDirectory() ? writing(folder, () => readdirSync(folder)) : [];
}

export function refuseSweepFolder(folder: string): void {
  if (existsSync(join(folder, SWEEP_MANIFEST)))
    throw new InputError(`${folder} holds the results of a sweep. Choose another folder with --out.`);
}

/** Sorts by time, and differs between hosts that share a disk. */
export function uniqueName(): string {
  return `${new Date().toISOString().replace(/[-:.]/g, '')}-${randomBytes(4).toString('hex')}`;
}

/** Where a file is written until it is whole. */
export function draftOf(path: string): string {
  return `${path}.${randomBytes(4).toString('hex')}.partial`;
}

/** Files that are replaced all together or not at all. Each waits as a draft until the last is whole. */
export class Batch {
  private readonly changes: { path: string; draft: string | null }[] = [];

  /** `content` may be a function that writes the draft. */
  write(path: string, content: Content): void {
    const draft = draftOf(path);
    this.changes.push({ path, draft });
    writing(path, () => (typeof content === 'function' ? content(draft) : writeFileSync(draft, content)));
  }

  remove(path: string): void {
    this.changes.push({ path, draft: null });
  }

  /** Only renames, which need no space. The earlier files stand aside until the last has succeeded. */
  commit(): void {
    const renamed: [from: string, to: string][] = [];
    const asides: string[] = [];
    const rename = (from: string, to: string): void => {
      renameSync(from, to);
      renamed.unshift([from, to]);
    };
    try {
      this.changes.forEach(({ path, draft }, index) =>
        writing(path, () => {
          if (existsSync(path) && (!draft || index < this.changes.length - 1)) {
            asides.unshift(draftOf(path));
            rename(path, asides[0]);
          }
          if (draft) rename(draft, path);
        }),
      );
    } catch (error) {
      for (const [from, to] of renamed) renameSync(to, from);
      throw error;
    }
    for (const aside of asides) rmSync(aside, { force: true });
  }

  /** After `commit` it does nothing. */
  discard(): void {
    for (const { draft } of this.changes) if (draft && existsSync(draft)) rmSync(draft);
  }
}

/** What `write` puts in the batch appears once it has returned, and not at all if it throws. */
export async function allOrNone<T>(write: (batch: Batch) => Promise<T>): Promise<T> {
  const batch = new Batch();
  try {
    const written = await write(batch);
    batch.commit();
    return written;
  } finally {
    batch.discard();
  }
}

/** The file is either whole or as it was before. It appears now, or with its `batch`. */
export function writeWhole(path: string, content: Content, batch?: Batch): void {
  if (batch) return batch.write(path, content);
  const alone = new Batch();
  try {
    alone.write(path, content);
    alone.commit();
  } finally {
    alone.discard();
  }
}

const MINUS_INFINITY = randomBytes(8).toString('hex');

/**
 * JSON has no infinity, and null already means that nothing was measured. So a zero beam's margin is written as a number
 * too large for a double, which parsers round to -Infinity. Octave would refuse a larger exponent.
 */
export function jsonOf(value: unknown, indent?: number): string {
  return JSON.stringify(value, (_, each) => (each === -Infinity ? MINUS_INFINITY : each), indent).replaceAll(
    `"${MINUS_INFINITY}"`,
    '-2e308',
  );
}

/** Writes a text of any length in constant memory. Until it is whole it has no name, so a kill leaves nothing behind. */
export class TextWriter {
  private readonly file: number;
  private pending = '';
  private isOpen = true;

  constructor(
    readonly path: string,
    private readonly onWhole: (draft: string) => void,
  ) {
    const nameless = draftOf(path);
    this.file = writing(path, () => openSync(nameless, 'wx+'));
    writing(path, () => rmSync(nameless));
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= CHUNK_CHARACTERS) this.flush();
  }

  close(batch?: Batch): void {
    try {
      this.flush();
      writeWhole(
        this.path,
        (draft) => {
          const chunk = Buffer.allocUnsafe(COPY_BYTES);
          writeFileSync(draft, '', { flag: 'wx' });
          for (let at = 0, read; (read = readSync(this.file, chunk, 0, COPY_BYTES, at)) > 0; at += read)
            appendFileSync(draft, chunk.subarray(0, read));
          this.onWhole(draft);
        },
        batch,
      );
    } finally {
      this.discard();
    }
  }

  /** Frees what was written. After `close` it does nothing. */
  discard(): void {
    if (this.isOpen) closeSync(this.file);
    this.isOpen = false;
  }

  private flush(): void {
    writing(this.path, () => writeFileSync(this.file, this.pending));
    this.pending = '';
  }
}
