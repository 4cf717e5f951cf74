import { gaussian, type Random } from '../../kernel/random.js';
import { type ComplexMatrix, scaleRows, selectRows, squaredNorm, zeros } from '../../math/complex-matrix.js';
import { range } from '../../math/lists.js';
import type { Beams } from '../problem.js';
import type { Covariance } from '../solution.js';
import { leastPowers } from './power-control.js';
import type { RecoveryTask } from './task.js';

/** The paper's Gaussian randomization: each draw with its least powers, or null where no powers will do. */
export function drawCandidates({ problem, bounds, optimum, randomizations, random }: RecoveryTask): (Beams | null)[] {
  return range(randomizations).map(() => leastPowers(problem, bounds, drawDirections(optimum.covariances, random)));
}

/** A row per group, drawn from CN(0, W) and scaled to unit norm. Eigenvalues that the rank leaves out count as zero. */
export function drawDirections(covariances: readonly Covariance[], random: Random): ComplexMatrix {
  const { columns } = covariances[0].eigenvectors;
  const draws = zeros(covariances.length, columns);
  covariances.forEach(({ eigenvaluesW, eigenvectors, rank }, group) => {
    for (let index = 0; index < rank; index++) {
      const re = Math.sqrt(eigenvaluesW[index]) * gaussian(random);
      const im = Math.sqrt(eigenvaluesW[index]) * gaussian(random);
      for (let column = 0, from = index * columns, to = group * columns; column < columns; column++, from++, to++) {
        draws.re[to] += re * eigenvectors.re[from] - im * eigenvectors.im[from];
        draws.im[to] += re * eigenvectors.im[from] + im * eigenvectors.re[from];
      }
    }
  });
  return unitRows(draws);
}

export function unitRows(beams: ComplexMatrix): ComplexMatrix {
  return scaleRows(beams, (group) => 1 / (Math.sqrt(squaredNorm(selectRows(beams, [group]))) || 1));
}
