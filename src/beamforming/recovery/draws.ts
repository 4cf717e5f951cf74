import { gaussian } from '../../kernel/random.js';
import { type ComplexMatrix, zeros } from '../../math/complex-matrix.js';
import type { Gains } from './feasibility.js';
import type { RecoveryTask } from './task.js';

/**
 * Random directions, one per group and draw, from CN(0, W) and scaled to unit norm. Eigenvalues that the rank leaves
 * out count as zero. A draw is kept as its coordinates along the eigenvectors, so its gains cost nothing per antenna.
 */
export class Draws {
  /** Per group, a row per draw and a column per eigenvector. */
  private readonly coordinates: ComplexMatrix[];
  /** Per group, h_uᴴ v_k in row u and column k. */
  private readonly responses: ComplexMatrix[];
  private readonly table: Gains;

  constructor(
    private readonly task: Pick<RecoveryTask, 'problem' | 'optimum' | 'random'>,
    readonly count: number,
  ) {
    const { channels, transmitterOfGroup, groupOfRow } = task.problem;
    const { covariances } = task.optimum;
    this.table = new Float64Array(covariances.length * groupOfRow.length);
    this.responses = covariances.map(({ eigenvectors, rank }, group) =>
      responsesOf(channels[transmitterOfGroup[group]], eigenvectors, rank),
    );
    this.coordinates = covariances.map(({ rank }) => zeros(count, rank));
    for (let draw = 0; draw < count; draw++) {
      for (let group = 0; group < covariances.length; group++) this.drawCoordinates(draw, group);
    }
  }

  /** The table is lent: the next call overwrites it. */
  gains(draw: number): Gains {
    const { table } = this;
    for (let group = 0; group < this.responses.length; group++) {
      const { re, im, rows, columns: rank } = this.responses[group];
      const { re: xRe, im: xIm } = this.coordinates[group];
      for (let row = 0, at = 0; row < rows; row++) {
        let sumRe = 0;
        let sumIm = 0;
        for (let k = draw * rank, end = k + rank; k < end; k++, at++) {
          sumRe += re[at] * xRe[k] - im[at] * xIm[k];
          sumIm += re[at] * xIm[k] + im[at] * xRe[k];
        }
        table[group * rows + row] = sumRe * sumRe + sumIm * sumIm;
      }
    }
    return table;
  }

  /** A unit row per group. */
  directions(draw: number): ComplexMatrix {
    const { covariances } = this.task.optimum;
    const { columns } = covariances[0].eigenvectors;
    const directions = zeros(covariances.length, columns);
    covariances.forEach(({ eigenvectors, rank }, group) => {
      for (let k = 0; k < rank; k++) {
        const re = this.coordinates[group].re[draw * rank + k];
        const im = this.coordinates[group].im[draw * rank + k];
        for (let from = k * columns, to = group * columns, end = to + columns; to < end; from++, to++) {
          directions.re[to] += re * eigenvectors.re[from] - im * eigenvectors.im[from];
          directions.im[to] += re * eigenvectors.im[from] + im * eigenvectors.re[from];
        }
      }
    });
    return directions;
  }

  private drawCoordinates(draw: number, group: number): void {
    const { random, optimum } = this.task;
    const { eigenvaluesW, rank } = optimum.covariances[group];
    const { re, im } = this.coordinates[group];
    let powerW = 0;
    for (let k = 0, at = draw * rank; k < rank; k++, at++) {
      re[at] = Math.sqrt(eigenvaluesW[k]) * gaussian(random);
      im[at] = Math.sqrt(eigenvaluesW[k]) * gaussian(random);
      powerW += re[at] * re[at] + im[at] * im[at];
    }
    const norm = Math.sqrt(powerW) || 1;
    for (let at = draw * rank; at < (draw + 1) * rank; at++) {
      re[at] /= norm;
      im[at] /= norm;
    }
  }
}

function responsesOf({ re, im, rows, columns }: ComplexMatrix, vectors: ComplexMatrix, count: number): ComplexMatrix {
  const responses = zeros(rows, count);
  for (let row = 0; row < rows; row++) {
    for (let k = 0, at = row * count; k < count; k++, at++) {
      for (let h = row * columns, v = k * columns, end = v + columns; v < end; h++, v++) {
        responses.re[at] += re[h] * vectors.re[v] + im[h] * vectors.im[v];
        responses.im[at] += re[h] * vectors.im[v] - im[h] * vectors.re[v];
      }
    }
  }
  return responses;
}
