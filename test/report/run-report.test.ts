import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors/input-error.js';
import { range } from '../../src/math/lists.js';
import { PAUSED, worseAir } from '../../src/report/run/history.js';
import { sequenceChartSvg } from '../../src/report/run/picture.js';
import { HistoryRecorder } from '../../src/report/run/recorder.js';
import { writeRunReport } from '../../src/report/run/run-report.js';
import { RunWriter } from '../../src/report/run/run-writer.js';
import { marginPanel } from '../../src/report/run/margins.js';
import { servicePanel } from '../../src/report/run/service.js';
import { readRun } from '../../src/report/run/stored-run.js';
import { timelineOf } from '../../src/report/run/timeline.js';
import { shortfallDbOf } from '../../src/scenario/schema/measure.js';
import { toNetwork } from '../../src/scenario/schema/network.js';
import { folderWith } from '../support/cli.js';
import { playWithEvents, SMALL } from '../support/runs.js';

async function stored(scenario) {
  const { result, events } = playWithEvents(scenario);
  return write(result, events);
}

async function write(result, events) {
  const path = folderWith();
  const recorder = new HistoryRecorder(toNetwork(result.scenario.network), shortfallDbOf(result.scenario));
  for (const event of events) recorder.record(event);
  await new RunWriter(path, false).finish({ result, history: recorder.finish(result) });
  return path;
}

const pageIn = (folder) => readFileSync(join(folder, 'report.html'), 'utf8');
const chartsIn = (folder) => [...pageIn(folder).matchAll(/class="chart" id="(\w+)"><svg/g)].map(([, id]) => id);
const NULLING = { protocol: { scheme: 'nulling' } };

test.each([
  ['nulling', NULLING, ['sequence', 'power', 'margins', 'service']],
  ['an infeasible run', { ...NULLING, network: { ...SMALL, antennas: 2 } }, ['sequence', 'service']],
])('%s has no empty panel', async (_, scenario, charts) => {
  const folder = await stored(scenario);
  expect(chartsIn(folder)).toEqual(charts);
  expect(pageIn(folder)).not.toContain('<h2>Signalling');
});

test('a stall opens on the part before it, with the first repeats', async () => {
  const folder = await stored({ script: [{ at: '30 ms', cut: [0, 1] }] });
  const run = readRun(folder);
  const { axis } = timelineOf(run);
  expect(axis.endMs).toBeGreaterThan(60_000);
  expect(axis.openingMs).toBeGreaterThan(run.history.packets.find(({ attempt }) => attempt === 1).sentMs);
  expect(axis.openingMs).toBeLessThan(200);
  expect(await sequenceChartSvg(folder)).toMatch(/^<svg.*cut 0↔1.*retransmission/s);
});

test.each([
  ['0.001 dB', ['short by over 0.1 dB']],
  ['1 dB', ['target met']],
])('users 0.5 dB short are drawn by a shortfall of %s', async (shortfall, labels) => {
  const folder = await stored({
    protocol: { scheme: 'centralized', margin: '-0.5 dB' },
    measure: { shortfall },
    network: { ...SMALL, users: 4 },
  });
  const { keys } = timelineOf(readRun(folder)).charts.find(({ id }) => id === 'service');
  expect(keys.map(({ label }) => label)).toEqual([...labels, 'station silent']);
  expect(pageIn(folder)).toContain('Longest outage');
});

test('the charts of 152 restless users stay small, and say so', () => {
  const users = range(152);
  const air = range(300).map((ms) => ({
    fromMs: ms,
    toMs: ms + 1,
    sumPowerW: 1,
    marginsDb: users.map((user) => Math.sin(ms + user)),
  }));
  const context = { shortfallDb: 0.001, isFading: false, cellOfUser: users, packets: [] };
  const panels = [marginPanel(air, context), servicePanel(air, users, context)];
  expect(JSON.stringify(panels).length).toBeLessThan(1.5e6);
  expect(panels[0].keys[0].label).toContain('the worst user');
  expect(panels[1].title).toContain('thinned');
});

test("a result with no history, or with another run's, still gets a report", async () => {
  const folder = await stored(NULLING);
  const path = join(folder, 'history.json');
  writeFileSync(path, JSON.stringify({ ...readRun(folder).history, fingerprint: 'other' }));
  expect(readRun(folder).history).toBeNull();
  rmSync(path);
  await writeRunReport(folder);
  expect(chartsIn(folder)).toEqual(['power', 'margins']);
  expect(pageIn(folder)).toContain('holds no history.json');
});

test.each([
  ['{"outcome":', /result\.json is not whole JSON/],
  ['{"accuracy":1}', /result\.json: outcome is not as cobeam wrote it/],
  ['{"formatVersion":2}', /later cobeam/],
])('a result.json of %s is refused with advice', async (text, advice) => {
  const error = await writeRunReport(folderWith({ 'result.json': text })).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(advice);
});

test("an own protocol's names stay its own, each with a colour, and its module is never read", async () => {
  const states = ['__proto__', 'constructor', '<b>', 'exchanging', 'mixed', ...range(20).map((index) => `s${index}`)];
  const kinds = ['duals', '__proto__', '<i>'];
  const events = [
    ...[...states, 'done'].map((state, ms) => ({ type: 'state', station: 0, state, atNs: ms * 1e6 })),
    ...kinds.map((kind, id) => ({
      type: 'send',
      id,
      from: 0,
      to: 1,
      kind,
      round: null,
      attempt: id % 2,
      scalars: 1,
      bytes: 9,
      atNs: 25e6,
    })),
  ];
  const { result } = playWithEvents(NULLING);
  const protocol = { ...result.scenario.protocol, scheme: '/gone/mine.js', options: { headroom: 0.05 } };
  const modules = [{ key: 'protocol.scheme', path: protocol.scheme, sha256: 'ab'.repeat(32) }];
  const scenario = { ...result.scenario, protocol };
  const folder = await write({ ...result, scenario, modules, computingStates: ['<b>'], finishedAtMs: 25 }, events);

  const { keys } = timelineOf(readRun(folder)).charts[0];
  expect(keys.map(({ label }) => label)).toEqual([...states, 'done', 'down', ...kinds, 'retransmission']);
  expect(new Set(keys.map(({ colour }) => colour)).size).toBe(keys.length);
  const [page] = pageIn(folder).split('<div id="tooltip"');
  expect(page).toContain('<th>__proto__</th><th>constructor</th><th>&#60;b&#62;</th><th>exchanging</th><th>mixed</th>');
  expect(page).toContain(`<td>0 ms</td>${'<td>1 ms</td>'.repeat(25)}</tr>`);
  expect(page).toContain(`<td>25 ms</td>${'<td>0 ms</td>'.repeat(25)}</tr>`);
  expect(page).toMatch(/: mine\.js, 2 cells.*headroom: 0\.05.*computing: &#60;b&#62;.*mine\.js was (ab){32}/s);
  expect(page).not.toMatch(/<b>|<i>|waiting|many short|coordination|levels|rank bits/);
});

test('pricing has its prices drawn, and every message and state has a name and a colour', async () => {
  const { result, events } = playWithEvents({ protocol: { scheme: 'pricing' } });
  const renamed = events.map((event) => (event.state === 'solving' ? { ...event, state: 'pondering' } : event));
  const folder = await write(result, renamed);
  expect(chartsIn(folder)).toEqual(['sequence', 'power', 'margins', 'service', 'prices']);
  const { keys } = timelineOf(readRun(folder)).charts[0];
  expect(keys.map(({ label }) => label)).toEqual(expect.arrayContaining(['prices', 'pondering']));
  expect(new Set(keys.map(({ colour }) => colour)).size).toBe(keys.length);
});

test('pauses, absent users and chosen packets are drawn and listed', async () => {
  const folder = await stored({
    ...NULLING,
    network: { ...SMALL, cells: 3, groups: 3, users: 6 },
    script: [
      { at: '0 ms', pause: 1 },
      { at: '5 ms', resume: 1 },
      { at: '0 ms', leave: [3] },
      { at: '20 ms', join: [3] },
      { at: '30 ms', partition: [[1]] },
      { at: '40 ms', heal: 'all' },
      { at: '50 ms', delay: { from: 0, to: 1, packet: 2, by: '3 ms' } },
      { at: '60 ms', pause: 2 },
      { at: '70 ms', crash: 2 },
    ],
  });
  const run = readRun(folder);
  expect(timelineOf(run).faults.map(({ tip }) => tip)).toEqual([
    'From 0 ms to 5 ms: station 1 paused',
    'At 0 ms: user 3 leaves',
    'At 20 ms: user 3 joins',
    'From 30 ms to 40 ms: partition 0, 2 | 1',
    'At 50 ms: delay packet 2 of 0→1 by 3 ms',
    'From 60 ms to 70 ms: station 2 paused',
    'From 70 ms on: station 2 down',
  ]);
  expect(run.history.states[1][0]).toMatchObject({ state: PAUSED, fromMs: 0, toMs: 5 });
  expect(run.history.time[1].msByState[PAUSED]).toBe(5);
  const rows = servicePanel(run.history.air, range(6), { shortfallDb: 0.001 }).layers[0].data.values;
  expect(rows.filter(({ tip }) => tip.includes('has left'))).toMatchObject([
    { fromMs: 0, toMs: 20, tip: expect.stringContaining('User 3') },
  ]);
});

test('merging spans never shows an absent user as unserved, nor hides what it got while present', () => {
  const away = { sumPowerW: 1, marginsDb: [null, null, null], absent: [0, 1, 2] };
  const back = { sumPowerW: 1, marginsDb: [null, 0.5, null], absent: [0] };
  expect(worseAir(away, back, 0.001)).toEqual(back);
  expect(worseAir(back, away, 0.001)).toEqual(back);
});
