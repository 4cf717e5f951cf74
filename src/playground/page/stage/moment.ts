// What holds at one time of a run. A change counts from its own instant on.
import { NS_PER_MS } from '../../../kernel/duration.js';
import { type AirSpan, PAUSED, type Span, type StateSpan } from '../../../report/run/history.js';
import { type Service, serviceIn, yardstickOf } from '../../../report/run/lacks.js';
import type { Scenario } from '../../../scenario/scenario.js';
import { directionsOf, inOrderOfPlay, linksAcross } from '../../../scenario/schema/script.js';

export type Step = Scenario['script'][number];

export interface Faults {
  /** By `hopKey`. */
  cuts: Set<string>;
  crashed: Set<number>;
  paused: Set<number>;
}

export const hopKey = (from: number, to: number): string => `${from} ${to}`;

/** How many of `items`, which are in order of time, have begun by `at`. */
export function countUntil<T>(items: readonly T[], at: number, startOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (startOf(items[middle]) <= at) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The last span lasts beyond the run. */
export function spanAt<T extends Span>(spans: readonly T[], atMs: number): T {
  return spans[Math.max(0, countUntil(spans, atMs, ({ fromMs }) => fromMs) - 1)];
}

/** The state of a station's chart, which a pause does not change. */
export function chartSpanAt(spans: readonly StateSpan[], atMs: number): StateSpan | undefined {
  const span = spanAt(spans, atMs);
  if (span.state !== PAUSED) return span;
  return spans.findLast(({ fromMs, state }) => fromMs <= atMs && state !== PAUSED);
}

export function stepsUntil(script: readonly Step[], atMs: number): Step[] {
  return inOrderOfPlay(script)
    .filter(({ atNs }) => atNs <= Math.round(atMs * NS_PER_MS))
    .map(({ step }) => step);
}

export function faultsAt({ script, network, backhaul }: Scenario, atMs: number): Faults {
  const [cuts, crashed, paused] = [new Set<string>(), new Set<number>(), new Set<number>()];
  for (const { cut, partition, heal, crash, restart, pause, resume } of stepsUntil(script, atMs)) {
    if (cut) for (const hop of directionsOf(cut)) cuts.add(hopKey(...hop));
    if (partition) for (const hop of linksAcross(partition, network.cells, backhaul.topology)) cuts.add(hopKey(...hop));
    if (heal === 'all') cuts.clear();
    else if (heal) for (const hop of directionsOf(heal)) cuts.delete(hopKey(...hop));
    if (crash !== undefined) {
      crashed.add(crash);
      paused.delete(crash);
    }
    if (restart !== undefined) crashed.delete(restart);
    if (pause !== undefined) paused.add(pause);
    if (resume !== undefined) paused.delete(resume);
  }
  return { cuts, crashed, paused };
}

/** By user. */
export function servicesOf(air: AirSpan, scenario: Scenario): Service[] {
  const yardstick = yardstickOf(scenario);
  return air.marginsDb.map((_, user) => serviceIn(air, user, yardstick));
}
