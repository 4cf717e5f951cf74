// Reads the files that a scenario names into the form in which the page holds them.
import { resolve } from 'node:path';
import { InputError } from '../../errors/input-error.js';
import { MOST_BUNDLED_BYTES } from '../../errors/limits.js';
import { readChannelData } from '../../scenario/files/channel-file.js';
import { compilePack, packModule } from '../../scenario/files/compile-module.js';
import { readInputFile } from '../../scenario/files/read-file.js';
import { textOfTrace } from '../../scenario/files/trace-file.js';
import { isPythonPath } from '../../scenario/schema/fields.js';
import type { CompiledFile } from '../../scenario/modules/evaluate.js';
import { plainPath } from '../../scenario/plain-path.js';
import { mentionsOfFiles, mentionsOfVariedFiles, modulesOf, type Scenario } from '../../scenario/scenario.js';
import type { BundledChannel, BundledFiles } from '../bundled-files.js';

interface Bundle {
  files: BundledFiles;
  ownSchemes: string[];
}

/** The scenario's paths are as they were written, relative to `directory`. */
export function bundleOf(scenario: Scenario, directory: string, warn: (message: string) => void): Bundle {
  const files: BundledFiles = { channels: [], traces: [], modules: [] };
  let bytes = 0;

  function add<File>(list: [string, File][], path: string, read: (onDisk: string) => File): boolean {
    if (list.some(([name]) => name === plainPath(path))) return false;
    const file = read(resolve(directory, path));
    const total = bytes + Buffer.byteLength(JSON.stringify(file));
    if (total > MOST_BUNDLED_BYTES) throw tooLarge(path);
    bytes = total;
    list.push([plainPath(path), file]);
    return true;
  }

  const modules = modulesOf(scenario);
  for (const { path } of modules) add(files.modules, path, bundledModule);
  for (const { file, key } of mentionsOfFiles(scenario)) {
    if (key.join('.').startsWith('channel.path')) add(files.channels, file, bundledChannel);
    else if (key.join('.').endsWith('.trace'))
      add(files.traces, file, (path) => textOfTrace(readInputFile(path), path));
  }

  const ownSchemes = modules.filter(({ role }) => role === 'scheme').map(({ path }) => path);
  for (const path of sweptSchemesOf(scenario)) {
    try {
      if (add(files.modules, path, bundledModule)) ownSchemes.push(path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`The page leaves out ${path} of sweep.vary. ${error.message}`);
    }
  }
  return { files, ownSchemes };
}

function sweptSchemesOf(scenario: Scenario): string[] {
  const { directory = '.' } = scenario.sweep ?? {};
  return mentionsOfVariedFiles(scenario)
    .filter(({ key }) => key.join('.') === 'protocol.scheme')
    .map(({ file }) => (directory === '.' ? file : plainPath(file, directory)));
}

/** Errors are traced only to the user's own lines, so a package's source is dead weight. */
function bundledModule(path: string): CompiledFile[] {
  if (isPythonPath(path))
    throw new InputError(
      `${path}: the playground runs in a browser, which cannot start Python. ` +
        'Use cobeam run with --out for a report, or choose another protocol.scheme.',
    );
  return compilePack(packModule(path)).map((file) => (file.isOwn ? file : { ...file, source: '' }));
}

/** With every array of the file, since the page's text may come to name any. */
function bundledChannel(path: string): BundledChannel {
  const data = readChannelData(readInputFile(path), path);
  let bytes = 0;
  const base64 = ({ buffer, byteOffset, byteLength }: Uint8Array | Float64Array): string => {
    // Before it is too long for a string.
    if ((bytes += byteLength) > MOST_BUNDLED_BYTES) throw tooLarge(path);
    return Buffer.from(buffer, byteOffset, byteLength).toString('base64');
  };
  if ('table' in data) return { table: base64(data.table) };
  const arrays = data.arrays.map(({ name, shape, order, re, im, needsName, joinedIn, firstGap }) => ({
    ...{ name, shape, order, needsName, joinedIn },
    re: base64(re),
    im: im && base64(im),
    firstGap: firstGap?.message,
  }));
  return { arrays, skipped: data.skipped };
}

function tooLarge(path: string): InputError {
  return new InputError(
    `${path}: this takes the playground's files past the limit of ${MOST_BUNDLED_BYTES / 2 ** 20} MiB. ` +
      'Save a smaller file, such as the channel alone with a few realizations, or use cobeam run.',
  );
}
