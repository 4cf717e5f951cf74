import { execFile } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { createMachine } from 'xstate';
import { diagramOf, PAGES_WITH_DIAGRAMS, redrawn } from '../../scripts/diagrams.js';
import { MAIN, ROOT } from '../support/cli.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const SHELL = `set -e; cobeam() { "${process.execPath}" "${MAIN}" "$@"; }; npx() { "$@"; }`;

/** Rejects, with the standard error, unless the exit code is 0. */
const execute = promisify(execFile);
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

// One for all tests, since `folderWith` cannot tell concurrent tests apart.
const scratch = mkdtempSync(join(tmpdir(), 'cobeam-docs-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** A block is a file if its first line names one. */
const fileNameOf = ({ code }) => /^(?:#|\/\/) (\S+\.\w+)\n/.exec(code)?.[1];

function save(block, folder) {
  if (fileNameOf(block)) writeFileSync(join(folder, fileNameOf(block)), block.code);
}

/** A user's folder, with cobeam installed, a channel, and the first version of each file that the page shows. */
function folderFor(blocks) {
  const folder = mkdtempSync(join(scratch, 'user-'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/cobeam'));
  symlinkSync(join(ROOT, 'node_modules/rxjs'), join(folder, 'node_modules/rxjs'));
  copyFileSync(join(ROOT, 'test/fixtures/channels/antenna-first.mat'), join(folder, 'H.mat'));
  for (const block of blocks.toReversed()) save(block, folder);
  return folder;
}

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  if (!existsSync(join(ROOT, target))) return false;
  return !anchor || [...read(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchorOf(heading) === anchor);
}

const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, '')
    .replaceAll(' ', '-');

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test('docs/commands.md has a row for every command, and gives each of its flags', async () => {
  const helpOf = async (...command) => (await execute(process.execPath, [MAIN, ...command, '--help'])).stdout;
  const rows = read('docs/commands.md')
    .match(/^\|.*/gm)
    .map((row) => row.split('|').slice(1, 3));
  const names = (cell, word) => cell.split(/[^\w-]+/).includes(word);
  const [, listed] = (await helpOf()).split('\nCommands:\n');
  const commands = listed.split('\n\n')[0].match(/(?<=^ {2})(?!help )[\w-]+/gm);
  expect(commands).toContain('run');

  const missing = [];
  for (const command of commands) {
    const [usage = ''] = rows.find(([first]) => first.startsWith(' `') && /[\w-]+/.exec(first)[0] === command) ?? [];
    if (!usage) missing.push(command);
    // One flag may mean different things to different commands, so its row must say whose it is.
    const itsRows = rows.filter(([, of]) => of.trim() === 'all' || of.includes(`\`${command}\``));
    const given = [usage, ...itsRows.map(([first]) => first)].join(' ');
    const flags = (await helpOf(command)).match(/(?<=^ {2}(?:-\w, )?)--[\w-]+/gm);
    missing.push(...flags.filter((flag) => !names(given, flag)).map((flag) => `${command} ${flag}`));
  }
  expect(missing).toEqual([]);
});

test.each(PAGES_WITH_DIAGRAMS)('%s has the diagrams that `npm run diagrams` draws', (page) => {
  expect(read(page)).toContain('```mermaid\n%% ');
  expect(read(page)).toBe(redrawn(read(page)));
});

test('a diagram has an arrow for each event, delay and eventless transition between top-level states', () => {
  const chart = createMachine({
    initial: 'a',
    on: { reset: '.a' },
    states: {
      a: { id: 'a', after: { 5: 'b' } },
      b: { initial: 'x', states: { x: { on: { go: 'y' } }, y: { always: { guard: 'ready', target: '#a' } } } },
    },
  });
  expect(diagramOf(chart).split('\n  ').slice(1)).toEqual([
    '[*] --> a',
    'anyState --> a: reset',
    'a --> b: after 5',
    'b --> a: (y) [ready]',
  ]);
});

test('the source files that the architecture names exist', () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).map((file) => `/${file}`);
  const named = [...read('docs/architecture.md').matchAll(/`(?!scripts)([\w/-]+(?:\.ts|\/))`/g)].map(
    ([, path]) => path,
  );
  const exists = (path) => files.some((file) => `${file}/`.includes(`/${path}`));
  expect(named.filter((path) => !existsSync(join(ROOT, path)) && !exists(path))).toEqual([]);
});

describe.concurrent.each(PAGES)('%s', (page) => {
  const text = read(page);
  const blocks = [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }));
  const programs = blocks.filter((block) => block.language === 'js' && !fileNameOf(block));
  const showsFiles = blocks.some(({ code }) => /^# \S+\.yaml\n/.test(code));
  const isCommand = ({ language, code }) => language === 'sh' && /^(npx )?cobeam /.test(code) && showsFiles;

  test('links lead somewhere', () => {
    const links = [...text.matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) => link);
    expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([]);
  });

  programs.forEach(({ code }, index) =>
    test(`program ${index + 1} prints what its comments say`, async () => {
      const cwd = folderFor(blocks);
      writeFileSync(join(cwd, 'example.mjs'), code);
      const { stdout, stderr } = await execute(process.execPath, ['example.mjs'], { cwd });
      expect(stderr).toBe('');
      for (const [, printed] of code.matchAll(/console\.log.*; \/\/ (.*)/g)) expect(stdout).toContain(printed);
    }),
  );

  if (blocks.some(isCommand)) {
    test('commands print the text that follows them, and write the reports to open', async () => {
      const cwd = folderFor(blocks);
      for (const [index, block] of blocks.entries()) {
        save(block, cwd);
        if (!isCommand(block)) continue;
        const ended = await execute('bash', ['-c', `${SHELL}\n${block.code}`], { cwd }).catch((failure) => failure);
        const { code = 0, stdout, stderr } = ended;
        expect(code, `${block.code}${stderr}`).toBe(Number(/# exits with (\d)/.exec(block.code)?.[1] ?? 0));
        const next = blocks[index + 1];
        const printed = next?.language === 'text' ? next.code.split('\n') : [];
        for (const line of printed) expect(stdout).toContain(line);
      }
      for (const [, report] of text.matchAll(/Open `(results\/\S+)`/g))
        expect(existsSync(join(cwd, report))).toBe(true);
    });
  }
});
