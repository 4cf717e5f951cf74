import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { folderWith } from '../support/cli.js';
import { answerTo, openPlayground, writePlayground } from '../support/playground.js';

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

/** Solves end at 1, 7 and 13 ms, and messages arrive at 6 and 12 ms. */
const TWO_CELLS = `network: { cells: 2, groups: 2, users: 4, antennas: 4 }
protocol: { solveTime: 1 ms }
backhaul: { latency: 5 ms }
`;

async function open(yaml, { files, ...options } = {}) {
  const path = writePlayground(folderWith({ 'a.yaml': yaml, ...files }), 'a.yaml');
  const { page, messages } = await openPlayground(browser, path, options);
  const stage = page.locator('.stage');
  const button = (name) => stage.getByRole('button', { name, exact: true });
  const middleOf = async (selector) => {
    await stage.locator('.stage-picture').scrollIntoViewIfNeeded();
    const { x, y, width, height } = await stage.locator(selector).boundingBox();
    return [x + width / 2, y + height / 2];
  };
  return {
    page,
    stage,
    messages,
    button,
    middleOf,
    click: async (selector) => page.mouse.click(...(await middleOf(selector))),
    atMs: async () => Number(await stage.locator('.stage-clock').getAttribute('data-at-ms')),
    hint: () => stage.locator('.stage-hint').innerText(),
    current: () => stage.locator('[aria-current]').evaluateAll((all) => all.map(({ dataset }) => dataset.state)),
    focused: () => page.evaluate(() => document.activeElement.getAttribute('aria-label')),
    scriptAfter: async (act) => (await answerTo(page, act)).run.result.scenario.script,
  };
}

test('time moves by steps, by the slider and by playing, and never by itself', async () => {
  const { page, stage, messages, button, atMs, current } = await open(TWO_CELLS);
  const frames = () =>
    page.evaluate(async () => {
      for (let count = 0; count < 10; count++) await new Promise(requestAnimationFrame);
    });
  const packets = stage.locator('.stage-picture [data-form=message]');
  await frames();
  expect([await atMs(), await current()]).toEqual([0, ['solving', 'solving']]);
  expect(await stage.locator('.stage-picture [data-service="station silent"]').getAttribute('data-count')).toBe('4');

  await button('Next event').click();
  expect([await atMs(), await current()]).toEqual([1, ['exchanging', 'exchanging']]);
  expect(await packets.getAttribute('data-count')).toBe('2');
  await page.keyboard.press('Enter');
  expect([await atMs(), await packets.count()]).toEqual([6, 0]);
  await button('Previous event').click();
  expect(await stage.locator('.stage-clock').innerText()).toMatch(/^1 ms of [\d.]+ ms$/);
  await page.keyboard.press('Space');
  expect(await atMs()).toBe(0);

  const slider = stage.getByRole('slider', { name: 'Time' });
  await slider.click();
  const middleMs = await atMs();
  expect(middleMs).toBeGreaterThan(6);
  await slider.press('ArrowRight');
  expect(await atMs()).toBeGreaterThan(middleMs);
  await slider.press('End');
  const endMs = await atMs();
  expect(await current()).toEqual(['done', 'done']);

  // From the end, it starts again.
  await stage.getByLabel('Speed').selectOption('0.25');
  await button('Play').click();
  await frames();
  await button('Pause').press('Space');
  const pausedMs = await atMs();
  expect(pausedMs).toBeGreaterThan(0);
  expect(pausedMs).toBeLessThan(endMs);
  await frames();
  expect(await atMs()).toBe(pausedMs);
  await stage.getByLabel('Speed').press('End');
  await button('Play').press('Enter');
  await page.waitForSelector(`.stage-clock[data-at-ms="${endMs}"]`);
  await button('Play').waitFor();
  expect(messages).toEqual([]);
});

test('the mouse cuts and heals, crashes and restarts, at the time shown', async () => {
  const { page, stage, messages, button, middleOf, click, hint, current, scriptAfter } = await open(TWO_CELLS);
  await button('Next event').click();
  // A finger's width off the line.
  const [x, y] = await middleOf('[data-link="0-1"]');
  await page.mouse.move(x, y + 20);
  expect(await hint()).toBe('Click to cut link 0–1 at 1 ms.');
  expect(await scriptAfter(() => page.mouse.dblclick(x, y + 20))).toEqual([{ at: '1 ms', cut: [0, 1] }]);
  expect(await stage.locator('.stage-picture [data-form=lost]').getAttribute('data-count')).toBe('2');
  expect(await hint()).toBe('Click to heal link 0–1 at 1 ms, by taking back that step.');

  await button('Next event').click();
  await scriptAfter(() => click('[data-station="1"]'));
  expect(await current()).toEqual(['exchanging', 'down']);
  expect(await stage.locator('[data-station="1"] .crashed').count()).toBe(1);
  await button('Next event').click();
  await scriptAfter(() => click('[data-link="0-1"]'));
  const script = await scriptAfter(() => click('[data-station="1"]'));
  expect(script.slice(1)).toMatchObject([{ crash: 1 }, { heal: [0, 1] }, { restart: 1 }]);

  await stage.getByRole('slider').press('Home');
  await click('[data-station="1"]');
  expect(await hint()).toContain(
    `Cannot crash station 1 at 0 ms: the script's crash at ${script[1].at} is in the way.`,
  );
  expect(await scriptAfter(() => click('[data-station="0"]'))).toEqual([...script, { at: '0 ms', crash: 0 }]);
  expect(messages).toEqual([]);
});

test('the keyboard does the same, and knows what a partition and a one-way heal left', async () => {
  const { page, stage, button, hint, focused, scriptAfter } = await open(`
network: { cells: 3, groups: 3, users: 3, antennas: 4 }
script:
  - { at: 0 ms, partition: [[2]] }
  - { at: 0 ms, heal: { from: 2, to: 0 } }
  - { at: 0 ms, pause: 2 }
`);
  const cuts = await stage.locator('[data-link]').evaluateAll((all) => all.map(({ dataset }) => dataset.cuts));
  expect(cuts).toEqual(['0', '1', '2']);
  expect(await stage.locator('[data-station="2"] .paused').count()).toBe(1);
  await button('Previous event').press('Shift+Tab');
  expect(await focused()).toBe('cut link 0–1');
  await page.keyboard.press('ArrowRight');
  expect(await hint()).toContain('Cut from 0 to 2 only. Click to heal link 0–2 at 0 ms.');
  expect((await scriptAfter(() => page.keyboard.press('Enter'))).at(-1)).toEqual({ at: '0 ms', heal: [0, 2] });
  expect(await focused()).toBe('cut link 0–2');
  await page.keyboard.press('Shift+Tab');
  await page.keyboard.press('End');
  expect((await scriptAfter(() => page.keyboard.press('Space'))).at(-1)).toEqual({ at: '0 ms', crash: 2 });
  expect(await focused()).toBe('restart station 2');
});

test('57 cells fit a phone with two tab stops, and selecting a station does not crash it', async () => {
  const yaml = `network: { cells: 57, groups: 57, users: 57, antennas: 4, sinrTarget: -10 dB, noise: -95 dBm }
channel: { model: hexagonal, sectors: 3 }
protocol: { scheme: pricing, neighbours: 8 }
measure: { bound: false }
stop: { rounds: 4 }
`;
  const { page, stage, messages, click, middleOf, hint, focused, scriptAfter } = await open(yaml, { width: 390 });
  const shown = () => stage.locator('[data-chart]').evaluateAll((all) => all.map(({ dataset }) => dataset.chart));
  expect(await stage.locator('.stage-picture [tabindex="0"]').count()).toBe(2);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  expect(await stage.locator('[data-state=solving] .count').textContent()).toBe(' 57');
  expect(await stage.locator('.stage-notes').innerText()).toContain('the packets are a sample');

  await stage.getByLabel('Selected station').selectOption('9');
  expect(await shown()).toEqual(['9']);
  await page.mouse.dblclick(...(await middleOf('[data-station="30"]')));
  expect(await shown()).toEqual(['30']);
  const links = await stage.locator('[data-link]').evaluateAll((all) => all.map(({ dataset }) => dataset.link));
  expect(links.length).toBeGreaterThanOrEqual(8);
  expect(links.filter((link) => !link.split('-').includes('30'))).toEqual([]);
  await page.keyboard.press('ArrowRight');
  expect([await shown(), await focused()]).toEqual([['31'], 'crash station 31']);
  await click('[data-station="5"]');
  expect(await hint()).toContain('Click to crash station 5 at 0 ms.');
  expect(await scriptAfter(() => click('[data-station="5"]'))).toEqual([{ at: '0 ms', crash: 5 }]);
  expect(messages).toEqual([]);
});

test("an own protocol's names stay text, and a state that its chart lacks is named", async () => {
  const odd = '<img src=x> and a long name';
  const own = `import { setup } from 'cobeam/protocol';
export default setup({}).createMachine({
  initial: '${odd}',
  states: { '${odd}': { after: { 3: 'done' }, on: { '<b>news</b>': 'done' } }, done: {} },
});`;
  const { stage, messages, button, current } = await open(
    'network: { cells: 2, groups: 2, users: 2, antennas: 2 }\nprotocol: { scheme: ./own.js }\n' +
      'script: [{ at: 1 ms, pause: 0 }, { at: 1 ms, crash: 1 }]\n',
    { files: { 'own.js': own } },
  );
  await button('Next event').click();
  expect(await current()).toEqual([odd]);
  expect(await stage.locator('figcaption span').allTextContents()).toEqual([`paused in ${odd}`, 'down']);
  await stage.getByLabel('Label the arrows').click();
  expect(await stage.locator('[data-chart="0"] .label').allTextContents()).toContainEqual(
    expect.stringContaining('<b>news</b>'),
  );
  expect(await stage.locator('img').count()).toBe(0);
  await stage.getByLabel('Label the arrows').press('Space');
  expect(await stage.locator('.label').count()).toBe(0);
  expect(messages).toEqual([]);
});

test('the stage follows the script through Remove, a second click and a broken YAML', async () => {
  const { page, stage, messages, button, click, hint, scriptAfter } = await open(TWO_CELLS);
  const link = '[data-link="0-1"]';
  const editor = page.locator('#yaml');
  await button('Next event').click();
  await scriptAfter(() => click(link));
  expect(await scriptAfter(() => click(link))).toEqual([]);
  expect(await editor.inputValue()).toBe(TWO_CELLS);

  await answerTo(page, () => editor.fill(`${TWO_CELLS}stop: [`));
  await click(link);
  expect(await hint()).toContain('No step can be added');
  expect(await stage.locator(link).getAttribute('data-cuts')).toBe('0');

  // This run never answers, so only the text can tell the stage of a step.
  const endless = `${TWO_CELLS}channel: { doppler: 10 Hz }\nstop: { deadline: 600 s }\n`;
  await editor.fill(endless);
  await page.getByRole('progressbar').waitFor();
  await click('[data-station="1"]');
  await stage.locator('.crashed').waitFor();
  await page.getByRole('button', { name: 'Remove 1 ms: crash 1' }).click();
  expect(await stage.locator('.crashed').count()).toBe(0);
  await click('[data-station="1"]');
  expect(await editor.inputValue()).toBe(`${endless}script:\n  - { at: 1 ms, crash: 1 }\n`);
  expect(messages).toEqual([]);
});

test('a crash leaves the time axis and the clock, so that a late restart can be chosen', async () => {
  const { page, stage, button, click, atMs, scriptAfter } = await open(TWO_CELLS);
  const slider = stage.getByRole('slider');
  await slider.press('End');
  const endMs = await atMs();
  await slider.press('Home');
  await button('Next event').click();
  await scriptAfter(() => click('[data-station="1"]'));
  expect(await atMs()).toBe(1);
  await slider.press('End');
  expect(await atMs()).toBeGreaterThanOrEqual(endMs);

  await page.getByRole('button', { name: 'Double' }).click();
  await slider.press('End');
  expect(await atMs()).toBeGreaterThanOrEqual(2 * endMs);
  // The time sought now lies beyond the axis, which the restart makes longer again.
  await page.getByRole('button', { name: 'Halve' }).click();
  const shownMs = await atMs();
  const [, restart] = await scriptAfter(() => click('[data-station="1"]'));
  expect([parseFloat(restart.at), await atMs()]).toEqual([expect.closeTo(shownMs, 5), shownMs]);
});

test('the charts zoom about the time shown, and follow it', async () => {
  const { page, stage, atMs } = await open(TWO_CELLS);
  const slider = stage.getByRole('slider');
  await slider.press('End');
  const endMs = await atMs();
  const timeAt = async (share) => {
    const { width } = await page.locator('#margins .chart').boundingBox();
    await page.locator('#margins .chart').click({ position: { x: 66 + share * (width - 82), y: 60 } });
    return (await atMs()) / endMs;
  };
  const ticks = async () =>
    (await page.locator('#margins [aria-label^=X-axis] .role-axis-label text').allTextContents()).map(Number);
  await timeAt(0.6);
  for (let times = 0; times < 2; times++) await page.getByRole('button', { name: 'Zoom in' }).click();
  await expect.poll(async () => Math.min(...(await ticks())) / endMs).toBeGreaterThan(0.47);
  expect(Math.max(...(await ticks())) / endMs).toBeLessThan(0.73);
  expect([await timeAt(0), await timeAt(1)]).toEqual([expect.closeTo(0.475, 2), expect.closeTo(0.725, 2)]);
  await slider.press('Home');
  expect(await timeAt(1)).toBeCloseTo(0.25, 2);
  for (let times = 0; times < 2; times++) await page.getByRole('button', { name: 'Zoom out' }).click();
  expect(await timeAt(1)).toBeCloseTo(1, 2);
});

test('two losses on one hop are counted', async () => {
  const { stage, button } = await open(`${TWO_CELLS.replace('5 ms }', '5 ms, retransmitAfter: 1 ms }')}
script: [{ at: 0 ms, cut: { from: 0, to: 1 } }]
stop: { deadline: 20 ms }`);
  const crosses = stage.locator('.stage-picture [data-form=lost]');
  const lost = async () => ((await crosses.count()) ? Number(await crosses.getAttribute('data-count')) : 0);
  for (let steps = 0; steps < 10 && (await lost()) < 2; steps++) await button('Next event').click();
  expect(await stage.locator('.stage-losses text').allTextContents()).toEqual([String(await lost())]);
});

test('the worst users are listed, ringed and tied to their stations, by keyboard and by touch', async () => {
  const { page, stage, messages, button, middleOf, hint } = await open(
    `network: { cells: 7, groups: 7, users: 21, antennas: 4, sinrTarget: 0 dB, noise: -95 dBm }
channel: { model: hexagonal }
protocol: { scheme: uncoordinated }
measure: { bound: false }
`,
    { hasTouch: true },
  );
  const { users } = await page.evaluate(() => window.answers[0].run.result);
  const [first, second, third] = users.map((each, user) => ({ ...each, user })).sort((a, b) => a.sinrDb - b.sinrDb);
  expect(await stage.locator('.stage-worst tr').allInnerTexts()).toEqual(
    [first, second, third].map(({ user, cell }) => expect.stringMatching(`user ${user}\\s+cell ${cell}\\s+margin`)),
  );
  await stage.getByRole('slider').press('End');
  await button(`user ${first.user}`).press('Enter');
  expect(await hint()).toMatch(new RegExp(`^User ${first.user} of cell ${first.cell} at .*: short, with a margin`));
  expect(await stage.locator('[data-selected]').getAttribute('data-user')).toBe(String(first.user));
  expect(await stage.getByLabel('Selected station').inputValue()).toBe(String(first.cell));
  expect(await stage.locator('.stage-ties').getAttribute('data-count')).toBe('3');

  await page.touchscreen.tap(...(await middleOf(`[data-user="${second.user}"]`)));
  expect(await hint()).toContain(`User ${second.user} of cell ${second.cell}`);
  expect(await page.locator('#yaml').inputValue()).not.toContain('script');
  // What is drawn last lies on top.
  const isOnTop = await stage
    .locator('.stage-labels')
    .evaluate(
      (labels) => labels.previousElementSibling.matches('.stage-users') && labels.querySelectorAll('text').length,
    );
  expect(isOnTop).toBe(7);
  expect(messages).toEqual([]);
});

test('users who were not admitted look so', async () => {
  const { page, stage } =
    await open(`network: { cells: 2, groups: 6, users: 6, antennas: 2, sinrTarget: 10 dB, maxPower: 10 W }
protocol: { scheme: centralized, objective: admit }
`);
  const { users } = await page.evaluate(() => window.answers[0].run.result);
  await stage.getByRole('slider').press('End');
  const refused = await stage.locator('.stage-picture [data-service="not admitted"]').getAttribute('data-count');
  expect(Number(refused)).toBe(users.filter(({ leftOut }) => leftOut).length);
  expect(await stage.locator('.stage-legend').innerText()).toContain('not admitted');
});
