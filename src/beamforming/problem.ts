// What every scheme asks of this folder: a problem, the solution of its relaxation, and beams from that.
import type { Random } from '../kernel/random.js';
import type { ComplexMatrix } from '../math/complex-matrix.js';

/** In `groupOfRow`: a user that this problem does not serve, whose row only limits interference. */
export const UNSERVED = -1;

/**
 * The one problem behind every scheme. With a row per user, and noise scaled to 1:
 *
 *     minimise Σ_g Tr W_g   subject to   Σ_g c[g,u] · h_uᴴ W_g h_u ≥ b_u,   W_g ⪰ 0
 *
 * where c[g,u] is 1/γ_u for the user's own group and -1 for any other. The bounds `b` are given apart, since
 * only they change between rounds: positive on a served row, negative on an unserved one.
 */
export interface Problem {
  /** Per transmitter, a row `h_u` per user, divided by that user's noise amplitude. */
  readonly channels: readonly ComplexMatrix[];
  readonly transmitterOfGroup: readonly number[];
  readonly groupOfRow: readonly number[];
  /** γ per row, as a ratio; unused on unserved rows. */
  readonly targets: readonly number[];
}

/**
 * A proximal term on the bounds. All that it does is make them move with their duals `y`:
 *
 *     b_u(y) = b_u + softness_u · (restingDual_u - y_u)
 *
 * Moving a bound by δ then adds δ² / (2 softness) - restingDual · δ to the objective.
 */
export interface ProximalTerm {
  /** Positive, in units of the bound per watt of dual. */
  readonly softness: Float64Array;
  readonly restingDuals: Float64Array;
}

/** Writes the bounds in force at the duals `y`. */
export function proximalBounds(
  bounds: ArrayLike<number>,
  proximal: ProximalTerm,
  y: Float64Array,
  out: Float64Array,
): Float64Array {
  for (let row = 0; row < y.length; row++)
    out[row] = bounds[row] + proximal.softness[row] * (proximal.restingDuals[row] - y[row]);
  return out;
}

/** A group's transmit covariance, as its eigendecomposition. */
export interface Covariance {
  /** Descending. */
  readonly eigenvaluesW: number[];
  /** A unit row per eigenvalue, a column per antenna. */
  readonly eigenvectors: ComplexMatrix;
  /** How many eigenvalues exceed 1e-4 of the largest. */
  readonly rank: number;
}

export interface Optimum {
  readonly status: 'optimal';
  readonly powerW: number;
  /** One per row: the power that raising its bound by one would cost. */
  readonly duals: Float64Array;
  /** One per group. */
  readonly covariances: Covariance[];
  /** Only where a power limit binds: 1 + its dual, per transmitter. */
  readonly powerWeights?: readonly number[];
  readonly iterations: number;
}

export interface Infeasible {
  readonly status: 'infeasible';
  /** A weight per row, y ≥ 0 with bᵀy = 1, under which no covariance helps the weighted rows. */
  readonly certificate: Float64Array;
  /**
   * Only where the power limits are to blame. No covariance then helps the weighted rows by more than its power times
   * its transmitter's weight, and the weighted limits add up to less than 1.
   */
  readonly powerWeights?: readonly number[];
  readonly iterations: number;
}

export interface NumericalFailure {
  readonly status: 'numerical-failure';
  readonly reason: string;
  readonly iterations: number;
}

export type Solution = Optimum | Infeasible | NumericalFailure;

/** A row `w` per group, in √W. */
export type Beams = ComplexMatrix;

export type Recovery = 'polished' | 'randomization' | 'joint' | 'none';

/** A solved relaxation, and how to get beamformers from it. */
export interface RecoveryTask {
  readonly problem: Problem;
  readonly bounds: ArrayLike<number>;
  readonly optimum: Optimum;
  readonly recovery: Recovery;
  readonly randomizations: number;
  readonly random: Random;
}

/** Why a station does not serve its users. simulation/failures.ts has the words. */
export interface Failure {
  code: (typeof FAILURE_CODES)[number];
  /** What it tried to solve, such as "its subproblem". */
  problem?: string;
  /** Of a numerical failure. */
  reason?: string;
}

export const FAILURE_CODES = [
  'infeasible',
  'numerical-failure',
  'over-limit',
  'no-beams',
  'no-beams-within-limit',
  'no-candidate',
  'no-joint-candidate',
  'peer-without-candidates',
  'ran-away',
  'no-agreement',
  'short-of-targets',
  'no-safe-beams',
] as const;

/** Why a relaxation gave no beams; null if `recovery` asks for none. */
export function failureOf(relaxed: Solution, recovery: Recovery): Failure | null {
  if (relaxed.status === 'infeasible') return { code: 'infeasible' };
  if (relaxed.status === 'numerical-failure') return { code: 'numerical-failure', reason: relaxed.reason };
  if (recovery === 'none') return null;
  if (relaxed.powerWeights) return { code: 'no-beams-within-limit' };
  return { code: recovery === 'polished' ? 'no-beams' : 'no-candidate' };
}
