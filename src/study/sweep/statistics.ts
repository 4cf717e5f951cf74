import { quantile } from '../../math/lists.js';
import { pow, square } from '../../kernel/pow.js';
import { RESULT_SCALARS, type ScalarValue } from '../../scenario/result-scalars.js';
import type { Scenario } from '../../scenario/scenario.js';
import { objectiveOf, traitsOf } from '../../schemes/table.js';
import type { RunRecord } from './job.js';
import type { Point } from './plan.js';
import { isPooled, PooledRates, type PooledStatistics } from './pooled-rates.js';

type Estimate = number | null;

/** `low` and `high` bound the 95 % confidence interval. */
export interface NumberStatistics {
  count: number;
  mean: Estimate;
  low: Estimate;
  high: Estimate;
  median: Estimate;
  p95: Estimate;
  /** The median's 95 % interval, which assumes no distribution; null below 6 values. */
  medianLow: Estimate;
  medianHigh: Estimate;
  /** Only for a time that may never come: over all runs that measure it, with never as Infinity. */
  medianAll?: Estimate;
  p95All?: Estimate;
  medianAllLow?: Estimate;
  medianAllHigh?: Estimate;
}

export interface ShareStatistics {
  count: number;
  share: Estimate;
  low: Estimate;
  high: Estimate;
}

/** The statistics of a point. Each skips `null`, so its `count` may be below `runs`. */
export interface PointSummary extends Point {
  /** Stored, the failed ones included. */
  runs: number;
  failed: number;
  /** By the scalar's dotted name. Under `power`, `sumPowerW` covers feasible runs only; `unstalledFinishedAtMs` is added. */
  numbers: Record<string, NumberStatistics>;
  /** Of true, by the boolean's name; and of each outcome, as in `outcome.stalled`. */
  shares: Record<string, ShareStatistics>;
  /** The 5th percentile of `users.rate` over all the runs, in bit/s/Hz. Its interval resamples whole runs. */
  pooledRateP5: PooledStatistics;
  /** Covers no run without `network.bandwidth`. */
  pooledRateP5Mbps: PooledStatistics;
}

/** Undefined unless `name` is one of `POOLED_NUMBERS`. */
export function pooledOf(point: PointSummary, name: string): PooledStatistics | undefined {
  return isPooled(name) ? point[name] : undefined;
}

/** The 97.5th percentile of the standard normal distribution. */
const Z = 1.959963984540054;

/** `finishedAtMs` without the stalled runs, for which it only says when they were given up. */
export const UNSTALLED_FINISH = 'unstalledFinishedAtMs';

/** The keys of a point's `numbers`. */
export const NUMBERS = [
  ...RESULT_SCALARS.filter(({ type }) => type === 'number').map(({ name }) => name),
  UNSTALLED_FINISH,
].filter((name) => name !== 'formatVersion' && name !== 'realization');

/** The numbers that have `medianAll` and its kin. */
export const MAY_NEVER_COME = RESULT_SCALARS.filter(({ mayNeverCome }) => mayNeverCome).map(({ name }) => name);

/** A run's part in the statistics of one of `NUMBERS`, if it has any. A boolean gives 0 or 1. */
export function numberOf(scalars: Record<string, ScalarValue>, name: string): number | undefined {
  if (name === UNSTALLED_FINISH) return scalars.outcome === 'stalled' ? undefined : numberOf(scalars, 'finishedAtMs');
  const value = scalars[name];
  if (typeof value === 'boolean') return Number(value);
  // A network that misses its targets is cheap for the wrong reason, unless it has another objective.
  return typeof value === 'number' && (name !== 'sumPowerW' || scalars.feasible || scalars.objective)
    ? value
    : undefined;
}

/** The shares that cannot leave 0..1, as a gap can. */
export const FRACTIONS = ['outage', 'groupOutage', 'errorRate'];

const SHARES = RESULT_SCALARS.flatMap(({ name, type, values = [] }) =>
  type === 'boolean'
    ? [{ key: name, name, hit: true as boolean | string }]
    : values.map((value) => ({ key: `${name}.${value}`, name, hit: value })),
);

/** The times that are null in every run of a scenario, though they may well have come. */
export function unmeasuredIn({ script, measure, protocol }: Scenario): string[] {
  const lacksBound =
    measure.settleAgainst === 'bound' && (!measure.bound || traitsOf(protocol).access === 'time-shared');
  // Under another objective nobody waits for all users to be on target.
  if (objectiveOf(protocol) !== 'power') return ['servedAtMs', 'settledAtMs', 'recoveredInMs', 'resettledInMs'];
  return [
    ...(script.length === 0 ? ['recoveredInMs', 'resettledInMs'] : []),
    ...(lacksBound ? ['settledAtMs', 'resettledInMs'] : []),
  ];
}

/** Gathers one point's runs. */
export class Tally {
  private runs = 0;
  private failed = 0;
  private readonly numbers = NUMBERS.map((name) => ({ name, values: [] as number[], nulls: 0 }));
  private readonly shares = SHARES.map((share) => ({ ...share, hits: 0, count: 0 }));
  private readonly rates = new PooledRates();

  /** Under the `unmeasured` names, null does not mean never. */
  constructor(private readonly unmeasured: readonly string[] = []) {}

  add({ scalars, users }: RunRecord): void {
    this.runs++;
    if (!scalars) return void this.failed++;
    if (users) this.rates.add(users);
    for (const number of this.numbers) {
      const value = numberOf(scalars, number.name);
      if (value !== undefined) number.values.push(value);
      else if (scalars[number.name] === null) number.nulls++;
    }
    for (const share of this.shares) {
      const value = scalars[share.name] ?? null;
      if (value !== null) share.count++;
      if (value === share.hit) share.hits++;
    }
  }

  summaryAt(point: Point): PointSummary {
    return {
      ...point,
      runs: this.runs,
      failed: this.failed,
      numbers: Object.fromEntries(
        this.numbers.map(({ name, values }) => [
          name,
          {
            ...(FRACTIONS.includes(name) ? describeFractions : describeNumbers)(values),
            ...(MAY_NEVER_COME.includes(name) && describeAll(this.timesOf(name))),
          },
        ]),
      ),
      shares: Object.fromEntries(this.shares.map(({ key, hits, count }) => [key, describeShare(hits, count)])),
      ...this.rates.describe(),
    };
  }

  /** Sorted, with never as Infinity. A run whose version lacked the scalar has no say. */
  private timesOf(name: string): Float64Array {
    const named = (wanted: string): Tally['numbers'][number] => this.numbers.find((each) => each.name === wanted)!;
    const { values, nulls } = named(name);
    const times = new Float64Array(values.length + (this.unmeasured.includes(name) ? 0 : nulls)).fill(Infinity);
    times.set(name === 'finishedAtMs' ? named(UNSTALLED_FINISH).values : values);
    return times.sort();
  }
}

function describeAll(sorted: Float64Array): Partial<NumberStatistics> {
  const [medianAllLow, medianAllHigh] = medianInterval(sorted);
  return { medianAll: quantileOf(sorted, 0.5), p95All: quantileOf(sorted, 0.95), medianAllLow, medianAllHigh };
}

/** The mean with Student's interval, and quantiles by linear interpolation. */
export function describeNumbers(values: readonly number[]): NumberStatistics {
  const count = values.length;
  // Summing differences keeps the mean of equal values exact.
  const mean = values.includes(-Infinity)
    ? -Infinity
    : values[0] + values.reduce((sum, value) => sum + (value - values[0]), 0) / count;
  const squares = values.reduce((sum, value) => sum + square(value - mean), 0);
  const [low, high] = meanInterval(mean, squares, count);
  const sorted = Float64Array.from(values).sort();
  const [median, p95] = [quantileOf(sorted, 0.5), quantileOf(sorted, 0.95)];
  const [medianLow, medianHigh] = medianInterval(sorted);
  return { count, mean: count > 0 ? mean : null, low, high, median, p95, medianLow, medianHigh };
}

/** Student's interval, from the sum of the squared deviations from the mean. */
export function meanInterval(mean: number, squares: number, count: number): [Estimate, Estimate] {
  if (count < 2 || !Number.isFinite(mean)) return [null, null];
  const reach = squares > 0 ? studentQuantile(count - 1) * Math.sqrt(squares / (count - 1) / count) : 0;
  return [mean - reach, mean + reach];
}

/** Leaves out as many values at each end as the sign test allows at 2.5 %. */
function medianInterval(sorted: Float64Array): [Estimate, Estimate] {
  const count = sorted.length;
  let [outside, logChance, tail] = [-1, -count * Math.LN2, 0];
  while ((tail += Math.exp(logChance)) <= 0.025) {
    outside++;
    logChance += Math.log((count - outside) / (outside + 1));
  }
  return outside < 0 ? [null, null] : [sorted[outside], sorted[count - 1 - outside]];
}

/** For values confined to 0..1. Their true mean is too, so cutting the interval there costs it no coverage. */
function describeFractions(values: readonly number[]): NumberStatistics {
  const statistics = describeNumbers(values);
  const confined = (end: Estimate): Estimate => (end === null ? null : Math.min(Math.max(end, 0), 1));
  return { ...statistics, low: confined(statistics.low), high: confined(statistics.high) };
}

/** A share with Wilson's interval. */
export function describeShare(hits: number, count: number): ShareStatistics {
  if (count === 0) return { count, share: null, low: null, high: null };
  const centre = (hits + square(Z) / 2) / (count + square(Z));
  const reach = (Z * Math.sqrt((hits * (count - hits)) / count + square(Z) / 4)) / (count + square(Z));
  return {
    count,
    share: hits / count,
    low: hits === 0 ? 0 : centre - reach,
    high: hits === count ? 1 : centre + reach,
  };
}

export const hitsOf = ({ count, share }: ShareStatistics): number => Math.round(count * (share ?? 0));

const quantileOf = (sorted: Float64Array, share: number): Estimate =>
  sorted.length > 0 ? quantile(sorted, share) : null;

/** The 97.5th percentile of Student's t. Formula numbers are Abramowitz and Stegun's. */
function studentQuantile(degrees: number): number {
  if (degrees > 500) {
    // 26.7.5; the next term is below 3e-11.
    const terms = [
      (pow(Z, 3) + Z) / 4,
      (5 * pow(Z, 5) + 16 * pow(Z, 3) + 3 * Z) / 96,
      (3 * pow(Z, 7) + 19 * pow(Z, 5) + 17 * pow(Z, 3) - 15 * Z) / 384,
    ];
    return terms.reduce((sum, term, index) => sum + term / pow(degrees, index + 1), Z);
  }
  let [below, above] = [0, Math.PI / 2];
  for (let halving = 0; halving < 53; halving++) {
    const angle = (below + above) / 2;
    if (centralProbability(angle, degrees) < 0.95) below = angle;
    else above = angle;
  }
  return Math.sqrt(degrees) * Math.tan(below);
}

/** P(|t| < √degrees · tan(angle)), by 26.7.3 and 26.7.4. */
function centralProbability(angle: number, degrees: number): number {
  const [cos, parity] = [Math.cos(angle), degrees % 2];
  let sum = 0;
  for (let power = parity, term = pow(cos, parity); power <= degrees - 2; power += 2) {
    sum += term;
    term *= (cos * cos * (power + 1)) / (power + 2);
  }
  return parity === 0 ? Math.sin(angle) * sum : (2 / Math.PI) * (angle + Math.sin(angle) * sum);
}
