import { expect, test } from 'vitest';
import { pointsOf, resolvePoint } from '../../src/study/sweep/plan.js';
import { complaint, scenarioWith } from '../support/scenarios.js';

const LIMIT = 'network.maxPower=10 W';

test.each([
  [
    ['protocol.objective=max-min', LIMIT],
    /protocol\.objective: distributed seeks only power.*protocol\.scheme: .*orthogonal, uncoordinated, elastic/,
  ],
  [['protocol.scheme=elastic'], /network\.maxPower: .*elastic.*Write a power such as/],
  [['protocol.scheme=elastic', 'network.maxPower=[1 W, none]'], /network\.maxPower: is needed at every station/],
  [
    ['protocol.scheme=orthogonal', 'protocol.objective=admit'],
    /network\.maxPower: .*protocol\.objective: admit\. Write/,
  ],
  [['protocol.scheme=elastic', 'protocol.coordination=guarded', LIMIT], /protocol\.coordination: .*Leave it out/],
])('%j is refused with the key and the cure', (set, message) => {
  expect(complaint(() => scenarioWith(...set))).toMatch(message);
});

test.each([
  [[], ['auto', 'auto', '10 ms', 'auto']],
  [['protocol.scheme=elastic'], ['auto', 'auto', '10 ms', 'auto']],
  [['protocol.period=10 ms'], ['10 ms', '10 ms', '10 ms', '10 ms']],
])('with %j, a sweep gives each scheme its own default period, and all a written one', (set, periods) => {
  const vary = 'sweep.vary={ protocol.scheme: [elastic, uncoordinated], protocol.objective: [power, max-min] }';
  const scenario = scenarioWith(LIMIT, vary, ...set);
  expect(pointsOf(scenario).map((point) => resolvePoint(scenario, point).scenario.protocol.period)).toEqual(periods);
});

test('a key that only a sweep names takes its first value there, if its default does not fit', () => {
  const vary = 'sweep.vary={ protocol.scheme: [elastic, centralized], network.maxPower: [1 W, 2 W] }';
  const scenario = scenarioWith('protocol.objective=max-min', vary);
  const [first, last] = [0, -1].map((at) => resolvePoint(scenario, pointsOf(scenario).at(at)).scenario);
  expect([scenario, first, last].map(({ protocol, network }) => [protocol.scheme, network.maxPower])).toEqual([
    ['elastic', '1 W'],
    ['elastic', '1 W'],
    ['centralized', '2 W'],
  ]);
  expect(scenarioWith(vary).protocol.scheme).toBe('distributed');
  expect(complaint(() => scenarioWith('protocol.objective=max-min', 'protocol.scheme=pricing', vary))).toMatch(
    /pricing seeks only power/,
  );
});
