import { type ComplexMatrix, scaleRows, selectRows } from '../../math/complex-matrix.js';
import { range } from '../../math/lists.js';
import { rotateRowsApart, rowNorm } from '../../math/orthogonal.js';
import type { Covariance } from '../solution.js';

const RANK_THRESHOLD = 1e-4;

/** The eigendecomposition of Σ f_k f_kᴴ, from independent rows f_k, which it overwrites. */
export function covarianceOf(factor: ComplexMatrix): Covariance {
  rotateRowsApart(factor);
  const norms = range(factor.rows).map((row) => rowNorm(factor, row));
  const order = range(factor.rows).sort((a, b) => norms[b] - norms[a]);
  const eigenvaluesW = order.map((row) => norms[row] ** 2);
  return {
    eigenvaluesW,
    eigenvectors: scaleRows(selectRows(factor, order), (index) => 1 / norms[order[index]]),
    rank: eigenvaluesW.filter((value) => value > RANK_THRESHOLD * eigenvaluesW[0]).length,
  };
}
