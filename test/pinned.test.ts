// fixtures/pinned.json holds what version 0.2.0 gave. A pin changes only where its result was wrong;
// support/write-pins.ts rewrites them.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { simulate } from '../src/index.js';
import { mapPowers, PINNED_SCENARIOS, pinOf, PINS_FILE, toleranceOf } from './support/pins.js';

const PINS = JSON.parse(readFileSync(PINS_FILE, 'utf8'));

const within = (tolerance, wantedW) =>
  expect.toSatisfy(
    (foundW) => typeof foundW === 'number' && Math.abs(foundW - wantedW) <= tolerance * wantedW,
    `${wantedW}, to a share of ${tolerance}`,
  );

test.each(Object.entries(PINNED_SCENARIOS))('%s behaves as released', (name, scenario) => {
  const powers = mapPowers(PINS[name].powers, (powerW) => within(toleranceOf(scenario), powerW));
  expect(pinOf(simulate, scenario)).toEqual({ ...PINS[name], powers });
});

test('every pin has its scenario', () => {
  expect(Object.keys(PINS)).toEqual(Object.keys(PINNED_SCENARIOS));
});

test('no two pins are equal', () => {
  const namesByPin = new Map();
  for (const [name, pin] of Object.entries(PINS)) {
    const text = JSON.stringify(pin);
    namesByPin.set(text, [...(namesByPin.get(text) ?? []), name]);
  }
  expect([...namesByPin.values()].filter((names) => names.length > 1)).toEqual([]);
});
