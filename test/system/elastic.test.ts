// What `elastic` promises on tight, fading and badly known networks. objectives.test.ts has its other objectives.
import { describe, expect, test } from 'vitest';
import { range, sum } from '../../src/math/lists.js';
import { play, playMany, quantile, sized } from '../support/runs.js';
import { seed, sites, tightNetworks } from '../support/tight.js';

test("serves 95 of pricing's 100 tight networks in 200 rounds, within 2 % of centralized", () => {
  const excesses = tightNetworks().flatMap(({ kind, realization, centralW }) => {
    const network = { ...kind.network, maxPower: `${10 * centralW} W` };
    const scenario = { ...kind, network, seed, protocol: { scheme: 'elastic' }, stop: { rounds: 200 } };
    const { feasible, sumPowerW } = play(scenario, { realization });
    return feasible ? [sumPowerW / centralW - 1] : [];
  });
  expect(excesses.length).toBeGreaterThanOrEqual(95);
  expect(quantile(excesses, 0.5)).toBeLessThanOrEqual(0.02);
});

test('learns a static error of -20 dB, and serves all in 90 % of the runs', () => {
  const network = { ...sized([2, 4, 8, 8], 5), maxPower: '40 W' };
  const channel = { estimate: { error: '-20 dB' } };
  const results = playMany({ seed, network, channel, protocol: { scheme: 'elastic' }, stop: { rounds: 100 } }, 40);
  expect(results.filter(({ feasible }) => feasible).length).toBeGreaterThanOrEqual(36);
});

describe('on seven fading sites', () => {
  function dropsOf(count, protocol, backhaul, estimate = {}) {
    const { network, channel } = sites([7, 14, 56, 16], 3, { penetration: '20 dB', doppler: '5.6 Hz', estimate });
    const scenario = {
      ...{ seed, network: { ...network, maxPower: '46 dBm' }, channel, backhaul },
      protocol: { scheme: 'elastic', period: '2 ms', ...protocol },
      stop: { deadline: '500 ms' },
      measure: { warmUp: '200 ms', bound: false },
    };
    const results = range(count).map((realization) => play(scenario, { realization }));
    for (const { peakPowerW } of results) expect(peakPowerW).toBeLessThanOrEqual(10 ** 1.6 * (1 + 1e-12));
    return results;
  }
  const meanOf = (results, name) => sum(results.map((result) => result[name])) / results.length;
  const medianOf = (results, name) =>
    quantile(
      results.map((result) => result[name]).sort((a, b) => a - b),
      0.5,
    );

  test('proportional-fair hardly minds a slow or lossy backhaul', () => {
    const objective = 'proportional-fair';
    const [fast, ...poor] = [{ latency: '1 ms' }, { latency: '50 ms' }, { latency: '10 ms', loss: 0.5 }].map(
      (backhaul) => dropsOf(3, { objective }, backhaul),
    );
    const alone = dropsOf(3, { objective, scheme: 'uncoordinated' }, {});
    for (const drops of [fast, ...poor]) {
      expect(meanOf(drops, 'meanRate')).toBeGreaterThanOrEqual(0.9 * meanOf(fast, 'meanRate'));
      expect(meanOf(drops, 'meanRate')).toBeGreaterThanOrEqual(1.5 * meanOf(alone, 'meanRate'));
      expect(Math.abs(meanOf(drops, 'errorRate') - 0.1)).toBeLessThanOrEqual(0.03);
    }
  });

  // Medians, since a drop that cannot afford its back-off has more outage than the aim, however fast the backhaul.
  test("power keeps near its outage at 50 ms, at half of pricing's power, and with a poor estimate", () => {
    const slow = dropsOf(7, { outageTarget: '5 %' }, { latency: '50 ms' });
    const pricing = dropsOf(3, { scheme: 'pricing', margin: '3 dB' }, { latency: '50 ms' });
    const estimated = dropsOf(7, { outageTarget: '5 %' }, { latency: '10 ms' }, { error: '-15 dB' });
    expect(meanOf(slow, 'outage')).toBeLessThanOrEqual(0.07);
    expect(medianOf(slow.slice(0, 3), 'meanPowerW')).toBeLessThanOrEqual(medianOf(pricing, 'meanPowerW') / 2);
    expect(medianOf(estimated, 'outage')).toBeLessThanOrEqual(0.09);
  });
});
