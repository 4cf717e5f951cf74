// The tables of a sweep's page.
import type { SweepSection } from '../../scenario/schema/sweep.js';
import { compact } from '../compact.js';
import { counted } from '../format.js';
import { html, type Html } from '../page.js';
import { type Column, tableOf } from '../table.js';
import {
  differenceText,
  differenceUnitOf,
  estimateOf,
  inDifferences,
  intervalText,
  type Measure,
  pooledNoteOf,
  titleOf,
  valueText,
  withUnit,
} from './measures.js';
import { runawayText } from './caveats.js';
import { allSeekPower, baselineNameOf, type ShownPoint } from './points.js';
import { labelOf } from './varied.js';

const MOST_ROWS = 500;

/** A row for each point, with the measures in the units of the charts. */
export function summaryTable(points: ShownPoint[], measures: Measure[]): Html {
  const columns: Column<ShownPoint>[] = [
    ...variedColumnsOf(points),
    ['Runs', ({ runs, failed }) => stacked([String(runs), failed > 0 ? `${failed} failed` : ''])],
    ...measures.map((measure): Column<ShownPoint> => [titleOf([measure]), (point) => cellOf(measure, point)]),
  ];
  return html`<p class="note">
      Means, shares and medians of times, each above its 95 % confidence interval. Powers are averaged in
      watts${measures.some(({ key }) => key === 'sumPowerW') && `, and ${allSeekPower(points) ? '' : 'under the objective power, '}sum power counts feasible runs only`}.
      Figures that are from different runs do not compare. A run that failed counts as not feasible.
      ${points.length > MOST_ROWS && `These are the first ${MOST_ROWS} of ${counted(points.length, 'point')}.`} All
      statistics are in <a href="summary.csv">summary.csv</a>, and all runs in <a href="runs.csv">runs.csv</a>.
    </p>
    ${tableOf('summary', points.slice(0, MOST_ROWS), columns)}`;
}

function cellOf(measure: Measure, point: ShownPoint): Html {
  const estimate = estimateOf(measure, point);
  if (estimate.value === null) return stacked([]);
  const covered =
    estimate.count < point.runs ? `${measure.countsNever ? 'came in' : 'from'} ${counted(estimate.count, 'run')}` : '';
  return stacked([
    valueText(measure, estimate.value),
    intervalText(measure, estimate),
    covered,
    runawayText(measure.key, [point]),
  ]);
}

/** A row for each point that is not a baseline; nothing without `sweep.compare`. */
export function comparisonTable(sweep: SweepSection, points: ShownPoint[], measures: Measure[]): Html | false {
  const rows = points.filter(({ differences }) => differences);
  if (rows.length === 0) return false;
  const columns = measures
    .filter(({ key }) => key in rows[0].differences!)
    .map((measure): Column<ShownPoint> => [
      withUnit(measure.label, differenceUnitOf(measure)),
      ({ differences }) => stacked(differenceText(inDifferences(measure), differences![measure.key])),
    ]);
  return html`<h2>Compared with ${sweep.compare!.by} = ${baselineNameOf(sweep, points)}</h2>
    <p class="note">
      The mean of each run less the baseline's run on the same realization, above its 95 % confidence interval. A pair
      counts only if both runs have a value. ${pooledNoteOf(measures)}
      ${rows.length > MOST_ROWS && `These are the first ${MOST_ROWS} of ${counted(rows.length, 'row')}.`} All numbers
      are in <a href="comparisons.csv">comparisons.csv</a>.
    </p>
    ${tableOf('comparisons', rows.slice(0, MOST_ROWS), [...variedColumnsOf(rows), ...columns])}`;
}

/** A figure above its details. */
function stacked([figure = '–', ...details]: string[]): Html {
  return html`${figure}${compact(details).map((text) => html`<small>${text}</small>`)}`;
}

function variedColumnsOf([first]: ShownPoint[]): Column<ShownPoint>[] {
  return Object.keys(first.values).map((key) => [
    key,
    ({ values }) => html`<div class="varied">${labelOf(values[key])}</div>`,
  ]);
}
