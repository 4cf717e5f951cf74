import { expect, it } from 'vitest';
import { covarianceOf } from '../../src/beamforming/solver/blend.js';
import { fromNestedArrays, squaredInnerProduct } from '../../src/math/complex-matrix.js';
import { sum } from '../../src/math/lists.js';

const rankOne = (powerW, re, im) => ({
  eigenvaluesW: [powerW],
  eigenvectors: fromNestedArrays({ re: [re], im: [im] }),
  rank: 1,
});
const probes = fromNestedArrays({
  re: [
    [1, 2, -1],
    [0.3, 0, 5],
  ],
  im: [
    [0, -3, 2],
    [1, 1, -2],
  ],
});
const receivedW = ({ eigenvaluesW, eigenvectors }, probe) =>
  sum(eigenvaluesW.map((powerW, row) => powerW * squaredInnerProduct(probes, probe, eigenvectors, row)));

it('adds covariances, and gives orthogonal eigenvectors', () => {
  const [a, b] = [rankOne(2, [0.6, 0, 0], [0, 0.8, 0]), rankOne(3, [0.5, 0.5, 0.5], [0.5, 0, 0])];
  const total = covarianceOf([a, b]);
  expect(total.rank).toBe(2);
  expect(squaredInnerProduct(total.eigenvectors, 0, total.eigenvectors, 1)).toBeLessThan(1e-24);
  for (const probe of [0, 1])
    expect(receivedW(total, probe)).toBeCloseTo(receivedW(a, probe) + receivedW(b, probe), 10);
  expect(covarianceOf([a, a]).rank).toBe(1);
});
