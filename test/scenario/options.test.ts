import { expect, test } from 'vitest';
import { parseScenario, simulate, sweep } from '../../src/index.js';
import { SMALL } from '../support/runs.js';

const scenario = { network: SMALL };

test('the library refuses an option that it would ignore', async () => {
  expect(() => simulate(scenario, { seed: 5 })).toThrow(/simulate: seed: is not an option/);
  expect(() => parseScenario(scenario, { sets: [] })).toThrow(/Did you mean "set"/);
  await expect(sweep(scenario, { stepRule: () => {} })).rejects.toThrow(/sweep: stepRule: is not an option/);
});

test.each([{ seed: 2 }, 'seed=2', [2]])('set cannot be %j', (set) => {
  expect(() => parseScenario(scenario, { set })).toThrow(/set: is not a list of text/);
});
