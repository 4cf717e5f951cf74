// Playwright drives only its own build of Firefox, so Debian's is driven over WebDriver BiDi.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launch } from 'puppeteer-core';
import { expect, onTestFinished, test } from 'vitest';
import { programPath } from '../support/browser.js';
import { cobeam, folderWith } from '../support/cli.js';
import { writePlayground } from '../support/playground.js';

const SMALL = 'network: { cells: 2, groups: 2, users: 4, antennas: 4 }\n';
const ENDLESS = `${SMALL}channel: { doppler: 10 Hz }\nstop: { deadline: 600 s }\n`;

test('Firefox opens the page from disk, runs, cancels and downloads', async () => {
  const [folder, downloads] = [folderWith({ 'a.yaml': SMALL }), folderWith({})];
  const browser = await launch({
    browser: 'firefox',
    executablePath: programPath('firefox-esr'),
    extraPrefsFirefox: { 'browser.download.folderList': 2, 'browser.download.dir': downloads },
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  const textOf = (selector) => page.$eval(selector, ({ textContent }) => textContent.trim());
  const press = (name) => page.locator(`::-p-xpath(//button[normalize-space()="${name}"])`).click();
  const write = (yaml) =>
    page.$eval('#yaml', (editor, value) => Object.assign(editor, { value }).dispatchEvent(new Event('input')), yaml);

  await page.goto(pathToFileURL(writePlayground(folder, 'a.yaml')).href);
  await page.waitForSelector('.panel .chart svg');
  expect(await page.$$('.stage-station')).toHaveLength(2);

  await write(ENDLESS);
  await press('Cancel');
  await page.waitForSelector('#status.cancelled');
  expect(await textOf('#headline')).toContain('Outdated');

  const edited = `${SMALL}backhaul: { latency: 7 ms }\nseed: 5\n`;
  await write(edited);
  await page.waitForSelector('#status.done');
  await press('Download YAML');
  const saved = join(downloads, 'a.yaml');
  await expect.poll(() => existsSync(saved) && readFileSync(saved, 'utf8'), { timeout: 20_000 }).toBe(edited);

  // Node's run of the download is the truth for what Firefox showed.
  const { sumPowerW } = JSON.parse(cobeam(downloads, 'run', 'a.yaml', '--json').stdout);
  expect(await textOf('#headline')).toContain(`${Number(sumPowerW.toPrecision(5))} W`);
  expect(errors).toEqual([]);
});
