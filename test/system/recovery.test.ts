import { expect, test } from 'vitest';
import { recoveryTrial } from '../support/recovery.js';
import { play, sized } from '../support/runs.js';

const SCHEDULES = Number(process.env.COBEAM_SCHEDULES ?? 30);
const PROTOCOLS = [
  { scheme: 'elastic' },
  { scheme: 'distributed' },
  ...['common', 'admm', 'pricing'].flatMap((scheme) => [{ scheme }, { scheme, coordination: 'stale' }]),
  ...['distributed', 'pricing'].map((scheme) => ({ scheme, coordination: 'guarded' })),
];

test.each(PROTOCOLS)(
  '%j serves again what it serves from cold, at no more than twice the power',
  { timeout: 120_000 + 1000 * SCHEDULES },
  (protocol) => {
    const trials = [];
    for (let index = 0; trials.length < SCHEDULES && index < 10 * SCHEDULES; index++) {
      const trial = recoveryTrial(protocol, `recovery ${index}`);
      if (trial) trials.push(trial);
    }
    expect(trials).toHaveLength(SCHEDULES);
    const failures = trials.filter(({ powerRatio }) => powerRatio > 2);
    expect(failures.length, JSON.stringify(failures)).toBeLessThanOrEqual(SCHEDULES / 500);
    expect(trials.filter(({ dipDb }) => protocol.coordination === 'guarded' && dipDb > 0.001)).toEqual([]);
  },
);

test.each([
  {
    realization: 1,
    network: sized([3, 3, 6, 4], 3),
    protocol: { coordination: 'guarded' },
    script: [
      { at: '20 ms', set: { 'network.sinrTarget': '30 dB' } },
      { at: '200 ms', set: { 'network.sinrTarget': '3 dB' } },
    ],
  },
  {
    realization: 12,
    network: sized([2, 2, 4, 3], 3),
    backhaul: { latency: '3 ms' },
    protocol: { scheme: 'pricing', coordination: 'stale' },
    script: [
      { at: '50 ms', crash: 1 },
      { at: '300 ms', restart: 1 },
    ],
  },
  // The last change is a user's return, which must not hide the faults before it.
  {
    seed: 715325,
    network: { ...sized([3, 3, 6, 4], 5), maxPower: '1000 W' },
    backhaul: { latency: '2 ms' },
    protocol: { scheme: 'elastic' },
    script: [
      { at: '4 ms', crash: 1 },
      { at: '20 ms', leave: [5] },
      { at: '39 ms', cut: [1, 2] },
      { at: '53 ms', restart: 1 },
      { at: '75 ms', heal: 'all' },
      { at: '190 ms', join: [5] },
    ],
  },
  // Both stations come to rest during the cut, after a change that neither has heard the other answer.
  {
    seed: 662853,
    network: { maxPower: '1000 W', cells: 2, groups: 2, users: 4, antennas: 4, sinrTarget: '5 dB' },
    backhaul: { latency: '3 ms' },
    protocol: { scheme: 'elastic' },
    script: [
      { at: '36 ms', leave: [0] },
      { at: '304 ms', join: [0] },
      { at: '258 ms', cut: [0, 1] },
      { at: '353 ms', heal: 'all' },
    ],
  },
  // Two stations finish early, and the other two must not take them for lost.
  {
    seed: 837244,
    network: sized([4, 4, 8, 6], 1),
    backhaul: { latency: '1 ms' },
    protocol: { scheme: 'common', coordination: 'stale' },
    script: [
      { at: '17 ms', cut: [1, 3] },
      { at: '74 ms', heal: 'all' },
    ],
  },
  // One station goes on the air during the cut, at the edge of its levels.
  {
    seed: 989567,
    network: sized([3, 3, 6, 4], 6),
    backhaul: { latency: '4 ms' },
    protocol: { scheme: 'pricing', coordination: 'guarded' },
    script: [
      { at: '3 ms', cut: [1, 0] },
      { at: '442 ms', heal: 'all' },
    ],
  },
])('$protocol keeps nothing harmful from its fault', ({ script, ...scenario }) => {
  const result = play({ ...scenario, script });
  expect(result.feasible).toBe(true);
  expect(result.sumPowerW).toBeLessThan(2 * play(scenario).sumPowerW);
});

test.each(['distributed', 'pricing'])('guarded %s is silent in one cell that cannot reach its target', (scheme) => {
  const network = { ...sized([1, 1, 2, 2], 30), maxPower: '1 W' };
  const result = play({ network, protocol: { scheme, coordination: 'guarded' } });
  expect(result).toMatchObject({ feasible: false, sumPowerW: 0 });
});
