import { InputError } from '../errors/input-error.js';
import { DROPS_PER_PLACE } from '../errors/limits.js';
import { showCount } from '../errors/wording.js';
import { log10 } from '../kernel/exp-log.js';
import { gaussian, type Random, type RandomStreams } from '../kernel/random.js';
import { atan2, cos, sin } from '../kernel/trigonometry.js';
import { range } from '../math/lists.js';
import { fromDb, type Network, toDb } from './network.js';
import { columnGainDb, drawDwelling, drawPath, type Path, type Urban } from './urban.js';

interface Grid {
  siteDistanceM: number;
  /** No user is nearer to a site. Below half of `siteDistanceM`. */
  minDistanceM: number;
  /** Cells at each site. Those of site `s` start at `s · sectors`. */
  sectors: 1 | 3;
  /** Sectors that face sites are hexagons, three to a clover leaf. Those that face the gaps share their site's hexagon. */
  sectorsFace: 'sites' | 'gaps';
  wrapAround: boolean;
  attach: 'nearest' | 'strongest';
}

interface PowerLaw {
  lossAtOneKmDb: number;
  lossPerDecadeDb: number;
  penetrationDb: number;
  /** The standard deviation of the shadowing. */
  shadowingDb: number;
  /** Between the shadowing of a user's links to two sites. */
  siteCorrelation: number;
}

type Hexagonal = Grid & PowerLaw & { model: 'hexagonal' };
export type UrbanGeometry = Grid & Urban & { model: 'urban' };
export type Geometry = Hexagonal | UrbanGeometry;

/** Metres east and north of site 0. */
export interface Position {
  xM: number;
  yM: number;
}

/** One draw of all that stays fixed while the channel fades. */
export interface Layout {
  sites: Position[];
  users: Position[];
  /** Path loss, penetration and shadowing, less the antenna's gain, as `[cell][user]`. */
  lossDb: number[][];
  /** `[user][site]`; only `urban` has any. */
  paths: Path[][];
}

/** A user's position, and its loss to each cell. */
interface Drop {
  position: Position;
  lossDb: number[];
  paths: Path[];
}

/** Each site, followed by its copies under wrap-around. */
type Copies = Position[][];

/**
 * One site, three that meet at a corner, and one or two full rings. Each tiles the plane: its next copy lies so many
 * site distances towards 0°, and then so many towards 60°.
 */
const TILINGS: Record<number, [number, number]> = { 1: [1, 0], 3: [1, 1], 7: [2, 1], 19: [3, 2] };
export const SITE_COUNTS: readonly number[] = Object.keys(TILINGS).map(Number);

const SECTOR_ANTENNA = { gainDb: 14, beamwidthDegrees: 70, frontToBackDb: 25 };

export function drawLayout(geometry: Geometry, network: Network, streams: RandomStreams): Layout {
  const sites = placeSites(network.cells / geometry.sectors, geometry.siteDistanceM);
  const copies = copiesOf(sites, geometry);
  const drops =
    geometry.model === 'hexagonal' && geometry.attach === 'nearest'
      ? dropInOwnCells(geometry, copies, network, streams)
      : dropUntilFull(geometry, copies, network, streams);
  return {
    sites,
    users: drops.map(({ position }) => position),
    lossDb: range(network.cells).map((cell) => drops.map(({ lossDb }) => lossDb[cell])),
    paths: drops.map(({ paths }) => paths),
  };
}

/** `geometryDb` is the signal to interference with all stations at equal power and no fading; null if there is no other. */
export function couplingOf(
  { lossDb }: Layout,
  { cellOfUser }: Network,
  user: number,
): { couplingLossDb: number; geometryDb: number | null } {
  const own = cellOfUser[user];
  const couplingLossDb = lossDb[own][user];
  const interference = lossDb.reduce(
    (sum, losses, cell) => (cell === own ? sum : sum + fromDb(couplingLossDb - losses[user])),
    0,
  );
  return { couplingLossDb, geometryDb: interference > 0 ? -toDb(interference) : null };
}

/** The corners of a cell, anticlockwise. A sector's begin at its site. */
export function cornersOf({ sites }: Layout, grid: Grid, cell: number): Position[] {
  const site = sites[Math.floor(cell / grid.sectors)];
  const { centre, sideM, firstDegrees } = hexagonOf(site, cell, grid);
  const corners = range(6).map((at) => moved(centre, sideM, firstDegrees + 60 * at));
  if (grid.sectors === 1 || isCloverLeaf(grid)) return corners;
  return [site, ...[5, 0, 1].map((at) => corners[(at + 2 * (cell % 3)) % 6])];
}

const isCloverLeaf = ({ sectors, sectorsFace }: Grid): boolean => sectors > 1 && sectorsFace === 'sites';

/** The hexagon that a cell is, or is a third of. */
function hexagonOf(
  site: Position,
  cell: number,
  grid: Grid,
): { centre: Position; sideM: number; firstDegrees: number } {
  if (!isCloverLeaf(grid)) return { centre: site, sideM: grid.siteDistanceM / Math.sqrt(3), firstDegrees: 30 };
  const [sideM, degrees] = [grid.siteDistanceM / 3, boresightDegrees(grid, cell)];
  return { centre: moved(site, sideM, degrees), sideM, firstDegrees: degrees + 180 };
}

/** Where each user's signal comes from: its cell's site, or the nearest copy of that. */
export function servingSitesOf({ sites, users }: Layout, geometry: Geometry, { cellOfUser }: Network): Position[] {
  const copies = copiesOf(sites, geometry);
  return users.map((position, user) => nearestOf(copies[Math.floor(cellOfUser[user] / geometry.sectors)], position));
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

function copiesOf(sites: Position[], { wrapAround, siteDistanceM }: Grid): Copies {
  const [first, second] = TILINGS[sites.length].map((steps) => steps * siteDistanceM);
  const directions = wrapAround && sites.length > 1 ? range(6).map((copy) => 60 * copy) : [];
  return sites.map((site) => [
    site,
    ...directions.map((degrees) => moved(moved(site, first, degrees), second, degrees + 60)),
  ]);
}

function dropInOwnCells(geometry: Hexagonal, copies: Copies, network: Network, streams: RandomStreams): Drop[] {
  const { sectors } = geometry;
  const ofSites = copies.map((_, site) => streams('shadowing', site));
  const common = streams('common shadowing');
  return network.cellOfUser.map((cell, user) => {
    const sector = sectors === 1 ? null : cell;
    const position = dropUser(Math.floor(cell / sectors), sector, geometry, copies, streams('position', user));
    return { position, lossDb: lossesAt(position, geometry, copies, common, ofSites), paths: [] };
  });
}

/** Users fall anywhere and join their strongest cell; one whose cell is full is discarded. */
function dropUntilFull(geometry: Geometry, copies: Copies, network: Network, streams: RandomStreams): Drop[] {
  const { cells, cellOfUser } = network;
  const vacancies = range(cells).map((cell) => range(cellOfUser.length).filter((user) => cellOfUser[user] === cell));
  const mostDrops = DROPS_PER_PLACE * cells * Math.max(...vacancies.map(({ length }) => length));
  const random = streams('drops');
  const drops = new Array<Drop>(cellOfUser.length);
  for (let dropped = 0, placed = 0; placed < cellOfUser.length; dropped++) {
    if (dropped === mostDrops)
      throw new InputError(
        `channel.attach: after ${showCount(mostDrops)} users were dropped, cell ` +
          `${vacancies.findIndex(({ length }) => length > 0)} is still the strongest for too few of them. ` +
          (geometry.model === 'urban'
            ? 'Write wrapAround: true, so that the cells are alike.'
            : 'Write attach: nearest, or more pathLoss.perDecade or shadowing, so that the sites differ.'),
      );
    const drop = dropAt(Math.floor(copies.length * random()), geometry, copies, random);
    const user = vacancies[drop.lossDb.indexOf(Math.min(...drop.lossDb))].shift();
    if (user === undefined) continue;
    drops[user] = drop;
    placed++;
  }
  return drops;
}

/** Anywhere in the cells of a site. */
function dropAt(site: number, geometry: Geometry, copies: Copies, random: Random): Drop {
  if (geometry.model === 'hexagonal') {
    const position = dropUser(site, null, geometry, copies, random);
    return {
      position,
      lossDb: lossesAt(
        position,
        geometry,
        copies,
        random,
        copies.map(() => random),
      ),
      paths: [],
    };
  }
  const dwelling = drawDwelling(geometry, random);
  const minDistanceM = geometry.minDistanceM + (dwelling.insideM ?? 0);
  const position = dropUser(site, null, { ...geometry, minDistanceM }, copies, random);
  const paths = copies.map((ofSite) => {
    const from = nearestOf(ofSite, position);
    return drawPath(geometry, dwelling, distanceM(from, position), bearingDegrees(from, position), random);
  });
  const lossDb = paths.flatMap((path) => {
    const gainDb = columnGainDb(path);
    return range(3).map((sector) => path.lossDb - gainDb(offDegrees(path.azimuthDegrees, geometry, sector)));
  });
  return { position, lossDb, paths };
}

/** In a sector, or in any of the site's. A hexagon is three equal rhombi, each spanned by two sides 120° apart. */
function dropUser(site: number, sector: number | null, grid: Grid, copies: Copies, random: Random): Position {
  const anyOfThree = (): number => Math.floor(3 * random());
  for (;;) {
    const isLeaf = isCloverLeaf(grid);
    const { centre, sideM, firstDegrees } = hexagonOf(copies[site][0], sector ?? (isLeaf ? anyOfThree() : 0), grid);
    const degrees = sector === null || isLeaf ? firstDegrees + 120 * anyOfThree() : boresightDegrees(grid, sector) - 60;
    const user = moved(moved(centre, sideM * random(), degrees), sideM * random(), degrees + 120);
    const mayBeNearOthers = distanceM(copies[site][0], user) > grid.siteDistanceM - grid.minDistanceM;
    const near = mayBeNearOthers ? copies.flat() : [copies[site][0]];
    if (near.every((each) => distanceM(each, user) >= grid.minDistanceM)) return user;
  }
}

/** To each cell. The shadowing has a part common to all sites and a part of each site's own, which its sectors share. */
function lossesAt(user: Position, geometry: Hexagonal, copies: Copies, common: Random, ofSites: Random[]): number[] {
  const { sectors, siteCorrelation, shadowingDb, penetrationDb } = geometry;
  const commonPart = Math.sqrt(siteCorrelation) * gaussian(common);
  const lossesDb: number[] = [];
  copies.forEach((ofSite, index) => {
    const site = nearestOf(ofSite, user);
    const shadowing = commonPart + Math.sqrt(1 - siteCorrelation) * gaussian(ofSites[index]);
    const lossDb = pathLossDb(geometry, distanceM(site, user)) + shadowingDb * shadowing + penetrationDb;
    const degrees = bearingDegrees(site, user);
    for (let sector = 0; sector < sectors; sector++)
      lossesDb.push(sectors === 1 ? lossDb : lossDb - sectorGainDb(offDegrees(degrees, geometry, sector)));
  });
  return lossesDb;
}

function nearestOf(copies: Position[], { xM, yM }: Position): Position {
  const squared = (copy: Position): number => (copy.xM - xM) * (copy.xM - xM) + (copy.yM - yM) * (copy.yM - yM);
  return copies.reduce((nearest, copy) => (squared(copy) < squared(nearest) ? copy : nearest));
}

function bearingDegrees(from: Position, to: Position): number {
  return (atan2(to.yM - from.yM, to.xM - from.xM) * 180) / Math.PI;
}

export function boresightDegrees({ sectorsFace }: Grid, cell: number): number {
  return (sectorsFace === 'gaps' ? 30 : 0) + 120 * (cell % 3);
}

/** From a sector's boresight, within half a turn. */
function offDegrees(degrees: number, grid: Grid, sector: number): number {
  const off = degrees - boresightDegrees(grid, sector);
  return off - 360 * Math.round(off / 360);
}

function sectorGainDb(degrees: number): number {
  const { gainDb, beamwidthDegrees, frontToBackDb } = SECTOR_ANTENNA;
  const widths = degrees / beamwidthDegrees;
  return gainDb - Math.min(12 * widths * widths, frontToBackDb);
}

function pathLossDb({ lossAtOneKmDb, lossPerDecadeDb }: PowerLaw, metres: number): number {
  return lossAtOneKmDb + lossPerDecadeDb * log10(metres / 1000);
}

function moved({ xM, yM }: Position, metres: number, degrees: number): Position {
  const radians = (degrees * Math.PI) / 180;
  return { xM: xM + metres * cos(radians), yM: yM + metres * sin(radians) };
}
