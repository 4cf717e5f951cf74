// What the heading of a column says about its content.
import { plainSigns } from '../text.js';

/** A heading's words in lower case, parted by blanks: `rttMs` and `RTT (ms)` are both `rtt ms`. */
export function phraseOf(name: string): string {
  const spaced = plainSigns(name)
    .replace(/(?<=[a-z]{2})(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace(/(?<=rtt|delay|latency|ping)(?=[mun]s\b)/g, ' ');
  return (spaced.match(/[\p{L}\d']+/gu) ?? []).join(' ');
}

const UNITS: [unit: string, spelling: RegExp][] = [
  ['ns', /^(ns|nsecs?|nanos|nanoseconds?)$/],
  ['us', /^([uµ]s|[uµ]secs?|micros|microseconds?)$/],
  ['ms', /^(ms|msecs?|millis|milliseconds?)$/],
  ['s', /^(s|secs?|seconds?)$/],
  ['min', /^minutes$/],
];

export function unitOfWord(word: string): string | undefined {
  return UNITS.find(([, spelling]) => spelling.test(word))?.[0];
}

/** The unit that ends a name or stands in brackets, as in `delay_us` and `Ping (ms) ICMP`, but not `rtt_us_east`. */
export function unitIn(name: string): string | undefined {
  const bracketed = /[([]([^()[\]]{1,20})[)\]]/.exec(plainSigns(name))?.[1] ?? '';
  return unitOfWord(phraseOf(bracketed)) ?? unitOfWord(phraseOf(name).split(' ').at(-1)!);
}

export function isUnit(field: string): boolean {
  return phraseOf(field) === '' || unitIn(field) !== undefined;
}

const ROUND_TRIP = /\b(?:s?rtts?|rtd|round ?trips?|(?:two|2) ?way|response ?time)\b|roundtrip|^ping$/;
const ONE_WAY = /\b(?:(?:one|1) ?way|owd|half)\b/;

export function namesOneWay(name: string): boolean {
  return ONE_WAY.test(phraseOf(name));
}

export function namesRoundTrip(name: string): boolean {
  const phrase = phraseOf(name);
  const isPing = /\bping\b/.test(phrase) && (/delay|latency|\btime\b/.test(phrase) || unitIn(name) !== undefined);
  return !ONE_WAY.test(phrase) && (isPing || ROUND_TRIP.test(phrase));
}

export function namesTimes(name: string): boolean {
  return /delay|latency|\bowd/i.test(name) || namesOneWay(name) || namesRoundTrip(name);
}

/** A figure about the delays, or a setting of the probe, rather than the delays. */
export function namesSideFigure(name: string): boolean {
  return /\b(?:var|variation|variance|jitter|i?pdv|std|stddev|stdev|sd|m?dev|deviation|diff|delta|change|spread|count|samples|threshold|limit|budget|interval|timeout|error|unit|status)\b/.test(
    phraseOf(name),
  );
}

/** How often a time occurred, as in a histogram. */
export function namesFrequency(name: string): boolean {
  return /\b(?:counts?|freq(?:uency)?|occurrences|[ec]?cdf|pdf|pmf|density|prob(?:ability)?|percentiles?|quantiles?|cumulative)\b/.test(
    phraseOf(name),
  );
}

/** Nothing but the word for a delay, and perhaps a unit. */
export function isPlainDelay(name: string): boolean {
  const [word, unit, ...others] = phraseOf(name).split(' ');
  return /^(?:delay|latency)$/.test(word) && others.length === 0 && (!unit || !!unitOfWord(unit));
}

/** Whether the headings are those of an ICMP echo, as in PowerShell's `Test-Connection`. */
export function areOfEchoes(names: readonly string[]): boolean {
  const phrases = names.map(phraseOf);
  const has = (shape: RegExp): boolean => phrases.some((phrase) => shape.test(phrase));
  return has(/^(?:icmp ?seq|ipv4 ?address)$/) || (has(/^buffer ?size\b/) && has(/^(?:ping|status)$/));
}
