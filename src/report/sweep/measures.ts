import { toDb } from '../../radio/network.js';
import { USER_NUMBERS } from '../../scenario/result-scalars.js';
import type { Plot } from '../../scenario/schema/plot.js';
import type { Difference } from '../../study/sweep/comparisons.js';
import { isPooled } from '../../study/sweep/pooled-rates.js';
import {
  describeShare,
  hitsOf,
  type NumberStatistics,
  type PointSummary,
  pooledOf,
  UNSTALLED_FINISH,
} from '../../study/sweep/statistics.js';
import { counted, scalarNamed, significant } from '../format.js';

/** Something to draw, in the unit it is shown in. */
export interface Measure {
  /** As a plot names it. */
  name: string;
  /** Its key in a point's `numbers` or `shares`. */
  key: string;
  label: string;
  unit: string;
  isShare: boolean;
  isOfUsers: boolean;
  /** Times have heavy tails, where a few runs would set a mean. */
  isMedian: boolean;
  /** A run in which the time never came counts, as infinite. */
  countsNever: boolean;
  /** Below this a value is the solver's noise. */
  resolution: number;
}

/** A mean, median or share, with its 95 % interval. Null where there is none, or none in decibels; never is Infinity. */
export interface Estimate {
  value: number | null;
  low: number | null;
  high: number | null;
  /** The runs that have a value. */
  count: number;
}

const GAP_RESOLUTION_PERCENT = 0.001;

/** What judges a run under fading. */
export const TIME_AVERAGES = ['outage', 'meanPowerW'];
/** Under fading these describe only the last instant, and swing with its timing. */
export const AT_DEADLINE = [
  'feasible',
  'sumPowerW',
  'gap',
  'settledAtMs',
  'servedAtMs',
  'recoveredInMs',
  'resettledInMs',
  'servedUsers',
  'users.marginDb',
  'users.sinrDb',
];

/** A scalar is one measure; `outcome` is one for each outcome that occurred. */
export function measuresOf(name: string, points: PointSummary[], isFading = false): Measure[] {
  const usual = {
    name,
    key: name,
    isShare: false,
    isOfUsers: USER_NUMBERS.some((each) => each.name === name),
    isMedian: false,
    countsNever: false,
    resolution: 0,
  };
  const { type, label: plain, unit, values, isShare, mayNeverCome } = scalarNamed(name);
  const label = isFading && AT_DEADLINE.includes(name) ? `${plain} at the deadline` : plain;
  const share = { ...usual, unit: '%', isShare: true };
  if (values)
    return values
      .map((value) => ({ ...share, key: `${name}.${value}`, label: `${label}: ${value}` }))
      .filter(({ key }) => points.some(({ shares }) => shares[key].share));
  if (type === 'boolean') return [{ ...share, label }];
  if (name === 'finishedAtMs') return [{ ...usual, key: UNSTALLED_FINISH, label, unit, isMedian: true }];
  if (unit === 'ms') return [{ ...usual, label, unit, isMedian: true, countsNever: mayNeverCome === true }];
  const shownUnit = unit === 'W' ? 'dBW' : isShare ? '%' : unit;
  return [{ ...usual, label, unit: shownUnit, resolution: name === 'gap' ? GAP_RESOLUTION_PERCENT : 0 }];
}

/** A logarithmic axis shows a power in watts, since decibels are logarithms already. */
export function onScale(measure: Measure, scale: Plot['yScale']): Measure {
  return scale === 'log' && measure.unit === 'dBW' ? { ...measure, unit: 'W' } : measure;
}

/** From the Result's unit to the measure's. */
export function shownValue({ unit }: Measure, value: number): number {
  return unit === 'dBW' ? toDb(value) : unit === '%' ? 100 * value : value;
}

/** Powers are averaged in watts, and only then put in decibels. */
export function estimateOf(measure: Measure, point: PointSummary): Estimate {
  const { count, ...statistics } = statisticsOf(measure, point);
  const shown = (statistic: number | null): number | null => {
    const value = shownValue(measure, statistic ?? NaN);
    return value > -Infinity ? value : null;
  };
  return { value: shown(statistics.value), low: shown(statistics.low), high: shown(statistics.high), count };
}

/** In the Result's unit. */
export function statisticsOf({ key, isShare, isMedian, countsNever }: Measure, point: PointSummary): Estimate {
  const pooled = pooledOf(point, key);
  if (pooled) return pooled;
  if (isShare) {
    const own = point.shares[key];
    // A run that failed served nobody.
    const { share, ...rest } = key === 'feasible' ? describeShare(hitsOf(own), own.count + point.failed) : own;
    return { value: share, ...rest };
  }
  const { count = 0, ...of }: Partial<NumberStatistics> = point.numbers[key] ?? {};
  const [value = null, low = null, high = null] = !isMedian
    ? [of.mean, of.low, of.high]
    : countsNever
      ? [of.medianAll, of.medianAllLow, of.medianAllHigh]
      : [of.median, of.medianLow, of.medianHigh];
  return { value, low, high, count };
}

/** Such as "Median time to settle". */
export function nameOf({ label, isMedian }: Pick<Measure, 'label' | 'isMedian'>): string {
  return isMedian ? `Median ${inSentence(label)}` : label;
}

/** Leaves a word in capitals, and a proper name, as it is. */
export function inSentence(label: string): string {
  return label.replace(/^(?!Doppler)[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}

export function titleOf(measures: Measure[]): string {
  const [{ unit, isShare, isMedian, isOfUsers }] = measures;
  if (measures.length === 1) return withUnit(nameOf(measures[0]), isShare ? '% of runs' : unit);
  if (isShare) return 'Share of runs (%)';
  const areAll = (pattern: RegExp): boolean => measures.every(({ name }) => pattern.test(name));
  const kinds: Record<string, string> = {
    dBW: 'Power',
    W: 'Power',
    ms: 'Time',
    dB: isOfUsers ? 'Value' : areAll(/^sinr/) ? 'SINR' : areAll(/margin/i) ? 'Margin' : 'Value',
    'bit/s/Hz': 'Rate',
    Mbps: 'Rate',
    '%': 'Ratio',
  };
  return withUnit(nameOf({ label: kinds[unit] ?? 'Count', isMedian }), unit);
}

export function withUnit(label: string, unit: string): string {
  return unit ? `${label} (${unit})` : label;
}

export function valueText({ resolution }: Measure, value: number): string {
  if (value === Infinity) return 'never';
  return Math.abs(value) < resolution ? '0' : significant(value);
}

/** Empty if there is no interval, or it has no width. */
export function intervalText(measure: Measure, { low, high }: Estimate): string {
  if (high === null) return '';
  const [from, to] = [low === null ? '−∞' : valueText(measure, low), valueText(measure, high)];
  return from === to ? '' : `${from} to ${to}`;
}

/** A difference of powers may be negative, so it has no value in dBW. */
export const inDifferences = (measure: Measure): Measure => onScale(measure, 'log');

export const differenceUnitOf = (measure: Measure): string => inDifferences(measure).unit.replace('%', '% points');

/** A pooled percentile belongs to a point, not to its runs, so its difference is no mean. */
export const pooledNoteOf = (measures: Measure[]): string | false =>
  measures.some(({ key }) => isPooled(key)) &&
  "A pooled percentile's difference is no mean: it is the point's percentile less the baseline's.";

/** The difference, its interval if it has one, and its number of pairs. Empty without a difference. */
export function differenceText(measure: Measure, { diff, low, high, pairs }: Difference): string[] {
  if (diff === null) return [];
  const signed = (value: number): string => `${value > 0 ? '+' : ''}${significant(shownValue(measure, value))}`;
  const interval = low !== null && high !== null ? [`${signed(low)} to ${signed(high)}`] : [];
  return [signed(diff), ...interval, counted(pairs, 'pair')];
}
