// Runs a compiled module, and traces errors back to its lines. It needs nothing of Node.
import { decode } from '@jridgewell/sourcemap-codec';
import { InputError } from '../../errors/input-error.js';
import { ModuleError } from '../../errors/user-module.js';
import { type Random, randomStreams } from '../../kernel/random.js';
import type { SchemeModule } from '../../station/module.js';
import { LIBRARIES, Scope } from './scope.js';

/** A file of a module. The first is the module itself. */
export interface SourceFile {
  /** Relative to the module's folder. */
  name: string;
  sha256: string;
  source: string;
  /** The index of the file that each import leads to. */
  imports: Record<string, number>;
  /** Those that an `import` statement takes from a CommonJS file, if any. */
  commonJsImports?: string[];
}

export interface CompiledFile extends SourceFile {
  /** False for a file of an npm package. */
  isOwn: boolean;
  isStrict: boolean;
  /** CommonJS. */
  code: string;
  /** Of its source map. */
  mappings: string;
}

/** What differs between Node and a browser. */
export interface Host {
  console: object;
  builtIn(name: string): unknown;
  /** A file's `import.meta`. */
  metaOf(name: string): { url: string; filename?: string; dirname?: string };
}

export interface LoadedModule extends SchemeModule {
  /** Of the file's own bytes. */
  readonly sha256: string;
  /** The user's other files that it imports, relative to its folder. */
  readonly imports: { path: string; sha256: string }[];
}

type Exports = Record<string, unknown>;
type FileBody = (module: { exports: Exports }, exports: Exports, require: (name: string) => unknown) => void;
interface Evaluation {
  scope: Scope;
  /** By file. */
  loaded: ({ exports: Exports } | undefined)[];
}

/** Gives a file's body its globals. */
type Enclosure = (globals: object) => FileBody;

const FRAME = /cobeam-module:([^:\s]+):(\d+):(\d+)/g;
/** XState finds a mistake in a chart many calls below the user's line. */
const FRAMES_KEPT = 50;

export function loadedModule(path: string, files: readonly CompiledFile[], host: Host): LoadedModule {
  const ownFiles = files.filter(({ isOwn }) => isOwn);

  const metas = files.map(({ name }) => host.metaOf(name));

  const kept = new WeakMap<Random, Evaluation>();

  function exportsOf(index: number, evaluation: Evaluation): Exports {
    const { scope, loaded } = evaluation;
    if (loaded[index]) return loaded[index].exports;
    const [file, meta] = [files[index], metas[index]];
    const module = (loaded[index] = { exports: {} });
    const require = (name: string): unknown => {
      if (!Object.hasOwn(file.imports, name)) return supplied(name, scope, host);
      const exports = exportsOf(file.imports[name], evaluation);
      return file.commonJsImports?.includes(name) ? asNodeImports(exports) : exports;
    };
    const globals = {
      ...(file.isOwn ? scope.ownGlobals : scope.packageGlobals),
      console: host.console,
      __meta: meta,
      __filename: meta.filename,
      __dirname: meta.dirname,
    };
    const load = (): void => bodyOf(file, globals).call(module.exports, module, module.exports, require);
    if (file.isOwn) load();
    else scope.loadPackage(index, load);
    return module.exports;
  }

  const module: LoadedModule = {
    path,
    sha256: files[0].sha256,
    imports: ownFiles.slice(1).map(({ name, sha256 }) => ({ path: name, sha256 })),
    evaluate(random = randomStreams(0, 0)('module'), keepsPackages = false) {
      const { scope, loaded } = kept.get(random) ?? { scope: new Scope(random), loaded: [] };
      const evaluation = { scope, loaded: loaded.map((each, index) => (files[index].isOwn ? undefined : each)) };
      if (keepsPackages) kept.set(random, evaluation);
      const { stackTraceLimit } = Error;
      Error.stackTraceLimit = FRAMES_KEPT;
      try {
        return asEsModule(exportsOf(0, evaluation));
      } catch (error) {
        throw ModuleError.from(error, module);
      } finally {
        Error.stackTraceLimit = stackTraceLimit;
      }
    },
    placeOf(error) {
      for (const [, id, line, column] of String((error as Error)?.stack).matchAll(FRAME)) {
        const file = ownFiles.find((each) => idOf(each) === id);
        // The code starts on the second line of what is evaluated.
        const segments = (file && decode(file.mappings)[Number(line) - 2]) ?? [];
        const sourceLine = (segments.findLast(([start]) => start < Number(column)) ?? segments[0])?.[2];
        if (sourceLine !== undefined) return `${file!.name}:${sourceLine + 1}`;
      }
      return files[0].name;
    },
    placeOfName(name) {
      const word = name.replace(/[^\w\s]/g, '\\$&');
      const mention = new RegExp(`['"\`]${word}['"\`]|(?<![\\w$.])${word}\\s*[:(=]`);
      for (const file of ownFiles) {
        const index = file.source.split('\n').findIndex((line) => !/^\s*(\/[/*]|\*)/.test(line) && mention.test(line));
        if (index >= 0) return `${file.name}:${index + 1}`;
      }
      return files[0].name;
    },
  };
  return module;
}

/** Names a file in stack traces. */
function idOf({ name, sha256 }: SourceFile): string {
  return `${sha256.slice(0, 8)}/${name.replace(/[^\w.]/g, '_')}`;
}

const enclosures = new WeakMap<CompiledFile, Enclosure>();

function bodyOf(file: CompiledFile, globals: object): FileBody {
  if (!enclosures.has(file)) {
    const strict = file.isStrict ? '"use strict";' : '';
    const head = `(function ({${Object.keys(globals).join()}}) { return function (module, exports, require) { ${strict}`;
    // Unlike `new Function`, an indirect eval adds no lines of its own.
    enclosures.set(file, (0, eval)(`${head}\n${file.code}\n}})\n//# sourceURL=cobeam-module:${idOf(file)}`));
  }
  return enclosures.get(file)!(globals);
}

/** In Node the default import of a CommonJS file is `module.exports`, even if that is marked `__esModule`. */
function asNodeImports(exports: Exports): Exports {
  if (!exports?.__esModule) return exports;
  const members = { ...Object.getOwnPropertyDescriptors(exports), default: { value: exports, enumerable: true } };
  return Object.defineProperties({}, members);
}

function supplied(name: string, scope: Scope, host: Host): unknown {
  const found = LIBRARIES[name] ?? scope.builtIn(name.replace(/^node:/, ''), () => host.builtIn(name));
  if (found) return found;
  throw new InputError(`"${name}" cannot be imported here. cobeam supplies ${Object.keys(LIBRARIES).join(', ')}.`);
}

/** `module.exports = value` is a default export. */
function asEsModule(exports: Exports): Exports {
  const isNamed = (key: string): boolean => ['default', 'options', 'traits'].includes(key);
  const isPlain = exports?.constructor === Object;
  if (exports?.__esModule || (isPlain && Object.keys(exports).every(isNamed))) return exports;
  return { default: exports, options: exports?.options, traits: exports?.traits };
}
