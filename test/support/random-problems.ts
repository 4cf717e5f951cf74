import seedrandom from 'seedrandom';
import { type Problem, UNSERVED } from '../../src/beamforming/problem.js';
import { copyRow, scaleRows, zeros } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';

export function gaussianMatrix(rows: number, columns: number, random: () => number) {
  const matrix = zeros(rows, columns);
  for (let at = 0; at < rows * columns; at++) {
    const [radius, angle] = [Math.sqrt(-Math.log(1 - random())), 2 * Math.PI * random()];
    matrix.re[at] = radius * Math.cos(angle);
    matrix.im[at] = radius * Math.sin(angle);
  }
  return matrix;
}

export const FAMILIES = ['central', 'station', 'spread central', 'spread station', 'extreme limits', 'twins'] as const;

/** A small problem, feasible or not, at a scale between 1e-4 and 1e+7 and targets between -10 and 30 dB. */
export function randomProblem(family: (typeof FAMILIES)[number], seed: number) {
  const random = seedrandom(`${family} ${seed}`);
  const integer = (low: number, high: number) => low + Math.floor(random() * (high - low + 1));
  const decades = (low: number, high: number) => 10 ** (low + random() * (high - low));

  const central = family.endsWith('central') || (family === 'twins' && random() < 0.5);
  const transmitters = central ? integer(1, 3) : 1;
  const transmitterOfGroup = range(transmitters).flatMap((cell) => range(integer(1, 2)).map(() => cell));
  const served = transmitterOfGroup.flatMap((_, group) => range(integer(1, 5)).map(() => group));
  const groupOfRow = [...served, ...range(central ? 0 : integer(1, 8)).map(() => UNSERVED)];
  const [rows, antennas, amplitude, target] = [groupOfRow.length, integer(1, 16), decades(-4, 7), decades(-1, 3)];

  const channels = range(transmitters).map(() =>
    scaleRows(
      gaussianMatrix(rows, antennas, random),
      () => amplitude * (family.startsWith('spread') ? decades(-2, 2) : 1),
    ),
  );
  if (family === 'twins') {
    const row = integer(0, rows - 1);
    for (const channel of channels) copyRow(channel, row, channel, (row + 1) % rows);
  }
  const limit = () => (family === 'extreme limits' ? decades(-9, 9) : decades(-3, 1));
  const bounds = groupOfRow.map((group) => (group === UNSERVED ? -limit() : central ? 1 : 1 + limit()));
  const problem: Problem = { channels, transmitterOfGroup, groupOfRow, targets: groupOfRow.map(() => target) };
  return { problem, bounds };
}

/** A whole network of equal groups on independent Rayleigh channels, with the other cells `crossGain` weaker. */
export function rayleighProblem(
  size: { cells: number; groups: number; users: number; antennas: number },
  target: number,
  crossGain: number,
  seed: number,
): Problem {
  const random = seedrandom(`rayleigh ${seed}`);
  const transmitterOfGroup = range(size.groups).map((group) => group % size.cells);
  const groupOfRow = range(size.users).map((user) => user % size.groups);
  const channels = range(size.cells).map((cell) =>
    scaleRows(gaussianMatrix(size.users, size.antennas, random), (user) =>
      transmitterOfGroup[groupOfRow[user]] === cell ? 1 : Math.sqrt(crossGain),
    ),
  );
  return { channels, transmitterOfGroup, groupOfRow, targets: groupOfRow.map(() => target) };
}
