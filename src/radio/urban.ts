// The urban macro scenario of 3GPP TR 38.901: its losses (7.3, 7.4), and a few rays in place of its clusters (7.5).
import { exp, log, log10 } from '../kernel/exp-log.js';
import { pow, square } from '../kernel/pow.js';
import { gaussian, type Random } from '../kernel/random.js';
import { atan2, cos, phasorOf, sin } from '../kernel/trigonometry.js';
import { type ComplexMatrix, zeros } from '../math/complex-matrix.js';
import { fromDb, toDb } from './network.js';

export interface Urban {
  carrierGHz: number;
  indoorShare: number;
}

/** Where a user is, other than on the map. */
export interface Dwelling {
  heightM: number;
  /** How far inside its building; null outdoors. */
  insideM: number | null;
  wallsDb: number;
}

export type Sight = 'clear' | 'blocked' | 'indoor';

/** From a site to a user, as its sectors share it. */
export interface Path {
  sight: Sight;
  /** Anticlockwise from the east. */
  azimuthDegrees: number;
  zenithDegrees: number;
  /** Without the antenna's gain. */
  lossDb: number;
}

/** Of a cell, a row for each user and a column for each ray: its amplitude at antenna 0, and the factor to the next antenna. */
export type Rays = Record<'amplitudes' | 'steps', ComplexMatrix>;

export const RAYS = 20;

const RADIANS = Math.PI / 180;
const HEIGHTS_M = { station: 25, user: 1.5, floor: 3 };
const FLOORS = { least: 4, most: 8 };
const MOST_INSIDE_M = 25;
const BUILDINGS = [
  { glassShare: 0.3, glassDb: (ghz: number) => 2 + 0.2 * ghz, deviationDb: 4.4 },
  { glassShare: 0.7, glassDb: (ghz: number) => 23 + 0.3 * ghz, deviationDb: 6.5 },
];
const SHADOWING_DB: Record<Sight, number> = { clear: 4, blocked: 6, indoor: 7 };
const COLUMN = { elements: 10, tiltDegrees: 102, gainDb: 8, beamwidthDegrees: 65, mostLossDb: 30 };
/** The log10 of the rays' spread in degrees is Gaussian, with a mean that moves with the log10 of the carrier in GHz. */
const SPREADS: Record<Sight, { mean: number; perDecade: number; deviation: number }> = {
  clear: { mean: 1.06, perDecade: 0.1114, deviation: 0.28 },
  blocked: { mean: 1.5, perDecade: -0.1144, deviation: 0.28 },
  indoor: { mean: 1.25, perDecade: 0, deviation: 0.42 },
};
const MOST_SPREAD_DEGREES = 104;
const K_FACTOR_DB = { mean: 9, deviation: 3.5 };

export function drawDwelling({ carrierGHz, indoorShare }: Urban, random: Random): Dwelling {
  if (random() >= indoorShare) return { heightM: HEIGHTS_M.user, insideM: null, wallsDb: 0 };
  const floors = FLOORS.least + Math.floor((FLOORS.most - FLOORS.least + 1) * random());
  const heightM = HEIGHTS_M.user + HEIGHTS_M.floor * Math.floor(floors * random());
  const insideM = MOST_INSIDE_M * Math.min(random(), random());
  const { glassShare, glassDb, deviationDb } = BUILDINGS[Math.floor(BUILDINGS.length * random())];
  const passes = glassShare * fromDb(-glassDb(carrierGHz)) + (1 - glassShare) * fromDb(-5 - 4 * carrierGHz);
  return { heightM, insideM, wallsDb: 5 - toDb(passes) + 0.5 * insideM + deviationDb * gaussian(random) };
}

/** `groundM` is the distance on the map. */
export function drawPath(
  { carrierGHz }: Urban,
  { heightM, insideM, wallsDb }: Dwelling,
  groundM: number,
  azimuthDegrees: number,
  random: Random,
): Path {
  const isInSight = random() < chanceOfSight(groundM - (insideM ?? 0), heightM);
  const sight = insideM !== null ? 'indoor' : isInSight ? 'clear' : 'blocked';
  return {
    sight,
    azimuthDegrees,
    zenithDegrees: 90 + atan2(HEIGHTS_M.station - heightM, groundM) / RADIANS,
    lossDb: pathLossDb(carrierGHz, groundM, heightM, isInSight) + wallsDb + SHADOWING_DB[sight] * gaussian(random),
  };
}

function chanceOfSight(outdoorM: number, heightM: number): number {
  const onGround = 18 / outdoorM + exp(-outdoorM / 63) * (1 - 18 / outdoorM);
  if (heightM <= 13) return onGround;
  return onGround * (1 + 1.25 * pow((heightM - 13) / 10, 1.5) * pow(outdoorM / 100, 3) * exp(-outdoorM / 150));
}

function pathLossDb(carrierGHz: number, groundM: number, heightM: number, isInSight: boolean): number {
  const belowM = HEIGHTS_M.station - heightM;
  const [decades, carrierDb] = [log10(square(groundM) + square(belowM)) / 2, 20 * log10(carrierGHz)];
  const breakpointM = (4 * (HEIGHTS_M.station - 1) * (heightM - 1) * carrierGHz) / 0.3;
  const inSightDb =
    28 +
    carrierDb +
    (groundM <= breakpointM ? 22 * decades : 40 * decades - 9 * log10(square(breakpointM) + square(belowM)));
  return isInSight ? inSightDb : Math.max(inSightDb, 13.54 + 39.08 * decades + carrierDb - 0.6 * (heightM - 1.5));
}

/** The gain of one antenna, which is a column of elements, by how many degrees its sector faces away from the path. */
export function columnGainDb({ zenithDegrees }: Path): (offDegrees: number) => number {
  const { elements, tiltDegrees, gainDb, beamwidthDegrees, mostLossDb } = COLUMN;
  const lossAt = (degrees: number): number => 12 * square(degrees / beamwidthDegrees);
  const half = (Math.PI / 2) * (cos(zenithDegrees * RADIANS) - cos(tiltDegrees * RADIANS));
  const arrayDb = toDb(half === 0 ? elements : square(sin(elements * half) / sin(half)) / elements);
  return (offDegrees) => arrayDb + gainDb - Math.min(lossAt(zenithDegrees - 90) + lossAt(offDegrees), mostLossDb);
}

/**
 * The rays of one site's sectors, given by their boresights and their mean gains to each user. The sectors share the rays'
 * directions and powers, and each has its own phases.
 */
export function drawRays(
  { carrierGHz }: Urban,
  paths: readonly Path[],
  sectors: readonly { boresightDegrees: number; gains: readonly number[] }[],
  random: Random,
): Rays[] {
  const rays = sectors.map(() => ({ amplitudes: zeros(paths.length, RAYS), steps: zeros(paths.length, RAYS) }));
  const put = ({ re, im }: ComplexMatrix, at: number, size: number, radians: number): void => {
    const phasor = phasorOf(radians);
    re[at] = size * phasor[0];
    im[at] = size * phasor[1];
  };
  const carrierDecades = log10(Math.max(carrierGHz, 6));
  paths.forEach(({ sight, azimuthDegrees }, user) => {
    const { mean, perDecade, deviation } = SPREADS[sight];
    const spread = Math.min(
      pow(10, mean + perDecade * carrierDecades + deviation * gaussian(random)),
      MOST_SPREAD_DEGREES,
    );
    const k = sight === 'clear' ? fromDb(K_FACTOR_DB.mean + K_FACTOR_DB.deviation * gaussian(random)) : 0;
    // A ray's place gives it its Doppler shift, so the direct one may have any.
    const direct = k > 0 ? Math.floor(RAYS * random()) : -1;
    for (let ray = 0; ray < RAYS; ray++) {
      const degrees = azimuthDegrees + (ray === direct ? 0 : spread * laplacian(random));
      const share = (ray === direct ? k : 1 / (k > 0 ? RAYS - 1 : RAYS)) / (k + 1);
      for (let sector = 0; sector < sectors.length; sector++) {
        const { boresightDegrees, gains } = sectors[sector];
        put(rays[sector].amplitudes, user * RAYS + ray, Math.sqrt(share * gains[user]), 2 * Math.PI * random());
        put(rays[sector].steps, user * RAYS + ray, 1, Math.PI * sin((degrees - boresightDegrees) * RADIANS));
      }
    }
  });
  return rays;
}

/** Of variance 1. */
function laplacian(random: Random): number {
  const draw = 2 * random();
  return (draw < 1 ? log(1 - draw) : -log(2 - draw)) / Math.SQRT2;
}

/** A cell's channel at time 0. */
export function sumOf({ amplitudes, steps }: Rays, antennas: number): ComplexMatrix {
  const matrix = zeros(amplitudes.rows, antennas);
  for (let from = 0; from < amplitudes.re.length; from++) {
    const [x, y, first] = [steps.re[from], steps.im[from], Math.floor(from / RAYS) * antennas];
    for (let at = first, re = amplitudes.re[from], im = amplitudes.im[from]; at < first + antennas; at++) {
      matrix.re[at] += re;
      matrix.im[at] += im;
      const next = re * x - im * y;
      im = re * y + im * x;
      re = next;
    }
  }
  return matrix;
}

/** A row for each entry of the channel, and a column for each ray. */
export function amplitudesOf({ amplitudes, steps }: Rays, antennas: number): ComplexMatrix {
  const all = zeros(amplitudes.rows * antennas, RAYS);
  for (let from = 0; from < amplitudes.re.length; from++) {
    let [re, im] = [amplitudes.re[from], amplitudes.im[from]];
    const first = (from - (from % RAYS)) * antennas + (from % RAYS);
    for (let at = first; at < first + antennas * RAYS; at += RAYS) {
      all.re[at] = re;
      all.im[at] = im;
      re = re * steps.re[from] - im * steps.im[from];
      im = all.re[at] * steps.im[from] + im * steps.re[from];
    }
  }
  return all;
}
