// How a table shows its losses: by a mark, in a column of its own, or by a gap in the sequence numbers.
import { MOST_LINES } from '../../errors/limits.js';
import { show, showCount } from '../../errors/wording.js';
import { parseReal, unreadable } from '../rows.js';
import { phraseOf } from './headings.js';
import { listed } from './keys.js';
import { type Delay, tooManyPackets } from './packets.js';
import type { Row, Table } from './table.js';

export const LOSS_MARK =
  /^(?:\*?lost\*?|loss|(?:request )?timed?[ _-]?out\.?|no (?:reply|response)|unreachable|fail(?:ed)?|drop(?:ped)?|nan|n\/?a|null|none|\+?inf(?:inity)?|--?|\*|-1(?:\.0*)?(?:e\+?0+)?(?: ?[muµn]?s)?)$/i;

const NAMES_STATUS =
  /^(?:(?:ping|probe|reply|packet|icmp|http|exit|return) )?(?:status|state|result|outcome)(?: ?code)?$/;
const NAMES_SUCCESS =
  /^(?:is |ping |probe |packets? )?(?:success(?:ful)?|succeeded|ok|up|alive|reachable|received|rcvd|reply|replied|responded|delivered|online)$/;
const NAMES_FAILURE =
  /^(?:is |pop ping |ping |packets? ?|pkt )?(?:lost|loss|drop(?:ped)?|fail(?:ed|ure)?|timed? ?out|err(?:or)?)(?: (?:rate|ratio|pct|percent|flag|message|msg))?$/;
const FAILED =
  /time[ds]? ?out|unreach|\bfail|\blost\b|\bloss\b|\bdrop|\berr(?:or)?\b|\bdown\b|\bdead\b|offline|refused|expired|exceeded|unsuccess|^(?:no|not|nok|false)\b/;
const SUCCEEDED =
  /^(?:success\w*|succeeded|ok|up|alive|reachable|received|repl(?:y|ied)|echo reply|delivered|online|open|connected|good|pass(?:ed)?|true|yes|no error)$/;
/** Windows numbers the ways in which a ping fails from here, and gives 0 for success. */
const LEAST_IP_STATUS = 11_001;

/** Words that mean a lost probe under any heading. */
export function reportsFailure(text: string): boolean {
  return /^lost$|(?:^|\s)(?:timed? ?out|unreachable|no (?:reply|response|answer))\.?$/i.test(text);
}

export function namesOutcome(name: string): boolean {
  return [NAMES_STATUS, NAMES_SUCCESS, NAMES_FAILURE].some((shape) => shape.test(phraseOf(name)));
}

/** The rows that one of the other columns calls failed, whatever time they give. `settled` columns are passed over. */
export function failedRows(table: Table, column: number, settled: ReadonlySet<number>, notes: string[]): Set<Row> {
  const failed = new Set<Row>();
  const rows = table.rows.filter(({ cells }) => cells[column] && !LOSS_MARK.test(cells[column]));
  table.names.forEach((name, at) => {
    if (at === column) return;
    const values = [...new Set(rows.map(({ cells }) => cells[at] ?? ''))];
    const judge = namesOutcome(name)
      ? judgeOf(name, values)
      : (value: string) => values.length > 1 && reportsFailure(value);
    const verdicts = new Map(values.map(judge).map((verdict, index) => [values[index], verdict]));
    const lost = rows.filter(({ cells }) => verdicts.get(cells[at] ?? '') === true);
    for (const row of lost) failed.add(row);
    if (lost.length > 0)
      notes.push(`rows that failed by column ${show(name)} (${showCount(lost.length)}) taken for losses`);

    const unknown = values.filter((value) => verdicts.get(value) === undefined);
    if (unknown.length === 0 || values.length === 1 || settled.has(at)) return;
    const phrase = phraseOf(name);
    if (!NAMES_STATUS.test(phrase) || phrase === 'state')
      return void notes.push(`column ${show(name)} not understood, so any losses that it counts are left out`);
    // One word for all the probes that did not fail can only mean success.
    if (unknown.length === 1 && ![...verdicts.values()].includes(false)) return;
    const cure = `Write ok or lost there, or list the values that mean success, as in where: { ${show(name)}: [${show(values[0])}] }, which drops the other rows.`;
    const { line } = rows.find(({ cells }) => (cells[at] ?? '') === unknown[0])!;
    throw unreadable(line, `Under ${show(name)}, ${listed(unknown)} may or may not mean a loss. ${cure}`);
  });
  return failed;
}

/** Gives true for a failure, false for a success, and undefined for a value that could be either. */
function judgeOf(name: string, values: readonly string[]): (value: string) => boolean | undefined {
  const heading = phraseOf(name);
  const numbers = values.map((value) => parseReal(value.replace(/ ?%$/, ''))).filter((number) => !Number.isNaN(number));
  const isPercent = /%|pct|percent/i.test(name + values[0]) || numbers.some((number) => number > 1);
  const areIpStatuses = numbers.every((number) => number === 0 || number >= LEAST_IP_STATUS);
  return (value) => {
    const [phrase, number] = [phraseOf(value), parseReal(value.replace(/ ?%$/, ''))];
    if (NAMES_FAILURE.test(heading)) {
      if (number === 0 || /^(?:|false|f|no|n|none|null|nan|n ?a|ok|no error)$/.test(phrase)) return false;
      if (Number.isNaN(number)) return true;
      // Under `timeout` or `error`, a number may also be a setting or a measure of accuracy.
      if (/out$|^err/.test(heading))
        return numbers.length === 2 && numbers.includes(0) && number === 1 ? true : undefined;
      return number === (isPercent ? 100 : 1) ? true : undefined;
    }
    if (SUCCEEDED.test(phrase)) return false;
    if (FAILED.test(phrase)) return true;
    if (NAMES_SUCCESS.test(heading)) return number === 0 || /^[nf]$/.test(phrase);
    if (value === '' || (number >= 200 && number < 400)) return false;
    return areIpStatuses && number >= 0 ? number > 0 : undefined;
  };
}

/** A time is not doubted as a stand-in until it is this many times the nearest other, or that far from 0 in ms. */
const STAND_IN_RATIO = 5;

/** Scripts write 0, or their timeout, for a probe without an answer. A time with a unit is taken at its word. */
export function refuseStandIns(rows: readonly Row[], column: number, delays: readonly Delay[]): void {
  const times = Float64Array.from(new Set(delays.filter((ns) => ns !== null))).sort();
  if (times.length < 3) return;
  const isLow = times[0] === 0 && times[1] >= STAND_IN_RATIO * Math.min(1e6, times[2] - times[1]);
  const isHigh = times.at(-1)! >= STAND_IN_RATIO * times.at(-2)!;
  const row = rows.find(({ cells }, at) =>
    delays[at] === 0
      ? isLow && /\d$/.test(cells[column])
      : isHigh && delays[at] === times.at(-1) && /^(?:9{3,}|[1-9]\d?0{3,}|65535)(?:[.,][09]+)?$/.test(cells[column]),
  );
  if (!row) return;
  const cure = 'Write lost for a loss, or give the number a unit if it is a time.';
  throw unreadable(row.line, `${row.cells[column]} is far from the other times, and may stand for a loss. ${cure}`);
}

/** For rows in the order of arrival, which hide their gaps. */
function inOrderOfNumbers(delays: Delay[], sequences: readonly number[], notes: string[]): Delay[] {
  const byNumber = new Map(sequences.map((sequence, at) => [sequence, delays[at]]));
  const sorted = Float64Array.from(sequences).sort();
  const length = sorted.at(-1)! - sorted[0] + 1;
  const isCounter = byNumber.size === delays.length && sequences.every(Number.isInteger);
  if (!isCounter || length === delays.length || length > Math.min(MOST_LINES, 1.5 * delays.length)) {
    notes.push('rows taken as they stand, whatever their sequence numbers');
    return delays;
  }
  notes.push(`rows put in order, and missing sequence numbers (${showCount(length - delays.length)}) taken for losses`);
  return Array.from({ length }, (_, at) => byNumber.get(sorted[0] + at) ?? null);
}

/** Where sequence numbers mostly rise by one, those that are missing are losses. */
export function withGaps(
  delays: Delay[],
  sequences: readonly number[],
  rows: readonly Row[],
  notes: string[],
): Delay[] {
  const steps = sequences.map((sequence, at) => {
    const startsRun = at === 0 || (sequence <= sequences[0] && sequence < sequences[at - 1]);
    return startsRun ? 1 : sequence - sequences[at - 1];
  });
  const missing = steps.reduce((sum, step) => sum + Math.max(0, step - 1), 0);
  if (missing === 0) return delays;
  const isCounter = steps.every((step) => Number.isInteger(step) && step > 0);
  if (!isCounter || 2 * steps.filter((step) => step === 1).length <= steps.length) {
    return inOrderOfNumbers(delays, sequences, notes);
  }
  if (delays.length + missing > MOST_LINES) throw tooManyPackets(rows.at(-1)!.line);
  notes.push(`missing sequence numbers (${showCount(missing)}) taken for losses`);
  return delays.flatMap((delay, at) => [...Array<Delay>(steps[at] - 1).fill(null), delay]);
}
