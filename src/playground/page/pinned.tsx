import type { JSX } from 'preact';
import { counted, oneLineOf } from '../../report/format.js';
import { headlineOf } from '../../report/run/summary.js';
import { isMapping } from '../../scenario/overrides.js';
import type { Result } from '../../simulation/result.js';

/** They do not change a run. */
const IGNORED = /^(name|description|sweep|expect)\b|\.filledIn$/;
const LONGEST_VALUE = 60;

export function PinnedNote({ pinned, result }: { pinned: Result; result: Result }): JSX.Element {
  const changes = changesBetween(pinned, result).join('; ');
  return (
    <p id="pinned">
      <b>Pinned</b> {changes && `${headlineOf(pinned)} Changed since: `}
      <span>{changes || 'The same scenario. Change something to compare.'}</span>
    </p>
  );
}

function changesBetween(pinned: Result, result: Result): string[] {
  const [before, now] = [pinned, result].map(settingsByKey);
  return [...new Set([...before.keys(), ...now.keys()])]
    .filter((key) => !IGNORED.test(key) && JSON.stringify(before.get(key)) !== JSON.stringify(now.get(key)))
    .map((key) => {
      const [was, is] = [before, now].map((settings) => briefly(key, settings.get(key)));
      return was === is ? `${key} differs` : `${key}: ${was} → ${is}`;
    });
}

function settingsByKey({ scenario, realization }: Result): Map<string, unknown> {
  return new Map(
    Object.entries({ ...scenario, realization }).flatMap(([section, value]): [string, unknown][] =>
      isMapping(value) ? Object.entries(value).map(([key, inner]) => [`${section}.${key}`, inner]) : [[section, value]],
    ),
  );
}

function briefly(key: string, value: unknown): string {
  if (value === undefined) return 'not set';
  if (key === 'script') return counted((value as unknown[]).length, 'step');
  const text = oneLineOf(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}
