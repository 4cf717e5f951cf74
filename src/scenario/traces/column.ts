import { findDelimiter, splitFields } from '../text/delimiters.js';
import { type Line, unreadable } from '../text/lines.js';
import { plainSigns } from '../text/numbers.js';
import { LONGEST_NS, measure, TIME } from '../units.js';
import type { Delay } from './delay.js';
import { type Heading, readHeading } from './heading.js';

const LOST = /^(lost|timeout|nan|na|-)$/i;
/** The start of a row of data, sound or not. What comes before the first one is a title or a heading. */
const DATA = /^[\s",;|(<>~+-]*\.?\d|^\W*(lost|timeout|nan?|n\/a|null|none|inf|err(or)?)("?[,;\t]|"?$)|^"?(#|-"?$)/i;
const CURE = 'Write one time to a line, such as 12.5 or 12.5 ms, or the word lost.';

/** One time to a line, or a table with a column of them. A bare number is in the heading's unit, or milliseconds. */
export function readColumn(lines: readonly Line[]): Delay[] {
  const start = lines.findIndex(({ text }) => DATA.test(plainSigns(text)));
  if (start < 0) return [];
  const rows = lines.slice(start);
  const isDelay = (field: string): boolean => !Number.isNaN(delayOf(field, 'ms'));
  const delimiter = findDelimiter(rows, isDelay);
  const heading = readHeading(lines.slice(0, start), rows[0], delimiter);

  const fieldOf = fieldReader(rows, delimiter, heading);
  return rows.map((line) => {
    const delay = delayOf(fieldOf(line), heading.unit);
    if (Number.isNaN(delay)) throw unreadable(line, CURE);
    return delay;
  });
}

function fieldReader(rows: readonly Line[], delimiter: string, { columns, column }: Heading): (line: Line) => string {
  const fieldOf = (line: Line): string => {
    // With one column only a semicolon is taken as a delimiter, so that `12,5 ms` stays whole.
    const fields = columns > 1 ? splitFields(line.text, delimiter) : splitFields(line.text.replace(/,$/, ''), ';');
    if (fields.length > Math.max(1, columns))
      throw unreadable(line, 'Keep one field to each heading, and name the column of times, such as delay_ms.');
    if (columns === 0 && /^\d+,\d+$/.test(line.text))
      throw unreadable(line, 'A comma may part two columns or be a decimal comma. Add a heading such as delay_ms.');
    return fields[column] ?? '';
  };
  checkCommas(rows, fieldOf);
  return fieldOf;
}

/** `1,234` is a decimal only where no other number has a point, and some number shows that commas are decimal. */
function checkCommas(rows: readonly Line[], fieldOf: (line: Line) => string): void {
  const withComma = rows.filter((line) => line.text.includes(',') && /\d,\d/.test(fieldOf(line)));
  if (withComma.length === 0) return;
  const mayGroupThousands = withComma.every((line) => /^[1-9]\d{0,2},\d{3}(?!\d)/.test(fieldOf(line)));
  if (mayGroupThousands)
    throw unreadable(withComma[0], 'Its comma may mark decimals or thousands. Write decimal points, and no commas.');
  const withPoint = rows.find((line) => fieldOf(line).includes('.'));
  if (withPoint) {
    const cause = `It has a point and ${withComma[0].place} a comma, and either may mark decimals or thousands.`;
    throw unreadable(withPoint, `${cause} Use one decimal mark throughout.`);
  }
}

/** NaN if the field is neither a time nor a loss. */
function delayOf(field: string, unit: string): Delay {
  const text = plainSigns(field).replace(',', '.');
  if (LOST.test(text)) return null;
  const ns = measure(TIME, /[\d.]$/.test(text) ? `${text} ${unit}` : text);
  return ns >= 0 && ns <= LONGEST_NS ? ns : NaN;
}
