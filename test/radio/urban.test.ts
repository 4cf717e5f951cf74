import { describe, expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { randomStreams } from '../../src/kernel/random.js';
import { layoutOf, meanGains } from '../../src/radio/channel.js';
import { channelOverTime } from '../../src/radio/fading.js';
import { couplingOf } from '../../src/radio/geometry.js';
import { amplitudesOf, drawRays, RAYS } from '../../src/radio/urban.js';
import { prepare } from '../../src/scenario/files/load.js';
import { overrideScenario } from '../../src/scenario/resolve.js';
import { mean } from '../support/statistics.js';

const scenarioOf = (network, channel = {}) => ({
  network: { groups: network.cells, antennas: 1, noise: '-95 dBm', ...network },
  channel: { model: 'urban', ...channel },
});
const list = (count, of) => Array.from({ length: count }, (_, at) => of(at));
/** The mean of f over [from, to]. */
const meanOver = (from, to, f, steps = 400) => mean(list(steps, (at) => f(from + ((to - from) * (at + 0.5)) / steps)));

// 3GPP R1-165974: the least and the most that 21 companies found.
test("at 6 GHz, all eight calibration percentiles lie inside the companies' range", () => {
  const { channel, network } = prepare(scenarioOf({ cells: 57, usersPerGroup: 70 }, { carrier: '6 GHz' })).settings;
  const users = list(3, (realization) => {
    const layout = layoutOf(channel, network, randomStreams(1, realization));
    return layout.users.map((_, user) => couplingOf(layout, network, user));
  }).flat();
  const withNoiseDb = ({ couplingLossDb, geometryDb }) =>
    -10 * Math.log10(10 ** (-geometryDb / 10) + 10 ** ((couplingLossDb - 49 - 92) / 10));
  const [loss, geometry, sinr] = [(user) => user.couplingLossDb, (user) => user.geometryDb, withNoiseDb].map((of) =>
    Float64Array.from(users, of).sort(),
  );
  for (const [sorted, share, least, most] of [
    [loss, 0.05, 83.4, 87.3],
    [loss, 0.5, 118.1, 123.1],
    [loss, 0.95, 147.5, 153.9],
    [geometry, 0.05, -1.35, -0.6],
    [geometry, 0.5, 7.8, 8.9],
    [sinr, 0.05, -13, -6.8],
    [sinr, 0.5, 5.4, 6.3],
    [sinr, 0.95, 24.1, 25.1],
  ]) {
    const found = sorted[Math.floor(share * sorted.length)];
    expect(found).toBeGreaterThan(least);
    expect(found).toBeLessThan(most);
  }
});

test.each([
  ['blocked', 1.5 - 0.1144 * Math.log10(6), 0.28],
  ['indoor', 1.25, 0.42],
  ['clear', 1.06 + 0.1114 * Math.log10(6), 0.28],
])('antennas on a %s path are correlated as its Laplacian spread says', (sight, spreadMean, deviation) => {
  const [users, antennas, offRadians] = [4000, 4, Math.PI / 9];
  const paths = list(users, () => ({ sight, azimuthDegrees: 140 }));
  const sector = { boresightDegrees: 120, gains: list(users, () => 1) };
  const [rays] = drawRays({ carrierGHz: 3.5 }, paths, [sector], randomStreams(1, 0)('rays'));
  const all = amplitudesOf(rays, antennas);
  const [re, im] = [all.re, all.im].map((part) =>
    list(users * antennas, (entry) => RAYS * mean([...part.subarray(entry * RAYS, (entry + 1) * RAYS)])),
  );
  const overGaussian = (f) => meanOver(-4, 4, (x) => (8 * f(x) * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI), 40);
  const directShare = sight === 'clear' ? overGaussian((x) => 1 / (1 + 10 ** (-(9 + 3.5 * x) / 10))) : 0;
  for (const lag of [0, 1, 3])
    for (const [part, wave] of [Math.cos, Math.sin].entries()) {
      const from = (radians) => wave(Math.PI * lag * Math.sin(offRadians + radians));
      const scattered = overGaussian((x) => {
        const scale = ((Math.min(10 ** (spreadMean + deviation * x), 104) / 180) * Math.PI) / Math.SQRT2;
        return meanOver(-10, 10, (y) => 10 * Math.exp(-Math.abs(y)) * from(scale * y));
      });
      const products = list(users, (user) => {
        const [a, b] = [user * antennas, user * antennas + lag];
        return part === 0 ? re[a] * re[b] + im[a] * im[b] : re[a] * im[b] - im[a] * re[b];
      });
      const expected = directShare * from(0) + (1 - directShare) * scattered;
      expect(Math.abs(mean(products) - expected)).toBeLessThan(4 / Math.sqrt(users));
    }
});

test('entries have their mean gain, and the autocorrelation J0', () => {
  const { channel, network } = prepare(scenarioOf({ cells: 9, usersPerGroup: 100 }, { indoor: '50 %' })).settings;
  const streams = randomStreams(1, 0);
  const gains = meanGains(channel, network, streams);
  const channelAt = channelOverTime(channel, 10, network, streams, 0);
  const first = channelAt(0);
  for (const ms of [0, 1e-6, 10, 38.3, 61, 200]) {
    const products = channelAt(ms * 1e6).flatMap(({ re, im }, cell) =>
      Array.from(re, (x, user) => (x * first[cell].re[user] + im[user] * first[cell].im[user]) / gains[cell][user]),
    );
    const j0 = meanOver(0, Math.PI, (angle) => Math.cos(2 * Math.PI * 10 * (ms / 1000) * Math.cos(angle)));
    expect(Math.abs(mean(products) - j0)).toBeLessThan(4 / Math.sqrt(products.length));
  }
});

describe('in a run', () => {
  const network = { cells: 9, usersPerGroup: 1, antennas: 10, sinrTarget: '-10 dB', maxPower: '46 dBm' };

  test.each(['elastic', 'pricing', 'centralized', 'orthogonal'])('%s tracks it, on an estimate', (scheme) => {
    const { users, meanRate } = simulate({
      ...scenarioOf(network, { speed: '3 km/h', indoor: 0, estimate: { error: '-30 dB', age: '1 ms' } }),
      protocol: { scheme, neighbours: 3, margin: '3 dB' },
      stop: { deadline: '12 ms' },
    });
    expect(meanRate).toBeGreaterThan(0);
    expect(users.every(({ couplingLossDb, geometryDb }) => couplingLossDb > 60 && geometryDb > -10)).toBe(true);
  });

  test.each([{}, { speed: '3 km/h' }])('%j can become another model', (motion) => {
    const { scenario, settings } = prepare({
      ...scenarioOf({ ...network, cells: 3 }, motion),
      stop: { deadline: '1 s' },
    });
    const other = overrideScenario(scenario, { 'channel.model': 'hexagonal' });
    expect(prepare(other).settings.dopplerHz).toBe(settings.dopplerHz);
  });

  test.each([
    [{ cells: 7 }, {}, /network.cells: cannot be 7 with channel.model: urban. Write one of 3, 9, 21, 57\./],
    [{ noise: undefined }, {}, /network.noise: .*urban/],
    [{}, { carrier: '200 GHz' }, /channel.carrier: .*0.5 GHz to 100 GHz/],
    [{}, { siteDistance: '100 m' }, /channel.siteDistance: .*150 m to 5 km/],
    [{}, { indoor: '120 %' }, /channel.indoor/],
    [{}, { sectors: 1 }, /channel.sectors: .*model: hexagonal/],
  ])('%j with %j is refused', (size, channel, message) => {
    expect(() => prepare(scenarioOf({ ...network, ...size }, channel))).toThrow(message);
  });
});
