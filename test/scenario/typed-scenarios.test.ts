import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { loadScenario, parseScenario } from '../../src/scenario/files/load.js';
import { overrideScenario } from '../../src/scenario/resolve.js';
import { complaint, NETWORK, scenarioWith, settingsWith } from '../support/scenarios.js';
import { SAVED_AS } from '../support/text-forms.js';

const folder = mkdtempSync(join(tmpdir(), 'cobeam-typed-'));
afterAll(() => rmSync(folder, { recursive: true }));

function load(...parts) {
  writeFileSync(join(folder, 's.yaml'), Buffer.concat(parts.map((part) => Buffer.from(part))));
  return loadScenario(join(folder, 's.yaml'));
}

const CLEAN = `# Café
network: { cells: 3, groups: 3, users: 6, antennas: 8, sinrTarget: -3 dB, noise: -95 dBm }
channel: { model: hexagonal, siteDistance: 1 km, pathLoss: { atOneKm: 120 dB } }
backhaul:
  latency: { uniform: [500 µs, 2 ms] }
  loss: { gilbertElliott: { p: 1 %, r: 0.5 } }
  links:
    - { between: [0, 1], bandwidth: unlimited, retransmitAfter: never }
protocol: { scheme: distributed, solveTime: [1 ms, 2 ms, 1 s] }
script:
  - { at: 1 s, set: { backhaul.retransmitAfter: auto, protocol: { solveTime: 3 ms } } }
expect: { signalling: { lost: 0 }, sumPowerW: { max: 1 }, feasible: true }
sweep:
  vary: { protocol.scheme: [admm, fixed], network.sinrTarget: [1 dB], stop: [{ deadline: 2 s }] }
  plots: [{ x: protocol.scheme, y: [sumPowerW], by: network.sinrTarget }]
`;

describe('encodings', () => {
  test.each(Object.keys(SAVED_AS))('%s gives the clean scenario', (form) => {
    expect(load(SAVED_AS[form](CLEAN))).toEqual(load(CLEAN));
  });

  test('a Western byte among UTF-8 is read, and so is the dash of Windows-1252', () => {
    const scenario = load(NETWORK, 'description: 功率 M', [0xfc], 'ller\nprotocol: { margin: ', [0x96], '3 dB }');
    expect([scenario.description, scenario.protocol.margin]).toEqual(['功率 Müller', '-3 dB']);
  });

  test('another code page is harmless in a comment, and refused in a value', () => {
    const cyrillic = [0xd1, 0xe5, 0xf2, 0xfc];
    expect(load('# ', cyrillic, '\n', NETWORK)).toEqual(load(NETWORK));
    expect(complaint(() => load(NETWORK, 'name: ', cyrillic))).toMatch(/s.yaml:2: .*code page. Save the file as UTF-8/);
  });

  test('zero bytes, as a crash leaves, are refused with their line', () => {
    expect(complaint(() => load(NETWORK, [0, 0, 0]))).toContain('s.yaml: line 2 holds a zero byte');
  });
});

describe('letter case', () => {
  test.each(['toUpperCase', 'toLowerCase'])('%s gives the same resolved scenario', (change) => {
    expect(JSON.stringify(load(CLEAN[change]()))).toBe(JSON.stringify(load(CLEAN)));
  });

  test('free text keeps its case', () => {
    expect(scenarioWith('Name=Fixed', 'DESCRIPTION=5 MS')).toMatchObject({ name: 'Fixed', description: '5 MS' });
  });

  test.each([
    ['Protocol.Scheme=Fixed', 'protocol.scheme=fixed'],
    ['PROTOCOL={ Scheme: ADMM }', 'protocol.scheme=admm'],
    ['Network.UsersPerGroup=3', 'network.usersPerGroup=3'],
    ['Sweep.Vary.Backhaul.Latency=[2 MS]', 'sweep.vary.backhaul.latency=[2 ms]'],
    ['Expect.Signalling.Lost=0', 'expect.signalling.lost=0'],
    ['backhaul.bandwidth=10 mbps', 'backhaul.bandwidth=10 Mbps'],
    ['backhaul.bandwidth=10 Kbps', 'backhaul.bandwidth=10 kbps'],
    ['network.noise=1 mw', 'network.noise=1 mW'],
    ['network.noise=\u221290\u00a0DBM', 'network.noise=-90 dBm'],
  ])('--set %s is %s', (typed, clean) => {
    expect(scenarioWith(typed)).toEqual(scenarioWith(clean));
  });

  test('an override meets the key of the file, whichever case each has', () => {
    const scenario = parseScenario(`${NETWORK}Backhaul: { LATENCY: 1 ms }`, { set: ['backhaul.Latency=2 MS'] });
    expect(scenario.backhaul.latency).toBe('2 ms');
    expect(overrideScenario(scenario, { 'Protocol.Scheme': 'Nulling' }).protocol.scheme).toBe('nulling');
    expect(settingsWith('backhaul.bandwidth=2 mbps').backhaul.links[0][1].bitsPerSecond).toBe(2e6);
  });

  test.each([
    ['network.noise=1 MW', 'megawatts'],
    ['network.noise=1 PW', 'petawatts'],
    ['backhaul.bandwidth=10 MBps', 'a capital B means bytes'],
    ['backhaul.bandwidth=10 MBPS', 'a capital B means bytes'],
    ['backhaul.latency=2,5 ms', 'decimal point'],
    ['stop.tolerance="0.001"', 'takes no quotes'],
    ['stop.tolerance=0,001', 'decimal point'],
  ])('--set %s is refused with the cause', (entry, cause) => {
    expect(complaint(() => scenarioWith(entry))).toContain(cause);
  });

  test('a key given in two cases is refused, and a mistake keeps its line', () => {
    expect(complaint(() => parseScenario(`${NETWORK}seed: 1\nSeed: 2`))).toContain(
      'scenario:3: this key is given twice',
    );
    expect(complaint(() => parseScenario({ ...scenarioWith(), Seed: 2 }))).toContain('Seed: is not a known key');
    expect(complaint(() => parseScenario(`${NETWORK}Stop:\n  Rounds: x`))).toContain('scenario:3: stop.rounds');
  });
});

describe('limits', () => {
  const bomb = (wrap) =>
    Array.from({ length: 30 }, (_, at) => `a${at + 1}: &a${at + 1} ${wrap(`[*a${at}, *a${at}]`)}`).join('\n');

  test.each([
    ['brackets', `a: ${'['.repeat(100_000)}`, 'limit of 32 levels'],
    ['dashes', '- '.repeat(100_000), 'limit of 32 levels'],
    ['an alias bomb', `a0: &a0 [1]\n${bomb((list) => list)}`, 'limit of 1000000 values'],
    ['a merge bomb', `a0: &a0 { k: 1 }\n${bomb((list) => `{ <<: ${list} }`)}`, 'the limit'],
    ['many aliases', `a: &a 1\nb: [${'*a,'.repeat(1001)}]`, 'limit is 1000 aliases'],
    ['a long file', '#'.repeat(2 ** 21 + 1), 'limit of 2 MiB'],
  ])('%s: refused by name', (_, text, limit) => {
    expect(complaint(() => load(text))).toContain(limit);
  });

  test('a key of --set has a limit too', () => {
    expect(complaint(() => scenarioWith(`${'a.'.repeat(50_000)}a=1`))).toContain('1 to 32 parts');
  });

  test('anchors and merges in ordinary use are read', () => {
    const links = `[&l { between: [0, 1], latency: 7 ms }, ${'{ <<: *l, loss: 0.5 },'.repeat(200)}]`;
    const { backhaul } = parseScenario(`${NETWORK}backhaul: { links: ${links} }`);
    expect(backhaul.links[200]).toEqual({ between: [0, 1], latency: '7 ms', loss: 0.5 });
  });
});
