import { stringify } from 'yaml';
import type { Scenario } from '../../scenario/scenario.js';
import { showCount } from '../../scenario/wording.js';
import { sweepOf } from '../../study/sweep/points.js';
import type { SweepResult } from '../../study/sweep/publish.js';
import { counted, formatPercent } from '../format.js';
import { type Html, html } from '../page/html.js';
import { pageOf } from '../page/page.js';
import { FEASIBLE, type Measure, measuresOf } from './measures.js';
import { summaryTable } from './summary-table.js';

const STYLE = `
#summary td { vertical-align: top; white-space: nowrap; }
#summary td.varied { min-width: 7em; white-space: normal; }
#summary small { display: block; color: #666; }
`;

export interface Drawing {
  blocks: Html[];
  /** What was left out. */
  notes: string[];
  measures: Measure[];
}

export function sweepPage(scenario: Scenario, result: SweepResult, { blocks, notes, measures }: Drawing): string {
  const { points, versions } = result;
  const columns = new Map([FEASIBLE, ...measuresOf('sumPowerW', points), ...measures].map((each) => [each.key, each]));
  const body = html`<h1>${scenario.name}</h1>
    ${scenario.description && html`<p>${scenario.description}</p>`}
    <p id="overview">${overviewOf(scenario, result)}</p>
    ${warningsOf(result).map((warning) => html`<p class="warning">${warning}</p>`)}
    <div class="grid">${blocks}</div>
    ${[...new Set(notes)].map((note) => html`<p class="warning">${note}</p>`)}
    <h2>Summary</h2>
    ${summaryTable(points, [...columns.values()])}
    <h2>Scenario</h2>
    <details>
      <summary>
        With every default filled in${versions.length > 0 && `, as run by cobeam ${versions.join(', ')}`}
      </summary>
      <pre>${stringify(scenario, { aliasDuplicateObjects: false })}</pre>
    </details>`;
  return pageOf({ title: `${scenario.name}: sweep`, body, style: STYLE });
}

function overviewOf(scenario: Scenario, { points }: SweepResult): string {
  const size = `${counted(points.length, 'point')} on ${counted(sweepOf(scenario).realizations, 'realization')}.`;
  const shares = points.map((point) => point.shares.feasible);
  const runs = shares.reduce((sum, { count }) => sum + count, 0);
  const feasible = shares.reduce((sum, { count, share }) => sum + Math.round(count * (share ?? 0)), 0);
  if (runs === 0) return `${size} No run has a result yet.`;
  return `${size} ${showCount(feasible)} of ${counted(runs, 'run')} (${formatPercent(feasible / runs)}) ended with every user's target met.`;
}

function warningsOf({ points, missing, versions }: SweepResult): string[] {
  const failed = points.reduce((sum, point) => sum + point.failed, 0);
  return [
    missing.runs > 0 && `The sweep is unfinished: it lacks ${counted(missing.runs, 'run')}.`,
    failed > 0 && `${counted(failed, 'run')} failed and no statistic counts them; see the column "error" of runs.csv.`,
    versions.length > 1 && `The runs were made by several versions: ${versions.join(', ')}.`,
  ].filter((warning) => warning !== false);
}
