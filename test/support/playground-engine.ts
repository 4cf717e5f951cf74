// Drives the playground's engine in a real page, apart from the page's own controls.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { LOG_PREFIX } from '../../src/errors/wording.js';
import { cobeam, ROOT } from './cli.js';
import { openPlayground, writePlayground } from './playground.js';

const [{ text: ENGINE }] = buildSync({
  entryPoints: [join(ROOT, 'src/playground/page/engine.ts')],
  bundle: true,
  globalName: 'cobeam',
  write: false,
}).outputFiles;

/** In the page, `engine` is a second Engine, and `told` all that it has answered. */
export async function openEngine(browser, folder, ...args) {
  const opened = await openPlayground(browser, writePlayground(folder, ...args));
  const { page } = opened;
  await page.addScriptTag({
    content: `${ENGINE} window.told = []; window.engine = new cobeam.Engine((answer) => told.push(answer));`,
  });
  async function ask(yaml) {
    await page.evaluate((yaml) => ((window.told.length = 0), window.engine.run(yaml)), yaml);
    await page.waitForFunction(() => window.told.some(({ type }) => type !== 'progress'));
    return JSON.parse(await page.evaluate(() => JSON.stringify(window.told.at(-1))));
  }
  return { ...opened, ask, opening: await page.evaluate(() => window.cobeam.opening) };
}

/** A run's notes as the command line logs them. */
export const logOf = ({ notes }) => notes.map(({ level, message }) => (LOG_PREFIX[level] ?? '') + message).join('\n');

/** What `cobeam run` makes of a text saved in the folder, with the folder taken out of every path. */
export function ranOnCommandLine(folder, yaml, name = 's.yaml') {
  writeFileSync(join(folder, name), yaml);
  const { stdout, stderr } = cobeam(folder, 'run', name, '--json');
  const relative = (text) => text.replaceAll(`${folder}/`, '').replaceAll(folder, '.');
  return { result: stdout && JSON.parse(relative(stdout)), log: relative(stderr).trimEnd() };
}

/** The places where two values differ, numbers by more than a relative 1e-6. `./a` and `a` are the same path. */
export function differences(found, wanted, place = 'result') {
  if (typeof found === 'object' && typeof wanted === 'object' && found && wanted)
    return Object.keys({ ...found, ...wanted }).flatMap((key) =>
      differences(found[key], wanted[key], `${place}.${key}`),
    );
  const isSame =
    typeof found === 'number' && typeof wanted === 'number'
      ? Math.abs(found - wanted) <= 1e-6 * Math.abs(wanted) + 1e-12
      : found === wanted || found === `./${wanted}`;
  return isSame ? [] : [`${place}: ${found} is not ${wanted}`];
}
