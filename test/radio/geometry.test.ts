import { expect, test } from 'vitest';
import { randomStreams } from '../../src/kernel/random.js';
import { meanGains } from '../../src/radio/channel.js';
import { distanceM, drawLayout } from '../../src/radio/geometry.js';
import { prepare } from '../../src/scenario/files/load.js';
import { mean } from '../support/statistics.js';

function hexagonal(network = {}, channel = {}, realization = 0) {
  const { settings } = prepare({
    network: { cells: 7, groups: network.cells ?? 7, usersPerGroup: 4, antennas: 1, noise: '-95 dBm', ...network },
    channel: { model: 'hexagonal', ...channel },
  });
  const inputs = [settings.channel, settings.network, randomStreams(1, realization)];
  return { ...drawLayout(...inputs), gains: meanGains(...inputs), network: settings.network };
}

test.each([
  [1, 0],
  [3, 3],
  [7, 12],
  [19, 42],
])('%d sites have %d shared edges, and every user is nearest to its own', (cells, edges) => {
  const { sites, users, network } = hexagonal(
    { cells, usersPerGroup: 40 },
    { siteDistance: '1.2 km', minDistance: '200 m' },
  );
  const gapsM = sites.flatMap((site, index) => sites.slice(0, index).map((other) => distanceM(site, other)));
  expect(sites).toHaveLength(cells);
  expect(gapsM.filter((gapM) => gapM < 2000).map(Math.round)).toEqual(Array(edges).fill(1200));
  users.forEach((user, index) => {
    const distancesM = sites.map((site) => distanceM(site, user));
    expect(distancesM[network.cellOfUser[index]]).toBe(Math.min(...distancesM));
    expect(Math.min(...distancesM)).toBeGreaterThanOrEqual(200);
  });
});

test('users are uniform over the hexagon', () => {
  const count = 4000;
  const { sites, users } = hexagonal({ cells: 1, groups: 4, usersPerGroup: count / 4 }, { minDistance: '100 m' });
  const disc = (radiusM) => Math.PI * radiusM ** 2;
  const area = (Math.sqrt(3) / 2) * 500 ** 2 - disc(100);
  const expectShare = (isIn, share) =>
    expect(Math.abs(users.filter(isIn).length / count - share)).toBeLessThan(
      4 * Math.sqrt((share * (1 - share)) / count),
    );
  for (const radiusM of [150, 200, 250])
    expectShare((user) => distanceM(sites[0], user) < radiusM, (disc(radiusM) - disc(100)) / area);
  for (let sector = -6; sector < 6; sector++)
    expectShare(({ xM, yM }) => Math.floor((6 * Math.atan2(yM, xM)) / Math.PI) === sector, 1 / 12);
});

test.each([
  [{}, 128.1, 37.6],
  [{ atOneKm: '140.7 dB', perDecade: '36.7 dB' }, 140.7, 36.7],
])('without shadowing the gain follows the path loss %o', (pathLoss, atOneKm, perDecade) => {
  const { sites, users, gains } = hexagonal({}, { pathLoss, shadowing: '0 dB' });
  sites.forEach((site, cell) =>
    users.forEach((user, index) => {
      const km = Math.hypot(site.xM - user.xM, site.yM - user.yM) / 1000;
      expect(gains[cell][index] * 10 ** (atOneKm / 10) * km ** (perDecade / 10)).toBeCloseTo(1, 9);
    }),
  );
});

test('shadowing has the deviation asked for, and moves nobody', () => {
  const [plain, shadowed] = ['0 dB', '6 dB'].map((shadowing) => hexagonal({ usersPerGroup: 100 }, { shadowing }));
  expect(shadowed.users).toEqual(plain.users);
  const plainDb = plain.lossDb.flat();
  const shadowsDb = shadowed.lossDb.flat().map((lossDb, link) => lossDb - plainDb[link]);
  const error = 6 / Math.sqrt(shadowsDb.length);
  expect(Math.abs(mean(shadowsDb))).toBeLessThan(4 * error);
  expect(Math.abs(Math.sqrt(mean(shadowsDb.map((db) => db ** 2))) - 6)).toBeLessThan((4 * error) / Math.SQRT2);
});

test('each realization drops the users anew, and the antennas do not matter', () => {
  expect(hexagonal({}, {}, 1).users).not.toEqual(hexagonal().users);
  expect(hexagonal({ antennas: 4 }).lossDb).toEqual(hexagonal().lossDb);
});

test.each([
  [{ cells: 4 }, {}, /network.cells: cannot be 4 .* 1, 3, 7, 19/],
  [{ noise: undefined }, {}, /network.noise: .* such as -95 dBm/],
  [{}, { siteDistance: '60 m' }, /channel.minDistance: .* less than 30 m/],
  [{}, { siteDistance: 500 }, /channel.siteDistance: 500 has no unit/],
  [{}, { shadowing: '-1 dB' }, /channel.shadowing: .* from 0 dB/],
  [{}, { doppler: '-5 Hz' }, /channel.doppler: .* from 0 Hz/],
  [{}, { model: 'file', path: 'H.mat', doppler: '5 Hz' }, /channel.doppler: .* do not fade. Write 0 Hz/],
])('%o with %o is refused with a cure', (network, channel, message) => {
  expect(() => hexagonal(network, channel)).toThrow(message);
});
