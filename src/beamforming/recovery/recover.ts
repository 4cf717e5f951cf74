import { type ComplexMatrix, copyRow, scaleRows, squaredNorm, zeros } from '../../math/complex-matrix.js';
import { range, sum } from '../../math/lists.js';
import type { Beams } from '../problem.js';
import type { Covariance } from '../solution.js';
import { descend } from './descent.js';
import { meetsBounds } from './feasibility.js';
import { leastPowers, servingPowers } from './power-control.js';
import { drawCandidates, drawDirections } from './randomization.js';
import type { RecoveryTask } from './task.js';

export type { Recovery, RecoveryTask } from './task.js';

/** How many of the random candidates a full recovery descends from. */
const RANDOM_STARTS = 6;

/** What a station does after each solve. Like `recoverFully`, it gives beams that meet every bound, or null. */
export function recoverQuickly(task: RecoveryTask): Beams | null {
  return recover(task, () => []);
}

/** As `recoverQuickly`, but `polished` also descends from the best random candidates. */
export function recoverFully(task: RecoveryTask): Beams | null {
  return recover(task, () => promisingDirections(task));
}

function recover(task: RecoveryTask, furtherStarts: () => ComplexMatrix[]): Beams | null {
  const { covariances } = task.optimum;
  if (covariances.every(({ rank }) => rank <= 1)) return fromRankOne(task);
  switch (task.recovery) {
    case 'none':
      return null;
    case 'randomization':
    case 'joint':
      return cheapest(drawCandidates(task));
    case 'polished': {
      const starts = [principalDirections(covariances), ...furtherStarts()];
      return cheapest(starts.map((directions) => descend(task, atRelaxedPowers(directions, covariances))));
    }
  }
}

/** Eigenvalues too small to count may still be missed by a tight row, so the eigenvectors can need repair. */
function fromRankOne(task: RecoveryTask): Beams | null {
  const { problem, bounds, optimum } = task;
  const directions = principalDirections(optimum.covariances);
  const relaxed = atRelaxedPowers(directions, optimum.covariances);
  return (
    leastPowers(problem, bounds, directions) ??
    (meetsBounds(problem, bounds, relaxed) ? relaxed : descend(task, relaxed))
  );
}

/** Ranked without the interference limits, which nearly every draw breaks and a descent restores. */
function promisingDirections({ problem, bounds, optimum, randomizations, random }: RecoveryTask): ComplexMatrix[] {
  return range(randomizations)
    .map(() => drawDirections(optimum.covariances, random))
    .map((directions) => ({
      directions,
      powerW: sum(servingPowers(problem, bounds, directions) ?? [Number.MAX_VALUE]),
    }))
    .sort((a, b) => a.powerW - b.powerW)
    .slice(0, RANDOM_STARTS)
    .map(({ directions }) => directions);
}

function principalDirections(covariances: readonly Covariance[]): ComplexMatrix {
  const directions = zeros(covariances.length, covariances[0].eigenvectors.columns);
  covariances.forEach(({ eigenvectors, rank }, group) => {
    if (rank > 0) copyRow(eigenvectors, 0, directions, group);
  });
  return directions;
}

function atRelaxedPowers(directions: ComplexMatrix, covariances: readonly Covariance[]): Beams {
  return scaleRows(directions, (group) => Math.sqrt(sum(covariances[group].eigenvaluesW)));
}

function cheapest(candidates: readonly (Beams | null)[]): Beams | null {
  return candidates.reduce(
    (best, beams) => (beams && (best === null || squaredNorm(beams) < squaredNorm(best)) ? beams : best),
    null,
  );
}
