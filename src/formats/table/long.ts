import { InputError } from '../../errors/input-error.js';
import { show } from '../../errors/wording.js';
import { entryCount } from '../arrays.js';
import { type Line, parseReal, splitFields, unreadable } from '../rows.js';
import { badField, type ChannelSize, Gains, MOST_TITLE_LINES, type Table, type TableArray } from './table.js';

const INDICES = ['realization', 'time', 'cell', 'user', 'antenna'] as const;
type Index = (typeof INDICES)[number];
type Column = Index | 're' | 'im' | 'h';

/** Each column's names, once case, spaces, punctuation and a closing "index" are dropped. */
const NAMES: [Column, RegExp][] = [
  ['realization', /^reali[sz]ations?$/],
  ['cell', /^(cells?|bs|(base)?station|transmitter)$/],
  ['user', /^(users?|ue)$/],
  ['antenna', /^(antennas?|ant)$/],
  ['re', /^h?(re|real|realpart)h?$/],
  ['im', /^h?(im|imag|imaginary|imag(inary)?part)h?$/],
  ['h', /^(h|value)$/],
];
/** Only where snapshots are asked for, since other tables may carry a time stamp. */
const SNAPSHOT = /^(t|time|snapshots?|slot|frame|step)(_?(index|idx|id))?$/i;
const SNAPSHOT_NUMBER = "the snapshot's number from 0 or from 1, and give the time between two as channel.interval";
const HEADER_CURE = 'A long table has the columns cell, user, antenna, re and im, and may have realization.';

interface Header {
  line: Line;
  /** Undefined for a column that is passed over. */
  columns: (Column | undefined)[];
  /** The place in the table's lines of the first one below. */
  below: number;
}

/** One row to an entry, in any order. Undefined if no header names the columns. */
export function readLongTable(table: Table, counts: ChannelSize, hasTime: boolean): TableArray | undefined {
  const header = findHeader(table, hasTime);
  if (!header) return undefined;
  checkColumns(header, counts, hasTime);
  const axes = INDICES.filter((axis) => header.columns.includes(axis));
  const { rows, indices, gains } = readRows(table, header, axes);

  const firsts = indices.map((values) => (values.includes(0) ? 0 : 1));
  const times = [...new Set(indices[axes.indexOf('time')])].sort((a, b) => a - b);
  if (times.some((time, at) => time !== times[0] + at))
    throw new InputError(`${header.line.place}: the times ${show(times)} skip numbers. Write ${SNAPSHOT_NUMBER}.`);
  const shape = indices.map((values, at) => values.reduce((a, b) => Math.max(a, b)) + 1 - firsts[at]);
  axes.forEach((axis, at) => {
    const [first, last] = [firsts[at], firsts[at] + shape[at] - 1];
    const isOpen = axis === 'realization' || axis === 'time' || counts.selected?.includes(axis);
    if (isOpen ? shape[at] <= rows.length : shape[at] === counts[axis]) return;
    const against = isOpen ? `the table has ${rows.length} rows` : `network has ${counts[axis]}`;
    throw new InputError(
      `${rows[indices[at].indexOf(last)].place}: the ${axis}s run from ${first} to ${last}, but ${against}. ` +
        `Number the ${axis}s of the whole network from 0 or from 1, and check that the file is not cut short.`,
    );
  });

  const nameOf = (position: number): string =>
    axes
      .map((axis, at) => `${axis} ${(Math.floor(position / entryCount(shape.slice(at + 1))) % shape[at]) + firsts[at]}`)
      .join(', ');
  const positions = rows.map((_, row) =>
    shape.reduce((sum, size, at) => sum * size + indices[at][row] - firsts[at], 0),
  );
  const headings = splitFields(header.line.text, table.delimiter);
  const stamp = hasTime ? undefined : headings.find((heading) => SNAPSHOT.test(heading.trim()));
  const repeatCure = stamp
    ? `If the column ${stamp} numbers snapshots, write channel.axes: [time, cell, user, antenna] and a channel.interval.`
    : gains.isReal && !header.columns.includes('im')
      ? 'If they are the real and imaginary parts, put them in one row, in columns re and im. ' +
        'Only if the channel has no imaginary part, tell them apart in a column called realization.'
      : 'Keep one row, or tell them apart in a column called realization.';
  const order = rowsInOrder(rows, positions, entryCount(shape), nameOf, repeatCure);
  return { name: '', shape, axes, order: 'rowMajor', ...gains.parts(order) };
}

/** The header of a long table: a line that names both an index and a part of the gain. */
function findHeader({ lines, delimiter }: Table, hasTime: boolean): Header | undefined {
  const columnOf = (field: string): Column | undefined =>
    hasTime && SNAPSHOT.test(field.trim()) ? 'time' : columnCalled(field);
  const candidates = lines.slice(0, MOST_TITLE_LINES).flatMap((line, at) => {
    const inComment = line.commentAbove ? [{ line: { ...line, text: line.commentAbove }, below: at }] : [];
    return [...inComment, { line, below: at + 1 }];
  });
  const headers = candidates.flatMap(({ line, below }) => {
    // A header typed by hand may have commas above columns parted by blanks.
    const splits = [delimiter, ','].map((each) => splitFields(line.text, each).map(columnOf));
    const columns = splits.find((names) => names.some(isIndex) && names.some((name) => name && !isIndex(name)));
    return columns ? [{ line, columns, below }] : [];
  });
  // A comment may list the columns too, in an order of its own.
  return headers.find(({ line }) => lines.includes(line)) ?? headers[0];
}

export function columnCalled(field: string): Column | undefined {
  const name = field.toLowerCase().replace(/[^a-z\d]|(index|idx|id)$/g, '');
  return NAMES.find(([, spelling]) => spelling.test(name))?.[0];
}

export function isIndex(column: Column | undefined): column is Index {
  return INDICES.includes(column as Index);
}

/** An index of which the network has only one value needs no column. */
function checkColumns({ line, columns }: Header, counts: ChannelSize, hasTime: boolean): void {
  const fault = (problem: string): InputError => new InputError(`${line.place}: the header ${problem}. ${HEADER_CURE}`);
  const repeated = columns.find((column, at) => column && columns.indexOf(column) !== at);
  if (repeated) throw fault(`has two columns for ${repeated}`);
  const hasParts = columns.includes('re') || columns.includes('im');
  const needed = [
    ...(['cell', 'user', 'antenna'] as const).filter((axis) => counts[axis] > 1),
    ...(hasParts ? ['re', 'im'] : []),
  ];
  const missing = needed.find((column) => !columns.includes(column as Column));
  if (missing) throw fault(`has no column ${missing}`);
  if (hasTime && !columns.includes('time'))
    throw new InputError(`${line.place}: the header has no column time. Add one that numbers the snapshots.`);
}

function readRows(table: Table, header: Header, axes: Index[]): { rows: Line[]; indices: number[][]; gains: Gains } {
  const { columns } = header;
  const below = table.lines.slice(header.below);
  // Only a row of units has no digit.
  const rows = below.filter(({ text }, at) => at > 0 || /\d/.test(text));
  if (rows.length === 0) throw new InputError(`${header.line.place}: no row follows the header. Save the file again.`);

  const indices = axes.map((): number[] => []);
  const gains = new Gains(axes.includes('realization'));
  for (const line of rows) {
    const fields = splitFields(line.text, table.delimiter);
    const field = (column: Column): string => fields[columns.indexOf(column)] ?? '';
    if (fields.length > columns.length) {
      const cure = 'Name every column; and with decimal commas, part the fields by semicolons.';
      throw unreadable(line, `It has ${fields.length} fields, and the header ${columns.length}. ${cure}`);
    }
    // Blanks cannot show which field is empty.
    const needed = table.delimiter === ' ' ? columns.length : columns.findLastIndex(Boolean) + 1;
    if (fields.length < needed) {
      const cure = 'Fill in the row, or save the file again if it was cut short.';
      throw unreadable(line, `It has only ${fields.length} of ${columns.length} fields. ${cure}`);
    }
    axes.forEach((axis, at) => {
      const index = parseReal(field(axis));
      if (!Number.isInteger(index) || index < 0)
        throw badField(line, axis, field(axis), axis === 'time' ? SNAPSHOT_NUMBER : 'an index from 0 or from 1');
      indices[at].push(index);
    });
    if (columns.includes('re')) gains.addParts(line, field('re'), field('im'));
    else gains.addComplex(line, 'h', field('h'));
  }
  gains.checkEnd(table);
  return { rows, indices, gains };
}

/** The row that holds each position of the array, which must be exactly one. */
function rowsInOrder(
  rows: Line[],
  positions: number[],
  size: number,
  nameOf: (position: number) => string,
  repeatCure: string,
): number[] {
  const order = rows.map((_, row) => row).sort((a, b) => positions[a] - positions[b]);
  const twice = order.findIndex((row, at) => at > 0 && positions[row] === positions[order[at - 1]]);
  if (twice >= 0) {
    const [first, second] = [order[twice - 1], order[twice]];
    throw new InputError(
      `${rows[second].place}: ${nameOf(positions[second])} was already given on ${rows[first].place}. ` + repeatCure,
    );
  }
  if (rows.length === size) return order;
  const gap = order.findIndex((row, at) => positions[row] !== at);
  const where = gap < 0 ? `after ${rows[order.at(-1)!].place}` : `before ${rows[order[gap]].place}`;
  throw new InputError(
    `there is no row for ${nameOf(gap < 0 ? rows.length : gap)}, which belongs ${where}. ` +
      'Give every entry, with 0 for a link that does not exist, or save the file again if it was cut short.',
  );
}
