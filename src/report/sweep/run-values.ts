// The values of single runs, for the charts that draw more than a point's statistics.
import { sum } from '../../math/lists.js';
import type { RunRecord } from '../../study/sweep/job.js';
import { MAY_NEVER_COME, numberOf, type PointSummary } from '../../study/sweep/statistics.js';
import { userValuesOf } from '../../study/sweep/users.js';
import { counted } from '../format.js';
import { type Measure, shownValue } from './measures.js';
import type { Panel, Remark } from './panels.js';

/** One for the run or one for each of its users, as shown; none if the run has no say. Never is Infinity, and a user without a value NaN. */
export function valuesOf(measure: Measure, { scalars, users }: RunRecord, point: PointSummary): number[] {
  const { key, name, isOfUsers } = measure;
  if (isOfUsers) return users ? userValuesOf(users, name).map((value) => shownValue(measure, value)) : [];
  if (!scalars) return [];
  const value = numberOf(scalars, key);
  if (value !== undefined) return [shownValue(measure, value)];
  const isMeasured = MAY_NEVER_COME.includes(name) && name in scalars && point.numbers[name].medianAll !== null;
  return isMeasured ? [Infinity] : [];
}

const OVER_TIME = ['users.rate', 'users.rateMbps', 'users.outage', 'users.lowestMarginDb'];

/** Whether the run was stored before the users' numbers that `measures` need were. */
export function lacksUsers({ scalars, users }: RunRecord, ...measures: Measure[]): boolean {
  if (!scalars || !measures[0].isOfUsers) return false;
  return !users || (users.rate === undefined && measures.some(({ name }) => OVER_TIME.includes(name)));
}

/** Each run is counted in one of the `parts` for each measure. */
export function lackingRemark({ measures }: Panel, parts: { measure: Measure; lacking: number }[]): Remark {
  const runs = Math.max(
    ...measures.map((each) => sum(parts.map(({ measure, lacking }) => (measure === each ? lacking : 0)))),
  );
  const what = measures.some(({ name }) => OVER_TIME.includes(name)) ? "these users' numbers" : 'users';
  return (
    runs > 0 && `An older cobeam stored ${counted(runs, 'run')} without ${what}; sweep into a new folder to get them.`
  );
}
