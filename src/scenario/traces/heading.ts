import { splitFields } from '../text/delimiters.js';
import { type Line, unreadable } from '../text/lines.js';
import { parseReal, plainSigns } from '../text/numbers.js';

/** What the lines above a column of times say about it. */
export interface Heading {
  /** 0 without a heading. */
  columns: number;
  /** Which of them holds the times. */
  column: number;
  unit: string;
}

const NAMES_DELAY = /delay|latency|\bowd/i;
const NAMES_COUNTER = /^(icmp_)?(seq|sequence|index|packet|timestamp)$/i;
const UNITS: [unit: string, spelling: RegExp][] = [
  ['ns', /^(ns|nsecs?|nanoseconds?)$/],
  ['us', /^([uµ]s|[uµ]secs?|microseconds?)$/],
  ['ms', /^(ms|msecs?|milliseconds?)$/],
  ['s', /^(s|secs?|seconds?)$/],
  ['min', /^minutes$/],
];

/** `above` holds any title, then the heading, then perhaps a row of units. */
export function readHeading(above: readonly Line[], firstRow: Line, delimiter: string): Heading {
  const rowFields = splitFields(firstRow.text, delimiter);
  const fieldsOf = ({ text }: Line): string[] => {
    // Blanks part the words of one heading, unless the rows have several numbers too.
    const isTable = delimiter !== ' ' || rowFields.filter((field) => !Number.isNaN(parseReal(field))).length > 1;
    return splitFields(text, isTable ? delimiter : ';');
  };
  const comment = firstRow.commentAbove ?? '';
  const isInComment = above.length === 0 && NAMES_DELAY.test(comment) && comment.split(' ').length <= 3;
  const lines = isInComment ? [{ ...firstRow, text: comment }] : above;
  if (lines.length === 0) return { columns: 0, column: 0, unit: 'ms' };

  const isUnits = (line: Line): boolean => fieldsOf(line).every((field) => wordsOf(field).length <= 1 && isUnit(field));
  const units = lines.length > 1 && isUnits(lines.at(-1)!) ? fieldsOf(lines.at(-1)!) : [];
  const titled = units.length > 0 ? lines.slice(0, -1) : lines;
  const line = titled.at(-1)!;
  const names = fieldsOf(line);
  const column = names.length > 1 ? columnOfTimes(names, line) : 0;
  const unit = unitIn(units[column] ?? '') ?? unitIn(names[column] ?? '');

  const name = names[column] ?? '';
  if (NAMES_COUNTER.test(name)) throw unreadable(line, 'This column holds no delays. Give one such as delay_ms.');
  if (/\brtt\b|\bround ?trip/.test(wordsOf(name).join(' ')))
    throw unreadable(line, 'A column holds one-way times. Halve the round trips, and call them delay_ms.');

  // A spoilt first value must not pass for a heading.
  const isPlainlyHeading = unit !== undefined || NAMES_DELAY.test(name) || isInComment;
  if (/(?<![\p{L}_\d])\d/u.test(name) ? !NAMES_DELAY.test(name) : titled.length > 1 && !isPlainlyHeading)
    throw unreadable(line, 'Write a heading such as delay_ms, and below it one time to a line, or the word lost.');
  const unitInTitle = titled.map(({ text }) => unitIn(text)).findLast(Boolean);
  return { columns: names.length, column, unit: unit ?? (names.length > 1 ? undefined : unitInTitle) ?? 'ms' };
}

function columnOfTimes(names: readonly string[], line: Line): number {
  const named = names.filter((name) => NAMES_DELAY.test(name));
  if (named.length === 1) return names.indexOf(named[0]);
  throw unreadable(line, 'Of several columns, exactly one must have delay or latency in its name, such as delay_ms.');
}

function isUnit(field: string): boolean {
  return wordsOf(field).length === 0 || unitIn(field) !== undefined;
}

/** The unit that ends a name such as `delay_us`, `delayUs` or `Delay (seconds)`. */
function unitIn(name: string): string | undefined {
  const last = wordsOf(name).at(-1) ?? '';
  return UNITS.find(([, spelling]) => spelling.test(last))?.[0];
}

function wordsOf(name: string): string[] {
  const spaced = plainSigns(name).replace(/(?<=[a-z]{2})(?=[A-Z])/g, ' ');
  return spaced.toLowerCase().match(/[\p{L}\d']+/gu) ?? [];
}
