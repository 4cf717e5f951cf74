import { type ComplexMatrix, squaredInnerProduct } from '../../math/complex-matrix.js';
import { sum } from '../../math/lists.js';
import { type Beams, type Problem, UNSERVED } from '../problem.js';

const TOLERANCE = 1e-6;

/** |h_uᴴ w_g|², as [row][group]. */
export function gainsOf({ channels, transmitterOfGroup, groupOfRow }: Problem, beams: ComplexMatrix): number[][] {
  return groupOfRow.map((_, row) =>
    transmitterOfGroup.map((transmitter, group) => squaredInnerProduct(channels[transmitter], row, beams, group)),
  );
}

/** What a row's shortfall is measured against. A limit may be all but zero, so the noise is added to it. */
export function rowScale(problem: Problem, bounds: ArrayLike<number>, row: number): number {
  return Math.abs(bounds[row]) + (problem.groupOfRow[row] === UNSERVED ? 1 : 0);
}

/** Checks every row by direct arithmetic, trusting nothing of how the beams were found. */
export function meetsBounds(problem: Problem, bounds: ArrayLike<number>, beams: Beams): boolean {
  return gainsOf(problem, beams).every((gains, row) => {
    const own = problem.groupOfRow[row];
    const value = sum(gains.map((gain, group) => (group === own ? gain / problem.targets[row] : -gain)));
    return value >= bounds[row] - TOLERANCE * rowScale(problem, bounds, row);
  });
}
