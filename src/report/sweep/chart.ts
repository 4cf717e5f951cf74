import type { TopLevelSpec } from 'vega-lite';
import { counted } from '../format.js';
import { onAxisRemark, type ValueAxis, type XAxis, xAxisOf, yAxisOf } from './axes.js';
import {
  type CurveNames,
  curveNamesOf,
  figureOf,
  lineLayer,
  type Looks,
  looksOf,
  namesText,
  type Remark,
  runsEach,
  shareOfRuns,
} from './figure.js';
import { wordsOf } from './key-words.js';
import {
  AT_DEADLINE,
  estimateOf,
  inSentence,
  intervalText,
  type Measure,
  measuresOf,
  nameOf,
  settingOf,
  TIME_AVERAGES,
  valueText,
} from './measures.js';
import type { Drawn, Panel } from './panels.js';
import { runawayRemark, runawayText } from './runaways.js';

/** One mark of a chart. */
interface Row extends CurveNames {
  x: number | string;
  value: number | null;
  low: number | null;
  high: number | null;
  /** Some of the point's runs have no value. */
  partial: boolean;
  tooltip: string;
}

/** Each point's mean, median or share against a varied key. The panels share their axes. */
export function lineCharts(panels: Panel[]): Drawn {
  const { measures, peers } = panels[0];
  const values = measures.flatMap((measure) => peers.map((point) => estimateOf(measure, point).value));
  if (values.some(Number.isFinite)) return { charts: panels.map(chartOf) };
  return { charts: [], why: values.includes(Infinity) && 'Half the runs or more never get there; try kind: cdf.' };
}

/** A panel as a chart that stands alone: its heading says what it is of, and a strip below gives the feasible share. */
export function chartOf(panel: Panel): TopLevelSpec {
  const { plot, measures, setting } = panel;
  const [x, y] = [xAxisOf(panel), yAxisOf(panel)];
  const rows = rowsOf(panel, x, y.domain);
  // Categories are not joined by lines, so they have no dashes to tell variants by.
  const looks = looksOf(panel, rows, x.isNumeric);
  const isAllFeasible = panel.points.every(({ shares }) => (shares.feasible.share ?? 1) === 1);
  const hasStrip = !isAllFeasible && tellsFeasibility(panel) && !measures.some(({ key }) => key === 'feasible');
  const views: object[] = [
    { data: { values: rows }, layer: layersOf(hasStrip ? x.bare : x.encoding, x, y.encoding, looks, true) },
  ];
  if (hasStrip) {
    const values = feasibleRows(panel, x, rows);
    views.push({ height: 64, data: { values }, layer: layersOf(x.encoding, x, feasibleAxis(panel), looks, false) });
  }
  const measured = measures[0].key.startsWith('outcome.') ? 'Outcomes' : namesText(measures);
  const heading = plot.title ?? (plot.xLabel ? measured : `${measured} against ${inSentence(wordsOf(plot.x!))}`);
  return figureOf({ heading, setting, remarks: [...remarksOf(panel, rows, y, isAllFeasible), x.remark], looks, views });
}

function rowsOf(panel: Panel, { positionOf }: XAxis, [floor, ceiling]: number[]): Row[] {
  const { plot, by, measures, points } = panel;
  return measures.flatMap((measure) =>
    points.map((point) => {
      const estimate = estimateOf(measure, point);
      const { low, high, count } = estimate;
      const value = estimate.value === Infinity ? null : estimate.value;
      const interval = intervalText(measure, estimate);
      const tooltip = [
        settingOf([plot.x!, ...by], point.values),
        `${nameOf(measure)}: ${value === null ? 'none' : `${valueText(measure, value)} ${measure.unit}`}`.trimEnd(),
        interval && `95 % interval: ${interval}`,
        `${measure.isMedian && measure.countsNever ? 'Came in' : 'From'} ${count} of ${counted(point.runs, 'run')}`,
        runawayText(measure.key, [point]),
      ];
      const hasInterval = value !== null && high !== null;
      return {
        x: positionOf(point.values[plot.x!]),
        value,
        low: hasInterval ? (low ?? floor) : null,
        high: hasInterval ? (high === Infinity ? ceiling : high) : null,
        ...curveNamesOf(panel, measure, point),
        partial: value !== null && count < point.runs,
        tooltip: tooltip.filter(Boolean).join('\n'),
      };
    }),
  );
}

/** Under fading, feasibility is of one instant, so it goes only with other figures of that instant. */
function tellsFeasibility({ isFading, measures, objectives = [] }: Panel): boolean {
  if (objectives.length > 0 && !measures.some(({ key }) => key === 'feasible')) return false;
  const hasAny = (names: string[]): boolean => measures.some(({ key }) => names.includes(key));
  return !isFading || (hasAny(AT_DEADLINE) && !hasAny(TIME_AVERAGES));
}

function feasibleAxis({ isFading }: Panel): object {
  const title = isFading ? ['Feasible at the', 'deadline (%)'] : 'Feasible (%)';
  return { type: 'quantitative', scale: { domain: [0, 100] }, axis: { title, values: [0, 50, 100] } };
}

/** Each in the look of the first curve of its point. */
function feasibleRows(panel: Panel, x: XAxis, rows: Row[]): Row[] {
  return rowsOf({ ...panel, measures: measuresOf('feasible', [], panel.isFading) }, x, [0, 100]).map((row, index) => {
    const { series, variant, curve } = rows[index];
    return { ...row, series, variant, curve };
  });
}

function remarksOf(panel: Panel, rows: Row[], y: ValueAxis, isAllFeasible: boolean): Remark[] {
  const { plot, points, measures, isFading } = panel;
  const shareWithValue = (some: Measure[]): string =>
    shareOfRuns(
      some.flatMap((measure) =>
        points.map((point) => ({ measure, covered: estimateOf(measure, point).count, runs: point.runs })),
      ),
      'point',
    );
  const isOfPoints = plot.x !== 'realization';
  const estimates = measures.flatMap((measure) => points.map((point) => estimateOf(measure, point)));
  const endless = measures.filter(
    (measure) =>
      isOfPoints && measure.countsNever && points.some((point) => point.numbers[measure.key].count < point.runs),
  );
  const plain = measures.filter((measure) => !endless.includes(measure));
  const hasStalled = points.some(({ shares }) => shares['outcome.stalled'].share);
  return [
    isOfPoints && `${runsEach(points, 'point')}${rows.some(({ high }) => high !== null) ? '; 95 % intervals' : ''}.`,
    plain.length > 0 && `Covers ${shareWithValue(plain)}.`,
    endless.length > 0 && `${shareWithValue(endless)} have a time; the medians count never as infinite.`,
    runawayRemark(measures, points),
    hasStalled && measures.some(({ name }) => name === 'finishedAtMs') && 'Stalled runs are left out.',
    isAllFeasible &&
      tellsFeasibility(panel) &&
      points.every(({ runs, failed }) => runs > 0 && failed === 0) &&
      `All runs are feasible${isFading ? ' at the deadline' : ''}.`,
    rows.some(({ partial }) => partial) && 'Hollow: some runs have no value.',
    estimates.some(({ value }) => value === Infinity) && 'No mark: the median is never.',
    estimates.some(({ value, high }) => Number.isFinite(value) && high === Infinity) &&
      'An interval that reaches the top has no upper end.',
    measures.some(({ key }) => points.some(({ numbers }) => numbers[key]?.mean === -Infinity)) &&
      'No mark: in some runs a user had no signal, so the mean is −∞.',
    estimates.some(({ value }) => value === null) && 'Some points have no value.',
    onAxisRemark(
      y,
      rows.flatMap(({ value }) => value ?? []),
      measures[0],
    ),
  ];
}

function layersOf(x: object, { isNumeric }: XAxis, y: object, looks: Looks, hasIntervals: boolean): object[] {
  const { color, shape } = looks;
  const xOffset = isNumeric ? undefined : { field: 'curve', type: 'nominal', sort: null };
  const place = { x, xOffset, y: { ...y, field: 'value' } };
  const tooltip = { field: 'tooltip' };
  // However many bands overlap, the curves stay darker.
  const bandOpacity = Math.min(0.13, 0.35 / looks.curves);
  const interval = {
    mark: isNumeric ? { type: 'area', opacity: bandOpacity, aria: false } : { type: 'rule', aria: false },
    encoding: { ...place, color, detail: { field: 'curve' }, y: { ...y, field: 'low' }, y2: { field: 'high' } },
  };
  const marks = {
    name: hasIntervals ? 'values' : 'feasible',
    mark: { type: 'point', filled: true, size: 50, opacity: 1 },
    encoding: { ...place, color, shape, tooltip, description: tooltip },
  };
  const hollows = {
    transform: [{ filter: 'datum.partial' }],
    mark: { type: 'point', filled: true, size: 18, opacity: 1, fill: 'white', aria: false },
    encoding: { ...place, shape, tooltip },
  };
  return [...(hasIntervals ? [interval] : []), ...(isNumeric ? [lineLayer(place, looks)] : []), marks, hollows];
}
