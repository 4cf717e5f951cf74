import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cobeam, folderWith, ROOT } from '../support/cli.js';

const STUDY = 'network: { cells: 2, groups: 4, users: 8, antennas: 8 }\nbackhaul:\n  loss: 20 %\n';
const samples = process.env.COBEAM_SAMPLES;

test('run prints a summary and stores the result, with a trace that adds up to it', () => {
  const folder = folderWith({ 'study.yaml': STUDY });
  const { status, stdout } = cobeam(folder, 'run', 'study.yaml', '--trace');
  expect(status).toBe(0);
  expect(stdout).toMatch(/every user meets its target/);
  expect(stdout).toMatch(/Convergence +[·▁-█]{32}/);
  const read = (name) => readFileSync(join(folder, 'results/study', name), 'utf8');
  const events = read('trace.jsonl')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(JSON.parse(read('result.json')).signalling).toMatchObject({
    messages: events.filter(({ type }) => type === 'send').length,
    lost: events.filter(({ type }) => type === 'drop').length,
  });
});

test('--json prints the Result alone and writes nothing', () => {
  const folder = folderWith({ 'study.yaml': STUDY });
  const { stdout } = cobeam(
    folder,
    'run',
    'study.yaml',
    '--json',
    '--set',
    'protocol.scheme=nulling',
    '--realization=4',
  );
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(JSON.parse(stdout)).toMatchObject({ formatVersion: 1, finishedAtMs: 1, realization: 4, version });
  expect(existsSync(join(folder, 'results'))).toBe(false);
});

test('check warns of a misspelt option, as run does', () => {
  const sets = ['protocol.scheme=pricing', 'protocol.options.firstPase=0.4'].flatMap((entry) => ['--set', entry]);
  const { stderr } = cobeam(folderWith({ 'study.yaml': STUDY }), 'check', 'study.yaml', ...sets);
  expect(stderr).toContain('Did you mean "firstPace"?');
});

test('check shows a scenario that can be run', () => {
  const { stdout } = cobeam(folderWith({ 'study.yaml': STUDY }), 'check', 'study.yaml');
  expect(stdout).toMatch(/scheme: distributed/);
  expect(cobeam(folderWith({ 'resolved.yaml': stdout }), 'run', 'resolved.yaml', '--json').status).toBe(0);
});

test.each([
  [['run', 'typo.yaml'], /typo\.yaml:4.*latncy.*latency/s],
  [['run', 'missing.yaml'], /missing\.yaml/],
  [['run', 'study.yaml', '--realization', 'x'], /whole number/],
  [['run', 'study.yaml', '--out', 'typo.yaml'], /a file is in the way/],
  [['rum'], /Did you mean run/],
])('%j exits 2 with advice and no stack', (args, advice) => {
  const { status, stderr } = cobeam(
    folderWith({ 'study.yaml': STUDY, 'typo.yaml': `${STUDY}  latncy: 5 ms\n` }),
    ...args,
  );
  expect(status).toBe(2);
  expect(stderr).toMatch(advice);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test.skipIf(!samples)('a channel saved by MATLAB reaches its known optimum over a bad backhaul', () => {
  const path = join(samples, 'sum-rate-miso/channel.mat');
  const scenario = {
    network: { cells: 2, groups: 2, users: 4, antennas: 8 },
    channel: { model: 'file', path, axes: ['_', 'antenna', 'user', 'cell'], conjugate: true },
    backhaul: { latency: { uniform: ['5 ms', '35 ms'] }, loss: '10 %' },
  };
  const result = JSON.parse(
    cobeam(folderWith({ 's.json': JSON.stringify(scenario) }), 'run', 's.json', '--json').stdout,
  );
  expect(result.feasible).toBe(true);
  expect(Math.abs(result.sumPowerW / 1.0514673 - 1)).toBeLessThan(0.001);
});

test('an unmet expectation exits 1, showing wanted and found', () => {
  const folder = folderWith({ 'study.yaml': `${STUDY}expect: { feasible: true, finishedAtMs: { max: 5 } }` });
  const { status, stderr } = cobeam(folder, 'run', 'study.yaml', '--json');
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: expect\.finishedAtMs: wanted at most 5, found \d+/);
});

test.each([
  ['{ numericalFailures: 0 }', 0, /The run stalled, which nothing in expect rules out/],
  ['{ outcome: stalled }', 0, /The run stalled, as expect.outcome asks/],
  ['{ outcome: completed }', 1, /expect.outcome: wanted/],
])('a stalled run that expects %s exits with %i, and is never said to be well', (expected, code, message) => {
  const folder = folderWith({ 'study.yaml': `${STUDY}script: [{ at: 15 ms, cut: [0, 1] }]\nexpect: ${expected}\n` });
  const { status, stderr } = cobeam(folder, 'run', 'study.yaml', '--json');
  expect(status).toBe(code);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain('Every expectation is met');
});
