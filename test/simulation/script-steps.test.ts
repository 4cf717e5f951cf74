import { describe, expect, test } from 'vitest';
import { SCHEMES } from '../../src/schemes/table.js';
import { chart, playModule } from '../support/charts.js';
import { fitFor, play, playWithEvents, sized } from '../support/runs.js';

const network = sized([2, 2, 4, 4], 3);
const at = (ms, step) => ({ at: `${ms} ms`, ...step });
const target = (db) => ({ set: { 'network.sinrTarget': `${db} dB` } });
const PROTOCOLS = [
  ...Object.keys(SCHEMES).map((scheme) => ({ scheme })),
  { scheme: 'distributed', coordination: 'stale' },
  { scheme: 'distributed', coordination: 'guarded' },
  { scheme: 'pricing', coordination: 'guarded' },
];

describe.each(PROTOCOLS)('under %j', (protocol) => {
  const fit = fitFor(protocol.scheme, network);
  const run = (script, more = {}) => play({ network: fit, protocol, stop: { rounds: 4 }, script, ...more });

  test('a pause of all stations from the start shifts the finish by its length', () => {
    const plain = run([]);
    const paused = run([0, 1].flatMap((station) => [at(0, { pause: station }), at(37, { resume: station })]));
    expect(paused.finishedAtMs).toBeCloseTo(plain.finishedAtMs + 37, 9);
    expect(paused.beamformers).toEqual(plain.beamformers);
  });

  test('a partition equals its cuts, and heal: all their heals', () => {
    const three = { network: fitFor(protocol.scheme, sized([3, 3, 3, 4], 0)), stop: { rounds: 2 } };
    const cuts = [at(2, { cut: [0, 2] }), at(2, { cut: [1, 2] }), at(30, { heal: [0, 2] }), at(30, { heal: [1, 2] })];
    const byLinks = run(cuts, three);
    const { finishedAtMs, signalling, timeline } = byLinks;
    const partitioned = run([at(2, { partition: [[2]] }), at(30, { heal: 'all' })], three);
    expect(partitioned).toMatchObject({ finishedAtMs, signalling, timeline });
  });

  test('a station that is done and paused hears of a change when it resumes', () => {
    const script = [at(900, { pause: 1 }), at(1000, target(5)), at(1100, { resume: 1 })];
    const { result, events } = playWithEvents({ network: fit, protocol, stop: { rounds: 4 }, script });
    const moves = events.filter(({ type, station, atNs }) => type === 'state' && station === 1 && atNs > 900e6);
    expect(moves[0].atNs).toBe(1100e6);
    expect(moves.at(-1).state).toBe('done');
    expect(result.sumPowerW).toBeGreaterThan(run([]).sumPowerW);
  });

  test('a crash ends a pause, and the station comes back after a change that it missed', () => {
    const script = [at(3, { pause: 1 }), at(4, { crash: 1 }), at(5, { leave: [1] }), at(20, { restart: 1 })];
    const { outcome, stationPowersW, users } = run(script, { stop: { rounds: 20 } });
    expect(users[1].sinrDb).toBeNull();
    expect(outcome).toMatch(/completed|round-limit/);
    expect(Math.min(...stationPowersW)).toBeGreaterThan(0);
  });
});

test.each(['centralized', 'nulling', 'fixed', 'orthogonal', 'uncoordinated'])(
  '%s ends where it began after a user has left and joined',
  (scheme) => {
    const powerW = (script) => play({ network, protocol: { scheme }, script }).sumPowerW;
    expect(powerW([at(50, { leave: [0] }), at(99, { join: [0] })]) / powerW([])).toBeCloseTo(1, 5);
  },
);

test.each([{}, { model: 'rayleigh', doppler: '0.0001 Hz' }])(
  'with one group in a cell, nulling pays 6 dB more for a target 6 dB higher, on the channel %j',
  (channel) => {
    const scenario = { network, channel, protocol: { scheme: 'nulling' }, stop: { deadline: '40 ms' } };
    const raised = play({ ...scenario, script: [at(15, { pause: 0 }), at(16, target(9)), at(27, { resume: 0 })] });
    expect(10 * Math.log10(raised.sumPowerW / play(scenario).sumPowerW)).toBeCloseTo(6, 3);
  },
);

test('a pause that never ends is named as the cause of the stall', () => {
  expect(play({ network, script: [at(3, { pause: 1 })] })).toMatchObject({
    outcome: 'stalled',
    reason: expect.stringContaining('station 1 was paused, and never resumed'),
  });
});

describe('while station 0 sends a numbered message every 10 ms over a link of 1 ms', () => {
  const TICKER = chart(`on: { tick: { actions: ({ event }) => note([event.n, station.nowMs()]) } }, states: {
    a: { always: { guard: ({ context }) => station.cell === 1 || context.n === 4, target: 'listening' },
      after: { 10: { target: 'a', reenter: true, actions: [
        ({ context }) => station.send(1, { type: 'tick', n: context.n }, { reliable: false }),
        x.assign({ n: ({ context }) => context.n + 1 })] } } },
    listening: { after: { 99: 'done' } }, done: {} }`);
  const link = { from: 0, to: 1 };
  const late = at(15, { delay: { ...link, packet: 0, by: '15 ms' } });

  test.each([
    ['drop counts from its own time', [at(15, { drop: { ...link, packet: 1 } })], {}, '0@11 1@21 3@41'],
    ['drop spares the other direction', [at(0, { drop: { from: 1, to: 0, packet: 0 } })], {}, '0@11 1@21 2@31 3@41'],
    ['a delayed packet is overtaken', [late], { ordered: false }, '0@11 2@31 1@36 3@41'],
    ['on an ordered link it holds up the next', [late], { ordered: true }, '0@11 1@36 2@36 3@41'],
    ['two delays add up', [late, late], { ordered: false }, '0@11 2@31 3@41 1@51'],
    [
      'its duplicate is late too',
      [late],
      { ordered: false, duplication: 1 },
      '0@11 0@11 2@31 2@31 1@36 1@36 3@41 3@41',
    ],
    ['messages wait for a paused receiver', [at(15, { pause: 1 }), at(35, { resume: 1 })], {}, '0@11 1@35 2@35 3@41'],
    [
      'a timer that came due fires at the resume',
      [at(15, { pause: 0 }), at(35, { resume: 0 })],
      {},
      '0@11 1@36 2@46 3@56',
    ],
    ['a timer not yet due keeps its time', [at(12, { pause: 0 }), at(18, { resume: 0 })], {}, '0@11 1@21 2@31 3@41'],
  ])('%s', (_, script, backhaul, arrivals) => {
    const { notes } = playModule(TICKER, { network, script, backhaul: { latency: '1 ms', ...backhaul } });
    expect(notes.map((note) => note.join('@')).join(' ')).toBe(arrivals);
  });
});

test("a protocol of one's own hears of each change in done, and solves for the new users and targets", () => {
  const source = chart(`on: { networkChanged: '.a' }, states: { done: {}, a: { always: 'done', entry: () =>
    station.cell === 0 && note({ atMs: station.nowMs(), ...station.network, ownUsers: station.ownUsers,
      powerW: station.solve({}).powerW, channel: station.channel() }) } }`);
  const script = [at(10, { leave: [1] }), at(20, target(13)), at(30, target(13)), at(40, { join: [1] })];
  const { notes } = playModule(source, { network: { ...network, groupOfUser: [0, 0, 1, 1] }, script });
  expect(notes.map(({ atMs, ownUsers, isPresent, targetDb }) => [atMs, ownUsers, isPresent[1], targetDb[0]])).toEqual([
    [0, [0, 1], true, 3],
    [10, [0], false, 3],
    [20, [0], false, 13],
    [40, [0, 1], true, 13],
  ]);
  // A lone user is served by the matched filter.
  const { channel, noiseW } = notes[0];
  const gain = Math.hypot(...channel.re[0], ...channel.im[0]) ** 2 / noiseW[0];
  expect((notes[1].powerW * gain) / 10 ** 0.3).toBeCloseTo(1, 5);
  expect((notes[2].powerW * gain) / 10 ** 1.3).toBeCloseTo(1, 5);
  expect(notes[3].powerW / notes[0].powerW).toBeCloseTo(10, 4);
});
