/** A station's own copy of the interference levels that it negotiates, and the rule that moves them. */
export interface Levels {
  /** The right-hand sides of the station's subproblem at these levels. */
  bounds(): Float64Array;
  /** What `peer` needs of the subproblem's duals, which come one per user. */
  dualsFor(peer: number, duals: Float64Array): number[];
  /**
   * Steps with the station's own duals and what it `heard`, by cell. Returns the mismatch Σ θ·|λ - μ| in watts, or
   * Infinity if some duals were missing.
   */
  update(duals: Float64Array, heard: readonly (readonly number[] | undefined)[], round: number): number;
}
