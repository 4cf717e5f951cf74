import { expect, test } from 'vitest';
import { randomStreams } from '../../src/kernel/random.js';
import { defaultPlots } from '../../src/report/sweep/panels.js';
import { chartsOf } from '../../src/report/sweep/plots.js';
import { runawayWarning } from '../../src/report/sweep/caveats.js';
import { sourceOf } from '../support/sweep-source.js';

const usersOf = (rates) => rates.map((rate) => ({ sinrDb: 0, targetDb: 0, rate, rateMbps: 10 * rate, outage: 0.25 }));
const pointOf = (ratesOf, runs) => sourceOf({ a: [1] }, (_, run) => ({ users: usersOf(ratesOf(run)) }), runs).points[0];
const textOf = (plot, source) => chartsOf(plot, source).charts[0].title.subtitle.join(' ');

test('the pooled percentile interpolates among the users of all runs', () => {
  // The rates are 0, 1, ... 29, so it is 0.05 × 29.
  const { pooledRateP5, pooledRateP5Mbps } = pointOf((run) => [run + 20, run, run + 10], 10);
  expect(pooledRateP5).toMatchObject({ count: 10, value: expect.closeTo(1.45, 9) });
  expect(pooledRateP5Mbps.value).toBeCloseTo(14.5, 9);
});

test('its interval resamples whole runs', () => {
  // The resampled percentile is about the 100th lowest of 2,000 runs, whose rank has a binomial's deviation.
  const { low, high } = pointOf((run) => Array(10).fill(run), 2000).pooledRateP5;
  expect((high - low) / (2 * 1.96 * Math.sqrt(2000 * 0.05 * 0.95))).toBeCloseTo(1, 0.7);
  expect(pointOf(() => [1, 2, 3], 1).pooledRateP5).toMatchObject({ low: null, high: null });
});

test('its interval covers the truth about 95 times in 100', () => {
  const random = randomStreams(1, 0)('rates');
  const points = Array.from({ length: 200 }, () => pointOf(() => [random(), random(), random(), random()], 50));
  const hits = points.filter(({ pooledRateP5: { low, high } }) => low <= 0.05 && 0.05 <= high).length;
  expect(Math.abs(hits - 190)).toBeLessThan(3 * Math.sqrt(200 * 0.05 * 0.95));
});

test('a user who left counts, and one who was never measured does not', () => {
  const users = [{ rate: 1, absent: true }, { rate: null }, { rate: 21 }];
  expect(sourceOf({ a: [1] }, () => ({ users }), 1).points[0].pooledRateP5.value).toBe(2);
});

test("charts give users' numbers their units, and say which runs they cover", () => {
  const source = sourceOf({ a: [1, 2] }, (_, run) => ({ users: run ? usersOf([1, 2]) : undefined }));
  const { charts } = chartsOf({ kind: 'cdf', y: ['users.rate', 'users.rateMbps', 'users.outage'], by: 'a' }, source);
  const marks = charts.map(({ vconcat }) => vconcat[0].layer[1]);
  expect(marks.map(({ encoding, data }) => [encoding.x.axis.title, data.values[0].x])).toEqual([
    ['Rate (bit/s/Hz)', 1],
    ['Rate (Mbps)', 10],
    ['Outage (%)', 25],
  ]);
  expect(textOf({ x: 'a', y: 'pooledRateP5' }, source)).toContain('Covers 50 % of the runs');
});

test('rates are drawn unasked only with a deadline', () => {
  const lastOf = (outage) => {
    const { sweep, points } = sourceOf({ a: [1, 2] }, () => ({ sumPowerW: 1, meanRate: 1, outage }));
    return defaultPlots(sweep, points).at(-1).y;
  };
  expect([lastOf(0), lastOf(null)]).toEqual([['meanRate', 'pooledRateP5'], ['sumPowerW']]);
});

test('runs whose power ran away are counted beside a mean power', () => {
  const source = sourceOf({ a: [1, 2] }, (_, run) => ({ sumPowerW: 1, rounds: 1, ranAway: run === 0 }));
  const drawn = (y) => JSON.stringify(chartsOf({ x: 'a', y }, source).charts[0].vconcat[0].title ?? '');
  expect(drawn('sumPowerW')).toContain('2 of 4 runs ran away');
  expect(drawn('rounds')).not.toContain('ran away');
  expect(runawayWarning(source.points)).toMatch(/2 runs.*network\.maxPower/);
});
