import { z } from 'zod';
import { didYouMean } from '../../errors/wording.js';
import { PLOTTED, POOLED_NUMBERS, RESULT_SCALARS, USER_NUMBERS } from '../result-scalars.js';
import { choice, either, expecting, listOf, mapping, text } from './fields.js';

const oneOrMore = (wanted: string): z.ZodType<string | string[], string | string[]> =>
  either(`${wanted}, or a list of them`, [text(wanted), listOf(text(wanted), 'a list with at least one name')]);

const scale = choice('linear', 'log').optional();

export const plotSchema = mapping({
  kind: choice('line', 'cdf', 'scatter').optional().describe('The kind of chart; line if left out.'),
  x: text('a varied key or realization, or for a scatter a number of the Result')
    .optional()
    .describe('What runs along the horizontal axis. A cdf has none.'),
  y: oneOrMore('a scalar of the Result').describe('What is drawn.'),
  by: oneOrMore('a varied key').optional().describe('What tells the curves apart.'),
  title: z
    .string({ error: expecting('a title') })
    .optional()
    .describe('The heading of the chart. With "" it is saved bare, without heading and remarks.'),
  xLabel: text('a label').optional().describe("The horizontal axis's label."),
  yLabel: text('a label').optional().describe("The vertical axis's label."),
  byLabel: oneOrMore('a label').optional().describe("The legend's title for each key under by."),
  xScale: scale.describe("The horizontal axis's scale; chosen from the values if left out."),
  yScale: scale.describe("The vertical axis's scale; chosen from the values if left out."),
});

export type Plot = z.output<typeof plotSchema>;

const PLOTTABLE = [...RESULT_SCALARS, ...POOLED_NUMBERS]
  .filter(({ type, values }) => type !== 'string' || values)
  .map(({ name }) => name);
const OF_RUNS = RESULT_SCALARS.filter(({ type }) => type === 'number').map(({ name }) => name);
const OF_USERS = USER_NUMBERS.map(({ name }) => name);

/** Reports each name that does not suit the plot's kind, or the sweep's varied keys. */
export function checkPlot(plot: Plot, varied: string[], report: (key: keyof Plot, message: string) => void): void {
  const { kind = 'line', x, by = [] } = plot;
  const ys = [plot.y].flat();
  const check = (key: keyof Plot, names: string[], known: string[], wanted: string): void => {
    for (const name of names.filter((each) => !known.includes(each))) {
      const cure = known.length > 0 ? `Write one of ${known.join(', ')}.` : 'Add it to sweep.vary.';
      const hint = key === 'by' ? undefined : otherKindFor(name, key, kind, varied);
      report(key, `"${name}" is not ${wanted}. ${hint ?? didYouMean(name, known) ?? cure}`);
    }
  };
  const checkNumbers = (key: keyof Plot, names: string[]): void =>
    check(key, names, [...OF_RUNS, ...OF_USERS], 'a number of the Result');

  if (kind === 'cdf') {
    if (x !== undefined) report('x', 'does not go with a cdf. Name its number under y, and varied keys under by.');
  } else if (x === undefined) {
    report('x', `is missing. Write ${kind === 'line' ? 'a varied key, or realization' : 'a number of the Result'}.`);
  } else if (kind === 'line') {
    check('x', [x], [...varied, 'realization'], 'a varied key');
    if ([by].flat().includes(x)) report('by', `"${x}" is already x. Name another varied key.`);
  } else {
    checkNumbers('x', [x]);
    if (ys.some((y) => (OF_USERS.includes(x) ? OF_RUNS.includes(y) : OF_RUNS.includes(x) && OF_USERS.includes(y))))
      report('y', "and x must both be a run's numbers, or both a user's, such as users.sinrDb.");
  }
  if (kind === 'line') check('y', ys, PLOTTABLE, 'a scalar of the Result that can be drawn');
  else checkNumbers('y', ys);
  check('by', [by].flat(), varied, 'a varied key');
  const keys = new Set([by].flat()).size;
  if (plot.byLabel !== undefined && [plot.byLabel].flat().length !== keys)
    report(
      'byLabel',
      keys > 0 ? `needs a label for each key under by. Write ${keys}.` : 'has no key to label. Add by.',
    );

  const label = kind === 'cdf' ? 'xLabel' : 'yLabel';
  if (plot[label] !== undefined && new Set(ys.map(unitOf)).size > 1)
    report(label, 'cannot label several units, each of which gets its own chart. Write a plot for each.');
}

/** The cure for a name that another kind of plot would take. */
function otherKindFor(name: string, key: keyof Plot, kind: Plot['kind'], varied: string[]): string | undefined {
  if (kind !== 'line') {
    if (varied.includes(name)) return 'Put it under by, or leave out kind.';
    if (POOLED_NUMBERS.some((each) => each.name === name))
      return 'A point has only one. Leave out kind, or draw users.rate.';
    return PLOTTABLE.includes(name) ? 'Leave out kind to draw its share of the runs.' : undefined;
  }
  if (key === 'y') return OF_USERS.includes(name) ? "A user's number needs kind: cdf or kind: scatter." : undefined;
  return [...OF_RUNS, ...OF_USERS].includes(name) ? 'To draw it along x, add kind: scatter.' : undefined;
}

function unitOf(name: string): string {
  const scalar = PLOTTED.find((each) => each.name === name);
  if (!scalar || OF_USERS.includes(name)) return `${scalar?.unit ?? 'dB'} of a user`;
  return scalar.type !== 'number' ? 'share of runs' : scalar.isShare ? '%' : scalar.unit;
}
