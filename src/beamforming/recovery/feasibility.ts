import { type ComplexMatrix, squaredInnerProduct } from '../../math/complex-matrix.js';
import { sum } from '../../math/lists.js';
import { type Beams, type Problem, UNSERVED } from '../problem.js';

const TOLERANCE = 1e-6;

/** What is left of a problem once the gains of its beams are known. */
export type Rows = Pick<Problem, 'groupOfRow' | 'targets'>;

/** |h_uᴴ w_g|², as [row][group]. */
export function gainsOf({ channels, transmitterOfGroup, groupOfRow }: Problem, beams: ComplexMatrix): number[][] {
  return groupOfRow.map((_, row) =>
    transmitterOfGroup.map((transmitter, group) => squaredInnerProduct(channels[transmitter], row, beams, group)),
  );
}

/** What a row's shortfall is measured against. A limit may be all but zero, so the noise is added to it. */
export function rowScale(problem: Rows, bounds: ArrayLike<number>, row: number): number {
  return Math.abs(bounds[row]) + (problem.groupOfRow[row] === UNSERVED ? 1 : 0);
}

/** Checks every row by direct arithmetic, trusting nothing of how the beams were found. */
export function meetsBounds(problem: Problem, bounds: ArrayLike<number>, beams: Beams): boolean {
  return gainsMeetBounds(problem, bounds, gainsOf(problem, beams));
}

export function gainsMeetBounds(problem: Rows, bounds: ArrayLike<number>, table: readonly number[][]): boolean {
  return table.every((gains, row) => {
    const own = problem.groupOfRow[row];
    const value = sum(gains.map((gain, group) => (group === own ? gain / problem.targets[row] : -gain)));
    return value >= bounds[row] - TOLERANCE * rowScale(problem, bounds, row);
  });
}
