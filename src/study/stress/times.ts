import { meanNs, NS_PER_MS } from '../../kernel/duration.js';
import type { Conditions } from '../../scenario/settings/settings.js';

/** The mean latency of the slowest link. */
export function slowestLatencyNs({ backhaul }: Conditions): number {
  const links = backhaul.links.flatMap((row, from) => row.filter((_, to) => to !== from));
  return Math.max(0, ...links.map(({ latency }) => meanNs(latency)));
}

/** A solve and a message's way, both at their slowest. Never zero, since faults are scaled by it. */
export function roundTimeNs(conditions: Conditions): number {
  return Math.max(1000, slowestLatencyNs(conditions) + Math.max(...conditions.solveTimes.map(meanNs)));
}

/** As a scenario writes a time, exact to the nanosecond. */
export function timeText(ns: number): string {
  return `${Math.round(ns) / NS_PER_MS} ms`;
}
