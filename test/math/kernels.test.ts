import { EigenvalueDecomposition, inverse, Matrix, solve } from 'ml-matrix';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { cholesky, factorSymmetric, invertFactor, solveFactored } from '../../src/math/cholesky.js';
import {
  addGramProduct,
  eliminateRows,
  quadraticForms,
  sumOuterProducts,
  transformColumns,
} from '../../src/math/columns.js';
import { type ComplexMatrix, toNestedArrays, zeros } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';
import { Basis, rotateRowsApart, rowNorm } from '../../src/math/orthogonal.js';
import { adjoint, multiply, scale } from '../../src/math/square.js';
import { gaussianMatrix } from '../support/random-problems.js';

/** [Re -Im; Im Re], which multiplies as the complex matrix does, and whose transpose is the adjoint. */
function real(matrix: ComplexMatrix) {
  const { re, im } = toNestedArrays(matrix);
  return new Matrix([
    ...re.map((row, i) => [...row, ...im[i].map((x) => -x)]),
    ...re.map((row, i) => [...im[i], ...row]),
  ]);
}

const expectClose = (actual: Matrix, expected: Matrix) =>
  expect(Matrix.sub(actual, expected).norm()).toBeLessThan(1e-10);

describe.each([1, 2, 5])('kernels of size %i', (size) => {
  const random = seedrandom(`${size}`);
  const width = size + 4;
  const [square, wide] = [gaussianMatrix(size, size, random), gaussianMatrix(size, width, random)];
  const weights = Float64Array.from(range(width), () => 0.5 + random());
  const weighted = (a: ComplexMatrix) =>
    real(a)
      .mmul(Matrix.diag([...weights, ...weights]))
      .mmul(real(a).transpose());
  const positive = zeros(size, size);
  sumOuterProducts(wide, weights, positive);

  it('sums outer products', () => expectClose(real(positive), weighted(wide)));

  it('multiplies and takes adjoints', () => {
    const out = zeros(size, size);
    multiply(square, positive, out);
    expectClose(real(out), real(square).mmul(real(positive)));
    adjoint(square, out);
    expectClose(real(out), real(square).transpose());
  });

  it('factors and inverts a positive matrix, and refuses a negative one', () => {
    const factor = zeros(size, size);
    expect(cholesky(positive, factor)).toBe(true);
    expectClose(real(factor).mmul(real(factor).transpose()), real(positive));
    const expected = inverse(real(factor));
    invertFactor(factor);
    expectClose(real(factor), expected);
    scale(-1, positive, factor);
    expect(cholesky(factor, factor)).toBe(false);
  });

  it('solves a real system', () => {
    const matrix = Float64Array.from(real(positive).to1DArray());
    const x = Float64Array.from(range(2 * size), random);
    const expected = solve(real(positive), Matrix.columnVector([...x]));
    factorSymmetric(matrix, 2 * size);
    solveFactored(matrix, x);
    expectClose(Matrix.columnVector([...x]), expected);
  });

  it('evaluates quadratic forms', () => {
    const out = new Float64Array(width);
    quadraticForms(wide, positive, out);
    const expected = real(wide).transpose().mmul(real(positive)).mmul(real(wide)).diag().slice(0, width);
    expectClose(Matrix.rowVector([...out]), Matrix.rowVector(expected));
  });

  it('multiplies the Gram matrices of transformed columns', () => {
    const [a, b] = [square, positive].map((x) => {
      const rows = zeros(width, size);
      transformColumns(x, wide, rows);
      const product = real(x).mmul(real(wide));
      return { rows, gram: product.transpose().mmul(product) };
    });
    const out = new Float64Array(width * width);
    addGramProduct(a.rows, b.rows, out);
    const both = Matrix.mul(a.gram, b.gram);
    const expected = range(width).map((u) =>
      range(width).map((v) => (v > u ? 0 : both.get(u, v) + both.get(u + width, v))),
    );
    expectClose(Matrix.from1DArray(width, width, [...out]).div(both.max()), new Matrix(expected).div(both.max()));
  });

  it('makes rows orthonormal under weights', () => {
    const a = gaussianMatrix(size, width, random);
    for (const row of range(size)) {
      for (const part of [a.re, a.im]) part.fill(0, (row + 1) * width - (size - 1 - row), (row + 1) * width);
    }
    eliminateRows(a, weights, size);
    expectClose(weighted(a), Matrix.eye(2 * size));
  });

  it('rotates rows into eigenvectors', () => {
    const gram = real(wide).mmul(real(wide).transpose());
    const expected = new EigenvalueDecomposition(gram, { assumeSymmetric: true }).realEigenvalues;
    const rotated = structuredClone(wide);
    rotateRowsApart(rotated);
    const found = range(2 * size).map((row) => rowNorm(rotated, row % size) ** 2);
    expectClose(Matrix.rowVector(found.sort((a, b) => a - b)), Matrix.rowVector(expected));
  });

  it('builds an orthonormal basis, skipping dependent rows', () => {
    const basis = new Basis(width);
    for (const row of range(2 * size)) basis.include(wide, row % size);
    expect(basis.size).toBe(size);
    const ones = range(2 * width).map((row) => (row % width < size ? 1 : 0));
    expectClose(real(basis.vectors).mmul(real(basis.vectors).transpose()), Matrix.diag(ones));
  });
});
