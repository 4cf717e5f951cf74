// How a user is served, in the words of the terminal, the report and the playground alike.
import type { Scenario } from '../../scenario/scenario.js';
import { shortfallDbOf } from '../../scenario/schema/measure.js';
import { objectiveOf } from '../../schemes/table.js';
import { isShort, type Result } from '../../simulation/result.js';
import { type Air, isAbsent, isLeftOut } from './history.js';

/** For a user whom a station on the air leaves out. */
export type LeftOut = 'not admitted' | 'sent nothing';
type Lack = LeftOut | 'station silent' | 'has left';
export type Service = 'on target' | 'short' | Lack;

export interface Yardstick {
  /** Infinity where the targets do not count. */
  shortfallDb: number;
  leftOut: LeftOut;
}

export const leftOutOf = ({ protocol }: Scenario): LeftOut =>
  objectiveOf(protocol) === 'admit' ? 'not admitted' : 'sent nothing';

export function yardstickOf(scenario: Scenario): Yardstick {
  return { shortfallDb: shortfallDbOf(scenario), leftOut: leftOutOf(scenario) };
}

export function serviceIn(air: Air, user: number, { shortfallDb, leftOut }: Yardstick): Service {
  if (isAbsent(air, user)) return 'has left';
  if (isLeftOut(air, user)) return leftOut;
  if (air.marginsDb[user] === null) return 'station silent';
  return isShort(air.marginsDb[user], shortfallDb) ? 'short' : 'on target';
}

/** Why a user ends with no margin; null if it has one. */
export function lackOf(user: Result['users'][number], { scenario, stationPowersW }: Result): Lack | 'no signal' | null {
  if (user.absent) return 'has left';
  if (user.leftOut) return leftOutOf(scenario);
  if (Number.isFinite(user.sinrDb)) return null;
  // Earlier releases stored a zero beam's -Infinity as null, and no cell.
  return user.sinrDb !== null || stationPowersW?.[user.cell] > 0 ? 'no signal' : 'station silent';
}
