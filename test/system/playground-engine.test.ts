// The engine in Chromium against the command line, and how it takes long runs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { SCHEMES } from '../../src/schemes/table.js';
import { fitFor } from '../support/runs.js';
import { launchChromium } from '../support/browser.js';
import { folderWith, ROOT } from '../support/cli.js';
import { ownProtocol } from '../support/own-protocol.js';
import { differences, logOf, openEngine, ranOnCommandLine } from '../support/playground-engine.js';

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

const network = { cells: 2, groups: 4, users: 8, antennas: 8 };
const four = { cells: 4, groups: 4, users: 8, antennas: 8, sinrTarget: '3 dB' };
const backhaul = { latency: { uniform: ['2 ms', '9 ms'] }, loss: '10 %' };
const SMALL = stringify({ network });
const LONG = stringify({ network, stop: { rounds: 400_000, tolerance: 0 } });

const SCENARIOS = {
  ...Object.fromEntries(
    Object.keys(SCHEMES).map((scheme) => [scheme, { network: fitFor(scheme, network), protocol: { scheme } }]),
  ),
  stale: { protocol: { coordination: 'stale' } },
  guarded: { protocol: { coordination: 'guarded' } },
  'guarded pricing': { protocol: { scheme: 'pricing', coordination: 'guarded' } },
  fading: { channel: { doppler: '5 Hz', estimate: { error: '-25 dB' } }, stop: { deadline: '100 ms' } },
  'periodic fading': {
    channel: { doppler: '5 Hz' },
    protocol: { scheme: 'centralized' },
    stop: { deadline: '100 ms' },
  },
  hexagonal: {
    network: { cells: 7, groups: 7, users: 14, antennas: 8, sinrTarget: '0 dB', noise: '-95 dBm' },
    channel: { model: 'hexagonal' },
    protocol: { scheme: 'pricing' },
  },
  topology: {
    network: four,
    realization: 3,
    backhaul: { ...backhaul, topology: 'ring', rerouteAfter: '5 ms', bandwidth: '10 Mbps' },
    script: [
      { at: '10 ms', cut: [0, 1] },
      { at: '20 ms', crash: 2 },
      { at: '40 ms', restart: 2 },
    ],
  },
  randomization: { network: { cells: 2, groups: 2, users: 20, antennas: 6, sinrTarget: '-5 dB' } },
  'a missed expectation': { expect: { rounds: { max: 1 } } },
};

test('every scheme and model gives the result and the log of the command line, and the chart that ran', async () => {
  const folder = folderWith({ 's.yaml': SMALL });
  const { ask, messages, requests } = await openEngine(browser, folder, 's.yaml');
  for (const [name, keys] of Object.entries(SCENARIOS)) {
    const yaml = stringify({ network, backhaul, stop: { rounds: 20 }, ...keys });
    const { run, message } = await ask(yaml);
    const { result, log } = ranOnCommandLine(folder, yaml);
    expect(message, name).toBeUndefined();
    expect.soft(differences(run.result, result), name).toEqual([]);
    expect(logOf(run), name).toBe(log);
    // `updating` takes no time, and is no state of the chart.
    const drawn = ['down', 'updating', ...run.statechart.states.map(({ shownAs }) => shownAs)];
    const entered = run.history.states.flat().map(({ state }) => state);
    expect(drawn, name).toEqual(expect.arrayContaining(entered));
  }
  expect([...messages, ...requests]).toEqual([]);
});

test('the module of init protocols/elastic gives the result of the command line', async () => {
  const [yaml, module] = ['yaml', 'js'].map((type) =>
    readFileSync(join(ROOT, `scenarios/protocols/elastic.${type}`), 'utf8'),
  );
  const folder = folderWith({ 's.yaml': yaml, 'elastic.js': module });
  const { run, message } = await (await openEngine(browser, folder, 's.yaml')).ask(yaml);
  expect(message).toBeUndefined();
  expect(differences(run.result, ranOnCommandLine(folder, yaml).result)).toEqual([]);
});

test('mistakes are told in the words of the command line', async () => {
  const folder = folderWith({ 's.yaml': SMALL });
  const { ask } = await openEngine(browser, folder, 's.yaml');
  for (const yaml of [
    '',
    'network: [',
    `${SMALL}bakhaul: {}\nstop: { rounds: -1 }`,
    `${SMALL}backhaul:\n  latency: 5`,
  ]) {
    const { message } = await ask(yaml);
    expect(message).toMatch(/^s\.yaml:\d+: /);
    expect(`error: ${message}`).toBe(ranOnCommandLine(folder, yaml).log);
  }
});

const finalsOf = (page) =>
  page.evaluate(() =>
    window.told.flatMap(({ type, run }) => (type === 'progress' ? [] : (run?.result.realization ?? type))),
  );

test('of many requests, the one under way and the last are answered', async () => {
  const { page, ask } = await openEngine(browser, folderWith());
  const instant = `${SMALL}protocol: { scheme: nulling }\n`;
  await ask(instant);
  await page.evaluate((yaml) => [1, 2, 3, 4].forEach((n) => window.engine.run(`${yaml}realization: ${n}`)), instant);
  await page.waitForFunction(() => window.told.at(-1).run?.result.realization === 4);
  expect(await finalsOf(page)).toEqual([0, 1, 4]);
});

test('a long run tells its progress sparingly, and can be replaced or cancelled', async () => {
  const { page, ask, messages } = await openEngine(browser, folderWith());
  const startLong = async () => {
    await page.evaluate((yaml) => ((window.told.length = 0), window.engine.run(yaml)), LONG);
    await page.waitForFunction(() => window.told.length >= 6);
  };
  await startLong();
  const [first, second] = await page.evaluate(() => window.told.slice(-2).map(({ progress }) => progress.rounds));
  expect(second).toBeGreaterThan(first + 1);
  expect((await ask(`${SMALL}realization: 1`)).run.result.realization).toBe(1);

  await startLong();
  await page.evaluate((yaml) => (window.engine.run(yaml), window.engine.cancel()), SMALL);
  await ask(`${SMALL}realization: 2`);
  expect(await finalsOf(page)).toEqual([2]);
  expect(messages).toEqual([]);
});

test('a worker that is stuck in a module is replaced, and one that fails is reported', async () => {
  const onHearing = `const { mode } = station.options;
  if (mode === 'stuck') for (;;) {}
  if (mode === 'late') (0, eval)('self').setTimeout(() => { throw new Error('too late'); });
  if (mode === 'close') close();`;
  const module = ownProtocol({ onHearing });
  const yamlOf = (mode) => stringify({ network, protocol: { scheme: './own.js', options: { mode } } });
  const folder = folderWith({ 's.yaml': yamlOf('sound'), 'own.js': module.replace('tolerated: 1', "$&, mode: ''") });
  const { page, ask, messages } = await openEngine(browser, folder, 's.yaml');

  await page.evaluate((yaml) => window.engine.run(yaml), yamlOf('stuck'));
  expect((await ask(yamlOf('sound'))).run.result.scenario.protocol.options.mode).toBe('sound');

  expect((await ask(yamlOf('close'))).message).toMatch(/^own\.js:16: station \d at .* close is not defined/);

  await ask(yamlOf('late'));
  await page.waitForFunction(() => window.told.at(-1).type === 'error');
  expect(await page.evaluate(() => window.told.at(-1).message)).toMatch(/^The engine stopped \(.*too late\)/);
  expect((await ask(yamlOf('sound'))).type).toBe('run');
  expect(messages.filter((message) => !message.includes('too late'))).toEqual([]);
});
