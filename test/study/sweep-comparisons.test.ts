import { expect, test } from 'vitest';
import { parseScenario } from '../../src/index.js';
import { randomStreams } from '../../src/kernel/random.js';
import { baselineOf } from '../../src/scenario/compare.js';
import { differencesOf } from '../../src/study/sweep/comparisons.js';
import { namer, variedColumnsOf } from '../../src/study/sweep/columns.js';
import { packUsers } from '../../src/study/sweep/users.js';

const scenarioOf = (key, values, compare, set = []) =>
  parseScenario(
    `network: { cells: 2, groups: 2, users: 2, antennas: 2 }\nsweep:\n  vary: { ${key}: ${values} }\n  compare: ${compare}`,
    { set },
  );

test.each([
  ['backhaul.latency', '[1 ms, 2 ms]', '2ms'],
  ['backhaul.latency', '[1 ms, 2 ms]', '0.002 s'],
  ['backhaul.latency', '[1 ms, { normal: { mean: 2 ms, sd: 1 ms } }]', '{ normal: { sd: 1000us, mean: 2ms } }'],
  ['backhaul.loss', '[0, 7 %]', '0.07'],
  ['network.maxPower', '[none, 1 W]', '30 dBm'],
  ['protocol.scheme', '[fixed, nulling]', 'Nulling'],
  ['protocol.scheme', '[./old/mine.js, ./mine.js]', 'mine.js'],
  ['protocol.scheme', '[./Mine.js, ./mine.js]', 'old/../mine.js'],
  ['protocol.scheme', '[fixed, ./mine.js]', `${process.cwd()}/mine.js`],
  ['seed', '[3, null]', 'null'],
])('the baseline among %s: %s may be written %s', (key, values, against) => {
  expect(baselineOf(scenarioOf(key, values, `{ by: ${key.toUpperCase()}, against: ${against} }`).sweep)).toBe(1);
});

test.each([
  ['{ by: backhaul.latncy, against: 1 ms }', /:4: sweep.compare.by: .* Did you mean "backhaul.latency"/],
  ['{ by: backhaul.latency, against: 1 s }', /:4: sweep.compare.against: "1 s" is not among .* "1 ms", "2 ms"\./],
  ['{ by: backhaul.latency, against: 1 }', /against: 1 is not among/],
  ['{ by: backhaul.latency }', /against: is missing/],
])('%s is refused', (compare, message) => {
  expect(() => scenarioOf('backhaul.latency', '[1 ms, 2 ms]', compare)).toThrow(message);
});

test('a comparison goes when --set stops varying its key', () => {
  const compareAfter = (set) => scenarioOf('seed', '[1, 2]', '{ by: seed, against: 1 }', [set]).sweep.compare;
  expect(compareAfter('sweep.vary={ backhaul.loss: [0] }')).toBeUndefined();
  expect(compareAfter('sweep.vary.backhaul.loss=[0]')).toEqual({ by: 'seed', against: 1 });
});

test('runs pair by realization, and a pair counts only where both runs do', () => {
  const run = (realization, value, scalars = {}) => ({
    realization,
    scalars: { outcome: 'completed', feasible: true, sumPowerW: value, finishedAtMs: value, gap: value, ...scalars },
  });
  const own = [run(0, 99), run(2, 11), run(3, 23, { feasible: false, gap: null }), run(4, 35), run(5, 99), run(7, 99)];
  const base = [run(1, 0), run(2, 10), run(3, 20), run(4, 30, { outcome: 'stalled' }), { realization: 5, error: 'x' }];
  expect(differencesOf(own, base)).toMatchObject({
    // 3 ± 4.302653 × 2 / √3
    finishedAtMs: { diff: 3, low: expect.closeTo(-1.96828, 5), high: expect.closeTo(7.96828, 5), pairs: 3 },
    unstalledFinishedAtMs: { diff: 2, pairs: 2 },
    sumPowerW: { diff: 3, pairs: 2 },
    gap: { diff: 3, pairs: 2 },
    feasible: { diff: expect.closeTo(-1 / 3, 12), pairs: 3 },
    outage: { diff: null, low: null, high: null, pairs: 0 },
  });
});

test('pooled percentiles differ over the realizations that both points have, which they resample together', () => {
  const run = (realization, rate, mhz) => ({
    realization,
    scalars: {},
    users: packUsers([rate, rate + 1].map((each) => ({ sinrDb: 0, targetDb: 0, rate: each, rateMbps: mhz * each }))),
  });
  const base = Array.from({ length: 11 }, (_, at) => run(at, 10 * at + 1, 10));
  const own = [...base.map((_, at) => run(at, 10 * at + 3, 20)), run(11, 0, 20)];
  const { pooledRateP5, pooledRateP5Mbps } = differencesOf(own, base);
  // Every rate is 2 higher, so every resample's percentile is too, however far the realizations lie apart.
  const two = expect.closeTo(2, 9);
  expect(pooledRateP5).toEqual({ diff: two, low: two, high: two, pairs: 11 });
  // The baseline's percentile lies 0.05 of the way from 2 to 11.
  expect(pooledRateP5Mbps.diff).toBeCloseTo(20 * 4.45 - 10 * 2.45, 9);
  const stored = base.map(({ realization }) => ({ realization, scalars: {} }));
  expect(differencesOf(own, stored).pooledRateP5).toEqual({ diff: null, low: null, high: null, pairs: 0 });
});

test("the interval of the pooled percentiles' difference covers the truth about 95 times in 100", () => {
  const random = randomStreams(1, 0)('rates');
  const runsOf = (shift) =>
    Array.from({ length: 50 }, (_, realization) => ({
      realization,
      scalars: {},
      users: packUsers(Array.from({ length: 4 }, () => ({ sinrDb: 0, targetDb: 0, rate: shift + random() }))),
    }));
  const differences = Array.from({ length: 200 }, () => differencesOf(runsOf(1), runsOf(0)).pooledRateP5);
  const hits = differences.filter(({ low, high }) => low <= 1 && 1 <= high).length;
  expect(Math.abs(hits - 190)).toBeLessThan(3 * Math.sqrt(200 * 0.05 * 0.95));
});

test('a key with a unit has a twin, in one unit for each kind', () => {
  const vary = {
    'backhaul.latency': ['500 µs', '0.1s', { uniform: ['1 ms', '2 ms'] }],
    'backhaul.bandwidth': ['64 kbps', 'unlimited'],
    'backhaul.loss': [0.1, '7 %'],
    'network.maxPower': ['1 mW', '10 W', '-94.3 dBm', 'none'],
    'network.sinrTarget': ['-5 dB', ['1 dB', '2 dB']],
    'channel.carrier': ['2.6 GHz'],
    'channel.speed': ['3 km/h', '10 m/s'],
    'network.users': [4, 8],
  };
  expect(
    Object.fromEntries(variedColumnsOf(vary).twins.map(({ key, name, numberOf }) => [name, vary[key].map(numberOf)])),
  ).toEqual({
    backhaul_latency_ms: [0.5, 100, null],
    backhaul_bandwidth_Mbps: [0.064, null],
    backhaul_loss_percent: [10, 7],
    network_maxPower_dBm: [0, 40, -94.3, null],
    network_sinrTarget_dB: [-5, null],
    channel_carrier_Hz: [2.6e9],
    channel_speed_kmh: [3, 36],
  });
});

test('no two varied keys or twins share a column', () => {
  const { names, twins } = variedColumnsOf({ 'o.wait': ['2 ms'], 'o.wait_ms': [7], 'o.α': [1], 'o.β': [2] });
  expect([...names, twins[0].name]).toEqual(['o_wait', 'o_wait_ms', 'o_', 'o__2', 'o_wait_ms_2']);
  expect(['abcde', 'abcdf', 'abcdg', 'x'].map(namer(['x'], 4))).toEqual(['abcd', 'ab_2', 'ab_3', 'x_2']);
});
