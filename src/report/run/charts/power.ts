import { toDb } from '../../../math/decibels.js';
import { formatWatts } from '../../format.js';
import { COLOURS } from '../../page/theme.js';
import type { AirSpan } from '../history/history.js';
import type { Key } from '../legend.js';
import {
  ALONG,
  BROKEN_AT_GAPS,
  ENDS_IN_VIEW,
  hoverLayer,
  type Layer,
  type Panel,
  PLOTTED,
  stepsOf,
  valueAxis,
} from './panel.js';

const POWER: Key = { label: 'on the air', colour: COLOURS.blue, shape: 'line' };
const PARTIAL: Key = { label: 'with a station silent', colour: COLOURS.grey, shape: 'line' };
const BOUND: Key = { label: 'lower bound', colour: COLOURS.black, shape: 'dashes' };

export function powerPanel(air: readonly AirSpan[], lowerBoundW: number | null, isFading: boolean): Panel {
  const boundKey = isFading ? { ...BOUND, label: 'lower bound at the deadline' } : BOUND;
  const y = valueAxis('db', 'Sum power (dBW)');
  const isPartial = ({ sumPowerW, marginsDb }: AirSpan): boolean => sumPowerW > 0 && marginsDb.includes(null);
  const line = ({ colour }: Key, isDrawn: (span: AirSpan) => boolean): Layer => ({
    data: {
      values: stepsOf(air, (span) => ({ db: span.sumPowerW > 0 && isDrawn(span) ? toDb(span.sumPowerW) : null })),
    },
    transform: ENDS_IN_VIEW,
    mark: { type: 'line', ...BROKEN_AT_GAPS, stroke: colour, strokeWidth: 2 },
    encoding: { ...ALONG, y },
  });
  const bound = (boundW: number): Layer => ({
    data: { values: [{ db: toDb(boundW) }] },
    mark: { type: 'rule', ...PLOTTED, stroke: BOUND.colour, strokeDash: [5, 3] },
    encoding: { x: { value: 0 }, x2: { value: 'width' }, y },
  });
  return {
    id: 'power',
    title: 'What it cost',
    keys: [POWER, ...(air.some(isPartial) ? [PARTIAL] : []), ...(lowerBoundW ? [boundKey] : [])],
    height: 130,
    layers: [
      line(PARTIAL, isPartial),
      line(POWER, (span) => !isPartial(span)),
      ...(lowerBoundW ? [bound(lowerBoundW)] : []),
      hoverLayer(air, ({ sumPowerW }) => `Sum power ${formatWatts(sumPowerW)}`),
    ],
  };
}
