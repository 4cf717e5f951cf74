// How closely the default playground follows its latency slider: from the input event to the frame with the new run.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseScenario, simulate } from '../../dist/index.js';
import { launchChromium } from '../support/browser.js';
import { figure } from './table.js';
import { quantile } from './timing.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const STEPS = 48;

/** Runs in the page. It is text because tsx would add helpers to a function that the page lacks. */
const TIME_STEP = `async (latencyMs) => {
  const [slider, main] = [document.getElementById('latency'), document.querySelector('main')];
  const charts = () => [...document.querySelectorAll('.chart')].map((chart) => chart.innerHTML);
  const before = charts();
  const startMs = performance.now();
  slider.value = latencyMs;
  slider.dispatchEvent(new Event('input', { bubbles: true }));
  await new Promise((resolve) => {
    const observer = new MutationObserver(() => main.ariaBusy === 'false' && resolve(observer.disconnect()));
    observer.observe(main, { attributeFilter: ['aria-busy'] });
  });
  // A task that is queued in a frame's callback runs once that frame is painted.
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return {
    ms: performance.now() - startMs,
    redrawn: charts().filter((chart, index) => chart !== before[index]).length,
    finishedAtMs: Number(document.querySelector('[data-field=finishedAtMs]').dataset.value),
    yaml: document.getElementById('yaml').value,
  };
}`;

interface Step {
  ms: number;
  redrawn: number;
  finishedAtMs: number;
  yaml: string;
}

/** No warm-up on either side: a user's first steps count too. */
export async function playground(folder: string, tiny: boolean): Promise<Record<string, string>[]> {
  const steps = await stepsInChromium(folder, tiny ? 3 : STEPS);
  const nodeMs = steps.map(({ yaml, finishedAtMs, redrawn }) => {
    const startMs = performance.now();
    const result = simulate(parseScenario(yaml));
    const ms = performance.now() - startMs;
    if (result.finishedAtMs !== finishedAtMs || redrawn !== 2)
      throw new Error(`The page did not show this run:\n${yaml}`);
    return ms;
  });
  return [
    rowOf(
      'Chromium: slider to painted page',
      steps.map(({ ms }) => ms),
    ),
    rowOf('Node: the run alone', nodeMs),
  ];
}

async function stepsInChromium(folder: string, count: number): Promise<Step[]> {
  execFileSync(process.execPath, [MAIN, 'play'], { cwd: folder, stdio: 'pipe' });
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    await page.goto(pathToFileURL(join(folder, 'playground.html')).href);
    await page.waitForSelector('#power svg.marks');
    const steps: Step[] = [];
    for (let step = 0; step < count; step++) steps.push(await page.evaluate(`(${TIME_STEP})(${6 + step})`));
    return steps;
  } finally {
    await browser.close();
  }
}

function rowOf(what: string, times: number[]): Record<string, string> {
  return {
    What: what,
    Steps: String(times.length),
    'Median, ms': figure(quantile(times, 0.5)),
    '95th percentile, ms': figure(quantile(times, 0.95)),
  };
}
