import { expect, test } from 'vitest';
import { worseAir } from '../../src/report/run/history.js';
import { notesOf } from '../../src/report/run/notes.js';
import { HistoryRecorder } from '../../src/report/run/recorder.js';
import { lowestOf } from '../../src/report/run/margins.js';
import { figuresOf, headlineOf } from '../../src/report/run/summary.js';
import { timelineOf } from '../../src/report/run/timeline.js';
import { usersSection, worstUsersOf } from '../../src/report/run/users.js';
import { toNetwork } from '../../src/scenario/schema/network.js';
import { playWithEvents, SMALL } from '../support/runs.js';

function stored({ result, events }) {
  const recorder = new HistoryRecorder(toNetwork(result.scenario.network), 0.001);
  for (const event of events) recorder.record(event);
  return JSON.parse(JSON.stringify({ result, history: recorder.finish(result) }));
}

const chartOf = (run, id) => timelineOf(run).charts.find((chart) => chart.id === id);
const labelsOf = (run, id) => chartOf(run, id).keys.map(({ label }) => label);
const lowestDrawn = (run, afterMs = 0) =>
  Math.min(
    ...chartOf(run, 'margins')
      .layers.find(({ mark }) => mark.type === 'line')
      .data.values.filter(({ db, toMs }) => db !== null && toMs > afterMs)
      .map(({ db }) => db),
  );

test.each([
  ['as it is', 200, 0, false],
  ['after a warm-up', 200, 190.3, false],
  ['after thinning', 3100, 0, true],
])('under fading the lowest point drawn is lowestMarginDb, %s', (_, deadlineMs, warmUpMs, isThinned) => {
  const run = stored(
    playWithEvents({
      network: SMALL,
      channel: { doppler: '5 Hz' },
      protocol: { scheme: 'nulling', margin: '2 dB', period: '70 ms' },
      stop: { deadline: `${deadlineMs} ms` },
      measure: { warmUp: `${warmUpMs} ms`, bound: false },
    }),
  );
  expect(run.history.grainMs.air > 0).toBe(isThinned);
  expect(lowestDrawn(run, warmUpMs)).toBeCloseTo(run.result.lowestMarginDb, 2);
  expect(lowestDrawn({ ...run, history: null }, warmUpMs)).toBeCloseTo(run.result.lowestMarginDb, 2);
  expect(labelsOf(run, 'margins').some((label) => label.startsWith('warm-up'))).toBe(warmUpMs > 0);
});

test.each([
  ['a fading channel', { channel: { doppler: '5 Hz' } }],
  [
    'a crash, and a user who leaves',
    {
      script: [
        { at: '20 ms', crash: 1 },
        { at: '30 ms', leave: [0] },
      ],
    },
  ],
])("with %s, the history's rates add up to each user's rate", (_, more) => {
  const { result, history } = stored(
    playWithEvents({
      network: SMALL,
      protocol: { scheme: 'nulling', margin: '1 dB' },
      stop: { deadline: '60 ms' },
      ...more,
    }),
  );
  result.users.forEach(({ rate }, user) => {
    const spans = history.rates
      .with(-1, { ...history.rates.at(-1), toMs: 60 })
      .filter(({ rates }) => rates[user] !== null);
    const integral = (of) => spans.reduce((total, span) => total + of(span) * (span.toMs - span.fromMs), 0);
    expect(rate).toBeGreaterThan(0);
    expect(integral(({ rates }) => rates[user]) / integral(() => 1)).toBeCloseTo(rate, 3);
  });
  expect(chartOf({ result, history: { ...history, rates: undefined } }, 'rates')).toBeUndefined();
});

test('the worst off are those sent nothing, then those who end short, then those who dipped deepest', () => {
  const { result } = playWithEvents({ network: SMALL, protocol: { scheme: 'nulling' } });
  const changes = [
    { sinrDb: 10, lowestMarginDb: -1 },
    { sinrDb: 13, lowestMarginDb: -9 },
    { sinrDb: 9.5, lowestMarginDb: -0.5 },
    { leftOut: true },
  ];
  const users = changes.map((change, user) => ({ ...result.users[user], targetDb: 10, ...change }));
  expect(worstUsersOf({ ...result, users }).map(({ user }) => user)).toEqual([3, 2, 1, 0]);
});

test('a margin that merges with silence is still the lowest', () => {
  const merged = worseAir({ sumPowerW: 1, marginsDb: [0.5, 2] }, { sumPowerW: 1, marginsDb: [null, 2] }, 0.001);
  expect([merged.marginsDb, lowestOf(merged)]).toEqual([[null, 2], 0.5]);
});

test('a user who is sent nothing, or has a zero beam, is not one of a silent station', () => {
  const { result, events } = playWithEvents({ network: SMALL, protocol: { scheme: 'nulling' } });
  for (const event of events.filter(({ type }) => type === 'measure'))
    Object.assign(event, { marginsDb: [null, -Infinity, ...event.marginsDb.slice(2)], leftOut: [0] });
  Object.assign(result.users[0], { leftOut: true });
  Object.assign(result.users[1], { sinrDb: -Infinity });
  const run = stored({ result: { ...result, worstMarginDb: null }, events });
  expect(figuresOf(run.result)).toContainEqual(['Margin at the end', '1 user sent nothing; 1 user with no signal']);
  expect(labelsOf(run, 'power')).toEqual(['with a user sent nothing', 'lower bound']);
  expect(labelsOf(run, 'service')).toContain('sent nothing');
  expect(usersSection(run).markup).toMatch(/sent nothing[^]*no signal/);
  expect(lowestDrawn(run)).toBeCloseTo(-3, 2);
});

test('rates are in Mbps too, and a result without them has none', () => {
  const network = { ...SMALL, sinrTarget: '0 dB', bandwidth: '10 MHz' };
  const { result } = playWithEvents({ network, protocol: { scheme: 'nulling' } });
  expect(figuresOf(result)).toContainEqual(['Mean rate', '1 bit/s/Hz (10 Mbps)']);
  const users = result.users.map(({ sinrDb, targetDb }) => ({ sinrDb, targetDb }));
  const old = { ...result, users, servedUsers: undefined, meanRate: undefined };
  expect(`${figuresOf(old)} ${usersSection({ result: old }).markup}`).not.toMatch(/rate|undefined|NaN/);
});

test('a power that ran away is in the headline, with the cure that fits', () => {
  const { result } = playWithEvents({
    seed: 772053,
    network: {
      cells: 3,
      antennas: 9,
      cellOfGroup: [0, 1, 1, 2],
      groupOfUser: [0, 0, 0, 1, 1, 2, 2, 3, 3],
      sinrTarget: '3 dB',
    },
    channel: { crossGain: '-3 dB' },
    protocol: { scheme: 'pricing', neighbours: 1, margin: '2 dB' },
  });
  expect(headlineOf(result)).toMatch(/^The power ran away\./);
  const curesWith = (changes) => {
    const scenario = { ...result.scenario, protocol: { ...result.scenario.protocol, ...changes } };
    return notesOf({ ...result, scenario })[0].message.match(/(network|protocol)\.\w+/g);
  };
  expect(curesWith({})).toEqual(['network.maxPower', 'protocol.neighbours']);
  expect(curesWith({ neighbours: 2, coordination: 'stale' })).toEqual(['network.maxPower', 'protocol.coordination']);
  expect(curesWith({ scheme: 'nulling', neighbours: 'all', coordination: 'stale' })).toEqual(['network.maxPower']);
});
