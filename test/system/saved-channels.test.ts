import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { IN_CONTAINERS, isFiniteFor, map, read, refusal, truth, twoCells } from '../support/channel-files.js';
import { cobeam, folderWith, ROOT } from '../support/cli.js';
import { expectRefusedOrSound, mutationsOf } from '../support/mutations.js';

const folder = mkdtempSync(join(tmpdir(), 'cobeam-'));
beforeAll(() => void execFileSync('/usr/bin/python3', [join(ROOT, 'test/fixtures/channels/save.py'), folder]));
afterAll(() => rmSync(folder, { recursive: true }));

const saved = (name) => [readFileSync(join(folder, name)), name] as const;
const complex = (round) => [{ re: map(truth.re, round), im: map(truth.im, round) }];
const real = (round) => [{ re: map(truth.re, round), im: map(truth.im, () => 0) }];

describe('NumPy', () => {
  it.each([
    ...['little', 'big'].flatMap((order) => [
      [`${order}-c16`, complex(Number)],
      [`${order}-c8`, complex(Math.fround)],
      [`${order}-f8`, real(Number)],
      [`${order}-f4`, real(Math.fround)],
    ]),
    ...['little-i2', 'big-i4', 'little-i8', 'i1'].map((type) => [type, real((x) => Math.round(10 * x) + 0)]),
  ])('reads %s in C and Fortran order', (type, expected) => {
    for (const order of 'CF') expect(read(...saved(`${type}-${order}.npy`))).toEqual(expected);
  });

  it.each(['version-2.npy', 'version-3.npy', 'stored.npz'])('reads %s', (name) => {
    expect(read(...saved(name))).toEqual([truth]);
  });

  it.each(['half.npy', 'structured.npy'])('says how to convert %s', (name) => {
    expect(refusal(...saved(name))).toContain('convert it to complex128');
  });
});

describe('MAT v7.3', () => {
  it.each([
    ['H', complex(Number)],
    ['big', complex(Number)],
    ['single', complex(Math.fround)],
    ['real', real(Number)],
    ['bigReal', real(Math.fround)],
  ])('reads %s', (variable, expected) => {
    expect(read(...saved('v73.mat'), { variable })).toEqual(expected);
  });

  it.each(IN_CONTAINERS)('reads cells and structs with %j', (options) => {
    expect(read(...saved('v73-containers.mat'), options)).toEqual([truth]);
  });

  it('keeps to the limits', () => {
    expect(refusal(...saved('v73-huge.mat'))).toContain('limit of 125,000,000 numbers');
    expect(refusal(...saved('v73-loop.mat'))).toContain('deeper than the limit of 32');
  });

  it('refuses a file that is cut short, or whose compressed data is changed', () => {
    const [bytes, name] = saved('v73.mat');
    for (const length of [200, 600, bytes.length - 1]) {
      expect(refusal(bytes.subarray(0, length), name)).toContain('cut short or corrupt');
    }
    bytes[bytes.indexOf(Buffer.of(0x78, 0x5e)) + 200] ^= 1;
    expect(refusal(bytes, name, { variable: 'H' })).toContain('cut short or corrupt');
  });

  it.each(['v73.mat', 'v73-containers.mat'])('gives finite numbers or an InputError, however %s is damaged', (name) => {
    const [sound] = saved(name);
    const variable = name === 'v73.mat' ? 'H' : 'byCell';
    const readBody = (bytes) => read(Buffer.concat([sound.subarray(0, 512), bytes]), name, { variable });
    const runs = { seed: 1, numRuns: 20, endOnFailure: true };
    expectRefusedOrSound(mutationsOf(sound.subarray(512)), readBody, isFiniteFor(twoCells), runs);
  });

  const study = () =>
    folderWith({
      'H.mat': saved('v73.mat')[0],
      'H.npz': saved('compressed.npz')[0],
      'study.yaml': JSON.stringify({
        network: { cells: 2, groups: 4, users: 8, antennas: 8 },
        channel: { model: 'file', path: 'H.mat', variable: 'H' },
        protocol: { scheme: 'centralized' },
        sweep: { realizations: 2, vary: { 'backhaul.latency': ['1 ms', '2 ms'] } },
      }),
    });

  it("is read by a sweep's threads", () => {
    const cwd = study();
    const summaryOf = (out, ...flags) => {
      const { status, stderr } = cobeam(cwd, 'sweep', 'study.yaml', '--workers', '2', '--out', out, ...flags);
      expect(status, stderr).toBe(0);
      return readFileSync(join(cwd, out, 'summary.csv'), 'utf8');
    };
    expect(summaryOf('mat')).toBe(summaryOf('npz', '--set', 'channel.path=H.npz'));
  });
});

describe('plain HDF5', () => {
  it.each([
    ['channel/truth/cfr', complex(Number)],
    ['/single', complex(Math.fround)],
    ['swapped', complex(Number)],
    ['real', real(Number)],
  ])('reads %s', (variable, expected) => {
    expect(read(...saved('plain.h5'), { variable })).toEqual(expected);
  });

  it('finds the only channel, whatever the file is called, and after a user block', () => {
    expect(read(saved('only.hdf5')[0].subarray(512), 'H.dat')).toEqual([truth]);
    expect(read(...saved('only.hdf5'))).toEqual([truth]);
  });

  it("keeps the axes of Octave's -hdf5", () => {
    const program = "load containers.mat; H = sim.inner.H; save('-hdf5', 'octave.mat', 'H')";
    execFileSync('octave-cli', ['--norc', '--eval', program], { cwd: folder, stdio: 'pipe' });
    expect(read(...saved('octave.mat'), { variable: 'H' })).toEqual([truth]);
  });

  it.each([
    ['lzf', "lzf is packed by the filter lzf; save it with compression='gzip'"],
    ['polar', 'polar is not stored as plain numbers'],
    ['elsewhere', 'elsewhere is a link'],
    ['cfr', 'The file holds: channel/truth/cfr (2×8×8)'],
  ])('says why %s cannot be read', (variable, message) => {
    expect(refusal(...saved('plain.h5'), { variable })).toContain(message);
  });

  it('refuses a file that is cut short', () => {
    expect(refusal(saved('plain.h5')[0].subarray(0, 3000), 'H.h5')).toContain('cut short or corrupt');
  });
});
