// Which points of two sweeps are the same runs, and whether the sweeps may share a folder.
import { createHash } from 'node:crypto';
import { InputError } from '../../errors/input-error.js';
import { show } from '../../errors/wording.js';
import { isMapping } from '../../scenario/overrides.js';
import { scalarOf } from '../../scenario/result-scalars.js';
import { modulesOf, namesDataFile, renameFiles, type Scenario } from '../../scenario/scenario.js';
import { USUAL_PERIOD } from '../../scenario/schema/protocol.js';
import { TABLE_UNITS } from '../../scenario/table-units.js';
import { measure, PERCENTAGE } from '../../scenario/units.js';
import { builtInOf } from '../../schemes/table.js';
import type { Job } from './job.js';
import { type Point, pointsOf, resolvePoint, sweepOf } from './plan.js';

/** Says whose results a folder holds. */
export interface Manifest {
  scenario: Scenario;
  files: Job['files'];
}

/** Text that reaches a run as it is written. */
const VERBATIM = /^(protocol\.options|channel\.variable)\b|\.(column|where)\b/;
const MOST_REMEMBERED = 16;

/** A sweep asks several times, and resolving many points is slow. */
const remembered = new Map<string, string[]>();

/** For each point, a hash of what decides its runs. Never stored, since a new version's new keys change it. */
export function identitiesOf(manifest: Manifest): string[] {
  const key = digestOf(manifest);
  const identities = remembered.get(key) ?? pointsOf(manifest.scenario).map((at) => digestOf(essenceAt(manifest, at)));
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  remembered.set(key, identities);
  return identities;
}

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}

/** Whether a point's index means the same runs in both. */
export function haveSamePoints(a: Manifest, b: Manifest): boolean {
  return digestOf(a) === digestOf(b) || identitiesOf(a).join() === identitiesOf(b).join();
}

export function hasPointsOf(whole: Manifest, part: Manifest): boolean {
  const known = new Set(identitiesOf(whole));
  return identitiesOf(part).every((identity) => known.has(identity));
}

/** How two sweeps differ, other than in the points that they choose. */
export function differenceOf(a: Manifest, b: Manifest): string | undefined {
  try {
    if (haveSamePoints(a, b)) return undefined;
    const [identitiesA, identitiesB] = [a, b].map(identitiesOf);
    const written = ({ values }: Point): string => JSON.stringify(sorted(values));
    const pointsA = new Map(pointsOf(a.scenario).map((point) => [written(point), point]));
    for (const point of pointsOf(b.scenario)) {
      const twin = pointsA.get(written(point));
      if (!twin || identitiesA[twin.index] === identitiesB[point.index]) continue;
      const key = differingKey(essenceAt(a, twin), essenceAt(b, point));
      if (key) return explain(key, resolvePoint(b.scenario, point).scenario, a, twin);
    }
    const known = new Set(identitiesA);
    return identitiesB.some((identity) => known.has(identity)) ? undefined : differenceOfStrangers(a, b);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return 'this version cannot read its scenario';
  }
}

/** Sweeps with no point in common belong together only if they give other values to the same keys. */
function differenceOfStrangers(a: Manifest, b: Manifest): string | undefined {
  const [keysA, keysB] = [a, b].map(({ scenario }) => Object.keys(sweepOf(scenario).vary));
  const shared = keysA.filter((key) => keysB.includes(key));
  const unvaried = { index: 0, values: {} };
  const dotted = shared.map((key) => key.replace(/\[(\d+)]/g, '.$1'));
  const key = differingKey(essenceAt(a, unvaried), essenceAt(b, unvaried), dotted);
  if (key) return explain(key, b.scenario, a, unvaried);
  const other = [...keysA, ...keysB].find((each) => !shared.includes(each));
  return other && `only one of them varies ${other}, and they have no point in common`;
}

function explain(key: string, scenario: Scenario, stored: Manifest, point: Point): string {
  const module = modulesOf(scenario).find((each) => each.key === key);
  if (module) return `the code of ${key}, ${module.path}, differs`;
  if (namesDataFile(key)) return `the content of ${key} differs`;
  // A default may have changed between versions, so the user's file need not show the stored value.
  const value = scalarOf(decidingAt(stored, point), key);
  const isPlain = typeof value !== 'object' && !Object.values(stored.files).includes(value as string);
  return `${key} differs${isPlain ? ` from the stored ${show(value)}` : ''}`;
}

/** With quantities by their value. */
const essenceAt = (manifest: Manifest, point: Point): unknown => canonical(decidingAt(manifest, point), '');

/** What decides a point's results: files count by their content, and labels not at all. */
function decidingAt({ scenario: whole, files }: Manifest, point: Point): object {
  const scenario = structuredClone(resolvePoint(whole, point).scenario);
  renameFiles(scenario, (path) => files[path]);
  // A preset that a script sets replaces only the values that were filled in.
  const setsPreset = JSON.stringify(scenario.script).includes('preset');
  const backhaul = setsPreset ? scenario.backhaul : { ...scenario.backhaul, filledIn: {} };
  const stop = { ...scenario.stop, filledIn: {} };
  // Before there were objectives a module could not read its period, so the default of then is that of now.
  const wasUnread =
    !('objective' in whole.protocol) && !builtInOf(scenario.protocol) && scenario.protocol.period === USUAL_PERIOD;
  const protocol = { ...scenario.protocol, ...(wasUnread && { period: 'auto' }), filledIn: {} };
  // Sectors faced the gaps before there was a choice.
  if (scenario.channel.model === 'hexagonal') {
    const hadChoice =
      whole.channel.model === 'hexagonal' ? 'sectorsFace' in whole.channel : 'objective' in whole.protocol;
    if (!hadChoice || scenario.channel.sectors === 1) scenario.channel.sectorsFace = 'gaps';
  }
  return { ...scenario, name: '', description: '', expect: {}, backhaul, protocol, stop };
}

function canonical(value: unknown, key: string): unknown {
  if (typeof value === 'string') return /\d/.test(value) && !VERBATIM.test(key) ? measured(value) : value;
  if (Array.isArray(value)) return value.map((item) => canonical(item, key));
  // A script's changes go into the fingerprint as they are written.
  if (!isMapping(value) || key === 'script.set') return value;
  return Object.fromEntries(sorted(value).map(([name, inner]) => [name, canonical(inner, joined(key, name))]));
}

/** The very number that a run computes with, so `2 ms` and `0.002 s` are one. */
function measured(text: string): string | number {
  for (const { kind } of TABLE_UNITS) {
    const number = measure(kind, text);
    if (!Number.isNaN(number)) return kind === PERCENTAGE ? number : `${kind.name} of ${number}`;
  }
  return text;
}

function sorted(mapping: Record<string, unknown>): [string, unknown][] {
  return Object.entries(mapping).sort(([a], [b]) => (a < b ? -1 : 1));
}

function joined(key: string, inner: string): string {
  return key ? `${key}.${inner}` : inner;
}

function differingKey(a: unknown, b: unknown, ignored: string[] = [], key = ''): string | undefined {
  if (ignored.includes(key)) return undefined;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b ? undefined : key;
  for (const name of Object.keys({ ...a, ...b })) {
    const inner = differingKey(Reflect.get(a, name), Reflect.get(b, name), ignored, joined(key, name));
    if (inner) return inner;
  }
  return undefined;
}
