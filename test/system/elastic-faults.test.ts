import { describe, expect, it } from 'vitest';
import { OBJECTIVES } from '../../src/radio/network.js';
import { play, sized } from '../support/runs.js';

// Too few antennas to serve all without the prices.
const network = { ...sized([3, 3, 6, 4], 6), maxPower: '40 W' };
const elastic = (scenario = {}, protocol = {}, options = {}) =>
  play({ network, ...scenario, protocol: { scheme: 'elastic', ...protocol } }, options);

describe('faults', () => {
  const cold = elastic();
  const FAULTS = {
    'a crash': [{ crash: 1 }, { restart: 1 }],
    'a partition': [{ partition: [[0], [1], [2]] }, { heal: 'all' }],
    'a cut of one direction': [{ cut: { from: 0, to: 1 } }, { heal: 'all' }],
    'the loss of all': [{ set: { 'backhaul.loss': 1 } }, { set: { 'backhaul.loss': 0 } }],
    'an overload': [{ set: { 'network.sinrTarget': '30 dB' } }, { set: { 'network.sinrTarget': '6 dB' } }],
    'a pause': [{ pause: 2 }, { resume: 2 }],
  };

  it('the network needs its messages', () => {
    expect(cold).toMatchObject({ feasible: true });
    const deaf = elastic({ backhaul: { loss: 1 } });
    expect(deaf.feasible ? deaf.sumPowerW : Infinity).toBeGreaterThan(1.5 * cold.sumPowerW);
  });

  describe.each(Object.entries(FAULTS))('%s', (_, [begins, ends]) => {
    it.each([60, 2000])('that ends at %i ms is overcome', (endMs) => {
      const result = elastic({
        script: [
          { at: '0 ms', ...begins },
          { at: `${endMs} ms`, ...ends },
        ],
      });
      expect(result.feasible).toBe(true);
      expect(result.sumPowerW).toBeLessThan(2 * cold.sumPowerW);
    });
  });

  it.each([0, 115, 177, 230])('the beams that an overload left do not keep realization %i short', (realization) => {
    const tight = { realization, network: { ...sized([3, 3, 6, 4], 3), maxPower: '20 W' } };
    const script = [
      { at: '20 ms', set: { 'network.sinrTarget': '30 dB' } },
      { at: '900 ms', set: { 'network.sinrTarget': '3 dB' } },
    ];
    const [fromCold, after] = [elastic(tight), elastic({ ...tight, script })];
    expect([fromCold.feasible, after.feasible]).toEqual([true, true]);
    expect(after.sumPowerW).toBeLessThan(2 * fromCold.sumPowerW);
  });

  it.each(Object.keys(FAULTS).filter((name) => name !== 'a pause'))('%s that never ends is no stall', (name) => {
    const { outcome, rounds } = elastic({ script: [{ at: '10 ms', ...FAULTS[name][0] }] });
    expect(outcome).not.toBe('stalled');
    expect(rounds).toBeLessThanOrEqual(60);
  });
});

it.each(OBJECTIVES)('under %s, rounding, neighbours and a slow, disordered ring cost little', (objective) => {
  const backhaul = {
    topology: 'ring',
    quantizeBits: 6,
    latency: { uniform: ['1 ms', '20 ms'] },
    ordered: false,
    loss: 0.2,
  };
  const [clean, rough] = [{}, backhaul].map((links) =>
    elastic({ backhaul: links, stop: { rounds: 100 }, measure: { bound: false } }, { objective, neighbours: 2 }),
  );
  expect(rough.errorRate).toBe(0);
  expect(rough.meanRate).toBeGreaterThan(0.95 * clean.meanRate);
  expect(rough.peakPowerW).toBeLessThanOrEqual(40);
});
