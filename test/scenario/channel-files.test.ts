import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toNestedArrays } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';
import { readMat } from '../../src/scenario/files/channels/mat.js';
import { readChannel } from '../../src/scenario/files/channels/read-channel.js';
import { InputError } from '../../src/scenario/input-error.js';

const fixture = (path) => readFileSync(new URL(`../fixtures/${path}`, import.meta.url));
const json = (value) => Buffer.from(typeof value === 'string' ? value : JSON.stringify(value));
const map = (nested, change) => (Array.isArray(nested) ? nested.map((entry) => map(entry, change)) : change(nested));

function networkOf(cellOfGroup, groupOfUser, antennas) {
  const cellOfUser = groupOfUser.map((group) => cellOfGroup[group]);
  const [targetDb, noiseW] = [cellOfUser.map(() => 0), cellOfUser.map(() => 1)];
  return { cells: Math.max(...cellOfGroup) + 1, antennas, cellOfGroup, groupOfUser, cellOfUser, targetDb, noiseW };
}

function loadCase(file) {
  const { channel, cellOfGroup, groupOfUser } = JSON.parse(fixture(`cases/${file}`).toString());
  return { channel, network: networkOf(cellOfGroup, groupOfUser, channel.re[0][0].length) };
}

const { channel: truth, network: twoCells } = loadCase('two-cells-0db.json');

/** Each realization as `{ re, im }` over [cell, user, antenna]. */
function read(bytes, name, options = {}, network = twoCells) {
  return readChannel(bytes, name, { conjugate: false, ...options }, network).map((channel) => {
    const cells = channel.map(toNestedArrays);
    return { re: cells.map(({ re }) => re), im: cells.map(({ im }) => im) };
  });
}

function refusal(bytes, name, options = {}, network = twoCells) {
  try {
    read(bytes, name, options, network);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message.startsWith(`${name}: `)).toBe(true);
    return error.message;
  }
  throw new Error(`${name} was accepted`);
}

describe('JSON', () => {
  it.each(readdirSync(new URL('../fixtures/cases', import.meta.url)))('reads %s, named or not', (file) => {
    const { channel, network } = loadCase(file);
    expect(read(fixture(`cases/${file}`), file, {}, network)).toEqual([channel]);
    expect(read(fixture(`cases/${file}`), file, { variable: 'channel' }, network)).toEqual([channel]);
  });

  it('reads a bare array after a byte order mark', () => {
    expect(read(json(`\ufeff${JSON.stringify(truth)}`), 'H.json')).toEqual([truth]);
  });

  const spoilt = (spoil) => {
    const H = structuredClone(truth);
    spoil(H);
    return { H };
  };
  it.each([
    [spoilt((H) => H.re[1][2].pop()), 'H.re[1][2] is a list of 7, where a list of 8 belongs'],
    [spoilt((H) => H.im.pop()), 'H.re is 2×8×8 but H.im is 1×8×8'],
    [spoilt((H) => (H.im[0][1][2] = NaN)), 'H.im[0][1][2] is null'],
    [spoilt((H) => (H.re[0][1][2] = '1')), 'H.re[0][1][2] is "1"'],
    [spoilt((H) => [H.re, H.im].forEach((part) => part[1][5].fill(0))), 'user 5 no channel from its own station'],
    [JSON.stringify(truth).replace('1.41691', '1e999'), 'Infinity at cell 0, user 0, antenna 0'],
    [JSON.stringify(truth).replace('1.41691', 'NaN'), 'holds NaN'],
    [JSON.stringify(truth).slice(0, -9), 'not valid JSON'],
    [{ H: truth.re }, 'H (a plain list'],
    [{ a: truth, b: { c: truth } }, 'a (2×8×8), b.c (2×8×8). Name one with channel.variable'],
    ['', 'empty'],
  ])('refuses bad input %#', (value, message) => {
    expect(refusal(json(value), 'H.json')).toContain(message);
  });

  it('accepts a missing link to a user of another cell', () => {
    const { H } = spoilt(({ re, im }) => [re, im].forEach((part) => part[0][5].fill(0)));
    expect(read(json(H), 'H.json')).toEqual([H]);
  });
});

describe('MAT', () => {
  const antennaFirst = ['antenna', 'user', 'cell'];
  const mat = (file) => [fixture(`channels/${file}`), file] as const;

  it.each([
    ['antenna-first.mat', { variable: 'H', axes: antennaFirst }],
    ['antenna-first.mat', { axes: [...antennaFirst, 'realization', '_'] }],
    ['rows-conjugated.mat', { axes: ['user', 'antenna', 'cell'], conjugate: true }],
    ['users-by-cell.mat', { axes: ['antenna', 'user', 'userBlock', 'cell'] }],
    ['in-a-struct.mat', { variable: 'sim.H' }],
    ['in-a-struct.mat', {}],
  ])('reads %s with %j', (file, options) => {
    expect(read(...mat(file), options)).toEqual([truth]);
  });

  it('reads realizations', () => {
    const doubled = { re: map(truth.re, (x) => 2 * x), im: map(truth.im, (x) => 2 * x) };
    const axes = ['cell', 'user', 'antenna', 'realization'];
    expect(read(...mat('realizations-last.mat'), { axes })).toEqual([truth, doubled]);
  });

  // SciPy saved workspace.mat: an array named after each numeric type, beside variables of other classes.
  const small = networkOf([0], [0, 0], 2);
  const fromWorkspace = (variable) =>
    [...mat('workspace.mat'), { variable, axes: ['user', 'antenna'] }, small] as const;

  it.each(['int8', 'int16', 'int32', 'int64', 'float32', 'float64'])('reads %s', (type) => {
    expect(read(...fromWorkspace(type))[0].re.flat(2)).toEqual([1, -2, 3, -100]);
  });

  it.each([8, 16, 32, 64])('reads uint%i', (bits) => {
    expect(read(...fromWorkspace(`uint${bits}`))[0].re.flat(2)).toEqual([1, 2, 3, 2 ** (bits - 1)]);
  });

  it.each([
    ['cells', 'cells is a cell array'],
    ['sparse', 'sparse is a sparse matrix'],
    ['mask', 'mask is a logical array'],
    ['runs.H', 'runs is a struct array'],
    ['outer.note', 'outer.note is text'],
    ['outer.inner.holed', 'holds NaN at cell 0, user 1, antenna 0'],
    ['G', 'channel.variable: there is no array called G'],
  ])('refuses the variable %s', (variable, message) => {
    expect(refusal(...fromWorkspace(variable))).toContain(message);
  });

  it('does not take real gains for the channel', () => {
    expect(refusal(...mat('with-gains.mat'), {}, networkOf([0, 1], [0, 1, 1], 4))).toContain('several arrays');
  });

  it('shows both shapes and the axes that fit', () => {
    expect(refusal(...mat('antenna-first.mat'))).toMatch(
      /H is 8×8×2.*2×8×8.*channel\.axes.*\[user, antenna, cell\], \[antenna, user, cell\]/,
    );
    expect(refusal(...mat('users-by-cell.mat'))).toContain('[antenna, user, userBlock, cell]');
    expect(refusal(...mat('realizations-last.mat'))).toContain('[cell, user, antenna, realization]');
    expect(refusal(...mat('rows-conjugated.mat'), {}, small)).toMatch(/8×8×2.*1×2×2.*No order of axes fits/);
    expect(refusal(...mat('rows-conjugated.mat'), { axes: ['user', 'user', 'cell'] })).toContain('user twice');
  });

  it.each(['antenna-first.mat', 'rows-conjugated.mat'])('refuses %s wherever it is cut short', (file) => {
    const [bytes] = mat(file);
    for (const length of range(bytes.length)) refusal(bytes.subarray(0, length), file, { axes: antennaFirst });
  });

  it('never misreads a compressed file with a flipped bit', () => {
    const [bytes, file] = mat('with-gains.mat');
    const sound = readMat(bytes);
    for (const at of range(bytes.length)) {
      const flipped = Uint8Array.from(bytes);
      flipped[at] ^= 1 << (at % 8);
      let outcome;
      try {
        outcome = readMat(flipped);
      } catch (error) {
        outcome = error;
      }
      if (!(outcome instanceof InputError)) expect(outcome, `${file}, byte ${at}`).toEqual(sound);
    }
  });

  it('names the formats it takes', () => {
    expect(refusal(Buffer.from('PK'), 'H.xlsx')).toContain('channel.path takes .mat, .json');
  });
});

describe.skipIf(!process.env.COBEAM_SAMPLES)('files saved by MATLAB', () => {
  const sample = (path) => readFileSync(`${process.env.COBEAM_SAMPLES}/${path}`);
  const array = (file, wanted) => readMat(sample(`scipy/${file}.mat`)).arrays.find(({ name }) => name === wanted);
  const near = (values) => values.map((value) => expect.closeTo(value, 14));
  const versions = ['6.1_SOL2', '6.5.1_GLNX86', '7.1_GLNX86', '7.4_GLNX86'];

  it.each(versions)('reads complex numbers from %s', (version) => {
    const { re, im } = array(`testcomplex_${version}`, 'testcomplex');
    expect([...re]).toEqual(near(range(9).map((k) => Math.cos((Math.PI * k) / 4))));
    expect([...im]).toEqual(near(range(9).map((k) => Math.sin((Math.PI * k) / 4))));
  });

  it.each(versions)('reads three axes from %s', (version) => {
    const [{ re }] = read(sample(`scipy/test3dmatrix_${version}.mat`), 'H.mat', {}, networkOf([0, 1], [0, 1, 1], 4));
    expect(re).toEqual(range(2).map((i) => range(3).map((j) => range(4).map((k) => 1 + i + 2 * j + 6 * k))));
  });

  it.each(['6.1_SOL2', '7.4_GLNX86'])('reads a struct from %s', (version) => {
    const { re, im } = array(`teststruct_${version}`, 'teststruct.complexfield');
    for (const part of [re, im]) expect([...part]).toEqual(near([Math.SQRT2, Math.E, Math.PI]));
  });

  it('reads several variables', () => {
    expect(array('testmulti_7.4_GLNX86', 'a').shape).toEqual([3, 5]);
    expect([...array('testmulti_7.4_GLNX86', 'theta').re]).toEqual(near(range(9).map((k) => (Math.PI * k) / 4)));
  });

  it('says how to convert other versions', () => {
    expect(refusal(sample('scipy/testhdf5_7.4_GLNX86.mat'), 'H.mat')).toMatch(/v7\.3.*'-v7'/);
    expect(refusal(sample('scipy/testcomplex_4.2c_SOL2.mat'), 'H.mat')).toMatch(/-v4.*'-v7'/);
  });

  it('suggests the axes of a published channel', () => {
    const network = networkOf([0, 1], [0, 0, 1, 1], 8);
    expect(refusal(sample('sum-rate-miso/channel.mat'), 'H.mat', {}, network)).toContain(
      'Set channel.axes: [_, antenna, user, cell].',
    );
  });
});
