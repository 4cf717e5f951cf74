import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseScenario, solve } from '../../src/index.js';
import { range, sum } from '../../src/math/lists.js';
import { powerWarningOf } from '../../src/scenario/warnings.js';
import { stationsOf } from '../support/charts.js';
import { play, playWithEvents, sized, SMALL } from '../support/runs.js';

const FOLDER = new URL('../fixtures/limited/', import.meta.url);
/** Networks with CSDP's optimum within their limits. */
const CASES = readdirSync(FOLDER).map((name) => ({ name, ...JSON.parse(readFileSync(new URL(name, FOLDER), 'utf8')) }));
const FEASIBLE = CASES.filter(({ expected }) => expected.centralized);
const INFEASIBLE = CASES.find(({ expected }) => !expected.centralized);

const inUnit = (value, unit) => (Array.isArray(value) ? value.map((each) => `${each} ${unit}`) : `${value} ${unit}`);
const inputOf = ({ channel, cellOfGroup, groupOfUser, sinrTargetDb, noiseW, maxPowerW }) => ({
  channel,
  cellOfGroup,
  groupOfUser,
  sinrTargetDb,
  noiseW,
  maxPowerW,
});

/** Also checks every transmission against its limit, to the last digit. */
function playWithin(maxPowerW, scenario, options = {}) {
  const network = { ...scenario.network, maxPower: inUnit(maxPowerW, 'W') };
  const { result, events } = playWithEvents({ ...scenario, network }, options);
  const sent = events.filter(({ type }) => type === 'transmit');
  expect(sent.filter(({ station, powerW }) => powerW > maxPowerW[station])).toEqual([]);
  expect(result.peakPowerW).toBe(Math.max(0, ...sent.map(({ powerW }) => powerW)));
  return result;
}

function playCase({ channel, cellOfGroup, groupOfUser, sinrTargetDb, maxPowerW }, protocol, rounds = 200) {
  const [cells, antennas] = [channel.re.length, channel.re[0][0].length];
  const network = { cells, antennas, cellOfGroup, groupOfUser, sinrTarget: inUnit(sinrTargetDb, 'dB') };
  return playWithin(maxPowerW, { network, protocol, stop: { rounds } }, { channel });
}

describe.each(FEASIBLE)('$name', (network) => {
  const { power, stationPowers } = network.expected.centralized;

  it("has CSDP's optimum as its bound, under centralized and in solve", () => {
    const result = playCase(network, { scheme: 'centralized' });
    expect(result.feasible).toBe(true);
    for (const powerW of [result.lowerBoundW, result.sumPowerW, solve(inputOf(network)).relaxedPowerW])
      expect(Math.abs(powerW / power - 1)).toBeLessThan(1e-6);
    stationPowers.forEach((powerW, cell) => expect(result.stationPowersW[cell] / powerW).toBeCloseTo(1, 3));
  });

  it.each([{ scheme: 'pricing' }, { scheme: 'distributed' }, { scheme: 'admm' }])(
    'is served within 1.5 % by %o',
    (protocol) => {
      const result = playCase(network, protocol);
      expect(result.feasible).toBe(true);
      expect(result.sumPowerW / power).toBeLessThan(1.015);
    },
  );

  it('lets no user dip under guarded', () => {
    const result = playCase(network, { coordination: 'guarded' });
    expect(result.feasible).toBe(true);
    expect(result.sumPowerW / power).toBeLessThan(1.015);
    expect(result.lowestMarginDb).toBeGreaterThan(-0.001);
  });
});

describe('a network that only its limits make infeasible', () => {
  it.each([
    'centralized',
    'pricing',
    'distributed',
    'common',
    'admm',
    'fixed',
    'nulling',
    'orthogonal',
    'uncoordinated',
  ])('is reported as that under %s', (scheme) => {
    const result = playCase(INFEASIBLE, { scheme }, 20);
    expect(result).toMatchObject({ outcome: 'infeasible', lowerBoundW: null });
    expect(result.reason).toMatch(/within network\.maxPower .* although more power could/);
  });

  it('comes with a proof, which one that no power could serve does not need', () => {
    const { certificate, powerWeights } = solve(inputOf(INFEASIBLE));
    expect(sum(certificate)).toBeCloseTo(1, 6);
    expect(sum(powerWeights.map((weight, cell) => weight * INFEASIBLE.maxPowerW[cell]))).toBeLessThan(1);
    const twins = { re: [[[1], [1]]], im: [[[0], [0]]] };
    const input = { channel: twins, cellOfGroup: [0, 0], groupOfUser: [0, 1], sinrTargetDb: 10, noiseW: 1 };
    expect(Object.keys(solve({ ...input, maxPowerW: 1 }))).toEqual(['status', 'certificate']);
  });

  it('is found beside a station with no limit', () => {
    expect(
      play({ network: { ...SMALL, maxPower: ['none', '1 mW'] }, protocol: { scheme: 'centralized' } }).reason,
    ).toMatch(/network\.maxPower/);
  });
});

describe.each(['polished', 'randomization', 'joint'])('recovery: %s', (recovery) => {
  it.each(['centralized', 'distributed'])('keeps to a limit under %s, and ignores one that never binds', (scheme) => {
    const scenario = { network: sized([2, 2, 20, 8], 0), protocol: { scheme, recovery }, stop: { rounds: 10 } };
    const free = play(scenario);
    expect(free.rankOne).toBe(false);
    expect(playWithin([1e4, 1e4], scenario).fingerprint).toBe(free.fingerprint);
    playWithin([0.98 * free.stationPowersW[0] || 1, 1e4], scenario);
  });
});

it('spares a station further when beams need more than their covariances', () => {
  const scenario = { network: sized([2, 2, 20, 8], 0), protocol: { scheme: 'centralized' } };
  expect(playWithin([0.98 * play(scenario).stationPowersW[0], 1e4], scenario).feasible).toBe(true);
});

it('finds the bound at a kink, where the powers jump with the duals', () => {
  const scenario = { network: sized([2, 2, 12, 2], -8), protocol: { scheme: 'centralized' } };
  const free = play(scenario);
  const { numericalFailures, lowerBoundW, relaxedPowerW } = playWithin(Array(2).fill(0.99 * free.peakPowerW), scenario);
  expect(numericalFailures).toBe(0);
  expect(lowerBoundW).toBeGreaterThan(free.lowerBoundW);
  expect(relaxedPowerW / lowerBoundW).toBeCloseTo(1, 5);
});

describe("a protocol's own station", () => {
  const stationAt = (limitW) => stationsOf({ network: { ...SMALL, maxPower: limitW ? `${limitW} W` : 'none' } })[0];
  const prices = range(SMALL.users).map(() => 5);
  const [leastW, pricedW] = [stationAt().solve().powerW, stationAt().solve({ prices }).powerW];

  it('spends all of its limit, and no more, to save on prices', () => {
    const limitW = (leastW + pricedW) / 2;
    const { powerW } = stationAt(limitW).solve({ prices });
    expect(powerW).toBeLessThanOrEqual(limitW);
    expect(powerW / limitW).toBeCloseTo(1, 4);
  });

  it('finds too low a limit infeasible', () => {
    for (const terms of [{}, { prices }])
      expect(stationAt(0.99 * leastW).solve(terms)).toMatchObject({ status: 'infeasible', beams: null });
  });

  it('may not transmit more', () => {
    expect(() => stationAt(leastW / 2).transmit(stationAt().solve().beams)).toThrow(/network\.maxPower allows/);
  });
});

it('warns of a high power only in physical units and without a limit', () => {
  const warning = (network, powerW) => powerWarningOf(parseScenario({ network: { ...SMALL, ...network } }), powerW);
  expect(warning({ noise: '-95 dBm' }, 2718)).toMatch(/2718 W.*network\.maxPower/);
  expect(warning({ noise: '-95 dBm' }, 99)).toBeNull();
  expect(warning({ noise: '-95 dBm', maxPower: '3000 W' }, 2718)).toBeNull();
  expect(warning({}, 2718)).toBeNull();
});

it('refuses a list of the wrong length, and a limit of nothing', () => {
  expect(() => play({ network: { ...SMALL, maxPower: ['1 W'] } })).toThrow(/lists 1 values for 2 stations/);
  expect(() => solve({ ...inputOf(INFEASIBLE), maxPowerW: 0 })).toThrow(/maxPowerW/);
});
