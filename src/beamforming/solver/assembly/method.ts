/** A way to move an iterate towards the optimum. Both calls leave it measured. */
export abstract class Method {
  constructor(readonly maxIterations: i32) {}

  /** Builds the rest of the iterate around its duals, which must be strictly feasible. */
  abstract start(): void;

  /** False if it can make no more progress. */
  abstract step(): bool;
}
