import { expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { randomStreams } from '../../src/kernel/random.js';
import { drawChannel } from '../../src/radio/channel.js';
import { couplingOf, drawLayout } from '../../src/radio/geometry.js';
import { loadScenario, prepare } from '../../src/scenario/files/load.js';
import { overrideScenario } from '../../src/scenario/resolve.js';
import { differenceOf } from '../../src/study/sweep/identity.js';
import { ROOT } from '../support/cli.js';
import { mean } from '../support/statistics.js';

const scenarioOf = (cells, channel, network = {}) => ({
  network: { cells, groups: cells, usersPerGroup: 6, antennas: 1, noise: '-95 dBm', ...network },
  channel: { model: 'hexagonal', ...channel },
});

function layoutOf(scenario, realization = 0) {
  const { channel, network } = prepare(scenario).settings;
  return { ...drawLayout(channel, network, randomStreams(1, realization)), network };
}

const pathLossDb = (metres) => 128.1 + 37.6 * Math.log10(metres / 1000);

const PERCENTILES = {
  sites: { geometryDb: [-3.4, 3.2, 17.2], couplingLossDb: [88.4, 107.0, 120.4] },
  gaps: { geometryDb: [-4.2, 2.8, 17.0], couplingLossDb: [88.7, 107.2, 121.1] },
};

test.each(Object.entries(PERCENTILES))(
  'the macro layout that faces %s has the reference percentiles',
  (faces, reference) => {
    const set = faces === 'gaps' ? ['channel.sectorsFace=gaps'] : [];
    const { channel, network } = prepare(loadScenario(`${ROOT}/scenarios/macro.yaml`, { set })).settings;
    const users = Array.from({ length: 50 }, (_, realization) => {
      const layout = drawLayout(channel, network, randomStreams(1, realization));
      return layout.users.map((_, user) => couplingOf(layout, network, user));
    }).flat();

    for (const [field, expected] of Object.entries(reference)) {
      const sorted = Float64Array.from(users, (user) => user[field]).sort();
      [0.05, 0.5, 0.95].forEach((share, at) =>
        expect(Math.abs(sorted[Math.floor(share * sorted.length)] - expected[at])).toBeLessThan(0.5),
      );
    }
  },
);

test.each([
  [1, 'gaps'],
  [3, 'gaps'],
  [3, 'sites'],
  [7, 'sites'],
  [19, 'gaps'],
  [19, 'sites'],
])(
  'on %d wrapped sites that face %s, a link has the pattern of the nearest copy in the plane',
  (count, sectorsFace) => {
    const channel = { sectors: 3, sectorsFace, wrapAround: true, shadowing: '0 dB', penetration: '20 dB' };
    const { sites, users, lossDb, network } = layoutOf(scenarioOf(3 * count, channel));
    const [x, y] = {
      1: [500, 0],
      3: [750, 250 * Math.sqrt(3)],
      7: [1250, 250 * Math.sqrt(3)],
      19: [2000, 500 * Math.sqrt(3)],
    }[count];
    expect(Math.hypot(x, y)).toBeCloseTo(500 * Math.sqrt(count), 9);
    const [turnedX, turnedY] = [(x - Math.sqrt(3) * y) / 2, (Math.sqrt(3) * x + y) / 2];
    const steps = [-2, -1, 0, 1, 2];
    const lattice = steps.flatMap((i) => steps.map((j) => [i * x + j * turnedX, i * y + j * turnedY]));
    let [worst, widestOwn] = [0, 0];
    users.forEach((user, index) =>
      sites.forEach((site, at) => {
        const offsets = lattice.map(([dx, dy]) => [user.xM - site.xM - dx, user.yM - site.yM - dy]);
        const [east, north] = offsets.reduce((a, b) => (Math.hypot(...a) < Math.hypot(...b) ? a : b));
        (sectorsFace === 'gaps' ? [30, 150, 270] : [0, 120, 240]).forEach((facing, sector) => {
          const off = (Math.acos(Math.cos(Math.atan2(north, east) - (facing * Math.PI) / 180)) * 180) / Math.PI;
          const expected = pathLossDb(Math.hypot(east, north)) + 20 - 14 + Math.min(12 * (off / 70) ** 2, 25);
          worst = Math.max(worst, Math.abs(lossDb[3 * at + sector][index] - expected));
          const isOwn = 3 * at + sector === network.cellOfUser[index];
          if (isOwn) widestOwn = Math.max(widestOwn, off);
        });
      }),
    );
    expect(worst).toBeLessThan(1e-6);
    expect(widestOwn).toBeLessThanOrEqual(60);
  },
);

test.each([1, 3])('with %d sectors and attach: strongest, no cell is stronger than its own', (sectors) => {
  const { lossDb, network } = layoutOf(scenarioOf(7 * sectors, { sectors, attach: 'strongest' }));
  network.cellOfUser.forEach((cell, user) =>
    expect(lossDb[cell][user]).toBe(Math.min(...lossDb.map((losses) => losses[user]))),
  );
});

test('shadowing keeps its deviation, and has the correlation between sites', () => {
  const flat = { pathLoss: { atOneKm: '0 dB', perDecade: '0 dB' }, siteCorrelation: 0.3 };
  const [a, b] = layoutOf(scenarioOf(3, flat, { usersPerGroup: 1300 })).lossDb;
  // Three standard errors of 3,900 draws.
  expect(Math.abs(mean(a.map((db) => db * db)) / 64 - 1)).toBeLessThan(0.07);
  expect(Math.abs(mean(a.map((db, user) => db * b[user])) / 64 - 0.3)).toBeLessThan(0.05);
});

test("a sector's entries are circular Gaussians of their link's mean gain", () => {
  const scenario = scenarioOf(3, { sectors: 3 }, { antennas: 500 });
  const { channel, network } = prepare(scenario).settings;
  const { lossDb } = layoutOf(scenario);
  const entries = drawChannel(channel, network, randomStreams(1, 0), 0).flatMap(({ re, im }, cell) =>
    Array.from(re, (x, at) => [x, im[at]].map((part) => part * 10 ** (lossDb[cell][Math.floor(at / 500)] / 20))),
  );
  const moments = [
    [(x, y) => x + y, 0, 1],
    [(x, y) => x * x + y * y, 1, 1],
    [(x, y) => x * x - y * y, 0, 1],
    [(x, y) => x * y, 0, 0.5],
    [(x, y) => (x * x + y * y) ** 2, 2, Math.sqrt(20)],
  ];
  for (const [of, expected, deviation] of moments)
    expect(Math.abs(mean(entries.map(([x, y]) => of(x, y))) - expected)).toBeLessThan(
      (4 * deviation) / Math.sqrt(entries.length),
    );
});

test('a cell that is never the strongest ends the drop with a cure', () => {
  const alike = { attach: 'strongest', shadowing: '0 dB', pathLoss: { perDecade: '0 dB' } };
  expect(() => simulate(scenarioOf(3, alike))).toThrow(/channel.attach: .* cell 1 .* attach: nearest/);
});

const small = { usersPerGroup: 1, antennas: 8, sinrTarget: '0 dB' };

test("a Result has each user's coupling loss and geometry", () => {
  const scenario = { ...scenarioOf(3, { sectors: 3 }, small), protocol: { scheme: 'centralized' } };
  const { lossDb } = layoutOf(scenario);
  const [own, ...others] = lossDb.map((losses) => 10 ** (-losses[0] / 10));
  const [user] = simulate(scenario).users;
  expect(user.couplingLossDb).toBe(lossDb[0][0]);
  expect(user.geometryDb).toBeCloseTo(10 * Math.log10(own / (others[0] + others[1])), 9);
  expect(simulate(scenarioOf(1, {}, small)).users[0].geometryDb).toBeNull();
});

test('speed and carrier give the run of their Doppler shift, with an estimate and neighbours', () => {
  const layout = { sectors: 3, wrapAround: true, attach: 'strongest', estimate: { error: '-30 dB', age: '1 ms' } };
  const run = (motion) =>
    simulate({
      ...scenarioOf(9, { ...layout, ...motion }, small),
      protocol: { scheme: 'pricing', neighbours: 3 },
      stop: { deadline: '20 ms' },
    });
  const bySpeed = run({ speed: '2.99792458 m/s', carrier: '1 GHz' });
  expect(bySpeed.sumPowerW).toBeGreaterThan(0);
  expect(bySpeed.sumPowerW / run({ doppler: '10 Hz' }).sumPowerW).toBeCloseTo(1, 6);
  expect(bySpeed.scenario.channel).not.toHaveProperty('doppler');
  const faster = overrideScenario(bySpeed.scenario, { 'channel.speed': '60 km/h', 'channel.carrier': '2000 MHz' });
  expect(prepare(faster).settings.dopplerHz).toBeCloseTo(111.19, 2);
});

test.each([
  [3, { speed: '3 km/h', carrier: '2 GHz', doppler: '0 Hz' }, /channel.speed: .*only one/],
  [3, { speed: '3 km/h' }, /needs channel.carrier/],
  [3, { carrier: '2 GHz' }, /channel.carrier: .*Write a speed/],
  [3, { speed: '3 mph', carrier: '2 GHz' }, /km\/h, m\/s/],
  [3, { speed: '1e6 m/s', carrier: '2 GHz' }, /100 kHz/],
  [3, { sectors: 2 }, /channel.sectors: .*1 or 3/],
  [3, { siteCorrelation: 1.5 }, /channel.siteCorrelation: .*from 0 to 1/],
  [19, { sectors: 3 }, /3, 9, 21, 57, or channel.sectors: 1/],
  [57, {}, /1, 3, 7, 19, or channel.sectors: 3/],
])('%d cells with %j are refused', (cells, channel, message) => {
  expect(() => prepare(scenarioOf(cells, channel))).toThrow(message);
});

test('a sweep stored before sectorsFace holds runs that face the gaps', () => {
  const manifestOf = (channel) => ({ scenario: prepare(scenarioOf(3, channel)).scenario, files: {} });
  const stored = (sectors) => {
    const manifest = structuredClone(manifestOf({ sectors }));
    delete manifest.scenario.channel.sectorsFace;
    return manifest;
  };
  expect(differenceOf(stored(3), manifestOf({ sectors: 3 }))).toBe(
    'channel.sectorsFace differs from the stored "gaps"',
  );
  expect(differenceOf(stored(3), manifestOf({ sectors: 3, sectorsFace: 'gaps' }))).toBeUndefined();
  expect(differenceOf(stored(1), manifestOf({}))).toBeUndefined();
});
