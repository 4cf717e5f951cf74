import { dirname, parse, resolve } from 'node:path';
import { InputError } from '../input-error.js';
import { parseOverride, withOverrides } from '../overrides.js';
import { problemsError } from '../problems.js';
import { resolveScenario } from '../resolve.js';
import type { Scenario, ScenarioInput } from '../scenario.js';
import type { Settings } from '../settings.js';
import { readYaml, type Source } from '../source.js';
import { type LoadChannels, toSettings } from '../to-settings.js';
import { loadChannels } from './load-channels.js';
import { readInputFile } from './read-file.js';

export interface LoadOptions {
  /** Entries of the form `key.path=value`, with the value in YAML. */
  set?: readonly string[];
}

export interface ParseOptions extends LoadOptions {
  /** What paths in the scenario are relative to; by default the working directory. */
  directory?: string;
}

// Holds only scenarios resolved here: they are frozen, so their settings cannot go stale.
const settingsOf = new WeakMap<object, Settings>();

/**
 * Reads and checks a YAML or JSON scenario, and the files that it names. Throws an InputError.
 *
 * @example loadScenario('lossy.yaml', { set: ['backhaul.latency=10 ms'] })
 */
export function loadScenario(path: string, { set }: LoadOptions = {}): Scenario {
  const source = readYaml(readInputFile(path).toString('utf8'), (line) => `${path}:${line}`);
  return load(source, { set, directory: dirname(path) }, parse(path).name);
}

/**
 * Checks a scenario given as YAML or JSON text, or as an object. Throws an InputError.
 *
 * @example parseScenario({ network: { cells: 2, groups: 4, users: 8, antennas: 8 } })
 */
export function parseScenario(input: string | Scenario | ScenarioInput, options: ParseOptions = {}): Scenario {
  if (typeof input !== 'string') return load({ document: input, locate: () => 'scenario' }, options);
  const source = readYaml(input, (line) => `scenario:${line}`);
  return load(source, options);
}

/** The resolved scenario and what a run needs of it. For a scenario from this module that costs only a look-up. */
export function prepare(input: Scenario | ScenarioInput): { scenario: Scenario; settings: Settings } {
  const scenario = settingsOf.has(input) ? (input as Scenario) : parseScenario(input);
  return { scenario, settings: settingsOf.get(scenario)! };
}

function load(written: Source, { set = [], directory = '.' }: ParseOptions, name?: string): Scenario {
  const source = withOverrides(written, set.map(parseOverride));
  const scenario = resolveScenario(source, (path) => resolve(directory, path), name);
  const loadAndLocate: LoadChannels = (file, network) => {
    try {
      return loadChannels(file, network);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw problemsError([{ path: ['channel', 'path'], message: error.message }], source.locate);
    }
  };
  settingsOf.set(scenario, toSettings(scenario, loadAndLocate));
  return scenario;
}
