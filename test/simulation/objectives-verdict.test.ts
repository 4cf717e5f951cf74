import { describe, expect, test } from 'vitest';
import { parseScenario } from '../../src/index.js';
import { HistoryRecorder } from '../../src/report/run/recorder.js';
import { settingsOf } from '../../src/report/run/settings.js';
import { courseOf, figuresOf, headlineOf } from '../../src/report/run/summary.js';
import { axisOf } from '../../src/report/run/timeline.js';
import { unmetExpectations } from '../../src/scenario/schema/expect.js';
import { toNetwork } from '../../src/scenario/schema/network.js';
import { play, playWithEvents, sized } from '../support/runs.js';

const OVERLOADED = {
  network: { ...sized([3, 6, 18, 4], 5), noise: '-95 dBm', maxPower: '46 dBm' },
  channel: { model: 'hexagonal', attach: 'strongest', penetration: '20 dB' },
};
const CENTRAL = { protocol: { scheme: 'centralized' } };
const without = (user) => ({ script: [{ at: '0 ms', leave: [user] }] });
const firstBlamed = ({ reason }) => Number(/Most to blame (?:is|are) users? (\d+)/.exec(reason)[1]);

describe('an infeasible network', () => {
  test('blames the user without whom the rest can be served, and says what would cope', () => {
    const result = play({ ...OVERLOADED, ...CENTRAL });
    expect(firstBlamed(result)).toBe(12);
    expect(result.reason).toContain(`12 (cell ${result.users[12].cell}), without whom the relaxation is feasible`);
    expect(result.reason).toMatch(/protocol\.objective to admit.* max-min/);
    expect(result.reason).not.toMatch(/need network\.maxPower/);
    expect(play({ ...OVERLOADED, ...CENTRAL, ...without(12) })).toMatchObject({ feasible: true, servedUsers: 17 });
  });

  test('says what those objectives need', () => {
    const { reason } = play({ network: sized([2, 2, 4, 2], 20), protocol: { scheme: 'distributed' } });
    expect(reason).toMatch(/both need network\.maxPower and the scheme .*elastic/);
  });

  test('is cured more often by dropping the first user named than by dropping another', () => {
    const scenario = { network: sized([2, 4, 8, 3], 2), protocol: { scheme: 'uncoordinated' }, stop: { rounds: 1 } };
    const cures = { blamed: [], others: [] };
    for (let realization = 0; cures.blamed.length < 20; realization++) {
      const result = play(scenario, { realization });
      if (result.lowerBoundW !== null) continue;
      for (const user of result.users.keys()) {
        const { lowerBoundW } = play({ ...scenario, ...without(user) }, { realization });
        cures[user === firstBlamed(result) ? 'blamed' : 'others'].push(lowerBoundW !== null);
      }
    }
    const shareOf = (list) => list.filter(Boolean).length / list.length;
    expect(shareOf(cures.blamed)).toBeGreaterThan(1.5 * shareOf(cures.others));
  });
});

const elastic = (objective, more = {}) => ({
  network: { ...sized([2, 2, 4, 2], 15), maxPower: '20 W' },
  protocol: { scheme: 'elastic', objective },
  stop: { rounds: 20 },
  ...more,
});
const EASY = { network: { ...sized([2, 2, 4, 4], 0), maxPower: '100 W' }, stop: { rounds: 60 } };
const FADING = { channel: { doppler: '5 Hz' }, stop: { deadline: '30 ms' } };

describe('under another objective', () => {
  test.each([
    ['admit', /^At the end, \d of 4 users (is|are) admitted/, /^Users were admitted .* % of the time/],
    ['max-min', /^The smallest margin ends at -\d/, /median SINR of/],
    ['proportional-fair', /proportional fairness, users get a mean of/, /a mean of .* at a mean power/],
    ['sum-rate', /sum rate, users get a mean of/, /a mean of .* at a mean power/],
  ])('%s has its own headline, and no cure for targets out of reach', (objective, steady, fading) => {
    const results = [play(elastic(objective)), play(elastic(objective, FADING))];
    expect(results.map(headlineOf)).toEqual([expect.stringMatching(steady), expect.stringMatching(fading)]);
    for (const result of results) {
      expect(result).toMatchObject({ feasible: false, gap: null, ranAway: false });
      expect(result.outcome).not.toBe('infeasible');
      expect(result.reason).not.toMatch(/Try|Lower|Raise/);
      expect(figuresOf(result).map(([label]) => label)).not.toContain('Lower bound');
      expect(settingsOf(result.scenario)[1][1]).toContain(`objective ${objective}`);
    }
    expect(settingsOf(results[1].scenario)[1][1]).toEqual(
      expect.arrayContaining(['period auto', 'outage target 10 %']),
    );
  });

  test('the reason names those who were not admitted', () => {
    const { users, reason } = play(elastic('admit'));
    const named = [...reason.split('not admitted')[0].matchAll(/(\d+) \(cell/g)].map(([, user]) => Number(user));
    expect(named).toEqual(users.flatMap(({ leftOut }, user) => (leftOut ? [user] : [])));
    expect(named.length).toBeGreaterThan(0);
  });

  test('only admit has a gap when all are served', () => {
    expect(play(elastic('admit', EASY))).toMatchObject({ feasible: true, reason: null, gap: expect.any(Number) });
    expect(play(elastic('max-min', EASY))).toMatchObject({ feasible: true, reason: null, gap: null });
  });

  test('a fading run solves one relaxation, however long all are served', () => {
    let relaxations = 0;
    const onProgress = ({ stage }) => void (relaxations += Number(stage === 'relaxing'));
    const measure = { settleWithin: '100 %' };
    const result = play(elastic('max-min', { ...EASY, ...FADING, measure }), { onProgress });
    expect([result.feasible, relaxations]).toEqual([true, 1]);
  });
});

test('elastic under power is not said to have no solution', () => {
  const result = play(elastic('power'));
  expect(result.ranAway).toBe(false);
  expect(courseOf(result)).not.toMatch(/without a solution/);
  expect(result.reason).toMatch(/Most to blame .* shares the shortfall\.$/);
});

test.each([
  ['a crash', { script: [{ at: '3 ms', crash: 1 }] }],
  ['total loss', { backhaul: { loss: '100 %' } }],
])('after %s, the calls to a lost peer do not stretch the time axis', (_, fault) => {
  const { result, events } = playWithEvents(elastic('power', { ...EASY, ...fault }));
  const recorder = new HistoryRecorder(toNetwork(result.scenario.network), 0.1);
  for (const event of events) recorder.record(event);
  const history = recorder.finish(result);
  expect(history.endMs).toBeGreaterThan(2 * history.lastChangeMs);
  expect(axisOf({ result, history }).endMs).toBeLessThan(1.5 * history.lastChangeMs);
});

test('expect takes rates, with their unit, and ranAway', () => {
  const network = { ...sized([2, 2, 4, 4], 0), bandwidth: '10 MHz' };
  const result = play({ network, ...CENTRAL });
  const unmet = (wanted) =>
    unmetExpectations(parseScenario({ network, expect: wanted }).expect, result).map(({ key }) => key);
  // A target of 0 dB carries 1 bit/s/Hz.
  expect(unmet({ meanRate: { min: 0.99, max: 1.01 }, rateP5Mbps: { min: '9900 kbps' }, ranAway: false })).toEqual([]);
  expect(unmet({ meanRate: { min: 1.1 }, rateP5Mbps: { min: '11 Mbps' }, ranAway: true })).toEqual([
    'meanRate',
    'rateP5Mbps',
    'ranAway',
  ]);
});
