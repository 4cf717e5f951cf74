// Measured delays: the log of a tool such as ping, or a column of times.
import { InputError } from '../../errors/input-error.js';
import { linesOf } from '../rows.js';
import { readColumn, type ReadTime } from './column.js';
import { withTabs } from './console-table.js';
import type { TraceKeys } from './keys.js';
import type { Delay } from './packets.js';
import { readLog } from './ping.js';
import { readProbes } from './probes.js';

export interface Trace {
  /** One way. */
  delays: Delay[];
  format: string;
  notes: string[];
}

/** Files that are mistaken for traces, by how they begin. */
const OTHER_KINDS: [shape: RegExp, what: string][] = [
  [/^\s*\{[^]*"(?:iperf |intervals")|^\[ ID\] Interval/m, 'a report of iperf, which holds no times of single packets'],
  [/(?<![^])\s*(?:\{\s*["}]|\[\s*[{"[]|\[[-\d\s.,nul]*\]\s*(?![^]))/, 'JSON, which is not read as a trace'],
  [/(?<![^])\s*<(?:[?!]|html)/i, 'XML or HTML, which is not read as a trace'],
  [/^HOST:.* Loss% |^Mtr_Version,/m, "mtr's report, which holds only statistics, unlike mtr --raw"],
  [/(?<![^])\s*(?:traceroute6? to |Tracing route to )/, 'a traceroute, whose times are those of many hops'],
];
const SIGNATURE_CHARACTERS = 4096;
const CURE = 'Give the output of ping, or a table with one time to a line.';

export function readTrace(decoded: string, file: string, nsOf: ReadTime, keys: TraceKeys = {}): Trace {
  // pandas writes the blank cell of a lone column as two quotes, which must not vanish as a blank line.
  const text = decoded.replace(/^""$/gm, 'lost');
  const place = (line: number): string => `${file}:${line}`;
  const lines = linesOf(text, place);
  let reading = readProbes(lines, keys, file) ?? readLog(lines, keys, file);
  if (!reading) {
    const kind = OTHER_KINDS.find(([shape]) => shape.test(text.slice(0, SIGNATURE_CHARACTERS)));
    if (kind) throw new InputError(`${file}: this is ${kind[1]}. ${CURE}`);
    const parted = withTabs(text);
    reading = readColumn(parted === text ? lines : linesOf(parted, place), nsOf, keys);
  }
  if (!reading?.times.length) {
    const content = lines.length === 0 ? 'is empty' : 'holds no times of single packets in a form that cobeam knows';
    throw new InputError(`${file}: this file ${content}. ${CURE}`);
  }
  const { times, source, notes } = reading;
  if (times.every((time) => time === null)) throw new InputError(`${file}: no packet arrives in this trace. ${CURE}`);
  if (!(keys.roundTrip ?? reading.isRoundTrip)) return { delays: times, format: `${source}, one-way times`, notes };
  return { delays: times.map((time) => time && Math.round(time / 2)), format: `${source}, round trips halved`, notes };
}
