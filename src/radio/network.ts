import { log10 } from '../kernel/exp-log.js';
import { pow } from '../kernel/pow.js';
import type { ComplexMatrix } from '../math/complex-matrix.js';

/** Who serves whom, and what each user needs. Every cell has one station and at least one group. */
export interface Network {
  readonly cells: number;
  readonly antennas: number;
  readonly cellOfGroup: readonly number[];
  readonly groupOfUser: readonly number[];
  readonly cellOfUser: readonly number[];
  /** Per user. */
  readonly targetDb: readonly number[];
  /** Per user. */
  readonly noiseW: readonly number[];
  /** Per user; false after a script's `leave`. Such a user is neither served, protected nor measured. */
  readonly isPresent: readonly boolean[];
  /** Per station; Infinity for no limit. */
  readonly maxPowerW: readonly number[];
  /** How far the users' codes are from Shannon's limit, and the most bit/s/Hz that they carry. */
  readonly rate: { readonly gapDb: number; readonly max: number };
}

/** What a scheme seeks. docs/schemes.md defines each. */
export const OBJECTIVES = ['power', 'admit', 'max-min', 'proportional-fair', 'sum-rate'] as const;
export type Objective = (typeof OBJECTIVES)[number];

/** Per cell, a matrix with one row `h` per user of the whole network, who receives `hᴴw`. */
export type Channel = readonly ComplexMatrix[];

/** Per cell, a row of beamformer weights for each of its groups; null while the station is silent. */
export type OnAir = readonly (ComplexMatrix | null)[];

export function toDb(ratio: number): number {
  return 10 * log10(ratio);
}

export function fromDb(decibels: number): number {
  return pow(10, decibels / 10);
}
