import { describe, expect, test } from 'vitest';
import { parseScenario } from '../../src/index.js';
import { clickOn } from '../../src/playground/page/stage/clicks.js';
import { diagramOf } from '../../src/playground/page/stage/diagram.js';
import { sightingsAt } from '../../src/playground/page/stage/flights.js';
import { curveOf, layoutOf, pointOn, targetAt } from '../../src/playground/page/stage/layout.js';
import { shownLinksOf } from '../../src/playground/page/stage/links.js';
import { faultsAt, servicesOf, spanAt } from '../../src/playground/page/stage/moment.js';
import { sceneOf, stationsAt } from '../../src/playground/page/stage/scene.js';
import { edgesOf } from '../../src/backhaul/topology.js';
import { HistoryRecorder } from '../../src/report/run/recorder.js';
import { toNetwork } from '../../src/scenario/schema/network.js';
import { playWithEvents } from '../support/runs.js';

const networkOf = (cells) => ({ cells, groups: cells, users: 2 * cells, antennas: 8, sinrTarget: '0 dB' });
const scenarioOf = (cells, rest = {}) => parseScenario({ network: networkOf(cells), ...rest });

function staged(cells, rest) {
  const { result, events } = playWithEvents({ network: networkOf(cells), stop: { rounds: 3 }, ...rest });
  const recorder = new HistoryRecorder(toNetwork(result.scenario.network), 0.001);
  for (const event of events) recorder.record(event);
  const history = recorder.finish(result);
  const scene = sceneOf({ result, history, statechart: null, notes: [] }, history.endMs);
  return { ...scene, scene, events, seenAt: (atMs) => sightingsAt(scene.flights, scene.pace, atMs) };
}

describe('the faults at a time', () => {
  const scenario = scenarioOf(3, {
    script: [
      { at: '40 ms', heal: 'all' },
      { at: '10 ms', partition: [[0]] },
      { at: '20 ms', heal: { from: 1, to: 0 } },
      { at: '30 ms', heal: [2, 0] },
      { at: '40 ms', cut: { from: 2, to: 1 } },
      { at: '5 ms', pause: 0 },
      { at: '15 ms', crash: 0 },
      { at: '25 ms', restart: 0 },
    ],
  });

  test.each([
    [4.999999, [], [], []],
    [10, ['0 1', '0 2', '1 0', '2 0'], [], [0]],
    [20, ['0 1', '0 2', '2 0'], [0], []],
    [39.999999, ['0 1'], [], []],
    [40, ['2 1'], [], []],
  ])('at %s ms', (atMs, cuts, crashed, paused) => {
    expect(faultsAt(scenario, atMs)).toEqual({
      cuts: new Set(cuts),
      crashed: new Set(crashed),
      paused: new Set(paused),
    });
  });

  test.each([
    [[0, 1], 9, 'cut'],
    [[0, 1], 10, 'heal'],
    [[0, 1], 20, 'heal'],
    [[0, 1], 40, 'cut'],
    [[1, 2], 40, 'heal'],
    [0, 26, 'crash'],
    [1, 12.345678, 'crash'],
  ])('a click on %j at %s ms is a %s', (target, atMs, action) => {
    expect(clickOn(target, scenario, atMs).edit).toEqual({ add: { at: `${atMs} ms`, [action]: target } });
  });

  test.each([
    [2, "Cannot crash station 0 at 2 ms: the script's pause at 5 ms is in the way."],
    [7, "Cannot crash station 0 at 7 ms: the script's crash at 15 ms is in the way."],
    [20, "Cannot restart station 0 at 20 ms: the script's restart at 25 ms is in the way."],
  ])('a click at %s ms that would spoil a later step makes none', (atMs, words) => {
    expect(clickOn(0, scenario, atMs)).toEqual({ edit: null, words });
  });

  test.each([
    [[0, 2], 30, 3],
    [0, 25, 7],
  ])('a click on %j at %s ms takes back the step of that instant', (target, atMs, remove) => {
    expect(clickOn(target, scenario, atMs).edit).toEqual({ remove });
  });

  test('a click after the deadline makes no step', () => {
    const { edit, words } = clickOn(0, scenarioOf(2, { stop: { deadline: '10 ms' } }), 11);
    expect(edit).toBeNull();
    expect(words).toContain('after the deadline of 10 ms');
  });
});

test('stations and users are as the events last left them', () => {
  const script = [
    { at: '2 ms', pause: 0 },
    { at: '3 ms', crash: 1 },
    { at: '4 ms', leave: [4] },
    { at: '9 ms', resume: 0 },
    { at: '12 ms', restart: 1 },
  ];
  const { scene, result, history, events } = staged(3, { backhaul: { latency: '5 ms' }, script });
  const at = (atMs) => stationsAt(scene, faultsAt(result.scenario, atMs), atMs);
  for (const { atNs } of events) {
    const lastOf = (station) => events.findLast((e) => e.type === 'state' && e.station === station && e.atNs <= atNs);
    expect(at(atNs / 1e6).map(({ state }) => state)).toEqual([0, 1, 2].map((station) => lastOf(station).state));
  }
  expect(at(5).map(({ key }) => key.label)).toEqual(['paused', 'down', 'waiting for messages']);
  const servicesAt = (atMs) => servicesOf(spanAt(history.air, atMs), scenarioOf(2));
  expect(servicesAt(0)).toEqual(Array(6).fill('station silent'));
  expect(servicesAt(4).slice(2, 5)).toEqual(['station silent', 'station silent', 'has left']);
  expect(servicesOf({ marginsDb: [-0.0005, -0.002] }, scenarioOf(2))).toEqual(['on target', 'short']);
});

test('merged states name no state of the chart, and hide no crash', () => {
  const { scene } = staged(2, {});
  const merged = [{ state: 'mixed', count: 9, fromMs: 0, toMs: 9 }];
  const faults = { cuts: new Set(), crashed: new Set([1]), paused: new Set() };
  expect(stationsAt({ ...scene, history: { states: [merged, merged] } }, faults, 1)).toMatchObject([
    { state: null, key: { label: 'many short states' } },
    { state: 'down', isCrashed: true },
  ]);
});

describe('packets', () => {
  test.each(['never', '2 ms'])('are on the hops that the engine put them on, with rerouteAfter: %s', (rerouteAfter) => {
    const { events, seenAt } = staged(4, {
      backhaul: { latency: '4 ms', topology: 'ring', rerouteAfter },
      script: rerouteAfter === 'never' ? [] : [{ at: '0 ms', cut: [0, 1] }],
      protocol: { solveTime: '3 ms' },
    });
    const hops = events.filter(({ type }) => type === 'hop');
    expect(hops.length).toBeGreaterThan(new Set(hops.map(({ id }) => id)).size);
    for (const { id, from, to, atNs } of hops) {
      const { hop, share } = seenAt(atNs / 1e6 + 1).find(({ packet }) => packet.id === id);
      expect(hop).toEqual([from, to]);
      expect(share).toBeCloseTo(0.25, 9);
    }
  });

  test('that are lost stay a while on the hop that lost them', () => {
    const { history, pace, seenAt } = staged(3, {
      backhaul: { latency: '4 ms', topology: 'line' },
      script: [
        { at: '0 ms', cut: { from: 1, to: 2 } },
        { at: '30 ms', heal: 'all' },
      ],
    });
    const { id, endMs } = history.packets.find(({ from, to }) => from === 0 && to === 2);
    const seen = (atMs) => seenAt(atMs).find(({ packet }) => packet.id === id);
    expect(seen(endMs - 3)).toMatchObject({ hop: [0, 1], isLost: false });
    expect(seen(endMs)).toMatchObject({ hop: [1, 2], isLost: true });
    expect(seen(pace.msAt(pace.secondsAt(endMs) + 0.5, 0))).toMatchObject({ isLost: true });
    expect(seen(pace.msAt(pace.secondsAt(endMs) + 1, 0))).toBeUndefined();
  });
});

describe('the pace', () => {
  test('gives a stall of seconds less time than the 20 ms before it', () => {
    const { pace, result } = staged(2, {
      backhaul: { latency: '3 ms' },
      stop: { rounds: 50, patience: '5 s' },
      script: [{ at: '20 ms', cut: [0, 1] }],
    });
    expect(result.outcome).toBe('stalled');
    expect(pace.secondsAt(20)).toBeGreaterThan(3);
    expect(pace.totalS - pace.secondsAt(100)).toBeLessThan(pace.secondsAt(20));
  });

  test('steps through every instant of the run, both ways', () => {
    const { pace, events, history } = staged(2, { backhaul: { latency: '3.3 ms', loss: '20 %' } });
    const instants = [...new Set(events.map(({ atNs }) => atNs / 1e6))];
    expect(instants.map((ms) => pace.nextEventMs(ms))).toEqual([...instants.slice(1), history.endMs]);
    expect(instants.map((ms) => pace.previousEventMs(ms))).toEqual([0, ...instants.slice(0, -1)]);
  });
});

test('a large mesh shows the links with traffic, and only those of one station if they are too many', () => {
  const scenario = scenarioOf(57);
  const historyOf = (edges) => ({ packets: edges.map(([to, from]) => ({ from, to })), sampled: null });
  const star = edgesOf({ star: 3 }, 57);
  expect(shownLinksOf(scenario, historyOf(star), 0)).toMatchObject({ clickable: star, backdrop: [] });
  expect(shownLinksOf(scenario, historyOf(edgesOf('mesh', 57)), 3)).toMatchObject({ clickable: star, backdrop: [] });
});

test.each([
  [1, 'mesh'],
  [2, 'mesh'],
  [4, 'ring'],
  [6, 'line'],
  [7, { star: 2 }],
  [19, 'ring'],
])('%s stations in a %j fit a phone, and each station and link can be pointed at', (cells, topology) => {
  const size = { width: 360, height: 300 };
  const layout = layoutOf(scenarioOf(cells, { backhaul: { topology } }), null, size);
  const links = edgesOf(topology, cells);
  const isInside = ({ x, y }) => x > 0 && x < size.width && y > 0 && y < size.height;
  expect([...layout.stations, ...layout.users].filter(isInside)).toHaveLength(3 * cells);
  expect(layout.stations.map((at) => targetAt(at, layout, links))).toEqual([...layout.stations.keys()]);
  expect(links.map((link) => targetAt(pointOn(curveOf(layout, link), 0.5, 8), layout, links))).toEqual(links);
});

test.each([false, true])('a statechart with odd names is drawn whole (labels: %s)', (hasLabels) => {
  const names = ['__proto__', 'start', 'constructor', 'x'.repeat(300), 'unreached'];
  const ways = [
    [0, 1],
    [1, 0],
    [1, 1],
    [1, 2],
    [1, 2],
    [2, 3],
    [-1, 0],
  ];
  const arrows = ways.map(([from, to], at) => ({ from: names[from] ?? null, to: names[to], label: `event ${at}` }));
  const chart = { initial: names[0], states: names.map((name) => ({ name, shownAs: name })), arrows };
  const diagram = diagramOf(chart, hasLabels, (text) => 6 * text.length);
  expect(diagram.boxes.map(({ state }) => state)).toEqual([...names, null]);
  expect(diagram.arrows.flatMap(({ labels }) => labels)).toEqual(arrows.map(({ label }) => label));
  expect(diagram.arrows.map(({ path }) => path).join()).not.toMatch(/NaN|undefined/);
  expect(diagram.width).toBeLessThan(500);
});

test('states that a History records under one name are one box', () => {
  const states = [
    { name: 'rejoining', shownAs: 'exchanging' },
    { name: 'exchanging', shownAs: 'exchanging' },
  ];
  const chart = { initial: 'rejoining', states, arrows: [{ from: 'rejoining', to: 'exchanging', label: 'levels' }] };
  const { boxes, arrows } = diagramOf(chart, true, (text) => 6 * text.length);
  expect(boxes.map(({ state }) => state)).toEqual(['exchanging']);
  expect(arrows.flatMap(({ labels }) => labels)).toEqual(['(rejoining) levels']);
});
