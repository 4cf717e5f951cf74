import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { POOLED_NUMBERS, RESULT_SCALARS, type ScalarValue } from '../../scenario/result-scalars.js';
import type { Scenario } from '../../scenario/scenario.js';
import { OutputFolder } from '../output-folder.js';
import { namesIn } from '../output.js';
import { aroundTwins, columnNameOf, variedColumnsOf } from './columns.js';
import { COMPARED, type Comparison, comparisonsOf } from './comparisons.js';
import type { RunRecord } from './job.js';
import { cellOf, inertText, type Point, resolvePoint, sweepOf } from './plan.js';
import {
  MAY_NEVER_COME,
  type NumberStatistics,
  type PointSummary,
  pooledOf,
  type ShareStatistics,
  Tally,
  unmeasuredIn,
  UNSTALLED_FINISH,
} from './statistics.js';
import type { StoredSweep } from './stored-sweep.js';

type Cell = ScalarValue | undefined;

interface Column<Item> {
  /** What it tells of, such as `gap` or `outcome.stalled`. */
  key: string;
  name: string;
  cellIn: (item: Item) => Cell;
}

/** A run's cells, by their columns' names. */
interface RunRow extends Pick<Point, 'values'> {
  cells: Record<string, Cell>;
}

const RUN_COLUMNS = [
  'realization',
  ...RESULT_SCALARS.flatMap(({ name }) => (name === 'realization' ? [] : name === 'version' ? [name, 'error'] : name)),
].map((key): Column<RunRow> => ({ key, name: key, cellIn: ({ cells }) => cells[key] }));

const OF_A_NUMBER = ['mean', 'low', 'high', 'median', 'p95', 'count'] as const;
const OF_A_SHARE = ['share', 'low', 'high', 'count'] as const;

/** Pooled numbers follow the columns of `ranAway`, and stay there when a release adds a scalar. */
const pooledColumns = <Item>(columnsOf: (name: string) => Column<Item>[]): Column<Item>[] =>
  POOLED_NUMBERS.flatMap(({ name }) => columnsOf(name)).map((column) => ({ ...column, key: 'ranAway' }));

const POOLED_COLUMNS = pooledColumns((name): Column<PointSummary>[] => [
  { key: name, name, cellIn: (point) => pooledOf(point, name)!.value },
  ...(['low', 'high', 'count'] as const).map((suffix) =>
    statistic(name, suffix, (point: PointSummary) => pooledOf(point, name)![suffix]),
  ),
  statistic(name, 'covered', (point) => (point.runs > 0 ? pooledOf(point, name)!.count / point.runs : null)),
]);

const COMPARISONS = 'comparisons.csv';
const differenceColumnsOf = (name: string): Column<Comparison>[] => [
  statistic(name, 'diff', ({ numbers }) => numbers[name].diff),
  statistic(name, 'diff_low', ({ numbers }) => numbers[name].low),
  statistic(name, 'diff_high', ({ numbers }) => numbers[name].high),
  statistic(name, 'pairs', ({ numbers }) => numbers[name].pairs),
];
const COMPARISON_COLUMNS = [...COMPARED.flatMap(differenceColumnsOf), ...pooledColumns(differenceColumnsOf)];

const CHART_FILE = /^plot-([1-9]\d*)(?:-\d+)?\.(?:svg|vl\.json)$/;
/** How many the report may choose, if the scenario lists none. */
const MOST_DEFAULT_PLOTS = 8;

/** The files in a sweep's folder that are named like the charts of its first `plots` plots. */
export function chartsIn(folder: string, plots = Infinity): string[] {
  return namesIn(join(folder, 'charts'))
    .filter((name) => Number(CHART_FILE.exec(name)?.[1]) <= plots)
    .map((name) => `charts/${name}`);
}

/** What a sweep's tables and report may replace. How many charts a plot gives is known only after the runs. */
export function outputsOf(folder: string, scenario: Scenario): string[] {
  const plots = sweepOf(scenario).plots.length || MOST_DEFAULT_PLOTS;
  const comparisons = sweepOf(scenario).compare ? [COMPARISONS] : [];
  return ['runs.csv', 'summary.csv', ...comparisons, 'report.html', ...chartsIn(folder, plots)];
}

/** Writes runs.csv and summary.csv in one pass over the runs, and comparisons.csv if the sweep asks for it. */
export function writeTables(stored: StoredSweep): {
  files: string[];
  points: PointSummary[];
  comparisons: Comparison[];
} {
  const output = new OutputFolder(stored.folder);
  const { vary, compare } = sweepOf(stored.scenario);
  const { names, twins } = variedColumnsOf(vary);
  const twinCellsOf = (values: Point['values']): string[] =>
    twins.map(({ key, numberOf }) => textOf(numberOf(values[key])));

  function write<Row extends Pick<Point, 'values'>>(
    name: string,
    keys: string[],
    columns: Column<Row>[],
    rows: Iterable<Row>,
  ): string {
    const [before, after] = aroundTwins(columns);
    const table = output.open(name);
    try {
      table.write(lineOf([...keys, ...[...before, ...twins, ...after].map((column) => column.name)]));
      let [values, varied, twinCells]: [Point['values'] | null, string[], string[]] = [null, [], []];
      for (const row of rows) {
        if (row.values !== values)
          [values, varied, twinCells] = [row.values, Object.values(row.values).map(cellOf), twinCellsOf(row.values)];
        const textIn = ({ cellIn }: Column<Row>): string => textOf(cellIn(row));
        table.write(lineOf([...varied, ...before.map(textIn), ...twinCells, ...after.map(textIn)]));
      }
      table.close();
      return table.path;
    } finally {
      table.discard();
    }
  }

  const points: PointSummary[] = [];
  function* runRows(): Generator<RunRow> {
    for (const point of stored.points) {
      const tally = new Tally(unmeasuredIn(resolvePoint(stored.scenario, point).scenario));
      for (const run of stored.runsAt(point)) {
        tally.add(run);
        yield { values: point.values, cells: cellsOf(run) };
      }
      points.push(tally.summaryAt(point));
    }
  }

  const files = [write('runs.csv', Object.keys(vary), RUN_COLUMNS, runRows())];
  files.push(write('summary.csv', names, summaryColumnsOf(points[0]), points));
  const comparisons = comparisonsOf(stored);
  if (compare) files.push(write(COMPARISONS, names, COMPARISON_COLUMNS, comparisons));
  else output.removeStale(COMPARISONS);
  return { files, points, comparisons };
}

/** A run that an older version stored lacks the later scalars, and a failed run all of them: their cells are empty. */
function cellsOf({ scalars, realization, version, error }: RunRecord): RunRow['cells'] {
  return { realization, version, error, ...scalars };
}

function statistic<Item>(key: string, suffix: string, cellIn: Column<Item>['cellIn']): Column<Item> {
  return { key, name: columnNameOf(`${key}_${suffix}`), cellIn };
}

/** All points have the same keys as this one. */
function summaryColumnsOf({ shares, numbers }: PointSummary): Column<PointSummary>[] {
  function columnsOf(key: string): Column<PointSummary>[] {
    const statisticsIn = (point: PointSummary): Partial<NumberStatistics & ShareStatistics> & { count: number } =>
      key in shares ? point.shares[key] : point.numbers[key];
    return [
      ...(key in shares ? OF_A_SHARE : OF_A_NUMBER).map((suffix) =>
        statistic(key, suffix, (point: PointSummary) => statisticsIn(point)[suffix]),
      ),
      statistic(key, 'covered', (point) => (point.runs > 0 ? statisticsIn(point).count / point.runs : null)),
    ];
  }
  const keys = Object.keys({ ...shares, ...numbers }).filter((key) => key !== UNSTALLED_FINISH);
  return [
    ...(['runs', 'failed'] as const).map((key): Column<PointSummary> => ({
      key,
      name: key,
      cellIn: (point) => point[key],
    })),
    ...keys.flatMap(columnsOf),
    ...MAY_NEVER_COME.flatMap((name): Column<PointSummary>[] => [
      statistic(name, 'median_all', (point) => point.numbers[name].medianAll),
      statistic(name, 'p95_all', (point) => point.numbers[name].p95All),
    ]),
    ...columnsOf(UNSTALLED_FINISH),
    ...POOLED_COLUMNS,
  ];
}

/** MATLAB, pandas and R all read `Inf`. */
function textOf(value: Cell): string {
  if (value === Infinity || value === -Infinity) return value > 0 ? 'Inf' : '-Inf';
  return typeof value === 'string' ? inertText(value) : String(value ?? '');
}

/** Some spreadsheets also split at semicolons and tabs. */
function lineOf(cells: string[]): string {
  // Few lines need quotes, and setting up `stringify` costs more than the rest of a line's way here.
  const needsQuotes = /[",;\t\r\n]/.test(cells.join(''));
  return needsQuotes ? stringify([cells], { quoted_match: /[;\t]/ }) : `${cells.join(',')}\n`;
}
