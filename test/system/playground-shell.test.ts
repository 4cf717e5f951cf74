import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { EXAMPLES } from '../../src/playground/page/examples.js';
import { RESULT_SCALARS, scalarOf } from '../../src/scenario/result-scalars.js';
import { launchChromium } from '../support/browser.js';
import { cobeam, folderWith, ROOT } from '../support/cli.js';
import { answerTo, openPlayground, writePlayground } from '../support/playground.js';

const NETWORK = 'network: { cells: 2, groups: 4, users: 8, antennas: 8 }\n';
const SMALL = `${NETWORK}stop: { rounds: 6 }\n`;

const PATIENTLY = { timeout: 30_000 };

let browser;
beforeAll(async () => (browser = await launchChromium()));
afterAll(() => browser.close());

/** Without a text, the default scenario. The page must stay silent and offline until the test ends. */
async function play(yaml?, files = {}, options = {}) {
  const folder = folderWith(yaml ? { 's.yaml': yaml, ...files } : {});
  const path = writePlayground(folder, ...(yaml ? ['s.yaml'] : []));
  const { page, messages, requests } = await openPlayground(browser, path, options);
  onTestFinished(() => expect([...messages, ...requests]).toEqual([]));
  const control = (label) => page.getByLabel(label, { exact: true });
  return {
    page,
    folder,
    control,
    button: (name) => page.getByRole('button', { name, exact: true }),
    text: () => control('Scenario YAML').inputValue(),
    fill: (label, value) => answerTo(page, () => control(label).fill(value)),
    choose: (label, option) => answerTo(page, () => control(label).selectOption({ label: option })),
  };
}

const valuesOf = async (page, attribute = 'data-field') =>
  Object.fromEntries(
    await page.$$eval(
      `[${attribute}]`,
      (all, attribute) => all.map((each) => [each.getAttribute(attribute), each.dataset.value]),
      attribute,
    ),
  );

/** Downloads the scenario, runs it on the command line and compares every figure. Gives the Result. */
async function expectFiguresOfCommandLine({ page, folder, button }) {
  const [download] = await Promise.all([page.waitForEvent('download'), button('Download YAML').press('Enter')]);
  const name = `saved-${download.suggestedFilename()}`;
  await download.saveAs(join(folder, name));
  const result = JSON.parse(cobeam(folder, 'run', name, '--json').stdout);
  const shown = await valuesOf(page);
  const fields = RESULT_SCALARS.map(({ name }) => name).filter(
    (name) => !['formatVersion', 'reason', 'fingerprint'].includes(name),
  );
  const near = (field) => {
    const [value, wanted] = [Number(shown[field]), scalarOf(result, field)];
    // Without a bandwidth, the page leaves these out.
    if (wanted === null && field.endsWith('Mbps')) return !(field in shown);
    if (typeof wanted !== 'number') return shown[field] === String(wanted);
    return Math.abs(value - wanted) <= 1e-6 * Math.max(1, Math.abs(wanted));
  };
  expect(fields.filter((field) => !near(field))).toEqual([]);
  return result;
}

/** The marks and the labels of each chart, in any order. */
const drawingsOf = (page) =>
  page.$$eval('.chart', (charts) =>
    charts.map((chart) => [...chart.querySelectorAll('path, text')].map((mark) => mark.outerHTML).sort()),
  );

const lastTickMs = async (page) =>
  Number(
    (await page.locator('#power [aria-label^=X-axis] .role-axis-label text').last().textContent()).replace(',', ''),
  );

describe('the controls', () => {
  it('edit the text, keep its comments, and give the figures of the command line', async () => {
    const ui = await play(
      '# Mine\nNetwork: { cells: 3, groups: 3, users: 6, antennas: 6 } # small\nbackhaul:\n  LATENCY: 5MS # one way\nstop: { rounds: 6 }\n',
    );
    await ui.choose('Scheme', 'pricing');
    await ui.choose('Coordination', 'stale');
    await ui.fill('Latency', '12');
    await ui.fill('Loss', '7.5');
    await ui.choose('Topology', 'star around 0');
    await ui.fill('Target', '4');
    await ui.fill('Realization', '3');
    const { scenario, realization } = await expectFiguresOfCommandLine(ui);
    expect(realization).toBe(3);
    expect(scenario).toMatchObject({
      protocol: { scheme: 'pricing', coordination: 'stale' },
      backhaul: { latency: '12 ms', loss: '7.5 %', topology: { star: 0 } },
      network: { sinrTarget: '4 dB' },
    });
    expect((await ui.text()).match(/#.*/g)).toEqual(['# Mine', '# small', '# one way']);
  });

  it('work by keyboard alone, on a narrow screen', async () => {
    const ui = await play(undefined, {}, { width: 390 });
    const { page } = ui;
    await ui.button('Download YAML').focus();
    const keys = ['ArrowDown', null, 'ArrowDown', 'ArrowRight', 'ArrowUp', 'ArrowDown', '-2.05', 'ArrowUp'];
    for (const key of keys) {
      await page.keyboard.press('Tab');
      if (key)
        await answerTo(page, () => (key.startsWith('Arrow') ? page.keyboard.press(key) : page.keyboard.type(key)));
    }
    expect(parse(await ui.text())).toMatchObject({
      protocol: { scheme: 'common', coordination: 'stale' },
      backhaul: { latency: '6 ms', loss: '6 %', topology: 'ring' },
      network: { sinrTarget: '-2.05 dB' },
      realization: 1,
    });
    await expectFiguresOfCommandLine(ui);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  });

  it('show what only the text can express, and offer custom edges again', async () => {
    const ui = await play(`network: { cells: 2, groups: 2, users: 2, antennas: 4, sinrTarget: [3 dB, 4 dB] }
backhaul: { preset: wireless, loss: { gilbertElliott: { p: 0.1, r: 0.5 } }, topology: { edges: [[0, 1]] } }`);
    expect(await ui.control('Latency').getAttribute('aria-valuetext')).toBe('5 ms to 35 ms');
    expect(await ui.control('Latency').inputValue()).toBe('20');
    expect(await ui.control('Loss').getAttribute('placeholder')).toBe('bursty');
    expect(await ui.control('Target').getAttribute('placeholder')).toBe('per user');
    await ui.choose('Topology', 'line');
    await ui.choose('Topology', 'custom edges');
    expect(parse(await ui.text()).backhaul.topology).toEqual({ edges: [[0, 1]] });

    await ui.fill('Scenario YAML', `${SMALL}backhaul: { latency: 0.25 s, loss: 0.07 }`);
    expect([await ui.control('Latency').inputValue(), await ui.control('Loss').inputValue()]).toEqual(['250', '7']);
    await ui.fill('Scenario YAML', `${SMALL}backhaul: { latency: { trace: ping.txt } }`);
    expect(await ui.control('Latency').getAttribute('aria-valuetext')).toBe('from ping.txt');
  });

  it("regain the slider's scale, say when links override them, and tell modules of one name apart", async () => {
    const code = readFileSync(join(ROOT, 'scenarios/init/protocol.js'), 'utf8');
    const ui = await play(
      `${SMALL}backhaul: { latency: 5 s }\nsweep: { vary: { protocol.scheme: [./own.js, ./b/own.js] } }`,
      { 'own.js': code, 'b/own.js': code },
    );
    const schemes = await ui.control('Scheme').locator('option').allTextContents();
    expect(schemes.slice(-2)).toEqual(['./own.js', './b/own.js']);
    expect(await ui.control('Latency').getAttribute('max')).toBe('5000');
    await ui.fill('Scenario YAML', `${SMALL}backhaul: { links: [{ between: [0, 1], latency: 9 ms }] }`);
    expect(await ui.control('Latency').getAttribute('max')).toBe('100');
    expect(await ui.page.textContent('#latency-note')).toContain('links');
    expect(await ui.page.textContent('#loss-note')).not.toContain('links');
  });

  it('go from an own protocol with options to a built-in scheme and back', async () => {
    const [yaml, code] = ['yaml', 'js'].map((end) =>
      readFileSync(join(ROOT, `scenarios/init/protocol.${end}`), 'utf8'),
    );
    const ui = await play(yaml, { 'protocol.js': code });
    const own = await valuesOf(ui.page);
    expect((await ui.choose('Scheme', 'nulling')).run.result.scenario.protocol.scheme).toBe('nulling');
    await ui.choose('Scheme', 'protocol.js');
    expect(await ui.text()).toBe(yaml);
    expect(await valuesOf(ui.page)).toEqual(own);
    await ui.control('Label the arrows').check();
    const labels = await ui.page.locator('[data-chart="0"] .label title').allTextContents();
    expect(labels).toEqual(expect.arrayContaining(['[heardAll]', '[…]']));
    await expectFiguresOfCommandLine(ui);
  });
});

describe('the editor', () => {
  it("gives the command line's errors as text, keeps the last run as outdated, and resets", async () => {
    const yaml = `description: <img src=x>\n${SMALL}protocol: { coordination: guarded }\n`;
    const ui = await play(yaml);
    const { page, folder } = ui;
    const good = await valuesOf(page);
    expect(await page.textContent('#notes')).toContain('<img src=x>');

    async function expectRefusal() {
      writeFileSync(join(folder, 's.yaml'), await ui.text());
      const message = await page.getByRole('alert').textContent();
      expect(message).toMatch(/^s\.yaml:\d/);
      expect(cobeam(folder, 'run', 's.yaml').stderr).toContain(message);
      expect(await page.textContent('#headline')).toContain('Outdated');
      expect(await valuesOf(page)).toEqual(good);
    }
    await ui.choose('Scheme', 'admm');
    await expectRefusal();
    await ui.fill('Scenario YAML', `${NETWORK}backhaul: { latency: <img src=x>, loss: [] }\nscript: [1, {}]`);
    await expectRefusal();
    await ui.fill('Scenario YAML', 'network: {');
    await expectRefusal();
    expect(await ui.control('Scheme').isDisabled()).toBe(true);

    await answerTo(page, () => ui.button('Reset').press('Enter'));
    expect(await ui.text()).toBe(yaml);
    expect(await page.locator('[role=alert], .outdated, img').count()).toBe(0);
    await answerTo(page, () => ui.button('Undo').press('Enter'));
    expect(await ui.text()).toBe('network: {');
  });
});

describe('the objective', () => {
  it('brings the scheme and the power limit that it needs, says so, and has its own headline', async () => {
    const ui = await play(SMALL);
    const { run } = await ui.choose('Objective', 'max-min');
    expect(run.result.scenario.protocol).toMatchObject({ scheme: 'elastic', objective: 'max-min' });
    expect(await ui.page.textContent('#remark')).toContain('protocol.scheme: elastic and network.maxPower: 46 dBm');
    expect(await ui.page.textContent('#headline')).toContain('The smallest margin');
    await ui.choose('Objective', 'sum-rate');
    expect(await ui.page.textContent('#headline')).toContain('largest sum rate');
    expect(await ui.page.locator('#remark').count()).toBe(0);
  });
});

describe('the examples', () => {
  it('all run, keep their edits, and set pricing beside elastic', async () => {
    const ui = await play(SMALL);
    await ui.fill('Latency', '9');
    const edited = await ui.text();
    for (const { label } of EXAMPLES) expect((await ui.choose('Example', label)).message).toBeUndefined();

    await ui.choose('Example', 'A fading network');
    await ui.button('Pin this run').click();
    await ui.choose('Scheme', 'elastic');
    const [elastic, pricing] = [await valuesOf(ui.page), await valuesOf(ui.page, 'data-pinned')];
    expect(Number(elastic.outage)).toBeLessThan(pricing.outage / 10);
    await ui.choose('Example', 's.yaml');
    expect(await ui.text()).toBe(edited);
  });

  it('are named in their own errors', async () => {
    const ui = await play(SMALL);
    await ui.choose('Example', 'A crash and a restart');
    await ui.fill('Scenario YAML', `${SMALL}seed: none\nrealization: none\n`);
    expect(await ui.page.innerText('#error-count')).toBe('2 errors');
    expect((await ui.page.innerText('#error')).match(/^\S+\.yaml/gm)).toEqual(Array(2).fill('crash-and-restart.yaml'));
    await ui.choose('Example', 's.yaml');
    await ui.fill('Scenario YAML', `${SMALL}seed: none\n`);
    expect(await ui.page.innerText('#error')).toMatch(/^s\.yaml:\d+: seed/);
  });
});

describe('edits', () => {
  it('are undone and redone, whether typed or made by a control, and the wheel makes none', async () => {
    const yaml = `${SMALL}backhaul: { loss: { gilbertElliott: { p: 0.1, r: 0.5 } } }\n`;
    const ui = await play(yaml);
    const { page } = ui;
    const press = (keys) => answerTo(page, () => page.keyboard.press(keys));
    await ui.control('Scenario YAML').press('Control+End');
    await answerTo(page, () => page.keyboard.insertText('# mine'));
    await answerTo(page, () => ui.control('Loss').press('ArrowUp'));
    const lossy = await ui.text();
    await press('Control+z');
    expect([await ui.text(), await ui.control('Loss').inputValue()]).toEqual([`${yaml}# mine`, '']);
    await press('Control+z');
    expect(await ui.text()).toBe(yaml);
    await press('Control+Shift+z');
    await press('Control+y');
    await ui.control('Loss').hover();
    await page.mouse.wheel(0, 40);
    await page.waitForFunction(() => scrollY > 0);
    expect(await ui.text()).toBe(lossy);
  });

  it('bring a warning before the page is left, until they are downloaded', async () => {
    const ui = await play(SMALL);
    const { page } = ui;
    const dialogs = [];
    page.on('dialog', (dialog) => (dialogs.push(dialog.type()), dialog.accept()));
    await answerTo(page, () => ui.control('Loss').press('ArrowUp'));
    await Promise.all([page.waitForEvent('download'), ui.button('Download YAML').click()]);
    await page.reload();
    expect(dialogs).toEqual([]);
    await ui.control('Loss').click();
    await ui.fill('Loss', '3');
    await page.reload();
    expect(dialogs).toEqual(['beforeunload']);
  });
});

describe('the layout', () => {
  it('has the editor and the headline in view at 1280×800, and no result, pin or error moves it', async () => {
    const ui = await play(SMALL);
    const boxes = () =>
      Promise.all(['#yaml', '#latency', '#summary', '#figures'].map((id) => ui.page.locator(id).boundingBox()));
    const stageY = async () => (await ui.page.locator('.stage').boundingBox()).y;
    const first = [await boxes(), await stageY()];
    expect(Math.max(...first[0].map(({ y, height }) => y + height))).toBeLessThan(420);
    await ui.button('Pin this run').click();
    await ui.fill('Scenario YAML', SMALL.replace('antennas: 8', 'antennas: 2'));
    expect(await ui.page.locator('.warning').count()).toBeGreaterThan(0);
    expect([await boxes(), await stageY()]).toEqual(first);

    await ui.fill('Scenario YAML', SMALL + [...'abcdefghijkl'].map((key) => `${key}: 1\n`).join(''));
    expect([await boxes(), await stageY()]).toEqual(first);
    expect(await ui.page.textContent('#error-count')).toBe('12 errors');
    expect(await ui.page.$eval('#error', (box) => box.scrollHeight - box.clientHeight)).toBe(0);
    expect(await ui.button('Pin this run').isDisabled()).toBe(true);
  });
});

describe('a missed expectation', () => {
  it('is a mere note, in round figures, once the scenario is not the one that it was written for', async () => {
    const ui = await play(`${SMALL}expect: { sumPowerW: { max: 1000 } }`);
    await ui.fill('Target', '40');
    expect(await ui.page.textContent('#notes')).toMatch(/unedited scenario, expect.sumPowerW: .* found [\d,.]{1,8} W/);
    expect(await ui.page.locator('.warning', { hasText: 'expect' }).count()).toBe(0);
  });

  it('is told once, on the first screen', async () => {
    const ui = await play(`${SMALL}expect: { rounds: { max: 2 } }`);
    const told = ui.page.getByText('expect.rounds: wanted at most 2');
    expect((await told.boundingBox()).y).toBeLessThan(300);
    await ui.fill('Scenario YAML', `${SMALL}expect: { rounds: { max: 6 } }`);
    expect(await ui.page.locator('.warning').count()).toBe(0);
    expect(await ui.page.textContent('#notes')).toContain('Every expectation is met.');
  });
});

describe('the charts', () => {
  it('seek on a click, where a step is then added, and removed from the list', async () => {
    const ui = await play(SMALL);
    const { page } = ui;
    const label = page.locator('#power [aria-label^=X-axis]').getByText('20', { exact: true });
    await label.scrollIntoViewIfNeeded();
    const { x, y, width } = await label.boundingBox();
    await page.mouse.click(x + width / 2, y - 50);
    expect(Math.abs((await page.locator('#margins .cursor').boundingBox()).x - x - width / 2)).toBeLessThan(2);

    await answerTo(page, () => page.getByRole('button', { name: /^cut/i }).press('Enter'));
    const [{ at, cut }] = (await expectFiguresOfCommandLine(ui)).scenario.script;
    expect(cut).toEqual([0, 1]);
    expect(parseFloat(at)).toBeCloseTo(20, 0);
    const timeShown = () => page.getByRole('group', { name: 'Playback' }).textContent();
    expect(await timeShown()).toContain(`${at} of`);

    await answerTo(page, () => ui.button(`Remove ${at}: cut [0, 1]`).press('Enter'));
    expect(await ui.text()).toBe(SMALL);
    expect(await timeShown()).toContain(`${at} of`);
  });

  it("open on the part in which something happened, and can show all of it, and one station's packets", async () => {
    const { page } = await play(`network: { cells: 3, groups: 3, users: 3, antennas: 6 }
stop: { deadline: 2 s }
script: [{ at: 10 ms, crash: 1 }]`);
    expect(await lastTickMs(page)).toBeLessThan(1000);
    await page.getByLabel('Show all').press('Space');
    await expect.poll(() => lastTickMs(page), PATIENTLY).toBe(2000);
    await page.getByText('Sequence chart').click();
    await page.getByLabel('Packets to').selectOption('2');
    await page.getByText('To station 2 only').waitFor();
    await page.getByText('More results').press('Enter');
    expect(await page.locator('[data-field=outcome]').innerText()).toBe('deadline');
  });

  it('are after other runs what a fresh page draws, with the sequence chart only when open', async () => {
    const ui = await play(SMALL);
    expect(await ui.page.locator('#sequence').count()).toBe(0);
    const open = async ({ page }) => {
      await page.getByText('Sequence chart').press('Enter');
      await page.waitForSelector('#sequence svg.marks');
    };
    await open(ui);
    await ui.fill('Scenario YAML', SMALL.replace('users: 8', 'users: 4'));
    await ui.choose('Scheme', 'centralized');
    await ui.choose('Scheme', 'distributed');
    await ui.fill('Loss', '20');
    await ui.fill('Latency', '30');
    const fresh = await play(await ui.text());
    await open(fresh);
    const drawings = await drawingsOf(ui.page);
    expect(drawings.map((marks) => marks.length > 10)).toEqual([true, true, true]);
    expect(drawings).toEqual(await drawingsOf(fresh.page));
  });
});

describe('a pinned run', () => {
  it('is drawn to the end of a longer run, and an outage that outlasts it has no length', async () => {
    const ui = await play(`${SMALL}protocol: { scheme: uncoordinated }`);
    const { page } = ui;
    await ui.button('Pin this run').click();
    await ui.choose('Scheme', 'distributed');
    const [curve, axis] = await Promise.all(
      ['.pinned_marks path', '[aria-label^=X-axis]'].map((part) =>
        page.locator(`#power ${part}`).first().boundingBox(),
      ),
    );
    expect(curve.width).toBeGreaterThan(0.8 * axis.width);
    expect(await page.textContent('[data-pinned=longestOutageMs]')).toBe('never ends');
    expect(await page.locator('[data-difference=longestOutageMs]').count()).toBe(0);
  });

  it('gives no difference between figures that read alike', async () => {
    const ui = await play(SMALL);
    await ui.button('Pin this run').click();
    await ui.fill('Target', '10.0000001');
    const difference = (field) => ui.page.textContent(`[data-difference=${field}]`);
    expect([await difference('sumPowerW'), await difference('rounds')]).toEqual(['about the same', 'same']);
    await ui.fill('Target', '5');
    expect(await difference('sumPowerW')).toMatch(/^-[\d.]+ W$/);
  });

  it('stands beside later ones, on a time axis that holds both, until it is unpinned', async () => {
    const ui = await play(`${SMALL}backhaul: { latency: 40 ms }`);
    const { page } = ui;
    const [first, firstTickMs] = [await valuesOf(page), await lastTickMs(page)];
    await ui.button('Pin this run').press('Enter');
    await ui.fill('Latency', '4');

    expect(await valuesOf(page, 'data-pinned')).toEqual(first);
    const [now, differences] = [await valuesOf(page), await valuesOf(page, 'data-difference')];
    expect(Number(differences.finishedAtMs)).toBe(now.finishedAtMs - first.finishedAtMs);
    expect(await page.textContent('#pinned span')).toBe('backhaul.latency: 40 ms → 4 ms');
    expect(await page.locator('.pinned_marks path').count()).toBe(2);
    expect(await lastTickMs(page)).toBe(firstTickMs);

    await ui.button('Unpin').press('Enter');
    await expect.poll(() => page.locator('.pinned_marks, [data-pinned]').count(), PATIENTLY).toBe(0);
    expect(await lastTickMs(page)).toBeLessThan(firstTickMs / 4);
  });
});

describe('a long run', () => {
  it('shows its progress, and can be cancelled and started again', async () => {
    const ui = await play(SMALL);
    const { page } = ui;
    const status = page.getByRole('status');
    const good = await valuesOf(page);
    expect(await status.textContent()).toBe((await page.textContent('#headline')).trim());
    expect(await ui.button('Cancel').count()).toBe(0);

    await ui.control('Scenario YAML').fill(`${NETWORK}channel: { doppler: 10 Hz }\nstop: { deadline: 600 s }`);
    await page.getByText(/round \d+, .* of 600000 ms simulated/).waitFor();
    expect(await page.$eval('progress', (bar) => bar.position)).toBeGreaterThan(0);
    await ui.button('Cancel').press('Enter');
    expect(await status.textContent()).toBe('Cancelled.');
    expect(await page.textContent('#headline')).toContain('Outdated');
    expect(await valuesOf(page)).toEqual(good);

    await page.keyboard.press('Enter');
    await page.getByRole('progressbar').waitFor();
    await answerTo(page, () => ui.button('Reset').click());
    expect(await page.locator('progress, .outdated').count()).toBe(0);
  });
});
