import { range } from '../../../math/lists.js';
import { MARGIN_TOLERANCE_DB } from '../../../simulation/observer.js';
import { formatMargin, formatMs } from '../../format.js';
import { COLOURS } from '../../page/theme.js';
import type { AirSpan } from '../history/history.js';
import type { Key } from '../legend.js';
import {
  ALONG,
  BROKEN_AT_GAPS,
  DURING,
  ENDS_IN_VIEW,
  hoverLayer,
  IN_VIEW,
  joined,
  type Panel,
  PLOTTED,
  quantity,
  reaching,
  stepsOf,
  TOOLTIP,
  valueAxis,
} from './panel.js';

const SERVICE = {
  met: { label: 'target met', colour: '#d3e8f5', shape: 'box' },
  near: { label: 'short by up to 0.1 dB', colour: '#f3b98c', shape: 'box' },
  short: { label: 'short by more', colour: COLOURS.vermilion, shape: 'box' },
  silent: { label: 'station silent', colour: '#555555', shape: 'box' },
} satisfies Record<string, Key>;
const NEAR_DB = 0.1;

const isShort = (marginDb: number | null): boolean => marginDb !== null && marginDb < -MARGIN_TOLERANCE_DB;

/** A line for each of the spans' margins. `whose` says what a line is. */
export function marginPanel(air: readonly AirSpan[], whose: string): Panel {
  const y = valueAxis('db', 'SINR margin (dB)');
  const users = air[0].marginsDb.length;
  const lines = range(users).flatMap((user) =>
    stepsOf(air, ({ marginsDb: { [user]: db } }) => ({ user, db: db && Math.round(db * 1000) / 1000 })),
  );
  const shortfalls = stepsOf(air, (span) => ({ db: lowestOf(span) })).filter(({ db }) => isShort(db));
  return {
    id: 'margins',
    title: 'What the users got: SINR minus target',
    keys: [
      { label: whose, colour: COLOURS.blue, shape: 'line' },
      ...(shortfalls.length > 0 ? [{ ...SERVICE.short, label: 'the worst shortfall' }] : []),
    ],
    height: 140,
    layers: [
      reaching(y, [-NEAR_DB, NEAR_DB]),
      {
        data: { values: shortfalls },
        transform: [IN_VIEW],
        mark: { type: 'rect', ...PLOTTED, fill: COLOURS.vermilion, opacity: 0.75 },
        encoding: { ...DURING, y, y2: { datum: 0 } },
      },
      {
        data: { values: lines },
        transform: ENDS_IN_VIEW,
        mark: { type: 'line', ...BROKEN_AT_GAPS, strokeWidth: 1, opacity: Math.max(0.15, Math.min(0.9, 8 / users)) },
        encoding: { ...ALONG, y, detail: { field: 'user' } },
      },
      hoverLayer(air, (span) => {
        const lowestDb = lowestOf(span);
        if (lowestDb === null) return 'Silence';
        return `Lowest margin ${formatMargin(lowestDb)}${users > 1 ? ` (user ${span.marginsDb.indexOf(lowestDb)})` : ''}`;
      }),
    ],
  };
}

/** A row for each user, coloured by whether it is served. */
export function servicePanel(air: readonly AirSpan[], cellOfUser: readonly number[]): Panel {
  const users = cellOfUser.length;
  const rowPx = Math.max(Math.min(2, 600 / users), Math.min(12, Math.floor(200 / users)));
  const half = rowPx > 4 ? 0.44 : 0.5;
  const rows = cellOfUser.flatMap((cell, user) =>
    joined(
      air.map(({ fromMs, toMs, marginsDb: { [user]: db } }) => ({ fromMs, toMs, db, key: serviceOf(db) })),
      (a, b) => (a.key !== b.key ? null : (a.db ?? 0) < (b.db ?? 0) ? a : b),
    ).map(({ fromMs, toMs, db, key }) => ({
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
      values: range(users).filter((user) => user % Math.ceil(12 / rowPx) === 0),
      labelExpr: "'user ' + datum.value",
      labelOverlap: false,
      grid: false,
      domain: false,
    },
  };
  return {
    id: 'service',
    title: 'Who was served',
    keys: Object.values(SERVICE).filter((key) => rows.some(({ colour }) => colour === key.colour)),
    height: Math.round(users * rowPx),
    layers: [
      {
        data: { values: rows },
        transform: [IN_VIEW],
        mark: { type: 'rect', ...PLOTTED },
        encoding: { ...DURING, y, y2: { field: 'bottom' }, fill: { field: 'colour', scale: null }, ...TOOLTIP },
      },
    ],
  };
}

function serviceOf(marginDb: number | null): Key {
  if (marginDb === null) return SERVICE.silent;
  if (!isShort(marginDb)) return SERVICE.met;
  return marginDb < -NEAR_DB ? SERVICE.short : SERVICE.near;
}

function lowestOf({ marginsDb }: AirSpan): number | null {
  return marginsDb.reduce((lowest, db) => (lowest === null || (db !== null && db < lowest) ? db : lowest), null);
}
