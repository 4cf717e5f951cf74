// The faults that a search tries: how a schedule of them is drawn and put into words.
import { meanLatencyNs } from '../../backhaul/routing.js';
import { adjacencyOf } from '../../backhaul/topology.js';
import { meanNs, NS_PER_MS } from '../../kernel/duration.js';
import { pow } from '../../kernel/pow.js';
import type { Random } from '../../kernel/random.js';
import { range } from '../../math/lists.js';
import { isMapping } from '../../scenario/overrides.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Conditions, ScriptStep, Settings } from '../../scenario/settings.js';

/** Something that goes wrong for a while. With a `forNs` of 0 it is never undone. */
export type Fault = { atNs: number; forNs: number } & Trouble;

/** The first three strike every link. */
type Trouble =
  | { kind: 'loss' | 'duplicates'; percent: number }
  /** `percent` of the packets are lost, in bursts of `packets` on average. */
  | { kind: 'bursts'; percent: number; packets: number }
  /** A delay holds every packet up by `extraNs`; reordering holds each up by at most that, and lets it overtake. */
  | { kind: 'delay' | 'reordering'; extraNs: number }
  | { kind: 'cut'; from: number; to: number; bothWays: boolean }
  | { kind: 'partition'; sides: number[][] }
  | { kind: 'crash' | 'pause'; station: number }
  | ({ kind: 'drop' } & ChosenPacket)
  | ({ kind: 'late'; extraNs: number } & ChosenPacket)
  | { kind: 'leave'; user: number }
  | { kind: 'targets'; lowerByDb: number };

/** `packet` counts those sent on the link from the fault's start. */
export interface ChosenPacket {
  from: number;
  to: number;
  packet: number;
}

export type Kind = Trouble['kind'];

/** What becomes of a drawn change of users or targets, or that none is drawn. Nor is any under a least rate or SINR. */
export type Changes = 'undone' | 'lasting' | 'none';

const LINK_KINDS: Kind[] = ['loss', 'bursts', 'delay', 'duplicates', 'reordering', 'cut', 'partition', 'drop', 'late'];
export const KINDS: readonly Kind[] = [...LINK_KINDS, 'crash', 'pause', 'leave', 'targets'];
/** Figures that a user spoils by coming back, or a target by rising again, whatever the scheme does. */
const DIP_KEYS = ['lowestMarginDb', 'outage', 'longestOutageMs', 'servedAtMs', 'groupOutage', 'errorRate'];
/** Figures that fall with the targets, whatever the scheme does. */
const LEVEL_KEYS = ['meanRate', 'rateP5', 'meanRateMbps', 'rateP5Mbps', 'sinrP5Db', 'sinrP50Db'];
const MOST_FAULTS = 6;
/** The rest of the time up to a deadline is left for recovery. */
const SHARE_OF_DEADLINE = 0.8;

/**
 * No scheme can keep a user on target at the instant when it joins or its target rises. So where `expect` forbids dips,
 * a change only eases the network and lasts; and if it also asks for a least power or a greatest margin, which an
 * eased network would miss, none is drawn.
 */
export function fairChanges({ expect }: Scenario): Changes {
  const sets = (expected: unknown, side: 'min' | 'max'): boolean =>
    typeof expected === 'number' || (isMapping(expected) && side in expected);
  if (LEVEL_KEYS.some((key) => sets(expect[key], 'min'))) return 'none';
  if (!DIP_KEYS.some((key) => key in expect)) return 'undone';
  const needsThisNetwork = Object.entries(expect).some(
    ([key, expected]) =>
      ((key.endsWith('W') || key === 'servedUsers') && sets(expected, 'min')) ||
      (key.endsWith('Db') && sets(expected, 'max')),
  );
  return needsThisNetwork ? 'none' : 'lasting';
}

/** The kinds that can be drawn after `earlier`. Targets that the scenario's own script sets are left to it. */
export function kindsFor(settings: Settings, changes: Changes, earlier: readonly Fault[] = []): Kind[] {
  const kinds: Kind[] = [...(settings.network.cells > 1 ? LINK_KINDS : []), 'crash', 'pause'];
  if (changes === 'none') return kinds;
  if (usersFreeToLeave(settings, earlier).length > 0) kinds.push('leave');
  const setsTargets = (step: ScriptStep): boolean =>
    step.kind === 'set' && Object.keys(step.changes).some((key) => key.startsWith('network'));
  return settings.script.some(setsTargets) ? kinds : [...kinds, 'targets'];
}

/** Each group keeps a user whom neither the scenario's script nor a fault moves. */
function usersFreeToLeave({ network: { groupOfUser }, script }: Settings, earlier: readonly Fault[]): number[] {
  const moved = new Set([
    ...script.flatMap((step) => ('users' in step ? step.users : [])),
    ...earlier.flatMap((fault) => (fault.kind === 'leave' ? [fault.user] : [])),
  ]);
  const staying = range(groupOfUser.length).filter((user) => !moved.has(user));
  return staying.filter((user) => staying.some((other) => other !== user && groupOfUser[other] === groupOfUser[user]));
}

/** Draws a schedule for a scenario whose run without faults ends at `cleanEndNs`. */
export function drawFaults(
  settings: Settings,
  cleanEndNs: number,
  random: Random,
  changes: Changes,
  skip: readonly Kind[] = [],
): Fault[] {
  const roundNs = roundTimeNs(settings);
  const healedByNs = Math.floor((settings.deadlineNs ?? Infinity) * SHARE_OF_DEADLINE);
  const grainNs = pow(10, Math.max(0, Math.floor(Math.log10(Math.min(roundNs, healedByNs) / 20))));
  const onGrid = (ns: number): number => Math.max(0, Math.floor(ns / grainNs) * grainNs);
  const between = (low: number, high: number): number => low + (high - low) * random();
  const spanNs = Math.max(cleanEndNs, settings.script.at(-1)?.atNs ?? 0);

  const faults: Fault[] = [];
  const drawStartNs = (): number => {
    const last = faults.at(-1);
    const choice = random();
    if (last && choice < 0.35) return between(last.atNs, last.atNs + last.forNs + roundNs);
    // Faults may hold the run up, and its ending with it.
    const endNs = Math.min(spanNs + (last ? random() * last.forNs : 0), healedByNs);
    return choice > 0.75 ? between(endNs - 3 * roundNs, endNs + roundNs) : between(0, endNs);
  };
  for (let left = 1 + below(MOST_FAULTS, random); left > 0; left--) {
    const atNs = onGrid(Math.min(drawStartNs(), healedByNs - grainNs));
    const lengthNs = logUniform(roundNs / 5, Math.max(10 * roundNs, spanNs), random);
    const forNs = Math.max(grainNs, onGrid(Math.min(lengthNs, healedByNs - atNs)));
    const kinds = kindsFor(settings, changes, faults).filter((kind) => !skip.includes(kind));
    if (kinds.length === 0) break;
    const kind = pick(kinds, random);
    const hasNoEnd = ['drop', 'late', ...(changes === 'lasting' ? ['leave', 'targets'] : [])].includes(kind);
    faults.push({ atNs, forNs: hasNoEnd ? 0 : forNs, ...drawTrouble(kind, settings, faults, random) });
  }
  return faults.sort((a, b) => a.atNs - b.atNs);
}

/** The mean latency of the slowest link. */
export function slowestLatencyNs({ backhaul }: Conditions): number {
  const links = adjacencyOf(backhaul.topology, backhaul.links.length).flatMap((others, from) =>
    others.map((to) => backhaul.links[from][to]),
  );
  return Math.max(0, ...links.map(({ latency }) => meanNs(latency)));
}

/** A solve and a message's way, both at their slowest. Never zero, since faults are scaled by it. */
export function roundTimeNs(conditions: Conditions): number {
  const { backhaul, solveTimes } = conditions;
  const stations = range(backhaul.links.length);
  const slowestFromNs = (from: number): number =>
    Math.max(0, ...stations.filter((to) => to !== from).map((to) => meanLatencyNs(backhaul, from, to)));
  return Math.max(1000, Math.max(...stations.map(slowestFromNs)) + Math.max(...solveTimes.map(meanNs)));
}

function drawTrouble(kind: Kind, settings: Settings, earlier: readonly Fault[], random: Random): Trouble {
  const { cells } = settings.network;
  const roundNs = roundTimeNs(settings);
  const from = below(cells, random);
  const joined = adjacencyOf(settings.backhaul.topology, cells)[from];
  const to = pick([...joined.filter((other) => other > from), ...joined.filter((other) => other < from)], random);
  const extraNs = Number(logUniform(roundNs / 2, 10 * roundNs, random).toPrecision(2));
  switch (kind) {
    case 'loss':
    case 'duplicates':
      return { kind, percent: 10 * (1 + below(9, random)) };
    case 'bursts':
      return { kind, percent: 10 * (1 + below(6, random)), packets: 2 + below(7, random) };
    case 'delay':
    case 'reordering':
      return { kind, extraNs };
    case 'cut':
      return { kind, from, to, bothWays: random() < 0.5 };
    case 'partition': {
      const side = range(cells).filter((cell) => cell === from || (cell !== to && random() < 0.5));
      return { kind, sides: [side, range(cells).filter((cell) => !side.includes(cell))] };
    }
    case 'crash':
    case 'pause':
      return { kind, station: from };
    case 'drop':
      return { kind, from, to, packet: below(4, random) };
    case 'late':
      return { kind, from, to, packet: below(4, random), extraNs };
    case 'leave':
      return { kind, user: pick(usersFreeToLeave(settings, earlier), random) };
    case 'targets':
      return { kind, lowerByDb: 1 + below(6, random) };
  }
}

function pick<Item>(items: readonly Item[], random: Random): Item {
  return items[below(items.length, random)];
}

function below(count: number, random: Random): number {
  return Math.floor(count * random());
}

function logUniform(low: number, high: number, random: Random): number {
  return low * pow(high / low, random());
}

export function faultText(fault: Fault): string {
  const [start, end] = [fault.atNs, fault.atNs + fault.forNs].map(timeText);
  return `${fault.forNs > 0 ? `${start} to ${end}` : `from ${start} on`}: ${troubleText(fault)}`;
}

function troubleText(fault: Trouble): string {
  switch (fault.kind) {
    case 'loss':
      return `${fault.percent} % of the packets are lost`;
    case 'bursts':
      return `${fault.percent} % of the packets are lost, in bursts of about ${fault.packets}`;
    case 'duplicates':
      return `${fault.percent} % of the packets arrive twice`;
    case 'delay':
      return `packets take ${timeText(fault.extraNs)} longer`;
    case 'reordering':
      return `packets take up to ${timeText(fault.extraNs)} longer and may overtake`;
    case 'cut':
      return fault.bothWays
        ? `the link between stations ${fault.from} and ${fault.to} is cut`
        : `the link from station ${fault.from} to station ${fault.to} is cut`;
    case 'crash':
      return `station ${fault.station} is down`;
    case 'pause':
      return `station ${fault.station} is paused`;
    case 'partition':
      return `the stations are split into ${fault.sides.map((side) => `[${side.join(', ')}]`).join(' and ')}`;
    case 'drop':
    case 'late': {
      const fate = fault.kind === 'drop' ? 'is lost' : `takes ${timeText(fault.extraNs)} longer`;
      return `packet ${fault.packet} from station ${fault.from} to station ${fault.to} ${fate}`;
    }
    case 'leave':
      return `user ${fault.user} is away`;
    case 'targets':
      return `the targets are ${fault.lowerByDb} dB lower`;
  }
}

/** As a scenario writes a time, exact to the nanosecond. */
export function timeText(ns: number): string {
  return `${Math.round(ns) / NS_PER_MS} ms`;
}
