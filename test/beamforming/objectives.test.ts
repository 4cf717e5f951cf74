import { expect, test } from 'vitest';
import { simulate, solve } from '../../src/index.js';

/** Two users on antennas of their own, with gains of 4 and 1. */
const channel = {
  re: [
    [
      [2, 0],
      [0, 1],
    ],
  ],
  im: [
    [
      [0, 0],
      [0, 0],
    ],
  ],
};
const APART = { channel, cellOfGroup: [0, 0], groupOfUser: [0, 1], sinrTargetDb: 0, noiseW: 1, maxPowerW: 5 };

const near = (sinr: number): unknown => expect.closeTo(10 * Math.log10(sinr), 1);

test.each([
  ['sum-rate fills water', { objective: 'sum-rate' }, [11.5, 2.125]],
  ['a gap raises the floor', { objective: 'sum-rate', rate: { gapDb: 10 * Math.log10(2) } }, [13, 1.75]],
  ['no power goes beyond the highest rate', { objective: 'sum-rate', rate: { max: 3 } }, [7, 3.25]],
  ['max-min levels the margins', { objective: 'max-min' }, [4, 4]],
  [
    "a group's targets grow by one factor",
    { objective: 'proportional-fair', cellOfGroup: [0], groupOfUser: [0, 0], sinrTargetDb: [10 * Math.log10(4), 0] },
    [10, 2.5],
  ],
  ['admit drops whom it cannot serve', { objective: 'admit', sinrTargetDb: 10 }, [10, null]],
  ['admit may serve nobody', { objective: 'admit', sinrTargetDb: 30 }, [null, null]],
  ['power meets the targets', { objective: 'power' }, [1, 1]],
])('%s', (_, more, sinrs) => {
  const sinrDb = sinrs.map((sinr) => sinr && near(sinr));
  expect(solve({ ...APART, ...more } as never)).toMatchObject({ status: 'optimal', sinrDb });
});

test.each([
  [{ objective: 'best' }, /objective is .*Give one of power, admit/],
  [{ objective: 'admit', maxPowerW: undefined }, /needs a limit .*Give maxPowerW/],
  [{ rate: { gap: 3 } }, /rate is .*Give \{ gapDb, max \}/],
  [{ noiseW: [1] }, /noiseW is a list of 1\. Give a list of 2, one for each user/],
  [{ groupOfUser: [0, 0] }, /gives group 1 no user/],
])('solve refuses %o with the cure', (more, message) => {
  expect(() => solve({ ...APART, ...more } as never)).toThrow(message);
});

test('marginBoundDb is found on request, which needs a power limit', () => {
  const network = { cells: 1, groups: 2, users: 2, antennas: 2, sinrTarget: '0 dB' };
  const [limited, measure] = [{ ...network, maxPower: '5 W' }, { marginBound: true }];
  const aboveDb = simulate({ network: limited, measure }, { channel }).marginBoundDb! - 10 * Math.log10(4);
  expect(aboveDb).toBeGreaterThanOrEqual(0);
  expect(aboveDb).toBeLessThanOrEqual(0.005);
  expect(simulate({ network: limited }, { channel }).marginBoundDb).toBeNull();
  expect(() => simulate({ network, measure }, { channel })).toThrow(/measure.marginBound: .*Set network.maxPower/);
});
