import { expect, test } from 'vitest';
import { parseScenario, prepare } from '../../src/scenario/files/load.js';
import { overrideScenario } from '../../src/scenario/resolve.js';
import { complaint, scenarioWith, settingsWith } from '../support/scenarios.js';

const linkWith = (...set) => settingsWith(...set).backhaul.links[0][1];

test.each([
  ['{normal: {mean: 5 ms, sd: 1 ms}}', { kind: 'normal', meanNs: 5e6, sdNs: 1e6 }],
  ['{exponential: {min: 2 ms, mean: 5 ms}}', { kind: 'exponential', minNs: 2e6, meanNs: 5e6 }],
  ['{pareto: {min: 2 ms, shape: 1.5}}', { kind: 'pareto', minNs: 2e6, shape: 1.5 }],
])('%s serves as a latency and as a solve time', (form, duration) => {
  const settings = settingsWith(
    `backhaul.latency=${form}`,
    `protocol={solveTime: [1 ms, ${form}], centralSolveTime: ${form}}`,
  );
  for (const found of [settings.backhaul.links[1][0].latency, settings.solveTimes[1], settings.centralSolveTimes[0]])
    expect(found).toEqual(duration);
});

test('every link setting reaches the link', () => {
  expect(linkWith()).toMatchObject({ duplication: 0, ordered: true, bitsPerSecond: Infinity, queuePackets: Infinity });
  expect(
    linkWith(
      'backhaul={duplication: 2 %, ordered: false, bandwidth: 64 kbps, queue: 0, retransmitAfter: never}',
      'backhaul.loss={gilbertElliott: {p: 1 %, r: 0.25}}',
    ),
  ).toEqual({
    latency: { kind: 'constant', ns: 5e6 },
    loss: { kind: 'gilbert-elliott', p: 0.01, r: 0.25, lossWhenBad: 1, lossWhenGood: 0 },
    duplication: 0.02,
    ordered: false,
    bitsPerSecond: 64e3,
    queuePackets: 0,
    retransmitAfterNs: 'never',
  });
});

test('later link entries win, key by key', () => {
  const { links } = settingsWith(
    'network.cells=4',
    'backhaul.links=[{between: [1, 0], loss: 5 %, latency: 9 ms}, {from: 0, to: 1, latency: 40 ms}]',
  ).backhaul;
  const summary = ({ latency, loss }) => `${latency.ns / 1e6} ${loss.probability}`;
  expect([links[0][1], links[1][0], links[0][2]].map(summary)).toEqual(['40 0.05', '9 0.05', '5 0']);
});

test('a preset fills what is not given, also in a resolved scenario that was stored', () => {
  const stored = (...set) => parseScenario(JSON.stringify(scenarioWith(...set)));
  const onGeo = (scenario) => overrideScenario(scenario, { 'backhaul.preset': 'geo' }).backhaul;
  expect(onGeo(stored())).toMatchObject({ latency: '271 ms', bandwidth: '10 Mbps' });
  expect(onGeo(stored('backhaul.preset=fibre'))).toEqual(scenarioWith('backhaul.preset=geo').backhaul);
  expect(onGeo(stored('backhaul.latency=5 ms'))).toMatchObject({ latency: '5 ms', bandwidth: '10 Mbps' });
  expect(onGeo(overrideScenario(stored(), { 'backhaul.latency': '5 ms' })).latency).toBe('5 ms');
});

test('a resolved scenario can be edited by hand', () => {
  const scenario = scenarioWith('backhaul.preset=fibre');
  const edited = parseScenario({ ...scenario, backhaul: { ...scenario.backhaul, preset: 'leo', latency: '1 ms' } });
  expect(prepare(edited).settings.backhaul.links[0][1]).toMatchObject({ latency: { ns: 1e6 }, bitsPerSecond: 1e7 });
});

test('a scheme without rounds takes any coordination', () => {
  const settings = settingsWith('protocol={scheme: fixed, coordination: guarded, waitFor: 3 ms}');
  expect(settings).toMatchObject({ protocol: { coordination: 'guarded' }, waitForNs: 3e6 });
});

test.each([
  ['backhaul.latency={normal: {mean: 5 ms}}', 'backhaul.latency.normal.sd: is missing'],
  ['backhaul.latency={exponential: {min: 5 ms, mean: 2 ms}}', 'a mean of at least min'],
  ['backhaul.latency={parreto: {min: 5 ms, shape: 2}}', 'Did you mean "pareto"?'],
  ['backhaul.latency={pareto: {min: 5 ms, shape: 0}}', 'a number above 0'],
  ['backhaul.loss={gilbertElliot: {p: 0.1, r: 0.1}}', 'Did you mean "gilbertElliott"?'],
  ['backhaul.loss={gilbertElliott: {p: 2, r: 0.1}}', 'gilbertElliott.p: cannot be 2'],
  ['backhaul.bandwidth=10 MBps', 'the unit "MBps" is not taken'],
  ['backhaul.bandwidth=0 bps', 'at least 1 bps'],
  ['backhaul.preset=fiber', 'Did you mean "fibre"?'],
  ['backhaul.links=[{between: [0, 2]}]', 'there is no station 2'],
  ['backhaul.links=[{from: 1, to: 1}]', 'no link to itself'],
  ['backhaul.links=[{from: 1, loss: 1}]', 'both from and to'],
  ['backhaul.links=[{between: [0, 1], los: 1}]', 'Did you mean "loss"?'],
  ['protocol={scheme: common, coordination: guarded}', 'guarded cannot go with scheme: common'],
])('--set %s is refused with a cure', (entry, cure) => {
  expect(complaint(() => scenarioWith(entry))).toContain(cure);
});
