import type { Objective } from '../../radio/network.js';
import type { TopLevelSpec } from 'vega-lite';
import { sum } from '../../math/lists.js';
import { baselineOf } from '../../scenario/compare.js';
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
import { svgOf, themed, withTextWidths } from '../vega.js';
import {
  estimateOf,
  type Measure,
  measuresOf,
  usualRatesOf,
  valueText,
  leadingOf,
  aimsOf,
  labelOf,
  withShortPaths,
} from './measures.js';
import { defaultPlots, type Source } from './panels.js';
import { chartsOf } from './plots.js';
import { runawayWarning } from './caveats.js';
import { comparisonTable, summaryTable } from './tables.js';

const CHARTS = 'charts';

const STYLE = `
td { vertical-align: top; white-space: nowrap; }
td.varied { min-width: 7em; overflow-wrap: anywhere; white-space: normal; }
td small { display: block; color: var(--muted); }
.chart.shrink svg { width: 430px; }
`;

interface Drawing {
  blocks: Html[];
  /** What was left out. */
  notes: string[];
  measures: Measure[];
  isFading: boolean;
  /** Those of the points, other than `power`. */
  objectives?: readonly Objective[];
}

/** Writes report.html and charts/ beside a sweep's tables, and adds the page to `files`. No tables, no report. */
export async function writeSweepReport(result: SweepResult): Promise<SweepResult> {
  const { folder, files } = result;
  const points = withShortPaths(result.points);
  if (points.length === 0) return result;
  const { scenario } = readManifest(folder);
  const sweep = sweepOf(scenario);
  // Opening reads every stored run, which only a plot of single runs needs.
  let stored: StoredSweep | undefined;
  const { aims, isFading, objectives } = aimsOf(scenario, result.points);
  const source: Source = {
    objectives,
    aims,
    paired: pairedOf(scenario, result),
    sweep,
    points,
    isFading,
    runsAt: (point) => (stored ??= new StoredSweep(folder, scenario)).runsAt(point),
  };

  const output = new OutputFolder(folder);
  const drawing: Drawing = { blocks: [], notes: [], measures: [], isFading, objectives };
  const names = new Set<string>();
  const plots = sweep.plots.length > 0 ? sweep.plots : defaultPlots(sweep, points, isFading, objectives);
  for (const [plotIndex, plot] of plots.entries()) {
    const { charts, notes } = chartsOf(plot, source);
    const measures = [plot.y].flat().flatMap((name) => measuresOf(name, points, isFading));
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

function pairedOf(scenario: Scenario, { points, comparisons }: SweepResult): Source['paired'] {
  const sweep = sweepOf(scenario);
  if (!sweep.compare) return undefined;
  const { by } = sweep.compare;
  const names = withShortPaths(sweep.vary[by].map((value) => ({ values: { [by]: value } })));
  // Comparisons share their values with the points.
  const indices = new Map(points.map(({ values, index }) => [values, index]));
  return {
    against: labelOf(names[baselineOf(sweep)].values[by]),
    differences: new Map(comparisons.map(({ values, numbers }) => [indices.get(values)!, numbers])),
  };
}

async function writeChart(spec: TopLevelSpec, output: OutputFolder, name: string): Promise<Html> {
  output.write(`${CHARTS}/${name}.svg`, await svgOf(spec));
  output.write(`${CHARTS}/${name}.vl.json`, `${JSON.stringify(themed(spec), null, 2)}\n`);
  const caption = html`${spec.description} <a href="${CHARTS}/${name}.svg">${name}.svg</a> ·
    <a href="${CHARTS}/${name}.vl.json">Vega-Lite spec</a>`;
  return chartBlock(spec, { id: name, caption });
}

export function sweepPage(
  scenario: Scenario,
  result: SweepResult,
  { blocks, notes, measures, isFading, objectives = [] }: Drawing,
): string {
  const { points, versions } = result;
  const leading = leadingOf(objectives, points, isFading).flatMap((name) => measuresOf(name, points));
  const asked = measures.map(({ name }) => name);
  // Each run's gap is to its own bound, so it is the fairer figure where mean powers cover different runs.
  const hasGap = !isFading && points.some(({ numbers }) => numbers.gap.count > 0);
  const usual = [...(hasGap ? ['gap'] : []), ...usualRatesOf(points, asked)].flatMap((name) =>
    measuresOf(name, points),
  );
  const columns = new Map([...leading, ...measures, ...usual].map((each) => [each.key, each]));
  const body = html`<h1>${scenario.name}</h1>
    ${scenario.description && html`<p>${scenario.description}</p>`}
    <p id="overview">${overviewOf(scenario, result, isFading, objectives)}</p>
    ${warningsOf(result).map((warning) => html`<p class="warning">${warning}</p>`)}
    <div class="grid">${blocks}</div>
    ${[...new Set(notes)].map((note) => html`<p class="warning">${note}</p>`)}
    <h2>Summary</h2>
    ${summaryTable(points, [...columns.values()], objectives.length > 0)}
    ${comparisonTable(sweepOf(scenario), result.comparisons, [...columns.values()])}
    <h2>Scenario</h2>
    <details>
      <summary>
        With every default filled in${versions.length > 0 && `, as run by cobeam ${versions.join(', ')}`}
      </summary>
      <pre>${scenarioTextOf(scenario)}</pre>
    </details>`;
  return pageOf({ title: `${scenario.name}: sweep`, body, style: STYLE });
}

function overviewOf(
  scenario: Scenario,
  { points }: SweepResult,
  isFading: boolean,
  objectives: readonly Objective[],
): string {
  const size = `${counted(points.length, 'point')} on ${counted(sweepOf(scenario).realizations, 'realization')}.`;
  const [runs, failed] = [sum(points.map(({ runs }) => runs)), sum(points.map(({ failed }) => failed))];
  if (runs === 0) return `${size} No run has a result yet.`;
  const failures = failed > 0 ? [`${showCount(failed)} of ${counted(runs, 'run')} failed.`] : [];
  const feasible = sum(points.map(({ shares }) => hitsOf(shares.feasible)));
  const verdict =
    isFading || objectives.length > 0
      ? leadingOf(objectives, points, isFading).flatMap((name) => rangeOf(name, points))
      : [
          `${showCount(feasible)} of ${counted(runs, 'run')} (${formatPercent(feasible / runs)}) ended with every user's target met.`,
        ];
  return [size, ...failures, ...verdict].join(' ');
}

/** The span of the points' means: one mean of unlike points would describe none of them. */
function rangeOf(name: string, points: SweepResult['points']): string[] {
  const [measure] = measuresOf(name, points);
  const means = points.flatMap((point) => estimateOf(measure, point).value ?? []).sort((a, b) => a - b);
  if (means.length === 0) return [];
  const [least, most] = [means[0], means.at(-1)!].map((mean) => valueText(measure, mean));
  const span = least === most ? `is ${least}` : `ranges from ${least} to ${most}`;
  return [`${measure.label} ${`${span} ${measure.unit}`.trim()}.`];
}

export function warningsOf({ points, missing, versions }: SweepResult): string[] {
  const failed = points.reduce((sum, point) => sum + point.failed, 0);
  return [
    missing.runs > 0 && `The sweep is unfinished: it lacks ${counted(missing.runs, 'run')}.`,
    failed > 0 &&
      `${counted(failed, 'run')} failed, and no mean or median counts them; see the column "error" of runs.csv.`,
    runawayWarning(points),
    versions.length > 1 && `The runs were made by several versions: ${versions.join(', ')}.`,
  ].filter((warning) => warning !== false);
}
