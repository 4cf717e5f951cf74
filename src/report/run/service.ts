import { quantile, range } from '../../math/lists.js';
import { toDb } from '../../radio/network.js';
import { isShort } from '../../simulation/result.js';
import { lowestOf as lowestAmong } from '../../simulation/timeline.js';
import { compact } from '../compact.js';
import { capitalized, counted, formatMargin, formatMs, formatWatts } from '../format.js';
import { COLOURS, TINTS } from '../vega.js';
import {
  type AirSpan,
  isAnyUser,
  isLeftOut,
  isLost,
  isSilent,
  type PacketRecord,
  type Span,
  worseAir,
} from './history.js';
import { type LeftOut, type Service, serviceIn, type Yardstick } from './lacks.js';
import { box, cross, dashes, type Key, line } from './legend.js';
import {
  barLayer,
  DASH,
  hoverLayer,
  IN_VIEW,
  joined,
  keyedLine,
  type Layer,
  lineLayer,
  LOSS_MARK,
  type Panel,
  PLOTTED,
  quantity,
  reaching,
  roomAround,
  rowsLayer,
  stepsOf,
  TOOLTIP,
  valueAxis,
  windowsOf,
} from './panel.js';

const POWER = line('on the air', COLOURS.blue);
const PARTIAL = line('with a station silent', COLOURS.grey);

/** In the legend's order. */
const SERVICE_KEYS: Record<Service | 'near', Key> = {
  'on target': box('target met', TINTS.paleBlue),
  near: box('short by up to 0.1 dB', TINTS.paleRed),
  short: box('short by over 0.1 dB', COLOURS.vermilion),
  'station silent': box('station silent', COLOURS.grey),
  'sent nothing': box('sent nothing', COLOURS.orange),
  'not admitted': box('not admitted', COLOURS.orange),
  'has left': box('has left', TINTS.rule),
};
const NEAR_DB = 0.1;
const FOOT_DB = 3;
/** A beam that dwindles can reach -800 dB, and would flatten every other line. */
const FAINT_DB = -60;
// What a browser still zooms smoothly.
const MOST_STEPS = 16_000;
const MOST_STRETCHES = 6000;
/** More steps than this in view are a solid mass, and give way to a band over `WINDOWS` windows. */
const LEGIBLE_STEPS = 1500;
const WINDOWS = 80;
const MOST_LOSSES = 200;
const BAND = box('from the 5th to the 95th percentile', TINTS.paleBlue);
const LOWEST = line('lowest', COLOURS.black);
const LOSS = cross('message lost', COLOURS.vermilion);

/** Sum power, against the lower bound. That holds from `changedAtMs`, and `when` says what it is for. */
export function powerPanel(
  air: readonly AirSpan[],
  leftOut: LeftOut,
  lowerBoundW: number | null,
  when: string,
  changedAtMs: number,
): Panel {
  const selective = line(`with a user ${leftOut}`, COLOURS.orange);
  const boundKey = dashes(`lower bound${when}`, COLOURS.black);
  const y = valueAxis('db', 'Sum power (dBW)');
  const keyOf = (span: AirSpan): Key | null => {
    if (span.sumPowerW === 0) return null;
    return isAnyUser(span, isSilent) ? PARTIAL : span.leftOut ? selective : POWER;
  };
  const keys = [POWER, PARTIAL, selective].filter((key) => air.some((span) => keyOf(span) === key));
  const curve = (key: Key): Layer[] => {
    const steps = stepsOf(air, (span) => ({ db: keyOf(span) === key ? toDb(span.sumPowerW) : null }));
    return [keyedLine(key, steps, { y }, 2), roomAround(y, steps)];
  };
  const bound = (boundW: number): Layer => ({
    data: { values: [{ db: toDb(boundW), fromMs: changedAtMs }] },
    mark: { type: 'rule', ...PLOTTED, stroke: boundKey.colour, strokeDash: DASH },
    encoding: { x: changedAtMs > 0 ? quantity('fromMs') : { value: 0 }, x2: { value: 'width' }, y },
  });
  return {
    id: 'power',
    title: 'What it cost',
    keys: compact([...keys, lowerBoundW && boundKey]),
    height: 130,
    layers: compact([
      ...compact([PARTIAL, keys.includes(selective) && selective, POWER]).flatMap(curve),
      lowerBoundW && bound(lowerBoundW),
      hoverLayer(air, ({ sumPowerW }) => `Sum power ${formatWatts(sumPowerW)}`),
    ]),
  };
}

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

/** A row for each user, coloured by whether it is served. */
export function servicePanel(air: readonly AirSpan[], cellOfUser: readonly number[], yardstick: Yardstick): Panel {
  const users = cellOfUser.length;
  const rowPx = Math.max(Math.min(2, 600 / users), Math.min(12, Math.floor(200 / users)));
  const half = rowPx > 4 ? 0.44 : 0.5;
  const labelStep = [1, 2, 5, 10, 20, 50, 100, 200].find((step) => step * rowPx >= 12) ?? 500;
  const stretchesIn = (spans: readonly AirSpan[]): Stretch[][] =>
    range(users).map((user) => stretchesOf(spans, user, yardstick));
  let spans = air;
  while (spans.length > 2 && stretchesIn(spans).flat().length > MOST_STRETCHES)
    spans = halved(spans, yardstick.shortfallDb);
  const stretches = stretchesIn(spans);
  const drawn = new Set(stretches.flat().map(({ key }) => key));
  const rows = cellOfUser.flatMap((cell, user) =>
    stretches[user].map(({ fromMs, toMs, db, key }) => ({
      fromMs,
      toMs,
      top: user - half,
      bottom: user + half,
      colour: key.colour,
      tip: `User ${user}, cell ${cell}: ${db === null ? key.label : `at worst ${formatMargin(db)}`}\nfrom ${formatMs(fromMs, 7)}`,
    })),
  );
  const labelled = range(users).filter((user) => user % labelStep === 0);
  return {
    id: 'service',
    title: `Who was served${spans === air ? '' : `, thinned to the worst in each of ${spans.length} steps`}`,
    keys: Object.values(SERVICE_KEYS).filter((key) => drawn.has(key)),
    height: Math.round(users * rowPx),
    layers: [rowsLayer(rows, 'user', labelled, [users - 0.5, -0.5], { tickCount: users })],
  };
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

/** A span in which a user's service stays the same, with its worst margin. */
type Stretch = Span & { db: number | null; key: Key };

function stretchesOf(air: readonly AirSpan[], user: number, yardstick: Yardstick): Stretch[] {
  const own = air.map((span) => ({
    fromMs: span.fromMs,
    toMs: span.toMs,
    db: span.marginsDb[user],
    key: serviceKeyOf(span, user, yardstick),
  }));
  return joined(own, (a, b) => (a.key !== b.key ? null : (a.db ?? 0) < (b.db ?? 0) ? a : b));
}

/** Merges the spans in pairs, but for the last: that is how the run ended. */
function halved(air: readonly AirSpan[], shortfallDb: number): AirSpan[] {
  const pairs = range(Math.floor((air.length - 1) / 2)).map((pair) => {
    const [a, b] = air.slice(2 * pair, 2 * pair + 2);
    return { ...worseAir(a, b, shortfallDb), fromMs: a.fromMs, toMs: b.toMs };
  });
  return [...pairs, ...air.slice(2 * pairs.length)];
}

function serviceKeyOf(span: AirSpan, user: number, yardstick: Yardstick): Key {
  const service = serviceIn(span, user, yardstick);
  return SERVICE_KEYS[service === 'short' && span.marginsDb[user]! >= -NEAR_DB ? 'near' : service];
}

export const lowestOf = ({ marginsDb, maskedDb }: AirSpan): number | null =>
  lowestAmong([maskedDb ?? null, ...marginsDb]);
