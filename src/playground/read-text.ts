// The page's text, through the steps of scenario/files/load.ts. Paths stay as they were written.
import { decodeFrom, type FileStore, settle } from '../scenario/decode.js';
import type { Locate } from '../scenario/problems.js';
import { amended, resolveScenario } from '../scenario/resolve.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Settings } from '../scenario/settings.js';
import { readYaml } from '../scenario/yaml.js';

interface ReadText {
  scenario: Scenario;
  locate: Locate;
}

export function readText(yaml: string, fileName: string): ReadText {
  const source = amended(readYaml(yaml, (line) => `${fileName}:${line}`));
  const name = fileName.replace(/(?<=.)\.[^.]*$/, '');
  return { scenario: resolveScenario(source, (path) => path, name), locate: source.locate };
}

export function settleText(
  { scenario, locate }: ReadText,
  store: FileStore,
): { scenario: Scenario; settings: Settings } {
  return settle(scenario, decodeFrom(store, scenario, locate), locate);
}
