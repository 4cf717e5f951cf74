// From numbered packets in the order of arrival to delays in the order of sending, over any number of runs.
import { InputError } from '../../errors/input-error.js';
import { MOST_LINES } from '../../errors/limits.js';
import { showCount } from '../../errors/wording.js';
import { LONGEST_NS, NS_PER_MS } from '../../kernel/duration.js';
import { type Line, unreadable } from '../rows.js';

/** In nanoseconds; null for a lost packet. */
export type Delay = number | null;

/** The times as a file gives them. */
export interface Reading {
  times: Delay[];
  source: string;
  isRoundTrip: boolean;
  /** What the reader had to assume or left out. */
  notes: string[];
}

interface Packet {
  kind: 'packet';
  sequence: number;
  delay: Delay;
}

interface Summary {
  kind: 'summary';
  sent: number;
  received: number;
}

/** What a line of a log says. A `date` stands alone on its line, as a script writes it between runs. */
export type Entry = { line: Line } & (Packet | Summary | { kind: 'header' | 'date' });

interface Run {
  /** By sequence number, unwrapped. */
  replies: Map<number, number>;
  lowest: number;
  highest: number;
  /** False for what may be an excerpt. */
  hasStart: boolean;
  summary?: Summary;
  line: Line;
}

const SEQUENCE_NUMBERS = 2 ** 16;
/** A longer gap across the end of the sequence numbers is a new run. */
const LONGEST_WRAP = 4096;
const LOOK_AHEAD = 100;

const NS_PER_UNIT: Record<string, number> = { ns: 1, us: 1e3, µs: 1e3, s: 1e9 };

export function nsIn(line: Line, time: string, unit = 'ms'): number {
  const ns = Math.round(Number(time.replace(',', '.')) * (NS_PER_UNIT[unit.toLowerCase()] ?? NS_PER_MS));
  if (!(ns <= LONGEST_NS)) throw unreadable(line, 'No round trip is this long. Correct or drop the line.');
  return ns;
}

export function packetOf(line: Line, sequence: string, delay: Delay): Entry {
  if (sequence.length > 9) throw unreadable(line, 'No sequence number is this large. Correct or drop the line.');
  return { kind: 'packet', sequence: Number(sequence), delay, line };
}

export function inOrderOfSending(entries: readonly Entry[], countsFromZero: boolean, notes: string[]): Delay[] {
  const runs = runsOf(entries);
  if (runs.length > 1) notes.push(`${showCount(runs.length)} runs`);
  const start = countsFromZero || runs.some(({ lowest }) => lowest === 0) ? 0 : 1;
  if (runs.some(({ summary, replies }) => summary && summary.received !== replies.size))
    notes.push('taken for an excerpt, as the summary counts other replies');
  // In a log of single pings, one that was stopped while it waited leaves only its header.
  const isSilent = ({ summary, highest }: Run): boolean => !summary && highest < 0;
  const silent = runs.filter(isSilent).length;
  const areSingle =
    silent < runs.length && runs.every(({ highest, summary }) => highest <= start && (summary?.sent ?? 1) <= 1);
  if (silent > 0)
    notes.push(`runs with only a header (${showCount(silent)}) ${areSingle ? 'taken for losses' : 'skipped'}`);
  // Statistics alone, as from ping -q, say nothing of single packets.
  if (runs.every(({ replies }) => replies.size === 0) && runs.some(({ summary }) => summary?.received)) return [];
  let room = MOST_LINES;
  return runs.flatMap((run) => {
    if (areSingle && isSilent(run)) return [null];
    const { replies, lowest, highest, hasStart, summary, line } = run;
    // In an excerpt, the packets before and after it are not losses.
    const isWhole = summary?.received === replies.size;
    const first = isWhole || (!summary && hasStart) ? Math.min(start, lowest) : lowest;
    const last = isWhole ? Math.max(highest, start + summary.sent - 1) : highest;
    const length = Math.max(0, last - first + 1);
    room -= length;
    if (room < 0) throw tooManyPackets(line);
    return Array.from({ length }, (_, at) => replies.get(first + at) ?? null);
  });
}

/** A gap in the numbers costs memory, but no lines. */
export function tooManyPackets({ place }: Line): InputError {
  const limit = `the limit is ${MOST_LINES} packets, lost ones included`;
  return new InputError(`${place}: ${limit}. Check the sequence numbers, or shorten the trace.`);
}

function runsOf(entries: readonly Entry[]): Run[] {
  const runs: Run[] = [];
  function begin(line: Line, hasStart: boolean): Run {
    runs.push({ replies: new Map(), lowest: Infinity, highest: -Infinity, hasStart, line });
    return runs.at(-1)!;
  }
  entries.forEach((entry, at) => {
    const { line } = entry;
    if (entry.kind === 'header') begin(line, true);
    if (entry.kind !== 'packet' && entry.kind !== 'summary') return;
    let run = runs.at(-1) ?? begin(line, false);
    if (run.summary) run = begin(line, entry.kind === 'packet' && entry.sequence <= run.highest);
    if (entry.kind === 'summary') return void Object.assign(run, { summary: entry, line });
    if (restarts(run, entry, entries, at)) run = begin(line, true);
    const sequence = unwrapped(entry.sequence, run.highest);
    [run.lowest, run.highest, run.line] = [Math.min(run.lowest, sequence), Math.max(run.highest, sequence), line];
    // A reply may follow the line that gave it up for lost.
    if (entry.delay !== null) run.replies.set(sequence, entry.delay);
  });
  return runs;
}

/** Whether a packet opens a new run, though no header says so. A number that falls back may also be a late reply. */
function restarts(run: Run, packet: Packet, entries: readonly Entry[], at: number): boolean {
  const { replies, lowest, highest } = run;
  if (highest < 0) return false;
  const sequence = unwrapped(packet.sequence, highest);
  if (sequence > highest) return packet.sequence < highest % SEQUENCE_NUMBERS && sequence - highest > LONGEST_WRAP;
  if (entries[at - 1].kind === 'date') return true;
  if (packet.delay !== null && replies.has(sequence)) {
    if (sequence < highest || sequence <= 1) return true;
    if (replies.get(sequence) === packet.delay) return false;
    const readings = 'Its number has just had a reply: it may be a duplicate, or belong to another run or host.';
    throw unreadable(entries[at].line, `${readings} Drop the line, or give each run its PING line.`);
  }
  // A reply that many later ones overtook cannot be the faster.
  if (sequence < lowest - 2 && packet.delay !== null && packet.delay <= (replies.get(highest) ?? 0)) return true;
  // After a late reply the numbers go on where they were; in a new run they rise through those already answered.
  let previous = sequence;
  for (const next of entries.slice(at + 1, at + LOOK_AHEAD)) {
    if (next.kind !== 'packet') return false;
    const following = unwrapped(next.sequence, highest);
    if (following <= previous || following > highest) return false;
    if (next.delay !== null && replies.has(following)) return true;
    previous = following;
  }
  return false;
}

/** Sequence numbers have 16 bits: of all that print alike, the one nearest to the highest so far. */
function unwrapped(printed: number, highest: number): number {
  if (highest < 0) return printed;
  return printed + SEQUENCE_NUMBERS * Math.max(0, Math.round((highest - printed) / SEQUENCE_NUMBERS));
}
