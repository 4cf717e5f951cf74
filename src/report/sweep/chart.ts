import type { TopLevelSpec } from 'vega-lite';
import { compact } from '../compact.js';
import { counted } from '../format.js';
import { differenceAxisOf, onAxisRemark, type ValueAxis, type XAxis, xAxisOf, yAxisOf } from './axes.js';
import {
  type CurveNames,
  curveNamesOf,
  figureOf,
  lineLayer,
  type Looks,
  looksOf,
  namesText,
  runsEach,
  shareOfRuns,
} from './figure.js';
import { allSeekPower, someFade } from './points.js';
import { isolated, labelOf, settingOf, wordsOf } from './varied.js';
import {
  AT_DEADLINE,
  differenceText,
  differenceUnitOf,
  estimateOf,
  inDifferences,
  inSentence,
  intervalText,
  type Measure,
  measuresOf,
  nameOf,
  shownValue,
  TIME_AVERAGES,
  valueText,
  withUnit,
} from './measures.js';
import { type Drawn, mapParts, type Panel, type Remark } from './panels.js';
import { caveatOf, type Coverage, runawayText } from './caveats.js';

/** One mark of a chart. */
interface Row extends CurveNames {
  x: number | string;
  value: number | null;
  low: number | null;
  high: number | null;
  /** Some of the point's runs have no value. */
  partial: boolean;
  /** The ends of the interval that lie beyond the axis, as arrows. */
  open: string[];
  tooltip: string;
}

/** One of the views of a chart, which share the horizontal axis. */
interface Strip {
  name: string;
  height?: number;
  values: Row[];
  y: object;
}

/** Each point's mean, median or share against a varied key. The panels share their axes. */
export function lineCharts(panels: Panel[]): Drawn {
  const { measures, peers } = panels[0];
  const values = mapParts({ measures, points: peers }, estimateOf).map(({ value }) => value);
  if (values.some(Number.isFinite)) return { charts: panels.map(chartOf) };
  return { charts: [], why: values.includes(Infinity) && 'Half the runs or more never get there; try kind: cdf.' };
}

/** A panel as a chart that stands alone: its heading says what it is of, and a strip below gives the feasible share. */
export function chartOf(panel: Panel): TopLevelSpec {
  const { plot, measures, setting } = panel;
  const [x, y] = [xAxisOf(panel), yAxisOf(panel)];
  const rows = rowsOf(panel, x, y);
  // Categories are not joined by lines, so they have no dashes to tell variants by.
  const looks = looksOf(panel, rows, x.isNumeric);
  if (!x.isNumeric && panel.by.length === 0) looks.caveats = caveatsByCategory(panel);
  const [feasible] = measuresOf('feasible', []);
  const isAllFeasible = panel.points.every((point) => (estimateOf(feasible, point).value ?? 100) === 100);
  const hasStrip = !isAllFeasible && tellsFeasibility(panel) && !measures.some(({ key }) => key === 'feasible');
  const paired = pairedStrip(panel, rows);
  const strips = compact<Strip>([
    { name: 'values', values: rows, y: y.encoding },
    paired,
    hasStrip && feasibleStrip(panel, x, rows),
  ]);
  const views = strips.map((strip, index) => ({
    ...(strip.height && { height: strip.height }),
    data: { values: strip.values },
    layer: layersOf(strip, index < strips.length - 1 ? x.bare : x.encoding, x, looks),
  }));
  const measured = measures[0].key.startsWith('outcome.') ? 'Outcomes' : namesText(measures);
  const heading = plot.title ?? (plot.xLabel ? measured : `${measured} against ${inSentence(wordsOf(plot.x!))}`);
  const remarks = [...remarksOf(panel, rows, y, isAllFeasible, paired !== undefined), x.remark];
  return figureOf({ heading, setting, remarks, looks, views });
}

const partsOf = ({ points }: Panel, measures: Measure[]): Coverage[] =>
  mapParts({ measures, points }, (measure, point) => ({ measure, point, covered: estimateOf(measure, point).count }));

function rowsOf(
  panel: Panel,
  { positionOf }: XAxis,
  { domain: [floor, ceiling], isLog }: Omit<ValueAxis, 'encoding'>,
): Row[] {
  const { plot, by, measures } = panel;
  const parts = partsOf(panel, measures);
  const names = curveNamesOf(panel, parts);
  return parts.map(({ measure, point }, index) => {
    const estimate = estimateOf(measure, point);
    const { low, high, count } = estimate;
    const value = estimate.value === Infinity ? null : estimate.value;
    const interval = intervalText(measure, estimate);
    const tooltip = [
      settingOf([plot.x!, ...by], point.values),
      `${nameOf(measure)}: ${value === null ? 'none' : `${valueText(measure, value)} ${measure.unit}`}`.trimEnd(),
      interval && `95 % interval: ${interval}`,
      `${measure.isMedian && measure.countsNever ? 'Came in' : 'From'} ${count} of ${counted(point.runs, 'run')}`,
      point.failed > 0 && `${point.failed} failed`,
      runawayText(measure.key, [point]),
    ];
    const hasInterval = value !== null && high !== null;
    const isOpenBelow = hasInterval && (low === null || (isLog && low < floor && value > floor));
    return {
      x: positionOf(point.values[plot.x!]),
      value,
      low: hasInterval ? (isOpenBelow ? floor : low) : null,
      high: hasInterval ? (high === Infinity ? ceiling : high) : null,
      open: compact([isOpenBelow && '↓', hasInterval && high === Infinity && '↑']),
      ...names[index],
      partial: value !== null && count < point.runs,
      tooltip: tooltip.filter(Boolean).join('\n'),
    };
  });
}

/** Categories are rivals, as curves are. With several measures the legend tells of each, so the first stands for them here. */
function caveatsByCategory(panel: Panel): string[] {
  return partsOf(panel, panel.measures.slice(0, 1)).flatMap((part) => {
    const caveat = caveatOf([part]);
    return caveat ? `${isolated(labelOf(part.point.values[panel.plot.x!]))}: ${caveat}.` : [];
  });
}

/** Whether marks stand side by side of which some leave runs out. A median that counts never leaves out only the failed. */
function areUnlike(panel: Panel): boolean {
  const drawn = partsOf(panel, panel.measures).filter(({ covered }) => covered > 0);
  return (
    drawn.length > 1 &&
    drawn.some(({ measure, point, covered }) => (measure.countsNever ? point.failed > 0 : covered < point.runs))
  );
}

/** Where means do not compare, the differences on the realizations that a point shares with its baseline do. */
function pairedStrip(panel: Panel, rows: Row[]): Strip | undefined {
  const { baseline, plot, measures } = panel;
  if (baseline === undefined || !areUnlike(panel)) return undefined;
  const values = partsOf(panel, measures.map(inDifferences)).map(({ measure, point }, index): Row => {
    const difference = point.differences?.[measure.key];
    const [value, low, high] = [difference?.diff, difference?.low, difference?.high].map((each) =>
      Number.isFinite(each) ? shownValue(measure, each!) : null,
    );
    const texts = difference ? differenceText(measure, difference) : [];
    const tooltip = [settingOf([plot.x!, ...panel.by], point.values), ...texts].join('\n');
    const partial = value !== null && difference!.pairs < point.runs;
    return { ...rows[index], value, low, high, open: [], partial, tooltip };
  });
  const differences = values.flatMap(({ value }) => value ?? []);
  if (differences.length === 0) return undefined;
  const ends = values.flatMap(({ low, high }) => [low ?? 0, high ?? 0]);
  const title = withUnit(`Paired, less ${isolated(baseline)}`, differenceUnitOf(measures[0]));
  return { name: 'paired', height: 110, values, y: differenceAxisOf(differences, ends, title) };
}

/** Under fading, feasibility is of one instant, so it goes only with other figures of that instant. */
function tellsFeasibility({ measures, peers }: Panel): boolean {
  const hasAny = (names: string[]): boolean => measures.some(({ key }) => names.includes(key));
  if (!allSeekPower(peers) && !hasAny(['feasible'])) return false;
  return !someFade(peers) || (hasAny(AT_DEADLINE) && !hasAny(TIME_AVERAGES));
}

/** Each mark has the look of the first curve of its point. */
function feasibleStrip(panel: Panel, x: XAxis, rows: Row[]): Strip {
  const isFading = someFade(panel.peers);
  const own = { ...panel, measures: measuresOf('feasible', [], isFading) };
  const values = rowsOf(own, x, { domain: [0, 100], isLog: false }).map((row, index) => {
    const { series, variant, curve, caveat } = rows[index];
    return { ...row, series, variant, curve, caveat };
  });
  const title = isFading ? ['Feasible at the', 'deadline (%)'] : 'Feasible (%)';
  const y = { type: 'quantitative', scale: { domain: [0, 100] }, axis: { title, values: [0, 50, 100] } };
  return { name: 'feasible', height: 64, values, y };
}

function remarksOf(panel: Panel, rows: Row[], y: ValueAxis, isAllFeasible: boolean, isPaired: boolean): Remark[] {
  const { plot, points, measures, peers } = panel;
  const shareWithValue = (some: Measure[]): string => shareOfRuns(partsOf(panel, some), 'point');
  const isOfPoints = plot.x !== 'realization';
  const estimates = mapParts(panel, estimateOf);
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
    isOfPoints &&
      areUnlike(panel) &&
      `The marks cover different runs, so ${
        isPaired ? 'compare by the paired difference' : 'they do not compare; sweep.compare pairs the runs'
      }.`,
    hasStalled && measures.some(({ name }) => name === 'finishedAtMs') && 'Stalled runs are left out.',
    isAllFeasible &&
      tellsFeasibility(panel) &&
      points.every(({ runs, failed }) => runs > 0 && failed === 0) &&
      `All runs are feasible${someFade(peers) ? ' at the deadline' : ''}.`,
    rows.some(({ partial }) => partial) && 'Hollow: some runs have no value.',
    estimates.some(({ value }) => value === Infinity) && 'No mark: the median is never.',
    rows.some(({ open }) => open.includes('↑')) && 'Arrow up: the interval has no upper end.',
    rows.some(({ open }) => open.includes('↓')) && 'Arrow down: the interval has no lower end on this scale.',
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

function layersOf({ name, values, y }: Strip, x: object, { isNumeric }: XAxis, looks: Looks): object[] {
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
    name,
    mark: { type: 'point', filled: true, size: 50, opacity: 1 },
    encoding: { ...place, color, shape, tooltip, description: tooltip },
  };
  const hollows = {
    transform: [{ filter: 'datum.partial' }],
    mark: { type: 'point', filled: true, size: 18, opacity: 1, fill: 'white', aria: false },
    encoding: { ...place, shape, tooltip },
  };
  const arrows = [
    ['↑', 'high'],
    ['↓', 'low'],
  ].flatMap(([text, field]) => {
    if (!values.some(({ open }) => open.includes(text))) return [];
    const transform = [{ filter: `indexof(datum.open, '${text}') >= 0` }];
    const encoding = { ...place, color, y: { ...y, field } };
    // A letter makes the arrow's head, since a shape would be merged into the legend's symbols.
    const head = { text: 'V', baseline: 'alphabetic', angle: field === 'high' ? 180 : 0, fontSize: 15 };
    return [
      { transform, mark: { type: 'rule', aria: false }, encoding: { ...encoding, y2: { field: 'value' } } },
      { transform, mark: { type: 'text', ...head, aria: false }, encoding },
    ];
  });
  return compact([name !== 'feasible' && interval, isNumeric && lineLayer(place, looks), marks, hollows, ...arrows]);
}
