// The logs of ping, fping and irtt. Ping is translated, so its lines are known by their numbers and signs.
import { showCount, show } from '../../errors/wording.js';
import { type Line, unreadable } from '../rows.js';
import { plainSigns } from '../text.js';
import { ofOneSeries, refuseKeys, type TraceKeys } from './keys.js';
import { type Delay, type Entry, inOrderOfSending, nsIn, packetOf, type Reading } from './packets.js';

const HEADER = /^(?:\W*\d[\d\s:./TZ+-]*\W*|\s*)PING6?(?: \S+ ?\(|\(\d| \S+$)|^\[Connecting\]/;
const SEQUENCE = /\b(?:icmp_[sr]eq[= ]|seq=)(\d+)/i;
const HOP_LIMIT = /\b(?:ttl|hlim)=\d/i;
/** `time=20.4 ms` in any language. A unit in another script, decoded or not, is milliseconds. */
const ROUND_TRIP =
  /(?<!ttl|hlim|[sr]eq)([=<])(\d+(?:[.,]\d+)?) ?(?:(ms|[uµ]s|ns|s|m)(?![a-zµ\d]*[=<])|[^ -~][^\s=<]{0,11}(?=\s|$)(?! ?[=<]))/gi;
/** Some tools print how long they waited in vain. */
const GAVE_UP = /\b(?:no (?:response|reply|answer)|timed out|connection refused)\b/i;
const ADDRESS = /\d\.\d{1,3}\.\d{1,3}\.\d|[\da-f]*::|(?::[\da-f]{1,4}){7}/i;
const DATE = /\d:\d\d|\d[-/.]\d\d?[-/.]\d|^\d{10}\b/;
const FPING_PACKET = /(\S+) +: (duplicate for )?\[(\d+)\], (?:\d+ bytes, (\d+(?:[.,]\d+)?) ms|timed out)/;
const FPING_LIST = /^(\S+) +:((?: +(?:\d+(?:\.\d+)?|-))+)$/;
const FPING_SUMMARY = /(\S+) +: xmt\/rcv\/%loss = (\d+)\/(\d+)/;

/** Undefined if the lines are no such log. */
export function readLog(written: readonly Line[], keys: TraceKeys, file: string): Reading | undefined {
  const has = (shape: RegExp): boolean => written.some(({ text }) => shape.test(text));
  const isList = written.some(({ text }) => FPING_LIST.test(text)) && !has(/^[\d.,]+ *\w{0,2}$/);
  if (has(/ : (?:\[\d+\], |xmt\/rcv)/) || (isList && !has(SEQUENCE))) return readFping(written, keys, file);
  const isReply = ({ text }: Line): boolean => /[=<]/.test(text) && ADDRESS.test(text) && !!roundTripIn(text);
  if (!has(SEQUENCE) && !has(HOP_LIMIT) && !has(HEADER) && !written.some(isReply)) return undefined;

  const source = has(/\brtt=.* (?:rd|ipdv)=/) ? 'irtt' : 'ping';
  refuseKeys(keys, ['column', 'unit', 'where'], source, file);
  const notes: string[] = [];
  const lines = written.map((line) => ({ ...line, text: plainSigns(line.text) }));
  const times = bySystem(lines).flatMap((part) =>
    part.isNumbered ? readNumbered(part.lines, notes) : readWindows(part.lines, notes),
  );
  if (has(/<1 ?\D/)) notes.push('<1 ms taken as 0.5 ms');
  return { times, source, isRoundTrip: true, notes };
}

/** One file may hold runs from Windows, which numbers nothing, and from other systems. */
function bySystem(lines: readonly Line[]): { isNumbered: boolean; lines: Line[] }[] {
  const parts: ReturnType<typeof bySystem> = [];
  const isNumbered = lines.some(({ text }) => SEQUENCE.test(text) || HEADER.test(text));
  for (const line of lines) {
    const { text } = line;
    const says = HEADER.test(text) || SEQUENCE.test(text) || (isWindowsHeader(text) ? false : undefined);
    const last = parts.at(-1);
    if (last && (says ?? last.isNumbered) === last.isNumbered) last.lines.push(line);
    else parts.push({ isNumbered: says ?? isNumbered, lines: [line] });
  }
  return parts;
}

/** Parts a line whose line ends were lost in pasting. */
function splitAt(line: Line, boundary: RegExp): Line[] {
  return line.text.split(boundary).flatMap((text) => (text.trim() ? [{ ...line, text: text.trim() }] : []));
}

function roundTripIn(text: string): RegExpExecArray | undefined {
  const times = [...text.matchAll(ROUND_TRIP)];
  return times.find(({ index }) => text.endsWith('rtt', index)) ?? times.find((time) => time[3]) ?? times.at(-1);
}

/** Null if the line is no reply. */
function delayIn(line: Line): Delay {
  const time = roundTripIn(line.text);
  if (time && GAVE_UP.test(line.text)) return null;
  // Of `time<1ms` only the bound is known: take the middle.
  if (time) return nsIn(line, time[2], time[3]) / (time[1] === '<' ? 2 : 1);
  if (HOP_LIMIT.test(line.text) || /\brtt=|: icmp_seq=\d+(?: t\w*=?)?$/.test(line.text))
    throw unreadable(line, 'A reply needs a time such as time=20.4 ms. Correct or drop the line.');
  return null;
}

function noteLines(notes: string[], lines: readonly Line[], fate: string): void {
  if (lines.length === 0) return;
  const first = show(lines[0].text);
  notes.push(`${lines.length === 1 ? first : `${showCount(lines.length)} lines such as ${first}`} ${fate}`);
}

const NUMBERED_BOUNDARY =
  /(?=\bPING6?(?: \S+ ?\(|\(\d)|\[Connecting\]|(?<!-)--- |icmp_[sr]eq[= ]\d|(?<!_|DUP! )seq=\d|DUP! seq)/;
/** Sent, received, perhaps `+2 errors`, and the loss in per cent. */
const SUMMARIES = [
  /\b(\d+) packets transmitted, (\d+) /,
  /packets sent\/received: (\d+)\/(\d+)/,
  /(?<![\w.:/])(\d+)[^\d%/.:]{1,60}(\d+)(?:[^\d%]{1,40}\+\d+)*[^\d%+/]{1,40}\d[\d.,]{0,9} ?%/,
];
const DUPLICATE = /\([^()]{1,20}!\)|^DUP!/;
/** Wording of macOS, BSD, BusyBox and irtt, which count from 0. Linux counts from 1. */
const COUNTS_FROM_ZERO = /\): \d+ data bytes|^PING6\(|packets received|Request timeout for|\bipdv=/;
const STATISTICS = /^(?:\^C)?$|^-{3}|\d\/[\d.,]+\/\d|^\[.*\[Connected\]/;

function readNumbered(lines: readonly Line[], notes: string[]): Delay[] {
  const entries: Entry[] = [];
  const skipped: Line[] = [];
  for (const whole of lines) {
    const pieces = splitAt(whole, NUMBERED_BOUNDARY);
    const before = entries.length;
    for (const piece of pieces) {
      const { text } = piece;
      const sequence = SEQUENCE.exec(text)?.[1];
      const times = [...text.matchAll(ROUND_TRIP)].filter((time) => time[3]).length;
      if (times > (sequence === undefined ? 0 : 1) && !text.includes('rtt='))
        throw unreadable(piece, 'This reply has no sequence number, and others have. Correct or drop the line.');
      const line = pieces.length > 2 ? piece : whole;
      if (HEADER.test(text)) entries.push({ kind: 'header', line });
      else if (sequence !== undefined && !DUPLICATE.test(text))
        entries.push(packetOf(line, sequence, delayIn(/[=<].*[=<]/.test(text) ? piece : line)));
      const counts = SUMMARIES.map((shape) => shape.exec(text)).find(Boolean);
      if (counts && Number(counts[2]) <= Number(counts[1]))
        entries.push({ kind: 'summary', sent: Number(counts[1]), received: Number(counts[2]), line });
    }
    if (entries.length > before || SEQUENCE.test(whole.text) || STATISTICS.test(whole.text)) continue;
    if (DATE.test(whole.text) && !ADDRESS.test(whole.text) && !/ping/i.test(whole.text))
      entries.push({ kind: 'date', line: whole });
    else skipped.push(whole);
  }
  // The rest of irtt's log is its table of statistics.
  if (!lines.some(({ text }) => text.includes('ipdv='))) noteLines(notes, skipped, 'skipped');
  const countsFromZero = lines.some(({ text }) => COUNTS_FROM_ZERO.test(text));
  return inOrderOfSending(entries, countsFromZero, notes);
}

const WINDOWS_BOUNDARY =
  /(?<=TTL=\d{1,3})(?!\d)|(?<=[\d ]ms)(?= ?(?!TTL)\p{L})|(?<=\p{L}\.)(?= |\p{Lu})|(?<=。)|(?<= \d{1,5} [^\d:]{1,30}:) /u;
const WINDOWS_COUNTS = /= (\d+)[^\d=]{1,40}= (\d+)[^\d=]{1,40}= (\d+)/;
/** A full stop in any script, or what an unknown code page leaves of one. */
const SENTENCE = /[.。]$|[^ -~][BC]?$|timed out$/;
const PROMPT = /^(?:PS )?[A-Z]:\\|^\^C$|^\S+-(?:C|Break)$|^[-=*_ ]+$/;

/** It names the size of the packets and ends in a colon. */
function isWindowsHeader(text: string): boolean {
  return /:$/.test(text) && / \d{1,5} ?[^\d:.]{2,40}:$/.test(text) && (ADDRESS.test(text) || /ping/i.test(text));
}

/** One line for each packet: a reply has a time, and every failure is a sentence. */
function readWindows(written: readonly Line[], notes: string[]): Delay[] {
  const isJoined = (text: string): boolean =>
    !!roundTripIn(text) &&
    /TTL=\d+(?!\d).*\p{L}|[=<]\d+ ?ms.*[=<]\d+ ?ms|\p{L}[.。].*[=<]\d|\D:.*\D\d+\.\d+\.\d+\.\d+.*:/u.test(text);
  const lines = written.flatMap((line) => (isJoined(line.text) ? splitAt(line, WINDOWS_BOUNDARY) : [line]));
  const delays: Delay[] = [];
  const [guessed, skipped]: Line[][] = [[], []];
  // Outside a run, a sentence is a loss only if a reply follows it.
  let [isInRun, pending]: [boolean, Line[]] = [false, []];
  // Where the run began, if its header is there, and how many guesses came before it.
  let start: { packets: number; guesses: number } | undefined;
  function lose(line: Line): void {
    delays.push(null);
    guessed.push(line);
  }

  for (const line of lines) {
    const { text } = line;
    const delay = delayIn(line);
    const counts = WINDOWS_COUNTS.exec(text);
    if (delay !== null) {
      if ([...text.matchAll(ROUND_TRIP)].filter((time) => time[3]).length > 1)
        throw unreadable(line, 'It holds several replies. Write each on a line of its own.');
      pending.splice(0).forEach(lose);
      delays.push(delay);
      isInRun = true;
    } else if (isWindowsHeader(text)) {
      for (const other of pending) skipped.push(other);
      [isInRun, pending, start] = [true, [], { packets: delays.length, guesses: guessed.length }];
    } else if (counts && isInRun) {
      const [sent, found] = [Number(counts[1]), delays.length - (start?.packets ?? 0)];
      if (start && found > sent) {
        const readings = `The run has ${found} lines that may be packets, so some are remarks, or this is another run's summary.`;
        throw unreadable(line, `${readings} Start each remark with #.`);
      }
      if (found === sent) guessed.length = start?.guesses ?? 0;
      if (found < sent) notes.push(`taken for an excerpt, as the summary counts ${showCount(sent)} packets`);
      isInRun = false;
    } else if (counts || (/:$|%\W|% ?\D*\)/.test(text) && !/\d%\d/.test(text)) || PROMPT.test(text)) continue;
    else if (SENTENCE.test(text)) {
      if (isInRun) lose(line);
      else pending.push(line);
    } else if (isInRun && (!DATE.test(text) || ADDRESS.test(text)))
      throw unreadable(
        line,
        'It may be a lost packet or a remark. End a loss with a full stop, or start a remark with #.',
      );
    else if (!DATE.test(text)) skipped.push(line);
  }
  noteLines(notes, guessed, 'taken for loss');
  noteLines(notes, [...skipped, ...pending], 'skipped');
  return delays;
}

function readFping(written: readonly Line[], keys: TraceKeys, file: string): Reading {
  refuseKeys(keys, ['column', 'unit'], 'fping', file);
  const entries: Entry[] = [];
  const skipped: Line[] = [];
  const parsed = written
    .flatMap((whole) => splitAt(whole, /(?<=% loss\))/))
    .flatMap((line) => {
      const [packet, summary, list] = [FPING_PACKET, FPING_SUMMARY, FPING_LIST].map((shape) => shape.exec(line.text));
      const label = (packet ?? summary ?? list)?.[1];
      if (label !== undefined) return [{ label, line, packet, summary, list }];
      if (line.text.includes(' : '))
        throw unreadable(line, 'This is no whole line of fping -c, -l or -C. Correct or drop it.');
      skipped.push(line);
      return [];
    });
  for (const { line, packet, summary, list } of ofOneSeries(parsed, 'host', keys.where)) {
    if (packet) {
      if (!packet[2]) entries.push(packetOf(line, packet[3], packet[4] ? nsIn(line, packet[4]) : null));
    } else if (summary) entries.push({ kind: 'summary', sent: Number(summary[2]), received: Number(summary[3]), line });
    else if (list) {
      const times = list[2].trim().split(/ +/);
      // Without -q, the list repeats the lines above it.
      if (entries.at(-1)?.kind !== 'packet')
        times.forEach((time, at) => entries.push(packetOf(line, `${at}`, time === '-' ? null : nsIn(line, time))));
      entries.push({
        kind: 'summary',
        sent: times.length,
        received: times.filter((time) => time !== '-').length,
        line,
      });
    }
  }
  const notes: string[] = [];
  noteLines(notes, skipped, 'skipped');
  return { times: inOrderOfSending(entries, true, notes), source: 'fping', isRoundTrip: true, notes };
}
