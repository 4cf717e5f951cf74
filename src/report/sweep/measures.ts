import { type Objective, toDb } from '../../radio/network.js';
import { PLOTTED, USER_NUMBERS } from '../../scenario/result-scalars.js';
import type { Plot } from '../../scenario/schema/plot.js';
import { inTableUnit, TABLE_UNITS } from '../../scenario/table-units.js';
import type { Scenario } from '../../scenario/scenario.js';
import { objectiveOf } from '../../schemes/table.js';
import { cellOf, resolvePoint } from '../../study/sweep/plan.js';
import { type PointSummary, pooledOf, UNSTALLED_FINISH } from '../../study/sweep/statistics.js';
import { isModulePath } from '../../scenario/schema/fields.js';
import { fileNameOf, significant } from '../format.js';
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

/** Those of a sweep's points, other than `power`. */
export function otherObjectivesOf(scenario: Scenario, points: PointSummary[]): Objective[] {
  const objectives = new Set(points.map((point) => objectiveOf(resolvePoint(scenario, point).scenario.protocol)));
  return [...objectives].filter((objective) => objective !== 'power');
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
  const { count = 0 } =
    pooledOf(point, measure.key) ?? (measure.isShare ? point.shares : point.numbers)[measure.key] ?? {};
  const [value, low, high] = statisticsOf(measure, point).map((statistic) => {
    const shown = shownValue(measure, statistic ?? NaN);
    return shown > -Infinity ? shown : null;
  });
  return { value, low, high, count };
}

function statisticsOf(measure: Measure, point: PointSummary): (number | null | undefined)[] {
  const [share, number, pooled] = [point.shares[measure.key], point.numbers[measure.key], pooledOf(point, measure.key)];
  if (pooled) return [pooled.value, pooled.low, pooled.high];
  if (measure.isShare) return [share?.share, share?.low, share?.high];
  if (!measure.isMedian) return [number?.mean, number?.low, number?.high];
  if (measure.countsNever) return [number?.medianAll, number?.medianAllLow, number?.medianAllHigh];
  return [number?.median, number?.medianLow, number?.medianHigh];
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

export function settingOf(keys: string[], values: Record<string, unknown>): string {
  return keys.map((key) => `${wordsOf(key)} = ${labelOf(values[key])}`).join('; ');
}
