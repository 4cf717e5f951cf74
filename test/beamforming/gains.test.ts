import seedrandom from 'seedrandom';
import { expect, it } from 'vitest';
import { writeGains } from '../../src/beamforming/gains.js';
import { squaredInnerProduct } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';
import { gaussianMatrix } from '../support/random-problems.js';

it.each([
  [1, 1, 1],
  [7, 5, 3],
  [8, 8, 2],
  [300, 64, 5],
  [3, 9000, 2],
  [2, 100_000, 1],
])('gives %i users on %i antennas the plain gains of %i beams, to the last bit', (users, antennas, count) => {
  const random = seedrandom('gains');
  const [channel, beams] = [gaussianMatrix(users, antennas, random), gaussianMatrix(count, antennas, random)];
  const gains = new Float64Array(users * count);
  writeGains(channel, beams, gains);
  expect([...gains]).toEqual(
    range(users).flatMap((user) => range(count).map((beam) => squaredInnerProduct(channel, user, beams, beam))),
  );
});
