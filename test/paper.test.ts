import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadScenario, simulate } from '../src/index.js';
import { ROOT } from './support/cli.js';
import { mean } from './support/statistics.js';

/** A small sample of one point of a bundled scenario. */
function sample(name, count, ...set) {
  const scenario = loadScenario(join(ROOT, 'scenarios/paper', `${name}.yaml`), { set });
  return Array.from({ length: count }, (_, realization) => simulate(scenario, { realization }));
}

test.each(['paper', 'studies'])('every point of every scenario in %s is valid', (folder) => {
  for (const name of readdirSync(join(ROOT, 'scenarios', folder)).filter((file) => file.endsWith('.yaml'))) {
    expect(loadScenario(join(ROOT, 'scenarios', folder, name)).sweep.plots.length, name).toBeGreaterThan(0);
  }
});

test('the first iterations gain most, and ten have almost converged', () => {
  const [none, one, ten] = [0, 1, 10].map((rounds) =>
    mean(sample('figure-1-convergence', 20, `stop.rounds=${rounds}`).map(({ gap }) => gap)),
  );
  expect(one).toBeLessThan(none / 2);
  expect(ten).toBeLessThan(0.001);
});

describe('coordination', () => {
  const powerDb = (scheme, targetDb) => {
    const results = sample('figure-3-schemes', 30, `protocol.scheme=${scheme}`, `network.sinrTarget=${targetDb} dB`);
    return 10 * Math.log10(mean(results.map(({ sumPowerW }) => sumPowerW)));
  };
  const gainsDbOver = (scheme) => [0, 10, 20].map((target) => powerDb(scheme, target) - powerDb('centralized', target));

  test('beats nulling, by less as the target rises', () => {
    const [low, middle, high] = gainsDbOver('nulling');
    expect([low > middle, middle > high, high > 0]).toEqual([true, true, true]);
  });

  test('beats orthogonal access, by more as the target rises', () => {
    const [low, middle, high] = gainsDbOver('orthogonal');
    expect([low > 0, middle > low, high > middle]).toEqual([true, true, true]);
  });
});

test('the gap to the bound grows with the users in a group', () => {
  const [two, four, six] = [2, 4, 6].map((size) => {
    const results = sample(
      'figure-5-group-size',
      30,
      `network.usersPerGroup=${size}`,
      'protocol.recovery=randomization',
    );
    return mean(results.map(({ gap }) => gap));
  });
  expect(two).toBeLessThan(1e-6);
  expect([four > two, six > four]).toEqual([true, true]);
});

test("the share of rank-one solutions is the paper's, within sampling error", () => {
  const [count, paper] = [150, 0.456];
  const results = sample('tables-2-3-ranks', count, 'network.usersPerGroup=5', 'network.sinrTarget=10 dB');
  const standardError = Math.sqrt(paper * (1 - paper) * (1 / count + 1 / 5000));
  expect(Math.abs(mean(results.map(({ rankOne }) => Number(rankOne))) - paper)).toBeLessThan(3.5 * standardError);
});
