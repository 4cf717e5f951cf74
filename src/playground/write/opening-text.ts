// The text with which the page opens: the scenario's own, with `--set` written in.
import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import { isMapping } from '../../scenario/overrides.js';
import { amended } from '../../scenario/resolve.js';
import { readYaml } from '../../scenario/yaml.js';
import { withValueAt } from '../edit-yaml.js';

export const DEFAULT_SCENARIO = `# Two stations agree on how much each may disturb the other's users.
# Slow their backhaul, or cut it, and watch the users' SINR.
network:
  cells: 2 # try 4
  groups: 4
  users: 8
  antennas: 8
  sinrTarget: 10 dB
backhaul:
  latency: 5 ms # or { uniform: [5 ms, 35 ms] }
  loss: 5 %
protocol:
  scheme: distributed # or pricing, admm, centralized
stop:
  rounds: 20
`;

const LAYOUT = { lineWidth: 0, aliasDuplicateObjects: false };

const documentOf = (text: string, set?: readonly string[]): unknown => amended(readYaml(text, String), set).document;

/** Of a scenario that has been checked. JSON becomes YAML, which is easier to edit. */
export function openingText(text: string, set: readonly string[], isJson: boolean): string {
  if (set.length === 0 && !isJson) return text;
  const afresh = stringify(documentOf(text, set), LAYOUT);
  if (isJson) return afresh;
  const wanted = documentOf(afresh);
  // A change under an anchor or a merge key may reach too far, or not far enough. Then the comments have to go.
  try {
    const changes = changesOf(documentOf(text), wanted, []);
    const edited = changes.reduce((yaml, { path, value }) => withValueAt(yaml, path, value), text);
    return isDeepStrictEqual(documentOf(edited), wanted) ? edited : afresh;
  } catch {
    return afresh;
  }
}

type Path = (string | number)[];

/** As few and as small as will do. */
function changesOf(was: unknown, wanted: unknown, path: Path): { path: Path; value: unknown }[] {
  if (isDeepStrictEqual(was, wanted)) return [];
  if (Array.isArray(was) && Array.isArray(wanted) && was.length === wanted.length)
    return was.flatMap((item, at) => changesOf(item, wanted[at], [...path, at]));
  if (isMapping(was) && isMapping(wanted))
    return Object.keys({ ...wanted, ...was }).flatMap((key) => changesOf(was[key], wanted[key], [...path, key]));
  return [{ path, value: wanted }];
}
