import { range } from '../../math/lists.js';
import { formatMargin, formatMs } from '../format.js';
import { COLOURS, TINTS } from '../vega.js';
import { type AirSpan, type Span, worseAir } from './history.js';
import { type Service, serviceIn, type Yardstick } from './lacks.js';
import { box, type Key } from './legend.js';
import { NEAR_DB } from './margins.js';
import { joined, type Panel, rowsLayer } from './panel.js';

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
// What a browser still zooms smoothly.
const MOST_STRETCHES = 6000;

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
