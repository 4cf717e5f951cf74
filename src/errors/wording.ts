import { closest, distance } from 'fastest-levenshtein';

export const DID_YOU_MEAN = 'Did you mean';

/** A sentence that offers the known word nearest to `word`, or undefined if none is near. */
export function didYouMean(word: unknown, known: readonly string[]): string | undefined {
  if (typeof word !== 'string' || known.length === 0) return undefined;
  const lowered = known.map((each) => each.toLowerCase());
  const nearest = closest(word.toLowerCase(), lowered);
  const edits = distance(word.toLowerCase(), nearest);
  const isNear = edits < word.length && edits <= Math.max(2, nearest.length / 3);
  return isNear ? `${DID_YOU_MEAN} "${known[lowered.indexOf(nearest)]}"?` : undefined;
}

/** The known word that differs from `word` at most in letter case. */
export function inAnyCase(word: string, known: Iterable<string>): string | undefined {
  const lowered = word.toLowerCase();
  return [...known].find((each) => each.toLowerCase() === lowered);
}

/** A sentence for text that was meant as a number, such as `2,5 ms` or `"0.1"`; undefined for any other value. */
export function numberHint(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  if (/^[+-]?\d+,\d/.test(value)) return 'A number takes a decimal point, and no comma.';
  return /\d/.test(value) && Number.isFinite(Number(value)) ? 'A number takes no quotes.' : undefined;
}

/** A rejected value, short enough for a message. */
export function show(value: unknown): string {
  try {
    const text = typeof value === 'number' ? String(value) : JSON.stringify(value);
    return text.length > 60 ? `${text.slice(0, 60)}…` : text;
  } catch {
    // It has no JSON form: a function, a bigint, or a list that holds itself.
    return `this ${typeof value}`;
  }
}

/** A count with its thousands marked, the same in every locale. */
export function showCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function namedStations(stations: readonly number[]): string {
  if (stations.length === 1) return `station ${stations[0]}`;
  return `stations ${stations.slice(0, -1).join(', ')} and ${stations.at(-1)}`;
}

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function counted(count: number, noun: string): string {
  return `${showCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** By level, what a line of the log begins with. */
export const LOG_PREFIX: Partial<Record<string, string>> = { error: 'error: ', warn: 'warning: ' };
