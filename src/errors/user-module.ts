import { InputError } from './input-error.js';

/** A module of the user's own: a protocol, a step rule, a link operator or a channel model. */
export interface UserModule {
  readonly path: string;
  /**
   * Runs its code afresh and gives its exports, so that no run sees what another left behind. Throws a ModuleError.
   * `random` is its `Math.random`; outside a run, a fixed stream serves. With `keepsPackages`, only the user's own files
   * run afresh if an earlier such call had the same `random`.
   */
  evaluate(random?: () => number, keepsPackages?: boolean): Record<string, unknown>;
  /** The innermost line of the user's code that an error came through, as `mine.js:12`; else the file alone. */
  placeOf(error: unknown): string;
  /** The first line on which a name stands as a key or in quotes, for a mistake that no stack leads to. */
  placeOfName(name: string): string;
}

/** A mistake in a user's module. */
export class ModuleError extends InputError {
  constructor(
    readonly place: string,
    readonly problem: string,
    /** Such as "station 1 at 12 ms"; null outside a run. */
    readonly moment: string | null = null,
  ) {
    super([place, moment, problem].filter(Boolean).join(': '));
  }

  /** Whatever the module's code threw. */
  static from(error: unknown, module: UserModule): ModuleError {
    if (error instanceof ModuleError) return error;
    return new ModuleError(module.placeOf(error), error instanceof InputError ? error.message : String(error));
  }

  /** Whoever is nearest to the mistake knows best when it happened. */
  during(moment: string): ModuleError {
    return this.moment === null ? new ModuleError(this.place, this.problem, moment) : this;
  }
}
