import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { maximiseInBox } from '../../src/beamforming/recovery/convex-steps.js';
import { Instance } from '../../src/kernel/instance.js';
import { gaussian, randomStreams } from '../../src/kernel/random.js';
import { range } from '../../src/math/lists.js';

function randomMatrix(rows, columns, seed) {
  const random = randomStreams(seed, 0)('matrix');
  return Matrix.rand(rows, columns, { random: () => gaussian(random) });
}

function definite(size, seed) {
  const root = randomMatrix(size, size + 1, seed);
  return root.mmul(root.transpose());
}

/** The real matrix that acts as re + i·im does, on vectors with their parts side by side. */
const realForm = (re, im) =>
  re.kroneckerProduct(Matrix.eye(2)).add(
    im.kroneckerProduct([
      [0, -1],
      [1, 0],
    ]),
  );
const near = (values) => [...values].map((value) => expect.closeTo(value, 9));

describe.each([6, 7])('the products of %i channels', (size) => {
  const kernels = new Instance().exports;
  const numbers = () => new Float64Array(kernels.memory.buffer);
  const [re, im] = [randomMatrix(4, size, 1), randomMatrix(4, size, 2)];
  const channels = realForm(re, im);
  const gram = channels.transpose().mmul(channels);

  function vector(values) {
    const at = kernels.zeros(values.length);
    numbers().set(values, at / 8);
    return at;
  }

  function productsUnder(weights) {
    const wide = kernels.newWide(4, size);
    for (const k of range(4)) {
      for (const u of range(size)) {
        const at = kernels.addressInWide(wide, k, u) / 8;
        [numbers()[at], numbers()[at + 2]] = [re.get(k, u), im.get(k, u)];
      }
    }
    return kernels.newProducts(wide, vector(range(size).map((u) => weights[u] ?? 0)));
  }

  function written(length, write) {
    const at = kernels.zeros(length);
    write(at);
    return [...numbers().subarray(at / 8, at / 8 + length)];
  }

  const columnOf = (products, v, factor = [1, 0]) =>
    written(2 * size, (x) => kernels.addProductsColumn(products, x, v, ...factor));

  it.each([[[]], [[0, 0, 2]], [[0.5, 0, 3, 0, 0, 40]], [[1, 2, 3, 4, 5, 6]]])(
    'become Hᴴ (I + H Y Hᴴ)⁻¹ H under the weights %j',
    (weights) => {
      const weighted = channels.mmul(Matrix.diag(range(2 * size).map((at) => weights[at >> 1] ?? 0)));
      const m = weighted.mmul(channels.transpose()).add(Matrix.eye(8));
      const expected = channels.transpose().mmul(inverse(m)).mmul(channels);
      const products = productsUnder(weights);
      for (const v of range(size)) expect(columnOf(products, v)).toEqual(near(expected.getColumn(2 * v)));
    },
  );

  it('keep their precision under weights that null', () => {
    const products = productsUnder([1e14, 1e14]);
    expect([columnOf(products, 0)[0] * 1e14, columnOf(products, 1)[2] * 1e14]).toEqual(near([1, 1]));
  });

  it('add a complex multiple of a column', () => {
    const expected = gram.subMatrixColumn([4, 5]).mmul(Matrix.columnVector([0.5, -3]));
    expect(columnOf(productsUnder([]), 2, [0.5, -3])).toEqual(near(expected.to1DArray()));
  });

  it('add 2 Re(Cᴴ P C) to a lower triangle', () => {
    const [re, im] = randomMatrix(2, size, 3).to2DArray();
    const c = realForm(Matrix.diag(re), Matrix.diag(im));
    const form = c.transpose().mmul(gram).mmul(c);
    const parts = vector(re.flatMap((value, u) => [value, im[u]]));
    expect(written(size * size, (sum) => kernels.addRealForm(productsUnder([]), sum, parts))).toEqual(
      near(range(size).flatMap((u) => range(size).map((v) => (v > u ? 0 : 2 * form.get(2 * u, 2 * v))))),
    );
  });
});

describe('maximiseInBox', () => {
  it.each([1, 2, 8, 13])('ends where no move of %i variables within the box would rise', (size) => {
    for (const seed of range(40)) {
      const curvature = definite(size, seed);
      const slope = randomMatrix(size, 1, 100 + seed).mul(3);
      const start = range(size).map((i) => ((i + seed) % 3) / 2);
      const caps = start.map(() => 1);
      const point = [
        ...maximiseInBox({ point: start, caps, slope: slope.to1DArray(), curvature: curvature.to1DArray() }),
      ];
      const gradient = slope.sub(curvature.mmul(Matrix.columnVector(point.map((x, i) => x - start[i])))).to1DArray();
      expect(point.map((x, i) => Math.min(1, Math.max(0, x + gradient[i])))).toEqual(near(point));
    }
  });
});
