// The logs of tcping, owping, twping, mtr --raw and RouterOS. Each has one fixed wording.
import { show } from '../../errors/wording.js';
import { type Line, unreadable } from '../rows.js';
import { doubt, listed, ofOneSeries, refuseKeys, type TraceKeys } from './keys.js';
import { type Delay, type Entry, inOrderOfSending, nsIn, packetOf, type Reading } from './packets.js';

type Reader = (lines: readonly Line[], keys: TraceKeys, file: string) => Reading;

const TCPING =
  /\bProbing (\S+)\/tcp - |\b(?:Reply|No reply) from (\S+)(?: \(\S+\))? on port \d+|^Ping (?:tcp|https?):\/\/([^\s(]+)/;
const OWAMP = /^seq_no=(\d+)\s/;
const MTR = /^([xp]) (\d{1,3}) (\d+)(?: (\d+))?$/;
const ROUTER_OS = /^(?:SEQ +)?HOST +SIZE +TTL +TIME\b/;

/** Undefined if the lines are no such log. */
export function readProbes(lines: readonly Line[], keys: TraceKeys, file: string): Reading | undefined {
  const has = (shape: RegExp): boolean => lines.some(({ text }) => shape.test(text));
  if (has(TCPING)) return readTcping(lines, keys, file);
  if (has(OWAMP)) return readOwamp(lines, keys, file);
  if (has(MTR) && has(/^h \d+ \S+$/)) return readMtr(lines, keys, file);
  return has(ROUTER_OS) ? readRouterOs(lines, keys, file) : undefined;
}

/** A failed probe has a time too: how long tcping waited. */
const readTcping: Reader = (lines, keys, file) => {
  refuseKeys(keys, ['column', 'unit'], 'tcping', file);
  const probes = lines.flatMap((whole) =>
    whole.text.split(/(?=\bProbing \S+\/tcp)/).flatMap((text) => {
      const label = TCPING.exec(text)?.slice(1).find(Boolean);
      if (!label && /\btime=/.test(text))
        throw unreadable(whole, 'This is no whole line of tcping. Correct or drop it.');
      return label ? [{ label, line: { ...whole, text } }] : [];
    }),
  );
  const times = ofOneSeries(probes, 'host', keys.where).map(({ line }) => {
    if (!/ is open\b|\bReply from |\bconnected - /i.test(line.text) || /\b(?:No reply|not connected)/.test(line.text))
      return null;
    const time = /\btime=(\d+(?:[.,]\d+)?) ?(ms|[uµ]s|s)\b/.exec(line.text);
    if (!time) throw unreadable(line, 'A reply needs a time such as time=20.4ms. Correct or drop the line.');
    return nsIn(line, time[1], time[2]);
  });
  return { times, source: 'tcping', isRoundTrip: true, notes: [] };
};

/** owping's `delay` is one-way. twping's is the round trip, and it adds that of each leg. */
const readOwamp: Reader = (lines, keys, file) => {
  const tool = lines.some(({ text }) => /^--- twping|\bfwd_delay=/.test(text)) ? 'twping' : 'owping';
  refuseKeys(keys, ['unit'], tool, file);
  const field = keys.column ?? 'delay';
  let [label, run] = ['', 0];
  const all = lines.flatMap((line) => {
    const from = /^--- [ot]wping statistics from \[?([^\]\s]+)/.exec(line.text)?.[1];
    if (from) [label, run] = [from, run + 1];
    return OWAMP.test(line.text) ? [{ label, run, line }] : [];
  });
  const packets = ofOneSeries(all, 'from', keys.where);
  const entries = packets.flatMap(({ line, run }, at): Entry[] => {
    const times = [...line.text.matchAll(/\b(\w*(?:delay|rtt))=\s*(-?[\d.]+(?:e[+-]?\d+)?) ?(ms|[uµ]s|ns|s)\b/g)];
    const time = times.find(([, name]) => name === field);
    if (!time && times.length > 0)
      throw doubt(line, `there is no time ${show(field)}. In column, write ${listed(times.map(([, name]) => name))}.`);
    if (!time && !/\bLOST\b/.test(line.text))
      throw unreadable(line, 'A packet needs a time such as delay=20.4 ms, or *LOST*. Correct or drop the line.');
    if (time?.[2].startsWith('-'))
      throw unreadable(line, 'The delay is negative, so the clocks disagree. Measure round trips.');
    const packet = packetOf(line, OWAMP.exec(line.text)![1], time ? nsIn(line, time[2], time[3]) : null);
    return run === (packets[at - 1]?.run ?? 0) ? [packet] : [{ kind: 'header', line }, packet];
  });
  const isRoundTrip = tool === 'twping' && (field === 'delay' || field === 'rtt');
  const isUnsure = !isRoundTrip && packets.some(({ line }) => line.text.includes('unsync'));
  const notes = isUnsure ? ['the clocks were not synchronized, so the times may be offset'] : [];
  return { times: inOrderOfSending(entries, true, notes), source: tool, isRoundTrip, notes };
};

/** `x hop number` is a probe, `p hop microseconds number` its reply, and `h hop address` says who answered. */
const readMtr: Reader = (lines, keys, file) => {
  refuseKeys(keys, ['column', 'unit'], 'mtr', file);
  const addresses = new Map<number, string>();
  const all = lines.flatMap((line) => {
    const host = /^h (\d{1,3}) (\S+)$/.exec(line.text);
    if (host) addresses.set(Number(host[1]), host[2]);
    const match = MTR.exec(line.text);
    if (!match && /^[xp] /.test(line.text))
      throw unreadable(line, 'This is no whole line of mtr --raw. Correct or drop it.');
    return match ? [{ label: match[2], line, match }] : [];
  });
  // mtr probes beyond the destination at first, and gets its answer there too.
  const farthest = addresses.get(Math.max(...addresses.keys()));
  const last = Math.min(...[...addresses].filter(([, address]) => address === farthest).map(([hop]) => hop));
  const probesOf = (hop: number): number =>
    all.filter(({ label, match }) => label === `${hop}` && match[1] === 'x').length;
  if (!keys.where && probesOf(last + 1) > Math.max(1, probesOf(last) / 2) && !addresses.has(last + 1))
    throw doubt(
      { place: file },
      `no hop after ${last} answers, so that may not be the destination. Add where: { hop: ${last} } beside trace, with ${listed(addresses.keys())}.`,
    );
  const kept = ofOneSeries(all, 'hop', keys.where ?? { hop: last });
  const hasProbes = kept.some(({ match }) => match[1] === 'x');

  const times: Delay[] = [];
  const sent = new Map<string, number>();
  for (const { line, match } of kept) {
    const [, kind, , first, second] = match;
    if (kind === 'x') sent.set(first, times.push(null) - 1);
    else if (!hasProbes) times.push(nsIn(line, first, 'us'));
    else if (sent.has(second)) times[sent.get(second)!] ??= nsIn(line, first, 'us');
    else throw unreadable(line, 'No line x sends the probe that this answers. Correct or drop the line.');
  }
  const notes = hasProbes ? [] : ['this mtr logs no probes, so losses are unknown'];
  return { times, source: `mtr, hop ${kept[0].label}`, isRoundTrip: true, notes };
};

/** A row with a status, such as `timeout` or `host unreachable`, is a loss, even if a router's answer has a time. */
const readRouterOs: Reader = (lines, keys, file) => {
  refuseKeys(keys, ['column', 'unit'], 'RouterOS', file);
  const isNumbered = lines.some(({ text }) => text.startsWith('SEQ '));
  const rows = lines.filter(({ text }) => (isNumbered ? /^\d+\s/ : /^[\da-f]*[.:][\da-f.:]+\s|^timeout/i).test(text));
  const replies = rows.map(({ text }) => /(\S+) +\d+ +\d+ +((?:\d+(?:ms|us|s))+)(?: +echo reply)?$/.exec(text));
  const answered = rows.flatMap((line, at) => (replies[at] ? [{ label: replies[at][1], line }] : []));
  refuseKeys(keys, ['where'], 'RouterOS', file);
  const other = answered.find(({ label }) => label !== answered[0].label);
  if (other)
    throw unreadable(other.line, `Other replies are from ${show(answered[0].label)}. Keep the lines of one host.`);

  const entries = rows.map((line, at) => {
    const parts = [...(replies[at]?.[2] ?? '').matchAll(/(\d+)(ms|us|s)/g)];
    if (parts.length === 0 && !/\s[a-z]{3}|^timeout/i.test(line.text))
      throw unreadable(line, 'A row needs a time such as 20ms, or a status such as timeout. Correct or drop the line.');
    const time = parts.length > 0 ? parts.reduce((sum, [, count, unit]) => sum + nsIn(line, count, unit), 0) : null;
    return packetOf(line, isNumbered ? /^\d+/.exec(line.text)![0] : `${at}`, time);
  });
  const notes: string[] = [];
  return { times: inOrderOfSending(entries, true, notes), source: 'RouterOS ping', isRoundTrip: true, notes };
};
