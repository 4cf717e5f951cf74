import type { TopLevelSpec } from 'vega-lite';
import { sum } from '../../math/lists.js';
import { showCount } from '../../errors/wording.js';
import type { Scenario } from '../../scenario/scenario.js';
import { OutputFolder } from '../../study/output-folder.js';
import { readManifest } from '../../study/sweep/manifest.js';
import { sweepOf } from '../../study/sweep/plan.js';
import { hitsOf } from '../../study/sweep/statistics.js';
import { StoredSweep } from '../../study/sweep/stored-sweep.js';
import type { SweepResult } from '../../study/sweep/sweep.js';
import { chartsIn } from '../../study/sweep/tables.js';
import { counted, formatPercent, scenarioTextOf } from '../format.js';
import { pageOf } from '../document.js';
import { chartBlock, html, type Html } from '../page.js';
import { drawn, themed, withTextWidths } from '../vega.js';
import { estimateOf, type Measure, measuresOf, valueText } from './measures.js';
import { defaultPlots, type Source } from './panels.js';
import { chartsOf } from './plots.js';
import { warningsOf } from './caveats.js';
import {
  allSeekPower,
  hasValues,
  leadingOf,
  type ShownPoint,
  shownPointsOf,
  someFade,
  usualRatesOf,
} from './points.js';
import { comparisonTable, summaryTable } from './tables.js';

const CHARTS = 'charts';

const STYLE = `
td { vertical-align: top; }
.varied { min-width: 5.5em; overflow-wrap: anywhere; white-space: normal; }
td small { display: block; color: var(--muted); }
.chart svg { width: 430px; }
`;

interface ShownResult extends SweepResult {
  points: ShownPoint[];
}

interface Drawing {
  blocks: Html[];
  /** What was left out. */
  notes: string[];
  measures: Measure[];
}

/** Writes report.html and charts/ beside a sweep's tables, and adds the page to `files`. No tables, no report. */
export async function writeSweepReport(result: SweepResult): Promise<SweepResult> {
  const { folder, files } = result;
  if (result.points.length === 0) return result;
  const { scenario } = readManifest(folder);
  const [sweep, points] = [sweepOf(scenario), shownPointsOf(scenario, result)];
  // Opening reads every stored run, which only a plot of single runs needs.
  let stored: StoredSweep | undefined;
  const runsAt: Source['runsAt'] = (point) => (stored ??= new StoredSweep(folder, scenario)).runsAt(point);

  const output = new OutputFolder(folder);
  const drawing: Drawing = { blocks: [], notes: [], measures: [] };
  const names = new Set<string>();
  const plots = sweep.plots.length > 0 ? sweep.plots : defaultPlots(sweep, points);
  for (const [plotIndex, plot] of plots.entries()) {
    const { charts, notes } = chartsOf(plot, { sweep, points, runsAt });
    const measures = [plot.y].flat().flatMap((name) => measuresOf(name, points, someFade(points)));
    drawing.measures.push(...measures.filter(({ isOfUsers }) => !isOfUsers));
    drawing.notes.push(...notes);
    for (const [index, chart] of charts.entries()) {
      const name = `plot-${plotIndex + 1}${charts.length > 1 ? `-${index + 1}` : ''}`;
      names.add(`${CHARTS}/${name}`);
      drawing.blocks.push(await withTextWidths(() => writeChart(chart, output, name)));
    }
  }
  // A chart of an earlier list of plots would pass for a current one.
  for (const file of chartsIn(folder)) if (!names.has(file.split('.')[0])) output.removeStale(file);

  const path = output.write('report.html', sweepPage(scenario, { ...result, points }, drawing));
  return { ...result, files: [...files, path] };
}

async function writeChart(spec: TopLevelSpec, output: OutputFolder, name: string): Promise<Html> {
  const chart = await drawn(spec);
  output.write(`${CHARTS}/${name}.svg`, chart.svg);
  output.write(`${CHARTS}/${name}.vl.json`, `${JSON.stringify(themed(spec), null, 2)}\n`);
  const caption = html`${spec.description} <a href="${CHARTS}/${name}.svg">${name}.svg</a> ·
    <a href="${CHARTS}/${name}.vl.json">Vega-Lite spec</a>`;
  return chartBlock(name, chart, caption);
}

export function sweepPage(scenario: Scenario, result: ShownResult, { blocks, notes, measures }: Drawing): string {
  const { points, versions } = result;
  const named = (names: string[]): Measure[] => names.flatMap((name) => measuresOf(name, points));
  const asked = measures.map(({ name }) => name);
  // Each run's gap is to its own bound, so it is the fairer figure where mean powers cover different runs.
  const gap = !someFade(points) && hasValues(points, 'gap') ? ['gap'] : [];
  const all = [...named(leadingOf(points)), ...measures, ...named([...gap, ...usualRatesOf(points, asked)])];
  const columns = [...new Map(all.map((each) => [each.key, each])).values()];
  const body = html`<h1>${scenario.name}</h1>
    ${scenario.description && html`<p>${scenario.description}</p>`}
    <p id="overview">${overviewOf(scenario, points)}</p>
    ${warningsOf(result).map((warning) => html`<p class="warning">${warning}</p>`)}
    <div class="grid">${blocks}</div>
    ${[...new Set(notes)].map((note) => html`<p class="warning">${note}</p>`)}
    <h2>Summary</h2>
    ${summaryTable(points, columns)} ${comparisonTable(sweepOf(scenario), points, columns)}
    <h2>Scenario</h2>
    <details>
      <summary>
        With every default filled in${versions.length > 0 && `, as run by cobeam ${versions.join(', ')}`}
      </summary>
      <pre>${scenarioTextOf(scenario)}</pre>
    </details>`;
  return pageOf({ title: `${scenario.name}: sweep`, body, style: STYLE });
}

function overviewOf(scenario: Scenario, points: ShownPoint[]): string {
  const size = `${counted(points.length, 'point')} on ${counted(sweepOf(scenario).realizations, 'realization')}.`;
  const [runs, failed] = [sum(points.map(({ runs }) => runs)), sum(points.map(({ failed }) => failed))];
  if (runs === 0) return `${size} No run has a result yet.`;
  const failures = failed > 0 ? [`${showCount(failed)} of ${counted(runs, 'run')} failed.`] : [];
  const feasible = sum(points.map(({ shares }) => hitsOf(shares.feasible)));
  const verdict =
    someFade(points) || !allSeekPower(points)
      ? leadingOf(points).flatMap((name) => rangeOf(name, points))
      : [
          `${showCount(feasible)} of ${counted(runs, 'run')} (${formatPercent(feasible / runs)}) ended with every user's target met.`,
        ];
  return [size, ...failures, ...verdict].join(' ');
}

/** The span of the points' means: one mean of unlike points would describe none of them. */
function rangeOf(name: string, points: ShownPoint[]): string[] {
  const [measure] = measuresOf(name, points);
  const means = points.flatMap((point) => estimateOf(measure, point).value ?? []).sort((a, b) => a - b);
  if (means.length === 0) return [];
  const [least, most] = [means[0], means.at(-1)!].map((mean) => valueText(measure, mean));
  const span = least === most ? `is ${least}` : `ranges from ${least} to ${most}`;
  return [`${measure.label} ${`${span} ${measure.unit}`.trim()}.`];
}
