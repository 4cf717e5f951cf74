import { UNSERVED } from '../../src/beamforming/problem.js';
import { Relaxation } from '../../src/beamforming/solver/relaxation.js';
import { gaussian, randomStreams } from '../../src/kernel/random.js';
import { zeros } from '../../src/math/complex-matrix.js';
import { range, sum } from '../../src/math/lists.js';

/** The central problem of a Rayleigh network, or null if even its relaxation is infeasible. */
export function centralTask([cells, groups, users, antennas], draw, { target = 10, amplitude = 1 } = {}) {
  const random = randomStreams(1, draw)('channel');
  const entry = () => amplitude * Math.SQRT1_2 * gaussian(random);
  const blank = zeros(users, antennas);
  const problem = {
    channels: range(cells).map(() => ({ ...blank, re: blank.re.map(entry), im: blank.im.map(entry) })),
    transmitterOfGroup: range(groups).map((group) => Math.floor((group * cells) / groups)),
    groupOfRow: range(users).map((user) => Math.floor((user * groups) / users)),
    targets: range(users).map(() => target),
  };
  return taskOf(problem, new Float64Array(users).fill(1), draw);
}

/** The first station's problem at the levels of the central optimum, where its interference limits are tight. */
export function stationTask({ problem, optimum }) {
  const { channels, transmitterOfGroup, groupOfRow } = problem;
  const own = range(transmitterOfGroup.length).filter((group) => transmitterOfGroup[group] === 0);
  const others = range(transmitterOfGroup.length).filter((group) => !own.includes(group));
  const received = (row, groups) =>
    sum(
      groups.flatMap((group) => {
        const { eigenvaluesW, eigenvectors } = optimum.covariances[group];
        return eigenvaluesW.map((w, index) => w * gain(channels[transmitterOfGroup[group]], row, eigenvectors, index));
      }),
    );
  return taskOf(
    {
      ...problem,
      channels: [channels[0]],
      transmitterOfGroup: own.map(() => 0),
      groupOfRow: groupOfRow.map((group) => (own.includes(group) ? group : UNSERVED)),
    },
    Float64Array.from(groupOfRow, (group, row) =>
      own.includes(group) ? 1 + received(row, others) : -received(row, own),
    ),
  );
}

export function taskOf(problem, bounds, draw = 0) {
  const optimum = new Relaxation(problem).solve(bounds);
  if (optimum.status === 'infeasible') return null;
  if (optimum.status !== 'optimal') throw new Error(optimum.reason);
  const random = randomStreams(1, draw)('recovery');
  return { problem, bounds, optimum, recovery: 'polished', randomizations: 100, random };
}

export const isHigherRank = (task) => task !== null && task.optimum.covariances.some(({ rank }) => rank > 1);

/** Per row, the share by which the beams miss its bound. */
export function shortfalls({ problem, bounds }, beams) {
  return problem.groupOfRow.map((own, row) => {
    const terms = problem.transmitterOfGroup.map(
      (cell, group) =>
        gain(problem.channels[cell], row, beams, group) * (group === own ? 1 / problem.targets[row] : -1),
    );
    return (bounds[row] - sum(terms)) / (own === UNSERVED ? 1 - bounds[row] : bounds[row]);
  });
}

export function gain(h, row, w, index) {
  const pairs = range(h.columns).map((antenna) => [row * h.columns + antenna, index * h.columns + antenna]);
  const re = sum(pairs.map(([i, j]) => h.re[i] * w.re[j] + h.im[i] * w.im[j]));
  const im = sum(pairs.map(([i, j]) => h.re[i] * w.im[j] - h.im[i] * w.re[j]));
  return re * re + im * im;
}
