import { describe, expect, test } from 'vitest';
import { InputError, simulate, solve } from '../../src/index.js';

const network = { cells: 2, groups: 2, users: 2, antennas: 2 };
const arrays = () => ({
  re: [
    [
      [1, 0.5],
      [0.2, -0.1],
    ],
    [
      [0.1, 0.3],
      [-1, 0.4],
    ],
  ],
  im: [
    [
      [0.3, -1],
      [0.1, 0.2],
    ],
    [
      [-0.2, 0],
      [0.6, 1],
    ],
  ],
});

const alone = { cells: 1, groups: 1, users: 1, antennas: 1 };
const moving = { channel: { doppler: '10 Hz' }, stop: { deadline: '95 ms' } };

describe('a channel that stands still', () => {
  test('is what the users receive through, as hᴴw', () => {
    const { re, im } = arrays();
    const { beamformers: w, sumPowerW, plugIns } = simulate({ network }, { channel: { re, im } });
    const received = (cell, user) => {
      const [a, b] = [re[cell][user], im[cell][user]];
      const sum = (term) => term(0) + term(1);
      const real = sum((n) => a[n] * w.re[cell][n] + b[n] * w.im[cell][n]);
      return real ** 2 + sum((n) => a[n] * w.im[cell][n] - b[n] * w.re[cell][n]) ** 2;
    };
    for (const user of [0, 1]) expect(received(user, user) / (1 + received(1 - user, user))).toBeCloseTo(10, 1);
    const optimum = solve({
      channel: { re, im },
      cellOfGroup: [0, 1],
      groupOfUser: [0, 1],
      sinrTargetDb: 10,
      noiseW: 1,
    });
    expect(sumPowerW / optimum.relaxedPowerW).toBeCloseTo(1, 3);
    expect(plugIns).toEqual(['channel']);
  });

  test('leaves no mark on the next run of the scenario', () => {
    const before = simulate({ network });
    simulate({ network }, { channel: arrays() });
    expect(simulate({ network })).toEqual(before);
    expect(before).not.toHaveProperty('plugIns');
  });
});

describe('a channel that moves', () => {
  test('is read at the start of each period, and measured in between', () => {
    // One array for every instant, as a thrifty caller would write it.
    const shared = { re: [[new Float64Array(1)]], im: [[new Float64Array(1)]] };
    const gainAt = (atMs) => 1 + atMs / 100;
    const channel = (atNs) => ((shared.re[0][0][0] = Math.sqrt(gainAt(atNs / 1e6))), shared);
    const protocol = { scheme: 'fixed', period: '10 ms' };
    const result = simulate({ network: alone, ...moving, protocol }, { channel });
    expect(result.sumPowerW).toBeCloseTo(10 / gainAt(90), 5);
    expect(result.lowerBoundW).toBeCloseTo(10 / gainAt(95), 5);
    expect(result.worstMarginDb).toBeCloseTo(10 * Math.log10(gainAt(95) / gainAt(90)), 5);
  });

  test('may be blocked for a while', () => {
    const zero = { re: arrays().re.map((cell) => cell.map(() => [0, 0])) };
    const channel = (atNs) => (atNs > 30e6 && atNs < 50e6 ? { re: zero.re, im: zero.re } : arrays());
    const result = simulate({ network, ...moving, protocol: { margin: '1 dB' } }, { channel });
    expect(result.outage).toBeGreaterThan(0.2);
    expect(result.outage).toBeLessThan(0.5);
    expect(result.feasible).toBe(true);
  });

  test('must depend on the time alone', () => {
    let calls = 0;
    const channel = () => ({ re: [[[1 + calls++ * 1e-6]]], im: [[[0]]] });
    expect(() => simulate({ network: alone, ...moving }, { channel })).toThrow(/two different channels/);
  });
});

const spoilt = (spoil) => {
  const channel = arrays();
  spoil(channel);
  return { channel };
};

test.each([
  [{}, spoilt((h) => (h.im[1][0][1] = NaN)), /channel.im\[1\]\[0\]\[1\]: is NaN.* 2 × 2 × 2/],
  [{}, spoilt((h) => (h.re[0][0][0] = '1')), /channel.re\[0\]\[0\]\[0\]: is not a number/],
  [{}, spoilt((h) => h.re[1].pop()), /channel.re\[1\]: has length 1, and the network has 2 users in all/],
  [{}, spoilt((h) => h.re[0][1].push(0)), /has length 3, and the network has 2 antennas/],
  [{}, spoilt((h) => delete h.im), /channel.im: is missing/],
  [{}, spoilt((h) => (h.re[1][1] = h.im[1][1] = [0, 0])), /user 1 has only zeros from its own station/],
  [{}, { channel: arrays }, /needs channel.doppler/],
  [moving, { channel: arrays() }, /arrays do not fade/],
  [moving, { channel: (atNs) => (atNs < 20e6 ? arrays() : undefined) }, /channel\(20000000\).re: is missing/],
  [{}, { chanel: arrays() }, /Did you mean "channel"/],
  [{}, { stepRule: { next: () => 1 } }, /stepRule: is not a function/],
  [{}, { events: () => {} }, /Give { next/],
])('bad options are explained: %#', (sections, options, message) => {
  const attempt = () => simulate({ network, ...sections }, options);
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(message);
});
