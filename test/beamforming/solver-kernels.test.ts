import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix, solve } from 'ml-matrix';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { Instance } from '../../src/kernel/instance.js';
import { type ComplexMatrix, selectRows, toNestedArrays, zeros } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';
import { gaussianMatrix } from '../support/random-problems.js';

const kernels = new Instance().exports;
const numbers = () => new Float64Array(kernels.memory.buffer);

/** [Re -Im; Im Re], which multiplies as the complex matrix does, and whose transpose is the adjoint. */
function real(matrix: ComplexMatrix) {
  const { re, im } = toNestedArrays(matrix);
  return new Matrix([
    ...re.map((row, i) => [...row, ...im[i].map((x) => -x)]),
    ...re.map((row, i) => [...im[i], ...row]),
  ]);
}

/** Copies a matrix into the module. `read` gives what is there now, in the real form. */
function place(matrix: ComplexMatrix, at: number, addressOf, toImaginary: number) {
  const { rows, columns, re, im } = matrix;
  const indices = range(rows * columns).map((k) => addressOf(at, Math.floor(k / columns), k % columns) / 8);
  indices.forEach((index, k) => ([numbers()[index], numbers()[index + toImaginary]] = [re[k], im[k]]));
  const part = (offset: number) => Float64Array.from(indices, (index) => numbers()[index + offset]);
  return { at, read: () => real({ rows, columns, re: part(0), im: part(toImaginary) }) };
}

const asSquare = (matrix) => place(matrix, kernels.newSquare(matrix.rows), kernels.addressInSquare, 1);
const asWide = (matrix) => place(matrix, kernels.newWide(matrix.rows, matrix.columns), kernels.addressInWide, 2);

function asVector(values: number[]) {
  const at = kernels.zeros(values.length);
  numbers().set(values, at / 8);
  return { at, read: () => Matrix.columnVector([...numbers().subarray(at / 8, at / 8 + values.length)]) };
}

function zeroWhere(matrix: ComplexMatrix, isZero: (row: number, column: number) => boolean) {
  for (const k of range(matrix.re.length)) {
    if (isZero(Math.floor(k / matrix.columns), k % matrix.columns)) matrix.re[k] = matrix.im[k] = 0;
  }
  return matrix;
}

const gram = (a: Matrix) => a.transpose().mmul(a);
const eigenvalues = (a: Matrix) => new EigenvalueDecomposition(a, { assumeSymmetric: true }).realEigenvalues;
const expectClose = (actual: Matrix, expected: Matrix) =>
  expect(Matrix.sub(actual, expected).norm()).toBeLessThan(1e-10);

describe.each([1, 2, 3, 6])('kernels of size %i', (size) => {
  const random = seedrandom(`${size}`);
  const width = 2 * size + 4;
  const draw = (rows: number, columns: number) => gaussianMatrix(rows, columns, random);
  const [square, wide] = [asSquare(draw(size, size)), asWide(draw(size, width))];
  const weights = range(width).map(() => 0.5 + random());
  const weighted = (a: Matrix) => a.mmul(Matrix.diag([...weights, ...weights])).mmul(a.transpose());
  const blank = () => asSquare(zeros(size, size));
  const positive = blank();
  kernels.sumOuterProducts(wide.at, asVector(weights).at, positive.at);

  it('sums outer products', () => expectClose(positive.read(), weighted(wide.read())));

  it('multiplies, combines and takes adjoints', () => {
    const [a, b, out] = [square.read(), positive.read(), blank()];
    kernels.multiply(square.at, positive.at, out.at);
    expectClose(out.read(), a.mmul(b));
    kernels.combine(2, square.at, -3, positive.at, out.at);
    expectClose(out.read(), Matrix.mul(a, 2).sub(Matrix.mul(b, 3)));
    kernels.adjoint(square.at, out.at);
    expectClose(out.read(), a.transpose());
    kernels.makeHermitian(out.at);
    expectClose(out.read(), a.transpose().add(a).div(2));
    kernels.addToDiagonal(3, out.at);
    expect(kernels.trace(out.at)).toBeCloseTo(a.trace() / 2 + 3 * size, 10);
    expect(kernels.traceOfProduct(square.at, positive.at)).toBeCloseTo(a.transpose().mmul(b).trace() / 2, 10);
  });

  it('factors and inverts a positive matrix, and refuses a negative one', () => {
    const factor = blank();
    expect(kernels.cholesky(positive.at, factor.at)).toBe(1);
    expectClose(gram(factor.read().transpose()), positive.read());
    const expected = inverse(factor.read());
    kernels.invertFactor(factor.at);
    expectClose(factor.read(), expected);
    kernels.combine(-1, positive.at, 0, positive.at, factor.at);
    expect(kernels.cholesky(factor.at, factor.at)).toBe(0);
  });

  it('steps nearly to the edge of the cone', () => {
    const whitener = inverse(new CholeskyDecomposition(positive.read()).lowerTriangularMatrix);
    for (const trial of range(20)) {
      const direction = asSquare(draw(size, size));
      kernels.makeHermitian(direction.at);
      const least = Math.min(...eigenvalues(whitener.mmul(direction.read()).mmul(whitener.transpose())));
      const limit = 2 ** trial;
      const longest = least < 0 ? Math.min(limit, -1 / least) : limit;
      const share = kernels.stepWithinCone(positive.at, direction.at, limit, blank().at, blank().at) / longest;
      expect(share).toBeLessThan(1 + 1e-10);
      expect(share).toBeGreaterThan(0.995);
    }
  });

  it('solves a real system', () => {
    const [dense, matrix] = [positive.read(), kernels.newSymmetric(2 * size)];
    dense.apply((i, j) => (numbers()[kernels.addressInSymmetric(matrix, i, j) / 8] = dense.get(i, j) / 2));
    const x = asVector(range(2 * size).map(() => random()));
    const expected = solve(dense, x.read());
    kernels.solveSymmetric(matrix, x.at);
    expectClose(x.read(), expected);
  });

  it('evaluates quadratic forms', () => {
    const out = asVector(weights);
    kernels.quadraticForms(wide.at, positive.at, out.at);
    const expected = wide.read().transpose().mmul(positive.read()).mmul(wide.read()).diag().slice(0, width);
    expectClose(out.read(), Matrix.columnVector(expected));
  });

  it('transforms columns', () => {
    const out = asWide(zeros(size, width));
    kernels.transformColumns(square.at, wide.at, out.at);
    expectClose(out.read(), square.read().mmul(wide.read()));
  });

  it('multiplies Gram matrices entry by entry', () => {
    const b = asWide(draw(size, width));
    const p = asWide(zeroWhere(draw(3, width), (row, column) => column < size + row));
    const order = range(width).map((u) => (u + 3) % width);
    const [orderAt, out] = [kernels.zeros(width), kernels.newSymmetric(width)];
    new Int32Array(kernels.memory.buffer).set(order, orderAt / 4);
    kernels.addGramProduct(wide.at, b.at, p.at, orderAt, out, 0);

    const both = Matrix.mul(gram(wide.read()), gram(p.read()).mul(2).add(gram(b.read())));
    const entry = (u, v) => numbers()[kernels.addressInSymmetric(out, order[u], order[v]) / 8];
    const table = (valueOf) => new Matrix(range(width).map((u) => range(width).map((v) => valueOf(u, v))));
    expectClose(
      table((u, v) => entry(u, v) + entry(v, u)),
      table((u, v) => both.get(u, v) + both.get(u + width, v)),
    );
  });

  it('forms the Newton matrix in single precision', () => {
    const [b, p, shared] = [size, 2, 3].map((rows) => asWide(draw(rows, width)));
    const order = range(width).map((u) => (u + 3) % width);
    const [orderAt, out] = [kernels.zeros(width), kernels.newSymmetric(width)];
    new Int32Array(kernels.memory.buffer).set(order, orderAt / 4);
    kernels.addRoughGramProduct(wide.at, b.at, p.at, shared.at, asVector(weights).at, orderAt, out);

    const both = Matrix.mul(gram(wide.read()), gram(p.read()).add(gram(shared.read())).mul(2).add(gram(b.read())));
    const entry = (u, v) => numbers()[kernels.addressInSymmetric(out, order[u], order[v]) / 8];
    const errors = range(width).flatMap((u) =>
      range(width).map((v) => Math.abs(entry(u, v) + entry(v, u) - both.get(u, v) - both.get(u + width, v))),
    );
    expect(Math.max(...errors) / both.max()).toBeLessThan(1e-6);
  });

  it.each([true, false])('makes rows orthonormal under weights, and keeps their span (triangular: %s)', (skips) => {
    const a = asWide(zeroWhere(draw(size, width), (row, column) => skips && (column < row || column >= width - row)));
    const before = a.read();
    kernels.eliminateRows(a.at, asVector(weights).at, 0, kernels.newWide(2, width), skips);
    expectClose(weighted(a.read()), Matrix.eye(2 * size));
    expectClose(gram(a.read()), before.transpose().mmul(solve(weighted(before), before)));
  });

  it('rotates rows into eigenvectors', () => {
    const rows = asWide(draw(size, width));
    const expected = eigenvalues(gram(rows.read().transpose()));
    kernels.rotateRowsApart(rows.at);
    const found = gram(rows.read().transpose()).diag();
    expectClose(Matrix.rowVector(found.sort((a, b) => a - b)), Matrix.rowVector(expected));
  });

  it('finds coordinates in a basis that skips dependent rows, and expands them', () => {
    const twice = range(2 * size).map((row) => Math.floor(row / 2));
    const rows = asWide(selectRows(draw(size, width + 1), twice));
    const before = rows.read();
    const basis = kernels.findBasis(rows.at, 1e-24);
    expectClose(gram(rows.read().transpose()), gram(before.transpose()));
    expect(
      rows
        .read()
        .subMatrix(0, 4 * size - 1, size, width)
        .norm(),
    ).toBe(0);
    kernels.expand(basis, rows.at);
    expectClose(rows.read(), before);
  });
});
