import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseScenario, simulate } from '../../src/index.js';
import { cobeam, folderWith } from '../support/cli.js';
import { AXES, snapshotsOf } from '../support/snapshots.js';

const network = { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: '5 dB', maxPower: '100 W' };
const fading = { network, channel: { doppler: '5 Hz' }, stop: { deadline: '600 ms' } };
// Ten snapshots in a Doppler period.
const files = { 'H.json': JSON.stringify(snapshotsOf(fading, { intervalMs: 20, count: 31, realizations: 3 })) };
const channel = { model: 'file', path: 'H.json', axes: AXES, interval: '20 ms' };

test.each([
  ['distributed', {}],
  ['centralized', {}],
  ['uncoordinated', {}],
  ['elastic', {}],
  ['pricing', { age: '5 ms' }],
  ['centralized', { error: '-20 dB' }],
])('under %s with the estimate %j, fading read back from snapshots gives the same outage', (scheme, estimate) => {
  const protocol = { scheme, margin: '1 dB' };
  const fromFile = parseScenario(
    { network, protocol, channel: { ...channel, estimate } },
    { directory: folderWith(files) },
  );
  const builtIn = parseScenario({ ...fading, protocol, channel: { ...fading.channel, estimate } });
  for (const realization of [0, 1, 2]) {
    const [found, wanted] = [fromFile, builtIn].map((scenario) => simulate(scenario, { realization }).outage);
    expect(wanted).toBeGreaterThan(0.005);
    expect(Math.abs(found - wanted)).toBeLessThan(0.005);
  }
});

test('a sweep on threads follows each realization and each interval as a single run does', () => {
  const sweep = { realizations: 2, vary: { 'channel.interval': ['1 ms', '2 ms'] } };
  const folder = folderWith({ ...files, 's.json': JSON.stringify({ network, channel, sweep }) });
  expect(cobeam(folder, 'sweep', 's.json', '--out', 'out', '--workers', '2').status).toBe(0);
  const single = JSON.parse(
    cobeam(folder, 'run', 's.json', '--json', '--realization', '1', '--set', 'channel.interval=2 ms').stdout,
  );
  expect(single.scenario.stop.deadline).toBe('60 ms');
  expect(readFileSync(join(folder, 'out/runs.csv'), 'utf8')).toContain(String(single.meanPowerW));
});

test.each(['run', 'check', 'sweep', 'stress'])('%s warns of snapshots that are too unlike', (command) => {
  const sparse = snapshotsOf(fading, { intervalMs: 80, count: 8 });
  const scenario = { network, channel: { ...channel, interval: '5 ms' }, sweep: { realizations: 1 } };
  const folder = folderWith({ 'H.json': JSON.stringify(sparse), 's.json': JSON.stringify(scenario) });
  const { stderr, status } = cobeam(folder, command, 's.json', ...(command === 'stress' ? ['--runs', '3'] : []));
  expect(stderr).toContain('too unlike to interpolate');
  expect(status).toBe(0);
});

test('a rebuilt report still warns of snapshots that are too unlike', () => {
  const sparse = snapshotsOf(fading, { intervalMs: 80, count: 8 });
  const scenario = { network, channel: { ...channel, interval: '5 ms' } };
  const folder = folderWith({ 'H.json': JSON.stringify(sparse), 's.json': JSON.stringify(scenario) });
  cobeam(folder, 'run', 's.json', '--out', 'first');
  cobeam(folder, 'report', 'first', '--out', 'second');
  expect(readFileSync(join(folder, 'second/report.html'), 'utf8')).toContain('too unlike to interpolate');
});
