import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { toNestedArrays } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';
import { prepareFrom } from '../../src/scenario/files/load.js';
import { CASES } from '../support/cases.js';
import { complaint, scenarioWith } from '../support/scenarios.js';
import { SAVED_AS } from '../support/text-forms.js';

const truth = CASES.find(({ name }) => name === 'two-cells-0db').channel;
const scenario = scenarioWith();

/** Each realization as `{ re, im }` over [cell, user, antenna]. */
function read(content, options = {}, name = 'H.csv') {
  const channel = { model: 'file', path: name, ...options };
  const { settings } = prepareFrom({ ...scenario, channel }, () => Buffer.from(content));
  return settings.channel.realizations.map((channel) => {
    const cells = channel.map(toNestedArrays);
    return { re: cells.map(({ re }) => re), im: cells.map(({ im }) => im) };
  });
}

const entries = range(128).map((at) => {
  const [cell, user, antenna] = [at >> 6, (at >> 3) % 8, at % 8];
  return { cell, user, antenna, re: truth.re[cell][user][antenna], im: truth.im[cell][user][antenna] };
});
const matlab = ({ re, im }) => `${re}${im < 0 ? '-' : '+'}${Math.abs(im)}i`;
const long = (header, row, rows = entries) => [header, ...rows.map(row), ''].join('\n');
const wide = (spell = matlab, delimiter = ',', rows = entries, width = 8) =>
  range(rows.length / width)
    .map((row) => rows.slice(row * width, (row + 1) * width))
    .map((row) => `${row.map(spell).join(delimiter)}\n`)
    .join('');
const LONG = long('cell,user,antenna,re,im', (entry) => Object.values(entry).join());
const WIDE = wide();
const eachLine = (text, change) => text.replace(/^.+$/gm, change);
const withLine = (text, line, ...instead) =>
  text
    .split('\n')
    .toSpliced(line - 1, 1, ...instead)
    .join('\n');

test
  .skipIf(!process.env.COBEAM_SAMPLES)
  .each(['long.csv', 'spreadsheet.csv', 'matlab-writematrix.csv', 'numpy-savetxt.txt'])(
  'the sample %s holds the channel of its case',
  (name) => expect(read(readFileSync(`${process.env.COBEAM_SAMPLES}/made/${name}`), {}, name)).toEqual([truth]),
);

test.each(Object.keys(SAVED_AS))('tables and JSON are read in %s', (form) => {
  expect(read(SAVED_AS[form](LONG.replaceAll(',', ', ')))).toEqual([truth]);
  expect(read(SAVED_AS[form](WIDE.replaceAll(',', ' ')))).toEqual([truth]);
  expect(read(SAVED_AS[form](JSON.stringify({ Re: truth.re, IMAG: truth.im }, null, 1)), {}, 'H.json')).toEqual([
    truth,
  ]);
});

describe.each([
  ['long', LONG],
  ['wide', WIDE],
])('a %s table', (_, table) => {
  const decimalCommas = (delimiter) => table.replaceAll(',', delimiter).replaceAll('.', ',');
  test.each(
    Object.entries({
      tabs: table.replaceAll(',', '\t'),
      'aligned blanks': table.replaceAll(',', '   '),
      'semicolons and decimal commas': decimalCommas(';'),
      'tabs and decimal commas': decimalCommas('\t'),
      'blanks and decimal commas': decimalCommas(' '),
      'quoted decimal commas': eachLine(decimalCommas('"|"').replaceAll('|', ','), '"$&"'),
      'a title': `Channel gains, run 5,,\n,,,\n${table}`,
      comments: `# cell user re im\n% MATLAB\n${eachLine(table, '$& # note')}`,
      "Excel's separator line": `sep=,\n${table}`,
      'empty rows and columns': `${eachLine(table, ',$&,\n  ')},,,,\n`,
      remarks: eachLine(table, '$&,"a, b"'),
    }),
  )('is read with %s', (_, text) => expect(read(text)).toEqual([truth]));

  test('takes conjugate', () => expect(read(table, { conjugate: true })[0].im[1][2][3]).toBe(-truth.im[1][2][3]));

  test.each(['NaN', 'Inf', '1e999', 'n/a', '#DIV/0!', '(1.5)', '1.5-', ''])('refuses %j with its line', (value) => {
    const fields = table.split('\n')[2].split(',').with(3, value);
    expect(complaint(() => read(withLine(table, 3, fields.join())))).toMatch(/H.csv: line 3: column (re|4) /);
  });

  test('cut short is refused, unless only the last digits go', () => {
    const whole = table.trimEnd();
    for (let length = whole.length - 50; length < whole.length - 3; length++)
      expect(complaint(() => read(whole.slice(0, length)))).toMatch(/line \d+/);
  });
});

describe('a long table', () => {
  test.each(
    Object.entries({
      'any order of rows and columns, counted from 1': long(
        'Imag, UE ,Antenna index,REAL,BS',
        ({ cell, user, antenna, re, im }) => [im, user + 1, (antenna + 1).toFixed(1), re, cell + 1].join(),
        entries.toReversed(),
      ),
      "NumPy's header": `# ${LONG.replaceAll(',', ' ')}`,
      'a row of units': withLine(LONG, 1, 'Values', 'cell,user,antenna,re,im', '-,-,-,V,V'),
      'one complex column': long('cell,user,antenna,h', (e) => [e.cell, e.user, e.antenna, matlab(e)].join()),
    }),
  )('is read with %s', (_, text) => expect(read(text)).toEqual([truth]));

  test('may hold realizations', () => {
    const rows = entries.flatMap((entry) =>
      [1, 2].map((k) => [k, entry.cell, entry.user, entry.antenna, k * entry.re, entry.im]),
    );
    const [first, second] = read(long('Realisation,cell,user,antenna,re,im', (row) => row.join(), rows));
    expect(first).toEqual(truth);
    expect(second.re.flat(2)).toEqual(truth.re.flat(2).map((re) => 2 * re));
  });

  test.each([
    [withLine(LONG, 5), 'no row for cell 0, user 0, antenna 3, which belongs before line 5'],
    [withLine(LONG, 129), 'no row for cell 1, user 7, antenna 7, which belongs after line 128'],
    [withLine(LONG, 9, '0,0,1,1,1'), 'line 9: cell 0, user 0, antenna 1 was already given on line 3'],
    [withLine(LONG, 9, '0,8,1,1,1'), 'line 9: the users run from 0 to 8, but network has 8'],
    [withLine(LONG, 9, '0,0.5,1,1,1'), 'line 9: column user cannot be "0.5"'],
    [withLine(LONG, 9, '0,0,7,1,5,2,5'), 'with decimal commas, part the fields by semicolons'],
    [withLine(LONG.replaceAll(',', ';'), 9, '0;0;7;1,027;1'), 'line 9 has a comma in a number and line 2 a point'],
    [LONG.replace(/,[^,\n]*$/gm, ''), 'line 1: the header has no column im'],
    [LONG.replace('antenna', 'ue'), 'two columns for user'],
    [withLine(LONG, 1), 'A long table needs the header'],
    ['cell,user,antenna,re,im\n', 'no row follows the header'],
    [LONG.replace(/^(0,2,\d),.*/gm, '$1,0,0'), 'gives user 2 no channel'],
  ])('fault %# is caught', (text, message) => expect(complaint(() => read(text))).toContain(message));
});

const MOVING = { axes: ['time', 'cell', 'user', 'antenna'], interval: '10 ms' };

test.each([
  [1, {}, 'If the column time numbers snapshots, write channel.axes'],
  [10, MOVING, "the times [0,10] skip numbers. Write the snapshot's number"],
  [0.01, MOVING, 'give the time between two as channel.interval'],
])('a long table with the times 0 and %f is told how snapshots are read', (time, keys, cure) => {
  const [header, ...rows] = LONG.trim().split('\n');
  const text = [`time,${header}`, ...[0, time].flatMap((at) => rows.map((row) => `${at},${row}`)), ''].join('\n');
  expect(complaint(() => read(text, keys))).toContain(cure);
});

describe("a wide table with pandas' index", () => {
  const antennas = range(8).map((antenna) => `ant${antenna}`);
  const indexed = (header, indexOf) => {
    const rows = WIDE.trim().split('\n');
    return [header, ...rows.map((line, row) => `${indexOf(row)},${line}`), ''].join('\n');
  };
  const byCell = (row) => [row >> 3, row % 8];

  test.each([
    [`,${antennas}`, (row) => row],
    [`,Unnamed: 0,${antennas}`, (row) => [row, row]],
    [`,,${range(8)}`, byCell],
    [`cell,user,${antennas}`, byCell],
    [`bs,ue,${range(8)}`, byCell],
  ])('is read under %s', (header, indexOf) => {
    expect(read(indexed(header, indexOf))).toEqual(read(WIDE));
  });

  test.each([
    [`user,cell,${antennas}`, (row) => [row >> 1, row % 2]],
    [`,,${range(8)}`, (row) => [row >> 1, row % 2]],
    [`cell,user,${antennas}`, (row) => [1 - (row >> 3), row % 8]],
  ])('is refused if %s disagrees with the axes', (header, indexOf) => {
    expect(() => read(indexed(header, indexOf))).toThrow('is out of place for channel.axes');
  });

  test('is refused if its rows were shuffled, but not if they were filtered or joined', () => {
    expect(() => read(indexed(`,${antennas}`, (row) => (3 * row) % 16))).toThrow(/line 3: the index 3 .* reordered/);
    for (const indexOf of [(row) => 2 * row, (row) => row % 8])
      expect(read(indexed(`,${antennas}`, indexOf))).toEqual(read(WIDE));
  });
});

describe('a wide table', () => {
  const numpy = (entry) => `(${matlab(entry).replace('i', 'j')})`;
  test.each(
    Object.entries({
      NumPy: wide(numpy, '  '),
      'old NumPy': wide(({ re, im }) => `(${re}+${im}j)`, ' '),
      "MATLAB's display": wide((entry) => matlab(entry).replace(/(?<=\d)[+-]/, ' $& '), '   '),
      "MATLAB's writetable": `${range(8).map((at) => `H_${at + 1}`)}\n${WIDE}`,
      pandas: `,${range(8)}\n${eachLine(wide(numpy), (line, at) => `${at},${line}`)}`,
    }),
  )('is read as %s writes it', (_, text) => expect(read(text)).toEqual([truth]));

  test('in another order needs axes', () => {
    const onItsSide = wide(
      matlab,
      ',',
      entries.toSorted((a, b) => a.antenna - b.antenna),
      16,
    );
    expect(complaint(() => read(onItsSide))).toMatch(/the table is 8×16 .* Set channel.axes/);
    expect(read(onItsSide, { axes: ['antenna', 'cell', 'user'] })).toEqual([truth]);
  });

  test('holds realizations only if axes say so', () => {
    expect(complaint(() => read(WIDE + WIDE))).toContain('If it holds 2 realizations');
    expect(read(WIDE + WIDE, { axes: ['realization', 'cell', 'user', 'antenna'] })).toEqual([truth, truth]);
  });

  test.each([
    ['NaNs\ninfinite\n', 'line 1: cannot read'],
    ['+i\n', 'does not fit'],
    [withLine(WIDE, 4), 'the table is 15×8 (line 1 to line 15)'],
    [withLine(WIDE, 4, '1,2,3'), 'line 4 does not have its numbers in columns 1 to 8'],
    [wide(({ re, im }) => [re, im]), 'If re and im have columns of their own'],
  ])('fault %# is caught', (text, message) => expect(complaint(() => read(text))).toContain(message));
});

test('JSON with a repeated member or a syntax error is refused with the line', () => {
  expect(complaint(() => read('{"re": [1],\n"re": [2], "im": [0]}'))).toContain('line 2: "re" is given twice');
  expect(complaint(() => read('{"re": [1],\n"im": [0 1]}'))).toContain('on line 2');
});
