import type { Random } from '../../kernel/random.js';
import type { Problem } from '../problem.js';
import type { Optimum } from '../solution.js';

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
