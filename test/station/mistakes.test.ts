import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { simulate } from '../../src/index.js';
import { chart, playModule } from '../support/charts.js';
import { complaint } from '../support/scenarios.js';

// XState rethrows an error that nobody took through a real timer.
beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout'] }));
afterEach(() => {
  const timers = vi.getTimerCount();
  vi.useRealTimers();
  expect(timers).toBe(0);
});

const inState = (state, implementations) =>
  chart(`states: { a: { after: { 3: 'b' } }, b: { ${state} }, done: {} }`, implementations);
const doing = (code) => inState(`entry: () => { ${code} }`);

it.each([
  ['a throw', doing(`throw new Error('oops')`), /oops/],
  ['a thrown string', doing(`throw 'oops'`), /oops/],
  ['a thrown undefined', doing('throw undefined'), /threw undefined/],
  ['a thrown bare object', doing('throw Object.create(null)'), /threw/],
  ['a throw in a guard', inState(`always: { guard: () => station.no.such, target: 'done' }`), /such/],
  ['a throw in a delay', inState(`after: { d: 'done' }`, 'delays: { d: () => station.no.such }'), /such/],
  ['a throw in a child', inState('invoke: { src: x.createMachine({ entry: () => station.no.such }) }'), /such/],
  ['a throw in a callback', inState('invoke: { src: x.fromCallback(() => station.no.such) }'), /such/],
  [
    'a throw in a child, under a wildcard',
    inState(`on: { '*': {} }, invoke: { src: x.fromCallback(() => station.no.such) }`),
    /such/,
  ],
  ...['NaN', '-1', 'undefined', `'5 ms'`].map((ms) => [
    `a delay of ${ms}`,
    inState(`after: { d: 'done' }`, `delays: { d: () => ${ms} }`),
    /delay.*Give 0 or more/,
  ]),
  ['an unknown delay in a raise', inState(`entry: x.raise({ type: 'e' }, { delay: 'soon' })`), /no delay "soon"/],
  [
    'an unknown enqueued action',
    inState(`entry: x.enqueueActions(({ enqueue }) => enqueue('act'))`),
    /no action "act"/,
  ],
  ['a real timer', doing('setTimeout(() => {}, 1)'), /real time/],
  ['a promise', doing('Promise.resolve()'), /promise/],
  ['NaN in a solve', doing('station.solve({ tolerated: Array(8).fill(NaN) })'), /tolerated\[0\] is NaN/],
  ['a short list', doing('station.solve({ prices: [1] })'), /prices has length 1/],
  ['an unknown term', doing('station.solve({ limit: [] })'), /limits/],
  ['no beams', doing('station.transmit(null)'), /beams are null/],
  [
    'NaN in beams',
    doing('const { beams } = station.solve(); beams.im[1][2] = NaN; station.transmit(beams)'),
    /im\[1\]\[2\] is NaN/,
  ],
  ['NaN in a message', doing(`station.send(1, { type: 'm', values: [NaN] })`), /values\[0\] is NaN/],
  ['a non-peer', doing(`station.send(0, { type: 'm' })`), /0 is not a peer/],
  ...[
    [`solve({ targetDb: Array(8).fill('3 dB') })`, /targetDb\[0\] is "3 dB"\. Give .* or null/],
    ['solve({ targetDb: Array(8) })', /targetDb\[0\] is undefined\. Give .* or null/],
    ['solve({ targetDb: 10 })', /targetDb is 10\. Give a list of 8/],
    ['solve({ tolerated: Array(8).fill(-1) })', /tolerated\[0\] is -1\. Give .* above -1/],
    ['solve({ proximal: { softness: [] } })', /Give \{ softness, restingDuals \}/],
    ['solve({ proximal: { softness: Array(8).fill(-1), restingDuals: [] } })', /softness\[0\] is -1\. Give/],
    ['solve({ shortfallPrices: Array(8).fill(1) })', /shortfallPrices go with start/],
    ['solve({ steps: 2 })', /Give shortfallPrices and start/],
    ['solve({ start: station.solve().beams, shortfallPrices: Array(8).fill(1), steps: 0 })', /steps is 0\. Give/],
    ['solve({ start: { re: [], im: [] } })', /start\.re has length 0\. Give a list of 2, one for each of its/],
    ['recover({ ...station.solve() })', /no answer of solve\. Give the very object/],
    ['channelError(-1)', /channelError: the time is -1\. Give/],
    ['record([1])', /record: the name is .* Give 1 to 100 characters/],
    [`record('a', 1)`, /record: values is 1\. Give a list/],
    [`record('a', [Infinity])`, /values\[0\] is .*\. Give a flat list of finite numbers/],
  ].map(([call, problem]) => [call, doing(`station.${call}`), problem]),
  ['too many names', doing('for (let n = 0; ; n++) station.record(`n${n}`, [])'), /"n32" passes .* under one name/],
  ['a changed setting', doing('station.rounds = 1'), /read only property 'rounds'/],
  ["a bad input to the library's solve", doing('x.solve({})'), /solve: channel is .*Give \{ re, im \}/],
])('places %s', (_, source, problem) => {
  const message = complaint(() => playModule(source));
  expect(message).toMatch(/^mine\.js:3: station 0 at 3 ms: [^\n]+$/);
  expect(message).toMatch(problem);
});

it.each([
  ['the context factory', `context: () => station.no.such, states: { a: {} }`],
  ['an initial entry action', `states: { a: { entry: () => station.no.such } }`],
])('places a mistake in %s', (_, body) => {
  expect(complaint(() => playModule(chart(body)))).toMatch(/^mine\.js:3: station 0 at 0 ms: /);
});

it.each([
  ['no default export', 'export const options = {};', /mine\.js.*no default export/],
  ['an unknown delay', inState(`after: { solvetime: 'done' }`), /mine\.js:3.*solveTime/],
  ['an unknown action', inState(`entry: 'act'`), /mine\.js:3.*no action "act"/],
  ['an unknown guard', inState(`always: { guard: 'ok', target: 'done' }`), /mine\.js:3.*no guard "ok"/],
  ['an unknown target', inState(`always: 'nowhere'`), /mine\.js:3.*nowhere/s],
  [
    'a range that is no pair',
    `${doing('')}\nexport const traits = { ranges: { pace: 1 } };`,
    /mine\.js:4.*ranges cannot be/,
  ],
  ['an async action', inState('entry: async () => {}'), /mine\.js:3.*async/],
  ['a promise actor', inState('invoke: { src: x.fromPromise(() => 1) }'), /mine\.js:3.*promise/],
])('refuses %s', (_, source, problem) => {
  expect(complaint(() => playModule(source))).toMatch(problem);
});

it('refuses an unknown option', () => {
  expect(complaint(() => playModule(doing(''), { protocol: { options: { speed: 1 } } }))).toMatch(/speed/);
});

it("passes on an error of the caller's events.next", () => {
  const { scenario } = playModule(doing('station.solve()')).result;
  const error = new Error('mine');
  const next = ({ type }) => {
    if (type === 'solve') throw error;
  };
  expect(() => simulate(scenario, { events: { next } })).toThrow(error);
});
