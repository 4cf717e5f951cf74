import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { and, assign, createActor, createMachine, not, raise, setup } from 'xstate';
import { loadScenario, simulate } from '../../src/index.js';
import { Chart } from '../../src/kernel/chart.js';
import { Clock } from '../../src/kernel/clock.js';

afterEach(() => vi.restoreAllMocks());

const note = (params) => ({ type: 'note', params });
const machine = setup({
  actions: { note: ({ context, event }, what) => context.log.push([context.clock.nowNs, what, event]) },
  guards: { coin: ({ context }) => context.draw() % 2 === 1 },
  delays: { drawn: ({ context }) => context.draw() },
}).createMachine({
  context: ({ input }) => input,
  initial: 'idle',
  on: { a: [{ guard: 'coin', target: '.busy' }, { actions: note('ignored') }] },
  states: {
    idle: { exit: note('left idle'), on: { b: 'busy.second' } },
    busy: {
      entry: note('busy'),
      exit: note('left busy'),
      after: { 7: 'idle' },
      initial: 'first',
      states: {
        first: { entry: note('first'), after: { drawn: 'second' }, on: { b: { target: 'first', reenter: true } } },
        second: { entry: note('second'), always: { guard: and(['coin', not('coin')]), target: 'first' } },
      },
    },
  },
});

test("a chart's actor does what XState's own does, in the same order", () => {
  const chart = new Chart(machine);
  const story = (create, draws, steps) => {
    const clock = new Clock();
    const log = [];
    const actor = create({ log, clock, draw: () => (log.push('draw'), draws.pop() ?? 0) }, clock).start();
    for (const [atNs, type] of steps) {
      const play = () => (type ? actor.send({ type, atNs }) : actor.stop());
      clock.setTimeout(() => actor.getSnapshot().status === 'active' && play(), atNs);
    }
    while (clock.nextAtNs() < Infinity) {
      clock.runInstant();
      log.push([clock.nowNs, actor.getSnapshot().value, actor.getSnapshot().status]);
    }
    return log;
  };
  const step = fc.tuple(fc.nat(40), fc.constantFrom('a', 'a', 'a', 'b', 'b', 'b', 'unknown', null));
  const property = fc.property(fc.array(fc.nat(5), { minLength: 30 }), fc.array(step), (draws, steps) => {
    const ours = story((input, clock) => chart.createActor(input, clock), [...draws], steps);
    expect(ours).toEqual(story((input, clock) => createActor(machine, { input, clock }), [...draws], steps));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ['crash', []],
  ['stale', []],
  ['higher-rank', []],
  ['fading', ['protocol.scheme=centralized', 'stop.deadline=20 ms']],
])('%s.yaml gives the same Result when XState works out every transition', (name, set) => {
  const scenario = loadScenario(`scenarios/${name}.yaml`, { set });
  const remembered = simulate(scenario);
  const plain = vi.spyOn(Chart.prototype, 'createActor').mockImplementation(function (input, clock) {
    return createActor(this.machine, { input, clock });
  });
  expect(simulate(scenario)).toEqual(remembered);
  expect(plain).toHaveBeenCalled();
});

test.each([{ entry: 'greet' }, { after: { 5: 'other' } }, { always: 'other' }])(
  'a start with %j is refused',
  (start) => {
    expect(() => new Chart(createMachine({ initial: 'start', states: { start, other: {} } }))).toThrow('start at rest');
  },
);

test.each([
  ['assign', { actions: assign({ count: 1 }) }],
  ['raise', { actions: raise({ type: 'other' }) }],
  ['a misspelt action', { actions: 'missing' }],
  ['an inline guard on the context', { guard: ({ context }) => context.count > 0, target: '.other' }],
  ['an inline guard on the event', { guard: ({ event }) => event.count > 0, target: '.other' }],
  ['a final state', { target: '.end' }],
])('a chart with %s is refused', (_, go) => {
  const states = { start: {}, other: {}, end: { type: 'final' } };
  const chart = new Chart(createMachine({ context: { count: 1 }, initial: 'start', states, on: { go } }));
  const actor = chart.createActor(undefined, new Clock());
  const error = vi.fn();
  actor.subscribe({ error });
  actor.start().send({ type: 'go', count: 1 });
  expect(error.mock.calls[0][0].message).toContain('cannot be rehearsed');
});
