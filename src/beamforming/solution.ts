import type { ComplexMatrix } from '../math/complex-matrix.js';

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
  readonly iterations: number;
}

export interface Infeasible {
  readonly status: 'infeasible';
  /** A weight per row, y ≥ 0 with bᵀy = 1, under which no covariance helps the weighted rows. */
  readonly certificate: Float64Array;
  readonly iterations: number;
}

export interface NumericalFailure {
  readonly status: 'numerical-failure';
  readonly reason: string;
  readonly iterations: number;
}

export type Solution = Optimum | Infeasible | NumericalFailure;
