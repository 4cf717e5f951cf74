import { expect, test } from 'vitest';
import { play, playWithEvents, quantile } from '../support/runs.js';
import { seed, sites, tightNetworks } from '../support/tight.js';

const NETWORKS = tightNetworks();

test.each([
  { least: 85, rounds: 50, coordination: 'barrier', backhaul: {} },
  { least: 95, rounds: 200, coordination: 'barrier', backhaul: {} },
  { least: 90, rounds: 200, coordination: 'stale', backhaul: { loss: 0.2, retransmitAfter: 'never' } },
])(
  'serves $least of 100 tight networks in $rounds rounds under $coordination, within 1 % of centralized',
  ({ least, rounds, coordination, backhaul }) => {
    const excesses = NETWORKS.flatMap(({ kind, realization, centralW }) => {
      const scenario = { ...kind, seed, protocol: { scheme: 'pricing', coordination }, backhaul, stop: { rounds } };
      const { feasible, sumPowerW } = play(scenario, { realization });
      return feasible ? [sumPowerW / centralW - 1] : [];
    });
    expect(excesses.length).toBeGreaterThanOrEqual(least);
    expect(quantile(excesses, 0.5)).toBeLessThan(0.01);
  },
  120_000,
);

test('has less outage than centralized on 7 fading sites', () => {
  const outageOf = (scheme) => {
    const scenario = {
      ...sites([7, 14, 56, 16], 5, { doppler: '5.6 Hz' }),
      seed,
      // `centralized` starts afresh as often as `pricing` takes a round.
      protocol: { scheme, margin: '2 dB', period: '3 ms' },
      backhaul: { latency: '2 ms' },
      stop: { deadline: '260 ms' },
    };
    const shares = [0, 1].map((realization) => {
      const looks = playWithEvents(scenario, { realization }).events.filter(
        ({ type, atNs }) => type === 'measure' && atNs >= 60e6,
      );
      const shortNs = looks.map(
        ({ atNs, marginsDb }, at) =>
          ((looks[at + 1]?.atNs ?? 260e6) - atNs) *
          marginsDb.filter((marginDb) => marginDb === null || marginDb < -0.001).length,
      );
      return shortNs.reduce((a, b) => a + b) / (56 * (260e6 - looks[0].atNs));
    });
    return shares.reduce((a, b) => a + b) / shares.length;
  };
  expect(outageOf('pricing')).toBeLessThan(outageOf('centralized'));
}, 120_000);
