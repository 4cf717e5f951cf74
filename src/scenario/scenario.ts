// What a scenario is: its sections, the files that it names, and its JSON Schema.
import { z } from 'zod';
import type { KeyPath } from './problems.js';
import { scalarOf } from './result-scalars.js';
import { backhaulSchema } from './schema/backhaul.js';
import { channelSchema, dopplerHzOf } from './schema/channel.js';
import { expectSchema } from './schema/expect.js';
import { expecting, isModulePath, mapping, text, wholeNumber } from './schema/fields.js';
import { measureSchema } from './schema/measure.js';
import { networkSchema } from './schema/network.js';
import { protocolSchema } from './schema/protocol.js';
import { scriptSchema } from './schema/script.js';
import { stopSchema, type StopSection } from './schema/stop.js';
import { sweepSchema } from './schema/sweep.js';

export const scenarioSchema = mapping({
  name: text('a name').default('scenario').describe("Names the results' folder; by default the file's name."),
  description: z
    .string({ error: expecting('text') })
    .default('')
    .describe('What the scenario is for.'),
  seed: wholeNumber(0).default(1).describe('Fixes every random draw.'),
  realization: wholeNumber(0)
    .optional()
    .describe('Which draw a single run takes, and `stress` starts from; 0 by default.'),
  network: networkSchema.describe('Who serves whom, and what each user needs.'),
  channel: channelSchema.prefault({}).describe('The radio channel from every station to every user.'),
  backhaul: backhaulSchema.prefault({}).describe('The links between the stations.'),
  protocol: protocolSchema.prefault({}).describe('What the stations do.'),
  stop: stopSchema.prefault({}).describe('When the run ends.'),
  measure: measureSchema.prefault({}).describe('How the run is judged.'),
  script: scriptSchema.default([]).describe('Faults and changes at set times.'),
  expect: expectSchema.default({}).describe('What the Result must hold, by the dotted names of its scalars.'),
  sweep: sweepSchema.optional().describe('What `cobeam sweep` varies, and how many realizations it runs.'),
});

/** A resolved scenario: frozen plain JSON, with every default filled in, units kept as text and paths absolute. */
export type Scenario = Readonly<Omit<z.output<typeof scenarioSchema>, 'stop'> & { stop: StopSection }>;

/** A scenario as one may write it: only `network` is required. */
export type ScenarioInput = z.input<typeof scenarioSchema>;

export function isFading({ channel }: Scenario): boolean {
  return dopplerHzOf(channel) > 0 || (channel.model === 'file' && channel.interval !== undefined);
}

/**
 * Gives the bytes of a file, or throws an InputError. It is a scenario's only way to a file. The bytes of a module are
 * its pack, which also holds all that it imports.
 */
export type ReadFile = (path: string, kind: 'data' | 'module') => Uint8Array;

/** The keys that take the path of a module. */
const MODULE_KEYS = {
  scheme: 'protocol.scheme',
  step: 'protocol.step',
  operator: 'backhaul.operator',
  channel: 'channel.model',
};
export type ModuleRole = keyof typeof MODULE_KEYS;

/** The user's code that a scenario names. */
export function modulesOf(scenario: Scenario): { role: ModuleRole; key: string; path: string }[] {
  return Object.entries(MODULE_KEYS).flatMap(([role, key]) => {
    const path = scalarOf(scenario, key);
    return isModulePath(path) ? [{ role: role as ModuleRole, key, path }] : [];
  });
}

/** Whether a dotted key takes the path of a channel file or a trace. */
export function namesDataFile(key: string): boolean {
  return /^channel\.path(\.re|\.im)?$|\.trace$/.test(key);
}

/** The channel file, the traces and the modules that a scenario names, each once. */
export function filesOf(scenario: Scenario): string[] {
  return [...new Set(mentionsOfFiles(scenario).map(({ file }) => file))];
}

/** Each file with the key that names it, which under a script's `set` may be a dotted one. */
export function mentionsOfFiles(value: unknown, key: KeyPath = []): { file: string; key: KeyPath }[] {
  // What a sweep varies names a file only at a point.
  if (key[0] === 'sweep' || (key[0] === 'protocol' && key[1] === 'options')) return [];
  // The keys under a trace's `where` are the user's headings.
  if (/\.where\.trace$/.test(key.join('.'))) return [];
  if (typeof value === 'string') {
    const dotted = key.join('.');
    const isModule = isModulePath(value) && Object.values(MODULE_KEYS).includes(dotted);
    return isModule || namesDataFile(dotted) ? [{ file: value, key }] : [];
  }
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([inner, innerValue]) =>
    mentionsOfFiles(innerValue, [...key, Array.isArray(value) ? Number(inner) : inner]),
  );
}

/** The files among the values of `sweep.vary`, as written: relative to `sweep.directory`. */
export function mentionsOfVariedFiles({ sweep }: Scenario): ReturnType<typeof mentionsOfFiles> {
  return Object.entries(sweep?.vary ?? {}).flatMap(([key, values]) =>
    values.flatMap((value) => mentionsOfFiles(value, key.split('.'))),
  );
}

/** Changes the path of every file, in place. */
export function renameFiles(scenario: Scenario, rename: (path: string) => string): void {
  type Parent = Record<string | number, unknown>;
  for (const { file, key } of mentionsOfFiles(scenario)) {
    const parent = key.slice(0, -1).reduce<Parent>((outer, inner) => outer[inner] as Parent, scenario);
    parent[key.at(-1)!] = rename(file);
  }
}

type Schema = z.core.JSONSchema.JSONSchema;

/** A scenario's keys and the forms of their values, for editors. Units and rules across keys are `cobeam check`'s. */
export function scenarioJsonSchema(): Schema {
  // Draft 7 is the one that every editor reads.
  const schema = z.toJSONSchema(scenarioSchema, { io: 'input', target: 'draft-7' });
  const sections = schema.properties as Record<string, Schema>;
  allowNesting(sections.expect.properties as Record<string, Schema>);
  for (const [key, section] of Object.entries(sections))
    if (!schema.required?.includes(key)) sections[key] = orEmpty(section);
  return { ...schema, title: 'cobeam scenario' };
}

/** `signalling.lost: 0` may also be written `signalling: { lost: 0 }`. */
function allowNesting(properties: Record<string, Schema>): void {
  for (const [name, value] of Object.entries(properties)) {
    const [group, inner] = name.split('.');
    if (inner === undefined) continue;
    properties[group] ??= { type: 'object', properties: {}, additionalProperties: false };
    properties[group].properties![inner] = value;
  }
}

/** In YAML, a section whose lines are all commented out is null. */
function orEmpty({ description, ...section }: Schema): Schema {
  return { description, anyOf: [section, { type: 'null' }] };
}
