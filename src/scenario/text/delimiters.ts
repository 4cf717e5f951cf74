import { parse } from 'csv-parse/sync';
import type { Line } from './lines.js';

/** In order of preference. A space stands for any run of blanks. */
const DELIMITERS = [';', '\t', '|', ',', ' '];
const SAMPLE_LINES = 20;

/** The delimiter under which most of the last lines, which are below any title, falls into values. */
export function findDelimiter(lines: readonly Line[], isValue: (field: string) => boolean): string {
  const sample = lines.slice(-SAMPLE_LINES).filter(({ text }) => /\d/.test(text));
  const shares = DELIMITERS.map((delimiter) => {
    const rows = sample.map(({ text }) => splitFields(text, delimiter));
    // Lines that it does not split lose a tie: `1,5` is two values unless something else parts the fields.
    const splits = rows.some((row) => row.length > 1) || sample.some(({ text }) => text.endsWith(delimiter));
    const fields = rows.flat();
    return fields.filter(isValue).length / Math.max(1, fields.length) + (splits ? 1e-9 : 0);
  });
  return DELIMITERS[shares.indexOf(Math.max(...shares))];
}

/** Trimmed and unquoted, without the empty fields that a spreadsheet leaves at the end. */
export function splitFields(text: string, delimiter: string): string[] {
  const fields = split(delimiter === ' ' ? withSingleSpaces(text) : text, delimiter).map((field) => field.trim());
  while (fields.at(-1) === '') fields.pop();
  return fields;
}

/** MATLAB displays one complex number as `1 + 2i`. */
function withSingleSpaces(text: string): string {
  return text
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/(?<=[\d.]) ([+-]) (?=[\d.])/g, '$1');
}

function split(text: string, delimiter: string): string[] {
  if (!text.includes('"')) return text.split(delimiter);
  try {
    return parse(text, { delimiter, relax_quotes: true, ltrim: delimiter.trim() !== '' })[0] ?? [];
  } catch {
    // A quote that is never closed stays in its field, which is then no number.
    return text.split(delimiter);
  }
}
