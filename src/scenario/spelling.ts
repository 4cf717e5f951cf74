import { z } from 'zod';
import { MOST_YAML_DEPTH } from '../errors/limits.js';
import { inAnyCase } from '../errors/wording.js';
import { isMapping, type Override } from './overrides.js';
import { PLOTTED } from './result-scalars.js';
import { scenarioSchema } from './scenario.js';
import { quantities } from './schema/fields.js';
import { type Quantity, respellQuantity } from './units.js';
import type { Source } from './yaml.js';

/** The schemas of all that may stand at some place in a scenario. */
type Forms = readonly z.core.$ZodType[];

const ROOT: Forms = [scenarioSchema];
const PLOTTED_NAMES = PLOTTED.map(({ name }) => name);

/** Puts keys, names and units in the schema's letter case. What the schema does not know stays, for it to refuse. */
export function respell(source: Source): Source {
  return { ...source, document: respellValue(source.document, ROOT, '') };
}

export function respellOverride(override: Override): Override {
  return { ...override, ...respellEntry(override.key, override.value) };
}

/** A dotted key from the top of the scenario, with its value. */
function respellEntry(written: string, value: unknown): { key: string; value: unknown } {
  const varied = /^sweep\.vary\.((?!sweep\.).+)/i.exec(written)?.[1];
  if (varied) {
    const [key, values] = respellVaried(varied, value);
    return { key: `sweep.vary.${key}`, value: values };
  }
  const { key, forms } = follow(written);
  return { key, value: respellValue(value, forms, key) };
}

function respellVaried(written: string, values: unknown): [string, unknown] {
  const { key, forms } = follow(written);
  return [key, Array.isArray(values) ? values.map((value) => respellValue(value, forms, key)) : values];
}

function follow(dottedKey: string): { key: string; forms: Forms } {
  let [forms, depth] = [ROOT, 0];
  const key = dottedKey.replace(/[^.[\]]+/g, (part) => {
    const member = ++depth > MOST_YAML_DEPTH ? { key: part, forms: [] } : memberOf(forms, part);
    forms = member.forms;
    return member.key;
  });
  return { key, forms };
}

/** `path` tells the few places where keys or values are themselves dotted keys, which a schema cannot say. */
function respellValue(value: unknown, forms: Forms, path: string): unknown {
  if (forms.length === 0) return value;
  if (typeof value === 'string') return respellText(value, forms, path);
  if (Array.isArray(value)) {
    const items = memberOf(forms, '0').forms;
    return value.map((item, index) => respellValue(item, items, `${path}.${index}`));
  }
  if (!isMapping(value)) return value;

  const entries = Object.entries(value).map(([written, inner]): [string, unknown] => {
    if (path === 'sweep.vary') return respellVaried(written, inner);
    if (/^script\W\d+\W+set$/.test(path)) {
      const entry = respellEntry(written, inner);
      return [entry.key, entry.value];
    }
    const member = memberOf(forms, written);
    return [member.key, respellValue(inner, member.forms, path ? `${path}.${member.key}` : member.key)];
  });
  // Of two keys that differ only in case, neither may silently win.
  return new Set(entries.map(([key]) => key)).size < entries.length ? value : Object.fromEntries(entries);
}

function respellText(text: string, forms: Forms, path: string): string {
  const plotted = /^sweep\.plots\W\d+\W+(x|y|by)\b/.exec(path)?.[1];
  if (plotted) return inAnyCase(text, PLOTTED_NAMES) ?? (plotted === 'y' ? text : follow(text).key);
  if (path === 'sweep.compare.by') return follow(text).key;
  for (const form of forms.flatMap(unwrap)) {
    const kind = quantities.get(form)?.kind as Quantity | undefined;
    const words = form instanceof z.ZodEnum ? form.options : form instanceof z.ZodLiteral ? [...form.values] : [];
    const meant = kind ? respellQuantity(kind, text) : inAnyCase(text, words.map(String));
    if (meant !== undefined) return meant;
  }
  return text;
}

/** What a key or an index leads to. */
function memberOf(parents: Forms, written: string): { key: string; forms: Forms } {
  const lowered = written.toLowerCase();
  const member = { key: written, forms: [] as z.core.$ZodType[] };
  for (const form of parents.flatMap(unwrap)) {
    if (form instanceof z.ZodArray) member.forms.push(form.element);
    if (form instanceof z.ZodTuple) member.forms.push(...form.def.items);
    if (!(form instanceof z.ZodObject)) continue;
    for (const [key, inner] of Object.entries<z.ZodType>(form.shape)) {
      // The dotted keys of `expect` may also be written nested.
      if (!`${key.toLowerCase()}.`.startsWith(`${lowered}.`)) continue;
      member.key = key.slice(0, written.length);
      member.forms.push(key === member.key ? inner : z.object({ [key.slice(written.length + 1)]: inner }));
    }
  }
  return member;
}

/** The plain forms inside defaults, unions and pipes. */
function unwrap(schema: z.core.$ZodType): z.core.$ZodType[] {
  if (schema instanceof z.ZodUnion) return schema.options.flatMap(unwrap);
  if (schema instanceof z.ZodPipe) return [schema.in, schema.out].flatMap(unwrap);
  const { def } = schema._zod;
  return 'innerType' in def ? unwrap(def.innerType as z.core.$ZodType) : [schema];
}
