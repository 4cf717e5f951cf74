import { expect, it } from 'vitest';
import { writeGains } from '../../src/beamforming/gains.js';
import { gaussian, randomStreams } from '../../src/kernel/random.js';
import { fromNestedArrays, squaredInnerProduct } from '../../src/math/complex-matrix.js';
import { indicesOf, range } from '../../src/math/lists.js';
import { simultaneous } from '../../src/radio/access.js';
import { Reception } from '../../src/radio/reception.js';

const random = randomStreams(1, 0)('reception');
function draw(rows) {
  const part = () => range(rows).map(() => range(5).map(() => gaussian(random)));
  return fromNestedArrays({ re: part(), im: part() });
}

/** Cells of one, two and three groups, with a user in each group. */
const cellOfGroup = [0, 1, 1, 2, 2, 2];
const network = {
  cells: 3,
  cellOfGroup,
  cellOfUser: cellOfGroup,
  groupOfUser: range(6),
  noiseW: [1, 2, 3, 4, 5, 6],
  isPresent: range(6).map(() => true),
};

it('gives the plain sums to the last bit, while beams and channels are replaced and stations fall silent', () => {
  const reception = new Reception(network, writeGains);
  let channel = range(3).map(() => draw(6));
  let onAir = [null, null, null];
  for (const step of range(40)) {
    const cell = step % 3;
    if (step % 4 === 3) channel = channel.with(cell, draw(6));
    else onAir = onAir.with(cell, step % 7 === 6 ? null : draw(cell + 1));
    const receivedW = (user, group) => {
      const from = cellOfGroup[group];
      return onAir[from] ? squaredInnerProduct(channel[from], user, onAir[from], group - cellOfGroup.indexOf(from)) : 0;
    };
    const totalW = (user, groups, firstW) => groups.reduce((sumW, group) => sumW + receivedW(user, group), firstW);

    const users = indicesOf(cellOfGroup, 1);
    expect(reception.interference(users, [0, 2], network, channel, onAir)).toEqual(
      users.map((user) => totalW(user, [0, 3, 4, 5], 0) / network.noiseW[user]),
    );
    expect(reception.sinrs(network, channel, onAir, simultaneous(3))).toEqual(
      range(6).map((user) => receivedW(user, user) / totalW(user, range(6).toSpliced(user, 1), network.noiseW[user])),
    );
  }
});
