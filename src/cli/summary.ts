import { counted } from '../report/format.js';
import { figuresOf, headlineOf } from '../report/verdict-text.js';
import type { Result } from '../simulation/result.js';

/** A run at a glance, for the terminal. */
export function summaryOf(result: Result): string {
  const { scenario, realization, reason, users, beamformers } = result;
  const size = `${counted(users.length, 'user')} in ${counted(beamformers.re.length, 'group')}`;
  const figures = figuresOf(result);
  const width = Math.max(...figures.map(([label]) => label.length));
  return [
    `${scenario.name}: ${scenario.protocol.scheme}, ${size}, realization ${realization}`,
    headlineOf(result),
    ...(reason ? [reason] : []),
    '',
    ...figures.map(([label, text]) => `  ${label.padEnd(width)}  ${text}`),
    '',
  ].join('\n');
}
