import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encodeNpy } from '../../src/formats/npy.js';
import { channelOf, loadScenario } from '../../src/index.js';
import { range } from '../../src/math/lists.js';
import { fixture } from '../support/channel-files.js';
import { cobeam, folderWith, ROOT } from '../support/cli.js';

const network = { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: '3 dB', noise: '0.5 W' };
const moving = { stop: { deadline: '37 ms' } };
/** Six snapshots, in each of which every entry has turned a little further. */
const turning = (part) =>
  range(6 * 128).map((at) => part(Math.floor(at / 6) ** 2 + 0.05 * (at % 6) * Math.sin(Math.floor(at / 6))));
const FILES = {
  'track.npy': encodeNpy({ shape: [6, 8, 16], re: turning(Math.cos), im: turning(Math.sin) }),
  'first.mat': fixture('channels/antenna-first.mat'),
  'rows.mat': fixture('channels/rows-conjugated.mat'),
  'own.js': `
    const cube = (entry) => [0, 1].map(() => Array.from({ length: 8 }, () => Array.from({ length: 8 }, entry)));
    const [re, im] = [cube(() => Math.random() - 0.5), cube(() => Math.random() - 0.5)];
    export default (atNs, { realization }) => ({
      re,
      im: im.map((cell) => cell.map((row) => row.map((value) => value * Math.cos(realization + atNs / 1e8)))),
    });`,
};

const MANUAL = /```python\n(import numpy as np\n\nrun = .*?)```/s.exec(
  readFileSync(join(ROOT, 'docs/channel-files.md'), 'utf8'),
)[1];
const NUMPY = `${MANUAL}
import json
H = run["H"]
print(json.dumps([sinr_db.tolist(), {"re": H.real.tolist(), "im": H.imag.tolist()}, float(run["atMs"])]))`;

/** It knows of the layout only what `convention` says. */
const OCTAVE = `load run.mat
names = strsplit(regexp(convention, 'H is (.*)$', 'tokens'){1}{1}, ' x ');
[~, order] = ismember({'antennas', 'users', 'cells'}, names);
H = permute(H, order);
if strfind(convention, 'W is groups') W = W.'; end
received = str2func(['@(h, w) ' regexp(convention, 'receives ([^;]*)', 'tokens'){1}{1}]);
for k = 1:numel(groupOfUser)
  power = arrayfun(@(g) abs(received(H(:, k, cellOfGroup(g)), W(:, g)))^2, 1:numel(cellOfGroup));
  signal = power(groupOfUser(k));
  printf('%.17g ', 10 * log10(signal / (sum(power) - signal + noiseW(k))));
end`;

test.each([
  ['a static channel', { network: { ...network, users: 12, antennas: 10 } }, 'cells x users x antennas'],
  ['fading', { channel: { model: 'rayleigh', doppler: '10 Hz' }, ...moving }, 'cells x users x antennas'],
  [
    'estimated, urban fading',
    {
      network: { cells: 3, groups: 3, users: 6, antennas: 4, sinrTarget: '0 dB', noise: '-95 dBm' },
      channel: { model: 'urban', speed: '3 km/h', carrier: '2 GHz', estimate: { age: '2 ms' } },
      ...moving,
    },
    'cells x users x antennas',
  ],
  ['a module', { channel: { model: './own.js', doppler: '2 Hz' }, ...moving }, 'cells x users x antennas'],
  [
    'antennas first',
    { channel: { model: 'file', path: 'first.mat', axes: ['antenna', 'user', 'cell'] } },
    'antennas x users x cells',
  ],
  [
    'snapshots of stacked antennas',
    {
      channel: { model: 'file', path: 'track.npy', axes: ['time', 'user', ['cell', 'antenna']], interval: '8 ms' },
      ...moving,
    },
    'users x cells x antennas',
  ],
  [
    'a conjugated file',
    { channel: { model: 'file', path: 'rows.mat', axes: ['user', 'antenna', 'cell'], conjugate: true } },
    'users x antennas x cells',
  ],
])("NumPy and Octave find the run's SINRs in an export, with %s", (_, keys, axes) => {
  const scenario = { network, protocol: { scheme: 'centralized' }, ...keys };
  const cwd = folderWith({ ...FILES, 's.yaml': JSON.stringify(scenario) });
  const [, { stdout, stderr, status }] = ['run.npz', 'run.mat'].map((name) =>
    cobeam(cwd, 'run', 's.yaml', '--json', '--realization', '2', '--export', name),
  );
  expect(status, stderr).toBe(0);
  expect(stderr).toContain(`H is ${axes}`);
  const sinrDb = JSON.parse(stdout).users.map((user) => expect.closeTo(user.sinrDb, 9));
  const output = (program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

  const [inNumpy, H, atMs] = JSON.parse(output('/usr/bin/python3', '-c', NUMPY));
  expect(inNumpy).toEqual(sinrDb);
  expect(output('octave-cli', '--norc', '--eval', OCTAVE).trim().split(' ').map(Number)).toEqual(sinrDb);
  const { re, im } = channelOf(loadScenario(join(cwd, 's.yaml')), { realization: 2, atMs });
  expect({ re, im }).toEqual(H);
});
