import { z } from 'zod';
import { scenarioSchema } from '../scenario.js';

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
