// A protocol that cannot meet its targets may raise its power without end, and yet finish with every user on target.
import { squaredRowNorm } from '../math/complex-matrix.js';
import { sum, zeroList } from '../math/lists.js';
import { type Channel, fromDb, type Network } from '../radio/network.js';
import type { Traits } from '../station/scheme.js';
import type { ProtocolSettings } from '../station/station.js';
import type { Result } from './result.js';

const TIMES_ALONE = 1000;
const TIMES_BOUND = 100;
/** A limit has held back a station that came this near to it. */
const NEAR_LIMIT = 0.9;

/** Stations that budget with `network.maxPower` spend it on purpose. */
export const canRunAway = ({ objective }: ProtocolSettings, { needsPowerLimit }: Traits): boolean =>
  objective === 'power' && !needsPowerLimit;

export function ranAway(
  { sumPowerW, meanPowerW, lowerBoundW }: Pick<Result, 'sumPowerW' | 'meanPowerW' | 'lowerBoundW'>,
  { peakPowerW, limitAtPeakW }: { peakPowerW: number; limitAtPeakW: number },
  findAloneW: () => number,
): boolean {
  const powerW = Math.max(sumPowerW, meanPowerW ?? 0);
  if (peakPowerW >= NEAR_LIMIT * limitAtPeakW || powerW <= TIMES_BOUND * (lowerBoundW ?? 0)) return false;
  const neededW = findAloneW();
  return neededW > 0 && powerW > TIMES_ALONE * neededW;
}

/** What each group's weakest user would need if nobody else were served. */
export function aloneW({ cellOfGroup, groupOfUser, isPresent, noiseW, targetDb }: Network, channel: Channel): number {
  const powersW = zeroList(cellOfGroup.length);
  groupOfUser.forEach((group, user) => {
    const gain = squaredRowNorm(channel[cellOfGroup[group]], user);
    if (isPresent[user] && gain > 0)
      powersW[group] = Math.max(powersW[group], (fromDb(targetDb[user]) * noiseW[user]) / gain);
  });
  return sum(powersW);
}
