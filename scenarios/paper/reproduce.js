// Sweeps every scenario in this folder into results/paper. Further arguments go to each sweep.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('.', import.meta.url));
const cobeam = join(folder, '../../dist/cli/main.js');

for (const file of readdirSync(folder).filter((name) => name.endsWith('.yaml'))) {
  const out = join('results', 'paper', basename(file, '.yaml'));
  const args = [cobeam, 'sweep', join(folder, file), '--out', out, ...process.argv.slice(2)];
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 130);
}
