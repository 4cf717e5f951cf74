// Gaussian randomization: the draws, and the choice among them.
import { gaussian } from '../../kernel/random.js';
import { addScaledRow, type ComplexMatrix, writeInnerProduct, zeros } from '../../math/complex-matrix.js';
import { range, sum, zeroFloats } from '../../math/lists.js';
import { powersFit } from '../power-limit.js';
import type { Beams, RecoveryTask } from '../problem.js';
import { type Gains, leastPowers, servingPowers, toLeastPowers } from './power-control.js';

/**
 * Random directions, one per group and draw, from CN(0, W) and scaled to unit norm. Eigenvalues that the rank leaves
 * out count as zero. A draw is kept as its coordinates along the eigenvectors, so its gains cost nothing per antenna.
 */
export class Draws {
  /** Per group, a row per draw and a column per eigenvector. */
  private readonly coordinates: ComplexMatrix[];
  /** Per group, h_uᴴ v_k in row u and column k, with real and imaginary parts side by side. */
  private readonly responses: Float64Array[];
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
    const rows = this.task.problem.groupOfRow.length;
    for (let group = 0; group < this.responses.length; group++) {
      const responses = this.responses[group];
      const { re, im, columns: rank } = this.coordinates[group];
      for (let row = 0, at = 0; row < rows; row++) {
        let sumRe = 0;
        let sumIm = 0;
        for (let k = draw * rank, end = k + rank; k < end; k++, at += 2) {
          sumRe += responses[at] * re[k] - responses[at + 1] * im[k];
          sumIm += responses[at] * im[k] + responses[at + 1] * re[k];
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
      const { re, im } = this.coordinates[group];
      for (let k = 0, at = draw * rank; k < rank; k++, at++)
        addScaledRow(re[at], im[at], eigenvectors, k, directions, group);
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

function responsesOf(channel: ComplexMatrix, vectors: ComplexMatrix, count: number): Float64Array {
  const responses = zeroFloats(2 * channel.rows * count);
  for (let row = 0; row < channel.rows; row++) {
    for (let k = 0; k < count; k++) writeInnerProduct(channel, row, vectors, k, responses, 2 * (row * count + k));
  }
  return responses;
}

/** The paper's Gaussian randomization: each draw, and the same at its least powers, or null where no powers will do. */
export function drawCandidates(task: RecoveryTask): { directions: ComplexMatrix; beams: Beams | null }[] {
  const draws = new Draws(task, task.randomizations);
  return costsOf(task, draws, leastPowers).map((costW, draw) => ({
    directions: draws.directions(draw),
    beams: costW < Infinity ? toLeastPowers(task.problem, task.bounds, draws.directions(draw)) : null,
  }));
}

/** The cheapest of what `drawCandidates` would give, without building the others; with `limitsW`, of those that fit. */
export function cheapestCandidate(task: RecoveryTask, limitsW?: readonly number[]): Beams | null {
  const draws = new Draws(task, task.randomizations);
  const costsW = costsOf(task, draws, (...terms) => {
    const powersW = leastPowers(...terms);
    return powersW && limitsW && !powersFit(powersW, task.problem.transmitterOfGroup, limitsW) ? null : powersW;
  });
  const feasible = range(draws.count).filter((draw) => costsW[draw] < Infinity);
  for (const draw of cheapestFirst(feasible, costsW)) {
    const beams = toLeastPowers(task.problem, task.bounds, draws.directions(draw));
    if (beams !== null) return beams;
  }
  return null;
}

/** The best `count` draws, ranked without the interference limits, which nearly all break and a descent restores. */
export function promisingDirections(task: RecoveryTask, count: number): ComplexMatrix[] {
  const draws = new Draws(task, task.randomizations);
  return cheapestFirst(range(draws.count), costsOf(task, draws, servingPowers))
    .slice(0, count)
    .map((draw) => draws.directions(draw));
}

/** Each draw's total power under a power program, infinite where that has no solution. */
function costsOf({ problem, bounds }: RecoveryTask, draws: Draws, program: typeof leastPowers): number[] {
  return range(draws.count).map((draw) => {
    const powersW = program(problem, bounds, draws.gains(draw), problem.transmitterOfGroup.length);
    return powersW === null ? Infinity : sum(powersW);
  });
}

function cheapestFirst(draws: number[], costsW: readonly number[]): number[] {
  return draws.sort((a, b) => costsW[a] - costsW[b] || a - b);
}
