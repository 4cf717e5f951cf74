/** A way to move an iterate towards the optimum. Both calls leave it measured. */
export interface Method {
  readonly maxIterations: number;
  /** Builds the rest of the iterate around its duals, which must be strictly feasible. */
  start(): void;
  /** False if it can make no more progress. */
  step(): boolean;
}
