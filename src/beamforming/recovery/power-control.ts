import { type ComplexMatrix, scaleRows } from '../../math/complex-matrix.js';
import { range } from '../../math/lists.js';
import { type Beams, type Problem, UNSERVED } from '../problem.js';
import { gainsOf, meetsBounds, type Rows } from './feasibility.js';

/** A smaller rise in a group's power is rounding. */
const LEAST_RISE = 1e-12;
/** Powers only rise, so no choice of users comes twice; the limit guards against rounding alone. */
const MAX_PASSES = 100;

/** The optimum of the power program along the given directions, or null if it is infeasible. */
export function leastPowers(problem: Problem, bounds: ArrayLike<number>, directions: ComplexMatrix): Beams | null {
  const powers = servingPowers(problem, bounds, directions);
  if (powers === null) return null;
  // Interference grows with every power, so if the least powers break a limit, all do.
  const beams = scaleRows(directions, (group) => Math.sqrt(powers[group]));
  return meetsBounds(problem, bounds, beams) ? beams : null;
}

/**
 * The least powers that satisfy the served rows, whatever the interference limits: the least fixed point of
 * p_g = max_u γ_u (b_u + interference_u(p)) / gain_u. Each pass puts every group's neediest user exactly on target.
 */
export function servingPowers(problem: Problem, bounds: ArrayLike<number>, directions: ComplexMatrix): number[] | null {
  return powersForGains(problem, bounds, gainsOf(problem, directions));
}

/** As `servingPowers`, from the directions' gains as [row][group]. */
export function powersForGains(problem: Rows, bounds: ArrayLike<number>, gains: readonly number[][]): number[] | null {
  const groups = range(gains[0].length);
  // Per group, the equation that sets its power: a coefficient per group, then the right-hand side.
  const equations = groups.map((group) => [...groups.map((other) => (other === group ? 1 : 0)), 0]);
  let powers: number[] | null = groups.map(() => 0);

  for (let pass = 0; powers !== null && pass < MAX_PASSES; pass++) {
    const needs = powers.map((power) => power * (1 + LEAST_RISE));
    let settled = true;
    for (const [row, own] of problem.groupOfRow.entries()) {
      if (own === UNSERVED) continue;
      const cost = problem.targets[row] / gains[row][own];
      if (!Number.isFinite(cost)) return null;
      let disturbance = bounds[row];
      for (const group of groups) if (group !== own) disturbance += powers[group] * gains[row][group];
      if (cost * disturbance <= needs[own]) continue;
      needs[own] = cost * disturbance;
      equations[own] = [...gains[row].map((gain, group) => (group === own ? 1 : -cost * gain)), cost * bounds[row]];
      settled = false;
    }
    if (settled) break;
    powers = solveCoupling(equations);
  }
  return powers;
}

/** Solves (I - F) p = n for F, n ≥ 0. A solution p ≥ 0 exists just when elimination meets only positive pivots. */
function solveCoupling(equations: readonly (readonly number[])[]): number[] | null {
  const size = equations.length;
  const table = equations.map((equation) => [...equation]);
  for (const [pivot, pivotRow] of table.entries()) {
    if (!(pivotRow[pivot] > 0)) return null;
    for (const row of table) {
      if (row === pivotRow) continue;
      const factor = row[pivot] / pivotRow[pivot];
      for (let column = pivot; column <= size; column++) row[column] -= factor * pivotRow[column];
    }
  }
  return table.map((row, index) => row[size] / row[index]);
}
