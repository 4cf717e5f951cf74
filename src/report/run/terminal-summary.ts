// A run at a glance, for the terminal.
import { range } from '../../math/lists.js';
import { formatMs, significant } from '../format.js';
import { type AirSpan, isAnyUser, isSilent } from './history.js';
import { bottleneckOf } from './hops.js';
import type { StoredRun } from './stored-run.js';
import { courseOf, figuresOf, headlineOf, subjectOf } from './summary.js';

const BARS = '▁▂▃▄▅▆▇█';
const SPARKLINE_COLUMNS = 32;

export function terminalSummaryOf({ result, history }: StoredRun): string {
  const { scenario, reason } = result;
  const figures = figuresOf(result);
  const bottleneck = bottleneckOf(history?.hops ?? []);
  if (bottleneck) figures.push(['Bottleneck', bottleneck]);
  const sparkline = sparklineOf(history?.air ?? []);
  if (sparkline) figures.push(['Convergence', sparkline]);
  const width = Math.max(...figures.map(([label]) => label.length));
  return [
    `${scenario.name}: ${subjectOf(result)}`,
    headlineOf(result),
    courseOf(result),
    ...(reason ? [reason] : []),
    '',
    ...figures.map(([label, text]) => `  ${label.padEnd(width)}  ${text}`),
    '',
  ].join('\n');
}

/** The peak sum power, in dB, in each even step of time; a dot while a station is silent. Null if it hardly changed. */
export function sparklineOf(air: readonly AirSpan[]): string | null {
  const endMs = air.at(-1)?.fromMs ?? 0;
  const powersW = range(SPARKLINE_COLUMNS).map((column) => {
    const [startMs, stopMs] = [(endMs * column) / SPARKLINE_COLUMNS, (endMs * (column + 1)) / SPARKLINE_COLUMNS];
    const last = air.findLast(({ fromMs }) => fromMs <= stopMs);
    if (!last?.sumPowerW || isAnyUser(last, isSilent)) return null;
    const within = air.filter(({ fromMs }) => fromMs > startMs && fromMs <= stopMs);
    return Math.max(last.sumPowerW, ...within.map(({ sumPowerW }) => sumPowerW));
  });
  const onAirW = powersW.filter((watts) => watts !== null);
  const [leastW, mostW] = [Math.min(...onAirW), Math.max(...onAirW)];
  if (onAirW.length === 0 || significant(leastW) === significant(mostW)) return null;
  const barOf = (watts: number): string =>
    BARS[Math.round(((BARS.length - 1) * Math.log(watts / leastW)) / Math.log(mostW / leastW))];
  const bars = powersW.map((watts) => (watts === null ? '·' : barOf(watts))).join('');
  return `${bars}  ${significant(leastW)}–${significant(mostW)} W over ${formatMs(endMs)}`;
}
