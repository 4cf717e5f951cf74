import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadScenario, parseScenario, simulate } from '../../src/index.js';
import { range } from '../../src/math/lists.js';
import { interpolate } from '../../src/radio/snapshots.js';
import { prepare } from '../../src/scenario/files/load.js';
import { overrideScenario } from '../../src/scenario/resolve.js';
import { folderWith } from '../support/cli.js';
import { complaint } from '../support/scenarios.js';
import { AXES, channelAtOf, snapshotsOf } from '../support/snapshots.js';

const network = { cells: 2, groups: 2, users: 4, antennas: 3, sinrTarget: '0 dB' };
const fading = { network, channel: { doppler: '10 Hz' }, stop: { deadline: '1 s' } };
const TRACK = snapshotsOf(fading, { intervalMs: 10, count: 101, realizations: 2 });

function fromFile(snapshots, channel = {}, rest = {}) {
  const path = join(folderWith({ 'H.json': JSON.stringify(snapshots) }), 'H.json');
  return parseScenario({
    network,
    channel: { model: 'file', path, axes: AXES, interval: '10 ms', ...channel },
    ...rest,
  });
}

/** A single wave at the largest Doppler shift is the hardest channel to follow. */
const wave = (radians) => [
  { rows: 1, columns: 1, re: Float64Array.of(Math.cos(radians)), im: Float64Array.of(Math.sin(radians)) },
];

test.each([
  [20, -140, -80],
  [10, -100, -50],
  [5, -55, -20],
])(
  'at %i snapshots in a period, a wave is followed to %i dB, and to %i dB near the ends',
  (perPeriod, insideDb, endsDb) => {
    const at = (position) => wave((2 * Math.PI * position) / perPeriod);
    const snapshots = range(21).map(at);
    const worstDb = (from, to) =>
      Math.max(
        ...range(16 * (to - from)).map((step) => {
          const [[found], [wanted]] = [interpolate(snapshots, from + step / 16), at(from + step / 16)];
          return 20 * Math.log10(Math.hypot(found.re[0] - wanted.re[0], found.im[0] - wanted.im[0]));
        }),
      );
    expect(worstDb(4, 16)).toBeLessThan(insideDb);
    expect(worstDb(0, 20)).toBeLessThan(endsDb);
  },
);

test.each([2, 3, 5, 6, 12])('%i unrelated snapshots are met exactly, with no jump in value or slope', (count) => {
  const snapshots = range(count).map((step) => wave(step * step));
  const at = (position) => interpolate(snapshots, position)[0].re[0];
  snapshots.forEach((snapshot, step) => expect(interpolate(snapshots, step)).toBe(snapshot));
  for (let step = 1; step < count - 1; step++)
    expect((at(step + 1e-6) - at(step)) / 1e-6).toBeCloseTo((at(step) - at(step - 1e-6)) / 1e-6, 3);
  expect(at(1e-9)).toBeCloseTo(at(0), 6);
  expect(at(count - 1 - 1e-9)).toBeCloseTo(at(count - 1), 6);
  expect([at(-3), at(count + 3)]).toEqual([at(0), at(count - 1)]);
});

test('snapshot k of each realization is the channel at k intervals', () => {
  const channelAt = channelAtOf(fromFile(TRACK), 1);
  for (const atNs of [0, 3e7, 1e9]) expect(channelAt(atNs)).toEqual(channelAtOf(fading, 1)(atNs));
});

test('the deadline and the Doppler shift come from the file, and follow a change of interval', () => {
  const scenario = fromFile(TRACK);
  const { dopplerHz, warnings } = prepare(scenario).settings;
  expect(Math.abs(dopplerHz - 10)).toBeLessThan(0.3);
  expect(warnings).toEqual([]);
  expect(scenario.stop).toMatchObject({ deadline: '1000 ms', rounds: 'none', tolerance: 0 });
  expect(parseScenario(scenario)).toEqual(scenario);

  const settingsWith = (values) => prepare(overrideScenario(scenario, values)).settings;
  expect(settingsWith({ 'channel.interval': '1 ms' }).deadlineNs).toBe(1e8);
  expect(settingsWith({ 'channel.interval': '1 ms' }).dopplerHz).toBeCloseTo(10 * dopplerHz, 0);
  expect(settingsWith({ 'channel.doppler': '25 Hz', 'stop.deadline': '5 ms' })).toMatchObject({
    dopplerHz: 25,
    deadlineNs: 5e6,
  });
  expect(settingsWith({ 'channel.model': 'rayleigh' })).toMatchObject({ dopplerHz: 0, deadlineNs: null });
});

test('equal snapshots are a channel that stands still', () => {
  const repeated = (part) => [range(4).map(() => part[0][0])];
  const result = simulate(fromFile({ re: repeated(TRACK.re), im: repeated(TRACK.im) }, { interval: '1 s' }));
  const still = simulate({ network, stop: { deadline: '3 s' } });
  expect(result.sumPowerW).toBe(still.sumPowerW);
});

test('one user whose snapshots are too unlike earns a warning, whatever Doppler shift is written', () => {
  const re = structuredClone(TRACK.re);
  for (const snapshots of re)
    snapshots.forEach((cells, step) =>
      cells.forEach((users) => (users[2] = users[2].map((value) => value * (-1) ** step))),
    );
  expect(prepare(fromFile({ ...TRACK, re }, { doppler: '1 Hz' })).settings.warnings).toEqual([
    expect.stringMatching(/too unlike to interpolate: user 2's/),
  ]);
});

test('a gap in one snapshot spoils only its realization', () => {
  const re = structuredClone(TRACK.re);
  const im = structuredClone(TRACK.im);
  for (const part of [re, im]) part[1][7][0][1].fill(0);
  const scenario = fromFile({ re, im });
  expect(Math.abs(prepare(scenario).settings.dopplerHz - 10)).toBeLessThan(0.5);
  expect(complaint(() => simulate(scenario, { realization: 1 }))).toMatch(
    /user 1 no channel .*realization 1, snapshot 7, cell 0/,
  );
});

test.each([
  [
    {},
    { stop: { deadline: '1001 ms' } },
    /stop.deadline: 1001 ms is past the last of 101 snapshots, which is at 1000 ms/,
  ],
  [{}, { script: [{ at: '2 s', crash: 0 }] }, /after the deadline of 1000 ms/],
  [{}, { measure: { warmUp: '1 s' } }, /measure.warmUp: leaves nothing/],
  [{ interval: undefined }, {}, /channel.interval: is required with a time axis/],
  [{ axes: AXES.with(1, 0) }, {}, /channel.interval: needs an axis of snapshots/],
  [{ select: { time: [4] } }, {}, /length 1 along time/],
  [{ interval: '1 ns' }, {}, /channel.interval: .* limit of 100 kHz/],
  [{ interval: '100000 s' }, {}, /channel.interval: .* limit of 1e6 s/],
  [{ doppler: '20 kHz' }, {}, /stop.deadline: lasts 20000 Doppler periods/],
])('%j with %j is refused', (channel, rest, message) => {
  expect(complaint(() => fromFile(TRACK, channel, rest))).toMatch(message);
});

test('a table may hold snapshots, and a long one numbers them in a column', () => {
  const directory = folderWith({
    'wide.csv': '1,2\n2,3\n3,4\n',
    'long.csv': 'antenna,Snapshot,re,im\n0,1,1,0\n0,2,2,0\n0,3,3,0\n1,1,2,0\n1,2,3,0\n1,3,4,0\n',
    'still.csv': 'cell,user,antenna,re,im\n0,0,0,1,0\n0,0,1,1,0\n',
    'seconds.csv': 'time,antenna,re,im\n0,0,1,0\n0,1,1,0\n0.002,0,1,0\n0.002,1,1,0\n',
  });
  const from = (path) =>
    parseScenario(
      {
        network: { cells: 1, groups: 1, users: 1, antennas: 2 },
        channel: { model: 'file', path, axes: AXES.slice(1), interval: '2 ms' },
      },
      { directory },
    );
  expect([...channelAtOf(from('wide.csv'))(3e6)[0].re]).toEqual([2.5, 3.5]);
  expect([...channelAtOf(from('long.csv'))(3e6)[0].re]).toEqual([2.5, 3.5]);
  expect(complaint(() => from('still.csv'))).toMatch(/has no column time\. Add one/);
  expect(complaint(() => from('seconds.csv'))).toMatch(/0\.002.*number from 0 or from 1.*channel\.interval/);
});

const samples = process.env.COBEAM_SAMPLES;
test.skipIf(!samples)("NumPy's snapshots are followed to the last", () => {
  const scenario = loadScenario(`${samples}/wild/time-series/scenario.yaml`);
  expect(channelAtOf(scenario)(5e7)[0].re[0]).toBeCloseTo(0.732198, 6);
  expect(simulate(scenario).outcome).toBe('deadline');
});
