// Times in a column, read only where the column, its unit, its direction and its losses are beyond doubt.
import { show } from '../../errors/wording.js';
import { LONGEST_NS } from '../../kernel/duration.js';
import { type Line, parseReal, splitFields, unreadable } from '../rows.js';
import { plainSigns } from '../text.js';
import {
  areOfEchoes,
  isPlainDelay,
  namesFrequency,
  namesOneWay,
  namesRoundTrip,
  namesSideFigure,
  namesTimes,
  phraseOf,
  unitIn,
  unitOfWord,
} from './headings.js';
import { doubt, listed, type TraceKeys } from './keys.js';
import { failedRows, LOSS_MARK, refuseStandIns, reportsFailure, withGaps } from './losses.js';
import type { Delay, Reading } from './packets.js';
import { columnNamed, refuseSeveralSeries, rowsWhere } from './series.js';
import { type Row, type Table, tableOf } from './table.js';

/** The nanoseconds in a time with a unit, such as `12.5 ms`; NaN for any other text. */
export type ReadTime = (text: string) => number;

const TOTAL = /^\W*(?:(?:grand |sub)?totals?|sum|mean|average|avg|median|min|max):?"?[,;|\s]/i;
const NAMES_SEQUENCE = /^(?:icmp )?seq(?:uence)?(?: ?(?:no|num|number))?$/;

/** Undefined if the lines hold no row of times. */
export function readColumn(lines: readonly Line[], nsOf: ReadTime, keys: TraceKeys): Reading | undefined {
  const whole = tableOf(lines, (field) => !Number.isNaN(delayOf(field, 'ms', nsOf)), keys.column);
  if (!whole) return undefined;
  const { rows, settled } = rowsWhere(whole, keys.where);
  const table = { ...whole, rows };
  const { names } = table;
  const column = keys.column === undefined ? columnOfTimes(table) : columnNamed(table, keys.column, 'column');
  const name = names[column] ?? '';
  const isWide = names.length > 1 || (names.length === 0 && rows.some(({ cells }) => cells.length > 1));
  const notes: string[] = [];

  checkRows(table, column, keys);
  const failed = failedRows(table, column, settled, notes);
  const fields = rows.map((row) => (failed.has(row) ? 'lost' : (row.cells[column] ?? '')));
  const unit = keys.unit ?? statedUnit(table, column);
  if (keys.column === undefined) refuseTimestamps(table, fields, name, unit);
  if (keys.column === undefined) refuseDistribution(table, column);
  const unitColumn = keys.unit ? -1 : names.findIndex((other) => /^(?:\w+ )?units?$/.test(phraseOf(other)));
  const delays = fields.map((field, at) => {
    const ownUnit = unitColumn < 0 ? undefined : rows[at].cells[unitColumn];
    const delay = field === '' && isWide ? null : delayOf(field, ownUnit || (unit ?? 'ms'), nsOf);
    if (Number.isNaN(delay))
      throw unreadable(rows[at].line, 'Write one time to a line, such as 12.5 or 12.5 ms, or the word lost.');
    return delay;
  });
  refuseSeveralSeries(table, delays, new Set([column, unitColumn, ...settled]));
  if (!unit && unitColumn < 0) checkMilliseconds(table, name, fields, notes);
  if (failed.size === 0) refuseStandIns(rows, column, delays);
  if (fields.includes('')) notes.push('blank cells taken for losses');

  return {
    times: withGaps(delays, sequencesOf(whole, rows), rows, notes),
    source: name ? `column ${show(name)}` : isWide ? `column ${column}` : 'a column',
    isRoundTrip: keys.roundTrip ?? holdsRoundTrips(table, name),
    notes,
  };
}

function numbersUnder({ rows }: Table, column: number): number[] {
  return rows.map(({ cells }) => parseReal(cells[column] ?? ''));
}

function columnOfTimes(table: Table): number {
  const { names, head, rows, delimiter } = table;
  if (names.length === 0) {
    const cells = splitFields(head.text, delimiter);
    const isWide =
      rows[0].cells.length > 1 || (cells.length > 1 && !/^[\d.,]+(?:e\S+)? *\p{L}+[,;]?$|^[^\d]*$/iu.test(head.text));
    if (!isWide) return 0;
    const choices = cells
      .slice(0, 20)
      .map((cell, at) => `${at} for ${show(cell)}`)
      .join(' or ');
    const comma = /^\d+,\d+$/.test(head.text)
      ? ' A comma may part two columns or be a decimal comma, which needs a heading such as delay_ms.'
      : '';
    throw unreadable(head, `No heading says where the times are. Add column beside trace, with ${choices}.${comma}`);
  }
  if (names.length === 1 && !namesSideFigure(names[0])) return 0;

  const isEcho = areOfEchoes(names);
  const named = names.flatMap((name, at) => {
    const isTime = namesTimes(name) || (isEcho && /^time(?: [mun]?s)?$/.test(phraseOf(name)));
    // A bare `ping` may also head the probes' numbers, or the time at which they were sent.
    const isAxis = phraseOf(name) === 'ping' && (isEcho || isTimeAxis(numbersUnder(table, at)));
    return isTime && !isAxis && !namesSideFigure(name) ? [at] : [];
  });
  if (named.length === 1) return named[0];
  // One-way times are what a link needs, if it is plain that they belong to the round trips beside them.
  const [oneWay, ...others] = named.filter((at) => !namesRoundTrip(names[at]));
  if (oneWay !== undefined && others.length === 0) {
    const [own, both] = [oneWay, named.find((at) => at !== oneWay)!].map((at) => numbersUnder(table, at));
    const isLeg = own.every((time, at) => !(time >= both[at] || time < both[at] / 10));
    if (namesOneWay(names[oneWay]) || (isPlainDelay(names[oneWay]) && isLeg)) return oneWay;
  }
  if (named.length > 1)
    throw doubt(
      head,
      `the times may be ${listed(named.map((at) => names[at]))}. Add column beside trace, with one of them.`,
    );
  const cure = `Add column beside trace, with ${listed(names)}.`;
  throw doubt(head, `no column of delays has rtt, delay or latency in its name. ${cure}`);
}

function checkRows({ names, rows, delimiter }: Table, column: number, keys: TraceKeys): void {
  const width =
    names.length || (keys.column === undefined ? 1 : rows.reduce((most, { cells }) => Math.max(most, cells.length), 0));
  for (const { line, cells } of rows) {
    if (cells.length > width)
      throw unreadable(line, 'Keep one field to each heading, and name the column of times, such as delay_ms.');
    if (width > 1 && delimiter === ' ' && cells.length < width && column < width - 1)
      throw unreadable(line, 'A field is missing, and blanks do not show which. Write lost for a lost packet.');
    if (names.length === 0 && width === 1 && /^\d+,\d+$/.test(line.text))
      throw unreadable(line, 'A comma may part two columns or be a decimal comma. Add a heading such as delay_ms.');
    const isRemark = cells.length === 1 && !line.text.includes(delimiter) && /\p{L}{2}/u.test(line.text);
    const isCut = cells.length <= column && line.text.split('"').length % 2 === 0;
    if (column > 0 && (isCut || (isRemark && !LOSS_MARK.test(line.text) && !reportsFailure(line.text))))
      throw unreadable(line, 'It may be a lost packet or a remark. Write lost for the time, or start a remark with #.');
    if (width > 1 && TOTAL.test(line.text))
      throw unreadable(line, 'This row may be a packet or sum up the others. Drop it.');
  }

  // `1,234` is a decimal only where no other number has a point, and some number shows that commas are decimal.
  const withComma = rows.filter(({ cells }) => /\d,\d/.test(cells[column] ?? ''));
  if (withComma.length === 0) return;
  if (withComma.every(({ cells }) => /^[1-9]\d{0,2},\d{3}(?!\d)/.test(cells[column])))
    throw unreadable(
      withComma[0].line,
      'Its comma may mark decimals or thousands. Write decimal points, and no commas.',
    );
  const withPoint = rows.find(({ cells }) => cells[column]?.includes('.'));
  if (withPoint) {
    const cause = `It has a point and ${withComma[0].line.place} a comma, and either may mark decimals or thousands.`;
    throw unreadable(withPoint.line, `${cause} Use one decimal mark throughout.`);
  }
}

/** So many delays come in rising order by chance once in 40,320 times. */
const FEWEST_RISING = 8;
/** Seconds since 1970 have passed this; as milliseconds it is 11 days. */
const LEAST_EPOCH = 1e9;

function neverFall(values: readonly number[], fewest: number): boolean {
  return values.every((value, at) => at === 0 || value >= values[at - 1]) && new Set(values).size >= fewest;
}

function isTimeAxis(values: readonly number[]): boolean {
  const step = values[1] - values[0];
  const isEven = values.every((value, at) => Math.abs(value - values[0] - at * step) < step / 100);
  return neverFall(values, isEven ? 3 : FEWEST_RISING);
}

function refuseTimestamps({ head, rows }: Table, fields: readonly string[], name: string, unit?: string): void {
  if (/^(icmp_)?(seq|sequence|index|packet)$/i.test(name))
    throw unreadable(head, 'This column holds no delays. Give one such as delay_ms.');
  if (namesTimes(name)) return;
  if (/time.?stamp|epoch|^ts(_|$)/i.test(name))
    throw unreadable(head, 'This column holds timestamps, not delays. Give one such as delay_ms.');
  const values = fields.map((field) => parseReal(field.replace(/ ?[a-zµ]+$/i, ''))).filter((value) => value >= 0);
  const rises = neverFall(values, FEWEST_RISING);
  if (!rises && !(unit !== 'ns' && values.length > 0 && values.every((value) => value >= LEAST_EPOCH))) return;
  const sign = rises ? 'never fall' : 'are as large as dates';
  const readings = `The numbers ${sign}, so they may be timestamps, as in a Mahimahi trace, or delays.`;
  throw unreadable(rows[0].line, `${readings} If they are delays, add the heading delay_ms, or column beside trace.`);
}

const FEWEST_BINS = 5;

function refuseDistribution(table: Table, column: number): void {
  const frequency = table.names.find((name, at) => at !== column && namesFrequency(name));
  const times = numbersUnder(table, column).filter((time) => time >= 0);
  if (!frequency || !neverFall(times, FEWEST_BINS)) return;
  const cure = 'Write a row for each packet, in the order of sending. If these are such rows, add column beside trace.';
  throw doubt(table.head, `the times only rise, beside ${show(frequency)}, as in a histogram or a CDF. ${cure}`);
}

function statedUnit({ names, units, title }: Table, column: number): string | undefined {
  const own = unitIn(units[column] ?? '') ?? unitIn(names[column] ?? '');
  return own ?? (names.length > 1 ? undefined : title.map(unitIn).findLast(Boolean));
}

/** Medians outside this range are as likely to be seconds or microseconds. */
const USUAL_MS = [1, 1000];

function checkMilliseconds({ head, title }: Table, name: string, fields: readonly string[], notes: string[]): void {
  const bare = Float64Array.from(fields.map(parseReal).filter((value) => value > 0)).sort();
  if (bare.length === 0) return;
  const [low, high] = [bare[(bare.length - 1) >> 1], bare[bare.length >> 1]];
  const namesOther = [name, ...title, head.commentAbove ?? ''].filter(namesTimes).some(
    (text) =>
      /\b(?:in|unit) s\b/.test(phraseOf(text)) ||
      phraseOf(text)
        .split(' ')
        .some((word) => word !== 's' && (unitOfWord(word) ?? 'ms') !== 'ms'),
  );
  if (high < USUAL_MS[0] || low >= USUAL_MS[1] || namesOther)
    throw doubt(head, `times of about ${low} have no sure unit. Add unit beside trace, with s, ms, us or ns.`);
  notes.push('bare numbers taken as ms');
}

const HINTS_AT_ROUND_TRIPS = /\b(?:f?ping|icmp|ttl|download|http|url|round ?trips?)\b/;

function holdsRoundTrips({ names, title, head }: Table, name: string): boolean {
  if (namesOneWay(name)) return false;
  if (namesRoundTrip(name) || areOfEchoes(names)) return true;
  // Beside a column of round trips, a delay is the other kind.
  if (names.some((other) => namesRoundTrip(other) && phraseOf(other) !== 'ping')) return false;
  const texts = [...names, ...title, head.commentAbove ?? ''];
  const hint = texts.some(namesOneWay) ? undefined : texts.find((text) => HINTS_AT_ROUND_TRIPS.test(phraseOf(text)));
  if (hint === undefined) return false;
  const cure = 'Add roundTrip beside trace, with true to halve them or false.';
  throw doubt(head, `the times may be one-way or, as ${show(hint)} suggests, round trips. ${cure}`);
}

/** None if the rows that `where` dropped took their numbers from the same counter, since those are no losses. */
function sequencesOf(whole: Table, rows: Row[]): number[] {
  const at = whole.names.findIndex((name) => NAMES_SEQUENCE.test(phraseOf(name)));
  if (at < 0) return [];
  const isShared = rows.length < whole.rows.length && new Set(numbersUnder(whole, at)).size === whole.rows.length;
  return isShared ? [] : numbersUnder({ ...whole, rows }, at);
}

/** NaN if the field is neither a time nor a loss. */
function delayOf(field: string, unit: string, nsOf: ReadTime): Delay {
  const text = plainSigns(field).replace(',', '.');
  if (LOSS_MARK.test(text)) return null;
  const ns = nsOf(/[\d.]$/.test(text) ? `${text} ${unit}` : text);
  return ns >= 0 && ns <= LONGEST_NS ? ns : NaN;
}
