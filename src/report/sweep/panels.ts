import type { TopLevelSpec } from 'vega-lite';
import { groupsOf } from '../../math/lists.js';
import type { Plot } from '../../scenario/schema/plot.js';
import type { SweepSection } from '../../scenario/schema/sweep.js';
import { Tally } from '../../study/sweep/statistics.js';
import type { StoredSweep } from '../../study/sweep/stored-sweep.js';
import { counted } from '../format.js';
import { PALETTE } from '../vega.js';
import { type Measure, measuresOf, onScale } from './measures.js';
import {
  allSeekPower,
  baselineNameOf,
  hasValues,
  leadingOf,
  type ShownPoint,
  someFade,
  usualRatesOf,
} from './points.js';
import { spreadOver } from './thinning.js';
import { labelOf, rulerOf, settingOf } from './varied.js';

const MOST_PANELS = 12;
const MOST_REALIZATIONS = 100;
/** Of the settings under `by`, and of the values along an axis of categories. */
const MOST_NAMES = 24;
const MOST_POSITIONS = 100;

/** What one chart shows. Each of its points has its own marks or curve for each measure: nothing is pooled. */
export interface Panel {
  plot: Plot;
  /** The values of the varied keys that are the same all over the chart, and what it has no room for. */
  setting: string;
  by: string[];
  /** All of one unit. */
  measures: Measure[];
  /** In a line chart against `realization`, a point is a single run. */
  points: ShownPoint[];
  /** The points of this panel and of those beside it, which get the same axes. */
  peers: ShownPoint[];
  /** What the points' differences are from. */
  baseline?: string;
}

export type Remark = string | false | undefined;

/** The charts of panels that share their axes; none if there is nothing to draw. */
export interface Drawn {
  charts: TopLevelSpec[];
  /** Why there are none, if there is more to say than that no run counts. */
  why?: Remark;
}

export interface Source {
  sweep: SweepSection;
  points: ShownPoint[];
  runsAt: StoredSweep['runsAt'];
}

/** Outage, power, gap, time, traffic and rates, against the key that makes the best axis, with a curve for each value of the next. */
export function defaultPlots({ vary }: SweepSection, points: ShownPoint[]): Plot[] {
  const isNumeric = (key: string): number => Number(rulerOf(vary[key]) !== undefined);
  const [x = 'realization', ...others] = Object.keys(vary)
    .filter((key) => vary[key].length > 1)
    .sort((a, b) => isNumeric(b) - isNumeric(a) || vary[b].length - vary[a].length);
  const by = others.findLast((key) => vary[key].length <= PALETTE.length);
  if (!allSeekPower(points)) {
    const names = [...leadingOf(points), ...usualRatesOf(points), 'signalling.bytes'];
    return [...new Set(names)].map((name) => ({ x, y: [name], by }));
  }
  // A mean of the feasible runs may lie below the mean bound of all runs.
  const isAlike = points.every(({ numbers }) => numbers.sumPowerW.count === numbers.lowerBoundW.count);
  const powers = by === undefined && isAlike ? ['sumPowerW', 'lowerBoundW'] : ['sumPowerW'];
  const isFading = someFade(points);
  const finals = isFading ? [] : [powers, ['gap'], ['settledAtMs']];
  const wanted = [['outage'], ['meanPowerW'], ...finals, ['signalling.bytes']];
  const ys = wanted.map((names) => names.filter((name) => hasValues(points, name)));
  if (!isFading && points.some(({ shares }) => (shares.feasible.share ?? 1) < 1)) ys.push(['outcome']);
  ys.push(usualRatesOf(points));
  if (ys.flat().length === 0) ys.push(['feasible']);
  return ys.filter((y) => y.length > 0).map((y) => ({ x, y, by }));
}

/** A panel for each unit under `y` and each value of the keys that the plot leaves out; and what could not be shown. */
export function panelsOf(plot: Plot, { sweep, points, runsAt }: Source): { panels: Panel[]; notes: string[] } {
  const x = (plot.kind ?? 'line') === 'line' ? plot.x : undefined;
  const by = [...new Set([plot.by ?? []].flat())];
  const others = Object.keys(sweep.vary).filter((key) => key !== x && !by.includes(key));
  const notes: string[] = [];

  const groups = groupsOf(points, ({ values }) => settingOf(others, values));
  if (groups.length > MOST_PANELS)
    notes.push(
      `Only the first ${MOST_PANELS} of ${counted(groups.length, 'setting')} of ${others.join(', ')} are drawn; summary.csv has all.`,
    );
  const shown = groups.slice(0, MOST_PANELS).map((group) => {
    const { kept, cuts } = fitted(group, x, by);
    if (x === 'realization' && sweep.realizations > MOST_REALIZATIONS)
      cuts.push(`Only the first ${MOST_REALIZATIONS} of ${counted(sweep.realizations, 'realization')} are drawn.`);
    notes.push(...cuts);
    return {
      setting: [settingOf(others, group[0].values), cuts.join(' ')].filter(Boolean).join('. '),
      points: x === 'realization' ? kept.flatMap((point) => singleRuns(point, runsAt)) : kept,
    };
  });
  const peers = shown.flatMap((group) => group.points);
  const baseline = baselineNameOf(sweep, points);

  const all = [...new Set([plot.y].flat())]
    .flatMap((name) => measuresOf(name, points, someFade(points)))
    .map((measure) => onScale(measure, plot.kind === 'cdf' ? plot.xScale : plot.yScale))
    .map((measure) => (x === undefined || x === 'realization' ? { ...measure, isMedian: false } : measure));
  const panels = groupsOf(all, kindOf).flatMap((measures) =>
    shown.map((group) => ({ ...group, plot, by, measures, peers, baseline })),
  );
  return { panels, notes };
}

/** What `make` gives for each measure at each point, in the order of a chart's curves. */
export const mapParts = <T>(
  { measures, points }: Pick<Panel, 'measures' | 'points'>,
  make: (measure: Measure, point: ShownPoint) => T,
): T[] => measures.flatMap((measure) => points.map((point) => make(measure, point)));

/** Measures of one kind share a chart. */
export const kindOf = ({ unit, isShare, isOfUsers }: Measure): string => `${unit} ${isShare} ${isOfUsers}`;

/** The points that one chart has room for. */
function fitted(points: ShownPoint[], x: string | undefined, by: string[]): { kept: ShownPoint[]; cuts: string[] } {
  const cuts: string[] = [];
  const curves = groupsOf(points, ({ values }) => settingOf(by, values));
  if (curves.length > MOST_NAMES)
    cuts.push(`Only the first ${MOST_NAMES} of ${counted(curves.length, 'setting')} of ${by.join(', ')} are drawn.`);
  const drawn = new Set(curves.slice(0, MOST_NAMES).flat());
  const kept = points.filter((point) => drawn.has(point));
  if (x === undefined || x === 'realization') return { kept, cuts };

  const columns = groupsOf(kept, ({ values }) => labelOf(values[x]));
  const most = rulerOf(columns.map(([{ values }]) => values[x])) ? MOST_POSITIONS : MOST_NAMES;
  if (columns.length <= most) return { kept, cuts };
  cuts.push(`Thinned to ${most} of ${counted(columns.length, 'value')} of ${x}.`);
  return { kept: spreadOver(columns, most).flat(), cuts };
}

function singleRuns(point: ShownPoint, runsAt: Source['runsAt']): ShownPoint[] {
  const runs: ShownPoint[] = [];
  for (const run of runsAt(point)) {
    if (run.realization >= MOST_REALIZATIONS) break;
    const tally = new Tally();
    tally.add(run);
    const values = { ...point.values, realization: run.realization };
    runs.push({ ...point, ...tally.summaryAt({ index: point.index, values }), differences: undefined });
  }
  return runs;
}
