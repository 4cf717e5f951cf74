import { quantile, range } from '../../math/lists.js';
import { toDb } from '../../radio/network.js';
import { isShort } from '../../simulation/result.js';
import { counted, formatMargin, formatMs, formatWatts } from '../format.js';
import { COLOURS, TINTS } from '../vega.js';
import { type AirSpan, isAbsent, isLeftOut, isSilent, type PacketRecord, type Span, worseAir } from './history.js';
import {
  barLayer,
  hoverLayer,
  IN_VIEW,
  joined,
  type Key,
  type Layer,
  lineLayer,
  type Panel,
  PLOTTED,
  quantity,
  reaching,
  roomAround,
  stepsOf,
  TOOLTIP,
  valueAxis,
  windowsOf,
} from './panel.js';

const POWER: Key = { label: 'on the air', colour: COLOURS.blue, shape: 'line' };
const PARTIAL: Key = { label: 'with a station silent', colour: COLOURS.grey, shape: 'line' };
const SELECTIVE: Key = { label: 'with a user sent nothing', colour: COLOURS.orange, shape: 'line' };
const BOUND: Key = { label: 'lower bound', colour: COLOURS.black, shape: 'dashes' };

const SERVICE = {
  met: { label: 'target met', colour: TINTS.paleBlue, shape: 'box' },
  near: { label: 'short by up to 0.1 dB', colour: TINTS.paleRed, shape: 'box' },
  short: { label: 'short by over 0.1 dB', colour: COLOURS.vermilion, shape: 'box' },
  silent: { label: 'station silent', colour: COLOURS.grey, shape: 'box' },
  leftOut: { label: 'sent nothing', colour: COLOURS.orange, shape: 'box' },
  absent: { label: 'has left', colour: TINTS.rule, shape: 'box' },
} satisfies Record<string, Key>;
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
const BAND: Key = { label: 'from the 5th to the 95th percentile', colour: TINTS.paleBlue, shape: 'box' };
const LOSS: Key = { label: 'message lost', colour: COLOURS.vermilion, shape: 'cross' };

/** Sum power, against the lower bound. That holds from `changedAtMs`, and `when` says what it is for. */
export function powerPanel(
  air: readonly AirSpan[],
  lowerBoundW: number | null,
  when: string,
  changedAtMs: number,
): Panel {
  const boundKey = { ...BOUND, label: BOUND.label + when };
  const y = valueAxis('db', 'Sum power (dBW)');
  const keyOf = (span: AirSpan): Key | null => {
    if (span.sumPowerW === 0) return null;
    return span.marginsDb.some((_, user) => isSilent(span, user)) ? PARTIAL : span.leftOut ? SELECTIVE : POWER;
  };
  const keys = [POWER, PARTIAL, SELECTIVE].filter((key) => air.some((span) => keyOf(span) === key));
  const line = (key: Key): Layer[] => {
    const steps = stepsOf(air, (span) => ({ db: keyOf(span) === key ? toDb(span.sumPowerW) : null }));
    return [lineLayer(steps, { stroke: key.colour, strokeWidth: 2 }, { y }), roomAround(y, steps)];
  };
  const bound = (boundW: number): Layer => ({
    data: { values: [{ db: toDb(boundW), fromMs: changedAtMs }] },
    mark: { type: 'rule', ...PLOTTED, stroke: BOUND.colour, strokeDash: [5, 3] },
    encoding: { x: changedAtMs > 0 ? quantity('fromMs') : { value: 0 }, x2: { value: 'width' }, y },
  });
  return {
    id: 'power',
    title: 'What it cost',
    keys: [...keys, ...(lowerBoundW ? [boundKey] : [])],
    height: 130,
    layers: [
      ...[PARTIAL, ...keys.filter((key) => key === SELECTIVE), POWER].flatMap(line),
      ...(lowerBoundW ? [bound(lowerBoundW)] : []),
      hoverLayer(air, ({ sumPowerW }) => `Sum power ${formatWatts(sumPowerW)}`),
    ],
  };
}

interface MarginContext {
  /** Infinity where the targets are no yardstick. */
  shortfallDb: number;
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
  const lacks = cellOfUser ? lacksOf(air) : [];
  const losses = packets.filter(({ kind, arrivals, lostBy }) => kind !== 'ack' && arrivals === 0 && lostBy);
  const hasCrosses = losses.length > 0 && losses.length <= MOST_LOSSES;
  return {
    id: 'margins',
    title: 'What the users got: SINR minus target',
    keys: [
      { label: isMass ? `median; zoomed in, ${whose}` : whose, colour: COLOURS.blue, shape: 'line' },
      ...(isMass ? [BAND, { label: 'lowest', colour: COLOURS.black, shape: 'line' } as const] : []),
      ...(shortfalls.length > 0
        ? [{ ...SERVICE.short, label: `${isMass ? 'zoomed in, ' : ''}the worst shortfall` }]
        : []),
      ...(air === measured
        ? []
        : [{ ...SERVICE.short, label: `no signal, or under ${FAINT_DB} dB, drawn at the foot` }]),
      ...lacks.map(({ key }) => key),
      ...(hasCrosses ? [LOSS] : []),
    ],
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
  return [
    {
      name: 'band',
      ...barLayer(rows, { fill: BAND.colour, stroke: BAND.colour }, { ...at('low'), y2: { field: 'high' } }),
    },
    lineLayer(rows, { stroke: COLOURS.blue, strokeWidth: 1.5 }, at('median')),
    lineLayer(rows, { stroke: COLOURS.black, strokeWidth: 1 }, at('lowest')),
  ];
}

/** When some users had no margin to draw. The silence before the first transmission needs no mark. */
function lacksOf(air: readonly AirSpan[]): { key: Key; spans: Span[] }[] {
  const later = air.slice(
    Math.max(
      0,
      air.findIndex((span) => !span.marginsDb.every((_, user) => isSilent(span, user))),
    ),
  );
  return [
    { key: { ...SERVICE.silent, label: 'users of a silent station' }, lacks: isSilent },
    { key: { ...SERVICE.leftOut, label: 'users sent nothing' }, lacks: isLeftOut },
  ]
    .map(({ key, lacks }) => ({
      key,
      spans: stepsOf(later, (span) => ({ isSo: span.marginsDb.some((_, user) => lacks(span, user)) })).filter(
        ({ isSo }) => isSo,
      ),
    }))
    .filter(({ spans }) => spans.length > 0);
}

const lossInWords = ({ from, to, kind, round, sentMs, endMs }: PacketRecord): string =>
  `${from} → ${to}: ${kind}${round === null ? '' : `, round ${round}`}, lost at ${formatMs(endMs ?? sentMs, 7)}`;

function lossLayer(losses: readonly PacketRecord[]): Layer {
  const values = losses.map((loss) => ({ fromMs: loss.endMs, toMs: loss.endMs, tip: lossInWords(loss) }));
  return {
    name: 'losses',
    data: { values },
    transform: [IN_VIEW],
    mark: { type: 'point', aria: false, shape: 'M-1,-1L1,1M-1,1L1,-1', size: 40, stroke: LOSS.colour, opacity: 1 },
    encoding: { x: quantity('fromMs'), y: { value: -3 }, ...TOOLTIP },
  };
}

/** A dip comes with the last loss at its station, which is the first suspect. */
function marginTipOf(
  span: AirSpan,
  { cellOfUser, shortfallDb }: MarginContext,
  losses: readonly PacketRecord[],
): string {
  const lowestDb = lowestOf(span);
  if (lowestDb === null) return span.leftOut ? 'Sent nothing' : 'Silence';
  const user = span.marginsDb.indexOf(lowestDb);
  const cell = cellOfUser?.[user];
  const silent = new Set(cellOfUser?.filter((_, each) => isSilent(span, each)));
  const loss =
    isShort(lowestDb, shortfallDb) &&
    losses.findLast(({ from, to, endMs }) => (from === cell || to === cell) && endMs! <= span.fromMs);
  return [
    `Lowest margin ${formatMargin(lowestDb)}${cell === undefined ? '' : ` (user ${user}, cell ${cell})`}`,
    loss && `Its station's last loss: ${lossInWords(loss)}`,
    silent.size > 0 &&
      `Silent: ${silent.size > 4 ? counted(silent.size, 'station') : `station ${[...silent].join(', ')}`}`,
    span.leftOut && `${counted(span.leftOut.length, 'user')} sent nothing`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** A row for each user, coloured by whether it is served. */
export function servicePanel(air: readonly AirSpan[], cellOfUser: readonly number[], shortfallDb: number): Panel {
  const users = cellOfUser.length;
  const rowPx = Math.max(Math.min(2, 600 / users), Math.min(12, Math.floor(200 / users)));
  const half = rowPx > 4 ? 0.44 : 0.5;
  const labelStep = [1, 2, 5, 10, 20, 50, 100, 200].find((step) => step * rowPx >= 12) ?? 500;
  let spans = air;
  while (
    spans.length > 2 &&
    range(users).flatMap((user) => stretchesOf(spans, user, shortfallDb)).length > MOST_STRETCHES
  )
    spans = halved(spans, shortfallDb);
  const rows = cellOfUser.flatMap((cell, user) =>
    stretchesOf(spans, user, shortfallDb).map(({ fromMs, toMs, db, key }) => ({
      fromMs,
      toMs,
      top: user - half,
      bottom: user + half,
      colour: key.colour,
      tip: `User ${user}, cell ${cell}: ${db === null ? key.label : `at worst ${formatMargin(db)}`}\nfrom ${formatMs(fromMs, 7)}`,
    })),
  );
  const y = {
    ...quantity('top'),
    scale: { domain: [users - 0.5, -0.5], nice: false, zero: false },
    axis: {
      title: null,
      values: range(users).filter((user) => user % labelStep === 0),
      labelExpr: "'user ' + datum.value",
      tickCount: users,
      labelOverlap: false,
      grid: false,
      domain: false,
    },
  };
  return {
    id: 'service',
    title: `Who was served${spans === air ? '' : `, thinned to the worst in each of ${spans.length} steps`}`,
    keys: Object.values(SERVICE).filter((key) => rows.some(({ colour }) => colour === key.colour)),
    height: Math.round(users * rowPx),
    layers: [barLayer(rows, {}, { y, y2: { field: 'bottom' }, fill: { field: 'colour', scale: null }, ...TOOLTIP })],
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

/** The spans in which a user's service stays the same, each with its worst margin. */
function stretchesOf(
  air: readonly AirSpan[],
  user: number,
  shortfallDb: number,
): (Span & { db: number | null; key: Key })[] {
  return joined(
    air.map((span) => {
      const {
        fromMs,
        toMs,
        marginsDb: { [user]: db },
      } = span;
      return { fromMs, toMs, db, key: serviceOf(span, user, shortfallDb) };
    }),
    (a, b) => (a.key !== b.key ? null : (a.db ?? 0) < (b.db ?? 0) ? a : b),
  );
}

/** Merges the spans in pairs, but for the last: that is how the run ended. */
function halved(air: readonly AirSpan[], shortfallDb: number): AirSpan[] {
  const pairs = range(Math.floor((air.length - 1) / 2)).map((pair) => {
    const [a, b] = air.slice(2 * pair, 2 * pair + 2);
    return { ...worseAir(a, b, shortfallDb), fromMs: a.fromMs, toMs: b.toMs };
  });
  return [...pairs, ...air.slice(2 * pairs.length)];
}

function serviceOf(span: AirSpan, user: number, shortfallDb: number): Key {
  const marginDb = span.marginsDb[user];
  if (isAbsent(span, user)) return SERVICE.absent;
  if (isLeftOut(span, user)) return SERVICE.leftOut;
  if (marginDb === null) return SERVICE.silent;
  if (!isShort(marginDb, shortfallDb)) return SERVICE.met;
  return marginDb < -NEAR_DB ? SERVICE.short : SERVICE.near;
}

export function lowestOf({ marginsDb, maskedDb }: AirSpan): number | null {
  return marginsDb.reduce(
    (lowest, db) => (lowest === null || (db !== null && db < lowest) ? db : lowest),
    maskedDb ?? null,
  );
}
