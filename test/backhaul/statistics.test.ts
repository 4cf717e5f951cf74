import { describe, expect, it } from 'vitest';
import { durationSampler, meanNs } from '../../src/kernel/duration.js';
import { randomStreams } from '../../src/kernel/random.js';
import { expectMean, expectNear, mean } from '../support/statistics.js';
import { bench, independent, MS, range, trace } from './bench.js';

const PACKETS = 20_000;
const uniform = { kind: 'uniform', minNs: 5 * MS, maxNs: 10 * MS };

function carry(link, packets = PACKETS) {
  const net = bench({ ordered: false, ...link });
  net.send(packets);
  net.run();
  return net;
}

function burstLengths(dropped) {
  const lengths = [];
  dropped.forEach(({ id }, at) => (dropped[at - 1]?.id === id - 1 ? lengths[lengths.length - 1]++ : lengths.push(1)));
  return lengths;
}

describe('latency', () => {
  it.each([
    ['uniform', uniform, 7.5, 25 / 12],
    ['normal', { kind: 'normal', meanNs: 20 * MS, sdNs: 2 * MS }, 20, 4],
    ['exponential', { kind: 'exponential', minNs: 2 * MS, meanNs: 5 * MS }, 5, 9],
    ['pareto', { kind: 'pareto', minNs: 9 * MS, shape: 10 }, 10, (81 * 10) / (9 ** 2 * 8)],
  ])('%s has the mean and variance of its formula', (_, latency, meanMs, variance) => {
    const delays = carry({ latency }).arrivalsMs();
    expectNear(mean(delays), meanMs, variance, PACKETS);
    expectMean(
      delays.map((ms) => (ms - meanMs) ** 2),
      variance,
    );
    expect(meanNs(latency)).toBeCloseTo(meanMs * MS);
  });

  it('clips a normal at zero', () => {
    const delays = carry({ latency: { kind: 'normal', meanNs: 0, sdNs: MS } }).arrivalsMs();
    expectMean(
      delays.map((ms) => Number(ms === 0)),
      0.5,
    );
    expectMean(delays, 1 / Math.sqrt(2 * Math.PI));
  });

  it.each([1, 0.2, 0.001])('keeps a Pareto of shape %d whole and finite, with its tail', (shape) => {
    const latency = { kind: 'pareto', minNs: MS, shape };
    const draws = range(PACKETS).map(durationSampler(latency, randomStreams(1, 0)('test')));
    expect(draws.every((ns) => Number.isInteger(ns) && ns >= MS && ns <= 3.6e12)).toBe(true);
    expectMean(
      draws.map((ns) => Number(ns > 10 * MS)),
      10 ** -shape,
    );
    expect(meanNs(latency)).toBe(Math.min(MS * 2 ** (1 / shape), 3.6e12));
  });

  it('skips the lost entries of a trace when it times a solve', () => {
    expect(range(3).map(durationSampler(trace(1, null, 3), () => 0))).toEqual([MS, 3 * MS, MS]);
    expect(meanNs(trace(1, null, 3))).toBe(2 * MS);
  });
});

describe('loss', () => {
  const bursty = (p, r, lossWhenBad = 1, lossWhenGood = 0) => ({
    kind: 'gilbert-elliott',
    p,
    r,
    lossWhenBad,
    lossWhenGood,
  });

  it('independent: rate q, in bursts of mean 1/(1-q)', () => {
    const { dropped } = carry({ loss: independent(0.2) });
    expectNear(dropped.length / PACKETS, 0.2, 0.2 * 0.8, PACKETS);
    expectMean(burstLengths(dropped), 1 / 0.8);
  });

  it.each([
    [0.05, 0.25, 1, 0],
    [0.1, 0.3, 0.7, 0.02],
  ])('Gilbert-Elliott with p %d, r %d loses %d when bad and %d when good', (p, r, whenBad, whenGood) => {
    const bad = p / (p + r);
    const rate = bad * whenBad + (1 - bad) * whenGood;
    // The chain's autocorrelation at lag k is (1-p-r)^k, which widens the standard error.
    const covariances = (2 * (whenBad - whenGood) ** 2 * bad * (1 - bad) * (1 - p - r)) / (p + r);
    const { dropped } = carry({ loss: bursty(p, r, whenBad, whenGood) });
    expectNear(dropped.length / PACKETS, rate, rate * (1 - rate) + covariances, PACKETS);
  });

  it('Gilbert-Elliott bursts are geometric with mean 1/r', () => {
    const lengths = burstLengths(carry({ loss: bursty(0.05, 0.25) }).dropped);
    expectNear(mean(lengths), 4, 0.75 / 0.25 ** 2, lengths.length);
    expectMean(
      lengths.map((length) => (length - 4) ** 2),
      0.75 / 0.25 ** 2,
    );
  });

  it('Gilbert-Elliott starts from its stationary state', () => {
    const firstLosses = range(1000).map((seed) => {
      const net = bench({ loss: bursty(0.01, 0.03) }, { streams: randomStreams(seed, 0) });
      net.send();
      return net.dropped.length;
    });
    expectNear(mean(firstLosses), 0.25, 0.25 * 0.75, 1000);
  });
});

describe('duplication', () => {
  it('delivers its share twice, with independent latencies', () => {
    const first = new Map();
    const gaps = [];
    for (const { id, atMs } of carry({ latency: uniform, duplication: 0.3 }).delivered) {
      if (first.has(id)) gaps.push(atMs - first.get(id));
      else first.set(id, atMs);
    }
    expect(first.size).toBe(PACKETS);
    expectNear(gaps.length / PACKETS, 0.3, 0.3 * 0.7, PACKETS);
    expectMean(gaps, 5 / 3);
  });

  it('leaves the losses and the latencies of the originals as they were', () => {
    const [plain, doubled] = [0, 0.5].map((duplication) =>
      carry({ latency: uniform, loss: independent(0.2), duplication }, 200),
    );
    expect(doubled.dropped).toEqual(plain.dropped);
    expect(doubled.delivered).toEqual(expect.arrayContaining(plain.delivered));
  });
});
