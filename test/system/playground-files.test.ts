// What `cobeam play` bundles, tried in Chromium against the command line, and what it refuses.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { encodeNpy } from '../../src/formats/npy.js';
import { launchChromium } from '../support/browser.js';
import { fixture, truth } from '../support/channel-files.js';
import { cobeam, folderWith, ROOT } from '../support/cli.js';
import { ownProtocol } from '../support/own-protocol.js';
import { differences, logOf, openEngine, ranOnCommandLine } from '../support/playground-engine.js';
import { writePlayground } from '../support/playground.js';
import { AXES, snapshotsOf } from '../support/snapshots.js';

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

const network = { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: '0 dB' };
const yamlOf = (keys) => stringify({ network, stop: { rounds: 5 }, ...keys });
const onFile = (path, keys = {}) => ({ channel: { model: 'file', path, ...keys } });

/** Opens a page on the first of the scenarios, and edits it into each. Gives the page, and the types of the answers. */
async function expectAsOnCommandLine(folder, ...scenarios) {
  writeFileSync(join(folder, 's.yaml'), yamlOf(scenarios[0]));
  const opened = await openEngine(browser, folder, join(folder, 's.yaml'));
  const types = [];
  for (const yaml of scenarios.map(yamlOf)) {
    const { type, run, message } = await opened.ask(yaml);
    const { result, log } = ranOnCommandLine(folder, yaml);
    expect(run ? logOf(run) : `error: ${message}`, yaml).toBe(run ? log : log.replace(/^Read .*\n/gm, ''));
    expect(differences(run?.result ?? '', result), yaml).toEqual([]);
    types.push(type);
  }
  expect([...opened.messages, ...opened.requests]).toEqual([]);
  const page = readFileSync(join(folder, 'playground.html'), 'utf8');
  expect([folder, ROOT].filter((path) => page.includes(path))).toEqual([]);
  return { ...opened, types };
}

test('snapshots are followed, warned of and kept to', async () => {
  const fading = { network, channel: { doppler: '10 Hz' }, stop: { deadline: '1 s' } };
  const folder = folderWith({ 'H.json': JSON.stringify(snapshotsOf(fading, { intervalMs: 10, count: 7 })) });
  const moving = (keys) => onFile('H.json', { axes: AXES, interval: '10 ms', ...keys });
  const { types } = await expectAsOnCommandLine(folder, moving(), moving({ select: { time: [0, 3, 6] } }), {
    ...moving(),
    stop: { deadline: '61 ms' },
  });
  expect(types[1]).toBe(types[0]);
  expect(types[2]).not.toBe(types[0]);
});

test('axes, conjugate, the network and the realization can be edited over a MAT file', async () => {
  const folder = folderWith({ 'H.mat': fixture('channels/realizations-last.mat') });
  const axes = ['cell', 'user', 'antenna', 'realization'];
  const { types, ask } = await expectAsOnCommandLine(
    folder,
    onFile('H.mat', { axes }),
    { ...onFile('H.mat', { axes: ['cell', 'antenna', 'user', 'realization'], conjugate: true }), realization: 1 },
    { ...onFile('H.mat', { axes }), network: { ...network, groups: 2 } },
    { ...onFile('H.mat', { axes }), realization: 2 },
    { ...onFile('H.mat', { axes }), network: { ...network, antennas: 4 } },
  );
  expect(types).toEqual(['run', 'run', 'run', 'error', 'error']);
  expect((await ask(yamlOf(onFile('./data/../H.mat', { axes })))).type).toBe('run');
  expect((await ask(yamlOf(onFile('G.mat')))).message).toMatch(
    /^s\.yaml:\d+: channel\.path: G\.mat: this page does not hold that file\. Name H\.mat, or download .* cobeam play/,
  );
});

test('parts in two files are bundled, and what is selected can be edited', async () => {
  const [re, im] = [truth.re, truth.im].map((part) => JSON.stringify(part));
  const path = { re: 'r.json', im: 'i.json' };
  const some = { ...onFile(path, { select: { antenna: [7, 0, 2, 3, 5, 1] } }), network: { ...network, antennas: 6 } };
  const { types } = await expectAsOnCommandLine(folderWith({ 'r.json': re, 'i.json': im }), onFile(path), some);
  expect(types).toEqual(['run', 'run']);
});

test('any variable of a MAT v7.3 file can be named', async () => {
  const folder = folderWith();
  execFileSync('/usr/bin/python3', [join(ROOT, 'test/fixtures/channels/save.py'), folder]);
  const scenarios = ['H', 'real', 'absent'].map((variable) => onFile('v73.mat', { variable }));
  expect((await expectAsOnCommandLine(folder, ...scenarios)).types).toEqual(['run', 'run', 'error']);
});

const rows = truth.re.flatMap((cell, b) =>
  cell.flatMap((user, k) => user.map((re, n) => [b, k, n, re, truth.im[b][k][n]].join())),
);

test.each([
  ['H.npz', fixture('channels/compressed.npz'), { variable: 'H' }],
  ['H.npy.gz', gzipSync(fixture('channels/plain.npy')), {}],
  ['H.csv.gz', gzipSync(['"cell","user","antenna","re","im"', ...rows].join('\n')), {}],
])('%s is bundled', async (name, bytes, keys) => {
  expect((await expectAsOnCommandLine(folderWith({ [name]: bytes }), onFile(name, keys))).types).toEqual(['run']);
});

test('traces, also those of a script, and modules of every kind are bundled', async () => {
  // A script's step is an event, so its path enters the fingerprint, and on the command line that is absolute.
  const later = join(folderWith({ 'later.txt': fixture('traces/windows-cp850.txt') }), 'later.txt');
  const folder = folderWith({
    'ping.txt': fixture('traces/ping.txt'),
    'hosts.csv.gz': gzipSync('host,"t, both ways"\na,4000\nb,9000\na,6000'),
    'H.json': JSON.stringify(truth),
    'channel.js': "export { default } from './H.json';",
    'step.js': 'export default () => ({ next: ({ level, lambda, mu }) => level - 0.03 * (lambda - mu) });',
    'link.js': "import { delay } from 'rxjs'; export default ({ scheduler }) => delay(1e6, scheduler);",
  });
  const { types } = await expectAsOnCommandLine(folder, {
    channel: { model: './channel.js' },
    protocol: { step: './step.js' },
    backhaul: {
      latency: { trace: 'ping.txt' },
      links: [{ from: 0, to: 1, latency: { trace: 'hosts.csv.gz', column: 1, unit: 'us', where: { host: 'a' } } }],
      operator: './link.js',
    },
    script: [{ at: '20 ms', set: { 'backhaul.latency': { trace: later } } }],
  });
  expect(types).toEqual(['run']);
});

test('own protocols run with their imports, those of the sweep too, and keep their errors', async () => {
  const folder = folderWith({
    'own.js': ownProtocol({ preamble: "import { check } from './check.js';", onHearing: 'check(station);' }),
    'check.js': `import most from 'most';
export function check({ options }) {
  if (options.tolerated > most) throw new Error('too much');
}`,
    'prices.js': readFileSync(join(ROOT, 'scenarios/init/protocol.js')),
  });
  mkdirSync(join(folder, 'node_modules/most'), { recursive: true });
  writeFileSync(join(folder, 'node_modules/most/index.js'), 'module.exports = 2;');
  const sweep = { vary: { 'protocol.scheme': ['pricing', 'own.js', './prices.js'] } };
  const { types, opening, answer, ask } = await expectAsOnCommandLine(
    folder,
    { protocol: { scheme: './own.js' }, sweep },
    { protocol: { scheme: './prices.js' }, sweep },
    { protocol: { scheme: './own.js', options: { tolerated: 3 } } },
    { protocol: { scheme: './own.js', options: { tolerate: 3 } } },
  );
  expect(types).toEqual(['run', 'run', 'error', 'error']);
  expect(opening.ownSchemes).toEqual(['./own.js', './prices.js']);
  expect(answer.run.statechart).toEqual({
    initial: 'solving',
    states: ['solving', 'listening', 'done'].map((name) => ({ name, shownAs: name })),
    arrows: [
      { from: 'solving', to: 'listening', label: 'after solveTime' },
      { from: 'listening', to: 'done', label: 'after 50' },
    ],
  });
  const { message } = await ask(yamlOf({ protocol: { scheme: './own.js', options: { tolerated: 3 } } }));
  expect(message).toMatch(/^check\.js:3: station \d at [\d.]+ ms: Error: too much/);
});

test('a module that needs Node is refused, with the cure', async () => {
  const folder = folderWith({
    's.yaml': yamlOf({ protocol: { scheme: './own.js' } }),
    'own.js': ownProtocol({ preamble: "import { readFileSync } from 'node:fs';" }),
  });
  expect(cobeam(folder, 'play', 's.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/own\.js:2: "node:fs" needs Node.* \.json file, or use cobeam run\.\n$/),
  });
  expect(existsSync(join(folder, 'playground.html'))).toBe(false);

  writeFileSync(join(folder, 'own.js'), ownProtocol({ onHearing: 'station.x = process.env.X;' }));
  const { answer } = await openEngine(browser, folder, 's.yaml');
  expect(answer.message).toMatch(/^own\.js:13: station \d at .*: process needs Node/);
});

test('markup in a scenario, its name, a file and a module stays text', async () => {
  const markup = '</script><!--<script></title><img src=x onerror=console.log(1)>';
  const yaml = `# ${markup}\n${yamlOf({ name: '<b>&amp;', description: markup, ...onFile('<!--.json', { variable: markup }), protocol: { scheme: './own.js' } })}`;
  const folder = folderWith({
    '<i>.yaml': yaml,
    '<!--.json': JSON.stringify({ [markup]: truth }),
    'own.js': ownProtocol({ preamble: `// ${markup}` }).replace(
      /'listening'|listening/g,
      JSON.stringify(markup.replace('.', '')),
    ),
  });
  const { page, opening, answer, messages, requests } = await openEngine(browser, folder, '<i>.yaml');
  expect(opening).toMatchObject({ yaml, fileName: '<i>.yaml' });
  expect(answer.run.result.scenario.description).toBe(markup);
  expect(await page.title()).toBe('<b>&amp;: cobeam playground');
  expect(await page.locator('img').count()).toBe(0);
  expect([...messages, ...requests]).toEqual([]);
});

test('the text of a JSON scenario with --set, saved beside it, gives the same result', async () => {
  const folder = folderWith({
    'study.json': JSON.stringify({ network, ...onFile('H.npy') }),
    'H.npy': fixture('channels/plain.npy'),
  });
  const set = ['--set', 'backhaul.loss=20%', '--set', 'realization=2'];
  const { opening, answer } = await openEngine(browser, folder, 'study.json', ...set);
  expect(opening.fileName).toBe('study.yaml');
  const { result } = ranOnCommandLine(folder, opening.yaml, opening.fileName);
  expect(differences(answer.run.result, result)).toEqual([]);
  expect(result.fingerprint).toBe(JSON.parse(cobeam(folder, 'run', 'study.json', '--json', ...set).stdout).fingerprint);
});

test('play replaces its own page but no edited one, and refuses bad input', () => {
  const shape = [2, 8, 8, 50_000];
  const folder = folderWith({
    'large.npy': encodeNpy({ shape, re: new Float64Array(128 * 50_000).fill(1) }),
    'large.yaml': yamlOf(onFile('large.npy', { axes: ['cell', 'user', 'antenna', 'realization'] })),
  });
  const expectRefused = (args, words) =>
    expect(cobeam(folder, 'play', ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(words) });
  expectRefused(['large.yaml'], /large\.npy: .* limit of 64 MiB\. Save a smaller file/);
  expectRefused(['absent.yaml'], /absent\.yaml: there is no such file/);
  expectRefused(['--set', 'backhaul.los=1%'], /--set backhaul\.los=1%: .*loss/);
  expectRefused(['large.yaml', '--out', 'large.yaml'], /name a file that ends in \.html/);

  writePlayground(folder);
  const path = writePlayground(folder, '--set', 'seed=2');
  writeFileSync(path, 'mine');
  expectRefused([], /playground\.html was not written by cobeam, or was edited since/);
  expect(readFileSync(path, 'utf8')).toBe('mine');
});
