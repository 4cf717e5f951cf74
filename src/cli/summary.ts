import { figuresOf, headlineOf, subjectOf } from '../report/run/verdict-text.js';
import type { Result } from '../simulation/result.js';
import { sparklineOf } from './sparkline.js';

/** A run at a glance, for the terminal. */
export function summaryOf(result: Result): string {
  const { scenario, reason, timeline } = result;
  const figures = figuresOf(result);
  const sparkline = sparklineOf(timeline);
  if (sparkline) figures.push(['Convergence', sparkline]);
  const width = Math.max(...figures.map(([label]) => label.length));
  return [
    `${scenario.name}: ${subjectOf(result)}`,
    headlineOf(result),
    ...(reason ? [reason] : []),
    '',
    ...figures.map(([label, text]) => `  ${label.padEnd(width)}  ${text}`),
    '',
  ].join('\n');
}
