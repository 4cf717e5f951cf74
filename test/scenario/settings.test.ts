import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { parseScenario, prepare } from '../../src/scenario/files/load.js';
import { overrideScenario } from '../../src/scenario/resolve.js';
import { scenarioSchema } from '../../src/scenario/scenario.js';
import { NETWORK, scenarioWith, settingsWith } from '../support/scenarios.js';

test('a network alone is a scenario, with its totals dealt out in order', () => {
  expect(settingsWith()).toMatchObject({
    seed: 1,
    network: { cellOfGroup: [0, 0, 1, 1], groupOfUser: [0, 0, 1, 1, 2, 2, 3, 3], cellOfUser: [0, 0, 0, 0, 1, 1, 1, 1] },
    channel: { model: 'rayleigh', crossGain: 1 },
    protocol: { scheme: 'distributed', step: { kind: 'adaptive' }, controller: null, rounds: 50, tolerance: 1e-3 },
    centralSolveTimes: null,
    deadlineNs: null,
    patienceNs: 60e9,
  });
});

test('groups and cells can be uneven and out of order', () => {
  const { settings } = prepare({
    network: { cells: 2, cellOfGroup: [1, 0, 1], groupOfUser: [2, 1, 0, 0], antennas: 2 },
  });
  expect(settings.network.cellOfUser).toEqual([1, 0, 1, 1]);
});

test('a resolved scenario is frozen JSON that resolves to itself', () => {
  const scenario = scenarioWith('backhaul.latency={uniform: [1ms, 2ms]}');
  expect(Object.isFrozen(scenario.backhaul.latency.uniform)).toBe(true);
  expect(parseScenario(JSON.stringify(scenario))).toStrictEqual(scenario);
});

test('a resolved scenario is prepared once, and an object that may change is prepared afresh', () => {
  const scenario = scenarioWith();
  expect(prepare(scenario).settings).toBe(prepare(scenario).settings);
  const input = structuredClone(scenario);
  prepare(input);
  input.seed = 2;
  expect(prepare(input).settings.seed).toBe(2);
});

test.each([
  ['5 ms', 5e6],
  ['5ms', 5e6],
  ['100us', 1e5],
  ['2.5 \u00b5s', 2500],
  ['2.5 \u03bcs', 2500],
  ['1e-3 s', 1e6],
])('a latency of %s is %d ns', (text, ns) => {
  expect(settingsWith(`backhaul.latency=${text}`).backhaul.links[0][1].latency).toEqual({ kind: 'constant', ns });
});

test.each([
  ['4e-14 W', 4e-14],
  ['2 mW', 2e-3],
  ['-90 dBm', 1e-12],
  ['\u221210 dBW', 0.1],
])('a noise of %s is %d W', (text, watts) => {
  expect(settingsWith(`network.noise=${text}`).network.noiseW[7] / watts).toBeCloseTo(1, 12);
});

test('a probability is a share or a percentage', () => {
  for (const loss of ['0.1', '10 %'])
    expect(settingsWith(`backhaul.loss=${loss}`).backhaul.links[1][0].loss.probability).toBe(0.1);
});

test('levels and solve times can differ between stations', () => {
  const settings = settingsWith(
    'network={groups: 2, users: 2}',
    'protocol.interference=[[null, 10 dB], [-10 dB, null]]',
    'protocol.solveTime=[1 ms, {uniform: [1 ms, 3 ms]}]',
  );
  expect(settings.protocol.interference).toEqual([
    [0, 10],
    [0.1, 0],
  ]);
  expect(settings.solveTimes[1]).toEqual({ kind: 'uniform', minNs: 1e6, maxNs: 3e6 });
});

test('an override deals the network out again, and displaces another way to say the same', () => {
  const scenario = overrideScenario(scenarioWith(), { 'network.groups': 2, 'network.usersPerGroup': 3 });
  expect(prepare(scenario).settings.network.groupOfUser).toEqual([0, 0, 0, 1, 1, 1]);
});

test('a mapping merges into a section but replaces a value', () => {
  const before = scenarioWith('protocol={scheme: common, step: {constant: 0.03}}');
  const after = overrideScenario(before, { protocol: { step: { diminishing: 0.3 } } });
  expect(after.protocol).toEqual({ ...before.protocol, scheme: 'common', step: { diminishing: 0.3 } });
});

test('an override reaches into a list, and null restores the default', () => {
  const scenario = scenarioWith('protocol.solveTime=[1ms, 2ms]', 'protocol.solveTime.1=3ms', 'seed=5', 'seed=null');
  expect(scenario).toMatchObject({ seed: 1, protocol: { solveTime: ['1ms', '3ms'] } });
});

test('another channel model leaves the keys of the old one behind', () => {
  const { channel } = overrideScenario(scenarioWith(), { channel: { model: 'file', path: '/h.mat' } });
  expect(channel).toEqual({
    model: 'file',
    path: '/h.mat',
    conjugate: false,
    doppler: '0 Hz',
    estimate: { error: 'none', age: '0 ms', feedbackAge: '0 ms' },
  });
});

test('an empty section takes its defaults', () => {
  expect(parseScenario(`${NETWORK}stop:\n  # rounds: 3\n`)).toEqual(scenarioWith());
});

test('every key is described in the schema and named in the reference', () => {
  const reference = readFileSync(new URL('../../docs/scenarios.md', import.meta.url), 'utf8');
  const keysOf = (node) =>
    node && typeof node === 'object'
      ? [...Object.entries(node.properties ?? {}), ...Object.values(node).flatMap(keysOf)]
      : [];
  const keys = keysOf(z.toJSONSchema(scenarioSchema.omit({ expect: true }), { io: 'input' }));
  expect(keys.length).toBeGreaterThan(40);
  for (const [key, { description }] of keys) {
    expect(description, key).toBeTruthy();
    expect(reference).toMatch(new RegExp(`\`(\\{ )?${key}[\`:]`));
  }
});
