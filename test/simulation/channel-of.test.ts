import { expect, test } from 'vitest';
import { channelOf, InputError, simulate } from '../../src/index.js';

const scenario = {
  network: { cells: 2, groups: 2, users: 4, antennas: 3, sinrTarget: '0 dB' },
  protocol: { scheme: 'centralized' },
  realization: 4,
} as const;

test("a run on channelOf's channel is the scenario's own run", () => {
  expect(simulate(scenario, { channel: channelOf(scenario) }).beamformers).toEqual(simulate(scenario).beamformers);
  expect(channelOf(scenario, { realization: 0 })).not.toEqual(channelOf(scenario));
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
