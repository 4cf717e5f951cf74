import type { z } from 'zod';
import { InputError } from '../errors/input-error.js';
import { checkCompare } from './compare.js';
import { isMapping, type Override, parseOverride, withOverrides } from './overrides.js';
import { type Problem, problemsError, problemsOf } from './problems.js';
import { scalarOf } from './result-scalars.js';
import { renameFiles, type Scenario, scenarioSchema } from './scenario.js';
import { checkBackhaul, checkTopology } from './schema/backhaul.js';
import { checkChannel, dopplerHzOf, fadingOf } from './schema/channel.js';
import { checkMarginBound, checkMeasure } from './schema/measure.js';
import { checkNetwork, toNetwork } from './schema/network.js';
import { checkProtocol, withProtocolDefaults } from './schema/protocol.js';
import { checkScript, playChanges } from './schema/script.js';
import { checkWorkload } from './schema/size.js';
import { checkStop, withStopDefaults } from './schema/stop.js';
import { type Findings, withoutFindings } from './snapshots.js';
import { respell, respellOverride } from './spelling.js';
import type { Source } from './yaml.js';

/** Makes a path in a scenario absolute. */
type ResolvePath = (path: string) => string;

/** A source with its spelling mended, and the entries of `--set` applied. */
export function amended(written: Source, set: readonly string[] = []): Source {
  return withOverrides(respell(written), set.map(parseOverride).map(respellOverride));
}

/**
 * Checks a document and fills in its defaults. Throws one InputError that lists every problem. Where the defaults do not
 * fit, a key that stands only under `sweep.vary` takes its first value there.
 */
export function resolveScenario(
  source: Source,
  resolvePath: ResolvePath,
  name?: string,
  found: Findings = {},
): Scenario {
  try {
    return resolveAsWritten(source, resolvePath, name, found);
  } catch (error) {
    const firsts = firstsOfUnwritten(source);
    if (!(error instanceof InputError) || firsts.length === 0) throw error;
    return resolveAsWritten(withOverrides(source, firsts), resolvePath, name, found);
  }
}

function firstsOfUnwritten({ document, locate }: Source): Override[] {
  if (!isMapping(document)) return [];
  const vary: unknown = scalarOf(document, 'sweep.vary');
  return Object.entries(isMapping(vary) ? vary : {}).flatMap(([key, values]) =>
    Array.isArray(values) && values.length > 0 && key.includes('.') && scalarOf(document, key) === null
      ? [{ key, value: values[0], origin: locate(['sweep', 'vary', key, 0]) }]
      : [],
  );
}

function resolveAsWritten(
  { document, locate }: Source,
  resolvePath: ResolvePath,
  name: string | undefined,
  found: Findings,
): Scenario {
  if (!isMapping(document)) {
    const message = 'this is not a scenario. Start with network: { cells: 2, groups: 4, users: 8, antennas: 8 }.';
    throw problemsError([{ path: [], message }], locate);
  }
  // In YAML, a section whose lines are all commented out is null.
  const sections = Object.entries(document).map(([key, value]) => [key, value ?? undefined]);
  const written = withoutFindings({ ...Object.fromEntries(sections), name: document.name ?? name });
  if (found.doppler)
    written.channel = { ...(written.channel as object), doppler: found.doppler, filledIn: { doppler: found.doppler } };
  if (found.deadline) written.stop = { ...(written.stop as object), deadline: found.deadline };

  const parsed = scenarioSchema.safeParse(written, { reportInput: true });
  const problems = [...problemsOf(parsed.error?.issues ?? []), ...checkAcrossKeys(written)];
  if (!parsed.success || problems.length > 0) throw problemsError(problems, locate);

  const stop = withStopDefaults(parsed.data.stop, dopplerHzOf(parsed.data.channel));
  if (found.deadline) stop.filledIn = { ...stop.filledIn, deadline: found.deadline };
  // A copy, since the values under a script's `set` are still the caller's.
  const scenario: Scenario = JSON.parse(
    JSON.stringify({ ...parsed.data, protocol: withProtocolDefaults(parsed.data.protocol), stop }),
  );
  if ('speed' in scenario.channel) delete scenario.channel.doppler;
  renameFiles(scenario, resolvePath);
  if (scenario.sweep) scenario.sweep.directory = resolvePath(scenario.sweep.directory ?? '.');
  // Only now is it known which files the varied paths mean.
  const unmatched = scenario.sweep ? checkCompare(scenario.sweep) : [];
  if (unmatched.length > 0) throw problemsError(unmatched, locate);
  return JSON.parse(JSON.stringify(scenario), (_, value) => Object.freeze(value));
}

/**
 * A resolved scenario with other values under some dotted keys, as at a point of a sweep. It reads no file.
 *
 * @example overrideScenario(scenario, { 'network.users': 16, backhaul: { loss: '5 %' } })
 */
export function overrideScenario(
  scenario: Scenario,
  values: Readonly<Record<string, unknown>>,
  { origin = scenario.name, resolvePath = (path) => path }: { origin?: string; resolvePath?: ResolvePath } = {},
): Scenario {
  const overrides = Object.entries(values).map(([key, value]) => respellOverride({ key, value, origin }));
  return resolveScenario(withOverrides({ document: scenario, locate: () => origin }, overrides), resolvePath);
}

/** Parses sections on their own, so that a fault in one does not hide the problems of another. */
function checkAcrossKeys(written: Record<string, unknown>): Problem[] {
  const { shape } = scenarioSchema;
  const section = <Key extends keyof Scenario>(key: Key): Scenario[Key] | undefined =>
    (shape[key] as z.ZodType).safeParse(written[key]).data as Scenario[Key] | undefined;

  const networkSection = section('network');
  if (!networkSection) return [];
  const networkProblems = checkNetwork(networkSection);
  if (networkProblems.length > 0) return networkProblems;

  const network = toNetwork(networkSection);
  const [backhaul, protocol, script] = [section('backhaul'), section('protocol'), section('script') ?? []];
  const problems = [
    ...(backhaul ? checkBackhaul(backhaul, network.cells) : []),
    ...(protocol ? checkProtocol(protocol, network) : []),
  ];
  // Every `set` would repeat a problem of the sections that it changes.
  if (backhaul && protocol && problems.length === 0)
    problems.push(...playChanges({ backhaul, protocol, network: networkSection, script }, network).problems);
  const [channel, stop] = [section('channel'), section('stop')];
  const hasDoppler = isMapping(written.channel) && written.channel.doppler !== undefined;
  if (channel) problems.push(...checkChannel(channel, networkSection, hasDoppler));
  const fading = fadingOf(channel ?? {});
  if (channel && stop) problems.push(...checkStop(stop, fading, channel.model === 'file' && !!channel.interval));
  const measures = section('measure');
  if (measures) problems.push(...checkMarginBound(measures, network.maxPowerW));
  if (measures && stop) problems.push(...checkMeasure(measures, stop.deadline));
  if (protocol) problems.push(...checkWorkload(network, protocol, fading, stop?.deadline ?? 'none'));
  // Every step would repeat a problem of the topology.
  const topology =
    backhaul && checkTopology(backhaul.topology, network.cells).length === 0 ? backhaul.topology : 'mesh';
  return [...problems, ...checkScript(script, network, stop?.deadline ?? 'none', topology)];
}
