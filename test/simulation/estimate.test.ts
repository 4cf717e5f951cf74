import { expect, test } from 'vitest';
import { SCHEMES } from '../../src/schemes/table.js';
import { stationsOf } from '../support/charts.js';
import { fitFor, play, sized } from '../support/runs.js';

const network = sized([2, 2, 4, 4], 5);
const estimate = { error: '-20 dB' };

test.each(Object.keys(SCHEMES))('%s plans on the estimate, and is judged on the same true channel', (scheme) => {
  const [exact, erring] = [{}, { estimate }].map((channel) =>
    play({ network: fitFor(scheme, network), channel, protocol: { scheme } }),
  );
  expect(erring.lowerBoundW).toBe(exact.lowerBoundW);
  expect(erring.sumPowerW).not.toBe(exact.sumPowerW);
  expect(erring.outcome).toBe(exact.outcome);
  // Only elastic learns from its users' reports how far the estimate is off.
  expect(erring.reason ?? 'none').toMatch(scheme === 'elastic' ? /^none$/ : 'channel.estimate');
});

test('under fading too, the true channel does not change', () => {
  const boundWith = (estimate) =>
    play({ network, channel: { doppler: '20 Hz', estimate }, stop: { deadline: '10 ms' } }).lowerBoundW;
  expect(boundWith({ ...estimate, age: '2 ms' })).toBe(boundWith({}));
});

test('a static channel does not age', () => {
  expect(play({ network, channel: { estimate: { age: '5 ms' } } }).fingerprint).toBe(play({ network }).fingerprint);
});

test('pricing stops by its tolerance, although its users measure more than was reported', () => {
  for (let realization = 0; realization < 5; realization++) {
    const { outcome } = play({ network, channel: { estimate }, protocol: { scheme: 'pricing' } }, { realization });
    expect(outcome).toBe('completed');
  }
});

test('an own protocol that nulls on the estimate measures what leaks', () => {
  const leakWith = (channel) => {
    const stations = stationsOf({ network, channel });
    for (const station of stations) station.transmit(station.solve({ prices: [1e6, 1e6, 1e6, 1e6] }).beams);
    return Math.max(...stations[0].measure());
  };
  expect(leakWith({})).toBeLessThan(1e-6);
  expect(leakWith({ estimate })).toBeGreaterThan(1e-3);
});

test("a caller's channel is estimated too, and never asked for a time before 0", () => {
  const asked = [];
  const channel = (atNs) => {
    asked.push(atNs);
    return { re: [[[2]]], im: [[[0]]] };
  };
  const { sumPowerW, lowerBoundW } = play(
    {
      network: sized([1, 1, 1, 1], 0),
      channel: { doppler: '1 Hz', estimate: { error: '-40 dB', age: '5 ms' } },
      protocol: { scheme: 'centralized' },
      stop: { deadline: '20 ms' },
    },
    { channel },
  );
  expect(Math.min(...asked)).toBe(0);
  expect(lowerBoundW).toBeCloseTo(0.25, 6);
  expect(Math.abs(sumPowerW / 0.25 - 1)).toSatisfy((off) => off > 1e-5 && off < 0.1);
});

test('an error without its minus sign is refused', () => {
  expect(() => play({ channel: { estimate: { error: '20 dB' } } })).toThrow(/channel.estimate.error: .*-20 dB/);
});
