import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cobeam, folderWith, ROOT } from '../support/cli.js';

test('macro.yaml meets its expectations, with a report under 5 MB that names every cell and user', () => {
  const cwd = folderWith();
  expect(cobeam(cwd, 'run', join(ROOT, 'scenarios/macro.yaml'), '--out', '.').status).toBe(0);
  expect(statSync(join(cwd, 'report.html')).size).toBeLessThan(5e6);
  const page = readFileSync(join(cwd, 'report.html'), 'utf8');
  expect(page.match(/<g class="site">/g)).toHaveLength(57);
  expect(page.match(/<g [^<>]*class="user met">/g)).toHaveLength(456);
}, 180_000);

test('urban.yaml meets its expectations, and has a map', () => {
  const cwd = folderWith();
  expect(cobeam(cwd, 'run', join(ROOT, 'scenarios/urban.yaml'), '--out', '.').status).toBe(0);
  expect(readFileSync(join(cwd, 'report.html'), 'utf8').match(/<g class="site">/g)).toHaveLength(57);
}, 180_000);
