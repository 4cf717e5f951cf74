import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadScenario, simulate } from '../src/index.js';
import { unmetExpectations } from '../src/scenario/schema/expect.js';
import { ROOT } from './support/cli.js';

const FOLDER = join(ROOT, 'scenarios');

// Those of 57 cells take seconds, so they are among the system tests.
const NAMES = readdirSync(FOLDER).filter(
  (name) => name.endsWith('.yaml') && !['macro.yaml', 'urban.yaml'].includes(name),
);

test.each(NAMES)('%s shows what it says', (name) => {
  const scenario = loadScenario(join(FOLDER, name));
  expect(readFileSync(join(FOLDER, name), 'utf8')).toMatch(/^# /);
  expect(scenario.expect).not.toEqual({});
  expect(unmetExpectations(scenario.expect, simulate(scenario))).toEqual([]);
});
