// Runs a compiled module, and traces errors back to its lines. It needs nothing of Node.
import { decode } from '@jridgewell/sourcemap-codec';
import { InputError } from '../../errors/input-error.js';
import { ModuleError, type UserModule } from '../../errors/user-module.js';
import { BUILT_INS, LIBRARIES, OWN_GLOBALS, PACKAGE_GLOBALS } from './scope.js';

/** A file of a module. The first is the module itself. */
export interface SourceFile {
  /** Relative to the module's folder. */
  name: string;
  sha256: string;
  source: string;
  /** The index of the file that each import leads to. */
  imports: Record<string, number>;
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

export interface LoadedModule extends UserModule {
  /** Of the file's own bytes. */
  readonly sha256: string;
  /** The user's other files that it imports, relative to its folder. */
  readonly imports: { path: string; sha256: string }[];
}

type Exports = Record<string, unknown>;
type FileBody = (module: { exports: Exports }, exports: Exports, require: (name: string) => unknown) => void;

const FRAME = /cobeam-module:([^:\s]+):(\d+):(\d+)/g;
/** XState finds a mistake in a chart many calls below the user's line. */
const FRAMES_KEPT = 50;

export function loadedModule(path: string, files: readonly CompiledFile[], host: Host): LoadedModule {
  const bodies: FileBody[] = [];
  const ownFiles = files.filter(({ isOwn }) => isOwn);

  function exportsOf(index: number, loaded: { exports: Exports }[]): Exports {
    if (loaded[index]) return loaded[index].exports;
    const file = files[index];
    const module = (loaded[index] = { exports: {} });
    bodies[index] ??= bodyOf(file, host);
    bodies[index].call(module.exports, module, module.exports, (name) =>
      Object.hasOwn(file.imports, name) ? exportsOf(file.imports[name], loaded) : supplied(name, file, host),
    );
    return module.exports;
  }

  const module: LoadedModule = {
    path,
    sha256: files[0].sha256,
    imports: ownFiles.slice(1).map(({ name, sha256 }) => ({ path: name, sha256 })),
    evaluate() {
      const { stackTraceLimit } = Error;
      Error.stackTraceLimit = FRAMES_KEPT;
      try {
        return asEsModule(exportsOf(0, []));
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

function bodyOf(file: CompiledFile, host: Host): FileBody {
  const meta = host.metaOf(file.name);
  const scope = {
    ...(file.isOwn ? OWN_GLOBALS : PACKAGE_GLOBALS),
    console: host.console,
    __meta: meta,
    __filename: meta.filename,
    __dirname: meta.dirname,
  };
  const strict = file.isStrict ? '"use strict";' : '';
  const head = `(function (${Object.keys(scope).join()}) { return function (module, exports, require) { ${strict}`;
  // Unlike `new Function`, an indirect eval adds no lines of its own.
  return (0, eval)(`${head}\n${file.code}\n}})\n//# sourceURL=cobeam-module:${idOf(file)}`)(...Object.values(scope));
}

function supplied(name: string, { isOwn }: CompiledFile, host: Host): unknown {
  const found = LIBRARIES[name] ?? (isOwn ? BUILT_INS[name.replace(/^node:/, '')] : undefined) ?? host.builtIn(name);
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
