// Redraws each Mermaid block of the docs that begins with `%% NAME`, from the chart of that name.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { AnyStateMachine } from 'xstate';
import { statechartOf } from '../src/playground/engine/statechart.js';
import { SCHEMES } from '../src/schemes/table.js';

const CHARTS: Record<string, AnyStateMachine> = {
  centralizedChart: SCHEMES.centralized.default,
  elasticChart: SCHEMES.elastic.default,
  levelsChart: SCHEMES.distributed.default,
  guardedChart: SCHEMES.distributed.traits!.guardedChart!,
  pricingChart: SCHEMES.pricing.default,
};
export const PAGES_WITH_DIAGRAMS = ['docs/schemes.md'];

export function diagramOf(chart: AnyStateMachine): string {
  const { initial, arrows } = statechartOf(chart);
  const lines = arrows.map(({ from, to, label }) => `${from ?? 'anyState'} --> ${to}${label && `: ${label}`}`);
  return ['stateDiagram-v2', ...[`[*] --> ${initial}`, ...lines].map((line) => `  ${line}`)].join('\n');
}

export const redrawn = (page: string): string =>
  page.replace(/(?<=^```mermaid\n)%% (\w+)\n.*?(?=^```)/gms, (_, name) => `%% ${name}\n${diagramOf(CHARTS[name])}\n`);

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const page of PAGES_WITH_DIAGRAMS) writeFileSync(page, redrawn(readFileSync(page, 'utf8')));
