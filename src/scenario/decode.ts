// From a checked scenario to what its files hold, wherever they are kept: on disk, or in the playground's page.
import { InputError } from '../errors/input-error.js';
import type { TraceKeys } from '../formats/trace/keys.js';
import type { Network } from '../radio/network.js';
import type { FileChannels } from './channels/arrange.js';
import type { LoadedModule } from './modules/evaluate.js';
import { KeyError, type Locate, problemsError } from './problems.js';
import { resolveScenario } from './resolve.js';
import { mentionsOfFiles, type Scenario } from './scenario.js';
import { type ChannelFile, fileNamesOf } from './schema/channel-file.js';
import { toNetwork } from './schema/network.js';
import { type DecodedFiles, type Settings, toSettings } from './settings.js';
import { findingsOf } from './snapshots.js';
import { type LoadedTrace, readingKeyOf } from './trace.js';

/** Each throws an InputError at a file that is missing or cannot serve. */
export interface FileStore {
  channels(file: ChannelFile, network: Network): FileChannels;
  trace(path: string, keys: TraceKeys): LoadedTrace;
  module(path: string): LoadedModule;
}

/** The scenario with what only its files can tell filled in, and its settings. */
export function settle(
  resolved: Scenario,
  files: DecodedFiles,
  locate: Locate,
): { scenario: Scenario; settings: Settings } {
  const { channel, network, stop } = resolved;
  let scenario = resolved;
  if (channel.model === 'file' && channel.interval) {
    const { snapshots } = files.channels(channel, toNetwork(network));
    const { findings, problems } = findingsOf(snapshots!, {
      interval: channel.interval,
      doppler: channel.doppler,
      deadline: stop.deadline,
    });
    if (problems.length > 0) throw problemsError(problems, locate);
    scenario = resolveScenario({ document: resolved, locate }, (path) => path, resolved.name, findings);
  }
  return { scenario, settings: toSettings(scenario, files) };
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
