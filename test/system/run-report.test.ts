import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium, openReport } from '../support/browser.js';
import { cobeam, folderWith } from '../support/cli.js';
import { SMALL } from '../support/runs.js';

const LOSSY = { network: SMALL, backhaul: { latency: { uniform: ['5 ms', '35 ms'] }, loss: '20 %' } };

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

function reportOf(scenario, ...flags) {
  const folder = folderWith({ 's.json': JSON.stringify(scenario) });
  expect(cobeam(folder, 'run', 's.json', '--out', '.', '--quiet', ...flags)).toMatchObject({ status: 0, stderr: '' });
  return { path: join(folder, 'report.html'), read: (name) => readFileSync(join(folder, name), 'utf8') };
}

const spansOf = (page) => page.evaluate(() => Object.values(window.views).map((view) => view.scale('x').domain()));
const drawn = (page, layer) =>
  page.$$eval(`.${layer}_marks > *`, (marks) => marks.map(({ __data__: { datum, x, x2 } }) => ({ ...datum, x, x2 })));

test('the arrows are the packets of the trace, and the crosses its losses', async () => {
  const { path, read } = reportOf(LOSSY, '--trace');
  const events = read('trace.jsonl')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const ofType = (wanted) => events.filter(({ type }) => type === wanted);
  const { page, errors, requests } = await openReport(browser, path);
  const arrows = await drawn(page, 'arrows');
  const [[, endMs]] = await spansOf(page);
  const msPerPx = endMs / (await page.evaluate(() => window.views.sequence.width()));
  expect(arrows).toHaveLength(ofType('send').length);
  for (const { id, from, to, atNs, attempt } of ofType('send')) {
    const arrow = arrows.find((arrow) => arrow.id === id);
    expect([Math.round(arrow.start) + 0, Math.sign(arrow.end - arrow.start), arrow.isRepeat]).toEqual([
      from,
      to - from,
      attempt > 0,
    ]);
    expect(arrow.x * msPerPx).toBeCloseTo(atNs / 1e6, 6);
    expect(arrow.x2 * msPerPx).toBeCloseTo(events.findLast((event) => event.id === id).atNs / 1e6, 6);
  }
  const idsOf = (items) => new Set(items.map(({ id }) => id));
  expect(ofType('drop').length).toBeGreaterThan(0);
  expect(idsOf(await drawn(page, 'crosses'))).toEqual(idsOf(ofType('drop')));
  expect({ errors, requests }).toEqual({ errors: [], requests: [] });
});

test('zooming one chart zooms all, and hovering tells of a message and a state', async () => {
  const { page, errors, requests } = await openReport(browser, reportOf(LOSSY).path);
  await page.locator('.heads_marks > *').first().hover({ force: true });
  expect(await page.innerText('#tooltip')).toMatch(/\d → \d: duals, round 0\n\d+ bytes, sent at 1 ms\narrived after/);
  await page.locator('.lanes_marks > *').last().hover({ force: true });
  expect(await page.innerText('#tooltip')).toMatch(/^Station 1: done/);

  const [[, endMs]] = await spansOf(page);
  await page.hover('#power');
  await page.keyboard.down('Control');
  await page.mouse.wheel(0, -100);
  await page.keyboard.up('Control');
  await page.waitForFunction(() => window.views.levels.signal('span')[0] > 0);
  const [zoomed, ...others] = await spansOf(page);
  expect(zoomed[1] - zoomed[0]).toBeLessThan(0.7 * endMs);
  expect(others).toEqual([zoomed, zoomed, zoomed, zoomed]);

  await page.click('text=Whole run');
  await page.waitForFunction(() => window.views.levels.signal('span')[0] === 0);
  const corners = [
    ...(await page.getAttribute('#power .mark-line:has(path[stroke="#0072b2"]) path', 'd')).matchAll(
      /([\d.]+),([\d.]+)/g,
    ),
  ];
  const slopes = corners.slice(1).filter(([, x, y], index) => x !== corners[index][1] && y !== corners[index][2]);
  expect(corners.length).toBeGreaterThan(10);
  expect({ slopes, errors, requests }).toEqual({ slopes: [], errors: [], requests: [] });
});

test.each([true, false])('on a phone, with scripts %s, the charts fit the page', async (javaScriptEnabled) => {
  const { page } = await openReport(browser, reportOf(LOSSY).path, { width: 390, javaScriptEnabled });
  const charts = await page.locator('.chart svg').all();
  expect(charts).toHaveLength(5);
  for (const chart of charts) expect(await chart.boundingBox()).toMatchObject({ x: 16, width: 358 });
  expect(await page.locator('.arrows_marks > *').count()).toBeGreaterThan(40);
});

test.each([true, false])(
  'with scripts %s, a dark screen repaints page and charts, but print does not',
  async (javaScriptEnabled) => {
    const { page } = await openReport(browser, reportOf(LOSSY).path, { colorScheme: 'dark', javaScriptEnabled });
    const shades = () =>
      page.evaluate(() =>
        [
          ['body', 'backgroundColor'],
          ['.lanes_marks > :nth-child(2)', 'fill'],
          ['h1', 'color'],
          ['#power .role-axis-label text', 'fill'],
          ['.arrows_marks > *', 'stroke'],
        ].map(([selector, paint]) => {
          const channels = getComputedStyle(document.querySelector(selector))[paint].match(/\d+/g).map(Number);
          return Math.max(...channels) < 100 ? 'dark' : Math.min(...channels) > 180 ? 'light' : 'between';
        }),
      );
    expect(await shades()).toEqual(['dark', 'dark', 'light', 'light', 'light']);
    await page.emulateMedia({ media: 'print' });
    expect(await shades()).toEqual(['light', 'light', 'dark', 'dark', 'dark']);
  },
);

test("a user's text stays text", async () => {
  const description = '</script><b id="mine">a & b</b> <!-- "quoted" ${x} \u2028';
  const name = '<i id="mine">';
  const { page, errors } = await openReport(browser, reportOf({ ...LOSSY, name, description }).path);
  expect(await page.locator('#mine').count()).toBe(0);
  expect(await page.title()).toContain(name);
  expect(await page.textContent('body')).toContain(description);
  expect(errors).toEqual([]);
});

test('100,000 messages make a report under 10 MB that says what it left out', async () => {
  const { path, read } = reportOf({
    network: { cells: 7, groups: 7, users: 14, antennas: 12, sinrTarget: '3 dB' },
    backhaul: { latency: { uniform: ['2 ms', '10 ms'] }, loss: '3 %' },
    stop: { rounds: 1150, tolerance: 0 },
  });
  const { messages } = JSON.parse(read('result.json')).signalling;
  expect(messages).toBeGreaterThan(100_000);
  expect(statSync(path).size).toBeLessThan(10e6);
  const { page, errors } = await openReport(browser, path);
  const [shown, all] = [JSON.parse(read('history.json')).packets.length, messages].map((count) =>
    count.toLocaleString('en-US'),
  );
  expect(await page.innerText('#timeline')).toContain(`Thinned out: ${shown} of ${all} packets`);
  expect(await page.innerText('#signalling tbody tr:last-child')).toContain(all);
  expect(await page.textContent('.omissions_marks')).toMatch(/^To station \d only. Sampled after/);
  expect(errors).toEqual([]);
}, 120_000);

test('seven cells open on the messages to one station, and any other can be chosen', async () => {
  const { path, read } = reportOf({
    network: { cells: 7, groups: 7, users: 7, antennas: 12, sinrTarget: '3 dB' },
    stop: { rounds: 20, tolerance: 0 },
  });
  const { packets } = JSON.parse(read('history.json'));
  const { page, errors } = await openReport(browser, path);
  const idsOf = (items) => items.map(({ id }) => id).sort((a, b) => a - b);
  const messagesTo = (station) => idsOf(packets.filter(({ to, kind }) => to === station && kind !== 'ack'));
  const arrows = async () => idsOf(await drawn(page, 'arrows'));
  expect(await arrows()).toEqual(messagesTo(3));
  await page.selectOption('#receiver', 'station 5');
  await expect.poll(arrows).toEqual(messagesTo(5));
  await page.selectOption('#receiver', 'every station');
  await expect.poll(() => page.textContent('.omissions_marks')).toBe('Zoom in for arrows.');
  expect(await arrows()).toEqual([]);
  for (let times = 0; times < 4; times++) await page.click('button[name=in]');
  await expect.poll(async () => new Set((await drawn(page, 'arrows')).map(({ to }) => to)).size).toBe(7);
  expect(errors).toEqual([]);
});

test('the settings are in the subtitle, and the YAML is folded away', async () => {
  const { page } = await openReport(browser, reportOf(LOSSY).path);
  expect(await page.innerText('#settings')).toContain('latency 5 ms to 35 ms · loss 20 %');
  expect(await page.isVisible('#scenario')).toBe(false);
  await page.click('summary');
  expect(await page.innerText('#scenario')).toContain('loss: 20 %');
});

test('the charts, sections and history need nothing of Node', async () => {
  const entryPoints = ['charts-section', 'sections', 'map', 'graph', 'recorder'].map(
    (name) => `src/report/run/${name}.ts`,
  );
  const { errors } = await build({
    entryPoints,
    bundle: true,
    platform: 'browser',
    format: 'esm',
    outdir: 'unused',
    write: false,
  });
  expect(errors).toEqual([]);
});

test('report rebuilds the same page, whose command repeats the run', () => {
  const folder = folderWith({ 'study.yaml': JSON.stringify(LOSSY) });
  cobeam(folder, 'run', 'study.yaml', '--realization=3', '--set', 'seed=9', '--out', 'first');
  const read = (path) => readFileSync(join(folder, path), 'utf8');
  expect(cobeam(folder, 'report', 'first', '--out', 'second').status).toBe(0);
  const page = read('second/report.html');
  expect(page === read('first/report.html')).toBe(true);
  cobeam(join(folder, 'second'), .../id="command">cobeam (.*?)</.exec(page)[1].split(' '));
  expect(read('second/repeated/result.json')).toBe(read('first/result.json'));
});
