import { quantile, range } from '../../math/lists.js';
import { isShort } from '../../simulation/result.js';
import { lowestOf as lowestAmong } from '../../simulation/timeline.js';
import { compact } from '../compact.js';
import { capitalized, counted, formatMargin, formatMs } from '../format.js';
import { COLOURS, TINTS } from '../vega.js';
import { type AirSpan, isAnyUser, isLeftOut, isLost, isSilent, type PacketRecord, type Span } from './history.js';
import { type LeftOut, type Yardstick } from './lacks.js';
import { box, cross, type Key, line } from './legend.js';
import {
  barLayer,
  hoverLayer,
  IN_VIEW,
  keyedLine,
  type Layer,
  lineLayer,
  LOSS_MARK,
  type Panel,
  quantity,
  reaching,
  stepsOf,
  TOOLTIP,
  valueAxis,
  windowsOf,
} from './panel.js';

export const NEAR_DB = 0.1;
const FOOT_DB = 3;
/** A beam that dwindles can reach -800 dB, and would flatten every other line. */
const FAINT_DB = -60;
// What a browser still zooms smoothly.
const MOST_STEPS = 16_000;
/** More steps than this in view are a solid mass, and give way to a band over `WINDOWS` windows. */
const LEGIBLE_STEPS = 1500;
const WINDOWS = 80;
const MOST_LOSSES = 200;
const BAND = box('from the 5th to the 95th percentile', TINTS.paleBlue);
const LOWEST = line('lowest', COLOURS.black);
const LOSS = cross('message lost', COLOURS.vermilion);

interface MarginContext extends Yardstick {
  isFading: boolean;
  /** Null where the spans hold only the worst user. */
  cellOfUser: readonly number[] | null;
  packets: readonly PacketRecord[];
}

/** A line for each of the spans' margins, with the lost messages above them and the users without one below. */
export function marginPanel(measured: readonly AirSpan[], context: MarginContext): Panel {
  const { shortfallDb, isFading, cellOfUser, packets } = context;
  const air = drawable(measured);
  const y = valueAxis('db', 'SINR margin (dB)');
  const users = air[0].marginsDb.length;
  const ofEach = linesOf(air);
  const isCrowded = ofEach.length > MOST_STEPS;
  const lines = isCrowded ? linesOf(air.map((span) => ({ ...span, marginsDb: spreadOf(span) }))) : ofEach;
  const masked = air.some(({ maskedDb }) => maskedDb !== undefined)
    ? stepsOf(air, ({ maskedDb = null }) => ({ user: users, db: maskedDb }))
    : [];
  const opacity = isCrowded ? 1 : Math.max(0.25, Math.min(0.9, 8 / users));
  const shortfalls = stepsOf(air, (span) => ({ db: lowestOf(span) })).filter(({ db }) => isShort(db, shortfallDb));
  const detail = [
    barLayer(shortfalls, { fill: COLOURS.vermilion, opacity: 0.75 }, { y, y2: { datum: 0 } }),
    lineLayer([...lines, ...masked], { strokeWidth: 1, opacity }, { y, detail: { field: 'user' } }),
  ];
  const isMass = isFading && lines.length > LEGIBLE_STEPS && air.length > 2 * WINDOWS;
  const isFar = `span[1] - span[0] > ${(air.at(-1)!.toMs * LEGIBLE_STEPS) / lines.length}`;
  const only = (filter: string, layers: Layer[]): Layer[] =>
    layers.map((layer) => ({ ...layer, transform: [{ filter }, ...layer.transform!] }));
  const whose = isCrowded ? 'the best, the median and the worst user' : cellOfUser ? 'a user' : 'the worst user';
  const lacks = cellOfUser ? lacksOf(air, context.leftOut) : [];
  const losses = packets.filter((packet) => packet.kind !== 'ack' && isLost(packet));
  const hasCrosses = losses.length > 0 && losses.length <= MOST_LOSSES;
  return {
    id: 'margins',
    title: 'What the users got: SINR minus target',
    keys: compact([
      line(isMass ? `median; zoomed in, ${whose}` : whose, COLOURS.blue),
      isMass && BAND,
      isMass && LOWEST,
      shortfalls.length > 0 && box(`${isMass ? 'zoomed in, ' : ''}the worst shortfall`, COLOURS.vermilion),
      air !== measured && box(`no signal, or under ${FAINT_DB} dB, drawn at the foot`, COLOURS.vermilion),
      ...lacks.map(({ key }) => key),
      hasCrosses && LOSS,
    ]),
    height: 140,
    layers: [
      reaching(y, [-NEAR_DB, NEAR_DB]),
      ...(isMass ? [...only(`!(${isFar})`, detail), ...only(isFar, bandLayers(air, y))] : detail),
      ...lacks.map(({ key, spans }, row) => {
        const at = (px: number): object => ({ value: { expr: `height - ${px + 4 * row}` } });
        return { name: `lack${row}`, ...barLayer(spans, { fill: key.colour }, { y: at(4), y2: at(0) }) };
      }),
      hoverLayer(measured, (span) => marginTipOf(span, context, losses)),
      ...(hasCrosses ? [lossLayer(losses)] : []),
    ],
  };
}

/** Percentiles over the users and the time in each window, and the lowest margin of all. */
function bandLayers(air: readonly AirSpan[], y: object): Layer[] {
  const rows = windowsOf(air, WINDOWS).map(({ parts, ...window }) => {
    // Spans differ in length, so they are sampled evenly in time.
    const sampled = windowsOf(parts, 16).flatMap(({ parts: [part] }) => part.marginsDb.filter((db) => db !== null));
    sampled.sort((a, b) => a - b);
    const [low, median, high] = [0.05, 0.5, 0.95].map((share) =>
      sampled.length > 0 ? quantile(sampled, share) : null,
    );
    const lows = parts.flatMap((part) => lowestOf(part) ?? []);
    return { ...window, low, median, high, lowest: lows.length > 0 ? Math.min(...lows) : null };
  });
  const at = (field: string): object => ({ y: { ...y, field } });
  const band = barLayer(rows, { fill: BAND.colour, stroke: BAND.colour }, { ...at('low'), y2: { field: 'high' } });
  return [
    { name: 'band', ...band },
    lineLayer(rows, { stroke: COLOURS.blue, strokeWidth: 1.5 }, at('median')),
    keyedLine(LOWEST, rows, at('lowest'), 1),
  ];
}

/** When some users had no margin to draw. The silence before the first transmission needs no mark. */
function lacksOf(air: readonly AirSpan[], leftOut: LeftOut): { key: Key; spans: Span[] }[] {
  const first = air.findIndex((span) => !span.marginsDb.every((_, user) => isSilent(span, user)));
  const later = air.slice(Math.max(0, first));
  const spansWhere = (lacks: typeof isSilent): Span[] =>
    stepsOf(later, (span) => ({ isSo: isAnyUser(span, lacks) })).filter(({ isSo }) => isSo);
  return [
    { key: box('users of a silent station', COLOURS.grey), spans: spansWhere(isSilent) },
    { key: box(`users ${leftOut}`, COLOURS.orange), spans: spansWhere(isLeftOut) },
  ].filter(({ spans }) => spans.length > 0);
}

const lossInWords = ({ from, to, kind, round, sentMs, endMs }: PacketRecord): string =>
  `${from} → ${to}: ${kind}${round === null ? '' : `, round ${round}`}, lost at ${formatMs(endMs ?? sentMs, 7)}`;

function lossLayer(losses: readonly PacketRecord[]): Layer {
  const values = losses.map((loss) => ({ fromMs: loss.endMs, toMs: loss.endMs, tip: lossInWords(loss) }));
  return {
    name: 'losses',
    data: { values },
    transform: [IN_VIEW],
    mark: { ...LOSS_MARK, aria: false, size: 40 },
    encoding: { x: quantity('fromMs'), y: { value: -3 }, ...TOOLTIP },
  };
}

/** A dip comes with the last loss at its station, which is the first suspect. */
function marginTipOf(
  span: AirSpan,
  { cellOfUser, shortfallDb, leftOut }: MarginContext,
  losses: readonly PacketRecord[],
): string {
  const lowestDb = lowestOf(span);
  if (lowestDb === null) return span.leftOut ? capitalized(leftOut) : 'Silence';
  const user = span.marginsDb.indexOf(lowestDb);
  const cell = cellOfUser?.[user];
  const silent = new Set(cellOfUser?.filter((_, each) => isSilent(span, each)));
  const loss =
    isShort(lowestDb, shortfallDb) &&
    losses.findLast(({ from, to, endMs }) => (from === cell || to === cell) && endMs! <= span.fromMs);
  return compact([
    `Lowest margin ${formatMargin(lowestDb)}${cell === undefined ? '' : ` (user ${user}, cell ${cell})`}`,
    loss && `Its station's last loss: ${lossInWords(loss)}`,
    silent.size > 0 &&
      `Silent: ${silent.size > 4 ? counted(silent.size, 'station') : `station ${[...silent].join(', ')}`}`,
    span.leftOut && `${counted(span.leftOut.length, 'user')} ${leftOut}`,
  ]).join('\n');
}

/** No signal has no place on an axis in dB, so it and the faintest go a little below all else. */
export function drawable(air: readonly AirSpan[]): readonly AirSpan[] {
  const isFaint = (db?: number | null): boolean => (db ?? 0) < FAINT_DB;
  if (!air.some(({ marginsDb, maskedDb }) => marginsDb.some(isFaint) || isFaint(maskedDb))) return air;
  const lowestDb = air
    .flatMap(({ marginsDb }) => marginsDb)
    .reduce<number>((lowest, db) => (db === null || isFaint(db) ? lowest : Math.min(lowest, db)), 0);
  const placed = (db: number | null): number | null => (isFaint(db) ? lowestDb - FOOT_DB : db);
  return air.map((span) => ({
    ...span,
    marginsDb: span.marginsDb.map(placed),
    ...(isFaint(span.maskedDb) && { maskedDb: lowestDb - FOOT_DB }),
  }));
}

function linesOf(air: readonly AirSpan[]): Span[] {
  return range(air[0].marginsDb.length).flatMap((user) =>
    stepsOf(air, ({ marginsDb: { [user]: db } }) => ({ user, db: db && Math.round(db * 1000) / 1000 })),
  );
}

function spreadOf({ marginsDb }: AirSpan): (number | null)[] {
  const sorted = marginsDb.filter((db) => db !== null).sort((a, b) => a - b);
  return [0, 0.5, 1].map((share) => sorted[Math.floor(share * (sorted.length - 1))] ?? null);
}

export const lowestOf = ({ marginsDb, maskedDb }: AirSpan): number | null =>
  lowestAmong([maskedDb ?? null, ...marginsDb]);
