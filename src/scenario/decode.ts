// From a checked scenario to what its files hold, wherever they are kept: on disk, or in the playground's page.
import { InputError } from '../errors/input-error.js';
import type { TraceKeys } from '../formats/trace/keys.js';
import type { Network } from '../radio/network.js';
import type { FileChannels } from './channels/arrange.js';
import type { LoadedModule } from './modules/evaluate.js';
import { KeyError, type Locate, problemsError } from './problems.js';
import { mentionsOfFiles, type Scenario } from './scenario.js';
import { type ChannelFile, fileNamesOf } from './schema/channel-file.js';
import type { DecodedFiles } from './settings.js';
import { type LoadedTrace, readingKeyOf } from './trace.js';

/** Each throws an InputError at a file that is missing or cannot serve. */
export interface FileStore {
  channels(file: ChannelFile, network: Network): FileChannels;
  trace(path: string, keys: TraceKeys): LoadedTrace;
  module(path: string): LoadedModule;
}

/** An error in a file also names the line of the scenario that asked for it. */
export function decodeFrom(store: FileStore, scenario: Scenario, locate: Locate): DecodedFiles {
  function located<Decoded>(path: string, decode: () => Decoded, knownKey?: string): Decoded {
    try {
      return decode();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (error instanceof KeyError) throw problemsError([error.problem], locate);
      const key = knownKey?.split('.') ?? mentionsOfFiles(scenario).find(({ file }) => file === path)?.key ?? [];
      throw problemsError([{ path: key, message: error.message }], locate);
    }
  }

  const traces = new Map<string, LoadedTrace>();
  const readings = new Set<string>();
  return {
    readings: () => [...readings],
    channels(file, network) {
      const names = fileNamesOf(file.path);
      const channels = located(names, () => store.channels(file, network), 'channel.path');
      readings.add(`Read ${names}: ${channels.reading}.`);
      return channels;
    },
    trace(path, keys) {
      const reading = path + readingKeyOf(keys);
      const trace = traces.get(reading) ?? located(path, () => store.trace(path, keys));
      traces.set(reading, trace);
      const rows = keys.where ? ` where ${JSON.stringify(keys.where)}` : '';
      readings.add(`Read ${path}${rows}: ${trace.summary}.`);
      return trace.delaysNs;
    },
    module(path, key, check) {
      const open = (): LoadedModule => {
        const module = store.module(path);
        check(module);
        return module;
      };
      return located(path, open, key);
    },
  };
}
