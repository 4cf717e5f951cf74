import { randomStreams } from '../../kernel/random.js';
import {
  cornersOf,
  distanceM,
  drawLayout,
  type Geometry,
  type Layout,
  type Position,
  servingSitesOf,
} from '../../radio/geometry.js';
import type { Network } from '../../radio/network.js';
import { hasGeometry, toGeometry } from '../../scenario/schema/channel.js';
import { toNetwork } from '../../scenario/schema/network.js';
import { missesTarget, type Result } from '../../simulation/result.js';
import { compact } from '../compact.js';
import { capitalized, counted, formatRate, significant } from '../format.js';
import { type Content, html, Html } from '../page.js';
import { boundsOf, cross, northUp, type Point, rounded, square } from '../plane.js';
import { COLOURS, TINTS } from '../vega.js';
import { colourAt } from './keys.js';
import { type Yardstick, yardstickOf } from './lacks.js';
import type { StoredRun } from './stored-run.js';
import { areSomeWorseOff, presentCountOf, seeksRates, worstUsersOf } from './users.js';

export interface CellMap extends Yardstick {
  network: Network;
  layout: Layout;
  users: Result['users'];
  geometry: Geometry;
  servingSites: Position[];
}

/** The users who are singled out. */
interface Marked {
  worst: number[];
  missed: number[];
  leftOut: number[];
}

/** Vermilion is kept for a missed target, and black for the sites. */
const GROUP_COLOURS = [COLOURS.blue, COLOURS.orange, COLOURS.green, COLOURS.purple, COLOURS.sky, COLOURS.grey];
/** Narrow enough for the marks to stay legible when a phone shrinks it. */
const WIDTH = 520;
/** Sectors need more room than that. */
const WIDTH_OF_SECTORS = 800;
const LARGEST_CELL_PX = 260;
const LABEL_PX = 80;
const PADDING = 10;
const SCALE_BAR_ROOM = 24;

/** Null without a geometry. The layout depends only on the scenario and the realization, so it is not stored. */
export function cellMapOf({ scenario, realization, users }: Result): CellMap | null {
  if (!scenario.channel || !hasGeometry(scenario.channel)) return null;
  const network = toNetwork(scenario.network);
  const geometry = toGeometry(scenario.channel);
  const layout = drawLayout(geometry, network, randomStreams(scenario.seed, realization));
  const servingSites = servingSitesOf(layout, geometry, network);
  return { network, layout, users, geometry, servingSites, ...yardstickOf(scenario) };
}

/** A title shows only under a mouse, so a tap or the keyboard's focus copies it above the map. */
const PICK_SCRIPT = `
for (const type of ['click', 'focusin'])
  document.getElementById('map').addEventListener(type, ({ target }) => {
    const title = target.closest('.user, .site')?.querySelector('title');
    if (title) document.getElementById('picked').textContent = title.textContent;
  });`;

export function mapSection({ result }: StoredRun): Content {
  const map = cellMapOf(result);
  if (!map) return null;
  const { users, shortfallDb, geometry } = map;
  const usersWho = (is: (user: Result['users'][number]) => boolean | undefined): number[] =>
    users.flatMap((user, index) => (is(user) ? index : []));
  const marked = {
    worst: areSomeWorseOff(result) ? worstUsersOf(result).map(({ user }) => user) : [],
    missed: usersWho((user) => !seeksRates(result) && !user.leftOut && missesTarget(user, shortfallDb)),
    leftOut: usersWho(({ leftOut }) => leftOut),
  };
  const present = counted(presentCountOf(result), 'user');
  const lacks = [
    marked.missed.length > 0 && `Short of the target: ${marked.missed.length} of ${present} at the end of the run.`,
    marked.leftOut.length > 0 &&
      `${capitalized(map.leftOut)}: ${marked.leftOut.length} of ${present} at the end of the run.`,
    seeksRates(result) && 'The run sought rates, so no target is marked as missed.',
  ];
  const service = compact(lacks).join(' ') || 'Every user meets its target at the end of the run.';
  // prettier-ignore
  return html`<section id="map" class="titled"><h2>Where the users are</h2>
${mapKeys(map, marked)}<p id="picked" role="status">Point at a user or tap it for its figures.${marked.worst.length > 0 && ' Tab reaches the worst off.'}</p>
<figure>${mapPicture(map, marked)}
<figcaption>${service}${linksNote(geometry)}</figcaption>
</figure><script>${new Html(PICK_SCRIPT)}</script></section>`;
}

function linksNote({ attach, wrapAround }: Geometry): string {
  if (attach === 'nearest') return '';
  return ` A line leads to the site that serves the user${wrapAround ? ', or off the map to its copy' : ''}.`;
}

/** A key for each mark that the map has, and no other. */
function mapKeys({ network, leftOut: leftOutWords }: CellMap, { worst, missed, leftOut }: Marked): Html {
  const centre = { x: 9, y: 9 };
  const key = (mark: Html, label: string): Html =>
    html`<span><svg width="18" height="18" style="vertical-align: -5px">${mark}</svg> ${label}</span>`;
  const places = new Set(network.groupOfUser.map((_, user) => placeOfGroup(network, user)));
  const hasOneEach = network.cellOfGroup.length === network.cells;
  const keys = [
    key(siteMark(centre), 'station'),
    [...places]
      .sort((a, b) => a - b)
      .map((place) =>
        key(userMark(centre, place), hasOneEach ? 'user' : `user in its cell's ${ordinal(place + 1)} group`),
      ),
    missed.length > 0 && key(missedMark(centre), 'target missed'),
    leftOut.length > 0 && key(leftOutMark(centre), leftOutWords),
    worst.length > 0 && key(worstMark(centre), `the ${worst.length} worst off`),
  ];
  return html`<div class="legend">${keys}</div>`;
}

const SUFFIXES: Partial<Record<Intl.LDMLPluralRule, string>> = { one: 'st', two: 'nd', few: 'rd' };
const ordinal = (count: number): string =>
  `${count}${SUFFIXES[new Intl.PluralRules('en', { type: 'ordinal' }).select(count)] ?? 'th'}`;

/** Plain SVG, since a map needs equal scales on both axes at any width. */
function mapPicture(map: CellMap, { worst, missed, leftOut }: Marked): Html {
  const { network, layout, geometry } = map;
  const { siteDistanceM } = geometry;
  const outlines = layout.lossDb.map((_, cell) => cornersOf(layout, geometry, cell));
  const { pixelOf, pxPerM, width, height } = frameAround(
    outlines.flat(),
    geometry.sectors === 1 ? WIDTH : WIDTH_OF_SECTORS,
    LARGEST_CELL_PX / siteDistanceM,
  );
  const cells = outlines.map((corners) => {
    const points = corners.map(pixelOf).map(({ x, y }) => `${x},${y}`);
    return html`<polygon points="${points.join(' ')}" fill="${TINTS.panel}" stroke="${TINTS.faint}" />`;
  });
  const sites = outlines.map((corners, cell) => {
    const at = pixelOf(layout.sites[Math.floor(cell / geometry.sectors)]);
    // A sector's number lies towards its far corner.
    const far = pixelOf(corners[corners.length / 2]);
    const [x, y] = [at.x + 0.4 * (far.x - at.x), at.y + 0.4 * (far.y - at.y) + 4].map(Math.round);
    const place =
      geometry.sectors === 1 ? html`x="${at.x + 7}" y="${at.y + 4}"` : html`x="${x}" y="${y}" text-anchor="middle"`;
    // prettier-ignore
    return html`<g class="site"><title>Station ${cell}</title>${cell % geometry.sectors === 0 && siteMark(at)}<text ${place} stroke="${TINTS.panel}" stroke-width="3" paint-order="stroke" pointer-events="none">${cell}</text></g>`;
  });
  const links = layout.users.flatMap((position, user) => {
    if (geometry.attach === 'nearest' || map.users[user].absent) return [];
    const [from, to] = [pixelOf(position), pixelOf(map.servingSites[user])];
    return `M${from.x},${from.y}L${to.x},${to.y}`;
  });
  const worstPixels = worst.map((user) => pixelOf(layout.users[user]));
  const markOf = (user: number): Content => {
    if (map.users[user].absent) return null;
    const at = pixelOf(layout.users[user]);
    const isWorst = worst.includes(user);
    const isBlocked = worstPixels.some(({ x, y }) => x > at.x && x < at.x + LABEL_PX && Math.abs(y - at.y) < 18);
    const side =
      at.x > width - LABEL_PX || (isBlocked && at.x > LABEL_PX)
        ? html`x="${at.x - 11}" text-anchor="end"`
        : html`x="${at.x + 11}"`;
    const marks = [
      userMark(at, placeOfGroup(network, user)),
      missed.includes(user) && missedMark(at),
      leftOut.includes(user) && leftOutMark(at),
      isWorst && worstMark(at),
      // prettier-ignore
      isWorst && html`<text ${side} y="${at.y + 4}" font-weight="bold" stroke="white" stroke-width="3" paint-order="stroke">user ${user}</text>`,
    ];
    const state = missed.includes(user) ? 'missed' : leftOut.includes(user) ? 'left-out' : 'met';
    // prettier-ignore
    return html`<g ${isWorst && html`id="user-${user}" tabindex="0" `}class="user ${state}"><title>${tipOf(map, user)}</title>${marks}</g>`;
  };
  const others = layout.users.map((_, user) => !worst.includes(user) && markOf(user));
  const barPx = Math.round(siteDistanceM * pxPerM);
  // prettier-ignore
  return html`<svg role="group" aria-label="Map of the cells and users" viewBox="0 0 ${width} ${height}" width="100%" style="max-width: ${Math.round(1.25 * width)}px" font-size="13" fill="${COLOURS.black}">
${cells}${links.length > 0 && html`<path d="${links.join('')}" fill="none" stroke="${COLOURS.grey}" stroke-width="0.5" opacity="0.6" />`}${others}${sites}${worst.map(markOf)}
<path d="M${PADDING},${height - 9}v5h${barPx}v-5" fill="none" stroke="${COLOURS.black}"/>
<text x="${PADDING + barPx / 2}" y="${height - 9}" text-anchor="middle">${significant(siteDistanceM, 6)} m</text>
</svg>`;
}

/** Fits `points` into the picture, with north at the top. */
function frameAround(
  points: Position[],
  mostWidth: number,
  mostPxPerM: number,
): { pixelOf: (position: Position) => Point; pxPerM: number; width: number; height: number } {
  const { left, right, top, bottom } = boundsOf(points.map(northUp));
  const pxPerM = Math.min(mostPxPerM, (mostWidth - 2 * PADDING) / (right - left));
  const scaled = ({ x, y }: Point): Point =>
    rounded({ x: PADDING + (x - left) * pxPerM, y: PADDING + (y - top) * pxPerM });
  const corner = scaled({ x: right, y: bottom });
  const [width, height] = [Math.round(corner.x) + PADDING, Math.round(corner.y) + SCALE_BAR_ROOM];
  return { pixelOf: (position) => scaled(northUp(position)), pxPerM, width, height };
}

/** Of the user's group, among those of its cell. */
function placeOfGroup({ cellOfGroup, groupOfUser, cellOfUser }: Network, user: number): number {
  return cellOfGroup.slice(0, groupOfUser[user]).filter((cell) => cell === cellOfUser[user]).length;
}

function siteMark({ x, y }: Point): Html {
  return html`<path d="M${x},${y}m0,-6l5.5,10h-11z" fill="${COLOURS.black}" />`;
}

function userMark({ x, y }: Point, place: number): Html {
  return html`<circle cx="${x}" cy="${y}" r="4" fill="${colourAt(place, GROUP_COLOURS)}" />`;
}

function missedMark({ x, y }: Point): Html {
  return html`<circle cx="${x}" cy="${y}" r="7" fill="none" stroke="${COLOURS.vermilion}" stroke-width="2" />`;
}

function leftOutMark(at: Point): Html {
  return html`<path d="${cross(at, 6)}" stroke="${COLOURS.vermilion}" stroke-width="2" />`;
}

function worstMark(at: Point): Html {
  return html`<path d="${square(at, 8)}" fill="transparent" stroke="${COLOURS.black}" stroke-width="2" />`;
}

function tipOf({ network, layout, servingSites, users, leftOut: leftOutWords }: CellMap, user: number): string {
  const cell = network.cellOfUser[user];
  const { sinrDb, targetDb, leftOut, rate, rateMbps } = users[user];
  const metres = distanceM(servingSites[user], layout.users[user]);
  return [
    `User ${user}, cell ${cell}, group ${network.groupOfUser[user]}`,
    `${metres.toFixed(0)} m from station ${cell}, loss ${layout.lossDb[cell][user].toFixed(1)} dB`,
    `${leftOut ? capitalized(leftOutWords) : sinrDb === null ? 'No signal' : `SINR ${sinrDb.toFixed(2)} dB`}, target ${targetDb} dB${typeof rate === 'number' ? `, rate ${formatRate(rate, rateMbps)}` : ''}`,
  ].join('\n');
}
