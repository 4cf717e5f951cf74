import type { Give, Problem } from '../problem.js';
import type { Solution } from '../solution.js';
import { solveInModule } from './exchange.js';

/** The semidefinite relaxation of a problem, ready to be solved for any bounds. */
export class Relaxation {
  constructor(private readonly problem: Problem) {}

  /**
   * The result depends on the arguments alone, not on earlier solves. With `give`, it is the optimum at the bounds that
   * are in force at its own duals.
   */
  solve(bounds: ArrayLike<number>, give?: Give): Solution {
    const rows = this.problem.groupOfRow.length;
    if (bounds.length !== rows) throw new RangeError(`Expected ${rows} bounds, one per row, but got ${bounds.length}.`);
    return solveInModule(this.problem, bounds, give);
  }
}
