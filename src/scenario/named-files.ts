import type { KeyPath } from './problems.js';
import type { Scenario } from './scenario.js';

/** Gives the bytes of a file, or throws an InputError. It is a scenario's only way to a file. */
export type ReadFile = (path: string) => Uint8Array;

/** The channel file and the traces that a scenario names, each once. */
export function filesOf(scenario: Scenario): string[] {
  return [...new Set(mentionsOfFiles(scenario).map(({ file }) => file))];
}

/** Each file with the key that names it, which under a script's `set` may be a dotted one. */
export function mentionsOfFiles(value: unknown, key: KeyPath = []): { file: string; key: KeyPath }[] {
  // What a sweep varies names a file only at a point.
  if (key[0] === 'sweep') return [];
  if (typeof value === 'string') return /^channel\.path$|\.trace$/.test(key.join('.')) ? [{ file: value, key }] : [];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([inner, innerValue]) =>
    mentionsOfFiles(innerValue, [...key, Array.isArray(value) ? Number(inner) : inner]),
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
