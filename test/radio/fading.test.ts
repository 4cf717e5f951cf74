import { expect, test } from 'vitest';
import { randomStreams } from '../../src/kernel/random.js';
import { range } from '../../src/math/lists.js';
import { drawChannel, meanGains } from '../../src/radio/channel.js';
import { channelOverTime } from '../../src/radio/fading.js';
import { prepare } from '../../src/scenario/files/load.js';
import { toNetwork } from '../../src/scenario/schema/network.js';
import { expectMean, mean } from '../support/statistics.js';

const DOPPLER_HZ = 50;
const PERIOD_NS = 1e9 / DOPPLER_HZ;
/** Pairs of fτ and J0(2πfτ), from scipy.special.j0. */
const BESSEL = [
  [0.05, 0.97548],
  [0.2, 0.64251],
  [0.3827, 0.00013],
  [0.61, -0.40276],
  [1.1, 0.29848],
  [3.1, 0.17835],
  [20.1, 0.07011],
];

function fading({ network = {}, channel = {}, realization = 0 } = {}) {
  const { settings } = prepare({
    network: { cells: 1, groups: 1, users: 2, antennas: 2, ...network },
    channel: { doppler: `${DOPPLER_HZ} Hz`, ...channel },
    stop: { deadline: '1 s' },
  });
  const streams = randomStreams(settings.seed, realization);
  return {
    at: channelOverTime(settings.channel, settings.dopplerHz, settings.network, streams, realization),
    still: drawChannel(settings.channel, settings.network, streams, realization),
    gains: meanGains(settings.channel, settings.network, streams),
  };
}

/** The two parts of conj(a[i])·b[j]. */
const product = (a, i, b, j) => [a.re[i] * b.re[j] + a.im[i] * b.im[j], a.re[i] * b.im[j] - a.im[i] * b.re[j]];

function expectCorrelation(products, truth) {
  [truth, 0].forEach((wanted, part) =>
    expectMean(
      products.map((parts) => parts[part]),
      wanted,
    ),
  );
}

test('at 0 Hz the channel is the static draw, and always the same object', () => {
  const { at, still } = fading({ channel: { doppler: '0 Hz' } });
  expect(at(0)).toEqual(still);
  expect(at(5e9)).toBe(at(0));
});

test('a fading channel starts from the static draw, and leaves it without a jump', () => {
  const { at, still } = fading();
  expect(at(0)).toEqual(still);
  for (const part of ['re', 'im'])
    at(1)[0][part].forEach((value, entry) => expect(value).toBeCloseTo(still[0][part][entry], 5));
});

test('the channel at an instant does not depend on what was sampled before, and is never overwritten', () => {
  const { at } = fading();
  const first = at(7e6);
  expect(at(7e6)).toBe(first);
  for (const atNs of [9e9, 3, 0, 8e6]) expect(at(atNs)).not.toEqual(first);
  expect(at(7e6)).toEqual(first);
  expect(fading().at(7e6)).toEqual(first);
  expect(fading({ realization: 1 }).at(7e6)).not.toEqual(first);
});

const MANY = 10_000;
// More users than a scenario may have, so the network is made directly.
const few = prepare({ network: { cells: 1, groups: 1, users: 2, antennas: 2 } });
const many = toNetwork({ ...few.scenario.network, users: MANY });
const crowdAt = channelOverTime(few.settings.channel, DOPPLER_HZ, many, randomStreams(few.settings.seed, 0), 0);

test.each([0, 1234.5])('over the ensemble, from period %d on, the autocorrelation is J0', (start) => {
  const [before] = crowdAt(start * PERIOD_NS);
  for (const [periods, j0] of BESSEL) {
    const [after] = crowdAt((start + periods) * PERIOD_NS);
    expectCorrelation(
      range(MANY).map((user) => product(before, 2 * user, after, 2 * user)),
      j0,
    );
  }
});

test('along time, the autocorrelation of a link is J0', () => {
  const antennas = 256;
  const { at } = fading({ network: { users: 1, antennas } });
  const starts = range(300).map((step) => step * 3.7137);
  const before = starts.map((start) => at(start * PERIOD_NS)[0]);
  for (const [periods, j0] of BESSEL.filter(([periods]) => periods < 9)) {
    const after = starts.map((start) => at((start + periods) * PERIOD_NS)[0]);
    const ofEntry = (entry) => mean(before.map((matrix, step) => product(matrix, entry, after[step], entry)[0]));
    expectMean(range(antennas).map(ofEntry), j0);
  }
});

test('at an instant the envelope is Rayleigh', () => {
  const [{ re, im }] = crowdAt(3.3 * PERIOD_NS);
  const powers = re.map((_, entry) => re[entry] ** 2 + im[entry] ** 2).sort();
  const distance = Math.max(...powers.map((power, rank) => Math.abs(1 - Math.exp(-power) - rank / powers.length)));
  // Kolmogorov and Smirnov's bound at the level 0.001.
  expect(distance).toBeLessThan(1.95 / Math.sqrt(powers.length));
});

test('antennas, users and cells fade independently', () => {
  const users = 4000;
  const [own, other] = fading({ network: { cells: 2, groups: 2, users } }).at(0.4 * PERIOD_NS);
  const entries = range(users / 2).map((pair) => 4 * pair);
  for (const [matrix, offset] of [
    [own, 1],
    [own, 2],
    [other, 0],
  ]) {
    const products = entries.map((entry) => product(own, entry, matrix, entry + offset));
    expectCorrelation(products, 0);
    expectMean(
      products.map(([re, im]) => re ** 2 + im ** 2),
      1,
    );
  }
});

test.each([{ crossGain: '-20 dB' }, { model: 'hexagonal' }])('with %o every link keeps its mean gain', (channel) => {
  const { at, gains } = fading({
    network: { cells: 3, groups: 3, users: 6, antennas: 400, noise: '-95 dBm' },
    channel,
  });
  for (const atNs of [0, 0.4 * PERIOD_NS])
    at(atNs).forEach((matrix, cell) =>
      gains[cell].forEach((gain, user) => {
        const entries = range(400).map((antenna) => 400 * user + antenna);
        expectMean(
          entries.map((entry) => product(matrix, entry, matrix, entry)[0] / gain),
          1,
        );
      }),
    );
});
