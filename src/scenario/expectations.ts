import { scalarOf, type ScalarValue } from './result-scalars.js';
import type { Scenario } from './scenario.js';
import type { Expected } from './schema/expect.js';

interface UnmetExpectation {
  key: string;
  wanted: string;
  found: string;
}

/** The entries of `expect` that a Result fails. */
export function unmetExpectations(expect: Scenario['expect'], result: object): UnmetExpectation[] {
  return Object.entries(expect).flatMap(([key, expected]) => {
    const found = scalarOf(result, key);
    return meets(found, expected) ? [] : [{ key, wanted: inWords(expected), found: String(found) }];
  });
}

function meets(found: ScalarValue, expected: Expected): boolean {
  if (expected === null || typeof expected !== 'object') return found === expected;
  const { min = -Infinity, max = Infinity } = expected;
  return typeof found === 'number' && found >= min && found <= max;
}

function inWords(expected: Expected): string {
  if (expected === null || typeof expected !== 'object') return String(expected);
  const { min, max } = expected;
  if (min === undefined) return `at most ${max}`;
  return max === undefined ? `at least ${min}` : `from ${min} to ${max}`;
}
