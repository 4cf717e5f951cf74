import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, MAIN, ROOT } from './support/cli.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** A user's folder, with cobeam installed and the files that the page shows: those whose first line names them. */
function folderFor(blocks) {
  const folder = folderWith();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/cobeam'));
  symlinkSync(join(ROOT, 'node_modules/rxjs'), join(folder, 'node_modules/rxjs'));
  for (const { code } of blocks) {
    const name = /^# (\S+\.\w+)\n/.exec(code)?.[1];
    if (name) writeFileSync(join(folder, name), code);
  }
  return folder;
}

describe.each(PAGES)('%s', (page) => {
  const text = readFileSync(join(ROOT, page), 'utf8');
  const blocks = [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }));
  const programs = blocks.filter(({ language }) => language === 'js');
  const showsFiles = blocks.some(({ code }) => /^# \S+\.yaml\n/.test(code));
  const commands = blocks.filter(({ language, code }) => language === 'sh' && code.startsWith('cobeam ') && showsFiles);

  test('links lead somewhere', () => {
    const targets = [...text.matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });

  programs.forEach(({ code }, index) =>
    test(`program ${index + 1} prints what its comments say`, () => {
      const cwd = folderFor(blocks);
      writeFileSync(join(cwd, 'example.mjs'), code);
      const { status, stdout, stderr } = spawnSync(process.execPath, ['example.mjs'], { cwd, encoding: 'utf8' });
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      for (const [, printed] of code.matchAll(/console\.log.*; \/\/ (.*)/g)) expect(stdout).toContain(printed);
    }),
  );

  if (commands.length > 0) {
    test('commands work', () => {
      const script = [
        `set -e; cobeam() { "${process.execPath}" "${MAIN}" "$@"; }`,
        ...commands.map(({ code }) => code),
      ];
      const { status, stderr } = spawnSync('bash', ['-c', script.join('\n')], {
        cwd: folderFor(blocks),
        encoding: 'utf8',
      });
      expect(status, stderr).toBe(0);
    });
  }
});
