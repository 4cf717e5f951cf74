import type { ComplexMatrix } from '../../math/complex-matrix.js';
import { type Beams, type Problem, UNSERVED } from '../problem.js';
import { Scratch } from './scratch.js';

const TOLERANCE = 1e-6;

/** What is left of a problem once the gains of its beams are known. */
export type Rows = Pick<Problem, 'groupOfRow' | 'targets'>;

/** |h_uᴴ w_g|², at `g · rows + u`. */
export type Gains = Float64Array;

const gainsScratch = new Scratch();

/** The table is lent: the next call overwrites it. */
export function gainsOf({ channels, transmitterOfGroup, groupOfRow }: Problem, beams: ComplexMatrix): Gains {
  const rows = groupOfRow.length;
  const gains = gainsScratch.take(beams.rows * rows);
  const { re: beamRe, im: beamIm, columns } = beams;
  for (let group = 0; group < beams.rows; group++) {
    const { re, im } = channels[transmitterOfGroup[group]];
    for (let row = 0, h = 0; row < rows; row++) {
      let sumRe = 0;
      let sumIm = 0;
      for (let w = group * columns, end = w + columns; w < end; h++, w++) {
        sumRe += re[h] * beamRe[w] + im[h] * beamIm[w];
        sumIm += re[h] * beamIm[w] - im[h] * beamRe[w];
      }
      gains[group * rows + row] = sumRe * sumRe + sumIm * sumIm;
    }
  }
  return gains;
}

/** What a row's shortfall is measured against. A limit may be all but zero, so the noise is added to it. */
export function rowScale(problem: Rows, bounds: ArrayLike<number>, row: number): number {
  return Math.abs(bounds[row]) + (problem.groupOfRow[row] === UNSERVED ? 1 : 0);
}

/** Checks every row by direct arithmetic, trusting nothing of how the beams were found. */
export function meetsBounds(problem: Problem, bounds: ArrayLike<number>, beams: Beams): boolean {
  return powersMeetBounds(problem, bounds, gainsOf(problem, beams), Array<number>(beams.rows).fill(1));
}

/** As `meetsBounds`, for directions with the given gains, each at its power. */
export function powersMeetBounds(
  problem: Rows,
  bounds: ArrayLike<number>,
  gains: Gains,
  powers: readonly number[],
): boolean {
  const { groupOfRow, targets } = problem;
  const rows = groupOfRow.length;
  for (let row = 0; row < rows; row++) {
    let value = 0;
    for (let group = 0; group < powers.length; group++) {
      const received = powers[group] * gains[group * rows + row];
      value += group === groupOfRow[row] ? received / targets[row] : -received;
    }
    if (!(value >= bounds[row] - TOLERANCE * rowScale(problem, bounds, row))) return false;
  }
  return true;
}
