// What tsc leaves undone.
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scenarioJsonSchema } from '../dist/scenario/scenario.js';
import './build-protocols.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

// The output of a source that has since been moved or deleted would otherwise be packed.
// The playground's bundles have no source by their name, and so are made after this.
for (const name of readdirSync(dist, { recursive: true })) {
  const source = join(root, 'src', name.replace(/\.(d\.ts|js)$/, '.ts'));
  if (!existsSync(source)) rmSync(join(dist, name), { recursive: true, force: true });
}

writeFileSync(join(dist, 'scenario.schema.json'), `${JSON.stringify(scenarioJsonSchema())}\n`);
chmodSync(join(dist, 'cli/main.js'), 0o755);
