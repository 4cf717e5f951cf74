// A limit on each transmitter's power. Its dual ν makes that power count 1 + ν times, which only scales the channels.
import { type ComplexMatrix, scaleRows, selectRows, squaredNorm } from '../math/complex-matrix.js';
import { sum } from '../math/lists.js';
import type { Beams, Optimum, Problem } from './problem.js';

/** A power this share above its limit is on it, but for rounding. Scaling that away costs a user 0.00004 dB. */
export const LIMIT_ROUNDING = 1e-5;

export const fitsLimit = (powerW: number, limitW: number): boolean => powerW <= limitW * (1 + LIMIT_ROUNDING);

/** A station that has met its limit steers to this share of it, so that its rounds come to rest where it fits. */
const AIMED_SHARE = 0.995;
const HIGHEST_WEIGHT = 1000;

/** The price of a station's limit, for every scheme that iterates: 1 + ν after a solve that took `powerW`. */
export function nextPowerWeight(weight: number, powerW: number, limitW: number): number {
  if (weight === 1 && fitsLimit(powerW, limitW)) return 1;
  const share = powerW / (AIMED_SHARE * limitW);
  const factor = Math.min(Math.max(share * share, 1 / 2), 2);
  return Math.min(Math.max(weight * factor, 1), HIGHEST_WEIGHT);
}

/** One station's beams, scaled down if rounding alone puts them over its limit. Null if they need more. */
export function withinLimit(beams: Beams | null, limitW: number): Beams | null {
  const powerW = beams && limitW < Infinity ? squaredNorm(beams) : 0;
  if (!beams || powerW <= limitW) return beams;
  return fitsLimit(powerW, limitW) ? scaleRows(beams, () => shrinkage(powerW, limitW)) : null;
}

/** The last factor outweighs the rounding of any sum of squares. */
const shrinkage = (powerW: number, limitW: number): number =>
  powerW > limitW ? Math.sqrt(limitW / powerW) * (1 - 1e-10) : 1;

/** As `withinLimit`, for the beams of several transmitters. */
export function withinLimits(
  beams: Beams,
  transmitterOfGroup: readonly number[],
  limitsW: readonly number[],
): Beams | null {
  const powersW = limitsW.map((_, transmitter) => powerOf(beams, transmitterOfGroup, transmitter));
  if (powersW.every((powerW, at) => powerW <= limitsW[at])) return beams;
  if (!powersW.every((powerW, at) => fitsLimit(powerW, limitsW[at]))) return null;
  const factors = powersW.map((powerW, at) => shrinkage(powerW, limitsW[at]));
  return scaleRows(beams, (group) => factors[transmitterOfGroup[group]]);
}

export function powerOf(beams: ComplexMatrix, transmitterOfGroup: readonly number[], transmitter: number): number {
  const groups = transmitterOfGroup.flatMap((owner, group) => (owner === transmitter ? [group] : []));
  return squaredNorm(selectRows(beams, groups));
}

/** Whether the groups' powers add up to no more than any transmitter's limit. */
export function powersFit(
  powersW: readonly number[],
  transmitterOfGroup: readonly number[],
  limitsW: readonly number[],
): boolean {
  return totalsOf(powersW, transmitterOfGroup, limitsW.length).every((totalW, at) => fitsLimit(totalW, limitsW[at]));
}

export function totalsOf(powersW: readonly number[], transmitterOfGroup: readonly number[], count: number): number[] {
  const totalsW = Array<number>(count).fill(0);
  powersW.forEach((powerW, group) => (totalsW[transmitterOfGroup[group]] += powerW));
  return totalsW;
}

export const groupPowersOf = ({ covariances }: Optimum): number[] =>
  covariances.map(({ eigenvaluesW }) => sum(eigenvaluesW));

/** The problem whose power is each transmitter's times its weight. Its beams are √weight times the true ones. */
export function weighted(problem: Problem, weights: readonly number[]): Problem {
  return {
    ...problem,
    channels: problem.channels.map((channel, at) => scaleRows(channel, () => 1 / Math.sqrt(weights[at]))),
  };
}

/** The optimum with each group's covariance multiplied by a factor. */
export function rescaled(optimum: Optimum, factorOf: (group: number) => number): Optimum {
  const covariances = optimum.covariances.map((covariance, group) => ({
    ...covariance,
    eigenvaluesW: covariance.eigenvaluesW.map((valueW) => valueW * factorOf(group)),
  }));
  return { ...optimum, covariances };
}
