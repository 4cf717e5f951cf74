import {
  addScaledRow,
  type ComplexMatrix,
  copyRow,
  scaleRows,
  selectRows,
  squaredNorm,
  writeInnerProduct,
  zeros,
} from '../../math/complex-matrix.js';
import { range, sum } from '../../math/lists.js';
import type { Covariance } from '../problem.js';
import { RANK_THRESHOLD } from './relaxation.js';

const SWEEPS = 20;

/** The sum of covariances, whose `eigenvectors` need be neither orthogonal nor of unit length. */
export function covarianceOf(parts: readonly Covariance[]): Covariance {
  const { columns } = parts[0].eigenvectors;
  const factors = zeros(sum(parts.map(({ eigenvectors }) => eigenvectors.rows)), columns);
  let count = 0;
  for (const { eigenvectors, eigenvaluesW } of parts) {
    const scaled = scaleRows(eigenvectors, (row) => Math.sqrt(Math.max(eigenvaluesW[row], 0)));
    for (const row of range(scaled.rows)) copyRow(scaled, row, factors, count++);
  }
  // One-sided Jacobi: rotations keep Σ f fᴴ, and orthogonal rows are its eigenvectors.
  for (let sweep = 0; sweep < SWEEPS; sweep++)
    for (const i of range(count)) for (const j of range(i)) orthogonalise(factors, i, j);
  const powersW = range(count).map((row) => squaredNorm(selectRows(factors, [row])));
  const kept = range(count)
    .filter((row) => powersW[row] > 0)
    .sort((i, j) => powersW[j] - powersW[i])
    .slice(0, columns);
  const eigenvaluesW = kept.map((row) => powersW[row]);
  return {
    eigenvaluesW,
    eigenvectors: scaleRows(selectRows(factors, kept), (row) => 1 / Math.sqrt(eigenvaluesW[row])),
    rank: eigenvaluesW.filter((valueW) => valueW > RANK_THRESHOLD * eigenvaluesW[0]).length,
  };
}

function orthogonalise(factors: ComplexMatrix, i: number, j: number): void {
  const products = new Float64Array(6);
  writeInnerProduct(factors, i, factors, j, products, 0);
  writeInnerProduct(factors, i, factors, i, products, 2);
  writeInnerProduct(factors, j, factors, j, products, 4);
  const [re, im, first, , second] = products;
  const size = Math.sqrt(re * re + im * im);
  if (!(size > 1e-15 * (first + second))) return;
  const tilt = (second - first) / (2 * size);
  const tangent = (tilt < 0 ? -1 : 1) / (Math.abs(tilt) + Math.sqrt(1 + tilt * tilt));
  const cosine = 1 / Math.sqrt(1 + tangent * tangent);
  const [sineRe, sineIm] = [(cosine * tangent * re) / size, (cosine * tangent * im) / size];
  const old = selectRows(factors, [i, j]);
  const rotated = scaleRows(old, () => cosine);
  addScaledRow(-sineRe, sineIm, old, 1, rotated, 0);
  addScaledRow(sineRe, sineIm, old, 0, rotated, 1);
  copyRow(rotated, 0, factors, i);
  copyRow(rotated, 1, factors, j);
}
