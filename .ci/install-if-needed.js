// Lets `npm start` and `npm test` work on a fresh clone, and after the lock file changes.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changedAtMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAtMs('node_modules/.package-lock.json') < changedAtMs('package-lock.json')) {
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: ['ignore', 2, 2] });
}
