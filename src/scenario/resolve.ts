import { isMapping, withOverrides } from './overrides.js';
import { type Problem, problemsError, problemsOf } from './problems.js';
import { type Scenario, scenarioSchema } from './scenario.js';
import { checkNetwork, toNetwork } from './schema/network.js';
import { checkProtocol } from './schema/protocol.js';
import type { Source } from './source.js';

/** Makes a path in a scenario absolute. */
export type ResolvePath = (path: string) => string;

/** Checks a document and fills in its defaults. Throws one InputError that lists every problem. */
export function resolveScenario({ document, locate }: Source, resolvePath: ResolvePath, name?: string): Scenario {
  if (!isMapping(document)) {
    const message = 'this is not a scenario. Start with network: { cells: 2, groups: 4, users: 8, antennas: 8 }.';
    throw problemsError([{ path: [], message }], locate);
  }
  // In YAML, a section whose lines are all commented out is null.
  const sections = Object.entries(document).map(([key, value]) => [key, value ?? undefined]);
  const written = { ...Object.fromEntries(sections), name: document.name ?? name };

  const parsed = scenarioSchema.safeParse(written, { reportInput: true });
  const problems = [...problemsOf(parsed.error?.issues ?? []), ...checkAcrossKeys(written)];
  if (!parsed.success || problems.length > 0) throw problemsError(problems, locate);

  const scenario = parsed.data;
  if (scenario.channel.model === 'file') scenario.channel.path = resolvePath(scenario.channel.path);
  return JSON.parse(JSON.stringify(scenario), (_, value) => Object.freeze(value));
}

/**
 * A resolved scenario with other values under some dotted keys, as at a point of a sweep. It reads no file.
 *
 * @example overrideScenario(scenario, { 'network.users': 16, protocol: { scheme: 'fixed' } })
 */
export function overrideScenario(
  scenario: Scenario,
  values: Readonly<Record<string, unknown>>,
  { origin = scenario.name, resolvePath = (path) => path }: { origin?: string; resolvePath?: ResolvePath } = {},
): Scenario {
  const overrides = Object.entries(values).map(([key, value]) => ({ key, value, origin }));
  return resolveScenario(withOverrides({ document: scenario, locate: () => origin }, overrides), resolvePath);
}

/** Parses sections on their own, so that a fault in one does not hide the problems of another. */
function checkAcrossKeys(written: Record<string, unknown>): Problem[] {
  const network = scenarioSchema.shape.network.safeParse(written.network).data;
  if (!network) return [];
  const problems = checkNetwork(network);
  if (problems.length > 0) return problems;
  const protocol = scenarioSchema.shape.protocol.safeParse(written.protocol).data;
  return protocol ? checkProtocol(protocol, toNetwork(network)) : [];
}
