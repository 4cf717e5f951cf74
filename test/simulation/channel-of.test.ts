import { expect, test } from 'vitest';
import { encodeNpy } from '../../src/formats/npy.js';
import { channelOf, InputError, parseScenario, simulate } from '../../src/index.js';
import { folderWith } from '../support/cli.js';

const scenario = {
  network: { cells: 2, groups: 2, users: 4, antennas: 3, sinrTarget: '0 dB' },
  protocol: { scheme: 'centralized' },
  realization: 4,
} as const;

test("a run on channelOf's channel is the scenario's own run", () => {
  expect(simulate(scenario, { channel: channelOf(scenario) }).beamformers).toEqual(simulate(scenario).beamformers);
  expect(channelOf(scenario, { realization: 0 })).not.toEqual(channelOf(scenario));
});

test("it gives a file's snapshots, and nothing past the last", () => {
  const directory = folderWith({ 'H.npy': encodeNpy({ shape: [3], re: [10, 11, 12], im: [0, 1, 2] }) });
  const channel = { model: 'file', path: 'H.npy', axes: ['time'], interval: '2 ms' };
  const track = parseScenario({ network: { cells: 1, groups: 1, users: 1, antennas: 1 }, channel }, { directory });
  expect(channelOf(track, { atMs: 4 })).toEqual({ re: [[[12]]], im: [[[2]]] });
  expect(() => channelOf(track, { atMs: 4.1 })).toThrow('from 0 to 4, the last snapshot');
});

test.each([
  [{ atMs: -1 }, 'atMs: cannot be -1'],
  [{ atMs: NaN }, 'atMs: cannot be'],
  [{ atMs: '5' }, 'atMs: cannot be'],
  [{ atMs: 1e10 }, 'from 0 to'],
  [{ realization: 0.5 }, 'realization: cannot be 0.5'],
  [{ atNs: 1 }, 'atNs: is not an option'],
])('channelOf refuses %j', (options, message) => {
  expect(() => channelOf(scenario, options as object)).toThrow(InputError);
  expect(() => channelOf(scenario, options as object)).toThrow(message);
});
