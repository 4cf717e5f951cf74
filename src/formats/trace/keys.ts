// The keys by which a scenario settles what a trace leaves in doubt.
import { InputError } from '../../errors/input-error.js';
import { show } from '../../errors/wording.js';
import { parseReal } from '../rows.js';

type Label = string | number | boolean;

export interface TraceKeys {
  /** A heading, or an index from 0. */
  column?: string | number;
  unit?: string;
  roundTrip?: boolean;
  where?: Record<string, Label | Label[]>;
}

const MOST_LISTED = 20;

export function listed(choices: Iterable<unknown>): string {
  const all = [...new Set(choices)];
  return all.slice(0, MOST_LISTED).map(show).join(' or ') + (all.length > MOST_LISTED ? ' or others' : '');
}

export function doubt({ place }: { place: string }, message: string): InputError {
  return new InputError(`${place}: ${message}`);
}

export function matches(cell: string, wanted: Label | Label[]): boolean {
  if (Array.isArray(wanted)) return wanted.some((each) => matches(cell, each));
  if (typeof wanted === 'number') return parseReal(cell) === wanted;
  return (typeof wanted === 'boolean' ? cell.toLowerCase() : cell) === String(wanted);
}

export function severalSeries(at: { place: string }, name: string, labels: readonly string[]): InputError {
  const [first, second] = new Set(labels);
  const cure = `Add where: { ${show(name)}: ${show(first)} } beside trace, with ${listed(labels)}, or a list of them.`;
  return doubt(at, `the trace may be that of ${show(first)} or of ${show(second)}. ${cure}`);
}

/** Of a log's items, those that `where` picks by `name`. Without it, they must all have one label. */
export function ofOneSeries<Item extends { label: string; line: { place: string } }>(
  items: Item[],
  name: string,
  where: TraceKeys['where'] = {},
): Item[] {
  if (items.length === 0) return items;
  const labels = items.map(({ label }) => label);
  const stray = Object.keys(where).find((key) => key !== name);
  if (stray !== undefined) throw doubt(items[0].line, `this log has no ${show(stray)}. In where, write ${name}.`);
  if (!(name in where)) {
    const other = items.find(({ label }) => label !== labels[0]);
    if (other) throw severalSeries(other.line, name, labels);
    return items;
  }
  const kept = items.filter(({ label }) => matches(label, where[name]));
  if (kept.length > 0) return kept;
  throw doubt(items[0].line, `no ${name} is ${show(where[name])}. In where, write ${listed(labels)}.`);
}

/** A key that a log has no use for must not pass as if it had worked. */
export function refuseKeys(keys: TraceKeys, unused: readonly (keyof TraceKeys)[], tool: string, file: string): void {
  const key = unused.find((each) => keys[each] !== undefined);
  if (key) throw new InputError(`${file}: this is a log of ${tool}, to which ${key} does not apply. Drop that key.`);
}
