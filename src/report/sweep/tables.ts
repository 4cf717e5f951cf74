// The tables of a sweep's page.
import type { SweepSection } from '../../scenario/schema/sweep.js';
import type { Comparison } from '../../study/sweep/comparisons.js';
import type { PointSummary } from '../../study/sweep/statistics.js';
import { counted } from '../format.js';
import { html, type Html } from '../page.js';
import {
  estimateOf,
  intervalText,
  labelOf,
  type Measure,
  differenceText,
  inDifferences,
  titleOf,
  valueText,
  withShortPaths,
  withUnit,
} from './measures.js';
import { runawayText } from './caveats.js';

const MOST_ROWS = 500;

/** A row for each point, with the measures in the units of the charts. */
export function summaryTable(points: PointSummary[], measures: Measure[], hasOtherObjectives = false): Html {
  const headings = [...Object.keys(points[0].values), 'Runs', ...measures.map((measure) => titleOf([measure]))];
  const rows = points.slice(0, MOST_ROWS).map((point) => {
    const runs = html`<td>${point.runs}${point.failed > 0 && html`<small>${point.failed} failed</small>`}</td>`;
    return html`<tr>
      ${variedCells(point)}${runs}${measures.map((measure) => cellOf(measure, point))}
    </tr>`;
  });
  return html`<p class="note">
      Means, shares and medians of times, each above its 95 % confidence interval. Powers are averaged in
      watts${measures.some(({ key }) => key === 'sumPowerW') && `, and ${hasOtherObjectives ? 'under the objective power, ' : ''}sum power counts feasible runs only`}.
      Figures that are from different runs do not compare. A run that failed counts as not feasible.
      ${points.length > MOST_ROWS && `These are the first ${MOST_ROWS} of ${counted(points.length, 'point')}.`} All
      statistics are in <a href="summary.csv">summary.csv</a>, and all runs in <a href="runs.csv">runs.csv</a>.
    </p>
    ${tableOf('summary', headings, rows)}`;
}

function cellOf(measure: Measure, point: PointSummary): Html {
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
export function comparisonTable({ compare }: SweepSection, comparisons: Comparison[], all: Measure[]): Html | false {
  if (!compare || comparisons.length === 0) return false;
  const measures = all.filter(({ key }) => key in comparisons[0].numbers).map(inDifferences);
  const headings = [
    ...Object.keys(comparisons[0].values),
    ...measures.map(({ label, unit }) => withUnit(label, unit === '%' ? '% points' : unit)),
  ];
  const rows = withShortPaths(comparisons.slice(0, MOST_ROWS)).map(
    (row) =>
      html`<tr>
        ${variedCells(row)}${measures.map((measure) => stacked(differenceText(measure, row.numbers[measure.key])))}
      </tr>`,
  );
  return html`<h2>Compared with ${compare.by} = ${labelOf(compare.against)}</h2>
    <p class="note">
      The mean of each run less the baseline's run on the same realization, above its 95 % confidence interval. A pair
      counts only if both runs have a value.
      ${comparisons.length > MOST_ROWS && `These are the first ${MOST_ROWS} of ${counted(comparisons.length, 'row')}.`}
      All numbers are in <a href="comparisons.csv">comparisons.csv</a>.
    </p>
    ${tableOf('comparisons', headings, rows)}`;
}

/** A figure above its details. */
function stacked([figure = '–', ...details]: string[]): Html {
  return html`<td>${figure}${details.filter(Boolean).map((text) => html`<small>${text}</small>`)}</td>`;
}

function variedCells({ values }: Pick<PointSummary, 'values'>): Html[] {
  return Object.values(values).map((value) => html`<td class="varied">${labelOf(value)}</td>`);
}

function tableOf(id: string, headings: string[], rows: Html[]): Html {
  return html`<div class="scroll">
    <table id="${id}">
      <thead>
        <tr>
          ${headings.map((heading) => html`<th>${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
  </div>`;
}
