import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { SCHEMES } from '../../src/schemes/table.js';
import { playWithEvents, SMALL } from '../support/runs.js';

const pathOf = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const crash = [
  { at: '12 ms', crash: 1 },
  { at: '25 ms', restart: 1 },
];

describe.each(['pricing', 'admm'])('%s as a module', (name) => {
  const play = (scheme, scenario) => {
    const { result, events } = playWithEvents({ stop: { rounds: 10 }, ...scenario, protocol: { scheme } });
    return { events, result: { ...result, scenario: null, fingerprint: null, modules: null, computingStates: null } };
  };
  const asModule = pathOf(`dist/schemes/${name}.js`);

  it("gives the built-in's result and events", () => {
    const builtIn = play(name, {});
    expect(builtIn.result.rounds).toBeGreaterThan(3);
    expect(play(asModule, {})).toEqual(builtIn);
  });

  it.each([
    ['loss', { backhaul: { loss: '20 %' } }],
    ['a power limit', { network: { ...SMALL, maxPower: '13 W' } }],
    ['a crash', { script: crash }],
    ['a user who leaves', { script: [{ at: '12 ms', leave: [0] }] }],
  ])('does so with %s', (_, scenario) => {
    const builtIn = play(name, scenario);
    expect(builtIn.events).not.toEqual(play(name, {}).events);
    expect(play(asModule, scenario)).toEqual(builtIn);
  });
});

it('names no scheme outside src/schemes', () => {
  const literal = new RegExp(`(['"\`])(${Object.keys(SCHEMES).join('|')})\\1`);
  const files = readdirSync(pathOf('src'), { recursive: true }).filter((file) => /^(?!schemes\W).*\.ts$/.test(file));
  expect(files.length).toBeGreaterThan(100);
  const naming = files.flatMap((file) =>
    readFileSync(pathOf(`src/${file}`), 'utf8')
      .split('\n')
      .filter((line) => !/^\s*(\/\/|\/?\*)/.test(line) && literal.test(line))
      .map((line) => `${file}: ${line.trim()}`),
  );
  expect(naming).toEqual([]);
});
