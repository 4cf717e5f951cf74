// What a reader must know of the runs behind a figure, lest a scheme that serves nobody pass for the fastest.
import { sum } from '../../math/lists.js';
import type { Objective } from '../../radio/network.js';
import { hitsOf, type PointSummary } from '../../study/sweep/statistics.js';
import type { SweepResult } from '../../study/sweep/sweep.js';
import { compact } from '../compact.js';
import { counted, percentOf } from '../format.js';
import type { Measure } from './measures.js';
import type { ShownPoint } from './points.js';

/** How many of a point's runs have a value of a measure. */
export interface Coverage {
  measure: Measure;
  point: ShownPoint;
  covered: number;
}

/** What it means that a run ends with users below target. Under a rate objective it is no fault. */
const SHORTFALLS: Partial<Record<Objective, string>> = {
  power: 'left users unserved',
  admit: 'did not serve all users',
  'max-min': 'ended below target',
};

/** Of the `parts` of one curve, such as "9 of 20 runs failed, 4 left users unserved". Empty if all is well. */
export function caveatOf(parts: Coverage[]): string {
  const [{ measure }] = parts;
  const points = parts.map(({ point }) => point);
  const total = (countAt: (point: ShownPoint) => number): number => sum(points.map(countAt));
  const [runs, failed] = [total(({ runs }) => runs), total(({ failed }) => failed)];
  const shortUnder = (sought: string): number =>
    total(({ objective, isFading, shares: { feasible } }) =>
      objective === sought && !isFading ? feasible.count - hitsOf(feasible) : 0,
    );
  const covered = sum(parts.map((part) => part.covered));
  const counts: [number, string][] = [
    [failed, 'failed'],
    [total(({ shares }) => hitsOf(shares['outcome.stalled'])), 'stalled'],
    ...Object.entries(SHORTFALLS).map(([objective, words]): [number, string] => [shortUnder(objective), words]),
    [SPOILT.includes(measure.key) ? runawaysIn(points) : 0, 'ran away'],
    [covered < runs - failed ? covered : 0, measure.countsNever ? 'got there' : 'counted'],
  ];
  // Under fading the last instant says little, so the time below target stands in.
  const outages = points
    .filter(({ isFading, objective }) => isFading && objective in SHORTFALLS)
    .map(({ numbers }) => numbers.outage);
  const outage = sum(outages.map(({ mean, count }) => (mean ?? 0) * count)) / sum(outages.map(({ count }) => count));
  return [
    ...counts
      .filter(([count]) => count > 0)
      .map(([count, words], index) => `${count} ${index === 0 ? `of ${counted(runs, 'run')} ` : ''}${words}`),
    ...(outage > 0 && measure.key !== 'outage' ? [`mean outage ${percentOf(outage)}`] : []),
    ...(covered === 0 ? ['no value'] : []),
  ].join(', ');
}

/** One run whose power ran away sets these means by itself. */
const SPOILT = ['sumPowerW', 'meanPowerW', 'peakPowerW', 'relaxedPowerW'];

const runawaysIn = (points: PointSummary[]): number => sum(points.map(({ shares }) => hitsOf(shares.ranAway)));

/** Such as "3 ran away"; empty if none did, or the figure under `key` is no power of theirs. */
export function runawayText(key: string, points: PointSummary[]): string {
  const runs = SPOILT.includes(key) ? runawaysIn(points) : 0;
  return runs > 0 ? `${runs} ran away` : '';
}

export function runawayWarning(points: PointSummary[]): string | false {
  const runs = runawaysIn(points);
  return (
    runs > 0 &&
    `The power ran away in ${counted(runs, 'run')}, which can swamp mean powers and their differences; see the ` +
      'column "ranAway" of runs.csv. Set network.maxPower, or lower network.sinrTarget.'
  );
}

/** Of the whole sweep, for its page, the terminal and Python. */
export function warningsOf({ points, missing, versions }: SweepResult): string[] {
  const failed = sum(points.map((point) => point.failed));
  const shards = missing.shards.map(({ index, count }) => `${index}/${count}`);
  const cure =
    shards.length > 0
      ? `Missing or unfinished shards: ${shards.join(', ')}. When they are done, cobeam report merges them.`
      : 'Run the sweep again to finish it.';
  return compact([
    missing.runs > 0 && `The sweep is unfinished: it lacks ${counted(missing.runs, 'run')}. ${cure}`,
    failed > 0 &&
      `${counted(failed, 'run')} failed, and no mean or median counts them; see the column "error" of runs.csv.`,
    runawayWarning(points),
    versions.length > 1 && `The runs were made by several versions: ${versions.join(', ')}.`,
  ]);
}
