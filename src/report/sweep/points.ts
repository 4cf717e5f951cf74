// A sweep's points as the terminal, the page and the charts all show them, and the figures that they are judged by.
import type { Objective } from '../../radio/network.js';
import { isFading, type Scenario } from '../../scenario/scenario.js';
import type { SweepSection } from '../../scenario/schema/sweep.js';
import { objectiveOf } from '../../schemes/table.js';
import type { Comparison } from '../../study/sweep/comparisons.js';
import { resolvePoint } from '../../study/sweep/plan.js';
import type { PointSummary } from '../../study/sweep/statistics.js';
import type { SweepResult } from '../../study/sweep/sweep.js';
import { soughtBy } from '../sought.js';
import { TIME_AVERAGES } from './measures.js';
import { labelOf, withShortPaths } from './varied.js';

export interface ShownPoint extends PointSummary {
  objective: Objective;
  isFading: boolean;
  /** From its baseline. A baseline has none, and no point has any without `sweep.compare`. */
  differences?: Comparison['numbers'];
}

export type SweepFigures = Pick<SweepResult, 'points' | 'comparisons'>;

export function shownPointsOf(scenario: Scenario, { points, comparisons }: SweepFigures): ShownPoint[] {
  // Comparisons share their values with the points.
  const differences = new Map(comparisons.map(({ values, numbers }) => [values, numbers]));
  return withShortPaths(
    points.map((point) => {
      const own = resolvePoint(scenario, point).scenario;
      const aim = { objective: objectiveOf(own.protocol), isFading: isFading(own) };
      return { ...point, ...aim, differences: differences.get(point.values) };
    }),
  );
}

/** The name of what the points are compared with; undefined if none is compared. */
export function baselineNameOf({ compare }: SweepSection, points: ShownPoint[]): string | undefined {
  if (!compare || !points.some(({ differences }) => differences)) return undefined;
  return labelOf(points.find(({ differences }) => !differences)!.values[compare.by]);
}

export const someFade = (points: ShownPoint[]): boolean => points.some(({ isFading }) => isFading);

export const allSeekPower = (points: ShownPoint[]): boolean => points.every(({ objective }) => objective === 'power');

export const hasValues = (points: ShownPoint[], name: string): boolean =>
  points.some(({ numbers }) => numbers[name].count > 0);

/** The figures that judge these points, the most telling first. */
export function leadingOf(points: ShownPoint[]): string[] {
  const fades = someFade(points);
  if (allSeekPower(points)) return fades ? TIME_AVERAGES : ['feasible', 'sumPowerW'];
  const rates = ratesOf(points);
  const sought = points.flatMap(({ objective }) => soughtBy(objective, fades, rates));
  return [...new Set(sought), fades ? 'meanPowerW' : 'sumPowerW'];
}

/** The rates that are shown unasked. Without a deadline they only repeat the targets. */
export function usualRatesOf(points: ShownPoint[], asked: string[] = []): string[] {
  if (!points.some(({ numbers }) => numbers.meanRate.count > 0 && numbers.outage.count > 0)) return [];
  const inAnyUnit = (name: string): string => name.replace(/Mbps$/, '');
  return ratesOf(points).filter((name) => !asked.map(inAnyUnit).includes(inAnyUnit(name)));
}

/** In Mbps if they can be. */
function ratesOf(points: ShownPoint[]): string[] {
  const hasMbps = points.every(({ numbers }) => numbers.meanRate.count === 0 || numbers.meanRateMbps.count > 0);
  return hasMbps ? ['meanRateMbps', 'pooledRateP5Mbps'] : ['meanRate', 'pooledRateP5'];
}
