import { LONGEST_NS, measure, TIME } from '../units.js';
import { type Delay, type Line, unreadable } from './line.js';

const LOST = /^(lost|nan|-)$/i;
const HEADING = /^"?[a-z_ ]+[^\d,;]*$/i;
const UNIT_IN_HEADING = /[_ ([](ns|us|µs|ms|s)[)\]]?"?$/;

/** One time to a line. A bare number is in milliseconds, unless a heading such as `delay_us` names its unit. */
export function readColumn(lines: readonly Line[]): Delay[] {
  const first = lines[0]?.text ?? '';
  const hasHeading = HEADING.test(first) && !LOST.test(first);
  const unit = (hasHeading && UNIT_IN_HEADING.exec(first)?.[1]) || 'ms';
  return lines.slice(hasHeading ? 1 : 0).map((line) => {
    if (LOST.test(line.text)) return null;
    const ns = measure(TIME, /[\d.]$/.test(line.text) ? `${line.text} ${unit}` : line.text);
    if (ns >= 0 && ns <= LONGEST_NS) return ns;
    throw unreadable(line, 'Write one time to a line, such as 12.5 or 12.5 ms, or the word lost.');
  });
}
