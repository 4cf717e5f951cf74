import type { TopLevelSpec } from 'vega-lite';
import { sum } from '../../math/lists.js';
import { percentOf, significant } from '../format.js';
import { type Extent, spanOf, valueAxisOf } from './axes.js';
import { curveNamesOf, figureOf, lineLayer, looksOf, namesText, runsEach, shareOfRuns } from './figure.js';
import { inSentence, type Measure, titleOf, valueText } from './measures.js';
import { type Drawn, mapParts, type Panel, type Source } from './panels.js';
import type { ShownPoint } from './points.js';
import { lackingRemark, lacksUsers, valuesOf } from './run-values.js';
import type { Coverage } from './caveats.js';
import { Distribution, type Step } from './thinning.js';

const MARKS_PER_CURVE = 5;

interface Curve extends Coverage, Extent, Pick<Distribution, 'count' | 'below' | 'above'> {
  steps: Step[];
  /** The heights at which it starts and ends. Runs that failed or have no value keep it below 1. */
  start: number;
  end: number;
  isThinned: boolean;
  /** Runs stored without their users. */
  lacking: number;
  /** Values of 0 or less. */
  notPositive: number;
}

/** The distribution of each measure at each point, over its runs or all their users. The panels share their axes. */
export function cdfCharts(panels: Panel[], runsAt: Source['runsAt']): Drawn {
  const curves = panels.map((panel) => mapParts(panel, (measure, point) => curveOf(measure, point, runsAt)));
  const all = curves.flat();
  if (all.every(({ steps }) => steps.length === 0)) return { charts: [], why: lackingRemark(panels[0], all) };
  return { charts: panels.map((panel, index) => chartOf(panel, curves[index], all)) };
}

function curveOf(measure: Measure, point: ShownPoint, runsAt: Source['runsAt']): Curve {
  const distribution = new Distribution();
  let [covered, lacking, notPositive] = [0, 0, 0];
  for (const run of runsAt(point)) {
    const values = valuesOf(measure, run, point).filter((value) => !Number.isNaN(value));
    for (const value of values) {
      distribution.add(value);
      if (value <= 0) notPositive++;
    }
    if (values.length > 0) covered++;
    if (lacksUsers(run, measure)) lacking++;
  }
  const { count, below, above, least, leastPositive } = distribution;
  const { steps: own, isThinned } = distribution.steps();
  const part = covered / (point.runs - lacking);
  const steps = own.map(({ value, share }) => ({ value, share: part * share }));
  const ends = { start: (part * below) / count, end: part * (1 - above / count) };
  const extent = { least, leastPositive, most: steps.at(-1)?.value ?? -Infinity };
  const counts = { count, below, above, notPositive, covered, lacking };
  return { measure, point, steps, isThinned, ...ends, ...extent, ...counts };
}

const totalOf = (curves: Curve[], field: 'count' | 'below' | 'above' | 'notPositive'): number =>
  sum(curves.map((curve) => curve[field]));

function chartOf(panel: Panel, curves: Curve[], peers: Curve[]): TopLevelSpec {
  const { plot, measures, points, setting } = panel;
  const [measure] = measures;
  const noun = measure.isOfUsers ? 'users' : 'runs';
  const x = valueAxisOf('x', spanOf(peers), measure, plot.xLabel ?? titleOf(measures), plot.xScale);
  const leastShare = Math.min(0.1, ...peers.flatMap(({ steps }) => steps[0]?.share ?? []));
  const y = valueAxisOf(
    'y',
    { least: 0, leastPositive: leastShare, most: 1 },
    { unit: '', resolution: 0, isShare: true },
    plot.yLabel ?? `Cumulative share of ${noun}`,
    plot.yScale ?? 'linear',
  );
  const place = { x: x.encoding, y: y.encoding };
  const allNames = curveNamesOf(panel, curves);
  const lines = curves.flatMap(({ steps, count, below, start, end }, index) => {
    if (count === 0) return [];
    // A logarithmic axis has no place for a share of 0.
    const first = y.isLog && below === 0 && steps.length > 0 ? steps[0].value : x.domain[0];
    const corners = [{ value: first, share: start }, ...steps, { value: x.domain[1], share: end }];
    return corners.map(({ value, share }, order) => ({ x: value, y: share, order, ...allNames[index] }));
  });
  const marks = curves.flatMap(({ steps, end: share }, index) => {
    const names = allNames[index];
    // A curve that levels off, even at 0, is also known by its end.
    const end = share < 1 ? [{ value: x.domain[1], share }] : [];
    return [...markedAmong(steps, (index + 0.5) / curves.length), ...end].map(({ value, share }) => {
      const reading = `${significant(100 * share, 3)} % of ${noun}: at most ${valueText(measure, value)} ${measure.unit}`;
      return { x: value, y: share, ...names, tooltip: `${names.curve}\n${reading}`.trim() };
    });
  });
  const looks = looksOf(panel, allNames, true);
  const tooltip = { field: 'tooltip' };
  const layer = [
    {
      data: { values: lines },
      ...lineLayer({ ...place, order: { field: 'order' } }, looks, { interpolate: 'step-after' }),
    },
    {
      name: 'values',
      data: { values: marks },
      mark: { type: 'point', filled: true, size: 45, opacity: 1 },
      encoding: { ...place, color: looks.color, shape: looks.shape, tooltip, description: tooltip },
    },
  ];

  const shareOf = (field: 'below' | 'above' | 'notPositive'): string | false =>
    totalOf(curves, field) > 0 &&
    `${percentOf(totalOf(curves, field) / totalOf(curves, 'count'))} of ${measure.isOfUsers ? 'their users' : 'these'}`;
  const [below, above, notPositive] = [shareOf('below'), shareOf('above'), shareOf('notPositive')];
  const remarks = [
    `${runsEach(points, 'curve')}. Covers ${shareOfRuns(curves, 'curve')}.`,
    curves.some(({ covered, lacking, point }) => covered + lacking < point.runs) &&
      'Runs without a value keep a curve below 1.',
    lackingRemark(panel, curves),
    above && `${above} ${measure.isOfUsers ? 'are at +∞' : 'never get there'}, so a curve ends below 1.`,
    below && `${below} get no signal, so a curve starts above 0.`,
    x.isLog && notPositive && `${notPositive} are at or below 0, and count from the left edge.`,
    x.isLog &&
      spanOf(curves).leastPositive < x.domain[0] &&
      `Values under ${x.domain[0]} ${measure.unit} lie on the axis.`,
    curves.some(({ isThinned }) => isThinned) && 'Thinned to steps of about 0.004.',
  ];
  const heading = plot.title ?? `Distribution of ${inSentence(namesText(measures))} over ${noun}`;
  return figureOf({ heading, setting, remarks, looks, views: [{ layer }] });
}

/** A few steps, at heights that `phase` staggers, so that curves which coincide show all their shapes. */
function markedAmong(steps: Step[], phase: number): Step[] {
  const marked = Array.from({ length: MARKS_PER_CURVE }, (_, index) => {
    const height = (index + phase) / MARKS_PER_CURVE;
    return steps.find(({ share }) => share >= height * steps.at(-1)!.share) ?? [];
  });
  return [...new Set(marked.flat())];
}
