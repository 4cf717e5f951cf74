// The references and `elastic`, against independent truth.
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { toNestedArrays } from '../../src/math/complex-matrix.js';
import { quantile, range, sum } from '../../src/math/lists.js';
import { BEYOND_REACH } from '../support/overloaded.js';
import { gaussianMatrix } from '../support/random-problems.js';
import { play, sized } from '../support/runs.js';
import { wmmseSumRate } from '../support/wmmse.js';

const SEED = 2718;
const STOP = { rounds: 100 };
const mean = (values: number[]): number => sum(values) / values.length;

/** Rayleigh channels, 6 dB weaker from other cells. */
function drawn([cells, groups, users, antennas]: number[], draw: number) {
  const random = seedrandom(`objectives ${SEED} ${draw}`);
  const cellOfGroup = range(groups).map((group) => group % cells);
  const groupOfUser = range(users).map((user) => user % groups);
  const matrices = range(cells).map(() => toNestedArrays(gaussianMatrix(users, antennas, random)));
  const [re, im] = (['re', 'im'] as const).map((part) =>
    matrices.map((matrix, cell) =>
      matrix[part].map((row, user) => row.map((entry) => entry / (cellOfGroup[groupOfUser[user]] === cell ? 1 : 2))),
    ),
  );
  return { channel: { re, im }, cellOfGroup, groupOfUser, sinrTargetDb: 10, noiseW: 1, maxPowerW: 10 };
}
type Drawn = ReturnType<typeof drawn>;

/** The SINRs by direct arithmetic on the beams, whose powers it also checks. */
function sinrsUnder(objective: 'admit' | 'sum-rate', input: Drawn): number[] {
  const { channel, cellOfGroup, groupOfUser, maxPowerW } = input;
  const output = solve({ ...input, objective });
  if (output.status !== 'optimal') throw new Error(output.reason);
  const { re, im } = output.beamformers;
  for (const cell of new Set(cellOfGroup)) {
    const entries = cellOfGroup.flatMap((owner, group) => (owner === cell ? [...re[group], ...im[group]] : []));
    expect(sum(entries.map((entry) => entry ** 2))).toBeLessThanOrEqual(maxPowerW);
  }
  return groupOfUser.map((own, user) => {
    const gains = cellOfGroup.map((cell, group) => {
      const [hRe, hIm] = [channel.re[cell][user], channel.im[cell][user]];
      const x = sum(hRe.map((_, at) => hRe[at] * re[group][at] + hIm[at] * im[group][at]));
      const y = sum(hRe.map((_, at) => hRe[at] * im[group][at] - hIm[at] * re[group][at]));
      return x * x + y * y;
    });
    return gains[own] / (1 + sum(gains) - gains[own]);
  });
}

/** Whether the relaxation of these users alone is feasible. */
function canServe(input: Drawn, users: number[]): boolean {
  const groups = [...new Set(users.map((user) => input.groupOfUser[user]))];
  const cells = [...new Set(groups.map((group) => input.cellOfGroup[group]))];
  const chosen = (part: number[][][]) => cells.map((cell) => users.map((user) => part[cell][user]));
  const channel = { re: chosen(input.channel.re), im: chosen(input.channel.im) };
  const cellOfGroup = groups.map((group) => cells.indexOf(input.cellOfGroup[group]));
  const groupOfUser = users.map((user) => groups.indexOf(input.groupOfUser[user]));
  return solve({ ...input, channel, cellOfGroup, groupOfUser }).status === 'optimal';
}

/** Tries every set that could beat `most`. A set that holds one beyond reach is beyond reach too. */
function mostServed(input: Drawn, most: number, users: number[] = [], next = 0): number {
  const count = input.groupOfUser.length;
  for (let user = next; user < count && users.length + count - user > most; user++)
    if (canServe(input, [...users, user]))
      most = mostServed(input, Math.max(most, users.length + 1), [...users, user], user + 1);
  return most;
}

const central = (objective: string, scenario: object, realization = 0, protocol = {}) =>
  play({ seed: SEED, ...scenario, protocol: { scheme: 'centralized', objective, ...protocol } }, { realization });

test('admit serves 95 % of what enumeration can', () => {
  const inputs = range(5).flatMap((draw) => [drawn([2, 4, 12, 6], draw), drawn([3, 3, 9, 4], draw)]);
  const served = inputs.map((input) => sinrsUnder('admit', input).filter((sinr) => sinr > 9.999).length);
  const most = inputs.map((input, at) => mostServed(input, served[at] - 1));
  expect(sum(served)).toBeLessThanOrEqual(sum(most));
  expect(sum(served)).toBeGreaterThanOrEqual(0.95 * sum(most));
});

test('under admit, elastic serves 90 % of what centralized does', () => {
  const [ours, theirs] = ['elastic', 'centralized'].map((scheme) =>
    [...BEYOND_REACH.small, ...BEYOND_REACH.large].map((scenario, kind) =>
      sum(
        range(kind < 3 ? 5 : 3).map(
          (realization) =>
            central('admit', { ...scenario, stop: STOP, measure: { bound: false } }, realization, { scheme })
              .servedUsers,
        ),
      ),
    ),
  );
  expect(sum(ours)).toBeGreaterThanOrEqual(0.9 * sum(theirs));
});

test('max-min comes near the bound, and never passes it', () => {
  const pairs = [...BEYOND_REACH.small, BEYOND_REACH.large[0]].flatMap((scenario) =>
    range(8).map((realization) =>
      ['centralized', 'elastic'].map((scheme) =>
        central('max-min', { ...scenario, stop: STOP }, realization, { scheme }),
      ),
    ),
  );
  [1, 1.5].forEach((worstDb, scheme) => {
    const gapsDb = pairs.map((pair) => pair[scheme].marginBoundDb! - pair[scheme].worstMarginDb!).sort((a, b) => a - b);
    expect(gapsDb[0]).toBeGreaterThanOrEqual(0);
    expect(quantile(gapsDb, 0.5)).toBeLessThanOrEqual(0.25);
    expect(gapsDb.at(-1)).toBeLessThanOrEqual(worstDb);
  });
  for (const { peakPowerW } of pairs.flat()) expect(peakPowerW).toBeLessThanOrEqual(10);
});

test('sum-rate reaches 0.99 of WMMSE, and elastic 0.95', () => {
  const inputs = range(5).flatMap((draw) => [
    drawn([2, 6, 6, 4], draw),
    drawn([3, 9, 9, 4], draw),
    drawn([3, 6, 6, 2], draw),
  ]);
  const wmmse = inputs.map((input) => wmmseSumRate({ ...input, cellOfUser: input.cellOfGroup }));
  const centrally = inputs.map((input) => sum(sinrsUnder('sum-rate', input).map((sinr) => Math.log2(1 + sinr))));
  const elastically = inputs.map(({ channel, cellOfGroup, groupOfUser }) => {
    const network = {
      cells: channel.re.length,
      antennas: channel.re[0][0].length,
      cellOfGroup,
      groupOfUser,
      maxPower: '10 W',
    };
    const { users } = play(
      { network, protocol: { scheme: 'elastic', objective: 'sum-rate' }, stop: STOP },
      { channel },
    );
    return sum(users.map(({ rate }) => rate!));
  });
  expect(mean(centrally.map((rate, at) => rate / wmmse[at]))).toBeGreaterThanOrEqual(0.99);
  expect(mean(elastically.map((rate, at) => rate / wmmse[at]))).toBeGreaterThanOrEqual(0.95);
});

test('proportional-fair is not below elastic, on the whole', () => {
  const gains = [...BEYOND_REACH.small, BEYOND_REACH.large[0]].flatMap((scenario) =>
    range(3).map((realization) => {
      const [ours, theirs] = ['centralized', 'elastic'].map((scheme) => {
        const rest = { ...scenario, stop: { rounds: 100 }, measure: { bound: false } };
        return mean(
          central('proportional-fair', rest, realization, { scheme }).users.map(({ rate }) => Math.log(rate!)),
        );
      });
      return ours - theirs;
    }),
  );
  expect(mean(gains)).toBeGreaterThanOrEqual(0);
});

describe.each(['admit', 'max-min', 'proportional-fair', 'sum-rate'])('centralized under %s', (objective) => {
  const network = { ...sized([2, 4, 8, 6], 5), maxPower: '10 W' };

  test.each([{}, { controller: 1 }])('codes for what rounded messages deliver, with %o', (protocol) => {
    const result = central(objective, { network, backhaul: { quantizeBits: 12 } }, 0, protocol);
    expect(result).toMatchObject({ outcome: 'completed', errorRate: 0 });
    expect(result.meanRate).toBeGreaterThan(1);
    expect(result.peakPowerW).toBeLessThanOrEqual(10);
  });

  test('plans again when a user leaves', () => {
    const result = central(objective, { network, script: [{ at: '100 ms', leave: [0] }] });
    expect(result).toMatchObject({ outcome: 'completed', errorRate: 0 });
    expect(result.users.filter(({ absent }) => absent)).toHaveLength(1);
    expect(result.meanRate).toBeGreaterThan(1);
  });
});

test.each([{}, { controller: 0 }])('under fading the error rate nears its aim, with %o', (protocol) => {
  const scenario = {
    network: { ...sized([2, 4, 8, 6], 5), maxPower: '100 W' },
    channel: { doppler: '5.6 Hz' },
    stop: { deadline: '2 s' },
    measure: { warmUp: '300 ms', bound: false },
  };
  const { errorRate, peakPowerW } = central('proportional-fair', scenario, 0, protocol);
  expect(Math.abs(errorRate! - 0.1)).toBeLessThanOrEqual(0.03);
  expect(peakPowerW).toBeLessThanOrEqual(100);
});
