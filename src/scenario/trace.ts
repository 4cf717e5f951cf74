// From the text of a trace to what a run needs of it, in Node and in the playground alike.
import { showCount } from '../errors/wording.js';
import type { TraceKeys } from '../formats/trace/keys.js';
import { readTrace } from '../formats/trace/trace.js';
import { NS_PER_MS } from '../kernel/duration.js';
import { measure, TIME } from './units.js';

export interface LoadedTrace {
  delaysNs: readonly (number | null)[];
  /** What was read, for the user to hold against what was measured. */
  summary: string;
}

/** The same for the same reading of a file. */
export function readingKeyOf({ column, unit, roundTrip, where }: TraceKeys): string {
  return JSON.stringify([column, unit, roundTrip, where]);
}

export function parseTrace(text: string, path: string, keys: TraceKeys): LoadedTrace {
  const { delays, format, notes } = readTrace(text, path, (time) => measure(TIME, time), keys);
  const sortedNs = Float64Array.from(delays.filter((ns) => ns !== null)).sort();
  const medianNs = (sortedNs[(sortedNs.length - 1) >> 1] + sortedNs[sortedNs.length >> 1]) / 2;
  const lost = delays.length - sortedNs.length;
  const figures = [
    `${showCount(delays.length)} ${delays.length === 1 ? 'sample' : 'samples'}`,
    `${showCount(lost)} lost (${Number(((100 * lost) / delays.length).toPrecision(3))} %)`,
    `median one-way delay ${Number((medianNs / NS_PER_MS).toPrecision(4))} ms`,
  ];
  return { delaysNs: delays, summary: [format, figures.join(', '), ...new Set(notes)].join('; ') };
}
