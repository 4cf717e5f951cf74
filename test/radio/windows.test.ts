import { expect, test } from 'vitest';
import { writeGains } from '../../src/beamforming/gains.js';
import { gaussian, randomStreams, writeGaussians } from '../../src/kernel/random.js';
import { selectRows, squaredInnerProduct, zeros } from '../../src/math/complex-matrix.js';
import { amplitudesOf, drawRays, RAYS } from '../../src/radio/urban.js';
import { WindowedChannel } from '../../src/radio/windows.js';

const [users, dopplerHz] = [5, 10];
const INSTANTS_NS = [1, -3e6, 12e6, 25_464_790, 25_464_792, 7e9, 12e6 + 1, 300e6, 1e6];

function wavesOf(areRays, antennas) {
  const random = randomStreams(1, 0)('waves');
  const radiansPerNs = Float64Array.from(
    { length: users * RAYS },
    () => 2e-9 * Math.PI * dopplerHz * Math.cos(Math.PI * random()),
  );
  const given = [0, 1].map(() => {
    const paths = Array.from({ length: users }, () => ({ sight: 'blocked', azimuthDegrees: 10 }));
    if (areRays)
      return drawRays({ carrierGHz: 6 }, paths, [{ boresightDegrees: 0, gains: paths.map(() => 1) }], random)[0];
    const { re, im, ...size } = zeros(users * antennas, RAYS);
    const draw = () => gaussian(random) / Math.sqrt(2 * RAYS);
    return { ...size, re: re.map(draw), im: im.map(draw) };
  });
  return {
    cells: 2,
    users,
    antennas,
    count: RAYS,
    beams: 3,
    dopplerHz,
    radiansPerNs,
    areRays,
    ofCell: (cell) => given[cell],
  };
}

test.each([
  ['waves', 1, 1e-6],
  ['waves', 6, 1e-6],
  ['rays', 3, 2e-4],
  ['rays', 16, 2e-4],
])('the polynomials of %s at %d antennas are their sum to %d', (kind, antennas, tolerance) => {
  const waves = wavesOf(kind === 'rays', antennas);
  const windowed = new WindowedChannel(waves);
  // All are asked for before any is read, as a station may keep one.
  const errors = INSTANTS_NS.map((atNs) => windowed.channelAt(atNs)).flatMap((channel, instant) =>
    channel.flatMap(({ re, im }, cell) => {
      const all = waves.areRays ? amplitudesOf(waves.ofCell(cell), antennas) : waves.ofCell(cell);
      return Array.from(re, (_, entry) => {
        let [x, y] = [re[entry], im[entry]];
        for (let wave = 0, at = entry * RAYS; wave < RAYS; wave++, at++) {
          const angle = waves.radiansPerNs[Math.floor(entry / antennas) * RAYS + wave] * INSTANTS_NS[instant];
          x -= all.re[at] * Math.cos(angle) - all.im[at] * Math.sin(angle);
          y -= all.re[at] * Math.sin(angle) + all.im[at] * Math.cos(angle);
        }
        return Math.hypot(x, y);
      });
    }),
  );
  expect(errors).toHaveLength(INSTANTS_NS.length * 2 * users * antennas);
  expect(Math.max(...errors)).toBeLessThan(tolerance);
});

test.each([false, true])('an instant has the same bits whichever were asked before it (rays: %s)', (areRays) => {
  const [forwards, backwards] = [INSTANTS_NS, INSTANTS_NS.toReversed()].map((instants) => {
    const windowed = new WindowedChannel(wavesOf(areRays, 4));
    return instants.map((atNs) => windowed.channelAt(atNs).map(({ re, im }) => [re, im]));
  });
  expect(backwards.toReversed()).toEqual(forwards);
});

test.each([
  [1, 5],
  [2, 4],
  [3, 3],
])('the gains of %d beams at %d antennas, and chosen rows, are those of the whole matrix', (rows, antennas) => {
  const windowed = new WindowedChannel(wavesOf(false, antennas));
  const [one, other] = [1, 2].map((seed) => {
    const random = randomStreams(seed, 0)('beams');
    const { re, im, ...size } = zeros(rows, antennas);
    return { ...size, re: re.map(random), im: im.map(random) };
  });
  INSTANTS_NS.forEach((atNs, instant) => {
    const [matrix, beams, gains] = [
      windowed.channelAt(atNs)[1],
      instant < 5 ? one : other,
      new Float64Array(users * rows),
    ];
    writeGains(matrix, beams, gains);
    const chosen = selectRows(matrix, [3, 1]);
    gains.forEach((gain, at) =>
      expect(gain).toBeCloseTo(squaredInnerProduct(matrix, Math.floor(at / rows), beams, at % rows), 12),
    );
    expect(chosen).toEqual(selectRows({ rows: users, columns: antennas, re: matrix.re, im: matrix.im }, [3, 1]));
  });
});

test('Gaussians drawn in bulk are those drawn one by one', () => {
  const [bulk, single] = [0, 1].map(() => randomStreams(1, 0)('draws'));
  const drawn = new Float64Array(20_001);
  writeGaussians(drawn, bulk);
  expect(drawn.reduce((worst, value) => Math.max(worst, Math.abs(value - gaussian(single))), 0)).toBeLessThan(1e-10);
  expect(bulk()).toBe(single());
});
