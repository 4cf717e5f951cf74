// Redraws docs/pictures from fresh runs of the bundled scenarios: all of them, or those named as arguments.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { InputError } from '../dist/errors/input-error.js';
import { OutputFolder } from '../dist/study/output-folder.js';

const PICTURES = {
  playground,
  'sequence-chart': sequenceChart('lossy-backhaul', 'stop.rounds=4'),
  'figure-1-gap': plot('paper/figure-1-convergence', 'plot-2'),
  'figure-2': plot('paper/figure-2-realizations'),
  'figure-3': plot('paper/figure-3-schemes'),
  'figure-4': plot('paper/figure-4-bound'),
  'figure-5-gap': plot('paper/figure-5-group-size', 'plot-2'),
  'backhaul-worth': plot('studies/backhaul-worth'),
  'settling-time': plot('studies/settling-time'),
  'partition-recovery': plot('studies/partition-recovery', 'plot-2'),
  'power-by-deadline': plot('studies/power-by-deadline'),
  'fading-outage': plot('studies/fading', 'plot-1-1'),
  'fading-power': plot('studies/fading', 'plot-2-1'),
  'fading-outage-driving': plot('studies/fading', 'plot-1-2'),
};

const root = fileURLToPath(new URL('..', import.meta.url));
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PICTURES);
const unknown = names.find((name) => !Object.hasOwn(PICTURES, name));
if (unknown) {
  console.error(`There is no picture "${unknown}". Name some of ${Object.keys(PICTURES).join(', ')}.`);
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'cobeam-pictures-'));
try {
  const uncommitted = names.map(fileOf).filter((file) => !isCommitted(file));
  const output = new OutputFolder(join(root, 'docs/pictures'), uncommitted);
  for (const name of names) {
    const file = fileOf(name);
    const picture = await PICTURES[name]();
    if (isCommitted(file)) rmSync(join(output.path, file));
    output.write(file, picture);
    console.log(`Drew docs/pictures/${file}`);
  }
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message.replace(/, or choose another.*/, '.'));
  process.exitCode = 2;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

function fileOf(name) {
  return `${name}.${name === 'playground' ? 'png' : 'svg'}`;
}

/** Git holds the very bytes, so redrawing loses nothing. */
function isCommitted(file) {
  const git = (...args) => spawnSync('git', args, { cwd: root, encoding: 'utf8' }).stdout;
  const hash = git('hash-object', `docs/pictures/${file}`);
  return Boolean(hash) && hash === git('rev-parse', `HEAD:./docs/pictures/${file}`);
}

function plot(scenario, chart = 'plot-1') {
  return () => readFileSync(join(resultsOf('sweep', scenario), 'charts', `${chart}.svg`));
}

function sequenceChart(scenario, ...settings) {
  return async () => {
    const { sequenceChartSvg } = await import('../dist/report/run/picture.js');
    return sequenceChartSvg(resultsOf('run', scenario, settings));
  };
}

/** The first screen, with three cells, while a loss has users below their target. It needs chromium on the PATH. */
async function playground() {
  const { tsImport } = await import('tsx/esm/api');
  const { launchChromium } = await tsImport('../test/support/browser.ts', import.meta.url);
  const out = join(scratch, 'playground.html');
  const settings = ['network={ cells: 3, groups: 3, users: 12, antennas: 12 }', 'backhaul.latency=10 ms'];
  const args = ['play', '--out', out, ...settings.flatMap((each) => ['--set', each])];
  execFileSync(process.execPath, ['dist/cli/main.js', ...args], { cwd: root, stdio: 'pipe' });
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 1200 } });
    await page.goto(pathToFileURL(out).href);
    await page.locator('#power .plot').click({ position: { x: 229, y: 50 } });
    await page.mouse.move(0, 0);
    await page.evaluate('scrollTo(0, 0)');
    return await page.screenshot();
  } finally {
    await browser.close();
  }
}

function resultsOf(command, scenario, settings = []) {
  const out = join(scratch, command, scenario);
  const args = [command, `scenarios/${scenario}.yaml`, '--out', out, ...settings.flatMap((each) => ['--set', each])];
  if (!existsSync(out)) execFileSync(process.execPath, ['dist/cli/main.js', ...args], { cwd: root, stdio: 'pipe' });
  return out;
}
