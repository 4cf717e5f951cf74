// Compiles the solver's AssemblyScript into a TypeScript module that holds the WebAssembly as text.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const script = fileURLToPath(import.meta.url);
const sources = join(script, '../../src/beamforming/solver/assembly');
const target = join(script, '../../src/kernel/binary.generated.ts');

const OPTIONS = [
  ['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert', '--uncheckedBehavior', 'always'],
  // Not relaxed SIMD, whose results differ between processors.
  ['--enable', 'simd'],
  // No garbage collector and no imports: memory is freed in one go.
  ['--runtime', 'stub', '--use', 'abort='],
  // Once any memory has grown, V8 checks at every use of every typed array that its buffer is still there.
  ['--initialMemory', '64'],
  // These warn of 64-bit addresses, and of SIMD values passed to JavaScript. There are neither.
  ['--disableWarning', '112', '--disableWarning', '201'],
].flat();

function fingerprint() {
  const hash = createHash('sha256').update(createRequire(script)('assemblyscript/package.json').version);
  const names = readdirSync(sources, { recursive: true }).filter((name) => name.endsWith('.ts'));
  for (const path of [script, ...names.sort().map((name) => join(sources, name))]) hash.update(readFileSync(path));
  return hash.digest('hex');
}

async function compile() {
  const { main } = await import('assemblyscript/asc');
  let binary;
  const { error } = await main(['index.ts', '--baseDir', sources, '--outFile', 'solver.wasm', ...OPTIONS], {
    stderr: process.stderr,
    writeFile: (name, contents) => {
      if (name.endsWith('.wasm')) binary = contents;
    },
  });
  if (error) throw error;
  return Buffer.from(binary);
}

const header = `// Written by scripts/build-solver.js from sources with the hash ${fingerprint()}.\n`;
if (!(existsSync(target) && readFileSync(target, 'utf8').startsWith(header))) {
  const draft = `${target}.${process.pid}`;
  writeFileSync(draft, `${header}export const BINARY: string = '${(await compile()).toString('base64')}';\n`);
  renameSync(draft, target);
}
