// Time slots, and the schemes without messages under objectives other than power.
import { describe, expect, it } from 'vitest';
import { range } from '../../src/math/lists.js';
import { timeShared } from '../../src/radio/access.js';
import { randomStreams } from '../../src/kernel/random.js';
import { layoutOf } from '../../src/radio/channel.js';
import { distanceM } from '../../src/radio/geometry.js';
import { play } from '../support/runs.js';
import { complaint, settingsWith } from '../support/scenarios.js';

// One antenna and one user in each cell, so that every figure has a closed form.
const CELLS = 4;
const LIMIT_W = 10;
const gain = (cell, user) => (cell === user ? 4 + cell : 0.01 * (1 + cell + 2 * user));
const channel = {
  re: range(CELLS).map((cell) => range(CELLS).map((user) => [Math.sqrt(gain(cell, user))])),
  im: range(CELLS).map(() => range(CELLS).map(() => [0])),
};
const NETWORK = { cells: CELLS, groups: CELLS, users: CELLS, antennas: 1, sinrTarget: '0 dB', noise: '1 W' };
const run = (protocol, network = {}, rest = {}) =>
  play({ network: { ...NETWORK, maxPower: `${LIMIT_W} W`, ...network }, protocol, ...rest }, { channel });

function sinrInSlot(user, slots, powersW) {
  const others = range(CELLS).filter((cell) => cell !== user && cell % slots === user % slots);
  return (powersW[user] * gain(user, user)) / others.reduce((sum, cell) => sum + powersW[cell] * gain(cell, user), 1);
}
const FULL_W = range(CELLS).map(() => LIMIT_W);
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const ratesOf = ({ users }) => users.map(({ rate }) => rate);

describe('protocol.reuse', () => {
  it.each([
    [1, 1],
    [2, 2],
    [3, 3],
    [9, 4],
    ['all', 4],
  ])('%s gives %i slots, with SINRs of equal rate and the power averaged over them', (reuse, slots) => {
    const result = run({ scheme: 'orthogonal', reuse });
    const powersW = range(CELLS).map((cell) => (2 ** slots - 1) / gain(cell, cell));
    expect(result.stationPowersW).toEqual(near(powersW, 5));
    expect(result.sumPowerW).toBeCloseTo(powersW.reduce((a, b) => a + b) / slots, 5);
    const sinrsDb = range(CELLS).map(
      (user) => 10 * Math.log10((1 + sinrInSlot(user, slots, powersW)) ** (1 / slots) - 1),
    );
    expect(result.users.map(({ sinrDb }) => sinrDb)).toEqual(near(sinrsDb, 5));
  });

  it('is named when stations in one slot leave each other short', () => {
    expect(run({ scheme: 'orthogonal', reuse: 2 }).reason).toContain('protocol.reuse');
  });

  it.each([3, 7, 19])('3 puts no two adjacent ones of %i sites in one slot', (cells) => {
    const size = ['cells', 'groups', 'users'].map((key) => `network.${key}=${cells}`);
    const { channel, network } = settingsWith(...size, 'channel.model=hexagonal', 'network.noise=-95 dBm');
    const { sites } = layoutOf(channel, network, randomStreams(1, 0));
    const { slotOfCell } = timeShared(cells, 3, sites);
    const adjacent = range(cells).flatMap((a) =>
      range(a).flatMap((b) => (distanceM(sites[a], sites[b]) < 1.1 * channel.siteDistanceM ? [[a, b]] : [])),
    );
    expect(adjacent).toHaveLength({ 3: 3, 7: 12, 19: 42 }[cells]);
    expect(adjacent.filter(([a, b]) => slotOfCell[a] === slotOfCell[b])).toEqual([]);
    expect(new Set(slotOfCell)).toEqual(new Set([0, 1, 2]));
  });

  it('cannot be 0', () => {
    expect(complaint(() => settingsWith('protocol.reuse=0'))).toMatch(/protocol\.reuse.*1/);
  });
});

describe.each([
  [{ scheme: 'uncoordinated' }, 1],
  [{ scheme: 'orthogonal', reuse: 2 }, 2],
  [{ scheme: 'orthogonal' }, 4],
])('%o beyond power', (protocol, slots) => {
  it.each(['max-min', 'proportional-fair'])('spends its limit under %s, and sends nothing', (objective) => {
    const result = run({ ...protocol, objective }, { rate: { gap: '3 dB' } });
    const rates = range(CELLS).map((user) => Math.log2(1 + sinrInSlot(user, slots, FULL_W) / 10 ** 0.3) / slots);
    expect(ratesOf(result)).toEqual(near(rates, 2));
    expect(result.errorRate).toBe(0);
    expect(result.signalling.messages).toBe(0);
  });

  it.each(['max-min', 'sum-rate'])('caps the rate within the slot under %s', (objective) => {
    const result = run({ ...protocol, objective }, { rate: { max: 2 } });
    expect(ratesOf(result)).toEqual(
      near(
        range(CELLS).map(() => 2 / slots),
        6,
      ),
    );
  });

  it('admits those whose target is in reach, against what they measure, also after a script has changed it', () => {
    const script = [{ at: '500 ms', set: { 'network.sinrTarget': ['0 dB', '0 dB', '0 dB', '30 dB'] } }];
    const result = run({ ...protocol, objective: 'admit' }, {}, { script });
    expect(ratesOf(result)).toEqual(near([1, 1, 1, 0], 6));
    expect(result.stationPowersW[3]).toBe(0);
    for (const user of range(3))
      expect(sinrInSlot(user, slots, result.stationPowersW) / (2 ** slots - 1)).toBeGreaterThanOrEqual(1);
  });

  it('owes nothing to the backhaul', () => {
    const over = (latency) => run({ ...protocol, objective: 'max-min' }, {}, { backhaul: { latency } }).fingerprint;
    expect(over('50 ms')).toBe(over('1 ms'));
  });
});
