// The backhaul's graph, with each hop's load.
import { showCount } from '../../errors/wording.js';
import { range } from '../../math/lists.js';
import { counted, formatMs, formatPercent, significant } from '../format.js';
import { type Content, html, type Html } from '../page.js';
import { between, boundsOf, distance, type Point, rounded } from '../plane.js';
import { type Column, tableOf } from '../table.js';
import { COLOURS, TINTS } from '../vega.js';
import type { HopLoad } from './history.js';
import { areLevel, bottleneckOf, busiestFirst, nameOf, weigherOf } from './hops.js';
import { box, legendOf } from './legend.js';
import type { StoredRun } from './stored-run.js';

const RADIUS_PX = { least: 130, perStation: 5.5 };
const STATION_PX = 10;
const PADDING = 34;
const IDLE = TINTS.faint;
const MOST_LABELS = 20;
const MOST_ROWS = 12;
/** Beyond this many hops for each station, lines are thinner, and those without packets are left out. */
const CROWD = 6;

export function graphSection({ history }: StoredRun): Content {
  if (!history?.hops?.length) return null;
  const { hops, script, states } = history;
  const cuts = new Set(script.flatMap((step) => (step.action === 'cut' ? step.links.map(String) : [])));
  const wasCut = ({ from, to }: HopLoad): boolean => cuts.has(`${from},${to}`);
  const ranked = busiestFirst(hops);
  const bottleneck = bottleneckOf(hops);
  const keys = legendOf([box('bottleneck', COLOURS.vermilion), box('used', COLOURS.blue), box('unused', IDLE)]);
  // prettier-ignore
  return html`<section id="backhaul"><h2>The backhaul</h2>
<p>${bottleneck ? `The bottleneck is ${bottleneck}.` : 'No packet crossed it.'}</p>
<div class="grid"><div>${keys}<figure>${graphPicture(ranked, states.length, wasCut)}
<figcaption>Each half of a line is the hop that leaves that station, and its width is its load over the whole run.${
  hops.some(wasCut) && ' A dashed hop was cut at some time.'} Point at a hop for its figures.</figcaption></figure></div>
<div>${tableOf('hops', ranked.slice(0, MOST_ROWS), [['hop', nameOf], ...figureColumns])}${
  hops.length > MOST_ROWS && html`<p class="note">The busiest ${MOST_ROWS} of ${counted(hops.length, 'hop')}; history.json has all.</p>`}</div></div></section>`;
}

const figureColumns: Column<HopLoad>[] = [
  ['load', ({ load }) => (load === null ? null : formatPercent(load))],
  ['cross traffic', ({ crossLoad }) => (crossLoad > 0 ? formatPercent(crossLoad) : null)],
  ['packets', ({ packets }) => showCount(packets)],
  ['bytes', ({ bytes }) => showCount(bytes)],
  ['lost', ({ lost }) => showCount(lost)],
  ['mean wait', ({ meanWaitMs, load }) => (meanWaitMs === null || load === null ? null : formatMs(meanWaitMs, 3))],
];

/** Plain SVG, as on the map. The busiest hops are drawn last, on top. */
function graphPicture(ranked: readonly HopLoad[], stations: number, wasCut: (hop: HopLoad) => boolean): Html {
  const places = placesOf(ranked, stations);
  const weightOf = weigherOf(ranked);
  const most = Math.max(...ranked.map(weightOf)) || 1;
  const isCrowded = ranked.length > CROWD * stations;
  const shown = ranked.filter((hop) => !isCrowded || hop.packets > 0 || wasCut(hop)).reverse();
  const used = ranked.filter(({ packets }) => packets > 0);
  const level = used.filter((hop) => areLevel(hop, used[0]));
  // Marking most of the hops would single out none.
  const marked = new Set(level.length <= used.length / 2 ? level : level.slice(0, 1));
  const isBottleneck = (hop: HopLoad): boolean => marked.has(hop);
  const lines = shown.map((hop) => {
    // The gap tells the two directions apart.
    const [start, end] = [places[hop.from], towards(places[hop.from], places[hop.to], 1 / 2, -1)];
    const colour = isBottleneck(hop) ? COLOURS.vermilion : hop.packets > 0 ? COLOURS.blue : IDLE;
    const isFaint = isCrowded && !isBottleneck(hop);
    const widthPx = ((1.5 + (7.5 * weightOf(hop)) / most) * (isFaint ? 0.15 : 1)).toFixed(1);
    const figures = figureColumns.flatMap(([head, textOf]) => (textOf(hop) ? [`${head}: ${textOf(hop)}`] : []));
    // prettier-ignore
    return html`<path class="hop" d="M${start.x},${start.y}L${end.x},${end.y}" stroke="${colour}" stroke-width="${widthPx}"${
      isFaint && html` opacity="0.35"`}${wasCut(hop) && html` stroke-dasharray="4 3"`}><title>${[nameOf(hop), ...figures].join('\n')}</title></path>`;
  });
  const labels = shown
    .filter((hop) => ranked.length <= MOST_LABELS && stations <= MOST_LABELS / 2 && (hop.packets > 0 || hop.load))
    .map((hop) => {
      const { x, y } = towards(places[hop.from], places[hop.to], 0.27, 3);
      const text = loadTextOf(hop);
      // prettier-ignore
      return html`<rect x="${x - 3 * text.length - 1}" y="${y - 7}" width="${6 * text.length + 2}" height="14" rx="3" fill="white" stroke="${IDLE}"/><text x="${x}" y="${y + 4}">${text}</text>`;
    });
  // prettier-ignore
  const marks = places.map(({ x, y }, station) =>
    html`<g class="station"><circle cx="${x}" cy="${y}" r="${STATION_PX}" fill="white" stroke="${COLOURS.black}"/><text x="${x}" y="${y + 4}">${station}</text></g>`);
  const { left, right, top, bottom } = boundsOf(places);
  const [width, height] = [right - left + 2 * PADDING, bottom - top + 2 * PADDING];
  // prettier-ignore
  return html`<svg role="img" aria-label="Graph of the backhaul" viewBox="${left - PADDING} ${top - PADDING} ${width} ${height}" width="100%" style="max-width: ${Math.round(1.2 * width)}px" font-size="12" text-anchor="middle" fill="${COLOURS.black}">
${lines}${marks}<g font-size="10" pointer-events="none">${labels}</g></svg>`;
}

function loadTextOf({ load, bytes }: HopLoad): string {
  if (load !== null) return formatPercent(load);
  const [unit, size] = bytes >= 1e6 ? ['MB', 1e6] : bytes >= 1e3 ? ['kB', 1e3] : ['B', 1];
  return `${significant(bytes / size, 3)} ${unit}`;
}

/** On a circle in depth-first order, in which no two edges of a ring or a tree cross. A lone hub stands in the centre. */
export function placesOf(hops: readonly Pick<HopLoad, 'from' | 'to'>[], stations: number): Point[] {
  const neighbours = range(stations).map((): number[] => []);
  for (const { from, to } of hops) neighbours[from].push(to);
  const hubs = range(stations).filter((station) => neighbours[station].length === stations - 1);
  const hub = hubs.length === 1 && stations > 3 ? hubs[0] : null;
  const order = new Set<number>();
  const visit = (station: number): void => {
    if (order.has(station) || station === hub) return;
    order.add(station);
    neighbours[station].sort((a, b) => a - b).forEach(visit);
  };
  range(stations).forEach(visit);
  const hasLabels = stations <= MOST_LABELS / 2;
  const radiusPx = Math.max(
    RADIUS_PX.least,
    hasLabels ? 28 * stations : Math.max(180, RADIUS_PX.perStation * stations),
  );
  const places = range(stations).map(() => ({ x: 0, y: 0 }));
  [...order].forEach((station, at) => {
    const radians = (2 * Math.PI * at) / order.size;
    places[station] = { x: Math.round(-radiusPx * Math.cos(radians)), y: Math.round(-radiusPx * Math.sin(radians)) };
  });
  return places;
}

/** The point at `share` of the way, and `extraPx` further. */
function towards(from: Point, to: Point, share: number, extraPx: number): Point {
  return rounded(between(from, to, share + extraPx / distance(from, to)));
}
