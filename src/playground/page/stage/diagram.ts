// A statechart's boxes and arrows, placed by dagre.
import { type Edge, Graph, layout } from '@dagrejs/dagre';
import { groupsOf } from '../../../math/lists.js';
import { between, type Point, type Size, textOf } from '../../../report/plane.js';
import type { Statechart } from '../../messages.js';

export interface Box extends Point, Size {
  /** As a History names it; null for the box that stands for any state. */
  state: string | null;
  /** Cut short. */
  text: string;
}

export interface Arrow {
  path: string;
  /** Every way from one state to another is one arrow. */
  labels: string[];
  /** Where the labels go, if they are drawn. */
  labelAt: Point | null;
}

export interface Diagram extends Point, Size {
  start: Point;
  boxes: Box[];
  arrows: Arrow[];
}

/** The width of a text in the diagram's font. */
export type Ruler = (text: string) => number;

export const LINE_PX = 12;
const BOX = { heightPx: 20, paddingPx: 7 };
const LONGEST = { name: 20, label: 36 };
const LOOP_PX = 13;
const MARGIN_PX = 4;

export const shortened = (text: string, most = LONGEST.label): string =>
  [...text].length > most ? `${[...text].slice(0, most - 1).join('')}…` : text;

/** States that a History records under one name are one box. A label begins with the state that it leaves, if another. */
function asRecorded({
  initial,
  states,
  arrows,
}: Statechart): Pick<Statechart, 'initial' | 'arrows'> & { names: string[] } {
  const shown = new Map(states.map(({ name, shownAs }) => [name, shownAs]));
  return {
    initial: shown.get(initial)!,
    names: [...new Set([shown.get(initial)!, ...shown.values()])],
    arrows: arrows.map(({ from, to, label }) => ({
      from: from === null ? null : shown.get(from)!,
      to: shown.get(to)!,
      label: from === null || shown.get(from) === from ? label : `(${from}) ${label}`.trim(),
    })),
  };
}

export function diagramOf(chart: Statechart, hasLabels: boolean, widthOf: Ruler): Diagram {
  const { initial, names, arrows } = asRecorded(chart);
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ ranksep: 22, nodesep: 12, edgesep: hasLabels ? 12 : 8 });
  // By number, since a state may be called anything, `constructor` included.
  const all = [...names, ...(arrows.some(({ from }) => from === null) ? [null] : [])];
  const idOf = (state: string | null): string => `s${all.indexOf(state)}`;
  const boxes = new Map(
    all.map((state): [string, Box] => {
      const text = shortened(state ?? 'any state', LONGEST.name);
      const width = Math.ceil(widthOf(text)) + 2 * BOX.paddingPx;
      return [idOf(state), { state, text, width, height: BOX.heightPx, x: 0, y: 0 }];
    }),
  );
  const ways = groupsOf(arrows, ({ from, to }) => `${idOf(from)} ${idOf(to)}`).map((same) => {
    const labels = [...new Set(same.map(({ label }) => label).filter(Boolean))];
    const drawn = hasLabels ? labels.map((label) => widthOf(shortened(label))) : [];
    const size = { width: Math.max(0, ...drawn), height: LINE_PX * drawn.length };
    return { from: idOf(same[0].from), to: idOf(same[0].to), labels, size };
  });

  // dagre draws a loop far from its box, so a loop only gets room here, on both sides to keep the box in line.
  const loopOf = (id: string): (typeof ways)[number] | undefined =>
    ways.find(({ from, to }) => from === id && to === id);
  graph.setNode('start', { width: 6, height: 6 });
  for (const [id, { width, height }] of boxes) {
    const loop = loopOf(id)?.size;
    graph.setNode(id, {
      width: width + (loop ? 2 * (LOOP_PX + loop.width) : 0),
      height: Math.max(height, loop?.height ?? 0),
    });
  }
  // States go down the page as they were written, so dagre is given every arrow pointing down.
  const order = [null, ...names].map(idOf);
  const edgeOf = (from: string, to: string): Edge =>
    order.indexOf(from) < order.indexOf(to) ? { v: from, w: to, name: 'down' } : { v: to, w: from, name: 'up' };
  graph.setEdge(edgeOf('start', idOf(initial)), {});
  for (const { from, to, size } of ways) if (from !== to) graph.setEdge(edgeOf(from, to), { ...size, labelpos: 'c' });
  layout(graph);

  for (const [id, box] of boxes) Object.assign(box, { x: graph.node(id).x, y: graph.node(id).y });
  const start = graph.node('start') as Point;
  const edges: Edge[] = graph.edges();
  const bendsOf = (edge: Edge): Point[] => (graph.edge(edge).points as Point[]).slice(1, -1);
  // The arrows at the top or the bottom of a box are spread along it, in the order in which they come.
  const portOf = (edge: Edge, end: 'v' | 'w'): Point => {
    const box = boxes.get(edge[end]);
    if (!box) return start;
    const comesFromX = (each: Edge): number => bendsOf(each).at(end === 'v' ? 0 : -1)!.x;
    const beside = edges.filter((other) => other[end] === edge[end]);
    const place = beside.filter((other) => comesFromX(other) < comesFromX(edge)).length;
    return {
      x: box.x + box.width * ((place + 1) / (beside.length + 1) - 0.5),
      y: box.y + (end === 'v' ? 0.5 : -0.5) * box.height,
    };
  };
  const pathFrom = (from: string, to: string): string => {
    const edge = edgeOf(from, to);
    const points = [portOf(edge, 'v'), ...bendsOf(edge), portOf(edge, 'w')];
    return smooth(edge.v === from ? points : points.reverse());
  };
  const drawn = ways.map(({ from, to, labels, size }): Arrow => {
    const box = boxes.get(from)!;
    const right = box.x + box.width / 2;
    const labelAt =
      from === to ? { x: right + LOOP_PX + size.width / 2, y: box.y } : (graph.edge(edgeOf(from, to)) as Point);
    const path = from === to ? `M${right},${box.y - 5}c14,-6 14,16 0,10` : pathFrom(from, to);
    return { path, labels, labelAt: size.height > 0 ? labelAt : null };
  });
  // dagre's own size leaves out the bends of arrows.
  const { width, height } = graph.graph() as Size;
  const xs = [0, width, ...edges.flatMap((edge) => (graph.edge(edge).points as Point[]).map(({ x }) => x))];
  const [left, right] = [Math.min(...xs) - MARGIN_PX, Math.max(...xs) + MARGIN_PX];
  const frame = { x: left, y: -MARGIN_PX, width: right - left, height: height + 2 * MARGIN_PX };
  const entry = { path: pathFrom('start', idOf(initial)), labels: [], labelAt: null };
  return { ...frame, start, boxes: [...boxes.values()], arrows: [entry, ...drawn] };
}

/** Rounds each bend. */
function smooth(points: Point[]): string {
  const bends = points.slice(1, -1).map((bend, at, all) => {
    const next = points[at + 2];
    return `Q${textOf(bend)} ${textOf(at === all.length - 1 ? next : between(bend, next, 0.5))}`;
  });
  return `M${textOf(points[0])}${bends.join('')}`;
}
