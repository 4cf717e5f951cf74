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

  /** After a restart: what to tell `peer`; null if this station has lost its copy. */
  copyFor(peer: number): readonly number[] | null;
  /** After a restart, of the copies that survive, that of the lowest-numbered station holds. */
  adopt(peer: number, copy: readonly number[]): void;
  /** Resets the step, whose state a restarted peer has lost. */
  startOver(): void;
}
