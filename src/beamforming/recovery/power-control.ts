// With the directions fixed, the problem is a linear program in the powers: its constraints, and its optimum.
import { type ComplexMatrix, writeSquaredInnerProducts } from '../../math/complex-matrix.js';
import { Scratch } from '../../math/lists.js';
import { type Beams, type Problem, UNSERVED } from '../problem.js';

/** The share of its scale by which a row may fall short. */
const TOLERANCE = 1e-6;
/** A smaller rise in a group's power is rounding. */
const LEAST_RISE = 1e-12;
/** Powers only rise, so no choice of users comes twice; the limit guards against rounding alone. */
const MAX_PASSES = 100;
const NO_ROW = -1;

const gainsScratch = new Scratch();
const needsScratch = new Scratch();
const neediestScratch = new Scratch();
const equationsScratch = new Scratch();

/** What is left of a problem once the gains of its beams are known. */
export type Rows = Pick<Problem, 'groupOfRow' | 'targets'>;

/** |h_uᴴ w_g|², at `g · rows + u`. */
export type Gains = Float64Array;

/** The table is lent: the next call overwrites it. */
export function gainsOf({ channels, transmitterOfGroup, groupOfRow }: Problem, beams: ComplexMatrix): Gains {
  const rows = groupOfRow.length;
  const gains = gainsScratch.take(beams.rows * rows);
  for (let group = 0; group < beams.rows; group++)
    writeSquaredInnerProducts(beams, group, channels[transmitterOfGroup[group]], gains, group * rows);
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
function powersMeetBounds(problem: Rows, bounds: ArrayLike<number>, gains: Gains, powers: readonly number[]): boolean {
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

/** Scales the directions, in place, to the optimum of their power program. Null, and no change, if it is infeasible. */
export function toLeastPowers(problem: Problem, bounds: ArrayLike<number>, directions: ComplexMatrix): Beams | null {
  const powers = leastPowers(problem, bounds, gainsOf(problem, directions), directions.rows);
  return powers && toPowers(directions, powers);
}

/** Multiplies each row's power by its entry of `powers`, in place. */
export function toPowers(directions: ComplexMatrix, powers: readonly number[]): Beams {
  const { re, im, rows, columns } = directions;
  for (let group = 0; group < rows; group++) {
    const amplitude = Math.sqrt(powers[group]);
    for (let at = group * columns, end = at + columns; at < end; at++) {
      re[at] *= amplitude;
      im[at] *= amplitude;
    }
  }
  return directions;
}

/** The optimum of the power program for directions with the given gains, or null if it is infeasible. */
export function leastPowers(problem: Rows, bounds: ArrayLike<number>, gains: Gains, groups: number): number[] | null {
  const powers = servingPowers(problem, bounds, gains, groups);
  // Interference grows with every power, so if the least powers break a limit, all do.
  return powers && powersMeetBounds(problem, bounds, gains, powers) ? powers : null;
}

/**
 * The least powers that satisfy the served rows, whatever the interference limits: the least fixed point of
 * p_g = max_u γ_u (b_u + interference_u(p)) / gain_u. Each pass puts every group's neediest user exactly on target.
 */
export function servingPowers(problem: Rows, bounds: ArrayLike<number>, gains: Gains, groups: number): number[] | null {
  const { groupOfRow, targets } = problem;
  const rows = groupOfRow.length;
  const needs = needsScratch.take(groups);
  const neediest = neediestScratch.take(groups);
  const powers: number[] = [];
  for (let group = 0; group < groups; group++) {
    powers.push(0);
    neediest[group] = NO_ROW;
  }

  for (let pass = 0; pass < MAX_PASSES; pass++) {
    for (let group = 0; group < groups; group++) needs[group] = powers[group] * (1 + LEAST_RISE);
    let settled = true;
    for (let row = 0; row < rows; row++) {
      const own = groupOfRow[row];
      if (own === UNSERVED) continue;
      let disturbance = bounds[row];
      for (let group = 0; group < groups; group++) {
        if (group !== own) disturbance += powers[group] * gains[group * rows + row];
      }
      const need = (targets[row] / gains[own * rows + row]) * disturbance;
      if (!Number.isFinite(need)) return null;
      if (need <= needs[own]) continue;
      needs[own] = need;
      neediest[own] = row;
      settled = false;
    }
    if (settled) break;
    if (!solveCoupling(onTarget(problem, bounds, gains, neediest, groups), powers)) return null;
  }
  return powers;
}

/** Per group, the equation that puts its neediest row on target: a coefficient per group, then the right-hand side. */
function onTarget(
  { targets, groupOfRow }: Rows,
  bounds: ArrayLike<number>,
  gains: Gains,
  neediest: Float64Array,
  groups: number,
): Float64Array {
  const rows = groupOfRow.length;
  const equations = equationsScratch.take(groups * (groups + 1));
  for (let own = 0, at = 0; own < groups; own++) {
    const row = Math.max(neediest[own], 0);
    const cost = neediest[own] === NO_ROW ? 0 : targets[row] / gains[own * rows + row];
    for (let group = 0; group < groups; group++)
      equations[at++] = group === own ? 1 : -cost * gains[group * rows + row];
    equations[at++] = cost * bounds[row];
  }
  return equations;
}

/** Solves (I - F) p = n for F, n ≥ 0. A solution p ≥ 0 exists just when elimination meets only positive pivots. */
function solveCoupling(equations: Float64Array, powers: number[]): boolean {
  const size = powers.length;
  const width = size + 1;
  for (let pivot = 0; pivot < size; pivot++) {
    const diagonal = equations[pivot * width + pivot];
    if (!(diagonal > 0)) return false;
    for (let row = pivot + 1; row < size; row++) {
      const factor = equations[row * width + pivot] / diagonal;
      for (let at = pivot + 1; at < width; at++) equations[row * width + at] -= factor * equations[pivot * width + at];
    }
  }
  for (let row = size - 1; row >= 0; row--) {
    let rest = equations[row * width + size];
    for (let at = row + 1; at < size; at++) rest -= equations[row * width + at] * powers[at];
    powers[row] = rest / equations[row * width + row];
    if (!(powers[row] >= 0)) return false;
  }
  return true;
}
