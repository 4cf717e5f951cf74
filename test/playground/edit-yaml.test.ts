import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { stepsIn, withoutStep, withSetting, withStep, writtenIn } from '../../src/playground/edit-yaml.js';
import { ROOT } from '../support/cli.js';

const CUT = { at: '2 ms', cut: [0, 1] };

describe('a setting', () => {
  it.each([
    ['block style', 'backhaul:\n  latency: 5 ms # one way\n', 'backhaul:\n  latency: 9 ms # one way\n'],
    ['flow style', 'backhaul: {latency: "5 ms",loss: 0} # a\n', 'backhaul: {latency: 9 ms,loss: 0} # a\n'],
    ['another letter case', 'BackHaul:\n    LATENCY: 5MS\n', 'BackHaul:\n    LATENCY: 9 ms\n'],
    ['JSON', '{"backhaul":{"latency":"5 ms"}}', '{"backhaul":{"latency":"9 ms"}}'],
    ['a distribution', 'backhaul:\n  latency: { uniform: [1 ms, 2 ms] } # a\n', 'backhaul:\n  latency: 9 ms # a\n'],
    [
      'a distribution on lines of its own',
      'backhaul:\n  latency: # a\n    uniform: # b\n      - 1 ms\n      - 2 ms # c\n  # d\n  loss: 0\n',
      'backhaul:\n  # a\n  # b\n  latency: 9 ms # c\n  # d\n  loss: 0\n',
    ],
    ['an empty value', 'backhaul:\n  latency: # a\n  loss: 0\n', 'backhaul:\n  latency: 9 ms # a\n  loss: 0\n'],
    [
      'a block that lacks it',
      'backhaul:\n   loss: 0 # a\n# b\nseed: 1',
      'backhaul:\n   loss: 0 # a\n   latency: 9 ms\n# b\nseed: 1',
    ],
    ['a flow mapping that lacks it', 'backhaul: { loss: 0 } # a', 'backhaul: { loss: 0, latency: 9 ms } # a'],
    [
      'flow style on several lines',
      'backhaul: {\n  loss: 0 # a\n  }',
      'backhaul: {\n  loss: 0, # a\n  latency: 9 ms\n  }',
    ],
    ['a trailing comma', 'backhaul: {\n  loss: 0, # a\n  }', 'backhaul: {\n  loss: 0, # a\n  latency: 9 ms,\n  }'],
    ['an empty mapping', 'backhaul: {}\n', 'backhaul: { latency: 9 ms }\n'],
    [
      'a section that is commented out',
      'backhaul: # a\n  # loss: 0\n',
      'backhaul: # a\n  latency: 9 ms\n  # loss: 0\n',
    ],
    ['a section that is null', 'backhaul: ~\nseed: 1\n', 'backhaul:\n  latency: 9 ms\nseed: 1\n'],
    ['no section', '---\nseed: 1 # a\n...\n', '---\nseed: 1 # a\nbackhaul:\n  latency: 9 ms\n...\n'],
    ['no section, after a text', 'description: |\n  a # b\n', 'description: |\n  a # b\nbackhaul:\n  latency: 9 ms\n'],
    ['JSON with no section', '{\n  "seed": 1\n}\n', '{\n  "seed": 1,\n  "backhaul": { "latency": "9 ms" }\n}\n'],
    ['an alias', 'a: &t 1 ms\nbackhaul: { latency: *t }', 'a: &t 1 ms\nbackhaul: { latency: 9 ms }'],
    ['an anchor', 'backhaul: { latency: &t 1 ms }\na: *t', 'backhaul: { latency: &t 9 ms }\na: *t'],
    [
      'a merged section',
      '<<: { backhaul: { loss: 1 } }\n',
      '<<: { backhaul: { loss: 1 } }\nbackhaul:\n  loss: 1\n  latency: 9 ms\n',
    ],
    ['Windows text', '\ufeffbackhaul:\r\n  latency:\u00a05 ms\r\n', 'backhaul:\n  latency: 9 ms\n'],
  ])('is written into %s', (_, before, after) => {
    expect(withSetting(before, 'backhaul.latency', '9 ms')).toBe(after);
    expect(writtenIn(after).backhaul.latency).toBe('9 ms');
  });

  it.each(['./a, b.js', './a #1.js', './[x].js', "./it's: so.js", '*.js'])('keeps the path %s whole', (path) => {
    expect(parse(withSetting('protocol: { scheme: admm }', 'protocol.scheme', path)).protocol).toEqual({
      scheme: path,
    });
  });
});

describe('a step', () => {
  it.each([
    ['no script', 'seed: 1\n', 'seed: 1\nscript:\n  - { at: 2 ms, cut: [0, 1] }\n'],
    [
      'a block list',
      'Script:\n- at: 1 ms\n  crash: 0 # a\n# b\nseed: 1\n',
      'Script:\n- at: 1 ms\n  crash: 0 # a\n- { at: 2 ms, cut: [0, 1] }\n# b\nseed: 1\n',
    ],
    ['a flow list', 'script: [{ at: 1 ms }] # a\n', 'script: [{ at: 1 ms }, { at: 2 ms, cut: [0, 1] }] # a\n'],
    ['a commented key', 'script: # a\nseed: 1\n', 'script: # a\n  - { at: 2 ms, cut: [0, 1] }\nseed: 1\n'],
    ['JSON', '{\n  "seed": 1\n}', '{\n  "seed": 1,\n  "script": [{ "at": "2 ms", "cut": [0, 1] }]\n}'],
  ])('is added to %s, and removed without a trace', (_, before, after) => {
    expect(withStep(before, CUT)).toBe(after);
    expect(withoutStep(after, stepsIn(writtenIn(after)).length - 1)).toBe(before);
  });

  it.each([
    ['script:\n  # a\n  -\n    at: 1 ms\n    crash: 0\n  # b\n  - 2\n', 'script:\n  # a\n  # b\n  - 2\n'],
    ['script: [1, 2]', 'script: [2]'],
    ['script: [\n  1, # a\n  2\n  ]', 'script: [\n  # a\n  2\n  ]'],
    ['{ script: [1], seed: 1 }', '{ seed: 1 }'],
    ['a: &s [1, 2]\nscript: *s\n', 'a: &s [1, 2]\nscript:\n  - 2\n'],
  ])('is removed from the start of %j', (before, after) => {
    expect(withoutStep(before, 0)).toBe(after);
  });
});

describe('the bundled scenarios', () => {
  const folder = join(ROOT, 'scenarios');
  const commentsOf = (text) => text.match(/(?<=^| )# .*/gm);

  it.each(readdirSync(folder).filter((name) => name.endsWith('.yaml')))('%s takes edits in every style', (name) => {
    const original = readFileSync(join(folder, name), 'utf8');
    const meant = parse(original);
    const styles = [JSON.stringify(meant), JSON.stringify(meant, null, 2), stringify(meant)];
    for (const text of [original, ...styles, stringify(meant, { collectionStyle: 'flow' })]) {
      let edited = withSetting(text, 'backhaul.latency', '9 ms');
      edited = withSetting(edited, 'backhaul.topology', { star: 0 });
      edited = withSetting(edited, 'realization', 3);
      edited = withoutStep(withStep(withStep(edited, CUT), CUT), 0);
      expect(parse(edited)).toEqual({
        ...meant,
        backhaul: { ...meant.backhaul, latency: '9 ms', topology: { star: 0 } },
        realization: 3,
        script: [...(meant.script ?? []), CUT, CUT].slice(1),
      });
      expect(commentsOf(edited)).toEqual(commentsOf(text));
    }
  });
});

it.each(['network: {', '- 1', '', 'a: 1\nA: 2'])('%j cannot be edited', (text) => {
  expect(writtenIn(text)).toBeNull();
});
