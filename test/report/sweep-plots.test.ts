import { describe, expect, it } from 'vitest';
import { chartsOf } from '../../src/report/sweep/plots.js';
import { comparisonTable } from '../../src/report/sweep/tables.js';
import { measuresOf } from '../../src/report/sweep/measures.js';
import { Distribution } from '../../src/report/sweep/thinning.js';
import { svgOf, withTextWidths } from '../../src/report/vega.js';
import { sweepSchema } from '../../src/scenario/schema/sweep.js';
import { differencesOf } from '../../src/study/sweep/comparisons.js';
import { aimedAt, sourceOf } from '../support/sweep-source.js';

/** One point, with a run for each result. */
const runsOf = (results) => sourceOf({ a: [1] }, (_, realization) => results[realization], results.length);
const each = (name, values) => runsOf(values.map((value) => ({ [name]: value })));
const chartOf = (plot, source) => chartsOf(plot, source).charts[0];
const remarksOf = (chart) => chart.title.subtitle.join(' ');
const rowsOf = (chart) => chart.vconcat[0].data.values;
const axesOf = (chart) => chart.vconcat[0].layer[0].encoding;
/** Without the two that run on to the edges. */
const stepsOf = (chart) => chart.vconcat[0].layer[0].data.values.slice(1, -1).map(({ x, y }) => [x, y]);

describe('a time against a key', () => {
  it('is the median of all runs, with never as the longest', () => {
    const chart = chartOf({ x: 'a', y: 'settledAtMs' }, each('settledAtMs', [1, 2, 30, 9000, null]));
    expect(rowsOf(chart)).toMatchObject([{ value: 30, partial: true }]);
    expect(axesOf(chart).y.axis.title).toBe('Median time to settle (ms)');
    expect(remarksOf(chart)).toContain('80 % of the runs have a time');
  });

  it('says so if an interval has no upper end', () => {
    const remarksWith = (last) =>
      remarksOf(chartOf({ x: 'a', y: 'settledAtMs' }, each('settledAtMs', [1, 2, 3, 4, 5, last])));
    expect(remarksWith(null)).toContain('no upper end');
    expect(remarksWith(6)).not.toContain('no upper end');
  });

  it('is not drawn where most runs never get there', () => {
    const { charts, notes } = chartsOf({ x: 'a', y: 'settledAtMs' }, each('settledAtMs', [1, null, null]));
    expect([charts, notes]).toEqual([[], [expect.stringContaining('try kind: cdf')]]);
  });

  it('leaves stalled runs out of the finishing time', () => {
    const source = runsOf(
      [10, 20, 60].map((finishedAtMs) => ({ finishedAtMs })).concat({ finishedAtMs: 6e5, outcome: 'stalled' }),
    );
    const chart = chartOf({ x: 'a', y: 'finishedAtMs' }, source);
    expect(rowsOf(chart)[0].value).toBe(20);
    expect(remarksOf(chart)).toContain('Covers 75 % of the runs. Stalled runs are left out.');
    expect(stepsOf(chartOf({ kind: 'cdf', y: 'finishedAtMs' }, source)).at(-1)).toEqual([60, 0.75]);
  });
});

describe('a cdf', () => {
  it('levels off below 1 if a time may never come', () => {
    const chart = chartOf({ kind: 'cdf', y: 'settledAtMs' }, each('settledAtMs', [5, null, 2, 5]));
    expect(stepsOf(chart)).toEqual([
      [2, 0.25],
      [5, 0.75],
    ]);
    expect(remarksOf(chart)).toContain('Covers 100 % of the runs. 25 % of these never get there');
    expect(chart.vconcat[0].layer[1].data.values.at(-1)).toMatchObject({ x: axesOf(chart).x.scale.domain[1], y: 0.75 });
  });

  it('of power rises only to the feasible share, and says so', () => {
    const chart = chartOf(
      { kind: 'cdf', y: 'sumPowerW' },
      runsOf([{ sumPowerW: 100 }, { sumPowerW: 1, feasible: false }]),
    );
    expect(stepsOf(chart)).toEqual([[20, 0.5]]);
    expect(remarksOf(chart)).toContain('Covers 50 % of the runs');
  });

  it('over users counts the silent, but neither those who left nor runs stored without users', () => {
    const users = [
      { sinrDb: 7, targetDb: 10 },
      { sinrDb: 4.5, targetDb: 3 },
      { sinrDb: 0.1, targetDb: 0.1 },
      { sinrDb: null, targetDb: 3 },
      { sinrDb: null, targetDb: 3, absent: true },
    ];
    const source = runsOf([{ users }, {}]);
    const chart = chartOf({ kind: 'cdf', y: 'users.marginDb' }, source);
    expect(stepsOf(chart)).toEqual([
      [-3, 0.5],
      [0, 0.75],
      [1.5, 1],
    ]);
    expect(remarksOf(chart)).toMatch(
      /Covers 50 % of the runs.*stored 1 run without users.*25 % of their users get no signal/,
    );
    expect(chartsOf({ kind: 'cdf', y: 'users.sinrDb' }, runsOf([{}])).notes[0]).toContain('sweep into a new folder');
    expect(chartsOf({ kind: 'cdf', y: 'users.geometryDb' }, runsOf([{ users }])).notes[0]).toContain('hexagonal');
  });

  it('never pools the values of a key that it leaves out', () => {
    const source = sourceOf({ a: [1, 2] }, ({ a }) => ({ rounds: a }));
    expect(chartsOf({ kind: 'cdf', y: 'rounds' }, source).charts.map(stepsOf)).toEqual([[[1, 1]], [[2, 1]]]);
  });

  it('of very many values has few steps, each on the true curve', () => {
    const count = 100_003;
    const valueOf = (rank) => Math.sinh((rank - 30_000) / 5000);
    const distribution = new Distribution();
    for (let index = 0; index < count; index++) distribution.add(valueOf(1 + ((index * 7919) % count)));
    const { steps, isThinned } = distribution.steps();
    expect([isThinned, steps.length < 400, steps.at(-1).share]).toEqual([true, true, 1]);
    expect(steps.map(({ value }) => value)).toEqual(steps.map(({ share }) => valueOf(Math.round(share * count))));
    expect(Math.max(...steps.slice(1).map(({ share }, index) => share - steps[index].share))).toBeLessThan(0.0045);
  });
});

describe("a curve's key", () => {
  const source = sourceOf({ a: ['p'] }, (_, run) => ({ feasible: run === 0, rounds: 1, outage: 0.25 }), 4);

  it.each([
    ['power', false, 'p\n(3 of 4 runs left users unserved)'],
    ['admit', false, 'p\n(3 of 4 runs did not serve all users)'],
    ['power', true, 'p\n(mean outage 25 %)'],
    ['sum-rate', false, 'p'],
    ['proportional-fair', true, 'p'],
  ])('is worded for the objective %s, with fading %s', (objective, isFading, key) => {
    const chart = chartOf({ kind: 'cdf', y: 'rounds', by: 'a' }, aimedAt(source, { objective, isFading }));
    expect(axesOf(chart).color.scale.domain).toEqual([key]);
  });
});

it('a difference of shares keeps within 100 points', () => {
  const runsWith = (feasible) => feasible.map((each, realization) => ({ realization, scalars: { feasible: each } }));
  const { feasible } = differencesOf(runsWith([false, false, false, true]), runsWith([true, true, true, true]));
  // The standard error is 0.25, and Student's t for three degrees of freedom is 3.1824.
  expect(feasible).toEqual({ diff: -0.75, low: -1, high: expect.closeTo(-0.75 + 3.1824 / 4, 4), pairs: 4 });
});

describe('a scatter', () => {
  const plot = { kind: 'scatter', x: 'rounds', y: 'gap' };

  it('has a mark for each run with both numbers', () => {
    const chart = chartOf(
      plot,
      runsOf([
        { rounds: 3, gap: 0.5 },
        { rounds: 4, gap: null },
      ]),
    );
    expect(rowsOf(chart)).toMatchObject([{ x: 3, y: 50 }]);
    expect(remarksOf(chart)).toContain('Covers 50 % of the runs');
  });

  it('does not call the time of a single run a median', () => {
    const plot = { kind: 'scatter', x: 'settledAtMs', y: 'finishedAtMs' };
    const { x, y } = axesOf(chartOf(plot, runsOf([{ settledAtMs: 1, finishedAtMs: 2 }])));
    expect([x.axis.title, y.axis.title]).toEqual(['Time to settle (ms)', 'Time to finish (ms)']);
  });

  it('samples many runs from first to last, and says so', () => {
    const chart = chartOf(
      plot,
      sourceOf({}, (_, rounds) => ({ rounds, gap: 1 }), 4000),
    );
    expect(remarksOf(chart)).toContain('Thinned to a random 1,000 of 4,000 marks');
    // The count is hypergeometric, with a standard deviation of 14.
    expect(Math.abs(rowsOf(chart).filter(({ x }) => x < 2000).length - 500)).toBeLessThan(50);
  });
});

describe.each([
  [{ x: 'a', y: 'rounds' }, /linear near 0/],
  [{ kind: 'cdf', y: 'rounds', by: 'a' }, /33.3 % of these are at or below 0/],
  [{ kind: 'scatter', x: 'rounds', y: 'rounds', by: 'a' }, /On the axis: 2 values at or below 0/],
])('the plot %j', (plot, remark) => {
  const source = sourceOf({ a: [0, 1, 500_000] }, ({ a }) => ({ rounds: a }));

  it('accounts for 0 on a logarithmic scale', async () => {
    const chart = chartOf({ ...plot, xScale: 'log', yScale: 'log' }, source);
    expect(axesOf(chart).y.scale.type).toBe('log');
    expect(remarksOf(chart)).toMatch(remark);
    expect(await svgOf(chart)).not.toMatch(/NaN|Infinity/);
  });

  it("takes the user's labels and linear scales", () => {
    const { x, y } = axesOf(
      chartOf({ ...plot, xLabel: 'Across', yLabel: 'Up', xScale: 'linear', yScale: 'linear' }, source),
    );
    expect([x.axis.title, y.axis.title, x.scale.type ?? 'linear', y.scale.type]).toEqual([
      'Across',
      'Up',
      'linear',
      'linear',
    ]);
  });

  it('has text of 8 pt in a column of 88 mm, however long its names', async () => {
    const long = 'a rather long name for a value, which needs more than one line';
    const wordy = sourceOf({ a: [1, 500_000], b: [long, 'short'], c: [long, 'x'] }, ({ a }) => ({ rounds: a }));
    const chart = chartOf({ ...plot, by: ['b', 'c'], title: long, xLabel: long }, wordy);
    const svg = await withTextWidths(() => svgOf(chart));
    const smallestPx = Math.min(...[...svg.matchAll(/font-size="(\d+)px"/g)].map(([, size]) => Number(size)));
    expect((smallestPx / Number(/ width="(\d+)"/.exec(svg)[1])) * (88 / 25.4) * 72).toBeGreaterThanOrEqual(8);
  });
});

describe('a varied key', () => {
  const vary = { 'backhaul.latency': ['1 ms', '2 ms'], 'stop.rounds': [1, 2], 'network.usersPerGroup': [1, 2] };
  const source = sourceOf({ ...vary, 'network.sinrTarget': ['0 dB'] }, () => ({ gap: 0.1 }));
  const plot = { x: 'backhaul.latency', y: 'gap', by: ['stop.rounds', 'network.usersPerGroup'] };
  const textsOf = async (chart) => [...(await svgOf(chart)).matchAll(/>([^<]+)</g)].map(([, text]) => text);

  it('is drawn in words', async () => {
    const texts = await textsOf(chartOf(plot, source));
    const wanted = ['Gap to the bound against backhaul latency', 'Backhaul latency (ms)', 'SINR target = 0 dB'];
    expect(texts).toEqual(expect.arrayContaining([...wanted, 'Round limit', 'Users per group']));
    expect(texts.join(' ')).not.toMatch(/[a-z]\.[a-z]/);
  });

  it("takes the user's label in the legend, which needs one for each key", async () => {
    const texts = await textsOf(chartOf({ ...plot, byLabel: ['Iterations', 'U/G'] }, source));
    expect(texts).toEqual(expect.arrayContaining(['Iterations', 'U/G']));
    const errorOf = (more) => sweepSchema.safeParse({ vary, plots: [{ ...plot, ...more }] }).error.issues[0].message;
    expect(errorOf({ byLabel: 'Iterations' })).toMatch('Write 2.');
    expect(errorOf({ byLabel: 'Iterations', by: undefined })).toMatch('Add by.');
  });

  it.each([
    ['channel.doppler', ['1 Hz', '0.004 kHz'], 'Doppler shift (Hz)', [1, 4]],
    ['channel.speed', ['3 km/h', '10 m/s'], 'Speed (km/h)', [3, 36]],
    ['channel.siteDistance', ['200 m', '0.5 km'], 'Site distance (m)', [200, 500]],
    ['backhaul.loss', [0, '5 %', 0.1], 'Backhaul loss (%)', [0, 5, 10]],
    ['protocol.options.k', [1, 2], 'k', [1, 2]],
    ['script.2.at', ['1 s', '5 ms'], 'script.2.at (ms)', [1000, 5]],
  ])('%s lies along x as its twin does', (x, values, title, positions) => {
    const chart = chartOf(
      { x, y: 'gap' },
      sourceOf({ [x]: values }, () => ({ gap: 0.1 })),
    );
    expect([axesOf(chart).x.axis.title, rowsOf(chart).map((row) => row.x)]).toEqual([title, positions]);
  });
});

it('a logarithmic axis of shares ends at all of them', () => {
  const topOf = (plot) => axesOf(chartOf({ ...plot, yScale: 'log' }, each('rounds', [1, 2]))).y.scale.domain[1];
  expect([topOf({ x: 'a', y: 'feasible' }), topOf({ kind: 'cdf', y: 'rounds' })]).toEqual([100, 1]);
});

it('a line through very many values is thinned, and says so', () => {
  const chart = chartOf(
    { x: 'a', y: 'rounds' },
    sourceOf({ a: [...Array(300).keys()] }, () => ({ rounds: 1 }), 1),
  );
  expect([rowsOf(chart).length, rowsOf(chart)[0].x, rowsOf(chart).at(-1).x]).toEqual([100, 0, 299]);
  expect(remarksOf(chart)).toContain('Thinned to 100 of 300 values of a');
});

it('a comparison shows its interval, with powers in watts and ratios in points', () => {
  const numbers = {
    sumPowerW: { diff: -2, low: -3, high: -1, pairs: 9 },
    gap: { diff: 0.01, low: -0.02, high: 0.04, pairs: 8 },
  };
  const measures = ['sumPowerW', 'gap'].flatMap((name) => measuresOf(name, []));
  const points = [{ values: { a: 1 } }, { values: { a: 2 }, differences: numbers }];
  const { markup } = comparisonTable({ compare: { by: 'a', against: 1 } }, points, measures);
  expect(markup).toContain('Compared with a = 1');
  expect(markup).toContain('<th>Sum power (W)</th><th>Gap to the bound (% points)</th>');
  expect(markup).toContain('<td>-2<small>-3 to -1</small><small>9 pairs</small></td><td>+1<small>-2 to +4</small>');
});

it.each([
  [{ y: 'gap' }, 'x', 'is missing'],
  [{ kind: 'cfd', y: 'gap' }, 'kind', 'one of line, cdf, scatter'],
  [{ kind: 'cdf', x: 'seed', y: 'gap' }, 'x', 'does not go with a cdf'],
  [{ kind: 'cdf', y: 'feasible' }, 'y', 'Leave out kind'],
  [{ kind: 'cdf', y: 'users.margin' }, 'y', 'users.marginDb'],
  [{ x: 'seed', y: 'users.sinrDb' }, 'y', 'needs kind: cdf'],
  [{ x: 'rounds', y: 'gap' }, 'x', 'add kind: scatter'],
  [{ kind: 'scatter', x: 'seed', y: 'gap' }, 'x', 'Put it under by'],
  [{ kind: 'scatter', x: 'gap', y: 'users.sinrDb' }, 'y', "both a user's"],
  [{ x: 'seed', y: ['gap', 'rounds'], yLabel: 'Both' }, 'yLabel', 'several units'],
])('the plot %j is refused at %s', (plot, key, cure) => {
  const { issues } = sweepSchema.safeParse({ vary: { seed: [1, 2] }, plots: [plot] }).error;
  expect(issues).toMatchObject([{ path: ['plots', 0, key], message: expect.stringContaining(cure) }]);
});
