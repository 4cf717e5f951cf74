import { describe, expect, it } from 'vitest';
import { play, playWithEvents, sized } from '../support/runs.js';
import { complaint } from '../support/scenarios.js';

// Too few antennas to serve all without the prices.
const network = { ...sized([3, 3, 6, 4], 6), maxPower: '40 W' };
const elastic = (scenario = {}, protocol = {}, options = {}) =>
  play({ network, ...scenario, protocol: { scheme: 'elastic', ...protocol } }, options);

describe('two users on antennas of their own, with gains of 4 and 1, at 2 W', () => {
  const channel = {
    re: [
      [
        [2, 0],
        [0, 1],
      ],
    ],
    im: [
      [
        [0, 0],
        [0, 0],
      ],
    ],
  };
  const sinrsUnder = (objective, more = {}) => {
    const pair = { cells: 1, groups: 2, users: 2, antennas: 2, sinrTarget: '3 dB', maxPower: '2 W', ...more };
    const result = elastic({ network: pair, stop: { rounds: 100, tolerance: 0 } }, { objective }, { channel });
    expect(result.errorRate).toBe(0);
    return result.users.map(({ sinrDb, leftOut }) => (leftOut ? 0 : 10 ** (sinrDb / 10)));
  };
  const near = (list) => list.map((value) => expect.closeTo(value, 1));

  it('sum-rate fills water', () => expect(sinrsUnder('sum-rate')).toEqual(near([5.5, 0.625])));
  it('max-min makes them equal', () => expect(sinrsUnder('max-min')).toEqual(near([1.6, 1.6])));
  // The headroom is at most 8 %.
  const onTarget = expect.toSatisfy((sinr) => sinr >= 10 ** 0.3 && sinr <= 1.081 * 10 ** 0.3);
  it('power lowers the dearer', () => expect(sinrsUnder('power')).toEqual([onTarget, expect.closeTo(1.48, 1)]));
  it('admit drops the dearer', () => expect(sinrsUnder('admit')).toEqual([onTarget, 0]));
  it('no rate is sought beyond the cap', () =>
    expect(sinrsUnder('sum-rate', { rate: { max: 1 } })).toEqual(near([1, 1])));
  it('a price is recorded as the watts that one more multiple of noise would cost', () => {
    const pair = { cells: 1, groups: 2, users: 2, antennas: 2, sinrTarget: '0 dB', maxPower: '2 W' };
    const scenario = { network: pair, protocol: { scheme: 'elastic' }, stop: { rounds: 100, tolerance: 0 } };
    const { prices } = playWithEvents(scenario, { channel }).events.findLast(({ type }) => type === 'prices');
    expect(prices).toEqual(near([1 / 4, 1]));
  });
  it('proportional-fair equals the slopes of the logarithms', () => {
    const slopes = sinrsUnder('proportional-fair').map((sinr, user) => [4, 1][user] / (1 + sinr) / Math.log(1 + sinr));
    expect(slopes[0] / slopes[1]).toBeCloseTo(1, 2);
  });
});

it('plans every period, whatever the backhaul does', () => {
  const instantsOf = (scenario) =>
    playWithEvents({ network, protocol: { scheme: 'elastic' }, stop: { deadline: '9 ms' }, ...scenario })
      .events.filter(({ type, station }) => type === 'transmit' && station === 0)
      .map(({ atNs }) => atNs / 1e6);
  expect(instantsOf({ backhaul: { latency: '3 ms' } })).toEqual([1, 5, 9]);
  expect(instantsOf({ backhaul: { latency: '1 s' }, channel: { doppler: '5 Hz' } })).toEqual([1, 3, 5, 7, 9]);
});

it('refuses guarded, and a network without a limit', () => {
  expect(complaint(() => elastic({}, { coordination: 'guarded' }))).toMatch(
    /coordination: guarded cannot go with elastic, whose/,
  );
  expect(complaint(() => elastic({ network: sized([2, 4, 8, 8]) }))).toMatch(/network\.maxPower: is needed.*46 dBm/);
});

it('under sum-rate, a beam that has faded out is sent nothing, and never flares up', () => {
  const { result, events } = playWithEvents({
    seed: 624,
    network: { ...sized([3, 6, 6, 4], 0), maxPower: '46 dBm', noise: '-95 dBm' },
    channel: { model: 'urban' },
    protocol: { scheme: 'elastic', objective: 'sum-rate' },
    stop: { rounds: 100, tolerance: 0 },
  });
  expect(result).toMatchObject({ errorRate: 0, users: { 4: { leftOut: true, rate: 0 } } });
  const lateRates = events.filter(({ type }) => type === 'measure').slice(30);
  const lowest = Math.min(...lateRates.map(({ rates }) => rates.reduce((total, rate) => total + rate)));
  expect(lateRates.length).toBeGreaterThan(60);
  expect(lowest).toBeGreaterThan(0.99 * 6 * result.meanRate);
});
