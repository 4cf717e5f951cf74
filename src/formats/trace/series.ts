// One table may hold the rows of several hosts, flows or directions, of which a link needs one.
import { inAnyCase, show } from '../../errors/wording.js';
import { phraseOf } from './headings.js';
import { doubt, listed, matches, severalSeries, type TraceKeys } from './keys.js';
import { namesOutcome } from './losses.js';
import type { Delay } from './packets.js';
import type { Row, Table } from './table.js';

/** The column that `key` names, by its heading or its index. */
export function columnNamed(table: Table, wanted: string | number, key: string): number {
  const { names, head } = table;
  const width = names.length || table.rows[0].cells.length;
  const heading = typeof wanted === 'string' && (names.includes(wanted) ? wanted : inAnyCase(wanted, names));
  if (heading) {
    const [first, last] = [names.indexOf(heading), names.lastIndexOf(heading)];
    if (first === last) return first;
    throw doubt(
      head,
      `several columns are headed ${show(heading)}. In ${key}, write an index, such as ${first} or ${last}.`,
    );
  }
  if (/^\d+$/.test(`${wanted}`) && Number(wanted) < width) return Number(wanted);
  const headings = names.length > 0 ? `${listed(names)}, or ` : '';
  throw doubt(head, `there is no column ${show(wanted)}. In ${key}, write ${headings}an index from 0 to ${width - 1}.`);
}

/** The rows that `where` keeps, and the columns that it names. */
export function rowsWhere(table: Table, where: TraceKeys['where'] = {}): { rows: Row[]; settled: Set<number> } {
  let { rows } = table;
  const settled = new Set<number>();
  for (const [name, wanted] of Object.entries(where)) {
    const at = columnNamed(table, name, 'where');
    const kept = rows.filter(({ cells }) => matches(cells[at] ?? '', wanted));
    if (kept.length === 0) {
      const choices = listed(rows.map(({ cells }) => cells[at] ?? ''));
      throw doubt(table.head, `no row has ${show(wanted)} under ${show(name)}. In where, write ${choices}.`);
    }
    rows = kept;
    settled.add(at);
  }
  return { rows, settled };
}

const NAMES_HOST = /^(?:host ?(?:name)?|target|dst|dest(?:ination)?|peer)$/;
const NAMES_SERIES =
  /^(?:(?:host|target|dst|dest|destination|peer|src|source|remote|(?:web)?site|server|client|url|domain|addr|address|ip|node|flow|imsi|ue|hop|region|link|path|direction|dir|interface|prb|from|to)(?: (?:name|id|ip|addr|address|host))?|probe (?:id|name))$/;
const ADDRESS = /^(?:\w+:\/\/\S+|\d+(?:\.\d+){3}|[a-z][\w-]*(?:\.[\w-]+)*\.[a-z]{2,})$/i;
const FEWEST_IN_SERIES = 3;

/** A column parts series if its heading or its addresses say so, or if its labels alternate and their times differ. */
export function refuseSeveralSeries(table: Table, delays: readonly Delay[], passed: ReadonlySet<number>): void {
  const { names, rows } = table;
  for (let at = 0; at < (names.length || rows[0].cells.length); at++) {
    const name = names[at] ?? `${at}`;
    if (passed.has(at) || namesOutcome(name)) continue;
    const phrase = phraseOf(name);
    const isHost = NAMES_HOST.test(phrase);
    const groups = new Map<string, { row: Row; times: number[] }>();
    let [changes, count, previous] = [0, 0, ''];
    rows.forEach((row, index) => {
      const [label, delay] = [row.cells[at], delays[index]];
      // The address beside a loss may be that of the router that reported it.
      if (!label || label === '*' || (delay === null && !isHost)) return;
      if (!groups.has(label)) groups.set(label, { row, times: [] });
      if (delay !== null) groups.get(label)!.times.push(delay);
      [changes, count, previous] = [changes + Number(label !== previous), count + 1, label];
    });
    if (groups.size < 2) continue;
    const [labels, series] = [[...groups.keys()], [...groups.values()]];
    const areWords = labels.every((label) => /^\p{L}/u.test(label));
    const isNamed = isHost || (NAMES_SERIES.test(phrase) && (areWords || groups.size < count));
    const alternate = (areWords || /\bid$/.test(phrase) || names.length === 0) && changes >= 2 * groups.size;
    if (
      isNamed ||
      labels.every((label) => ADDRESS.test(label)) ||
      (alternate && differ(series.map(({ times }) => times)))
    )
      throw severalSeries(series[1].row.line, name, labels);
  }
}

/** Whether one series lies wholly above another, or has twice its median. */
function differ(series: number[][]): boolean {
  if (series.some((times) => times.length < FEWEST_IN_SERIES)) return false;
  const medianOf = (times: number[]): number => times[times.length >> 1];
  const sorted = series.map((times) => times.sort((a, b) => a - b)).sort((a, b) => medianOf(a) - medianOf(b));
  const [low, high] = [sorted[0], sorted.at(-1)!];
  return high[0] > low.at(-1)! || medianOf(high) > 2 * medianOf(low);
}
