import { InputError } from '../../errors/input-error.js';
import { show } from '../../errors/wording.js';
import { type Axis, DEFAULT_AXES, entryCount, showAxes } from '../arrays.js';
import { type Line, parseComplex, splitFields, unreadable } from '../rows.js';
import { columnCalled, isIndex } from './long.js';
import { type ChannelSize, Gains, MOST_TITLE_LINES, type Table, type TableArray } from './table.js';

/** How a number begins, even a spoilt one. Other fields are labels. */
const LIKE_A_NUMBER = /^\W*(\d|nan?\b|inf\b)|^#/i;

/** What pandas writes above the levels of its index, also after reading one back. */
const INDEX_HEADING = /^(|unnamed: \d+|index|level_\d+)$/i;

const PART_HEADINGS = [/(?<![a-z])h?re(al)?(?![a-z])/i, /(?<![a-z])h?im(ag)?(?![a-z])/i];

/** Rows of complex numbers. Read like a page, they run over `axes` with the last changing fastest. */
export function readWideTable(table: Table, size: ChannelSize, axes: readonly Axis[] = DEFAULT_AXES): TableArray {
  const fieldsOf = ({ text }: Line): string[] => splitFields(text, table.delimiter);
  const start = table.lines.slice(0, MOST_TITLE_LINES).findIndex((line) => isMostlyNumbers(fieldsOf(line)));
  if (start < 0) {
    const cure = 'Write rows of numbers such as 0.5-1.2i, or start with the header cell,user,antenna,re,im.';
    throw unreadable(table.lines[0], cure);
  }
  const top = fieldsOf(table.lines[start]);
  const isNumbered = numbersTheColumns(top) && table.lines.slice(start + 1).some(({ text }) => /[ij.]/.test(text));
  const rows = table.lines.slice(isNumbered ? start + 1 : start);

  const first = fieldsOf(rows[0]);
  const firstNumber = first.findIndex((field) => LIKE_A_NUMBER.test(field));
  const header = isNumbered ? top : start > 0 ? fieldsOf(table.lines[start - 1]) : [];
  const isIndexed = isNumbered || (header.length === first.length && !/\d[ij.]|\.\d/.test(first[0]));
  const levels = isIndexed ? indexHeadings(header) : [];
  const from = Math.max(levels.length, firstNumber);
  const to = first.findLastIndex((field) => LIKE_A_NUMBER.test(field)) + 1;
  const gains = new Gains(axes.includes('realization'));
  for (const line of rows) {
    const fields = fieldsOf(line);
    const isLonger = fields.slice(to).some((field) => LIKE_A_NUMBER.test(field));
    if (
      fields.length < to ||
      isLonger ||
      fields.slice(levels.length, from).some((field) => !isNumbered && parseComplex(field))
    ) {
      throw new InputError(
        `${line.place} does not have its numbers in columns ${from + 1} to ${to}, as ${rows[0].place} has. ` +
          'Give every row the same length, or save the file again if it was cut short.',
      );
    }
    for (let column = from; column < to; column++) gains.addComplex(line, String(column + 1), fields[column]);
  }
  gains.checkEnd(table);

  const shape = shapeOf(rows, to - from, axes, sizeInTable(rows.length * (to - from), axes, size), gains.isReal);
  const index = levels.map((heading, column) => ({ heading, labels: rows.map((line) => fieldsOf(line)[column]) }));
  checkIndex(index, rows, axes, shape);
  const above = [...table.lines.slice(0, start).map(({ text }) => text), table.lines[start].commentAbove ?? ''];
  for (const text of above) {
    const headings = splitFields(text, table.delimiter).slice(from, to);
    const fault = headings.length === to - from && (orderFault(headings) ?? partFault(headings, shape, axes));
    if (fault) throw new InputError(`above ${rows[0].place}, ${fault}`);
  }
  return { name: '', shape, axes, order: 'rowMajor', ...gains.parts() };
}

function indexHeadings(header: readonly string[]): string[] {
  const count = header.findIndex((heading) => !INDEX_HEADING.test(heading) && !isIndex(columnCalled(heading)));
  return header.slice(0, Math.max(0, count));
}

/** Refuses an index which shows that the rows are in another order than `axes` says. */
function checkIndex(
  levels: { heading: string; labels: string[] }[],
  rows: readonly Line[],
  axes: readonly Axis[],
  shape: readonly number[],
): void {
  const strideOf = (at: number): number => rows.length / entryCount(shape.slice(0, at + 1));
  // Levels without names can only be the axes that run down the rows, in their order.
  const isPositional = levels.every(({ heading }) => heading === '') && strideOf(levels.length - 1) === 1;
  levels.forEach(({ heading, labels }, level) => {
    const at = isPositional ? level : axes.indexOf(columnCalled(heading) as Axis);
    const row = at < 0 ? -1 : misplacedRow(labels, shape[at], strideOf(at), axes[at] === 'cell');
    if (row < 0) return;
    throw new InputError(
      `${rows[row].place}: ${heading || 'the index'} ${show(labels[row])} is out of place for channel.axes ` +
        `${showAxes(axes)}. Sort the rows by their index, and name its levels in that order in channel.axes.`,
    );
  });

  const numbers = levels.length === 1 && INDEX_HEADING.test(levels[0].heading) ? levels[0].labels.map(Number) : [];
  const row = numbers.findIndex((number, at) => number !== at);
  if (row >= 0 && numbers.toSorted((a, b) => a - b).every((number, at) => number === at))
    throw new InputError(
      `${rows[row].place}: the index ${numbers[row]} shows that the rows were reordered, and they are read from the ` +
        'top down. Sort them by their index, or save them without it if this order is right.',
    );
}

/** Rows are taken in order, so a level of the index must keep each label for `stride` rows, and repeat after `length` labels. */
function misplacedRow(labels: readonly string[], length: number, stride: number, mustRise: boolean): number {
  if (!Number.isInteger(stride)) return -1;
  return labels.findIndex((label, row) => {
    const first = (Math.floor(row / stride) % length) * stride;
    if (row !== first) return label !== labels[first];
    return row > 0 && (label === labels[row - 1] || (mustRise && Number(label) < Number(labels[row - 1])));
  });
}

/** Columns are taken in order, so headings such as `ant3,ant2,ant1` show that they would be misread. */
function orderFault(headings: readonly string[]): string | undefined {
  if (new Set(headings).size < headings.length) return undefined;
  const latest = new Map<string, { heading: string; number: number }>();
  for (const heading of headings) {
    const [stem, number] = [heading.replace(/\d+/, '#'), Number(/\d+/.exec(heading)?.[0])];
    const before = latest.get(stem);
    if (before && number < before.number) {
      return (
        `the heading ${show(heading)} follows ${show(before.heading)}, ` +
        'but columns are read from left to right. Put them in rising order.'
      );
    }
    latest.set(stem, { heading, number });
  }
  return undefined;
}

/** Headings such as `re0,im0` must agree with the place of `part` among the axes. */
function partFault(headings: readonly string[], shape: readonly number[], axes: readonly Axis[]): string | undefined {
  const parts = headings.map((heading) => PART_HEADINGS.findIndex((part) => part.test(heading)));
  if (parts.includes(-1) || !parts.includes(0) || !parts.includes(1)) return undefined;
  const stride = axes.includes('part') ? entryCount(shape.slice(axes.indexOf('part') + 1)) : Infinity;
  const at = parts.findIndex((part, column) => part !== Math.floor(column / stride) % 2);
  if (at < 0) return undefined;
  return (
    `channel.axes ${showAxes(axes)} would take the column ${show(headings[at])} for the other part. ` +
    'Put real before imaginary, and part last if they alternate, or before antenna if all real parts come first.'
  );
}

function isMostlyNumbers(fields: readonly string[]): boolean {
  const filled = fields.filter((field) => field !== '');
  const numbers = filled.filter((field) => parseComplex(field) ?? /^\W*(nan|inf)\b/i.test(field));
  return numbers.length > filled.length / 2;
}

/** Such as `0,1,2,3`. */
function numbersTheColumns(fields: readonly string[]): boolean {
  const names = fields.slice(indexHeadings(fields).length);
  return names.length > 1 && [0, 1].some((first) => names.every((name, at) => name === String(first + at)));
}

/** The axis that is selected from is as long as the others leave it. */
function sizeInTable(entries: number, axes: readonly Axis[], size: ChannelSize): ChannelSize {
  const [axis, other] = (size.selected ?? []) as ('cell' | 'user' | 'antenna')[];
  if (!axis) return size;
  if (other ?? axes.some(isOpen)) {
    throw new InputError(
      `channel.select.${axis}: a wide table does not show the lengths of two axes that network leaves open. ` +
        'Save it as an array, or as a long table with the header cell,user,antenna,re,im.',
    );
  }
  const length = (entries * size[axis]) / (size.cell * size.user * size.antenna * (axes.includes('part') ? 2 : 1));
  return Number.isInteger(length) ? { ...size, [axis]: length } : size;
}

function isOpen(axis: Axis): boolean {
  return axis === 'realization' || axis === 'time' || typeof axis === 'number';
}

/** Realizations are never guessed at: twice the rows may as well be twice the users. */
function shapeOf(
  rows: readonly Line[],
  columns: number,
  axes: readonly Axis[],
  size: ChannelSize,
  isReal: boolean,
): number[] {
  const { cell: cells, user: users, antenna: antennas } = size;
  if (axes.includes('userBlock'))
    throw new InputError(`channel.axes ${showAxes(axes)}: a table has no userBlock. Write user for both axes.`);
  if (axes.filter(isOpen).length > 1) {
    const cure = 'Write realization, time or a number for one axis only.';
    throw new InputError(
      `channel.axes ${showAxes(axes)}: a table does not show the lengths of two spare axes. ${cure}`,
    );
  }
  const channels = (rows.length * columns) / (cells * users * antennas);
  const realizations = axes.includes('part') ? channels / 2 : channels;
  const lengths = { ...size, realization: realizations, time: realizations, userBlock: 1, _: 1, part: 2 };
  const shape = axes.map((axis) => (typeof axis === 'number' ? realizations : lengths[axis]));
  const fillsRows = [...shape, 1].some((_, at) => entryCount(shape.slice(at)) === columns);
  // Unless axes say otherwise, a table on its side must not be read as if it were upright.
  const isUpright = axes !== DEFAULT_AXES || columns === antennas;
  if (Number.isInteger(realizations) && entryCount(shape) === rows.length * columns && fillsRows && isUpright)
    return shape;

  const cure = cureFor(channels, columns, antennas, isReal);
  throw new InputError(
    `the table is ${rows.length}×${columns} (${rows[0].place} to ${rows.at(-1)!.place}), which as channel.axes ` +
      `${showAxes(axes)} does not fit the network's ${cells * users}×${antennas} (cells · users × antennas). ${cure}`,
  );
}

/** `channels` is how many times the table holds the network's number of entries. */
function cureFor(channels: number, columns: number, antennas: number, isReal: boolean): string {
  const order = (...axes: Axis[]): string => showAxes(channels > 2 ? ['realization', ...axes] : axes);
  if (isReal && channels % 2 === 0 && columns === 2 * antennas) {
    return (
      `If re and im have columns of their own, set channel.axes: ${order(...DEFAULT_AXES, 'part')} if they ` +
      `alternate, or ${order('cell', 'user', 'part', 'antenna')} if all real parts come first.`
    );
  }
  if (isReal && channels % 2 === 0 && columns === antennas) {
    return (
      `It is real, so it may hold real and imaginary parts, or ${channels} real realizations. For parts, set ` +
      `channel.axes: ${order('part', ...DEFAULT_AXES)} if the imaginary rows follow the real ones, or ` +
      `${order('cell', 'user', 'part', 'antenna')} if they alternate. Only if the channel has no imaginary part, ` +
      (channels > 2 ? 'leave part out.' : 'write realization in place of part.')
    );
  }
  if (columns === antennas && Number.isInteger(channels) && channels > 1)
    return `If it holds ${channels} realizations, set channel.axes: [realization, cell, user, antenna].`;
  if (channels === 1)
    return 'Set channel.axes to the order of its entries, row by row, with the last axis changing fastest.';
  return (
    'Look for a missing or repeated row or column, or make network agree. ' +
    'A long table needs the header cell,user,antenna,re,im.'
  );
}
