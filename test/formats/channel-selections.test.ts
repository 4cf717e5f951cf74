import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadScenario } from '../../src/index.js';
import { toNestedArrays } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';
import { channelsOf } from '../../src/scenario/channels/arrange.js';
import { prepare, prepareFrom } from '../../src/scenario/files/load.js';
import { map, networkOf } from '../support/channel-files.js';

const NETWORK = { cells: 2, groups: 2, users: 4, antennas: 3 };
const partsOf = (channel) => {
  const cells = channel.map(toNestedArrays);
  return { re: cells.map(({ re }) => re), im: cells.map(({ im }) => im) };
};

/** Every entry spells its own indices. */
const entry = ({ part = 0, realization = 0, cell = 0, user = 0, antenna = 0 }) =>
  1e5 + 1e4 * part + 1e3 * realization + 100 * cell + 10 * user + antenna;
const grid = (lengths, at = {}) => {
  const [first, ...rest] = Object.entries<number>(lengths);
  return first
    ? range(first[1]).map((index) => grid(Object.fromEntries(rest), { ...at, [first[0]]: index }))
    : entry(at);
};
const due = ({ cell = [0, 1], user = [0, 1, 2, 3], antenna = [0, 1, 2], realization = [0] } = {}) =>
  realization.map((realization) => {
    const [re, im] = [0, 1].map((part) =>
      cell.map((cell) =>
        user.map((user) => antenna.map((antenna) => entry({ part, realization, cell, user, antenna }))),
      ),
    );
    return { re, im };
  });

const read = (channel, files) =>
  prepareFrom({ name: 's', network: NETWORK, channel: { model: 'file', ...channel } } as never, (path) =>
    Buffer.from(typeof files[path] === 'string' ? files[path] : JSON.stringify(files[path])),
  ).settings.channel.realizations.map(partsOf);
const csv = (rows) => rows.map((row) => `${row.flat(2).join(',')}\n`).join('');
const SIZE = { cell: 2, user: 4, antenna: 3 };
const [re, im] = grid({ part: 2, ...SIZE });

describe.each(['rowMajor', 'columnMajor'])('an array in %s order', (order) => {
  it.each([
    [['part', 'user', ['cell', 'antenna']], {}],
    [['part', ['antenna', 'cell'], 'user'], {}],
    [['cell', 'user', ['part', 'antenna']], {}],
    [[['realization', 'cell', 'user', 'antenna', 'part']], {}],
    [['antenna', 'user', 'cell', 'part'], { user: [7, 2, 0, 5] }],
    [[['user', 'part'], ['cell', 'antenna'], 'realization'], { user: [7, 2, 0, 5], cell: [3, 1], realization: [6, 0] }],
    [['part', 'user', ['cell', 'antenna']], { antenna: [4, 0, 1] }],
  ])('is read as %j with %j', (axes, select) => {
    const lengthOf = (axis) => (select[axis] ? 8 : { ...SIZE, part: 2, realization: 1 }[axis]);
    const stored = (order === 'rowMajor' ? axes : axes.toReversed()).flat();
    const array = {
      name: '',
      order,
      shape: axes.map((axis) => [axis].flat().reduce((product, each) => product * lengthOf(each), 1)),
      re: Float64Array.from(grid(Object.fromEntries(stored.map((axis) => [axis, lengthOf(axis)]))).flat(4)),
    };
    const [contents, network] = [{ arrays: [array], skipped: [] }, networkOf([0, 1], [0, 0, 1, 1], 3)];
    const { realizations } = channelsOf(
      () => contents as never,
      'H',
      { axes, select, conjugate: false },
      network as never,
    );
    expect(realizations.map(partsOf)).toEqual(due(select));
  });
});

describe('tables', () => {
  const select = { user: [5, 0, 3, 1] };
  it('selects from a wide one', () => {
    const rows = grid({ user: 6, part: 2, cell: 2, antenna: 3 });
    const channel = { path: 'H.csv', axes: ['user', ['part', 'cell', 'antenna']], select };
    expect(read(channel, { 'H.csv': csv(rows) })).toEqual(due(select));
  });

  it('selects from a long one', () => {
    const rows = grid({ cell: 2, user: 6, antenna: 5 })
      .flat(2)
      .map((value) => [...String(value).slice(3), value, value + 1e4]);
    const both = { ...select, antenna: [4, 2, 0] };
    expect(read({ path: 'H.csv', select: both }, { 'H.csv': `cell,user,antenna,re,im\n${csv(rows)}` })).toEqual(
      due(both),
    );
  });
});

describe('parts in two files', () => {
  const path = { re: 'r.json', im: 'i.json' };
  it('may be of two formats, or under two names', () => {
    expect(read({ path: { ...path, im: 'i.csv' } }, { 'r.json': re, 'i.csv': csv(im.flat()) })).toEqual(due());
    const files = { 'r.json': { a: re, b: re }, 'i.json': { a: re, b: im } };
    expect(read({ path, variable: { re: 'a', im: 'b' } }, files)).toEqual(due());
  });

  it('are read again when only the second changes', () => {
    read({ path }, { 'r.json': re, 'i.json': re });
    expect(read({ path }, { 'r.json': re, 'i.json': im })).toEqual(due());
  });
});

it('chooses snapshots from an axis that time shares, in two files', () => {
  const [re, im] = grid({ part: 2, realization: 5, ...SIZE }).map((part) => part.flat());
  const channel = {
    model: 'file',
    path: { re: 'r.json', im: 'i.json' },
    axes: [['time', 'cell'], 'user', 'antenna'],
    select: { time: [0, 2, 4] },
    interval: '2 ms',
  };
  const { scenario, settings } = prepareFrom({ name: 's', network: NETWORK, channel } as never, (path) =>
    Buffer.from(JSON.stringify(path === 'r.json' ? re : im)),
  );
  expect(settings.channel.snapshots.series[0].map(partsOf)).toEqual(due({ realization: [0, 2, 4] }));
  expect(scenario.stop.deadline).toBe('4 ms');
});

const FILES = {
  'H.json': { re, im },
  'r.json': re,
  'one.json': [re],
  'two.json': [im, im],
  'stacked.json': grid({ user: 4, cell: 2, antenna: 3 }).map((row) => row.flat()),
  'H.csv': csv(re.flat()),
};
it.each([
  [{ path: 'stacked.json' }, /set channel.axes to one of \[user, \[cell, antenna]], \[user, \[antenna, cell]]/],
  [{ axes: ['cell', 'user', ['part', 'antenna']] }, /\[part, antenna] has length 3, and needs 2·3 = 6. Correct/],
  [{ axes: ['user', ['cell', 'user']] }, /names user twice/],
  [{ axes: ['user', ['cell', 'antena']] }, /channel.axes\[1]\[1]: .*Did you mean "?antenna/],
  [{ axes: [['cell', ['user']]] }, /channel.axes\[0]\[1]: cannot be/],
  [{ axes: [Array(33).fill('_')] }, /33 axes, past the limit of 32/],
  [{ axes: [['realization', 'user']], select: { user: [0, 1, 2, 3] } }, /share an axis.*Save them along separate/],
  [{ select: { user: [0, 1] } }, /channel.select.user lists 2, and 4 are needed/],
  [{ select: { user: [0, 1, 2, 4] } }, /channel.select.user lists 4, .* Write indices below 4/],
  [{ select: { user: [0, 1, 2, 1] } }, /channel.select.user lists 1 twice/],
  [{ select: { user: range(100_001) } }, /channel.select.user: is past the limit of 100,000/],
  [{ select: { users: [0] } }, /channel.select.users: .*Did you mean/],
  [{ select: { realization: [0] } }, /channel.select.realization: .* has no realization/],
  [{ path: 'H.csv', select: { user: [0, 1, 2, 3], cell: [1, 0] } }, /channel.select.cell: a wide table .* Save it/],
  [{ path: 'H.csv', axes: [['time', 'cell'], 'user', 'antenna'], interval: '1 ms' }, /length 1 along time/],
  [{ path: { re: 'r.json' } }, /channel.path.im: is missing/],
  [{ path: { re: 'r.json', im: 'r.json' } }, /channel.path: .*the same file/],
  [{ path: { re: 'r.json', im: 'H.json' } }, /channel.path: H.json: .* is complex/],
  [{ path: { re: 'r.json', im: 'H.csv' }, axes: ['part'] }, /no axis is part/],
  [
    { path: { re: 'one.json', im: 'two.json' }, axes: ['realization', 'cell', 'user', 'antenna'] },
    /two files of one shape/,
  ],
])('refuses case %#', (channel, message) => {
  expect(() => read({ path: 'H.json', ...channel }, FILES)).toThrow(message);
});

const wild = `${process.env.COBEAM_SAMPLES}/wild`;
it.skipIf(!existsSync(wild))('channels as people keep them give their entries', () => {
  const names = readdirSync(wild).filter((name) =>
    /model: file/.test(readFileSync(`${wild}/${name}/scenario.yaml`, 'utf8')),
  );
  expect(names.length).toBeGreaterThan(0);
  for (const name of names) {
    const folder = `${wild}/${name}`;
    const { channel } = JSON.parse(readFileSync(`${folder}/expected.json`, 'utf8'));
    let outcome;
    try {
      const { realizations, snapshots } = prepare(loadScenario(`${folder}/scenario.yaml`)).settings.channel;
      outcome = (snapshots?.series[0] ?? realizations).map(partsOf);
    } catch (error) {
      outcome = error.message;
    }
    const near = (part) => map(part, (value) => expect.closeTo(value, 12));
    const entries = channel ? [channel] : snapshotsByNumpy(`${folder}/snapshots.npy`);
    expect.soft(outcome, name).toEqual(entries.map(({ re, im }) => ({ re: near(re), im: near(im) })));
  }
});

function snapshotsByNumpy(path) {
  const code = `import json, sys, numpy
print(json.dumps([{'re': H.real.tolist(), 'im': H.imag.tolist()} for H in numpy.load(sys.argv[1])]))`;
  return JSON.parse(execFileSync('/usr/bin/python3', ['-c', code, path], { encoding: 'utf8' }));
}
