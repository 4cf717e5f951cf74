import type { Beams, Problem } from '../beamforming/problem.js';
import { recoverFully, recoverQuickly, type RecoveryTask } from '../beamforming/recovery/recover.js';
import type { Solution } from '../beamforming/solution.js';
import { Relaxation } from '../beamforming/solver/relaxation.js';
import type { Random } from '../kernel/random.js';
import type { ProtocolSettings } from './settings.js';

/** What one solve gives. */
export interface Design {
  solution: Solution;
  /** Null unless the solution is optimal. */
  task: RecoveryTask | null;
  beams: Beams | null;
}

/** Solves one problem again and again at changing bounds, and turns the solutions into beamformers. */
export class Designer {
  readonly relaxation: Relaxation;

  constructor(
    readonly problem: Problem,
    private readonly settings: ProtocolSettings,
    private readonly random: Random,
  ) {
    this.relaxation = new Relaxation(problem);
  }

  design(bounds: Float64Array, effort: 'quick' | 'full'): Design {
    const { problem, settings, random } = this;
    return designFrom(this.relaxation.solve(bounds), { problem, bounds, settings, random }, effort);
  }
}

export function designFrom(
  solution: Solution,
  {
    problem,
    bounds,
    settings,
    random,
  }: Pick<RecoveryTask, 'problem' | 'bounds' | 'random'> & { settings: ProtocolSettings },
  effort: 'quick' | 'full',
): Design {
  if (solution.status !== 'optimal') return { solution, task: null, beams: null };
  const { recovery, randomizations } = settings;
  const task = { problem, bounds, optimum: solution, recovery, randomizations, random };
  return { solution, task, beams: effort === 'quick' ? recoverQuickly(task) : recoverFully(task) };
}

export function isRankOne({ solution }: Design): boolean {
  return solution.status === 'optimal' && solution.covariances.every(({ rank }) => rank === 1);
}

/** Why a design has no beamformers, as the rest of a sentence that starts with the station's name. */
export function failureOf(design: Design | null, problemName: string): string | null {
  if (design === null || design.beams !== null) return null;
  const { solution, task } = design;
  if (solution.status === 'infeasible') return `found ${problemName} infeasible`;
  if (solution.status === 'numerical-failure') return `met a numerical failure in ${problemName} (${solution.reason})`;
  if (task?.recovery === 'none') return null;
  return task?.recovery === 'polished'
    ? 'found no beamformers near its higher-rank solution'
    : `found no feasible candidate in ${task?.randomizations} randomizations`;
}
