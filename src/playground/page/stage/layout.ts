// Where everything lies in the picture, in CSS pixels, so that marks and targets keep their size on any screen.
import { type Edge, edgesOf, type Topology } from '../../../backhaul/topology.js';
import { indicesOf, range } from '../../../math/lists.js';
import { cornersOf } from '../../../radio/geometry.js';
import { between, boundsOf, distance, northUp, type Point, type Size, textOf } from '../../../report/plane.js';
import { placesOf } from '../../../report/run/graph.js';
import type { CellMap } from '../../../report/run/map.js';
import type { Scenario } from '../../../scenario/scenario.js';
import { toNetwork } from '../../../scenario/schema/network.js';
import type { Aim } from './clicks.js';

export interface Layout {
  stations: Point[];
  stationPx: number;
  users: Point[];
  userPx: number;
  /** The outline of each cell; none without a geometry. */
  cells: Point[][];
  /** The outer sides of sectors, which outline their sites. */
  rims: Point[][];
}

/** A quadratic Bézier curve. */
export type Curve = [from: Point, control: Point, to: Point];

/** Half of a finger's 44 px. */
const REACH_PX = 22;
const STATION_PX = { least: 6, most: 19, mostOnMap: 15 };
const FAN = { gapPx: 11, pitchPx: 11, deepestPx: 12, radians: 2.6 };
const WIDEST_PX_PER_STATION = 240;
const MOST_IN_A_ROW = 6;

export const isInARow = (cells: number, topology: Topology): boolean =>
  cells <= 2 || (topology === 'line' && cells <= MOST_IN_A_ROW);

export function layoutOf(scenario: Scenario, map: CellMap | null, size: Size): Layout {
  return map ? mapLayout(map, size) : graphLayout(scenario, size);
}

function mapLayout({ layout, geometry, network }: CellMap, size: Size): Layout {
  const outlines = range(network.cells).map((cell) => cornersOf(layout, geometry, cell).map(northUp));
  const fit = fitting(outlines.flat(), size, 4, 1);
  const cells = outlines.map((corners) => corners.map(fit));
  // The middle of a cell is its site, or lies apart from the site's other sectors.
  const stations = cells.map((corners) => between(corners[0], corners[corners.length / 2], 0.5));
  return {
    stations,
    stationPx: Math.min(STATION_PX.mostOnMap, radiusAmong(stations, 0.29)),
    users: layout.users.map(northUp).map(fit),
    userPx: layout.users.length > 150 ? 1.7 : 3,
    cells,
    rims: geometry.sectors === 1 ? [] : cells.map((corners) => corners.slice(1)),
  };
}

/** A station's users stand in a fan behind it, clear of the links. */
function graphLayout({ network, backhaul: { topology } }: Scenario, size: Size): Layout {
  const { cells, cellOfUser } = toNetwork(network);
  const isRow = isInARow(cells, topology);
  const hops = edgesOf(topology, cells).flatMap(([a, b]) => [
    { from: a, to: b },
    { from: b, to: a },
  ]);
  // Turned, so that station 0 is at the top.
  const places = isRow
    ? range(cells).map((x) => ({ x, y: 0 }))
    : placesOf(hops, cells).map(({ x, y }) => ({ x: -y, y: x }));
  const width = Math.min(size.width, WIDEST_PX_PER_STATION * cells);
  const fit = fitting(places, { ...size, width }, STATION_PX.most + FAN.gapPx + FAN.deepestPx + 4, 2);
  const stations = places.map(fit).map(({ x, y }) => ({ x: x + (size.width - width) / 2, y }));
  const stationPx = radiusAmong(stations, 0.33);
  const pitchPx = Math.min(FAN.pitchPx, 0.7 * stationPx);
  const firstPx = stationPx + 1.1 * pitchPx;
  const perRow = Math.max(1, Math.floor(Math.min(FAN.radians * firstPx, 0.8 * spacingOf(stations)) / pitchPx));
  const users: Point[] = [];
  stations.forEach(({ x, y }, cell) => {
    const own = indicesOf(cellOfUser, cell);
    const isHub = places[cell].x === 0 && places[cell].y === 0;
    const outwards = isRow || isHub ? -Math.PI / 2 : Math.atan2(places[cell].y, places[cell].x);
    const rows = Math.ceil(own.length / perRow);
    own.forEach((user, at) => {
      const row = Math.floor(at / perRow);
      const radiusPx =
        firstPx + row * Math.min(pitchPx, (STATION_PX.most + FAN.gapPx + FAN.deepestPx - firstPx) / rows);
      const aside = (at % perRow) - (Math.min(perRow, own.length - row * perRow) - 1) / 2;
      const radians = outwards + (aside * pitchPx) / radiusPx;
      users[user] = { x: x + radiusPx * Math.cos(radians), y: y + radiusPx * Math.sin(radians) };
    });
  });
  return { stations, stationPx, users, userPx: 0.34 * pitchPx, cells: [], rims: [] };
}

/** Centres `points` in the picture. One axis may be stretched up to `stretch` times as much as the other. */
function fitting(
  points: Point[],
  { width, height }: Size,
  paddingPx: number,
  stretch: number,
): (point: Point) => Point {
  const { left, right, top, bottom } = boundsOf(points);
  const scaleOf = (px: number, span: number): number => Math.max(1, px - 2 * paddingPx) / Math.max(span, 1e-6);
  const [across, down] = [scaleOf(width, right - left), scaleOf(height, bottom - top)];
  return ({ x, y }) => ({
    x: width / 2 + (x - (left + right) / 2) * Math.min(across, stretch * down),
    y: height / 2 + (y - (top + bottom) / 2) * Math.min(down, stretch * across),
  });
}

function spacingOf(stations: Point[]): number {
  return Math.min(...stations.flatMap((a, at) => stations.slice(0, at).map((b) => distance(a, b))));
}

function radiusAmong(stations: Point[], shareOfSpacing: number): number {
  return Math.max(STATION_PX.least, Math.min(STATION_PX.most, shareOfSpacing * spacingOf(stations)));
}

/** From rim to rim. It bows if a straight line would seem to end at a third station. */
export function curveOf({ stations, stationPx }: Layout, [from, to]: readonly [number, number]): Curve {
  const [a, b] = [stations[Math.min(from, to)], stations[Math.max(from, to)]];
  const length = distance(a, b);
  const isInTheWay = (c: Point): boolean => c !== a && c !== b && distanceToSegment(c, a, b) < stationPx;
  const bow = stations.some(isInTheWay) ? Math.min(0.3, (4 * stationPx) / length) : 0;
  const middle = between(a, b, 0.5);
  const control = { x: middle.x + bow * (b.y - a.y), y: middle.y - bow * (b.x - a.x) };
  const rimOf = (centre: Point): Point => between(centre, control, Math.min(1, stationPx / distance(centre, control)));
  return [rimOf(stations[from]), control, rimOf(stations[to])];
}

/** `rightPx` moves it aside, so that the two directions of a link keep apart. */
export function pointOn([from, control, to]: Curve, share: number, rightPx = 0): Point {
  const { x, y } = between(between(from, control, share), between(control, to, share), share);
  const aside = rightPx / (distance(from, to) || 1);
  return { x: x - aside * (to.y - from.y), y: y + aside * (to.x - from.x) };
}

export const pathOf = ([from, control, to]: Curve): string => `M${textOf(from)}Q${textOf(control)} ${textOf(to)}`;

/** What a pointer means: the nearest thing within a finger's reach, however thin it is drawn. */
export function targetAt(point: Point, layout: Layout, links: readonly Edge[]): Aim | null {
  const toStation = layout.stations.map((centre) => distance(point, centre));
  const nearest = Math.min(...toStation);
  const station = toStation.indexOf(nearest);
  const toUser = layout.users.map((at) => distance(point, at));
  const nearestUser = toUser.reduce((a, b) => Math.min(a, b));
  const user = { user: toUser.indexOf(nearestUser) };
  // On a map, users stand on the rims of stations too.
  if (nearest > 0.6 * layout.stationPx && nearestUser <= layout.userPx + 2) return user;
  // Close stations leave some room for the link between them.
  if (nearest <= Math.min(REACH_PX, Math.max(layout.stationPx + 2, 0.35 * spacingOf(layout.stations)))) return station;
  const toLink = links.map((link) => {
    const curve = curveOf(layout, link);
    return Math.min(
      ...range(8).map((at) => distanceToSegment(point, pointOn(curve, at / 8), pointOn(curve, (at + 1) / 8))),
    );
  });
  const nearestLink = Math.min(...toLink);
  if (nearest <= REACH_PX && nearest - layout.stationPx / 2 < nearestLink) return station;
  if (nearestUser <= Math.min(REACH_PX, nearestLink)) return user;
  return nearestLink <= REACH_PX ? links[toLink.indexOf(nearestLink)] : null;
}

function distanceToSegment(point: Point, a: Point, b: Point): number {
  const along = ((point.x - a.x) * (b.x - a.x) + (point.y - a.y) * (b.y - a.y)) / (distance(a, b) ** 2 || 1);
  return distance(point, between(a, b, Math.max(0, Math.min(1, along))));
}
