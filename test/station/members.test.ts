import { describe, expect, it } from 'vitest';
import { sum } from '../../src/math/lists.js';
import { chart, playModule, stationsOf } from '../support/charts.js';

// Station 0 has users 0 and 1 on one antenna and user 2 on the other, so that each of its groups is a scalar problem.
// At 10 dB over 2 W of noise, those users need 5, 20 and 5 W. Half of group 0's power strikes user 3, over the noise.
const onAntenna = (antenna, entries) => entries.map((entry) => [0, 0].with(antenna, entry));
const channel = {
  re: [onAntenna(0, [2, 1, 0, 1]), onAntenna(0, [0.5, 0.5, 0.5, 1])],
  im: [onAntenna(1, [0, 0, 2, 0]), onAntenna(1, [0, 0, 0, 0])],
};
const network = {
  ...{ cells: 2, antennas: 2, groups: 3, users: 4, cellOfGroup: [0, 0, 1], groupOfUser: [0, 0, 1, 2] },
  ...{ sinrTarget: '10 dB', noise: '2 W' },
};
const stations = (more = {}) => stationsOf({ network: { ...network, ...more } }, { channel });
const [shared] = stations();
const solve = (terms, more) => (more ? stations(more)[0] : shared).solve(terms);
const all = (value) => [value, value, value, value];
const near = (list, digits = 4) => list.map((value) => (value === null ? null : expect.closeTo(value, digits)));
const powersOf = ({ re, im }) => re.map((row, group) => sum([...row, ...im[group]].map((entry) => entry ** 2)));
const toDb = (ratio) => 10 * Math.log10(ratio);
const start = { re: onAntenna(0, [8, 0]), im: onAntenna(1, [0, 4]) };

describe('targetDb', () => {
  describe.each([
    ['alone', {}],
    ['with limits', { limits: all(100) }],
    ['with prices', { prices: all(1) }],
    ['with a power weight', { powerWeight: 1 }],
    ['with a proximal term', { proximal: { softness: all(1e-9), restingDuals: all(0) } }],
    ['with limits that give way', { limits: all(100), proximal: { softness: all(1e-9), restingDuals: all(0) } }],
    ['in a full search', { search: 'full' }],
    ['from a start', { start }],
    ['in convex steps', { start, shortfallPrices: all(1e4), steps: 8 }],
    ['in convex steps with limits', { start, shortfallPrices: all(1e4), steps: 8, limits: all(100) }],
  ])('%s', (_, terms) => {
    it.each([
      ['sets each target', [10, 0, 3, NaN], [5, 0.5 * 10 ** 0.3]],
      ['leaves a user out', [10, null, 10, null], [5, 5]],
      ['gives a group with nobody left no power', [null, null, 10, null], [0, 5]],
      ['serves nobody', all(null), [0, 0]],
    ])('%s', (_, targetDb, powersW) => {
      const solved = solve({ ...terms, targetDb });
      expect(solved).toMatchObject({ status: 'optimal', failure: null, powerW: expect.closeTo(sum(powersW), 4) });
      expect(powersOf(solved.beams)).toEqual(near(powersW));
      expect(powersOf(solved.beams).map(Boolean)).toEqual(powersW.map(Boolean));
      expect(solved.caused).toEqual(near([0, 0, 0, powersW[0] / 2]));
      const leftOut = solved.duals.filter((_, user) => targetDb[user] === null);
      expect(leftOut).toEqual(near(leftOut.map(() => 0)));
    });
  });

  it('holds for one solve only', () => {
    const [station] = stations();
    const targets = [[null, 10, 10, 10], [10, null, 10, 10], all(0), all(null), undefined];
    expect(targets.map((targetDb) => station.solve({ targetDb }).powerW)).toEqual(near([25, 10, 2.5, 0, 25]));
  });

  it('can bring a station within its power limit', () => {
    const limited = { maxPower: '12 W' };
    expect(solve({}, limited)).toMatchObject({ status: 'infeasible', beams: null, failure: { code: 'over-limit' } });
    expect(solve({ targetDb: [10, null, 10, null] }, limited).powerW).toBeCloseTo(10, 4);
  });

  it('leaves candidates and recovery a zero beam too', () => {
    const [station] = stations();
    const solved = station.solve({ targetDb: [null, null, 10, null] });
    const found = [station.recover(solved), ...station.candidates(solved, 2).map(({ beams }) => beams)];
    expect(found.map(powersOf)).toEqual(Array(3).fill(near([0, 5])));
  });
});

it.each([-0.5, -0.999])('needs only 1 + tolerated of the power, at %d', (tolerated) => {
  const { beams, duals } = solve({ tolerated: all(tolerated) });
  expect(powersOf(beams).map((powerW) => powerW / (1 + tolerated))).toEqual(near([20, 5]));
  expect(duals).toEqual(near([0, 20, 5, 0], 3));
});

describe('proximal', () => {
  const proximal = { softness: all(0.01), restingDuals: all(0) };

  it.each([0, 10, 30])('loosens tolerated by softness · (dual - %d)', (resting) => {
    const { beams } = solve({
      targetDb: [null, 10, 10, null],
      proximal: { ...proximal, restingDuals: all(resting) },
    });
    expect(powersOf(beams)).toEqual(near([20, 5].map((dual) => dual * (1 - 0.01 * (dual - resting)))));
  });

  it('is no term at a softness of 0', () => {
    expect(solve({ proximal: { ...proximal, softness: all(0) } }).powerW).toBeCloseTo(25, 4);
  });

  it('lets a limit give way', () => {
    // With λ = 20 + 10μ, it causes 10·(1 - 0.01λ) = 5 + 0.01μ.
    const mu = 3 / 1.01;
    const { caused, duals } = solve({ limits: all(5), proximal });
    expect(caused[3]).toBeCloseTo(5 + 0.01 * mu, 4);
    expect(duals).toEqual(near([0, 20 + 10 * mu, 5, mu], 3));
  });

  it('asks the reserve of the relaxation', () => {
    expect(solve({ proximal: { ...proximal, reserve: 0.1 } }).relaxedPowersW).toEqual(near([20 * 0.9, 5 * 1.05]));
  });

  it('pays prices too', () => {
    // A watt of group 0 costs 1 + 1/2, so user 1's dual is 30.
    const { beams, duals } = solve({ prices: all(1), proximal });
    expect(powersOf(beams)).toEqual(near([20 * 0.7, 5 * 0.95]));
    expect(duals).toEqual(near([0, 30, 5, 0], 3));
  });
});

it.each([undefined, all(3)])('gives covariances in watts, at prices of %j', (prices) => {
  const { covariances } = solve({ prices });
  expect(covariances.map(({ rank }) => rank)).toEqual([1, 1]);
  const diagonalOf = ({ eigenvaluesW, eigenvectors: { re, im } }) =>
    [0, 1].map((at) => sum(eigenvaluesW.map((valueW, row) => valueW * (re[row][at] ** 2 + im[row][at] ** 2))));
  expect(covariances.map(diagonalOf)).toEqual([near([20, 0]), near([0, 5])]);
  expect(covariances.map(({ eigenvaluesW }) => eigenvaluesW[0])).toEqual(near([20, 5]));
});

describe('convex steps', () => {
  it.each([undefined, 2, 3])("are Heron's steps towards the root of the power: %s", (steps) => {
    const heron = (powerW, from, left) => (left ? heron(powerW, (from + powerW / from) / 2, left - 1) : from);
    const { beams } = solve({ start, shortfallPrices: all(1e4), steps });
    expect(powersOf(beams)).toEqual(near([heron(20, 8, steps ?? 1) ** 2, heron(5, 4, steps ?? 1) ** 2]));
  });

  it('let a user fall short who costs more than its price', () => {
    // From w₀ it minimises w² - price · 2·w₀·w / 5.
    const { beams, duals } = solve({ start, shortfallPrices: [1e4, 1e4, 1, 0] });
    expect(powersOf(beams)[1]).toBeCloseTo((4 / 5) ** 2, 4);
    expect(duals[2]).toBeCloseTo(1, 4);
  });

  it('send nothing if shortfalls are free', () => {
    expect(solve({ start, shortfallPrices: all(0) }).powerW).toBeCloseTo(0, 9);
  });
});

it('measures the SINR of its own users, while it is on the air', () => {
  const [first, second] = stations();
  expect(first.measureSinr()).toEqual(all(null));
  first.transmit(start);
  expect(first.measureSinr()).toEqual(near([toDb(256 / 2), toDb(64 / 2), toDb(64 / 2), null], 9));
  expect(second.measureSinr()).toEqual(all(null));
  second.transmit({ re: [[4, 0]], im: [[0, 0]] });
  expect(first.measureSinr()).toEqual(near([toDb(256 / 6), toDb(64 / 6), toDb(64 / 6), null], 9));
  expect(second.measureSinr()).toEqual(near([null, null, null, toDb(16 / 66)], 9));
});

describe('channelError', () => {
  const stationUnder = (model) =>
    stationsOf({ network, channel: { crossGain: '-10 dB', ...model }, stop: { deadline: '1 ms' } })[0];
  const byLink = (share) => near([share, share, share, share / 10], 6);

  it('is 0 for a known channel that stands still', () => {
    expect(stationUnder({}).channelError(1000)).toEqual(all(0));
  });

  it("is the estimate's error, plus 2·(1 - J₀(2π·doppler·age))", () => {
    const station = stationUnder({ doppler: `${100 / (2 * Math.PI)} Hz`, estimate: { error: '-20 dB', age: '10 ms' } });
    const [besselOf1, besselOf2] = [0.7651976866, 0.2238907791];
    expect(station.channelError()).toEqual(byLink(0.01 + 2 * (1 - besselOf1)));
    expect(station.channelError(10)).toEqual(byLink(0.01 + 2 * (1 - besselOf2)));
  });
});

const running = (code) => chart(`states: { a: { after: { 3: 'done' } }, done: { entry: () => { ${code} } } }`);

it('records a copy of the numbers as an event', () => {
  const code = `const values = Float64Array.of(station.cell, 0.1); station.record('mine', values); values[1] = 7;`;
  expect(playModule(running(code)).events.filter(({ type }) => type === 'record')).toEqual(
    [0, 1].map((station) => ({ type: 'record', atNs: 3e6, station, name: 'mine', values: [station, 0.1] })),
  );
});

it('can read the settings', () => {
  const [station] = stationsOf({
    network,
    protocol: { margin: '2 dB', period: '4 ms', recovery: 'randomization', randomizations: 7, neighbours: 1 },
    stop: { rounds: 9, tolerance: 0.02, deadline: '1 s' },
    backhaul: { quantizeBits: 4 },
  });
  expect(station).toMatchObject({
    ...{ objective: 'power', marginDb: 2, periodMs: 4, recovery: 'randomization', randomizations: 7, neighbours: 1 },
    ...{ rounds: 9, tolerance: 0.02, deadlineMs: 1000, fades: false, knowsChannel: true, roundingStep: 2 ** -4 },
  });
  expect(station.network.targetDb).toEqual(all(12));
});

it('can solve for a cluster with the solve of cobeam/protocol', () => {
  // Station 1 causes user 3 nothing, station 0 all of group 0's power: P₁ = 10·(2 + 20).
  const apart = { ...channel, re: channel.re.with(1, onAntenna(0, [0, 0, 0, 1])) };
  const { cellOfGroup, groupOfUser } = network;
  const input = JSON.stringify({ channel: apart, cellOfGroup, groupOfUser, sinrTargetDb: 10, noiseW: 2 });
  const [{ beamformers }] = playModule(running(`note(x.solve(${input}))`)).notes;
  expect(powersOf(beamformers)).toEqual(near([20, 5, 220], 3));
});
