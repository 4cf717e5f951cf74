// The layout of a table of times: its title, headings, delimiter and rows.
import { findDelimiter, type Line, splitFields, unreadable } from '../rows.js';
import { plainSigns } from '../text.js';
import { isUnit, namesTimes, phraseOf, unitIn } from './headings.js';

export interface Row {
  line: Line;
  cells: string[];
}

export interface Table {
  /** The lines above the headings. */
  title: string[];
  /** The line of the headings, or else the first row. */
  head: Line;
  /** None without a heading. */
  names: string[];
  /** From a row of units below the headings. */
  units: string[];
  delimiter: string;
  rows: Row[];
}

/** The start of a row of data, sound or not. What comes before the first one is a title or a heading. */
const DATA = /^[\s",;|(<>~+-]*\.?\d|^\W*(lost|timeout|nan?|n\/a|null|none|inf|err(or)?)("?[,;\t]|"?$)|^"?(#|[-*]"?$)/i;
const RULE = /^(?=.*[-=_]{3})[-=_+|:\s]+$/;
const MOST_TITLE_LINES = 50;

/** Undefined if there are no rows. `column` is the user's choice, which helps to find the heading. */
export function tableOf(
  written: readonly Line[],
  isDelay: (field: string) => boolean,
  column?: string | number,
): Table | undefined {
  const lines = written.filter(({ text }) => !RULE.test(text));
  const { start, delimiter } = findRows(lines, isDelay, (name) => namesTimes(name) || name === column);
  if (start < 0 || start >= lines.length) return undefined;
  const first = lines[start];
  const firstCells = splitFields(first.text, delimiter);
  // Blanks part the words of one heading, unless the rows have more than a time and its unit.
  const isWide = delimiter !== ' ' || firstCells.filter((field) => !isUnit(field)).length > 1;
  const fieldsOf = (text: string): string[] => splitFields(text, isWide ? delimiter : ';');

  const comment = first.commentAbove ?? '';
  const commented = fieldsOf(comment);
  const isInComment =
    start === 0 &&
    (namesTimes(comment) || commented.some((name) => name === column)) &&
    (comment.split(' ').length <= 3 || (commented.length > 1 && commented.length === firstCells.length));
  const above = isInComment ? [{ ...first, text: comment }] : lines.slice(0, start);
  const isUnits = ({ text }: Line): boolean => fieldsOf(text).every((f) => !phraseOf(f).includes(' ') && isUnit(f));
  const units = above.length > 1 && isUnits(above.at(-1)!) ? fieldsOf(above.at(-1)!.text) : [];
  const titled = units.length > 0 ? above.slice(0, -1) : above;
  const head = titled.at(-1);
  const names = head ? fieldsOf(head.text) : [];

  if (head && names.length === 1 && names[0] !== column && !namesTimes(names[0])) {
    // A spoilt first value must not pass for a heading.
    const hasUnit = unitIn(units[0] ?? '') ?? unitIn(names[0]);
    if (/(?<![\p{L}_\d])\d/u.test(names[0]) || (titled.length > 1 && !hasUnit))
      throw unreadable(head, 'Write a heading such as delay_ms, and below it one time to a line, or the word lost.');
  }

  // With one column only a semicolon is taken as a delimiter, so that `12,5 ms` stays whole.
  const isSplit = names.length > 1 || (names.length === 0 && isWide && column !== undefined);
  // Logs that were appended to each other repeat what stands above their rows.
  const repeats = new Set(above.map(({ text }) => phraseOf(text)).filter(Boolean));
  const rows = lines
    .slice(start)
    .filter(({ text }) => /^[\d-]/.test(text) || !repeats.has(phraseOf(text)))
    .map((line) => ({
      line,
      cells: isSplit ? splitFields(line.text, delimiter) : splitFields(line.text.replace(/,$/, ''), ';'),
    }));
  if (rows.length === 0) return undefined;
  return { title: titled.slice(0, -1).map(({ text }) => text), head: head ?? first, names, units, delimiter, rows };
}

/** Rows that start with text are known by the heading above them, or else by a time further on. */
function findRows(
  lines: readonly Line[],
  isDelay: (field: string) => boolean,
  isWanted: (name: string) => boolean,
): { start: number; delimiter: string } {
  const start = lines.findIndex(({ text }) => DATA.test(plainSigns(text)) || (isDelay(text) && !/^loss$/i.test(text)));
  const above = lines.slice(0, start < 0 ? MOST_TITLE_LINES : Math.min(start + 1, MOST_TITLE_LINES));
  for (const [at, { text }] of above.entries()) {
    for (const delimiter of [';', '\t', '|', ',', ' ']) {
      const names = splitFields(text, delimiter);
      if (names.length < 2 || (at === start && names.some((name) => /^\W*\d/.test(name)))) continue;
      const columns = names.flatMap((name, column) => (isWanted(name) ? [column] : []));
      if (columns.length === 0) continue;
      const [next, ...others] = lines
        .slice(at + 1, at + MOST_TITLE_LINES)
        .map((row) => splitFields(row.text, delimiter));
      if (!next) continue;
      const hasUnits = next.every(isUnit);
      const fits = (row: string[]): boolean =>
        row.length > 1 &&
        columns.some((column) => isDelay(row[column] ?? '')) &&
        (delimiter !== ' ' || (row.length === names.length && !isUnit(row[1])));
      const isBlank = delimiter !== ' ' && !next[columns[0]] && !next.some(isWanted);
      if ((hasUnits || fits(next) || isBlank) && [next, ...others].some(fits))
        return { start: at + (hasUnits ? 2 : 1), delimiter };
    }
  }
  const rows = lines.slice(Math.max(0, start));
  // Blanks would hide the empty cells between tabs.
  const hasTabs = rows.slice(-MOST_TITLE_LINES).every(({ text }) => /\S\t/.test(text));
  const found = findDelimiter(rows, isDelay);
  const delimiter = found === ' ' && hasTabs ? '\t' : found;
  if (start >= 0) return { start, delimiter };
  const hasTime = ({ text }: Line): boolean => splitFields(text, delimiter).some((f) => /\d/.test(f) && isDelay(f));
  return { start: above.findIndex(hasTime), delimiter };
}
