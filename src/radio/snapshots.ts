// A channel that is known at evenly spaced instants: what it is between them, and how fast it moves.
import { type ComplexMatrix, zeros } from '../math/complex-matrix.js';
import { zeroFloats } from '../math/lists.js';
import { gainsOf } from './neighbours.js';
import type { Channel } from './network.js';

export interface Recording {
  /** Each realization's snapshots. A single series serves them all. */
  series: readonly (readonly Channel[])[];
  intervalNs: number;
}

export const seriesOf = ({ series }: Recording, realization: number): readonly Channel[] =>
  series[series.length === 1 ? 0 : realization];

/** A snapshot's polynomial takes this many on either side. */
const REACH = 4;
/** Near an end it is lopsided, and a higher degree would swing at any noise. */
const LEAST_POINTS = 5;

/**
 * The channel at `position`, counted in snapshots; beyond the ends it rests. Each snapshot has a polynomial through those
 * around it, and the channel fades from one's to the next's. So it meets every snapshot, with no jump in its slope.
 */
export function interpolate(snapshots: readonly Channel[], position: number): Channel {
  const clamped = Math.min(Math.max(position, 0), snapshots.length - 1);
  const before = Math.floor(clamped);
  if (before === clamped) return snapshots[before];

  const weights = new Map<number, number>();
  for (const centre of [before, before + 1]) {
    const [first, end] = windowOf(centre, snapshots.length);
    for (let at = first; at < end; at++) {
      let weight = 1 - Math.abs(clamped - centre);
      for (let other = first; other < end; other++) if (other !== at) weight *= (clamped - other) / (at - other);
      weights.set(at, (weights.get(at) ?? 0) + weight);
    }
  }
  return snapshots[before].map(({ rows, columns }, cell) => {
    const total = zeros(rows, columns);
    for (const [at, weight] of weights) addScaled(total, snapshots[at][cell], weight);
    return total;
  });
}

function windowOf(centre: number, count: number): [first: number, end: number] {
  const reach = Math.min(REACH, centre, count - 1 - centre);
  const points = Math.min(count, Math.max(LEAST_POINTS, 2 * reach + 1));
  const first = Math.min(Math.max(0, centre - (points >> 1)), count - points);
  return [first, first + points];
}

function addScaled({ re: toRe, im: toIm }: ComplexMatrix, { re, im }: ComplexMatrix, weight: number): void {
  for (let at = 0; at < re.length; at++) {
    toRe[at] += weight * re[at];
    toIm[at] += weight * im[at];
  }
}

/** The mean of |entry|² on each link, as `[cell][user]`. */
export function meanGainsOver(snapshots: readonly Channel[]): number[][] {
  const means = snapshots[0].map(({ rows }) => [...zeroFloats(rows)]);
  for (const channel of snapshots)
    gainsOf(channel).forEach((gains, cell) =>
      gains.forEach((gain, user) => (means[cell][user] += gain / snapshots.length)),
    );
  return means;
}

/** By user, 1 less the correlation of successive snapshots. Every series counts alike, whatever its path loss. */
export function changesOf(series: readonly (readonly Channel[])[]): number[] {
  const { rows, columns } = series[0][0][0];
  const changes = zeroFloats(rows);
  for (const snapshots of series) {
    const [moved, power] = [zeroFloats(rows), zeroFloats(rows)];
    for (let step = 1; step < snapshots.length; step++)
      snapshots[step].forEach(({ re, im }, cell) => {
        const { re: lastRe, im: lastIm } = snapshots[step - 1][cell];
        for (let user = 0, at = 0; user < rows; user++)
          for (const end = at + columns; at < end; at++) {
            const x = re[at] - lastRe[at];
            const y = im[at] - lastIm[at];
            moved[user] += x * x + y * y;
            power[user] += re[at] * re[at] + im[at] * im[at] + lastRe[at] * lastRe[at] + lastIm[at] * lastIm[at];
          }
      });
    for (let user = 0; user < rows; user++) changes[user] += (moved[user] / power[user] || 0) / series.length;
  }
  return [...changes];
}
