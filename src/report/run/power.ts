import { toDb } from '../../radio/network.js';
import { compact } from '../compact.js';
import { formatWatts } from '../format.js';
import { COLOURS } from '../vega.js';
import { type AirSpan, isAnyUser, isSilent } from './history.js';
import { type LeftOut } from './lacks.js';
import { dashes, type Key, line } from './legend.js';
import {
  DASH,
  hoverLayer,
  keyedLine,
  type Layer,
  type Panel,
  PLOTTED,
  quantity,
  roomAround,
  stepsOf,
  valueAxis,
} from './panel.js';

const POWER = line('on the air', COLOURS.blue);
const PARTIAL = line('with a station silent', COLOURS.grey);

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
