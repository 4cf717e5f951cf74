import { describe, expect, it } from 'vitest';
import { xAxisOf, yAxisOf } from '../../src/report/sweep/axes.js';
import { chartOf } from '../../src/report/sweep/chart.js';
import { defaultPlots, panelsOf } from '../../src/report/sweep/panels.js';
import { chartsOf } from '../../src/report/sweep/plots.js';
import { sweepPage } from '../../src/report/sweep/sweep-report.js';
import { labelOf, withShortPaths } from '../../src/report/sweep/varied.js';
import { aimedAt, sourceOf } from '../support/sweep-source.js';

const panelOf = (plot, source) => panelsOf(plot, source).panels[0];
const rowsOf = (panel, view = 0) => chartOf(panel).vconcat[view].data.values;

describe("a sweep's charts", () => {
  it('average power in watts, then show it and its interval in dBW', () => {
    const source = sourceOf({ a: [1] }, (_, realization) => ({ sumPowerW: [99, 101][realization] }));
    const [row] = rowsOf(panelOf({ x: 'a', y: 'sumPowerW' }, source));
    // The standard error is 1 W, and Student's t for one degree of freedom is 12.7062.
    expect(row.value).toBeCloseTo(20, 10);
    expect(row.low).toBeCloseTo(10 * Math.log10(100 - 12.7062), 4);
    expect(row.high).toBeCloseTo(10 * Math.log10(100 + 12.7062), 4);
  });

  it('run an interval that reaches below 0 W down to the axis', () => {
    const source = sourceOf({ a: [1] }, (_, realization) => ({ sumPowerW: [1, 100][realization] }));
    const panel = panelOf({ x: 'a', y: 'sumPowerW' }, source);
    const [row] = rowsOf(panel);
    expect(row.low).toBe(yAxisOf(panel).encoding.scale.domain[0]);
    expect(row.tooltip).toContain('−∞ to');
  });

  it('give a key that the plot leaves out a chart for each value, on the same axes', () => {
    const source = sourceOf({ a: [1, 2], b: [10, 30] }, ({ a, b }) => ({ rounds: a * b }));
    const { panels } = panelsOf({ x: 'a', y: 'rounds' }, source);
    expect(panels.map((panel) => chartOf(panel).title.subtitle[0])).toEqual(['b = 10', 'b = 30']);
    expect(panels.map((panel) => rowsOf(panel).map(({ value }) => value))).toEqual([
      [10, 20],
      [30, 60],
    ]);
    expect(yAxisOf(panels[0])).toEqual(yAxisOf(panels[1]));
  });

  it('say what they leave out', () => {
    const source = sourceOf({ b: [...Array(13).keys()] }, () => ({ rounds: 1 }), 101);
    const { charts, notes } = chartsOf({ x: 'realization', y: ['rounds', 'settledAtMs'] }, source);
    expect(charts.map(({ vconcat }) => vconcat[0].data.values.length)).toEqual(Array(12).fill(100));
    expect(notes.join()).toMatch(
      /12 of 13 settings of b.*first 100 of 101 realizations.*Time to settle \(ms\) is not drawn/,
    );
  });

  it('call a module by its file name, with a folder only to tell two apart', () => {
    const schemes = ['admm', '/lab/listen.js', './old/mine.js', '/lab/new/mine.js', 'C:\\lab\\talk.mjs'];
    const source = sourceOf({ 'protocol.scheme': schemes, description: ['see a/b.js'] }, () => ({ rounds: 1 }));
    const plot = { x: 'description', y: 'rounds', by: 'protocol.scheme' };
    const rows = rowsOf(panelOf(plot, { ...source, points: withShortPaths(source.points) }));
    expect(rows.map(({ curve }) => curve)).toEqual(['admm', 'listen.js', 'old/mine.js', 'new/mine.js', 'talk.mjs']);
    expect(rows[0].x).toBe('see a/b.js');
  });

  it('keep different units on different charts', () => {
    const source = sourceOf({ a: [1] }, () => ({ sumPowerW: 2, lowerBoundW: 1, gap: 1 }));
    const { panels } = panelsOf({ x: 'a', y: ['sumPowerW', 'gap', 'lowerBoundW'] }, source);
    expect(panels.map((panel) => yAxisOf(panel).encoding.axis.title)).toEqual(['Power (dBW)', 'Gap to the bound (%)']);
  });

  it('show the feasible share, and mark a mean that leaves runs out', () => {
    const source = sourceOf({ a: [0, 1, 2] }, ({ a }, realization) => ({ feasible: realization < a, sumPowerW: 10 }));
    const panel = panelOf({ x: 'a', y: 'sumPowerW' }, source);
    expect(rowsOf(panel).map(({ value, partial }) => [value, partial])).toEqual([
      [null, false],
      [10, true],
      [10, false],
    ]);
    expect(rowsOf(panel, 1).map(({ value }) => value)).toEqual([0, 50, 100]);
  });

  it.each([
    [['500 us', '1 ms', '0.002 s'], [0.5, 1, 2], 'a (ms)', undefined],
    [['10 kbps', '1 Mbps', '1 Gbps'], [0.01, 1, 1000], 'a (Mbps)', 'log'],
    [['1 dB', '2 dB', '200 dB'], [1, 2, 200], 'a (dB)', undefined],
    [[0, 0.001, 0.01, 0.1], [0, 0.001, 0.01, 0.1], 'a', 'symlog'],
    [['5 ms', { uniform: ['1 ms', '9 ms'] }], ['5 ms', 'uniform: [1 ms, 9 ms]'], 'a', undefined],
  ])('place %j along x', (values, positions, title, scale) => {
    const panel = panelOf(
      { x: 'a', y: 'rounds' },
      sourceOf({ a: values }, () => ({ rounds: 1 })),
    );
    expect(rowsOf(panel).map(({ x }) => x)).toEqual(positions);
    const { encoding } = xAxisOf(panel);
    expect([encoding.axis.title, encoding.scale.type]).toEqual([title, scale]);
  });

  it.each([
    [[1, 50], 'linear'],
    [[1, 1000], 'log'],
    [[0, 1, 1000], 'symlog'],
    [[0, 1000], 'linear'],
  ])('draw the values %j on a %s axis', (a, type) => {
    const panel = panelOf(
      { x: 'a', y: 'rounds' },
      sourceOf({ a }, (values) => ({ rounds: values.a })),
    );
    expect(yAxisOf(panel).encoding.scale.type).toBe(type);
  });

  it('tell any two curves apart without colour', () => {
    const source = sourceOf({ a: [1, 2], b: [...Array(10).keys()], c: ['p', 'q'] }, () => ({ rounds: 1 }));
    const panel = panelOf({ x: 'a', y: 'rounds', by: ['b', 'c'] }, source);
    const { layer } = chartOf(panel).vconcat[0];
    const { shape, strokeDash } = Object.assign({}, layer[1].encoding, layer[2].encoding);
    const lookOf = ({ field, scale }, row) => scale.range[scale.domain.indexOf(row[field])];
    expect(
      new Set(rowsOf(panel).map((row) => `${lookOf(shape, row)} ${lookOf(strokeDash, { ...row, dashed: row.curve })}`))
        .size,
    ).toBe(20);
  });

  it.each([
    [{}, 'realization', undefined],
    [{ scheme: ['p', 'q'], only: [1] }, 'scheme', undefined],
    [{ scheme: ['p', 'q', 'r'], latency: ['1 ms', '2 ms'] }, 'latency', 'scheme'],
    [{ loss: [0, 1], latency: ['1 ms', '2 ms', '3 ms'], scheme: ['p', 'q'] }, 'latency', 'scheme'],
  ])('are chosen for %j', (vary, x, by) => {
    const { sweep, points } = sourceOf(vary, () => ({ sumPowerW: 1 }));
    expect(defaultPlots(sweep, points)).toEqual([{ x, y: ['sumPowerW'], by }]);
  });
});

describe("a fading sweep's report", () => {
  const scalarsOf = ({ a }, run) => ({ feasible: run === 0, outage: a / 10, meanPowerW: 10, sumPowerW: 5, gap: 1 });
  const source = aimedAt(sourceOf({ a: [1, 2] }, scalarsOf), { isFading: true });
  const { sweep, points } = source;

  it('leads with outage and time-average power', () => {
    expect(defaultPlots(sweep, points).map(({ y }) => y)).toEqual([['outage'], ['meanPowerW']]);
    const drawing = { blocks: [], notes: [], measures: [] };
    const page = sweepPage(
      { name: 'a', protocol: {}, sweep },
      { points, versions: [], missing: { runs: 0, shards: [] } },
      drawing,
    );
    expect(page).toContain('Outage ranges from 10 to 20 %. Time-average power is 10 dBW.');
    expect(page).toContain('<th>Runs</th><th>Outage (%)</th><th>Time-average power (dBW)</th>');
    expect(page).not.toMatch(/Feasible|Sum power|target met/);
  });

  it('keeps the feasible strip for figures at the deadline, and names them so', () => {
    const titlesOf = (y) =>
      chartOf(panelOf({ x: 'a', y }, source)).vconcat.map(({ layer }) => layer[0].encoding.y.axis.title);
    expect(titlesOf('outage')).toEqual(['Outage (%)']);
    expect(titlesOf(['meanPowerW', 'sumPowerW'])).toEqual(['Power (dBW)']);
    expect(titlesOf('sumPowerW')).toEqual(['Sum power at the deadline (dBW)', ['Feasible at the', 'deadline (%)']]);
  });
});

it('a scheme with its objective is labelled without their keys', () => {
  expect(labelOf({ objective: 'admit', scheme: 'elastic' })).toBe('elastic, admit');
  expect(labelOf({ scheme: 'orthogonal', objective: 'admit', reuse: 3 })).toBe('orthogonal, admit, reuse: 3');
  expect(labelOf({ scheme: 'orthogonal', reuse: 3 })).toBe('scheme: orthogonal, reuse: 3');
});
