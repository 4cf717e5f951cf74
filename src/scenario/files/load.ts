// The way in: from a file, text or an object to a checked scenario with its files decoded.
import { basename, dirname, parse, resolve } from 'node:path';
import { checkOptions, InputError } from '../../errors/input-error.js';
import { MOST_SCENARIO_BYTES } from '../../errors/limits.js';
import { decodeText } from '../../formats/text.js';
import { decodeFrom, type FileStore, settle } from '../decode.js';
import type { LoadedModule } from '../modules/evaluate.js';
import type { Locate } from '../problems.js';
import { amended, resolveScenario } from '../resolve.js';
import type { ReadFile, Scenario, ScenarioInput } from '../scenario.js';
import { isPythonPath } from '../schema/fields.js';
import type { DecodedFiles, Settings } from '../settings.js';
import { readYaml, type Source } from '../yaml.js';
import { loadChannels } from './channel-file.js';
import { openModule, packModule } from './compile-module.js';
import { openPython, packPython } from './python-module.js';
import { readInputFile } from './read-file.js';
import { loadTrace } from './trace-file.js';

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
const locators = new WeakMap<object, Locate>();

/**
 * Reads and checks a YAML or JSON scenario, and the files that it names. Throws an InputError.
 *
 * @example loadScenario('lossy.yaml', { set: ['backhaul.latency=10 ms'] })
 */
export function loadScenario(path: string, options: LoadOptions = {}): Scenario {
  checkOptions('loadScenario', options, ['set']);
  return loadText(readScenarioText(path), path, options);
}

export function readScenarioText(path: string): string {
  return decodeText(readInputFile(path), path, MOST_SCENARIO_BYTES);
}

/** As `loadScenario`, for a file that has been read. */
export function loadText(text: string, path: string, options: LoadOptions): Scenario {
  const source = readYaml(text, (line) => `${path}:${line}`);
  return load(source, { ...options, directory: dirname(path) }, parse(path).name);
}

/**
 * Checks a scenario given as YAML or JSON text, or as an object. Throws an InputError.
 *
 * @example parseScenario({ network: { cells: 2, groups: 4, users: 8, antennas: 8 } })
 */
export function parseScenario(input: string | Scenario | ScenarioInput, options: ParseOptions = {}): Scenario {
  checkOptions('parseScenario', options, ['set', 'directory']);
  if (typeof input !== 'string') return load({ document: input, locate: () => 'scenario' }, options);
  const source = readYaml(input, (line) => `scenario:${line}`);
  return load(source, options);
}

/** The resolved scenario and what a run needs of it. For a scenario from this module that costs only a look-up. */
export function prepare(input: Scenario | ScenarioInput): { scenario: Scenario; settings: Settings } {
  const scenario = settingsOf.has(input) ? (input as Scenario) : parseScenario(input);
  return { scenario, settings: settingsOf.get(scenario)! };
}

/**
 * As `prepare`, but the bytes of `filesOf(scenario)` come from `readFile`, which gets the paths as they stand. The
 * scenario that it returns runs without the files.
 */
export function prepareFrom(input: Scenario, readFile: ReadFile): { scenario: Scenario; settings: Settings } {
  const source = { document: input, locate: () => input.name };
  const resolved = resolveScenario(source, (path) => path);
  const { scenario, settings } = settle(resolved, decodeFiles(resolved, readFile, source.locate), source.locate);
  settingsOf.set(scenario, settings);
  return prepare(scenario);
}

/** Says where the keys of a scenario were written. */
export function locatorOf(scenario: Scenario): Locate {
  return locators.get(scenario) ?? (() => scenario.name);
}

function load(written: Source, { set = [], directory = '.' }: ParseOptions, name?: string): Scenario {
  if (!Array.isArray(set) || set.some((entry) => typeof entry !== 'string'))
    throw new InputError(`set: is not a list of text. Write it as in { set: ['backhaul.latency=20 ms'] }.`);
  const source = amended(written, set);
  const resolved = resolveScenario(source, (path) => resolve(directory, path), name);
  const { scenario, settings } = settle(resolved, decodeFiles(resolved, readFromDisk, source.locate), source.locate);
  settingsOf.set(scenario, settings);
  locators.set(scenario, source.locate);
  return scenario;
}

export const readFromDisk: ReadFile = (path, kind) =>
  kind !== 'module' ? readInputFile(path) : isPythonPath(path) ? packPython(path) : packModule(path);

let lent: LoadedModule | null = null;

/** While `loading` runs, a module that is no file answers to its name, in whatever folder. */
export function withModule<Loaded>(module: LoadedModule, loading: () => Loaded): Loaded {
  lent = module;
  try {
    return loading();
  } finally {
    lent = null;
  }
}

export function decodeFiles(scenario: Scenario, readFile: ReadFile, locate: Locate): DecodedFiles {
  const store: FileStore = {
    channels: (file, network) => loadChannels(file, network, (path) => readFile(path, 'data')),
    trace: (path, keys) => loadTrace(readFile(path, 'data'), path, keys),
    module: (path) =>
      lent?.path === basename(path)
        ? lent
        : (isPythonPath(path) ? openPython : openModule)(path, readFile(path, 'module')),
  };
  return decodeFrom(store, scenario, locate);
}
