// A protocol in Python as a module. As for JavaScript, its pack is the text of every local file that it imports.
import { realpathSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { MOST_MODULE_BYTES } from '../../errors/limits.js';
import { ModuleError } from '../../errors/user-module.js';
import { ask, describe, type Description, type Remote, remoteScheme } from '../../station/remote.js';
import type { LoadedModule, SourceFile } from '../modules/evaluate.js';
import { python } from './python-process.js';
import { readInputFile } from './read-file.js';

type PythonFile = Pick<SourceFile, 'name' | 'sha256' | 'source'>;

/** Runs none of the files. */
export function packPython(path: string): Uint8Array {
  readInputFile(path);
  const name = basename(path);
  const files = ask<PythonFile[]>({ wire: python, name }, 'pack', [realpathSync(path)]);
  const pack = Buffer.from(JSON.stringify(files));
  if (pack.length <= MOST_MODULE_BYTES) return pack;
  throw new ModuleError(
    name,
    `with its imports it is over the limit of ${MOST_MODULE_BYTES / 2 ** 20} MiB. Import less.`,
  );
}

export function openPython(path: string, pack: Uint8Array): LoadedModule {
  const files: PythonFile[] = JSON.parse(new TextDecoder().decode(pack));
  const [{ name, sha256 }, ...imports] = files;
  return {
    ...remoteModule(path, { wire: python, name }, { folder: dirname(path), files }, sha256),
    imports: imports.map(({ name, sha256 }) => ({ path: name, sha256 })),
  };
}

/** `source` tells the other end which class is meant. */
export function remoteModule(path: string, remote: Remote, source: unknown, sha256: string): LoadedModule {
  let description: Description | undefined;
  return {
    path,
    sha256,
    imports: [],
    scheme: (streams) => remoteScheme(remote, source, (description ??= describe(remote, source)), streams),
    evaluate() {
      throw new ModuleError(remote.name, 'only protocol.scheme can be written in Python. Write this in JavaScript.');
    },
    placeOf: () => remote.name,
    placeOfName: () => remote.name,
  };
}
