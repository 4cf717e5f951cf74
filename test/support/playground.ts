import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { cobeam } from './cli.js';

/** Runs `cobeam play` in a folder, and gives the page's path. */
export function writePlayground(folder, ...args) {
  const { status, stderr } = cobeam(folder, 'play', ...args);
  expect(status, stderr).toBe(0);
  return join(folder, 'playground.html');
}

/** In the page: keeps what the workers say in `heard`, and whether the latest still owes an answer. */
function listenToWorkers() {
  Object.assign(window, { heard: [], answers: [], isOwed: false });
  window.Worker = class extends Worker {
    constructor(url) {
      super(url);
      this.addEventListener('message', ({ data }) => {
        window.heard.push(data.type);
        if (data.type !== 'run' && data.type !== 'error') return;
        window.answers.push(data);
        window.isOwed = false;
      });
    }
    postMessage(request) {
      window.isOwed = request.type === 'run';
      super.postMessage(request);
    }
  };
}

/**
 * Opens a page from disk until the test ends, and waits for its first answer unless `wait` is false. `messages` (all of
 * the console) and `requests` (all but the file and its own blobs) keep filling.
 */
export async function openPlayground(
  browser,
  path,
  { width = 1280, height = 800, colorScheme = 'light', hasTouch = false, wait = true } = {},
) {
  const page = await browser.newPage({ viewport: { width, height }, colorScheme, hasTouch });
  onTestFinished(() => page.close());
  const url = pathToFileURL(path).href;
  const [messages, requests] = [[], []];
  page.on('console', (message) => messages.push(message.text()));
  page.on('pageerror', (error) => messages.push(error.message));
  page.on(
    'request',
    (request) => request.url() !== url && !/^blob:/.test(request.url()) && requests.push(request.url()),
  );
  await page.addInitScript(listenToWorkers);
  await page.goto(url);
  return { page, messages, requests, answer: wait ? await answerAfter(page, 0) : null };
}

/** Does something that starts a run. Gives the engine's last answer, `{ run }` or `{ message }`, once it is idle. */
export async function answerTo(page, act) {
  const count = await page.evaluate(() => window.answers.length);
  await act();
  return answerAfter(page, count);
}

async function answerAfter(page, count) {
  await page.waitForFunction((count) => window.answers.length > count && !window.isOwed, count);
  const json = await page.evaluate(async () => {
    for (let frames = 0; frames < 2; frames++) await new Promise(requestAnimationFrame);
    return JSON.stringify(window.answers.at(-1));
  });
  return JSON.parse(json);
}
