import { parse } from 'csv-parse/sync';
import type { Line } from './lines.js';

/** In order of preference. A space stands for any run of blanks. */
const DELIMITERS = [';', '\t', '|', ',', ' '];
const SAMPLE_LINES = 20;
const SAMPLE_CHARACTERS = 2000;

/** The delimiter under which most of the last lines, which are below any title, falls into values. */
export function findDelimiter(lines: readonly Line[], isValue: (field: string) => boolean): string {
  const sample = lines
    .slice(-SAMPLE_LINES)
    .map(({ text }) => text.slice(0, SAMPLE_CHARACTERS))
    .filter((text) => /\d/.test(text));
  const shares = DELIMITERS.map((delimiter) => {
    const rows = sample.map((text) => splitFields(text, delimiter));
    // Lines that it does not split lose a tie: `1,5` is two values unless something else parts the fields.
    const splits = rows.some((row) => row.length > 1) || sample.some((text) => text.endsWith(delimiter));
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
  const pieces = text.split(delimiter);
  if (!text.includes('"')) return pieces;
  // Starting the parser is slow, and it is needed only where quotes hide a delimiter or a quote.
  if (pieces.every((piece) => /^(?:"[^"]*"|[^"]*)$/.test(piece)))
    return pieces.map((piece) => piece.replaceAll('"', ''));
  try {
    return parse(text, { delimiter, relax_quotes: true, ltrim: delimiter.trim() !== '' })[0] ?? [];
  } catch {
    // A quote that is never closed stays in its field, which is then no number.
    return pieces;
  }
}
