import type { Scenario } from '../../scenario/scenario.js';
import type { Fault } from './faults.js';
import { timeText } from './times.js';

/** Values by key, as a `set` step takes them. */
export type Changes = Record<string, unknown>;

/** What the active faults make of the backhaul. Of two faults that change the same key, the worse holds. */
export function impairments(backhaul: Scenario['backhaul'], latencyNs: number, active: readonly Fault[]): Changes {
  const link = linkKeys(latencyNs, active);
  const changes = Object.fromEntries(Object.entries(link).map(([key, value]) => [`backhaul.${key}`, value]));
  // A link's own value would shield it from the fault.
  const isShielded = backhaul.links.some((own) => Object.keys(link).some((key) => key in own));
  return isShielded ? { ...changes, 'backhaul.links': backhaul.links.map((own) => ({ ...own, ...link })) } : changes;
}

/** The scenario's own values for the keys of `changes`. */
export function restoring(backhaul: Scenario['backhaul'], changes: Changes): Changes {
  // Null hands the latency back to the preset, which the scenario's own script may yet change.
  const own: Changes = backhaul.filledIn?.latency ? { ...backhaul, latency: null } : backhaul;
  return Object.fromEntries(Object.keys(changes).map((key) => [key, own[key.slice('backhaul.'.length)]]));
}

function linkKeys(latencyNs: number, active: readonly Fault[]): Changes {
  const severity = (fault: Fault): number =>
    'percent' in fault ? fault.percent : 'extraNs' in fault ? fault.extraNs : 0;
  const keys: Changes = {};
  let [delayNs, jitterNs] = [0, 0];
  for (const fault of active.toSorted((a, b) => severity(a) - severity(b))) {
    if (fault.kind === 'loss') keys.loss = `${fault.percent} %`;
    if (fault.kind === 'bursts') keys.loss = { gilbertElliott: burstChain(fault.percent / 100, fault.packets) };
    if (fault.kind === 'duplicates') keys.duplication = `${fault.percent} %`;
    if (fault.kind === 'delay') delayNs = fault.extraNs;
    if (fault.kind === 'reordering') jitterNs = fault.extraNs;
  }
  const [least, most] = [latencyNs + delayNs, latencyNs + delayNs + jitterNs].map(timeText);
  if (jitterNs > 0) return { ...keys, latency: { uniform: [least, most] }, ordered: false };
  return delayNs > 0 ? { ...keys, latency: least } : keys;
}

/** The chain is bad for a share p / (p + r) of the packets, 1 / r at a time. */
function burstChain(share: number, packets: number): { p: number; r: number } {
  const r = 1 / packets;
  return { p: Number(Math.min(1, (r * share) / (1 - share)).toPrecision(2)), r: Number(r.toPrecision(2)) };
}
