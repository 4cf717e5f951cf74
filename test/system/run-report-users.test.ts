import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium, openReport } from '../support/browser.js';
import { cobeam, folderWith } from '../support/cli.js';
import { answerTo, openPlayground, writePlayground } from '../support/playground.js';
import { SMALL } from '../support/runs.js';

const CELLS = {
  network: { cells: 3, groups: 6, users: 12, antennas: 4, noise: '-95 dBm', maxPower: '30 dBm', sinrTarget: '15 dB' },
  channel: { model: 'hexagonal' },
  stop: { rounds: 30 },
};

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

async function opened(scenario, files = {}) {
  const folder = folderWith({ 's.json': JSON.stringify(scenario), ...files });
  const { stdout } = cobeam(folder, 'run', 's.json', '--out', '.');
  const path = join(folder, 'report.html');
  const result = JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
  return { stdout, path, result, ...(await openReport(browser, path)) };
}

const rowsOf = (page, marks) => page.$$eval(`${marks} > *`, (all) => all.map(({ __data__ }) => __data__.datum));

test('under a rate objective, the lowest rates are named, mapped and reached without a mouse', async () => {
  const protocol = { scheme: 'elastic', objective: 'proportional-fair' };
  const { stdout, path, result, page, errors } = await opened({ ...CELLS, protocol });
  const ranked = result.users.map((each, user) => ({ ...each, user })).sort((a, b) => a.rate - b.rate);
  const listed = (await page.locator('#worst-users a').allInnerTexts()).map((user) => result.users[user].rate);
  expect(listed).toEqual(ranked.slice(0, 5).map(({ rate }) => rate));
  const [first, second] = await page.locator('#worst-users a').allInnerTexts();
  expect(stdout).toContain(`user ${first} of cell ${result.users[first].cell}`);
  expect([result.feasible, await page.locator('.user.missed').count()]).toEqual([false, 0]);
  expect(await page.innerText('#timeline')).toContain("The users' rates");
  const steps = await page.$eval('.cdf_marks > *', ({ __data__ }) => __data__.mark.items.map(({ datum }) => datum));
  expect(steps.slice(1).map(({ rate, share }) => [rate, share])).toEqual(
    ranked.map(({ rate }, at) => [rate, (at + 1) / 12]),
  );

  await page.locator('#worst-users a').first().press('Enter');
  await expect.poll(() => page.innerText('#picked')).toContain(`User ${first}, cell ${result.users[first].cell}`);
  await page.keyboard.press('Tab');
  expect(await page.innerText('#picked')).toContain(`User ${second},`);
  const phone = await browser.newPage({ hasTouch: true, viewport: { width: 390, height: 800 } });
  await phone.goto(pathToFileURL(path).href);
  await phone.locator('#map .user path').last().tap();
  expect(await phone.innerText('#picked')).toMatch(/^User \d+, cell \d/);
  expect(await phone.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  expect(errors).toEqual([]);
});

test('users who were not admitted are crossed out, and a missed expectation is shown', async () => {
  const protocol = { scheme: 'uncoordinated', objective: 'admit' };
  const { stdout, result, page } = await opened({ ...CELLS, protocol, expect: { feasible: true } });
  const leftOut = result.users.filter(({ leftOut }) => leftOut).length;
  expect(leftOut).toBeGreaterThan(0);
  expect(await page.locator('.user.left-out').count()).toBe(leftOut);
  expect(await page.innerText('#timeline')).toContain('users not admitted');
  expect(await page.locator('#users td', { hasText: 'not admitted' }).count()).toBe(leftOut);
  expect(await page.innerText('#map')).toContain(`Not admitted: ${leftOut} of 12 users`);
  expect(stdout).toContain(`${leftOut} users not admitted`);
  expect(stdout + (await page.textContent('body'))).not.toMatch(/sent nothing/i);
  expect(await page.locator('.warning').allInnerTexts()).toContain('expect.feasible: wanted true, found false.');
});

test('a printed report cuts off no table, and parts no chart from its title or its legend', async () => {
  const { page } = await opened({
    ...CELLS,
    network: { ...CELLS.network, users: 18, bandwidth: '10 MHz' },
    backhaul: { topology: 'line', bandwidth: '1 Mbps', loss: '5 %' },
    protocol: { scheme: 'elastic', objective: 'admit' },
  });
  await page.setViewportSize({ width: 700, height: 900 });
  await page.emulateMedia({ media: 'print' });
  await page.evaluate(() => dispatchEvent(new Event('beforeprint')));
  const fitting = await page.$$eval('table', (tables) =>
    tables
      .filter((table) => {
        const { right, width } = table.getBoundingClientRect();
        return (
          width > 0 &&
          table.checkVisibility() &&
          right <= Math.min(700, table.parentElement.getBoundingClientRect().right) + 1
        );
      })
      .map(({ id }) => id),
  );
  expect(fitting).toEqual(['worst-users', 'users', 'hops', 'time', 'signalling']);

  // Columns break by the rules of pages, and can be measured. Each height puts the breaks elsewhere.
  for (let height = 700; height <= 1100; height += 10) {
    await page.setViewportSize({ width: 700, height });
    const parted = await page.evaluate(() => {
      document.body.style.cssText = 'width: 700px; height: 100vh; columns: 700px; column-gap: 0; column-fill: auto';
      const columnOf = (element) => Math.floor((element.getClientRects()[0].left + 1) / 700);
      const pictures = [...document.querySelectorAll('figure svg')];
      const pictureOf = (title) =>
        pictures.find((each) => title.compareDocumentPosition(each) & Node.DOCUMENT_POSITION_FOLLOWING);
      return [...document.querySelectorAll('#timeline h3, #map h2, #backhaul h2')]
        .filter((title) => columnOf(title) !== columnOf(pictureOf(title)))
        .map((title) => title.textContent);
    });
    expect(parted, `on pages of ${height} px`).toEqual([]);
  }
});

test('the margins show a lost message and a silent station', async () => {
  const script = [
    { at: '0 ms', drop: { from: 0, to: 1, packet: 2 } },
    { at: '40 ms', crash: 1 },
    { at: '60 ms', restart: 1 },
  ];
  const { page, errors } = await opened({ network: SMALL, backhaul: { latency: '5 ms' }, script });
  expect((await rowsOf(page, '.losses_marks'))[0].tip).toMatch(/^0 → 1: duals, round \d, lost at/);
  expect((await rowsOf(page, '.lack0_marks'))[0].fromMs).toBe(40);
  expect(errors).toEqual([]);
});

test("a long fading run's margins are a band, and lines again when zoomed in", async () => {
  const { page } = await opened({
    network: SMALL,
    channel: { doppler: '10 Hz' },
    protocol: { scheme: 'nulling', margin: '3 dB' },
    stop: { deadline: '1 s' },
    measure: { bound: false },
  });
  const bands = () => page.locator('.band_marks > *').count();
  expect(await bands()).toBe(80);
  for (let times = 0; times < 4; times++) await page.click('button[name=in]');
  await expect.poll(bands, { timeout: 10_000 }).toBe(0);
  expect(await page.locator('#margins .mark-line path').count()).toBeGreaterThanOrEqual(SMALL.users);
});

test("an orthogonal run's bound says that it does not hold", async () => {
  const { page } = await opened({ network: SMALL, protocol: { scheme: 'orthogonal' } });
  for (const part of ['.figures', '#timeline']) expect(await page.innerText(part)).toContain('time sharing can beat');
});

test("a protocol's records are drawn under its own names, which stay text", async () => {
  const module = `import { setup } from 'cobeam/protocol';
  const entry = ({ context: { station } }) => station.record('<b id="mine">', [7 + station.cell]);
  export default setup({}).createMachine({
    context: ({ input }) => ({ station: input }),
    initial: 'busy',
    states: { busy: { entry, after: { 5: 'done' } }, done: {} },
  });`;
  const { page, errors } = await opened({ network: SMALL, protocol: { scheme: './own.js' } }, { 'own.js': module });
  expect(await page.innerText('#timeline')).toContain('Recorded by the protocol: <b id="mine">');
  expect((await rowsOf(page, '#record-0 .mark-rule.role-mark')).map(({ value }) => value)).toEqual([7, 8]);
  expect(errors).toEqual([]);
});

test('the playground draws the rates, their CDF and the records, with the pinned run on the first two', async () => {
  const scenario = { ...CELLS, protocol: { scheme: 'elastic', objective: 'proportional-fair' } };
  const path = writePlayground(folderWith({ 's.json': JSON.stringify(scenario) }), 's.json');
  const { page, messages } = await openPlayground(browser, path);
  await page.waitForSelector('#record-0 .mark-line path', { state: 'attached' });
  await page.getByRole('button', { name: 'Pin this run', exact: true }).click();
  await answerTo(page, () =>
    page.getByLabel('Scenario YAML', { exact: true }).fill(JSON.stringify({ ...scenario, seed: 2 })),
  );
  await page.waitForSelector('#rates .pinned_marks path', { state: 'attached' });
  await expect.poll(() => page.locator('#rate-cdf .cdf_marks path').count(), { timeout: 10_000 }).toBe(2);
  expect(messages).toEqual([]);
});
