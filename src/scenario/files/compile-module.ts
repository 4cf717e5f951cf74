// A user's module, from its files to code that can run. In between it is a pack: the text of every file that it imports.
// A pack holds no absolute path and nothing compiled, so its hash changes only with the code, and it runs on any machine.
import { Console } from 'node:console';
import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { basename, dirname, extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Acorn from 'acorn';
import type * as AcornWalk from 'acorn-walk';
import type * as Esbuild from 'esbuild';
import { InputError } from '../../errors/input-error.js';
import { MOST_MODULE_BYTES } from '../../errors/limits.js';
import { ModuleError } from '../../errors/user-module.js';
import { type CompiledFile, type Host, type LoadedModule, loadedModule, type SourceFile } from '../modules/evaluate.js';
import { LIBRARIES, WATCH_LOOP } from '../modules/scope.js';
import { readInputFile } from './read-file.js';

// Loaded on demand, since most scenarios name no module.
const require = createRequire(import.meta.url);
const esbuild = (): typeof Esbuild => require('esbuild');

/** The module and all that it imports, apart from what cobeam and Node supply. */
export function packModule(path: string): Uint8Array {
  readInputFile(path);
  const real = realpathSync(path);
  const [folder, entry] = [dirname(real), basename(real)];
  const { inputs } = located(entry, () =>
    esbuild().buildSync({
      entryPoints: [`./${entry}`],
      absWorkingDir: folder,
      external: ['cobeam', ...Object.keys(LIBRARIES)],
      bundle: true,
      platform: 'node',
      format: 'esm',
      tsconfigRaw: {},
      ignoreAnnotations: true,
      metafile: true,
      write: false,
      logLevel: 'silent',
    }),
  ).metafile;
  const keys = [...new Set([entry, ...Object.keys(inputs)])];
  const files = keys.map((key): SourceFile => {
    const name = key.replace(/ with \{.*\}$/, '');
    const bytes = readInputFile(resolve(folder, name));
    const imports = inputs[key].imports.filter(({ external }) => !external);
    const commonJsImports = imports
      .filter(({ kind, path }) => kind === 'import-statement' && inputs[path].format === 'cjs')
      .map(({ original, path }) => original ?? path);
    return {
      name: name.replace(/^.*(?=node_modules\/)/, ''),
      sha256: createHash('sha256').update(bytes).digest('hex'),
      source: bytes.toString(),
      imports: Object.fromEntries(imports.map(({ original, path }) => [original ?? path, keys.indexOf(path)])),
      ...(commonJsImports.length > 0 && { commonJsImports }),
    };
  });
  const pack = Buffer.from(JSON.stringify(files));
  if (pack.length <= MOST_MODULE_BYTES) return pack;
  throw new ModuleError(
    entry,
    `with its imports it is over the limit of ${MOST_MODULE_BYTES / 2 ** 20} MiB. Import less.`,
  );
}

/** Each point of a sweep asks for the same few packs. */
const compiled = new Map<string, CompiledFile[]>();
const PACKS_KEPT = 16;

/** Runs none of the pack. */
export function openModule(path: string, pack: Uint8Array): LoadedModule {
  return loadedModule(path, compilePack(pack), nodeHost(path));
}

export function compilePack(pack: Uint8Array): CompiledFile[] {
  const text = new TextDecoder().decode(pack);
  if (!compiled.has(text)) {
    if (compiled.size >= PACKS_KEPT) compiled.clear();
    compiled.set(text, (JSON.parse(text) as SourceFile[]).map(compile));
  }
  return compiled.get(text)!;
}

function nodeHost(path: string): Host {
  return {
    // Standard output may be carrying a Result.
    console: new Console(process.stderr),
    builtIn: (name) => (isBuiltin(name) ? require(name) : undefined),
    metaOf(name) {
      const filename = resolve(dirname(path), name);
      return { url: pathToFileURL(filename).href, filename, dirname: dirname(filename) };
    },
  };
}

const LOADERS: Record<string, Esbuild.Loader> = {
  '.json': 'json',
  '.txt': 'text',
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
};

function compile(file: SourceFile): CompiledFile {
  const loader = LOADERS[extname(file.name)] ?? 'js';
  const isOwn = !file.name.startsWith('node_modules/');
  const source = file.source.replace(/^#!/, '//');
  const isWatched = isOwn && (loader === 'js' || loader === 'ts');
  // Loops are found in JavaScript. The inline map leads back to the lines of the TypeScript.
  const script = (): string =>
    loader === 'js'
      ? source
      : esbuild().transformSync(source, { loader, sourcemap: 'inline', logLevel: 'silent' }).code;
  const { code, map } = located(file.name, () =>
    esbuild().transformSync(isWatched ? withWatchedLoops(script()) : source, {
      loader: isWatched ? 'js' : loader,
      format: 'cjs',
      // Written out with Promise, which the module's scope refuses.
      supported: { 'async-await': !isOwn, 'async-generator': !isOwn, 'for-await': !isOwn, 'dynamic-import': false },
      define: { 'import.meta': '__meta' },
      // Errors are traced only to the user's own lines.
      sourcemap: isOwn,
      sourcesContent: false,
      logLevel: 'silent',
    }),
  );
  // An ES module is strict; its CommonJS form has to say so.
  const isStrict = /^\s*(import|export)\b/m.test(source);
  return { ...file, isOwn, isStrict, code, mappings: isOwn ? JSON.parse(map).mappings : '' };
}

/** Has every loop look at the time now and then. Each line stays where it is. */
function withWatchedLoops(source: string): string {
  const { parse } = require('acorn') as typeof Acorn;
  const { fullAncestor } = require('acorn-walk') as typeof AcornWalk;
  let tree: Acorn.Program;
  try {
    tree = parse(source, { ecmaVersion: 'latest', allowImportExportEverywhere: true, allowAwaitOutsideFunction: true });
  } catch {
    // Whether this is an error is for esbuild to say.
    return source;
  }
  const isLoop = ({ type }: Acorn.Node): boolean => /^(For|While|DoWhile)/.test(type);
  const yielding = new Set<Acorn.Node>();
  const before = new Map<number, string>();
  const after = new Map<number, string>();
  // Inner nodes come first, so what is added later goes outside.
  const wrap = ({ start, end }: Acorn.Node, opening: string): void => {
    before.set(start, `{${opening}${before.get(start) ?? ''}`);
    after.set(end, `${after.get(end) ?? ''}}`);
  };
  fullAncestor(tree, (node, _, ancestors) => {
    // A generator's loop may rightly last for the whole run.
    if (node.type === 'YieldExpression') for (const outer of ancestors) yielding.add(outer);
    if (!isLoop(node) || yielding.has(node)) return;
    const labelled = ancestors.findLastIndex((outer) => outer !== node && outer.type !== 'LabeledStatement') + 1;
    wrap((node as Acorn.WhileStatement).body, `if(--__turns<0)__turns=(__watch??=${WATCH_LOOP}())();`);
    wrap(ancestors[labelled], 'let __turns=8,__watch;');
  });
  const cuts = [...new Set([0, ...before.keys(), ...after.keys()])].sort((a, b) => a - b);
  return cuts
    .map((at, index) => (after.get(at) ?? '') + (before.get(at) ?? '') + source.slice(at, cuts[index + 1]))
    .join('');
}

const CURES: [fault: RegExp, cure: string][] = [
  [/^Could not resolve "[./]/, 'Check the path, which is relative to this file.'],
  [/^Could not resolve/, "Install the package with npm, in the module's folder or above it."],
  [/^Top-level await/, 'A run waits for no promise. Import the data, or read it synchronously.'],
];

/** Words esbuild's first error. */
function located<Output>(name: string, build: () => Output): Output {
  try {
    return build();
  } catch (error) {
    const [first] = (error as Esbuild.BuildFailure).errors ?? [];
    if (!first) throw new InputError(`${name}: cannot be compiled (${(error as Error).message}).`);
    const { text, location } = first;
    const place = location ? `${location.file === '<stdin>' ? name : location.file}:${location.line}` : name;
    const cure = CURES.find(([fault]) => fault.test(text))?.[1] ?? 'Mend the code there.';
    throw new ModuleError(place, `${text.replace(/ in the configured target.*/, '')}. ${cure}`);
  }
}
