import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { folderWith, ROOT } from './cli.js';

export const STORED = join(ROOT, 'test/fixtures/stored');

/** The whole folders, as that version's commands left them. */
export function unpacked(version) {
  const cwd = folderWith();
  const entries = Object.entries(unzipSync(readFileSync(join(STORED, version, 'folders.zip'))));
  for (const [name, bytes] of entries.filter(([name]) => !name.endsWith('/'))) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), bytes);
  }
  return { cwd, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}
