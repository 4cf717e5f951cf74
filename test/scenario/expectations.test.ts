import { expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { parseScenario } from '../../src/scenario/files/load.js';
import { RESULT_SCALARS } from '../../src/scenario/result-scalars.js';
import { unmetExpectations } from '../../src/scenario/schema/expect.js';
import { complaint, NETWORK, scenarioWith } from '../support/scenarios.js';

const expectOf = (text) => parseScenario(`${NETWORK}expect:\n  ${text}`).expect;
const result = { outcome: 'completed', feasible: false, rounds: 7, gap: null, signalling: { lost: 3 } };

test.each([
  '{ outcome: completed, feasible: false, gap: null }',
  'rounds: { min: 7, max: 7 }',
  'signalling.lost: 3',
  'signalling: { lost: { min: 1 } }',
])('%s is met', (text) => {
  expect(unmetExpectations(expectOf(text), result)).toEqual([]);
});

test.each([
  ['feasible: true', 'feasible', 'true', 'false'],
  ['gap: { max: 0.01 }', 'gap', 'at most 0.01', 'null'],
  ['gap: { min: 0 }', 'gap', 'at least 0', 'null'],
  ['rounds: { min: 1, max: 6 }', 'rounds', 'from 1 to 6', '7'],
  ['signalling: { lost: 0 }', 'signalling.lost', '0', '3'],
])('%s is unmet', (text, key, wanted, found) => {
  expect(unmetExpectations(expectOf(text), result)).toEqual([{ key, wanted, found }]);
});

test.each([
  ['feasable: true', 'Did you mean "feasible"?'],
  ['signalling: { lots: 0 }', 'Did you mean "signalling.lost"?'],
  ['feasible: { min: 1 }', 'Write true or false'],
  ['outcome: complete', 'Did you mean "completed"?'],
  ['rounds: null', 'Write a plain number'],
  ['gap: {}', 'min, max or both'],
  ['gap: { maxx: 1 }', 'Did you mean "max"?'],
  ['gap: { min: 2, max: 1 }', 'a min of at most max'],
  ['settledAtMs: { max: 5 W }', 'the units taken are ns, us'],
  ['settledAtMs: 5 %', 'the units taken are ns, us'],
  ['settledAtMs: { min: 1 s, max: 900 }', 'a min of at most max'],
  ['gap: { max: 1 dB }', 'Write a percentage'],
  ['rounds: { max: 5 % }', 'Write a plain number'],
  ['signalling.bytes: { max: 1 kb }', 'a small b means bits'],
])('%s is refused, with its line', (text, cure) => {
  const message = complaint(() => expectOf(text));
  expect(message).toMatch(/^scenario:3: expect\./);
  expect(message).toContain(cure);
});

test.each([
  ['settledAtMs', 200, '0.2 s', '199999 us', '200 ms'],
  ['gap', 0.01, '1 %', '0.9%', '1 %'],
  ['sumPowerW', 1, '30 dBm', '999 mW', '1 W'],
  ['lowestMarginDb', -0.5, '-0.5 dB', '-0.6 dB', '-0.5 dB'],
  ['signalling.bytes', 2000, '2 kB', '1999 bytes', '2000 bytes'],
])('a bound on %s may carry a unit', (key, value, same, less, found) => {
  const unmet = (text) =>
    unmetExpectations(expectOf(`${key}: ${text}`), { [key]: value, signalling: { bytes: value } });
  expect([same, `{ min: ${less}, max: ${same} }`].flatMap(unmet)).toEqual([]);
  expect(unmet(`{ max: ${less} }`)).toEqual([{ key, wanted: `at most ${less}`, found }]);
  expect(unmet(less)).toHaveLength(1);
});

test('the list of scalars is that of a real Result', async () => {
  const scalarsOf = (object, prefix = '') =>
    Object.entries(object)
      .filter(([, value]) => value === null || typeof value !== 'object')
      .map(([key, value]) => [prefix + key, value]);
  const real = await simulate(scenarioWith('stop.rounds=1'));
  const found = Object.fromEntries([...scalarsOf(real), ...scalarsOf(real.signalling, 'signalling.')]);
  expect(Object.keys(found).sort()).toEqual(RESULT_SCALARS.map(({ name }) => name).sort());
  for (const { name, type, nullable } of RESULT_SCALARS)
    expect(found[name] === null ? nullable : typeof found[name] === type, name).toBe(true);
});

test('a field that the scenario cannot give names the key that it needs', () => {
  const unmet = unmetExpectations({ meanRateMbps: { min: 1 }, gap: { max: 1 } }, {});
  expect(unmet.map(({ found }) => found)).toEqual(['null, as it needs network.bandwidth', 'null']);
});
