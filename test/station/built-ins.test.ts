import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { OBJECTIVES } from '../../src/radio/network.js';
import { SCHEMES } from '../../src/schemes/table.js';
import { playWithEvents, sized, SMALL } from '../support/runs.js';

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

describe('the module that init protocols/elastic writes', () => {
  const path = pathOf('scenarios/protocols/elastic.js');

  it('keeps the comments, and imports only cobeam/protocol', () => {
    const text = readFileSync(path, 'utf8');
    expect(text.match(/(?<=^import [^;]* from ).*/gm)).toEqual(["'cobeam/protocol';"]);
    const sources = ['elastic.ts', ...readdirSync(pathOf('src/schemes/elastic')).map((name) => `elastic/${name}`)];
    for (const name of sources) {
      const comments = readFileSync(pathOf(`src/schemes/${name}`), 'utf8').match(/(?<=^ *(\/\/|\/\*\*) ).*\w/gm);
      expect(comments.filter((comment) => !text.includes(comment))).toEqual([]);
    }
  });

  describe.each([
    ['static', {}, { rounds: 12 }],
    ['fading', { doppler: '5 Hz', estimate: { error: '-20 dB' } }, { deadline: '40 ms' }],
  ])('on a %s channel', (_, channel, stop) => {
    it.each(OBJECTIVES)("gives the built-in's result under %s, through a crash and users who leave", (objective) => {
      const network = { ...sized([3, 6, 12, 3], 5), maxPower: '20 W' };
      const script = [{ at: '8 ms', leave: [0, 3, 4] }, ...crash];
      const play = (scheme) => {
        const protocol = { scheme, objective };
        const { result, events } = playWithEvents({
          network,
          channel,
          backhaul: { loss: 0.1 },
          protocol,
          stop,
          script,
        });
        return { events, result: { ...result, scenario: null, modules: null, computingStates: null } };
      };
      const builtIn = play('elastic');
      expect(builtIn.result.rounds).toBeGreaterThan(3);
      expect(play(path)).toEqual(builtIn);
    });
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
