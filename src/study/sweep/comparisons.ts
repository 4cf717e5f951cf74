// `sweep.compare`: differences between runs on the same realization.
import { entryCount } from '../../formats/arrays.js';
import { square } from '../../kernel/pow.js';
import { baselineOf } from '../../scenario/compare.js';
import { RESULT_SCALARS } from '../../scenario/result-scalars.js';
import type { RunRecord } from './job.js';
import { type Point, sweepOf } from './plan.js';
import { measuredRatesOf, PooledRates } from './pooled-rates.js';
import { FRACTIONS, meanInterval, numberOf, NUMBERS } from './statistics.js';
import type { StoredSweep } from './stored-sweep.js';

/**
 * The mean of a point's value less the baseline's on the same realization, with its 95 % interval.
 * For a pooled percentile, it is the difference of the two percentiles.
 */
export interface Difference {
  diff: number | null;
  low: number | null;
  high: number | null;
  pairs: number;
}

/** A point against its baseline: the point that differs only in having `against` under the key `by`. */
export interface Comparison {
  values: Point['values'];
  /** By the keys of a point's `numbers`, and the names of the pooled numbers and of the booleans, which count as 0 and 1. */
  numbers: Record<string, Difference>;
}

/** What is compared run by run. */
export const COMPARED = [
  ...NUMBERS,
  ...RESULT_SCALARS.filter(({ type }) => type === 'boolean').map(({ name }) => name),
];

/** Empty without `sweep.compare`. Holds two points' rates at a time. */
export function comparisonsOf(stored: StoredSweep): Comparison[] {
  const sweep = sweepOf(stored.scenario);
  if (!sweep.compare) return [];
  const { vary, compare } = sweep;
  const lengths = Object.values(vary).map((values) => values.length);
  const stride = entryCount(lengths.slice(Object.keys(vary).indexOf(compare.by) + 1));
  const baseline = baselineOf(sweep);
  return stored.points.flatMap((point, index) => {
    const steps = baseline - (Math.floor(index / stride) % vary[compare.by].length);
    if (steps === 0) return [];
    const numbers = differencesOf(stored.runsAt(point), stored.runsAt(stored.points[index + steps * stride]));
    return { values: point.values, numbers };
  });
}

/** Both come in the order of their realizations. A pair counts for a number only if both of its runs do. */
export function differencesOf(runs: Iterable<RunRecord>, baseline: Iterable<RunRecord>): Comparison['numbers'] {
  const sums = COMPARED.map((name) => ({ name, pairs: 0, mean: 0, squares: 0, infinite: 0 }));
  const [rates, baseRates] = [new PooledRates(), new PooledRates()];
  let ratedPairs = 0;
  for (const [own, base] of pairsOf(runs, baseline)) {
    if (!own.scalars || !base.scalars) continue;
    if ([own, base].every(({ users }) => users && measuredRatesOf(users).length > 0)) {
      ratedPairs++;
      rates.add(own.users!);
      baseRates.add(base.users!);
    }
    for (const sum of sums) {
      const difference = (numberOf(own.scalars, sum.name) ?? NaN) - (numberOf(base.scalars, sum.name) ?? NaN);
      if (Number.isNaN(difference)) continue;
      sum.pairs++;
      if (!Number.isFinite(difference)) sum.infinite += difference;
      // Welford's update.
      const step = difference - sum.mean;
      sum.mean += step / sum.pairs;
      sum.squares += step * (difference - sum.mean);
    }
  }
  const [own, base] = [rates.figures(), baseRates.figures()];
  const pooled = (['pooledRateP5', 'pooledRateP5Mbps'] as const).map((name) => [
    name,
    pooledDifference(own[name], base[name], ratedPairs),
  ]);
  const means = sums.map(({ name, pairs, squares, infinite, mean: finite }) => {
    // Infinite margins on both sides leave no mean.
    const mean = infinite === 0 ? finite : infinite;
    // Two shares differ by at most 1, so cutting the interval there costs it no coverage.
    const most = FRACTIONS.includes(name) || !NUMBERS.includes(name) ? 1 : Infinity;
    const [low, high] = meanInterval(mean, squares, pairs).map((end) => end && Math.min(Math.max(end, -most), most));
    return [name, { diff: pairs > 0 && !Number.isNaN(mean) ? mean : null, low, high, pairs }];
  });
  return Object.fromEntries([...means, ...pooled]);
}

/** Student's interval on the bootstrap's deviation, since the bootstrap's own is far too narrow with few pairs. */
function pooledDifference(own: Float64Array | undefined, base: Float64Array | undefined, pairs: number): Difference {
  if (!own || !base) return { diff: null, low: null, high: null, pairs: 0 };
  const [diff, ...resampled] = own.map((figure, at) => figure - base[at]);
  const variance = resampled.reduce((sum, each) => sum + square(each - diff) / resampled.length, 0);
  // A mean with these squares would vary as much among resamples.
  const [low, high] = meanInterval(diff, variance * square(pairs), pairs);
  return { diff, low, high, pairs };
}

function* pairsOf(runs: Iterable<RunRecord>, baseline: Iterable<RunRecord>): Generator<RunRecord[]> {
  const others = baseline[Symbol.iterator]();
  try {
    let other = others.next();
    for (const run of runs) {
      while (!other.done && other.value.realization < run.realization) other = others.next();
      if (other.done) return;
      if (other.value.realization === run.realization) yield [run, other.value];
    }
  } finally {
    others.return?.();
  }
}
