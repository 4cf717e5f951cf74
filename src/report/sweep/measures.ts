import { type Objective, toDb } from '../../radio/network.js';
import { PLOTTED, USER_NUMBERS } from '../../scenario/result-scalars.js';
import type { Plot } from '../../scenario/schema/plot.js';
import { inTableUnit, TABLE_UNITS } from '../../scenario/table-units.js';
import { isFading, type Scenario } from '../../scenario/scenario.js';
import { objectiveOf } from '../../schemes/table.js';
import type { Difference } from '../../study/sweep/comparisons.js';
import { cellOf, resolvePoint } from '../../study/sweep/plan.js';
import {
  describeShare,
  hitsOf,
  type NumberStatistics,
  type PointSummary,
  pooledOf,
  UNSTALLED_FINISH,
} from '../../study/sweep/statistics.js';
import { isModulePath } from '../../scenario/schema/fields.js';
import { counted, fileNameOf, significant } from '../format.js';
import { wordsOf } from './key-words.js';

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

/** What a point's runs are judged by. */
export interface Aim {
  objective: Objective;
  isFading: boolean;
}

const MODULE_KEY = /(^|\.)(scheme|step|operator|model)$/;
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

/** How a sweep is judged: by each point's aim, whether any point fades, and the objectives other than `power`. */
export function aimsOf(
  scenario: Scenario,
  points: PointSummary[],
): { aims: Map<number, Aim>; isFading: boolean; objectives: Objective[] } {
  const all = points.map((point) => {
    const own = resolvePoint(scenario, point).scenario;
    return { objective: objectiveOf(own.protocol), isFading: isFading(own) };
  });
  return {
    aims: new Map(points.map(({ index }, place) => [index, all[place]])),
    isFading: all.some((aim) => aim.isFading),
    objectives: [...new Set(all.map((aim) => aim.objective))].filter((objective) => objective !== 'power'),
  };
}

/** What judges a run under these objectives, the most telling first. */
function soughtBy(objectives: readonly Objective[], points: PointSummary[], isFading: boolean): string[] {
  const rates = ['meanRate', 'pooledRateP5'].map((name) => name + rateUnitOf(points));
  const names = objectives.flatMap((objective) => {
    if (objective === 'admit') return isFading ? 'outage' : 'servedUsers';
    if (objective === 'max-min') return isFading ? 'sinrP5Db' : 'worstMarginDb';
    return rates;
  });
  return [...new Set(names)];
}

/** The figures that a table of points starts with. */
export function leadingOf(objectives: readonly Objective[], points: PointSummary[], isFading: boolean): string[] {
  if (objectives.length === 0) return isFading ? TIME_AVERAGES : ['feasible', 'sumPowerW'];
  return [...soughtBy(objectives, points, isFading), isFading ? 'meanPowerW' : 'sumPowerW'];
}

const rateUnitOf = (points: PointSummary[]): string =>
  points.every(({ numbers }) => numbers.meanRate.count === 0 || numbers.meanRateMbps.count > 0) ? 'Mbps' : '';

/** The rates that are shown unasked, in Mbps if they can be. Without a deadline they only repeat the targets. */
export function usualRatesOf(points: PointSummary[], asked: string[] = []): string[] {
  const has = (name: string) => (point: PointSummary) => point.numbers[name].count > 0;
  const rated = points.filter(has('meanRate'));
  if (!rated.some(has('outage'))) return [];
  const unit = rateUnitOf(points);
  const isAsked = (name: string): boolean => asked.includes(name) || asked.includes(`${name}Mbps`);
  return ['meanRate', 'pooledRateP5'].filter((name) => !isAsked(name)).map((name) => name + unit);
}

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
  const { type, label: plain, unit, values, isShare, mayNeverCome } = PLOTTED.find((scalar) => scalar.name === name)!;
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

/** Never rounded to all or to none. */
export function percentOf(share: number): string {
  const rounded = Number((100 * share).toPrecision(share < 0.1 ? 2 : 3));
  return `${share < 1 ? Math.min(rounded, 99.9) : rounded} %`;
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

/** The difference, its interval if it has one, and its number of pairs. Empty without a difference. */
export function differenceText(measure: Measure, { diff, low, high, pairs }: Difference): string[] {
  if (diff === null) return [];
  const signed = (value: number): string => `${value > 0 ? '+' : ''}${significant(shownValue(measure, value))}`;
  const interval = low !== null && high !== null ? [`${signed(low)} to ${signed(high)}`] : [];
  return [signed(diff), ...interval, counted(pairs, 'pair')];
}

/** Where a key's values lie along an axis. */
interface Ruler {
  unit: string;
  positionOf: (value: unknown) => number;
}

/** Undefined unless the values are all numbers, or all quantities of one kind. */
export function rulerOf(values: unknown[]): Ruler | undefined {
  const rulers: Ruler[] = [
    { unit: '', positionOf: (value) => (typeof value === 'number' ? value : NaN) },
    ...TABLE_UNITS.map((unit) => ({
      unit: unit.symbol ?? unit.name,
      positionOf: (value: unknown) => inTableUnit(unit, value) ?? NaN,
    })),
  ];
  return rulers.find(({ positionOf }) => values.every((value) => Number.isFinite(positionOf(value))));
}

/** A varied value for reading: as written, less quotes and outer braces. A scheme and its objective need no keys. */
export function labelOf(value: unknown): string {
  if (typeof value === 'string') return value;
  const { scheme, objective, ...rest } = Object(value) as Record<string, unknown>;
  if (typeof scheme === 'string' && typeof objective === 'string')
    return [scheme, objective, ...(Object.keys(rest).length > 0 ? [labelOf(rest)] : [])].join(', ');
  return cellOf(value).replace(/^\{(.+)\}$/, '$1');
}

/** The points with each module's path cut to its file name, and as many folders as tell it from the others. */
export function withShortPaths<Row extends Pick<PointSummary, 'values'>>(points: Row[]): Row[] {
  const paths = new Set<string>();
  const renamed = (rename: (path: string) => string): Row[] =>
    points.map((point) => {
      const json = JSON.stringify(point.values, (key, value) =>
        MODULE_KEY.test(key) && isModulePath(value) ? rename(value) : value,
      );
      return { ...point, values: JSON.parse(json) };
    });
  renamed((path) => (paths.add(path), path));
  const shortest = (path: string, parts = 1): string => {
    const name = fileNameOf(path, parts);
    const isShared = [...paths].some((other) => other !== path && fileNameOf(other, parts) === name);
    return isShared && name.length < path.length ? shortest(path, parts + 1) : name;
  };
  const names = new Map([...paths].map((path) => [path, shortest(path)]));
  return paths.size > 0 ? renamed((path) => names.get(path)!) : points;
}

/** Keeps text that runs from right to left from reordering what stands beside it. */
export function isolated(text: string): string {
  return /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/.test(text) ? `\u2068${text}\u2069` : text;
}

export function settingOf(keys: string[], values: Record<string, unknown>): string {
  return keys.map((key) => `${wordsOf(key)} = ${isolated(labelOf(values[key]))}`).join('; ');
}
