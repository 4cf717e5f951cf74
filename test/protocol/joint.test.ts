import { describe, expect, test } from 'vitest';
import { settle } from '../../src/beamforming/recovery/joint.js';
import { sum } from '../../src/math/lists.js';
import { gapsOf, play, playMany, playWithEvents, quantile, sized } from '../support/runs.js';

const network = sized([2, 2, 20, 16], 0);
const joint = (protocol = {}, rest = {}) => ({
  network,
  protocol: { recovery: 'joint', randomizations: 20, ...protocol },
  stop: { rounds: 5 },
  ...rest,
});
const higherRank = (results) => results.filter(({ rankOne }) => rankOne === false);

/** At the optimum of the network's power program, and nowhere else, every group's worst user is exactly on target. */
function expectSettled({ users, feasible, reason, scenario }) {
  expect(feasible, reason).toBe(true);
  const { groups } = scenario.network;
  const size = users.length / groups;
  expect(size).toBeGreaterThan(0);
  for (let group = 0; group < groups; group++) {
    const margins = users.slice(group * size, (group + 1) * size).map(({ sinrDb, targetDb }) => sinrDb - targetDb);
    expect(Math.min(...margins)).toBeCloseTo(0, 8);
  }
}

describe('settling', () => {
  const users = {
    groupOfUser: [0, 0, 1],
    isPresent: [true, true, true],
    targetDb: [0, 0, 10 * Math.log10(2)],
    cellOfGroup: [0, 1],
    maxPowerW: [Infinity, Infinity],
  };
  const rankOne = [[1, 0.5, 4]];

  test('finds the cheapest candidate, at the powers worked out by hand', () => {
    // The second candidate: 2·p0 = 1 + p1 and 4·p1 = 2·(1 + p0).
    const candidates = [
      [1, 1, 1],
      [2, 4, 1],
      [0.1, 9, 1],
    ];
    const { candidate, powersW } = settle(users, [candidates, rankOne]);
    expect(candidate).toBe(1);
    expect(powersW).toEqual([expect.closeTo(1, 12), expect.closeTo(1, 12)]);
  });

  test('finds none where interference outgrows power, or a user gets nothing', () => {
    const candidates = [
      [0.5, 4, 1],
      [2, 0, 1],
    ];
    expect(settle(users, [candidates, rankOne])).toBeNull();
  });
});

describe('recovery: joint', () => {
  const clean = playMany(joint(), 16);
  const { realization } = clean.find(({ ranks }) => ranks.includes(1) && ranks.some((rank) => rank > 1));

  test('serves every network that centralized randomization does, at a like power', () => {
    const central = higherRank(playMany(joint({ scheme: 'centralized', recovery: 'randomization' }), 16));
    const settled = central.map((result) => clean[result.realization]);
    expect(central.length).toBeGreaterThan(8);
    expect(settled.map(({ feasible }) => feasible)).toEqual(central.map(({ feasible }) => feasible));
    const [ours, theirs] = [gapsOf(settled), gapsOf(central)];
    expect(quantile(ours, 0.5)).toBeGreaterThan(quantile(theirs, 0.25));
    expect(quantile(ours, 0.5)).toBeLessThan(quantile(theirs, 0.75));
  });

  test.each([
    ['one cell', { network: sized([1, 2, 16, 12], 0) }, {}],
    ['three cells', { network: sized([3, 3, 21, 20], 0) }, {}],
    ['a common level', {}, { scheme: 'common' }],
    ['admm', {}, { scheme: 'admm' }],
  ])('settles with %s, and counts its scalars', (_, rest, protocol) => {
    const results = higherRank(playMany(joint(protocol, rest), 4));
    expect(results.length).toBeGreaterThan(0);
    for (const result of results) {
      expectSettled(result);
      const { cells, users } = result.scenario.network;
      const directions = sum(result.ranks.map((rank) => (rank > 1 ? 20 : 1)));
      expect(result.signalling.recoveryScalars).toBe((cells - 1) * users * directions);
    }
  });

  test('sends nothing when every rank is one', () => {
    expect(play({ protocol: { recovery: 'joint' } }).fingerprint).toBe(play({}).fingerprint);
  });

  const backhaul = { loss: 0.3, duplication: 0.3, latency: { exponential: { min: '1 ms', mean: '5 ms' } } };

  test('ends on the same beamformers under loss, duplication and reordering', () => {
    for (const result of playMany(joint({}, { backhaul }), 4))
      expect(result.beamformers).toEqual(clean[result.realization].beamformers);
  });

  test('under stale, settles although the copies of the levels have drifted apart', () => {
    const results = higherRank(playMany(joint({ coordination: 'stale' }, { backhaul }), 4));
    expect(results.length).toBeGreaterThan(0);
    results.forEach(expectSettled);
  });

  test('under stale, calls back a rank-one station that had finished', () => {
    const { finishedAtMs, ranks, beamformers } = clean[realization];
    const script = [
      { at: `${finishedAtMs - 11.5} ms`, cut: [0, 1] },
      { at: `${finishedAtMs + 30} ms`, heal: [0, 1] },
    ];
    const { result, events } = playWithEvents(joint({ coordination: 'stale' }, { script }), { realization });
    const states = events.filter(({ type, station }) => type === 'state' && station === ranks.indexOf(1));
    expect(states.slice(-3).map(({ state }) => state)).toEqual(['done', 'recovering', 'done']);
    expect(result.beamformers).toEqual(beamformers);
  });

  test.each(['barrier', 'stale'])('under %s, settles anew after a crash during or after the ending', (coordination) => {
    const endMs = clean[realization].finishedAtMs;
    for (const station of [0, 1]) {
      for (const atMs of [-5.5, -2, 20].map((offsetMs) => endMs + offsetMs)) {
        const script = [
          { at: `${atMs} ms`, crash: station },
          { at: `${atMs + 1} ms`, restart: station },
        ];
        const result = play(joint({ coordination }, { script }), { realization });
        expect(result.finishedAtMs).toBeGreaterThan(atMs);
        expectSettled(result);
      }
    }
  });

  test('says whose gains never came', () => {
    const script = [{ at: `${clean[realization].finishedAtMs - 5.5} ms`, crash: 1 }];
    const { outcome, reason } = play(joint({}, { script }), { realization });
    expect(outcome).toBe('stalled');
    expect(reason).toContain("waiting for the candidates' gains from station 1");
  });

  test('says so when no candidate is feasible', () => {
    const crowded = joint({ randomizations: 2 }, { network: sized([1, 2, 20, 8], 3) });
    const failed = higherRank(playMany(crowded, 6)).filter(({ feasible }) => !feasible);
    expect(failed.length).toBeGreaterThan(0);
    for (const { reason } of failed) expect(reason).toContain('found no feasible candidate in 2 joint randomizations');
  });

  test('ends, and names the station, when a last subproblem is infeasible', () => {
    const results = playMany(joint({}, { network: sized([2, 4, 12, 4], 10) }), 3);
    for (const { outcome, reason } of results) {
      expect(outcome).toBe('infeasible');
      expect(reason).toMatch(/[Ss]tations? \d.* found its subproblem at the last levels infeasible/);
    }
  });
});
