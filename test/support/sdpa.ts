import type { Problem } from '../../src/beamforming/problem.js';
import type { ComplexMatrix } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';

export function coefficient({ groupOfRow, targets }: Problem, group: number, row: number) {
  return groupOfRow[row] === group ? 1 / targets[row] : -1;
}

/** The two real vectors whose outer products add up to `realOuterProduct`. */
export function realFactors({ columns, re, im }: ComplexMatrix, row: number) {
  const [x, y] = [re, im].map((part) => Array.from(part.subarray(row * columns, (row + 1) * columns)));
  return [x.concat(y), y.map((value) => -value).concat(x)];
}

/** h hᴴ for a row h, as the real matrix [Re -Im; Im Re]. */
export function realOuterProduct(matrix: ComplexMatrix, row: number) {
  const [first, second] = realFactors(matrix, row);
  return first.map((_, i) => first.map((_, j) => first[i] * first[j] + second[i] * second[j]));
}

/** The relaxation in SDPA's sparse format, which maximises: its optimum is minus the power. */
export function sdpaText(problem: Problem, bounds: readonly number[]) {
  const channels = problem.transmitterOfGroup.map((transmitter) => problem.channels[transmitter]);
  const slackBlock = channels.length + 1;
  const sizes = [...channels.map(({ columns }) => 2 * columns), -bounds.length];
  const lines = [`${bounds.length}`, `${slackBlock}`, sizes.join(' '), bounds.join(' ')];
  channels.forEach((channel, group) => {
    for (const i of range(sizes[group])) lines.push(`0 ${group + 1} ${i + 1} ${i + 1} -0.5`);
    for (const row of range(bounds.length)) {
      const factor = coefficient(problem, group, row) / 2;
      realOuterProduct(channel, row).forEach((entries, i) => {
        for (let j = i; j < entries.length; j++) {
          if (entries[j] !== 0) lines.push(`${row + 1} ${group + 1} ${i + 1} ${j + 1} ${factor * entries[j]}`);
        }
      });
    }
  });
  for (const row of range(bounds.length)) lines.push(`${row + 1} ${slackBlock} ${row + 1} ${row + 1} -1`);
  return `${lines.join('\n')}\n`;
}
