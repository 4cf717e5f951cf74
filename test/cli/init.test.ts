import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { log } from '../../src/cli/command.js';
import { exampleNames, exampleSummary, exampleText, findExample, initCommand } from '../../src/cli/commands/init.js';
import { loadScenario, parseScenario, simulate } from '../../src/index.js';
import { planOf } from '../../src/study/sweep/plan.js';
import { cobeam, folderWith } from '../support/cli.js';

log.silent = true;

test('init writes one scenario, which runs, sweeps and names a schema on the disk', () => {
  const cwd = folderWith();
  expect(cobeam(cwd, 'init').status).toBe(0);
  expect(readdirSync(cwd)).toEqual(['scenario.yaml']);
  const path = join(cwd, 'scenario.yaml');
  const text = readFileSync(path, 'utf8');
  expect(simulate(loadScenario(path)).feasible).toBe(true);
  expect(planOf(loadScenario(path)).points).toHaveLength(5);
  const [, schema] = /^# yaml-language-server: \$schema=(.*)/.exec(text);
  expect(JSON.parse(readFileSync(new URL(schema), 'utf8')).title).toBe('cobeam scenario');
  expect(parseScenario(text.replace(/^# (?=script:| {2}- )/gm, '')).script).toHaveLength(2);
});

test('init never overwrites', () => {
  const folder = folderWith({ 'crash.yaml': 'mine' });
  expect(() => initCommand().parse(['crash', '--out', folder], { from: 'user' })).toThrow(/crash.yaml exists/);
  expect(readFileSync(join(folder, 'crash.yaml'), 'utf8')).toBe('mine');
});

test('init protocol writes a module and a scenario that runs and sweeps it, or nothing', () => {
  const cwd = folderWith();
  expect(cobeam(cwd, 'init', 'protocol').status).toBe(0);
  expect(readdirSync(cwd)).toEqual(['protocol.js', 'protocol.yaml']);
  const scenario = loadScenario(join(cwd, 'protocol.yaml'));
  expect(simulate(scenario).modules).toMatchObject([{ key: 'protocol.scheme' }]);
  expect(planOf(scenario).points.length).toBeGreaterThan(1);

  const folder = folderWith({ 'protocol.js': 'mine' });
  expect(() => initCommand().parse(['protocol', '--out', folder], { from: 'user' })).toThrow(/protocol.js exists/);
  expect(readdirSync(folder)).toEqual(['protocol.js']);
  expect(readFileSync(join(folder, 'protocol.js'), 'utf8')).toBe('mine');
});

test('every example has a summary, and needs no file but those that init writes', () => {
  expect(exampleNames()).toEqual(expect.arrayContaining(['crash', 'init/protocol']));
  for (const name of exampleNames()) {
    const directory = folderWith();
    initCommand().parse([name, '--out', directory], { from: 'user' });
    expect(exampleSummary(name), name).toMatch(/^\w.{10,}$/);
    // Only the system tests may need Python.
    const text = exampleText(name).replaceAll('./wmmse.py', 'elastic');
    expect(() => parseScenario(text, { directory }), name).not.toThrow();
  }
});

test('an example is found by its name, with or without folder and extension', () => {
  expect(['fading', 'studies/fading', 'figure-3-schemes.yaml'].map(findExample)).toEqual([
    'fading',
    'studies/fading',
    'paper/figure-3-schemes',
  ]);
  expect(() => findExample('crsh')).toThrow(/Did you mean "crash"/);
  expect(() => findExample('../package')).toThrow(/no example/);
});

test.each(readdirSync(new URL('../../src/cli/commands', import.meta.url)))(
  'the help of %s has examples',
  async (file) => {
    const name = file.replace('.ts', '');
    const command = (await import(`../../src/cli/commands/${name}.ts`))[`${name}Command`]();
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`Examples:\n  cobeam ${name}`);
  },
);
