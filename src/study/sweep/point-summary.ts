import { RESULT_SCALARS } from '../../scenario/result-scalars.js';
import type { RunRecord } from './job.js';
import type { Point } from './points.js';
import {
  describeFractions,
  describeNumbers,
  describeShare,
  type NumberStatistics,
  type ShareStatistics,
} from './statistics.js';

/** The statistics of a point. Each skips `null`, so its `count` may be below `runs`. */
export interface PointSummary extends Point {
  /** Stored, the failed ones included. */
  runs: number;
  failed: number;
  /** By the scalar's dotted name. `sumPowerW` covers feasible runs only. */
  numbers: Record<string, NumberStatistics>;
  /** Of true, by the boolean's name; and of each outcome, as in `outcome.stalled`. */
  shares: Record<string, ShareStatistics>;
}

const NUMBERS = RESULT_SCALARS.filter(
  ({ type, name }) => type === 'number' && name !== 'formatVersion' && name !== 'realization',
);

const SHARES = RESULT_SCALARS.flatMap(({ name, type, values = [] }) =>
  type === 'boolean'
    ? [{ key: name, name, hit: true as boolean | string }]
    : values.map((value) => ({ key: `${name}.${value}`, name, hit: value })),
);

/** Gathers one point's runs. */
export class Tally {
  private runs = 0;
  private failed = 0;
  private readonly numbers = NUMBERS.map(({ name }) => ({ name, values: [] as number[] }));
  private readonly shares = SHARES.map((share) => ({ ...share, hits: 0, count: 0 }));

  add({ scalars }: RunRecord): void {
    this.runs++;
    if (!scalars) return void this.failed++;
    for (const { name, values } of this.numbers) {
      const value = scalars[name];
      // A network that misses its targets is cheap for the wrong reason.
      if (typeof value === 'number' && (name !== 'sumPowerW' || scalars.feasible)) values.push(value);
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
          (name === 'outage' ? describeFractions : describeNumbers)(values),
        ]),
      ),
      shares: Object.fromEntries(this.shares.map(({ key, hits, count }) => [key, describeShare(hits, count)])),
    };
  }
}
