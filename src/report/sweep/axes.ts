import type { Plot } from '../../scenario/schema/plot.js';
import { counted, significant } from '../format.js';
import { CHARACTER_PX, linesOf, WIDTH_PX, wrapped } from './figure.js';
import { labelOf, rulerOf, wordsOf } from './varied.js';
import { type Estimate, estimateOf, type Measure, titleOf, withUnit } from './measures.js';
import { mapParts, type Panel, type Remark } from './panels.js';

/** Unless the plot says otherwise, an axis is logarithmic from this ratio of its largest value to its smallest. */
const [X_LOG_RATIO, Y_LOG_RATIO] = [20, 100];
const POWERS_OF_TEN = Array.from({ length: 61 }, (_, index) => Number(`1e${index - 30}`));
const MOST_TICKS = 8;
const TITLE_COLUMNS = { x: 46, y: 34 };
/** The longest name that fits under the chart at a slant. */
const SLANTED_COLUMNS = 13;

type Wanted = Plot['xScale'];
type Kind = Pick<Measure, 'unit' | 'isShare' | 'resolution'>;

interface Scale {
  type: 'linear' | 'log' | 'symlog';
  domain: [number, number];
  nice?: boolean;
  zero?: boolean;
  /** Below about this, a `symlog` scale is linear. */
  constant?: number;
}

/** Along the values of a varied key. */
export interface XAxis {
  isNumeric: boolean;
  positionOf: (value: unknown) => number | string;
  encoding: object;
  /** Without labels, for a view that has another below it. */
  bare: object;
  remark: Remark;
}

/** Along a measure. Whatever lies beyond its domain is drawn at the edge. */
export interface ValueAxis {
  domain: [number, number];
  isLog: boolean;
  encoding: object;
}

export interface Extent {
  least: number;
  leastPositive: number;
  most: number;
}

export function extentOf(values: number[]): Extent {
  return spanOf(values.map((value) => ({ least: value, leastPositive: value > 0 ? value : Infinity, most: value })));
}

export function spanOf(extents: Extent[]): Extent {
  return {
    least: extents.reduce((a, b) => Math.min(a, b.least), Infinity),
    leastPositive: extents.reduce((a, b) => Math.min(a, b.leastPositive), Infinity),
    most: extents.reduce((a, b) => Math.max(a, b.most), -Infinity),
  };
}

export function xAxisOf({ plot, peers }: Panel): XAxis {
  const values = [...new Set(peers.map((point) => point.values[plot.x!]))];
  const ruler = rulerOf(values);
  if (!ruler) return categoriesOf(plot, values.map(labelOf));

  const positions = values.map(ruler.positionOf).sort((a, b) => a - b);
  const { least, leastPositive, most } = extentOf(positions);
  // Evenly spaced values, such as 1 to 200, were not meant for a logarithmic axis.
  const isSkewed = positions[(positions.length - 1) >> 1] < most / 4;
  const suitsLog = !ruler.unit.startsWith('dB') && least >= 0 && isSkewed && most >= X_LOG_RATIO * leastPositive;
  const isLog = plot.xScale ? plot.xScale === 'log' : suitsLog;
  const constant = Number.isFinite(leastPositive) ? leastPositive / 2 : 1;
  const type = !isLog ? { zero: false } : least > 0 ? { type: 'log' } : { type: 'symlog', constant };
  const ticks =
    positions.length <= MOST_TICKS
      ? { values: positions }
      : isLog
        ? { values: [...(least > 0 ? [] : [least, 0]), ...logTicksOf(leastPositive, most)] }
        : { tickCount: 6, ...(positions.every(Number.isInteger) && { tickMinStep: 1 }) };
  const scale = { ...type, domain: [least, most], nice: false, padding: 10 };
  const axis = { ...axisOf('x', plot.xLabel ?? withUnit(wordsOf(plot.x!), ruler.unit), most), ...ticks };
  return {
    isNumeric: true,
    positionOf: ruler.positionOf,
    ...encodingsOf('quantitative', scale, axis),
    remark: isLog && least <= 0 && 'The horizontal axis is linear near 0.',
  };
}

function categoriesOf({ x, xLabel, xScale }: Plot, labels: string[]): XAxis {
  const room = Math.floor(WIDTH_PX / labels.length / CHARACTER_PX);
  const fits = labels.every((label) => label.split(' ').every((word) => word.length <= room));
  const positionOf = (value: unknown): string => (fits ? wrapped(labelOf(value), room).join('\n') : labelOf(value));
  const canSlant = room > 2 && labels.every(({ length }) => length <= SLANTED_COLUMNS);
  const layout = fits
    ? { labelAngle: 0, labelExpr: "split(datum.label, '\\n')" }
    : { labelAngle: canSlant ? -45 : -90 };
  const axis = { title: linesOf(xLabel ?? wordsOf(x!), TITLE_COLUMNS.x), labelLimit: WIDTH_PX, ...layout };
  return {
    isNumeric: false,
    positionOf,
    ...encodingsOf('nominal', { domain: labels.map(positionOf) }, axis),
    remark: xScale === 'log' && `No logarithmic scale: not all values of ${x} are numbers.`,
  };
}

function encodingsOf(type: string, scale: object, axis: object): Pick<XAxis, 'encoding' | 'bare'> {
  const encoding = { field: 'x', type, scale, axis };
  return { encoding, bare: { ...encoding, axis: { ...axis, title: null, labels: false } } };
}

/** For the points' statistics, with room for their intervals. */
export function yAxisOf({ plot, measures, peers }: Panel): ValueAxis {
  const estimates = mapParts({ measures, points: peers }, estimateOf);
  const scale = yScaleOf(measures[0], estimates, plot.yScale);
  if (scale.type === 'linear') {
    // An interval without an end runs on past all the others, to the very edge.
    const open = estimates.filter(({ value, high }) => Number.isFinite(value) && high !== null);
    const room = 0.2 * (scale.domain[1] - scale.domain[0]);
    if (open.some(({ low }) => low === null)) scale.domain[0] -= room;
    if (open.some(({ high }) => high === Infinity)) [scale.domain[1], scale.nice] = [scale.domain[1] + room, false];
  }
  return axisAlong('y', scale, plot.yLabel ?? titleOf(measures));
}

function yScaleOf({ unit, isShare, resolution }: Measure, estimates: Estimate[], wanted: Wanted): Scale {
  const drawn = estimates.filter(({ value }) => Number.isFinite(value));
  const ends = drawn.flatMap(({ value, low, high }) => [value, low, high].filter(Number.isFinite) as number[]);
  const { least: lowest, most: highest } = extentOf(ends);
  const values = extentOf(drawn.map(({ value }) => value!));
  if (wanted === 'log') return logScaleOf({ ...values, most: highest }, resolution, isShare ? 100 : Infinity);
  if (isShare) return { type: 'linear', domain: [0, 100] };
  if (unit.startsWith('dB')) return snugScaleOf(lowest, highest, unit);
  const ceiling = Math.max(highest, 10 * resolution) || 1;
  if (values.least < -resolution) return { type: 'linear', domain: [lowest, ceiling], nice: true };
  const leastPositive = resolution > 0 ? Math.max(values.least, resolution) : values.leastPositive;
  if (wanted === 'linear' || values.most < Y_LOG_RATIO * leastPositive)
    return { type: 'linear', domain: [0, ceiling], nice: true };
  if (values.least === 0 && resolution === 0)
    return { type: 'symlog', domain: [0, 1.3 * ceiling], nice: false, constant: leastPositive / 2 };
  return logScaleOf({ ...values, leastPositive, most: ceiling }, resolution);
}

/** For differences, with 0 in view. It is logarithmic on either side if one of them dwarfs another. */
export function differenceAxisOf(differences: number[], ends: number[], title: string): object {
  const { leastPositive, most } = extentOf(differences.map(Math.abs));
  const { least: low, most: high } = extentOf([0, ...differences, ...ends]);
  const axis = { ...axisOf('y', title, Math.max(high, -low)), title: wrapped(title, 20), tickCount: 4 };
  if (most < Y_LOG_RATIO * leastPositive)
    return { type: 'quantitative', scale: { domain: [low, high], nice: true }, axis };
  const constant = Math.max(leastPositive, most / 1e6);
  const ticks = POWERS_OF_TEN.filter((tick) => tick >= constant);
  const values = [...ticks.map((tick) => -tick).reverse(), 0, ...ticks].filter((tick) => tick >= low && tick <= high);
  return { type: 'quantitative', scale: { type: 'symlog', constant, domain: [low, high] }, axis: { ...axis, values } };
}

/** For single values, or with `isShare` for shares from 0 to 1. */
export function valueAxisOf(field: 'x' | 'y', extent: Extent, kind: Kind, title: string, wanted: Wanted): ValueAxis {
  const { least, leastPositive, most } = extent;
  const { unit, isShare, resolution } = kind;
  const suitsLog =
    !unit.startsWith('dB') && least >= -resolution && most >= Y_LOG_RATIO * Math.max(leastPositive, resolution);
  const isLog = wanted ? wanted === 'log' : suitsLog;
  const linear: Scale = isShare ? { type: 'linear', domain: [0, 1] } : snugScaleOf(least, most, unit, resolution);
  return axisAlong(field, isLog ? logScaleOf(extent, resolution, isShare ? 1 : Infinity) : linear, title);
}

function snugScaleOf(least: number, most: number, unit: string, resolution = 0): Scale {
  // The least margin keeps the solver's noise, such as a millionth of a decibel, from filling the chart.
  const margin = Math.max(0.04 * (most - least), unit.startsWith('dB') ? 0.05 : resolution) || Math.abs(most) / 10 || 1;
  return { type: 'linear', domain: [least - margin, most + margin], nice: false, zero: false };
}

function logScaleOf({ leastPositive, most }: Extent, resolution: number, limit = Infinity): Scale {
  const floor = Math.max(Number.isFinite(leastPositive) ? leastPositive / 1.5 : 0.1, resolution);
  return { type: 'log', domain: [floor, Math.min(Math.max(1.3 * most, 3 * floor), limit)], nice: false };
}

function axisAlong(field: 'x' | 'y', scale: Scale, title: string): ValueAxis {
  const { type, domain, constant } = scale;
  const logTicks = logTicksOf(constant ?? domain[0], domain[1]);
  const ticks = type === 'linear' ? { tickCount: 5 } : { values: type === 'symlog' ? [0, ...logTicks] : logTicks };
  const axis = { ...axisOf(field, title, domain[1]), ...ticks };
  return {
    domain,
    isLog: type === 'log',
    encoding: { field, type: 'quantitative', scale: { ...scale, clamp: true }, axis },
  };
}

function axisOf(field: 'x' | 'y', title: string, most: number): object {
  // Short labels keep the chart within its column.
  const large = most >= 10_000 ? "abs(datum.value) >= 1000 ? '~s' : " : '';
  const labelExpr = `format(datum.value, ${large}datum.value && abs(datum.value) < 0.001 ? '.4~e' : '.7~g')`;
  const spacing = { labelOverlap: 'greedy', labelSeparation: 4, labelFlush: false };
  return { title: linesOf(title, TITLE_COLUMNS[field]), labelExpr, ...spacing };
}

/** Powers of ten, and as few of their multiples as make three ticks. */
function logTicksOf(least: number, most: number): number[] {
  const choices = [[1], [1, 2, 5], [1, 1.5, 2, 3, 4, 5, 6, 8]].map((factors) =>
    POWERS_OF_TEN.flatMap((power) => factors.map((factor) => factor * power)).filter(
      (tick) => tick >= least && tick <= most,
    ),
  );
  return choices.find(({ length }) => length > 2) ?? choices[2];
}

/** Accounts for the values that a logarithmic axis has no place for. */
export function onAxisRemark({ isLog, domain: [floor] }: ValueAxis, values: number[], { unit }: Kind): Remark {
  const under = isLog ? values.filter((value) => value < floor) : [];
  const bound = under.some((value) => value > 0) ? `under ${significant(floor)} ${unit}`.trim() : 'at or below 0';
  return under.length > 0 && `On the axis: ${counted(under.length, 'value')} ${bound}.`;
}
