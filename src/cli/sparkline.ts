import { range } from '../math/lists.js';
import { formatMs, significant } from '../report/format.js';
import type { TimelinePoint } from '../simulation/result.js';

const BARS = '▁▂▃▄▅▆▇█';
const COLUMNS = 32;

/** The peak sum power, in dB, in each even step of time; a dot while a station is silent. Null if it hardly changed. */
export function sparklineOf(timeline: readonly TimelinePoint[]): string | null {
  const endMs = timeline.at(-1)?.atMs ?? 0;
  const powersW = range(COLUMNS).map((column) => {
    const [fromMs, toMs] = [(endMs * column) / COLUMNS, (endMs * (column + 1)) / COLUMNS];
    const last = timeline.findLast(({ atMs }) => atMs <= toMs);
    if (!last || last.worstMarginDb === null) return null;
    return timeline
      .filter(({ atMs }) => atMs > fromMs && atMs <= toMs)
      .reduce((mostW, { sumPowerW }) => Math.max(mostW, sumPowerW), last.sumPowerW);
  });
  const onAirW = powersW.filter((watts) => watts !== null);
  const [leastW, mostW] = [Math.min(...onAirW), Math.max(...onAirW)];
  if (onAirW.length === 0 || significant(leastW) === significant(mostW)) return null;
  const barOf = (watts: number): string =>
    BARS[Math.round(((BARS.length - 1) * Math.log(watts / leastW)) / Math.log(mostW / leastW))];
  const bars = powersW.map((watts) => (watts === null ? '·' : barOf(watts))).join('');
  return `${bars}  ${significant(leastW)}–${significant(mostW)} W over ${formatMs(endMs)}`;
}
