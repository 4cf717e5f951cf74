import { gaussian, type Random, type RandomStreams } from '../kernel/random.js';
import { range } from '../math/lists.js';
import type { Network } from './network.js';

export interface Geometry {
  siteDistanceM: number;
  /** No user is nearer to a site. Below half of `siteDistanceM`. */
  minDistanceM: number;
  lossAtOneKmDb: number;
  lossPerDecadeDb: number;
  /** The standard deviation of the shadowing. */
  shadowingDb: number;
}

/** Metres east and north of site 0. */
export interface Position {
  xM: number;
  yM: number;
}

/** One draw of all that stays fixed while the channel fades. */
export interface Layout {
  sites: Position[];
  users: Position[];
  /** Path loss and shadowing, as `[cell][user]`. */
  lossDb: number[][];
}

/** One site, three that meet at a corner, and one or two full rings. */
export const SITE_COUNTS: readonly number[] = [1, 3, 7, 19];

export function drawLayout(geometry: Geometry, network: Network, streams: RandomStreams): Layout {
  const sites = placeSites(network.cells, geometry.siteDistanceM);
  const users = network.cellOfUser.map((cell, user) => dropUser(sites[cell], geometry, streams('position', user)));
  const lossDb = sites.map((site, cell) => {
    const random = streams('shadowing', cell);
    return users.map((user) => pathLossDb(geometry, distanceM(site, user)) + geometry.shadowingDb * gaussian(random));
  });
  return { sites, users, lossDb };
}

/** The corners of a site's hexagon, anticlockwise. */
export function cornersOf(site: Position, siteDistanceM: number): Position[] {
  return range(6).map((corner) => moved(site, siteDistanceM / Math.sqrt(3), 30 + 60 * corner));
}

export function distanceM(a: Position, b: Position): number {
  return Math.hypot(a.xM - b.xM, a.yM - b.yM);
}

/** The centre, then ring by ring, anticlockwise from the east. */
function placeSites(count: number, siteDistanceM: number): Position[] {
  const centre = { xM: 0, yM: 0 };
  const inner = range(6).map((site) => moved(centre, siteDistanceM, 60 * site));
  const outer = range(12).map((site) => moved(centre, siteDistanceM * (site % 2 ? Math.sqrt(3) : 2), 30 * site));
  return [centre, ...inner, ...outer].slice(0, count);
}

/** A hexagon is three equal rhombi, each spanned by two sides that are 120° apart. */
function dropUser(site: Position, { siteDistanceM, minDistanceM }: Geometry, random: Random): Position {
  const sideM = siteDistanceM / Math.sqrt(3);
  for (;;) {
    const degrees = 30 + 120 * Math.floor(3 * random());
    const user = moved(moved(site, sideM * random(), degrees), sideM * random(), degrees + 120);
    if (distanceM(site, user) >= minDistanceM) return user;
  }
}

function pathLossDb({ lossAtOneKmDb, lossPerDecadeDb }: Geometry, metres: number): number {
  return lossAtOneKmDb + lossPerDecadeDb * Math.log10(metres / 1000);
}

function moved({ xM, yM }: Position, metres: number, degrees: number): Position {
  const radians = (degrees * Math.PI) / 180;
  return { xM: xM + metres * Math.cos(radians), yM: yM + metres * Math.sin(radians) };
}
