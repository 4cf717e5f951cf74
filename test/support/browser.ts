import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function programPath(name) {
  const path = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (!path) throw new Error(`This test needs ${name} on the PATH.`);
  return path;
}

export function launchChromium() {
  return chromium.launch({ executablePath: programPath('chromium'), args: FLAGS });
}

/** Opens a report and waits for its charts. `errors` and `requests` (all but the file itself) keep filling. */
export async function openReport(
  browser,
  path,
  { width = 1280, height = 900, javaScriptEnabled = true, colorScheme = 'light' } = {},
) {
  const page = await browser.newPage({ viewport: { width, height }, javaScriptEnabled, colorScheme });
  const url = pathToFileURL(path).href;
  const errors = [];
  const requests = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('request', (request) => request.url() !== url && requests.push(request.url()));
  await page.goto(url);
  if (javaScriptEnabled && errors.length === 0) await page.waitForSelector('body[data-ready]');
  return { page, errors, requests };
}
