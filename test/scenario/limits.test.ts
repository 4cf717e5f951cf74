import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as limits from '../../src/errors/limits.js';
import { InputError, parseScenario, simulate, sweep } from '../../src/index.js';
import { Budget } from '../../src/simulation/counters.js';
import { pointsOf } from '../../src/study/sweep/plan.js';
import { cobeam, folderWith, ROOT } from '../support/cli.js';

const network = { cells: 2, groups: 2, users: 2, antennas: 2 };
const fading = { channel: { doppler: '10 Hz' }, stop: { deadline: '200 ms' } };
const upTo = (length) => Array.from({ length }, (_, index) => index);

function refusalOf(action) {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  return 'accepted';
}

test.each([
  [{ network: { ...network, users: 1e9 } }, /network.users: .* from 1 to 4096/],
  [{ network: { ...network, cells: 1e9 } }, /network.cells: .* from 1 to 256/],
  [{ network: { cells: 2, groups: 1024, usersPerGroup: 1024, antennas: 1 } }, /1,048,576 users, .* 4,096\. Write/],
  [{ network: { cells: 1, cellOfGroup: Array(2000).fill(0), users: 2000, antennas: 1 } }, /2,000 groups, .* 1,024/],
  [{ network: { cells: 256, groups: 256, users: 4096, antennas: 1024 } }, /cells × users × antennas.* 4,000,000/],
  [{ network: { cells: 1, groups: 1024, users: 1024, antennas: 1024 } }, /groups × users × antennas.* 16,000,000/],
  [{ network: { cells: 2, groups: 2, users: 1024, antennas: 1024 }, ...fading }, /channel.doppler: .* 2,000,000/],
  [
    {
      network: { cells: 2, groups: 2, users: 1024, antennas: 1024 },
      ...fading,
      channel: { speed: '3 km/h', carrier: '2 GHz' },
    },
    /channel.speed: .* 2,000,000.* 0 km\/h/,
  ],
  [{ protocol: { randomizations: 1e9 } }, /protocol.randomizations: .* from 1 to 100000\./],
  [{ network: { ...network, users: 2000 }, protocol: { randomizations: 1e5 } }, /randomizations: .* 100,000,000/],
  [{ stop: { rounds: 1e9 } }, /stop.rounds: .* from 0 to 10000000/],
  [{ ...fading, protocol: { scheme: 'fixed', period: '1 ns' } }, /protocol.period: .* 1,000,000\. Write a longer/],
])('a scenario past a limit is refused as it is read: %#', (sections, message) => {
  expect(refusalOf(() => parseScenario({ network, ...sections }))).toMatch(message);
});

test.each([
  { network: { cells: 19, groups: 38, users: 152, antennas: 32 }, ...fading, protocol: { randomizations: 10_000 } },
  { network: { cells: 57, groups: 114, users: 570, antennas: 64 } },
  { network, ...fading, protocol: { scheme: 'distributed', period: '1 ns' } },
  { network, stop: { rounds: 1e6 }, sweep: { realizations: 1e4, vary: { seed: upTo(1000) } } },
])('real use is allowed: %#', (input) => {
  expect(refusalOf(() => pointsOf(parseScenario(input)))).toBe('accepted');
});

test('a run ends at the first event past the limit', () => {
  const budget = new Budget();
  const event = { type: 'transmit', atNs: 2e6, station: 0, powerW: 1 };
  for (let count = 0; count < limits.MOST_EVENTS; count++) budget.spend(event);
  expect(refusalOf(() => budget.spend(event))).toMatch(/^stop: at 2 ms .* 20,000,000 events\. Write fewer stop.rounds/);
});

test('packets count only while they are under way, and retransmissions by message', () => {
  const budget = new Budget();
  const send = (attempt) => budget.spend({ type: 'send', atNs: 0, attempt });
  for (let attempt = 0; attempt <= limits.MOST_RETRANSMISSIONS; attempt++) {
    send(attempt);
    budget.spend({ type: attempt % 2 ? 'drop' : 'deliver', atNs: 0 });
  }
  expect(refusalOf(() => send(limits.MOST_RETRANSMISSIONS + 1))).toMatch(/1,000,000 retransmissions/);
  for (let count = 0; count < limits.MOST_PACKETS_UNDERWAY; count++) send(0);
  expect(refusalOf(() => send(0))).toMatch(/500,000 packets under way/);
});

test('a sweep that is too large is refused before it writes', async () => {
  const keys = ['seed', 'stop.rounds', 'backhaul.queue', 'backhaul.headerBytes'];
  const vary = Object.fromEntries(keys.map((key) => [key, upTo(1000)]));
  const cwd = folderWith({ 'a.json': JSON.stringify({ network, sweep: { vary } }) });
  const { status, stderr } = cobeam(cwd, 'sweep', 'a.json');
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: a.json:1: sweep.vary: gives 1,000,000,000,000 combinations.* 100,000\..*\n$/);
  const out = join(cwd, 'out');
  const manyRuns = { network, sweep: { realizations: 1e8, vary: { seed: [1, 2] } } };
  await expect(sweep(manyRuns, { out })).rejects.toThrow(/sweep.realizations: gives 200,000,000 runs/);
  await expect(sweep({ network }, { out, workers: 1e6 })).rejects.toThrow(/workers: .* from 1 to 1024/);
  expect(readdirSync(cwd)).toEqual(['a.json']);
});

test('periods that finish do not count as open', () => {
  const protocol = { scheme: 'nulling', period: '30 us', solveTime: '10 us' };
  const result = simulate({ network: { cells: 1, groups: 1, users: 1, antennas: 1 }, ...fading, protocol });
  expect(result.timeline.length).toBeGreaterThan(limits.MOST_OPEN_PERIODS);
});

test('docs/scenarios.md gives every count among its limits', () => {
  const [, section] = readFileSync(join(ROOT, 'docs/scenarios.md'), 'utf8').split('\n## Limits\n');
  const stated = section.match(/\d+(?:[,.]\d+)*/g);
  const counts = Object.entries(limits).filter(
    ([name, value]) => typeof value === 'number' && !/BYTES|LOAD/.test(name),
  );
  expect(counts.filter(([, value]) => !stated.includes(value.toLocaleString('en-US')))).toEqual([]);
});
