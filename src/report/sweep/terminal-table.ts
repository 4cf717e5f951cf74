// A sweep's main figures as text, in the units of summary.csv.
import { baselineOf } from '../../scenario/compare.js';
import { POOLED_NUMBERS, RESULT_SCALARS } from '../../scenario/result-scalars.js';
import { isFading, type Scenario } from '../../scenario/scenario.js';
import type { Comparison } from '../../study/sweep/comparisons.js';
import { type Point, resolvePoint, sweepOf } from '../../study/sweep/plan.js';
import { type PointSummary, pooledOf, UNSTALLED_FINISH } from '../../study/sweep/statistics.js';
import type { SweepResult } from '../../study/sweep/sweep.js';
import { counted, significant } from '../format.js';
import {
  AT_DEADLINE,
  inSentence,
  labelOf,
  leadingOf,
  otherObjectivesOf,
  TIME_AVERAGES,
  usualRatesOf,
  withShortPaths,
} from './measures.js';
import { runawayText } from './runaways.js';

const MOST_ROWS = 40;
const MOST_LABEL_CHARACTERS = 32;
const [LEAST_WIDTH, MOST_WIDTH] = [60, 160];
const GUTTER = '  ';
const NONE = '–';

const summaryNoteOf = (hasOtherObjectives: boolean): string =>
  '(n %): only this share of the runs gave a value. ' +
  (hasOtherObjectives ? 'Under the objective power, sum' : 'Sum') +
  ' power counts feasible runs, and time to finish those that did not stall. In the median of another time, never counts as the longest.';
const COMPARISON_NOTE = '(n %): only in this share of the runs did both give a value.';

/** What a terminal would obey, or not show. */
const UNPRINTABLE = /[\p{C}\p{Zl}\p{Zp}]/gu;

const USUAL = ['gap', 'settledAtMs', 'recoveredInMs', ...TIME_AVERAGES];
const COSTS = ['finishedAtMs', 'signalling.bytes'];

/** A scalar as the table shows it. */
interface Figure {
  /** In a point's `numbers` or `shares`. */
  key: string;
  label: string;
  unit: string;
  statistic: 'share' | 'mean' | 'median' | 'pooled';
}

/** Two lines of heading, then a cell for each row. */
type Column = string[];

/** The table of the points, and that of the comparisons if there are any. Empty if there are no points. */
export function terminalTableOf(
  scenario: Scenario,
  result: Pick<SweepResult, 'points' | 'comparisons'>,
  columns = 120,
): string {
  const { points, comparisons } = result;
  if (points.length === 0) return '';
  const width = Math.min(Math.max(columns, LEAST_WIDTH), MOST_WIDTH);
  const { vary, compare } = sweepOf(scenario);
  const keys = Object.keys(vary).filter((key) => vary[key].length > 1);
  const shown = points.slice(0, MOST_ROWS);
  const figures = figuresOf(scenario, shown);

  // Comparisons share their values with the points.
  const short = withShortPaths(points);
  const places = new Map(points.map(({ values }, index) => [values, index]));
  const labelsOf = (rows: Pick<Point, 'values'>[]): Column[] =>
    keys.map((key) => {
      const dot = key.lastIndexOf('.') + 1;
      return [
        key.slice(0, dot),
        key.slice(dot),
        ...rows.map(({ values }) => labelOf(short[places.get(values)!].values[key])),
      ];
    });

  const runs = ['', 'Runs', ...shown.map((point) => String(point.runs))];
  const summaries = figures.map((figure) => [
    figure.label,
    [figure.statistic !== 'pooled' && figure.statistic, figure.unit].filter(Boolean).join(', '),
    ...shown.map((point) => summaryCell(figure, point)),
  ]);
  const note = summaryNoteOf(otherObjectivesOf(scenario, shown).length > 0);
  const summary = layOut(labelsOf(shown), [runs, ...summaries], width);
  const lines = [...withNote(summary.lines, note), ...restOf(points.length, summary.leftOut, 'summary.csv')];
  if (compare && comparisons.length > 0) {
    const rows = comparisons.slice(0, MOST_ROWS);
    const paired = figures.filter(({ key }) => rows.some(({ numbers }) => numbers[key]?.pairs > 0));
    const differences = paired.map((figure) => [
      figure.label,
      figure.unit === '%' ? '% points' : figure.unit,
      ...rows.map((row) => differenceCell(figure, row, points[places.get(row.values)!].runs)),
    ]);
    const table = layOut(labelsOf(rows), differences, width);
    const against = `Against ${compare.by} = ${labelOf(vary[compare.by][baselineOf(sweepOf(scenario))])}`;
    lines.push(
      '',
      ...(paired.length === 0
        ? [`${against}: no pair of runs has a result.`]
        : [`${against}: the mean paired difference ± its 95 % interval`, ...withNote(table.lines, COMPARISON_NOTE)]),
      ...restOf(comparisons.length, table.leftOut, 'comparisons.csv'),
    );
  }
  return lines
    .flatMap((line) => folded(line.replace(UNPRINTABLE, '\ufffd'), width))
    .map((line) => `${line}\n`)
    .join('');
}

/** The most telling first, since the width may cut off the last. */
function figuresOf(scenario: Scenario, points: PointSummary[]): Figure[] {
  const fades = points.some((point) => isFading(resolvePoint(scenario, point).scenario));
  const plotted = sweepOf(scenario).plots.flatMap(({ y }) => y);
  const usual = [...USUAL, ...usualRatesOf(points, plotted), ...COSTS].filter(
    (name) => !(fades && AT_DEADLINE.includes(name)),
  );
  const leading = leadingOf(otherObjectivesOf(scenario, points), points, fades);
  return [...new Set([...leading, ...plotted, ...usual])].flatMap((name): Figure[] => {
    const pooled = POOLED_NUMBERS.find((each) => each.name === name);
    if (pooled && points.some((point) => pooledOf(point, name)!.count > 0))
      return [{ key: name, label: pooled.label, unit: pooled.unit, statistic: 'pooled' }];
    const scalar = RESULT_SCALARS.find((each) => each.name === name);
    if (!scalar || scalar.type === 'string') return [];
    const key = name === 'finishedAtMs' ? UNSTALLED_FINISH : name;
    const hasValue = ({ numbers, shares }: PointSummary): boolean =>
      (numbers[name] ?? shares[name])?.count > 0 || numbers[name]?.medianAll === Infinity;
    if (!points.some(hasValue)) return [];
    const { label, type, unit, isShare } = scalar;
    if (type === 'boolean') return [{ key, label, unit: '%', statistic: 'share' }];
    return [{ key, label, unit: isShare ? '%' : unit, statistic: unit === 'ms' ? 'median' : 'mean' }];
  });
}

function summaryCell(figure: Figure, point: PointSummary): string {
  const { numbers, shares, runs } = point;
  const { key, statistic } = figure;
  if (statistic === 'pooled') {
    const { value, low, high, count } = pooledOf(point, key)!;
    const [from, to] = [low, high].map((end) => end !== null && textOf(figure, end, 3));
    const interval = from === to ? '' : ` [${from}, ${to}]`;
    return (value === null ? NONE : textOf(figure, value)) + interval + coverageOf(count, runs);
  }
  const value = statistic === 'share' ? shares[key].share : (numbers[key].medianAll ?? numbers[key][statistic]);
  const text = value === null ? NONE : value === Infinity ? 'never' : textOf(figure, value);
  const runaways = runawayText(key, [point]);
  return text + coverageOf((shares[key] ?? numbers[key]).count, runs) + (runaways && `, ${runaways}`);
}

function differenceCell(figure: Figure, { numbers }: Comparison, runs: number): string {
  const { diff, high, pairs } = numbers[figure.key];
  if (diff === null) return NONE;
  const text = textOf(figure, diff, 3);
  const reach = high === null ? '' : ` ± ${textOf(figure, high - diff, 2)}`;
  return `${Number(text) > 0 ? '+' : ''}${text}${reach}${coverageOf(pairs, runs)}`;
}

function textOf({ key, unit }: Figure, value: number, digits = 4): string {
  // Below this, a gap or a margin is the solver's noise.
  if ((key === 'gap' || unit === 'dB') && Math.abs(value) < 1e-5) return '0';
  return significant(unit === '%' ? 100 * value : value, digits);
}

/** Rounds neither some to none nor most to all. */
function coverageOf(count: number, runs: number): string {
  if (count === runs) return '';
  const percent = (100 * count) / runs;
  return ` (${percent > 99 ? '>99' : percent > 0 && percent < 1 ? '<1' : Math.round(percent)} %)`;
}

function withNote(table: string[], note: string): string[] {
  return table.some((line) => line.includes(' %)')) ? [...table, note] : table;
}

function restOf(rows: number, leftOut: Column[], file: string): string[] {
  const names = leftOut.map(([label]) => inSentence(label)).join(', ');
  return [
    ...(names ? [`No room for ${names}; see ${file}.`] : []),
    ...(rows > MOST_ROWS ? [`${file} has ${counted(rows - MOST_ROWS, 'more row')}.`] : []),
  ];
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
  const lines = (columns[0] ?? []).map((_, row) =>
    shortened(
      columns
        .map((column) => column[row])
        .join(GUTTER)
        .trimEnd(),
      width,
    ),
  );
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
