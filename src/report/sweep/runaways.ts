// One run whose power ran away sets a mean by itself, so every mean power says how many there were.
import { sum } from '../../math/lists.js';
import type { PointSummary } from '../../study/sweep/statistics.js';
import { counted } from '../format.js';

const SPOILT = ['sumPowerW', 'meanPowerW', 'peakPowerW', 'relaxedPowerW'];

function runawaysIn(points: PointSummary[]): number {
  return sum(points.map(({ shares: { ranAway } }) => Math.round(ranAway.count * (ranAway.share ?? 0))));
}

/** Such as "3 ran away"; empty if none did, or the figure under `key` is no power of theirs. */
export function runawayText(key: string, points: PointSummary[]): string {
  const runs = SPOILT.includes(key) ? runawaysIn(points) : 0;
  return runs > 0 ? `${runs} ran away` : '';
}

/** For a chart of the figures under `keys`. */
export function runawayRemark(keys: { key: string }[], points: PointSummary[]): string | false {
  return (
    keys.some(({ key }) => runawayText(key, points)) && `The power ran away in ${counted(runawaysIn(points), 'run')}.`
  );
}

export function runawayWarning(points: PointSummary[]): string | false {
  const runs = runawaysIn(points);
  return (
    runs > 0 &&
    `The power ran away in ${counted(runs, 'run')}, which can swamp mean powers and their differences; see the ` +
      'column "ranAway" of runs.csv. Set network.maxPower, or lower network.sinrTarget.'
  );
}
