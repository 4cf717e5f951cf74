// A scenario's files as the page holds them: JSON, decoded and compiled as far as that takes Node.
import { InputError } from '../errors/input-error.js';
import type { Contents, NamedArray } from '../formats/arrays.js';
import { type ChannelData, channelsOf, type FileChannels, requestKeyOf } from '../scenario/channels/arrange.js';
import type { FileStore } from '../scenario/decode.js';
import { type CompiledFile, type Host, loadedModule } from '../scenario/modules/evaluate.js';
import { plainPath } from '../scenario/plain-path.js';
import { pathsOf } from '../scenario/schema/channel-file.js';
import { type LoadedTrace, parseTrace, readingKeyOf } from '../scenario/trace.js';

/** Bytes are in base 64. */
type BundledArray = Omit<NamedArray, 're' | 'im' | 'firstGap'> & { re: string; im?: string; firstGap?: string };
export type BundledChannel = { table: string } | { arrays: BundledArray[]; skipped: Contents['skipped'] };

/** Each under its `plainPath`. */
export interface BundledFiles {
  channels: [path: string, BundledChannel][];
  traces: [path: string, text: string][];
  modules: [path: string, CompiledFile[]][];
}

export const NEEDS_NODE = 'a browser lacks. Import data as a .json file, or use cobeam run.';

const BROWSER: Host = {
  console,
  builtIn(name) {
    throw new InputError(`"${name}" needs Node, which ${NEEDS_NODE}`);
  },
  metaOf: (name) => ({ url: `file:///${name}` }),
};

export function storeOf({ channels, traces, modules }: BundledFiles): FileStore {
  // Most edits leave the channel as it is.
  let latest: { request: string; channels: FileChannels } | undefined;
  const parsed = new Map<string, LoadedTrace>();
  return {
    channels(file, network) {
      const bundled = new Map(pathsOf(file.path).map((path) => [path, find(channels, path)]));
      const request = requestKeyOf(file, network);
      if (latest?.request !== request)
        latest = { request, channels: channelsOf((path) => dataOf(bundled.get(path)!), file.path, file, network) };
      return latest.channels;
    },
    trace(path, keys) {
      const reading = path + readingKeyOf(keys);
      if (!parsed.has(reading)) parsed.set(reading, parseTrace(find(traces, path), path, keys));
      return parsed.get(reading)!;
    },
    module: (path) => loadedModule(path, find(modules, path), BROWSER),
  };
}

function find<File>(files: readonly [string, File][], path: string): File {
  const found = files.find(([name]) => name === plainPath(path));
  if (found) return found[1];
  const others = files.length > 0 ? `Name ${files.map(([name]) => name).join(' or ')}, or download` : 'Download';
  throw new InputError(
    `${path}: this page does not hold that file. ${others} the scenario, save it beside the original, ` +
      'and give it to cobeam play.',
  );
}

function dataOf(channel: BundledChannel): ChannelData {
  if ('table' in channel) return { table: bytesOf(channel.table) };
  const arrays = channel.arrays.map(({ re, im, firstGap, ...array }) => ({
    ...array,
    re: new Float64Array(bytesOf(re).buffer),
    ...(im !== undefined && { im: new Float64Array(bytesOf(im).buffer) }),
    ...(firstGap !== undefined && { firstGap: new InputError(firstGap) }),
  }));
  return { arrays, skipped: channel.skipped };
}

function bytesOf(base64: string): Uint8Array {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return bytes;
}
