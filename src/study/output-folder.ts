// The one rule on users' files: cobeam never replaces or removes a file that it did not write, or that was edited since.
//
// The folder `.cobeam` holds an empty file for each name and content that was written, named by their hashes. An entry
// is made before its file appears and outlives it, so neither a kill nor a second writer leaves a file unaccounted for.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../errors/input-error.js';
import {
  type Batch,
  draftOf,
  makeFolder,
  namesIn,
  SWEEP_MANIFEST,
  TextWriter,
  uniqueName,
  writeWhole,
  writing,
} from './output.js';

const RECORD = '.cobeam';
const ABOUT = 'Hashes of the files that cobeam wrote here. It replaces or removes no others.\n';
/** Until then, an entry may be that of a writer at work. */
const OUTDATED_MS = 3_600_000;
const CHUNK_BYTES = 1 << 20;
const HEAD_BYTES = 4096;

/** A folder that a command writes to. Names are relative to it, with forward slashes. */
export class OutputFolder {
  /** Makes the folder, unless one of the `names` that are to be written is a user's file. */
  constructor(
    readonly path: string,
    names: readonly string[] = [],
    onNote?: (message: string) => void,
  ) {
    refuseUsersFiles(path, names);
    makeFolder(path);
    this.adopt(unrecordedIn(path), onNote);
  }

  /** The file is either whole or as it was before. Returns its path. */
  write(name: string, content: string | Uint8Array, batch?: Batch): string {
    const path = join(this.path, name);
    makeFolder(dirname(path));
    writeWhole(
      path,
      (draft) => {
        fs.writeFileSync(draft, content, { flag: 'wx' });
        this.admit(name, draft);
      },
      batch,
    );
    return path;
  }

  /** For a text of any length. */
  open(name: string): TextWriter {
    return new TextWriter(join(this.path, name), (draft) => this.admit(name, draft));
  }

  /** Removes a file that would pass for a current one, unless it is the user's. */
  removeStale(name: string, batch?: Batch): void {
    const path = join(this.path, name);
    if (stateOf(this.path, name) !== 'ours') return;
    if (batch) batch.remove(path);
    else writing(path, () => fs.rmSync(path, { force: true }));
  }

  /** Records a draft that is about to take the name. The user may have saved a file since the work began. */
  admit(name: string, draft: string): void {
    refuseUsersFiles(this.path, [name]);
    const record = join(this.path, RECORD);
    if (!fs.existsSync(record)) this.startRecord([]);
    const current = fs.existsSync(join(this.path, name)) && entryOf(name, join(this.path, name));
    for (const entry of namesIn(record).filter((each) => each.startsWith(keyOf(name)) && each !== current)) {
      const madeMs = fs.statSync(join(record, entry), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
      if (madeMs < fs.statSync(draft).mtimeMs - OUTDATED_MS) fs.rmSync(join(record, entry), { force: true });
    }
    fs.writeFileSync(join(record, entryOf(name, draft)), '');
  }

  /** Without a record nobody can tell whether these files were edited, so they become ours only once they are copied. */
  private adopt(names: string[], onNote?: (message: string) => void): void {
    if (names.length === 0) return;
    const copies = join(this.path, `earlier-${uniqueName()}`);
    let isAdopted = false;
    try {
      writing(copies, () => {
        for (const name of names) {
          fs.mkdirSync(dirname(join(copies, name)), { recursive: true });
          fs.copyFileSync(join(this.path, name), join(copies, name), fs.constants.COPYFILE_FICLONE);
        }
        isAdopted = this.startRecord(names.map((name) => entryOf(name, join(copies, name))));
      });
    } catch (error) {
      // Another shard may have adopted the files, and removed one.
      if (!fs.existsSync(join(this.path, RECORD))) throw error;
    } finally {
      if (!isAdopted) fs.rmSync(copies, { recursive: true, force: true });
    }
    if (isAdopted)
      onNote?.(`${this.path} has no record of whether its files were edited, so copies are kept in ${copies}.`);
  }

  /** The record appears whole. False if another writer's came first. */
  private startRecord(entries: string[]): boolean {
    const record = join(this.path, RECORD);
    const draft = draftOf(record);
    try {
      fs.mkdirSync(draft);
      fs.writeFileSync(join(draft, 'README'), ABOUT);
      for (const entry of entries) fs.writeFileSync(join(draft, entry), '');
      fs.renameSync(draft, record);
      return true;
    } catch (error) {
      if (namesIn(record).length === 0) throw error;
      return false;
    } finally {
      fs.rmSync(draft, { recursive: true, force: true });
    }
  }
}

/** Throws if writing one of `names` would replace a user's file. It changes nothing. */
export function refuseUsersFiles(folder: string, names: readonly string[], flag = '--out'): void {
  const unrecorded = unrecordedIn(folder);
  const taken = names.filter((name) => !unrecorded.includes(name) && stateOf(folder, name) === 'theirs');
  if (taken.length === 0) return;
  const [was, it] = taken.length > 1 ? ['were', 'them'] : ['was', 'it'];
  throw new InputError(
    `${taken.map((name) => join(folder, name)).join(', ')} ${was} not written by cobeam, or ${was} edited since, ` +
      `and would be lost. Move or delete ${it}, or choose another place with ${flag}.`,
  );
}

function stateOf(folder: string, name: string): 'absent' | 'ours' | 'theirs' {
  const path = join(folder, name);
  try {
    if (!fs.lstatSync(path).isFile()) return 'theirs';
    return fs.existsSync(join(folder, RECORD, entryOf(name, path))) ? 'ours' : 'theirs';
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return 'absent';
    // What is there and cannot be read is not provably ours. Any other obstacle is reported on writing.
    return fs.existsSync(path) ? 'theirs' : 'absent';
  }
}

function keyOf(name: string): string {
  return createHash('sha256').update(name).digest('hex').slice(0, 16);
}

function entryOf(name: string, path: string): string {
  return `${keyOf(name)}-${hashOf(path)}`;
}

/** Of a file's first `bytes`, in constant memory. */
export function hashOf(path: string, bytes = Infinity): string {
  const hash = createHash('sha256');
  for (const chunk of chunksOf(path, bytes)) hash.update(chunk);
  return hash.digest('hex');
}

function* chunksOf(path: string, bytes: number): Generator<Buffer> {
  const file = fs.openSync(path, 'r');
  const chunk = Buffer.allocUnsafe(Math.min(bytes, CHUNK_BYTES));
  try {
    for (let left = bytes, read; (read = fs.readSync(file, chunk, 0, Math.min(left, chunk.length), null)); left -= read)
      yield chunk.subarray(0, read);
  } finally {
    fs.closeSync(file);
  }
}

/** The files that look like cobeam's in a folder with no record: one of version 0.1.0, or a copy without hidden files. */
function unrecordedIn(folder: string): string[] {
  if (fs.existsSync(join(folder, RECORD))) return [];
  const names = [...namesIn(folder), ...namesIn(join(folder, 'charts')).map((name) => `charts/${name}`)];
  const like = (pattern: RegExp, head: RegExp): string[] =>
    names.filter((name) => pattern.test(name) && head.test(headOf(join(folder, name))));
  const history = like(/^history\.json$/, /"formatVersion"[^]*"fingerprint"[^]*"endMs"/);
  const page = like(/^report\.html$/, /Content-Security-Policy[^]*(: cobeam run|: sweep)<\/title>/);
  const found = [
    ...history,
    ...page,
    ...like(/^failing\.yaml$/, /^# .* fails (with no fault|under schedule)/m),
    ...like(/^[^/]*\.mat$/i, /^MATLAB.{0,110}cobeam/),
  ];
  // Alone, these are what a user saves from `--json` and `check`.
  if (history.length > 0 || (page.length > 0 && names.includes('report-scenario.yaml')))
    found.push(
      ...like(/^result\.json$/, /"formatVersion"/),
      ...like(/^report-scenario\.yaml$/, /^(name|network):/m),
      ...like(/^trace\.jsonl$/, /"atNs"/),
    );
  if (/"formatVersion"[^]*"scenario"/.test(headOf(join(folder, SWEEP_MANIFEST))))
    found.push(
      SWEEP_MANIFEST,
      ...like(/^(runs|summary)\.csv$/, /realization|failed/),
      // Version 0.1.0 wrote none, so its users may well have made their own.
      ...like(/^comparisons\.csv$/, /finishedAtMs_diff_high,finishedAtMs_pairs,rounds_diff,/),
      ...like(/^charts\/plot-[\d-]+\.(svg|vl\.json)$/, /class="marks"|vega-lite/),
    );
  return found;
}

/** Empty for a link, and for what cannot be read. */
function headOf(path: string): string {
  try {
    const [head] = fs.lstatSync(path).isFile() ? chunksOf(path, HEAD_BYTES) : [];
    return head?.toString('latin1') ?? '';
  } catch {
    return '';
  }
}
