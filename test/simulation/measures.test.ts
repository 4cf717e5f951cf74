import { expect, test, vi } from 'vitest';
import { parseScenario } from '../../src/index.js';
import { CentralSolver } from '../../src/beamforming/central.js';
import { recompute } from '../support/recomputed.js';
import { play, playWithEvents, SMALL } from '../support/runs.js';
import { complaint } from '../support/scenarios.js';

const CELL_OF_USER = [0, 0, 0, 1, 1, 1];
const NETWORK = { cells: 2, groups: 2, users: 6, antennas: 1, sinrTarget: '3 dB', noise: '1 W' };
const DOPPLER_HZ = 10;

/** A random scenario, and all that `recompute` must know of it. */
function drawCase(seed, isFading) {
  let state = Math.imul(seed + 1, 0x9e3779b9) >>> 0;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = (...values) => values[Math.floor(random() * values.length)];

  const links = [0, 1].map((cell) =>
    CELL_OF_USER.map((own) => ({ mean: (own === cell ? 1 : 0.02) * (0.5 + random()), phase: 7 * random() })),
  );
  const gainAt = (ns, cell, user) => {
    const { mean, phase } = links[cell][user];
    return mean * (1 + (isFading ? 0.3 * Math.sin((2 * Math.PI * DOPPLER_HZ * ns) / 1e9 + phase) : 0));
  };
  const channelAt = (ns) => ({
    re: links.map((row, cell) => row.map((_, user) => [Math.sqrt(gainAt(ns, cell, user))])),
    im: links.map((row) => row.map(() => [0])),
  });

  const [crashed, paused] = pick([0, 1], [1, 0]);
  const leavers = pick([1], [0, 4], [3, 5]);
  const stories = [
    [{ crash: crashed }, { restart: crashed }],
    [{ pause: paused }, { resume: paused }],
    [{ leave: leavers }, { join: leavers }],
    [1, 2].map(() => ({ set: { 'network.sinrTarget': `${pick(0, 2, 4, 6)} dB` } })),
  ];
  const script = stories.flatMap((steps) => {
    let atMs = 0;
    return steps
      .slice(0, pick(0, 1, 2, 2, 2))
      .map((step) => ({ at: `${(atMs += 1 + Math.floor(40 * random()))} ms`, ...step }));
  });

  const rules = {
    shortfallDb: pick(0.001, 0.05, 0.5, 2),
    settleWithin: pick(0.01, 0.07, 0.4),
    settleAgainst: pick('bound', 'bound', 'end'),
    warmUp: pick(0, Math.floor(30e6 * random()), Math.floor(100e6 * random())),
    bound: random() < 0.85,
  };
  const marginDb = pick(0, 0, 1);
  const deadline = isFading || random() < 0.6 ? 120e6 : null;
  const scenario = {
    seed,
    network: NETWORK,
    channel: { doppler: `${isFading ? DOPPLER_HZ : 0} Hz` },
    backhaul: { latency: '3 ms' },
    protocol: { scheme: pick('distributed', 'pricing', 'centralized', 'uncoordinated'), margin: `${marginDb} dB` },
    stop: { deadline: deadline ? `${deadline} ns` : 'none', patience: '200 ms' },
    measure: {
      shortfall: `${rules.shortfallDb} dB`,
      settleWithin: `${100 * rules.settleWithin} %`,
      settleAgainst: rules.settleAgainst,
      warmUp: `${rules.warmUp} ns`,
      bound: rules.bound,
    },
    script,
  };
  const known = { cellOfUser: CELL_OF_USER, gainAt, targetDb: 3, marginDb, rules, deadline };
  return { scenario, channel: isFading ? channelAt : channelAt(0), known };
}

/** The solver's optimum is good to about six digits, and all else to rounding. */
const near = (value, key = '') => {
  if (typeof value === 'number') return expect.closeTo(value, ['lowerBoundW', 'gap'].includes(key) ? 4 : 7);
  if (Array.isArray(value)) return value.map((item) => near(item));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, near(inner, name)]));
};

test.each([
  ['static', false, 80],
  ['fading', true, 30],
])('on a %s channel, every measure equals its recomputation from the trace', (_, isFading, count) => {
  const results = Array.from({ length: count }, (_, seed) => {
    const { scenario, channel, known } = drawCase(seed, isFading);
    const { result, events } = playWithEvents(scenario, { channel });
    const wanted = recompute(events, { ...known, finishedAt: Math.round(result.finishedAtMs * 1e6) });
    const found = Object.fromEntries(Object.keys(wanted).map((key) => [key, result[key]]));
    expect(found, JSON.stringify(scenario)).toEqual(near(wanted));
    return result;
  });
  // The draws reach the cases that matter.
  expect(results.some(({ recoveredInMs }) => recoveredInMs > 0)).toBe(true);
  expect(results.some(({ resettledInMs }) => resettledInMs > 0)).toBe(true);
  expect(results.some(({ feasible, users }) => feasible && users.some(({ absent }) => absent))).toBe(true);
  expect(results.some(({ feasible }) => !feasible)).toBe(true);
});

test('an event tells a user that has left from one whose station is silent', () => {
  const script = [
    { at: '20 ms', leave: [0] },
    { at: '30 ms', crash: 1 },
  ];
  const { result, events } = playWithEvents({
    network: NETWORK,
    channel: {},
    protocol: { scheme: 'uncoordinated' },
    script,
  });
  const measures = events.filter(({ type }) => type === 'measure');
  expect(measures[0]).not.toHaveProperty('absent');
  const number = expect.any(Number);
  expect(measures.at(-1)).toMatchObject({ absent: [0], marginsDb: [null, number, number, null, null, null] });
  expect(result.reason).toContain('of 5 users');
});

test('with a margin the run settles, while the gap still refers to the true targets', () => {
  const { settledAtMs, servedAtMs, gap } = play({ protocol: { scheme: 'centralized', margin: '1 dB' } });
  expect(servedAtMs).toBeGreaterThan(0);
  expect(settledAtMs).toBe(servedAtMs);
  expect(gap).toBeGreaterThan(0.25);
});

test('bound: false solves no centralized relaxation, and changes no event', () => {
  const scenario = { protocol: { margin: '1 dB' }, stop: { rounds: 3 } };
  const { fingerprint } = play(scenario);
  const relax = vi.spyOn(CentralSolver.prototype, 'relax');
  const result = play({ ...scenario, measure: { bound: false } });
  expect(relax).not.toHaveBeenCalled();
  relax.mockRestore();
  expect(result).toMatchObject({ fingerprint, feasible: true, lowerBoundW: null, gap: null, settledAtMs: null });
});

test.each([
  [{ warmUp: '0.1 s' }, 'measure.warmUp: leaves nothing to measure, as stop.deadline is 100 ms'],
  [{ shortfall: '-1 dB' }, 'from 0 dB'],
  [{ shortfall: 0.1 }, 'has no unit'],
  [{ settleWithin: '-1 %' }, 'at least 0 %'],
  [{ settleAgainst: 'ends' }, 'Did you mean "end"?'],
])('measure: %j is refused', (measure, words) => {
  expect(complaint(() => parseScenario({ network: SMALL, stop: { deadline: '100 ms' }, measure }))).toContain(words);
});
