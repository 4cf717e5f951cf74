// A sweep's main figures as text, in the units of summary.csv.
import type { Scenario } from '../../scenario/scenario.js';
import type { SweepSection } from '../../scenario/schema/sweep.js';
import { sweepOf } from '../../study/sweep/plan.js';
import { isPooled } from '../../study/sweep/pooled-rates.js';
import { compact } from '../compact.js';
import { counted, percentOf, significant } from '../format.js';
import {
  AT_DEADLINE,
  differenceUnitOf,
  inDifferences,
  inSentence,
  type Measure,
  measuresOf,
  pooledNoteOf,
  shownValue,
  statisticsOf,
  TIME_AVERAGES,
} from './measures.js';
import { runawayText } from './caveats.js';
import {
  allSeekPower,
  baselineNameOf,
  leadingOf,
  type ShownPoint,
  shownPointsOf,
  someFade,
  type SweepFigures,
  usualRatesOf,
} from './points.js';
import { labelOf } from './varied.js';

const MOST_ROWS = 40;
const MOST_LABEL_CHARACTERS = 32;
const [LEAST_WIDTH, MOST_WIDTH] = [60, 160];
const GUTTER = '  ';
const NONE = '–';

const summaryNoteOf = (points: ShownPoint[]): string =>
  '(n %): only this share of the runs gave a value, so the figure does not compare with others. ' +
  (allSeekPower(points) ? 'Sum' : 'Under the objective power, sum') +
  ' power counts feasible runs, and time to finish those that did not stall. In the median of another time, never counts as the longest.';
const COMPARISON_NOTE = '(n %): only in this share of the runs did both give a value.';

/** What a terminal would obey, or not show. */
const UNPRINTABLE = /[\p{C}\p{Zl}\p{Zp}]/gu;

const USUAL = ['gap', 'settledAtMs', 'recoveredInMs', ...TIME_AVERAGES];
const COSTS = ['finishedAtMs', 'signalling.bytes'];

/** Two lines of heading, then a cell for each row. */
type Column = string[];

/** The table of the points, and that of the comparisons if there are any. Empty if there are no points. */
export function terminalTableOf(scenario: Scenario, result: SweepFigures, columns = 120): string {
  const points = shownPointsOf(scenario, result);
  if (points.length === 0) return '';
  const width = Math.min(Math.max(columns, LEAST_WIDTH), MOST_WIDTH);
  const sweep = sweepOf(scenario);
  const figures = figuresOf(sweep, points.slice(0, MOST_ROWS));
  const lines = [...summaryLines(sweep, points, figures, width), ...comparisonLines(sweep, points, figures, width)];
  return lines
    .flatMap((line) => folded(line.replace(UNPRINTABLE, '\ufffd'), width))
    .map((line) => `${line}\n`)
    .join('');
}

function summaryLines(sweep: SweepSection, points: ShownPoint[], figures: Measure[], width: number): string[] {
  const rows = points.slice(0, MOST_ROWS);
  const runs = ['', 'Runs', ...rows.map(({ runs, failed }) => `${runs}${failed > 0 ? ` (${failed} failed)` : ''}`)];
  const summaries = figures.map((figure) => [
    figure.label,
    compact([statisticOf(figure), figure.unit]).join(', '),
    ...rows.map((point) => summaryCell(figure, point)),
  ]);
  const { lines, leftOut } = layOut(labelsOf(sweep, rows), [runs, ...summaries], width);
  return [...withNote(lines, summaryNoteOf(rows)), ...restOf(points.length, leftOut, 'summary.csv')];
}

function comparisonLines(sweep: SweepSection, points: ShownPoint[], figures: Measure[], width: number): string[] {
  const compared = points.filter(({ differences }) => differences);
  if (compared.length === 0) return [];
  const rows = compared.slice(0, MOST_ROWS);
  const paired = figures.filter(({ key }) => rows.some(({ differences }) => differences![key]?.pairs > 0));
  const columns = paired.map((figure) => [
    figure.label,
    differenceUnitOf(figure),
    ...rows.map((point) => differenceCell(figure, point)),
  ]);
  const { lines, leftOut } = layOut(labelsOf(sweep, rows), columns, width);
  const against = `Against ${sweep.compare!.by} = ${baselineNameOf(sweep, points)}`;
  const table =
    columns.length === 0
      ? [`${against}: no pair of runs has a result.`]
      : [`${against}: the mean paired difference ± its 95 % interval`, ...withNote(lines, COMPARISON_NOTE)];
  const pooled = pooledNoteOf(paired.slice(0, paired.length - leftOut.length));
  return ['', ...table, ...compact([pooled]), ...restOf(compared.length, leftOut, 'comparisons.csv')];
}

function labelsOf({ vary }: SweepSection, rows: ShownPoint[]): Column[] {
  const keys = Object.keys(vary).filter((key) => vary[key].length > 1);
  return keys.map((key) => {
    const dot = key.lastIndexOf('.') + 1;
    return [key.slice(0, dot), key.slice(dot), ...rows.map(({ values }) => labelOf(values[key]))];
  });
}

/** The most telling first, since the width may cut off the last. */
function figuresOf({ plots }: SweepSection, points: ShownPoint[]): Measure[] {
  const plotted = plots.flatMap(({ y }) => y);
  const usual = [...USUAL, ...usualRatesOf(points, plotted), ...COSTS].filter(
    (name) => !(someFade(points) && AT_DEADLINE.includes(name)),
  );
  return [...new Set([...leadingOf(points), ...plotted, ...usual])]
    .filter((name) => name !== 'outcome')
    .flatMap((name) => measuresOf(name, points).map(inDifferences))
    .filter((measure) => !measure.isOfUsers && points.some((point) => statisticsOf(measure, point).value !== null));
}

const statisticOf = ({ key, isShare, isMedian }: Measure): string =>
  isPooled(key) ? '' : isShare ? 'share' : isMedian ? 'median' : 'mean';

function summaryCell(figure: Measure, point: ShownPoint): string {
  const { value, low, high, count } = statisticsOf(figure, point);
  const text = value === null ? NONE : value === Infinity ? 'never' : textOf(figure, value);
  const interval = isPooled(figure.key) ? bracketed(figure, low, high) : '';
  const runaways = runawayText(figure.key, [point]);
  return text + interval + coverageOf(count, point.runs) + (runaways && `, ${runaways}`);
}

function differenceCell(figure: Measure, { differences, runs }: ShownPoint): string {
  const { diff, low, high, pairs } = differences![figure.key];
  if (diff === null) return NONE;
  const text = textOf(figure, diff, 3);
  const reachTo = (end: number): string => textOf(figure, Math.abs(end - diff), 2);
  // The interval of a share may be cut at one end.
  const isEven = low !== null && high !== null && (reachTo(low) === reachTo(high) || figure.unit !== '%');
  const interval = isEven ? ` ± ${reachTo(high)}` : bracketed(figure, low, high);
  return `${Number(text) > 0 ? '+' : ''}${text}${interval}${coverageOf(pairs, runs)}`;
}

function bracketed(figure: Measure, low: number | null, high: number | null): string {
  const [from, to] = [low, high].map((end) => end !== null && textOf(figure, end, 3));
  return from === to ? '' : ` [${from}, ${to}]`;
}

function textOf(figure: Measure, value: number, digits = 4): string {
  // Below this, a gap or a margin is the solver's noise.
  if ((figure.key === 'gap' || figure.unit === 'dB') && Math.abs(value) < 1e-5) return '0';
  return significant(shownValue(figure, value), digits);
}

const coverageOf = (count: number, runs: number): string => (count === runs ? '' : ` (${percentOf(count / runs)})`);

function withNote(table: string[], note: string): string[] {
  return table.some((line) => line.includes(' %)')) ? [...table, note] : table;
}

function restOf(rows: number, leftOut: Column[], file: string): string[] {
  const names = leftOut.map(([label]) => inSentence(label)).join(', ');
  return compact([
    names && `No room for ${names}; see ${file}.`,
    rows > MOST_ROWS && `${file} has ${counted(rows - MOST_ROWS, 'more row')}.`,
  ]);
}

/** Labels take at most two thirds of the width, and the figures that fit take the rest. */
function layOut(labels: Column[], figures: Column[], width: number): { lines: string[]; leftOut: Column[] } {
  const widthOf = (column: Column): number => Math.max(...column.map((cell) => cell.length));
  const total = (widths: number[]): number => widths.reduce((sum, each) => sum + each + GUTTER.length, 0);
  let most = MOST_LABEL_CHARACTERS;
  const labelWidths = (): number[] => labels.map((column) => Math.min(widthOf(column), most));
  while (most > 1 && total(labelWidths()) > (2 * width) / 3) most--;

  const widths = labelWidths();
  const columns = labels.map((column, at) => column.map((cell) => shortened(cell, most).padEnd(widths[at])));
  for (const column of figures) {
    if (total(widths) + widthOf(column) > width) break;
    widths.push(widthOf(column));
    columns.push(column.map((cell) => cell.padStart(widthOf(column))));
  }
  const rows = (columns[0] ?? []).map((_, row) => columns.map((column) => column[row]));
  const lines = rows.map((cells) => shortened(cells.join(GUTTER).trimEnd(), width));
  return { lines, leftOut: figures.slice(columns.length - labels.length) };
}

/** Values of one key most often differ at their ends. */
function shortened(text: string, most: number): string {
  if (text.length <= most) return text;
  const head = (most - 1) >> 1;
  return `${text.slice(0, head)}…${text.slice(text.length - (most - 1 - head))}`;
}

function folded(line: string, width: number): string[] {
  return line.length <= width ? [line] : line.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S{${width}}`, 'g'))!;
}
