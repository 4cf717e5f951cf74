import { range } from '../../math/lists.js';
import { compact } from '../compact.js';
import { counted, formatMs } from '../format.js';
import { type Content, html } from '../page.js';
import { COLOURS, TINTS } from '../vega.js';
import { type Fault, FAULT_KEY, faultLabels } from './faults.js';
import {
  type History,
  isLost,
  isMixed,
  MANY_STATIONS,
  type PacketRecord,
  type Span,
  type StateSpan,
} from './history.js';
import { ACK, type Keys } from './keys.js';
import { cross, type Key } from './legend.js';
import {
  DURING,
  held,
  IN_VIEW,
  joined,
  type Layer,
  LOSS_MARK,
  OWN_COLOUR,
  type Panel,
  PLOTTED,
  quantity,
  rowsLayer,
  type TimeAxis,
  TOOLTIP,
  WIDTH,
} from './panel.js';

const LOST = cross('lost', COLOURS.vermilion);
const CAUSES: Record<string, string> = {
  loss: 'on the link',
  queue: 'in a full queue',
  cut: 'to a cut',
  crash: 'to a crash',
};

interface Arrow extends Span {
  id: number;
  to: number;
  /** Heights, in lanes. */
  start: number;
  end: number;
  colour: string;
  isRepeat: boolean;
  /** 0 for an acknowledgement that was not lost, else 1. */
  matters: number;
  fate: 'arrived' | 'lost' | 'in flight';
  tip: string;
}

const LANE_PX = 16;
/** Fits 57 lanes and their labels on one screen. */
const DENSE = { pitchPx: 14, lanePx: 7 };
/** Over half a lane, so that two packets lost between neighbours do not meet. */
const SHORT_OF_LANE = 0.56;
const LABEL_PX = 14;

/** How many arrows can be told apart in a pixel of width: with their acknowledgements, and at all. */
const PER_PX = { withAcks: 0.2, most: 0.4 };
/** As the signal `receiver`. */
const EVERY_STATION = -1;
/** From here on, even one round's arrows between all pairs are a hatching. */
const CROWDED_STATIONS = 7;

const matters = (packet: PacketRecord): boolean => packet.kind !== 'ack' || isLost(packet);

/** A crowded chart opens on the station that lost most, or else heard most, or else lies in the middle. */
function firstReceiverOf({ states: { length: stations }, packets }: History): number {
  const messages = packets.filter(matters);
  if (stations < 3 || (stations < CROWDED_STATIONS && messages.length <= PER_PX.most * WIDTH)) return EVERY_STATION;
  const tallies = range(stations).map((station) => ({
    station,
    lost: 0,
    all: 0,
    aside: Math.abs(2 * station + 1 - stations),
  }));
  for (const { to, lostBy } of messages) {
    tallies[to].all++;
    if (lostBy) tallies[to].lost++;
  }
  return tallies.sort((a, b) => b.lost - a.lost || b.all - a.all || a.aside - b.aside)[0].station;
}

/** The values of the signal `receiver`, with their names. None where there is nothing to choose. */
export function receiversOf({ states, packets }: History): [station: number, name: string][] {
  if (states.length < 3 || packets.length === 0) return [];
  return [EVERY_STATION, ...range(states.length)].map((station) => [
    station,
    station === EVERY_STATION ? 'every station' : `station ${station}`,
  ]);
}

/** Hidden until the charts are live. */
export function receiverChoice(history: History): Content {
  const first = firstReceiverOf(history);
  // prettier-ignore
  const options = receiversOf(history).map(([station, name]) => html`<option value="${station}"${station === first && ' selected'}>${name}</option>`);
  // prettier-ignore
  return options.length > 0 && html`<label hidden>Packets to <select id="receiver" autocomplete="off">${options}</select></label>`;
}

/** A lane for each station, and an arrow for each packet. */
export function sequencePanel(history: History, keys: Keys, faults: readonly Fault[], axis: TimeAxis): Panel {
  const stations = history.states.length;
  const isDense = stations >= MANY_STATIONS;
  const widestPx = history.packets.length > 0 ? 110 : 30;
  const pitchPx = isDense ? DENSE.pitchPx : Math.max(24, Math.min(widestPx, Math.round(400 / stations)));
  const lanePx = isDense ? DENSE.lanePx : Math.min(LANE_PX, Math.round(0.4 * pitchPx));
  const halfLane = lanePx / 2 / pitchPx;
  const lanes = history.states.flatMap((spans, station) =>
    held(joined(spans, joinMixed), axis).map((span) => laneRow(span, keys.ofSpan(span), station, halfLane, axis)),
  );
  const arrows = history.packets.map((packet) => arrowRow(packet, keys.ofPacket(packet), halfLane, history.endMs));
  const headroom = 4 + (faults.length > 0 ? LABEL_PX : 0) + (arrows.length > 0 ? LABEL_PX : 0);
  const stateKeys = new Set(history.states.flat().map(keys.ofSpan));
  const domain = [stations - 1 + 2 * halfLane, -2 * halfLane];
  return {
    id: 'sequence',
    title: 'What the stations did',
    keys: compact([
      ...stateKeys,
      ...keys.ofArrows,
      history.packets.some(isLost) && LOST,
      faults.length > 0 && FAULT_KEY,
    ]),
    height: (stations - 1) * pitchPx + 2 * lanePx,
    headroom,
    params: [{ name: 'receiver', value: firstReceiverOf(history) }],
    layers: compact([
      { name: 'lanes', ...rowsLayer(lanes, 'station', range(stations), domain, { ticks: false, labelPadding: 6 }) },
      arrows.length > 0 && arrowLayers(arrows, history.sampled, pitchPx, headroom),
      ...faultLabels(faults, axis),
    ]),
  };
}

/** As the view gets crowded, acknowledgements go first, then all but the crosses. A line above the plot says so. */
function arrowLayers(values: Arrow[], sampled: Span | null, pitchPx: number, headroom: number): Layer {
  const tip = { x: quantity('toMs'), y: quantity('end'), ...TOOLTIP };
  const runPx = '(datum.toMs - datum.fromMs) / (span[1] - span[0]) * width';
  const angle = { expr: `atan2(${runPx}, (datum.start - datum.end) * ${pitchPx}) * 180 / PI` };
  const counts = [
    { op: 'count' as const, as: 'packets' },
    { op: 'sum' as const, field: 'matters', as: 'messages' },
  ];
  const hasRoom = `datum.messages <= ${PER_PX.most} * width`;
  const hasRoomForAcks = `datum.packets <= ${PER_PX.withAcks} * width`;
  const isDrawn = `(datum.matters ? ${hasRoom} : ${hasRoomForAcks})`;
  const opacity = { expr: `clamp(${PER_PX.withAcks} * width / datum.messages, 0.5, 1)` };
  const strokeDash = { expr: 'datum.isRepeat ? [5, 2] : [1, 0]' };
  const leftOut = `!(${hasRoom}) ? 'Zoom in for arrows.' : datum.packets > datum.messages && !(${hasRoomForAcks}) ? 'Zoom in for acks.' : ''`;
  const whose = `receiver === ${EVERY_STATION} ? '' : 'To station ' + receiver + ' only. '`;
  const sample = sampled
    ? `span[1] > ${sampled.fromMs} && span[0] < ${sampled.toMs} ? 'Sampled after ${formatMs(sampled.fromMs, 3)}. ' : ''`
    : "''";
  return {
    data: { values },
    transform: [
      IN_VIEW,
      { filter: `receiver === ${EVERY_STATION} || datum.to === receiver` },
      { joinaggregate: counts },
    ],
    layer: [
      {
        name: 'arrows',
        transform: [{ filter: isDrawn }],
        mark: { type: 'rule', ...PLOTTED, opacity, strokeWidth: 1.2, strokeDash },
        encoding: { ...DURING, y: quantity('start'), y2: { field: 'end' }, stroke: OWN_COLOUR, ...TOOLTIP },
      },
      {
        name: 'heads',
        transform: [{ filter: `datum.fate === 'arrived' && ${isDrawn}` }],
        // The tip of the shape is its origin, so that it touches the lane.
        mark: { type: 'point', ...PLOTTED, shape: 'M0,0L0.7,2L-0.7,2Z', size: 64, filled: true, opacity: 1, angle },
        encoding: { ...tip, fill: OWN_COLOUR },
      },
      {
        name: 'crosses',
        transform: [{ filter: "datum.fate === 'lost'" }],
        mark: { ...LOSS_MARK, ...PLOTTED, size: { expr: `${hasRoom} ? 64 : 24` }, strokeWidth: 1.8 },
        encoding: tip,
      },
      {
        name: 'omissions',
        transform: [{ aggregate: counts }],
        mark: {
          type: 'text',
          align: 'right',
          baseline: 'top',
          fill: TINTS.muted,
          text: { expr: `(${whose}) + (${sample}) + (${leftOut})` },
        },
        encoding: { x: { value: 'width' }, y: { value: 2 - headroom } },
      },
    ],
  };
}

function joinMixed(a: StateSpan, b: StateSpan): StateSpan | null {
  return isMixed(a) && isMixed(b) ? { ...a, count: a.count + b.count } : null;
}

function laneRow(
  { count, fromMs, toMs }: StateSpan,
  { label, colour }: Key,
  station: number,
  halfLane: number,
  { endMs }: TimeAxis,
): object {
  const length = toMs === endMs ? 'to the end' : `for ${formatMs(toMs - fromMs)}`;
  const tip = `Station ${station}: ${label}${count > 1 ? ` (${count} merged)` : ''}\nfrom ${formatMs(fromMs, 7)}, ${length}`;
  return { fromMs, toMs, top: station - halfLane, bottom: station + halfLane, colour, tip };
}

function arrowRow(packet: PacketRecord, { colour }: Key, halfLane: number, runEndMs: number): Arrow {
  const { id, from, to, attempt, sentMs, endMs, arrivals, lostBy } = packet;
  const direction = Math.sign(to - from);
  const fate = arrivals > 0 ? 'arrived' : lostBy ? 'lost' : 'in flight';
  return {
    id,
    to,
    fromMs: sentMs,
    toMs: endMs ?? runEndMs,
    start: from + direction * halfLane,
    end: to - direction * (fate === 'arrived' ? halfLane : SHORT_OF_LANE),
    colour,
    isRepeat: attempt > 0,
    matters: Number(matters(packet)),
    fate,
    tip: tipOf(packet),
  };
}

function tipOf(packet: PacketRecord): string {
  const { from, to, kind, round, attempt, bytes, sentMs } = packet;
  const what = compact([
    kind === 'ack' ? ACK.label : kind,
    round !== null && `round ${round}`,
    attempt > 0 && `retransmission ${attempt}`,
  ]);
  return `${from} → ${to}: ${what.join(', ')}\n${counted(bytes, 'byte')}, sent at ${formatMs(sentMs, 7)}\n${fateOf(packet)}`;
}

function fateOf({ sentMs, endMs, arrivals, lostBy, lostOn }: PacketRecord): string {
  if (endMs === null) return 'still on its way at the end';
  if (lostBy) return `lost ${CAUSES[lostBy] ?? `(${lostBy})`}${lostOn ? `, at hop ${lostOn.join('→')}` : ''}`;
  return `arrived after ${formatMs(endMs - sentMs)}${arrivals > 1 ? `, ${arrivals} times` : ''}`;
}
