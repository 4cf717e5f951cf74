import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import * as vega from 'vega';
import { compile } from 'vega-lite';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { chartsOf } from '../../src/report/sweep/plots.js';
import { svgOf, withTextWidths } from '../../src/report/vega.js';
import { sourceOf } from '../support/sweep-source.js';
import { launchChromium, openReport } from '../support/browser.js';
import { cobeam, folderWith } from '../support/cli.js';

const MARKUP = `</script><i>"it's"</i> \\ &amp;`;
const NETWORK = { cells: 2, groups: 2, users: 4, antennas: 4 };
const VARY = { 'network.sinrTarget': ['0 dB', '10 dB'], 'protocol.scheme': ['centralized', 'nulling'] };
const POWER = { x: 'network.sinrTarget', y: 'sumPowerW', by: 'protocol.scheme' };

const BROKEN = `import { setup } from 'xstate';
export default setup({}).createMachine({ initial: 'on', states: { on: { entry: () => { throw new Error('broken'); } } } });`;

function swept(sweep, rest = {}, files = {}) {
  const folder = folderWith({
    ...files,
    'study.yaml': JSON.stringify({ network: NETWORK, ...rest, sweep: { realizations: 3, ...sweep } }),
  });
  const { status, stdout, stderr } = cobeam(folder, 'sweep', 'study.yaml', '--out', '.', '--workers', '1');
  expect(status, stderr).toBe(0);
  expect(stdout + stderr).not.toContain('WARN');
  return { folder, report: join(folder, 'report.html'), charts: join(folder, 'charts') };
}

describe("a sweep's report", { timeout: 60_000 }, () => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()), 60_000);
  afterAll(() => browser?.close());

  it('opens with no error or request, and a tooltip gives the mean of runs.csv', async () => {
    const { folder, report } = swept({ vary: VARY, plots: [POWER] });
    const { page, errors, requests } = await openReport(browser, report);
    const marks = page.locator('#plot-1 .values_marks path');
    expect(await marks.count()).toBe(4);
    await marks.last().hover({ force: true });
    const tooltip = await page.locator('#tooltip').innerText();
    expect(tooltip).toContain('SINR target = 10 dB; Scheme = nulling');
    const runs = parse(readFileSync(join(folder, 'runs.csv')), { columns: true }).slice(-3);
    const meanW = runs.reduce((sum, run) => sum + Number(run.sumPowerW), 0) / 3;
    expect(Number(/Sum power: (\S+) dBW/.exec(tooltip)[1])).toBeCloseTo(10 * Math.log10(meanW), 1);
    expect(await page.locator('#summary tbody tr').count()).toBe(4);
    expect([errors, requests]).toEqual([[], []]);
  });

  it('shows its default charts without JavaScript, and fits a phone', async () => {
    const { report } = swept({ vary: VARY });
    const still = await openReport(browser, report, { javaScriptEnabled: false });
    expect(await still.page.locator('#plot-1 .values_marks path').count()).toBe(4);
    const { page } = await openReport(browser, report, { width: 390 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
  });

  it("keeps a user's text as text, in the page and in the SVG", async () => {
    const plots = [
      { x: 'seed', y: 'rounds', by: 'description', title: MARKUP },
      { x: 'description', y: 'rounds' },
    ];
    const { report, charts } = swept(
      { vary: { seed: [1], description: [MARKUP, 'plain'] }, plots },
      { description: MARKUP },
    );
    const { page, errors, requests } = await openReport(browser, report);
    expect(await page.locator('i').count()).toBe(0);
    expect(await page.locator('h1 + p').innerText()).toBe(MARKUP);
    expect(await page.locator('#plot-1 .role-legend-label').first().textContent()).toBe(MARKUP);
    expect([errors, requests]).toEqual([[], []]);
    await page.goto(pathToFileURL(join(charts, 'plot-1.svg')).href);
    expect(await page.locator('parsererror').count()).toBe(0);
    expect(await page.locator('.role-title-text').textContent()).toBe(MARKUP);
  });

  it("draws a curve for a value that is named like an object's member", async () => {
    const names = ['__proto__', 'constructor', 'plain'];
    const plots = [{ x: 'seed', y: 'rounds', by: 'description' }];
    const { page, errors } = await openReport(
      browser,
      swept({ vary: { seed: [1, 2], description: names }, plots }).report,
    );
    expect(await page.locator('.mark-line path').count()).toBe(3);
    expect((await page.locator('.role-legend-label').allTextContents()).map((text) => text.trim())).toEqual(names);
    expect(errors).toEqual([]);
  });

  it("draws a plot of users that is added to a finished sweep, with the margins of the runs' own results", async () => {
    const sweep = { vary: { 'protocol.scheme': ['centralized', 'uncoordinated'] }, realizations: 1 };
    const { folder, report, charts } = swept({ ...sweep, compare: { by: 'protocol.scheme', against: 'centralized' } });
    const logs = readdirSync(join(folder, 'runs'));
    const plots = 'sweep.plots=[{ kind: cdf, y: users.marginDb }]';
    expect(cobeam(folder, 'sweep', 'study.yaml', '--out', '.', '--set', plots).status).toBe(0);
    expect(readdirSync(join(folder, 'runs'))).toEqual(logs);

    cobeam(folder, 'run', 'study.yaml', '--out', 'one', '--set', 'protocol.scheme=uncoordinated');
    const { users } = JSON.parse(readFileSync(join(folder, 'one/result.json'), 'utf8'));
    const marginsDb = users.map(({ sinrDb, targetDb }) => sinrDb - targetDb).sort((a, b) => a - b);
    const { vconcat } = JSON.parse(readFileSync(join(charts, 'plot-1-2.vl.json'), 'utf8'));
    expect(vconcat[0].layer[0].data.values.slice(1, -1)).toMatchObject(
      marginsDb.map((marginDb, index) => ({ x: expect.closeTo(marginDb, 5), y: (index + 1) / 4 })),
    );
    const { page, errors } = await openReport(browser, report);
    expect(await page.locator('#comparisons tbody td').allInnerTexts()).toEqual([
      'uncoordinated',
      '-100\n1 pair',
      '–',
      '–',
    ]);
    expect(errors).toEqual([]);
  });

  /** A chart of made-up runs, as its saved SVG shows in the browser. */
  async function drawn(plot, source) {
    const page = await browser.newPage();
    await page.setContent(await withTextWidths(() => svgOf(chartsOf(plot, source).charts[0])));
    return page;
  }

  it('tells of failed and unserved runs in every saved figure, a bare one too, and prints every column', async () => {
    const by = 'protocol.scheme';
    const schemes = ['centralized', 'uncoordinated', './broken.js'];
    const counts = ['dual', 'channel', 'beamformer', 'level', 'recovery', 'other'].map(
      (each) => `signalling.${each}Scalars`,
    );
    const plots = [
      { kind: 'cdf', y: 'finishedAtMs', by, title: '' },
      { kind: 'scatter', x: 'rounds', y: 'signalling.bytes', by },
      { x: by, y: 'signalling.bytes' },
      { x: by, y: [...counts, 'signalling.messages', 'signalling.retransmissions', 'numericalFailures', 'rounds'] },
    ];
    const { report, charts } = swept({ vary: { [by]: schemes }, plots }, {}, { 'broken.js': BROKEN });
    const { page, errors } = await openReport(browser, report, { width: 700 });
    expect(await page.locator('#overview').innerText()).toContain('3 of 9 runs failed. 3 of 9 runs (33.3 %)');
    expect(await page.locator('figcaption').first().innerText()).toContain('Covers 66.7 % of the runs');
    expect(errors).toEqual([]);

    const tableEnd = "document.querySelector('#summary').getBoundingClientRect().right";
    expect(await page.evaluate(tableEnd)).toBeGreaterThan(700);
    await page.emulateMedia({ media: 'print' });
    expect(await page.evaluate(tableEnd)).toBeLessThanOrEqual(700);
    expect(await page.evaluate("getComputedStyle(document.querySelector('figure')).breakInside")).toBe('avoid');

    for (const plot of [1, 2, 3]) {
      await page.goto(pathToFileURL(join(charts, `plot-${plot}.svg`)).href);
      const text = await page.locator('svg').textContent();
      expect(text).toMatch(/uncoordinated\W+3 of 3 runs left users unserved/);
      expect(text).toMatch(/broken\.js\W+3 of 3 runs failed, no value/);
      expect(text.includes('Covers')).toBe(plot > 1);
    }
  });

  it('runs an interval without an end to the edge, under an arrow', async () => {
    const times = [1, 2, 3, 4, 5.3, null];
    const source = sourceOf({ a: ['p'] }, (_, run) => ({ settledAtMs: times[run] }), 6);
    const page = await drawn({ x: 'a', y: 'settledAtMs' }, source);
    const topOf = async (selector) => (await page.locator(selector).first().boundingBox()).y;
    expect(
      Math.abs((await topOf('.mark-rule.role-mark line')) - (await topOf('.role-axis-domain line[y2^="-"]'))),
    ).toBeLessThan(2);
    expect(await page.locator('.mark-text.role-mark text').getAttribute('transform')).toMatch(/,0\) rotate\(180\)/);
  });

  it('draws the paired difference under means that cover different runs', async () => {
    const vary = { 'protocol.scheme': ['centralized', 'fixed'] };
    const { folder, report } = swept(
      {
        vary,
        realizations: 6,
        compare: { by: 'protocol.scheme', against: 'centralized' },
        plots: [{ x: 'protocol.scheme', y: 'sumPowerW' }],
      },
      { network: { ...NETWORK, maxPower: '30 dBm', sinrTarget: '0 dB' } },
    );
    const runs = parse(readFileSync(join(folder, 'runs.csv')), { columns: true });
    const differences = runs
      .slice(6)
      .flatMap((run, at) =>
        run.feasible === 'true' && runs[at].feasible === 'true' ? run.sumPowerW - runs[at].sumPowerW : [],
      );
    const { page, errors } = await openReport(browser, report);
    expect(await page.locator('#plot-1').textContent()).toMatch(/different\s*runs/);
    await page.locator('#plot-1 .paired_marks path').hover({ force: true });
    const [, difference, ...rest] = (await page.locator('#tooltip').innerText()).split('\n');
    expect(Number(difference)).toBeCloseTo(differences.reduce((a, b) => a + b) / differences.length, 3);
    expect([parseInt(rest.at(-1)), errors]).toEqual([differences.length, []]);
  });

  it('gives each of 24 curves its own shape, wraps Chinese, and keeps Arabic from reordering its key', async () => {
    const arabic = 'مخطط';
    const source = sourceOf({ a: [arabic, ...Array(23).keys()], b: [7] }, () => ({ rounds: 1 }));
    const title = '多小区协作多播波束成形的回程时延影响'.repeat(3);
    const page = await drawn({ kind: 'scatter', x: 'rounds', y: 'rounds', by: ['a', 'b'], title }, source);
    const shapes = await page
      .locator('.role-legend-symbol path')
      .evaluateAll((all) => all.map((each) => each.getAttribute('d')));
    expect(new Set(shapes).size).toBe(24);
    expect((await page.locator('.role-title-text tspan').allTextContents()).join('')).toBe(title);
    expect((await page.locator('svg').boundingBox()).width).toBeLessThan(350);
    const [name, seven] = await page
      .locator('.role-legend-label text')
      .first()
      .evaluate((text) => [1, text.getNumberOfChars() - 1].map((at) => text.getExtentOfChar(at).x));
    expect(seven).toBeGreaterThan(name);
  });

  it('says so when no run is feasible', async () => {
    const { report } = swept({}, { network: { ...NETWORK, antennas: 1, sinrTarget: '20 dB' } });
    const { page, errors } = await openReport(browser, report);
    expect(await page.locator('#overview').innerText()).toContain('0 of 3 runs');
    expect(await page.locator('.chart').last().textContent()).toContain('Outcomes');
    expect(errors).toEqual([]);
  });

  it('writes specs that stand alone, is rebuilt by cobeam report, and drops charts of plots that are gone', async () => {
    const { folder, report, charts } = swept({ vary: VARY, plots: [POWER, { x: 'realization', y: 'gap' }] });
    expect(readdirSync(charts)).toHaveLength(2 * (1 + 4));
    const spec = JSON.parse(readFileSync(join(charts, 'plot-1.vl.json'), 'utf8'));
    expect(await new vega.View(vega.parse(compile(spec).spec)).toSVG()).toContain('Sum power (dBW)');

    const before = readFileSync(report, 'utf8');
    rmSync(report);
    expect(cobeam(folder, 'report', '.').status).toBe(0);
    expect(readFileSync(report, 'utf8') === before).toBe(true);

    writeFileSync(join(charts, 'plot-2-mine.svg'), '');
    cobeam(folder, 'sweep', 'study.yaml', '--out', '.', '--set', `sweep.plots=${JSON.stringify([POWER])}`);
    expect(readdirSync(charts).sort()).toEqual(['plot-1.svg', 'plot-1.vl.json', 'plot-2-mine.svg']);
  });
});
