import { existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Command, Option } from 'commander';
import { parse } from 'yaml';
import { InputError } from '../../errors/input-error.js';
import { didYouMean } from '../../errors/wording.js';
import { makeFolder, writing } from '../../study/output.js';
import { examples, log } from '../command.js';

// The scenarios and the JSON Schema that ship in the package.

const PACKAGE = fileURLToPath(new URL('../../..', import.meta.url));
const SCENARIOS = join(PACKAGE, 'scenarios');
const SCHEMA = join(PACKAGE, 'dist', 'scenario.schema.json');
const STARTER = 'init/scenario';

interface InitFlags {
  list?: boolean;
  out?: string;
}

export function initCommand(): Command {
  return new Command('init')
    .description('write a commented scenario to start from, or one of the examples')
    .argument(
      '[example]',
      'a name from --list (default: a scenario that runs and sweeps); protocol and those in protocols/ also write a module',
    )
    .addOption(new Option('--list', 'list the examples').conflicts('out'))
    .option('--out <dir>', 'where to write (default: the current folder)')
    .addHelpText(
      'after',
      examples('cobeam init', 'cobeam init protocol', 'cobeam init --list', 'cobeam init lossy-backhaul --out trials'),
    )
    .action((example: string | undefined, { list, out = '.' }: InitFlags) =>
      list ? listExamples() : writeExample(example === undefined ? STARTER : findExample(example), out),
    );
}

function listExamples(): void {
  const names = exampleNames();
  const width = Math.max(...names.map((name) => name.length));
  process.stdout.write(names.map((name) => `${name.padEnd(width)}  ${exampleSummary(name)}\n`).join(''));
}

/** An example is a scenario, and the module of the same name if there is one. Either all is written or nothing. */
function writeExample(name: string, folder: string): void {
  const path = join(folder, `${basename(name)}.yaml`);
  const text = exampleText(name);
  const files = new Map([[path, schemaComment(resolve(folder)) + text]]);
  const module = ['js', 'py'].map((extension) => join(SCENARIOS, `${name}.${extension}`)).find(existsSync);
  if (module) files.set(join(folder, basename(module)), readFileSync(module, 'utf8'));
  makeFolder(folder);
  const taken = [...files.keys()].find((file) => lstatSync(file, { throwIfNoEntry: false }));
  if (taken)
    throw new InputError(`${taken} exists, and is left as it is. Rename it, or choose another folder with --out.`);
  for (const [file, content] of files) writing(file, () => writeFileSync(file, content, { flag: 'wx' }));
  const commands = (/^sweep:/m.test(text) ? ['run', 'sweep'] : ['run']).map((command) => `cobeam ${command} ${path}`);
  log.info(`Wrote ${[...files.keys()].join(' and ')}. Next: ${commands.join(', or ')}`);
}

/** Paths under `scenarios/` without the extension, those in subfolders last. */
export function exampleNames(): string[] {
  return readdirSync(SCENARIOS, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.yaml'))
    .map((path) => withSlashes(path).replace(/\.yaml$/, ''))
    .filter((name) => name !== STARTER)
    .sort((a, b) => Number(a.includes('/')) - Number(b.includes('/')) || a.localeCompare(b, 'en'));
}

/** The example's folder may be left out, and its extension added. */
export function findExample(written: string): string {
  const names = exampleNames();
  const wanted = written.replace(/\.yaml$/, '');
  const found = names.find((name) => name === wanted) ?? names.find((name) => basename(name) === wanted);
  if (found) return found;
  const guess = didYouMean(wanted, [...names, ...names.map((name) => basename(name))]);
  throw new InputError(
    [`There is no example "${written}".`, guess, 'cobeam init --list shows them all.'].filter(Boolean).join(' '),
  );
}

export function exampleText(name: string): string {
  return readFileSync(join(SCENARIOS, `${name}.yaml`), 'utf8');
}

/** Its description, or else the first sentence of its opening comment. */
export function exampleSummary(name: string): string {
  const text = exampleText(name);
  const comment = (/^(#.*\n)+/.exec(text)?.[0] ?? '').replace(/^#/gm, '').replace(/\s+/g, ' ').trim();
  return parse(text).description ?? comment.split(/[.:] |\.$/)[0];
}

/** Tells an editor where the schema is. In a project that has installed cobeam, it holds for everyone's copy. */
function schemaComment(folder: string): string {
  const modules = dirname(PACKAGE);
  const isInProject = basename(modules) === 'node_modules' && join(folder, sep).startsWith(join(dirname(modules), sep));
  const place = isInProject ? withSlashes(relative(folder, SCHEMA)) : pathToFileURL(SCHEMA).href;
  return `# yaml-language-server: $schema=${place.startsWith('node_modules') ? './' : ''}${place}\n`;
}

function withSlashes(path: string): string {
  return path.replaceAll(sep, '/');
}
