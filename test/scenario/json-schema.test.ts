import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadScenario } from '../../src/index.js';
import { ROOT } from '../support/cli.js';

const schema = JSON.parse(readFileSync(join(ROOT, 'dist/scenario.schema.json'), 'utf8'));
const validate = new Ajv().compile(schema);
const errorsOf = (document) => (validate(document) ? [] : validate.errors);
const NETWORK = 'network: { cells: 2, groups: 4, users: 8, antennas: 8 }\n';

const bundled = readdirSync(join(ROOT, 'scenarios'), { recursive: true }).filter((name) => name.endsWith('.yaml'));

test.each(bundled)('it accepts %s as written', (name) => {
  expect(errorsOf(parse(readFileSync(join(ROOT, 'scenarios', name), 'utf8')))).toEqual([]);
});

// To load that one takes Python.
test.each(bundled.filter((name) => !name.endsWith('wmmse.yaml')))('it accepts %s as resolved', (name) => {
  expect(errorsOf(loadScenario(join(ROOT, 'scenarios', name)))).toEqual([]);
});

test.each([
  'backhaul:',
  'expect: { signalling: { lost: 0 }, signalling.bytes: { max: 9 } }',
  'channel: { crossGain: -3 dB }',
  'channel: { model: file, path: h.mat, axes: [user, cell, antenna] }',
])('it accepts %s', (line) => expect(errorsOf(parse(NETWORK + line))).toEqual([]));

test.each([
  'bakhaul: {}',
  'backhaul: { latncy: 5 ms }',
  'backhaul: { latency: 5 }',
  'backhaul: { loss: 10 }',
  'backhaul: { latency: { uniform: [5 ms] } }',
  'protocol: { scheme: centralised }',
  'channel: { model: file }',
  'script: [{ at: 5 ms, crsh: 1 }]',
  'expect: { signalling: { lots: 0 } }',
  'stop: { rounds: 1000000000 }',
])('it rejects %s', (line) => expect(errorsOf(parse(NETWORK + line))).not.toEqual([]));

test('it gives editors descriptions and defaults', () => {
  expect(schema.properties.network.properties.sinrTarget).toMatchObject({
    default: '10 dB',
    description: expect.stringContaining('SINR'),
  });
});
