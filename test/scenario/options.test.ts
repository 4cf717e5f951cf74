import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseScenario, simulate, sweep } from '../../src/index.js';
import { SCHEMES } from '../../src/schemes/table.js';
import { fitFor, play, SMALL } from '../support/runs.js';
import { complaint } from '../support/scenarios.js';

const scenario = { network: SMALL };

test('the library refuses an option that it would ignore', async () => {
  expect(() => simulate(scenario, { seed: 5 })).toThrow(/simulate: seed: is not an option/);
  expect(() => parseScenario(scenario, { sets: [] })).toThrow(/Did you mean "set"/);
  await expect(sweep(scenario, { stepRule: () => {} })).rejects.toThrow(/sweep: stepRule: is not an option/);
});

test.each([{ seed: 2 }, 'seed=2', [2]])('set cannot be %j', (set) => {
  expect(() => parseScenario(scenario, { set })).toThrow(/set: is not a list of text/);
});

const powerWith = (scheme, options, more = {}) =>
  play({ network: fitFor(scheme, SMALL), protocol: { scheme, options }, stop: { rounds: 12, tolerance: 0 }, ...more })
    .sumPowerW;

const FADING = { channel: { doppler: '20 Hz' }, stop: { deadline: '20 ms' } };

describe.each(Object.entries(SCHEMES))('the options of %s', (scheme, { options = {}, traits }) => {
  test('may be restated, or stray, without effect', () => {
    expect(powerWith(scheme, { ...options, stray: 'x' })).toBe(powerWith(scheme, {}));
  });

  describe.each(Object.entries(options))('%s', (name, usual) => {
    const [least, most] = traits.ranges[name];

    test('changes the run', () => {
      const changes = (more) =>
        new Set([least, usual, most].map((value) => powerWith(scheme, { [name]: value }, more))).size > 1;
      expect([{}, FADING].some(changes)).toBe(true);
    });

    test('is refused out of range', () => {
      for (const value of [least - 1e-9, most + 1e-9, `${usual}`])
        expect(complaint(() => powerWith(scheme, { [name]: value }))).toMatch(
          new RegExp(`protocol.options.${name}: .*Write a number from ${least} to ${most}`),
        );
    });
  });
});

test("a sweep varies a built-in's option", async () => {
  const out = mkdtempSync(join(tmpdir(), 'cobeam-options-'));
  onTestFinished(() => rmSync(out, { recursive: true }));
  const values = [0.5, 4];
  const swept = {
    ...{ network: SMALL, protocol: { scheme: 'admm' }, stop: { rounds: 12, tolerance: 0 } },
    sweep: { realizations: 1, vary: { 'protocol.options.stiffness': values } },
  };
  await sweep(swept, { out, workers: 1 });
  const [head, ...rows] = readFileSync(join(out, 'runs.csv'), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  expect(rows.map((row) => Number(row[head.indexOf('sumPowerW')]))).toEqual(
    values.map((stiffness) => expect.closeTo(powerWith('admm', { stiffness }), 9)),
  );
});
