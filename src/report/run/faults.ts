import { adjacencyOf, type Topology } from '../../backhaul/topology.js';
import { groupsOf, range } from '../../math/lists.js';
import { NS_PER_MS } from '../../kernel/duration.js';
import { byKey } from '../../scenario/overrides.js';
import { linksAcross } from '../../scenario/schema/script.js';
import type { ScriptEvent } from '../../simulation/events.js';
import { formatMs } from '../format.js';
import { COLOURS, TINTS } from '../vega.js';
import type { Span } from './history.js';
import { box } from './legend.js';
import { barLayer, IN_VIEW, type Layer, PLOTTED, quantity, type TimeAxis, TOOLTIP } from './panel.js';

/** A step that nothing ends, such as a change of settings, is a fault of no length. */
export interface Fault extends Span {
  label: string;
  tip: string;
}

export const FAULT_KEY = box('scripted fault', TINTS.paleYellow);

/** Pairs each cut, crash and pause with the step that ends it. */
export function faultsOf(
  script: readonly ScriptEvent[],
  { endMs }: TimeAxis,
  cells: number,
  topology: Topology,
): Fault[] {
  const faults: (Span & { label: string })[] = [];
  const open = new Map<string, Span>();
  const close = (label: string, atMs: number): void => {
    if (open.has(label)) open.get(label)!.toMs = atMs;
    open.delete(label);
  };
  for (const step of script) {
    const atMs = step.atNs / NS_PER_MS;
    if (step.action === 'crash') close(pausedLabel(step.station), atMs);
    for (const label of labelsOf(step)) {
      if (['heal', 'restart', 'resume'].includes(step.action)) close(label, atMs);
      else if (!open.has(label)) {
        const isLasting = ['cut', 'crash', 'pause'].includes(step.action);
        faults.push({ label, fromMs: atMs, toMs: isLasting ? endMs : atMs });
        if (isLasting) open.set(label, faults.at(-1)!);
      }
    }
  }
  return groupsOf(faults, ({ fromMs, toMs }) => `${fromMs} ${toMs}`).map((together) => {
    const labels = new Set(together.map(({ label }) => label));
    const label = partitionOf(labels, cells, topology) ?? labelOfAll(labels);
    return { ...together[0], label, tip: `${whenOf(together[0], endMs)}: ${label}` };
  });
}

export function faultShading(faults: readonly Fault[]): Layer[] {
  if (faults.length === 0) return [];
  return [
    barLayer(faults, { fill: '#e0b840', opacity: 0.22 }, TOOLTIP),
    {
      data: { values: faults },
      transform: [IN_VIEW],
      mark: { type: 'rule', ...PLOTTED, stroke: '#a07d10', strokeDash: [2, 2] },
      encoding: { x: quantity('fromMs'), ...TOOLTIP },
    },
  ];
}

/** Above the plot. Each label is cut short where the next begins. */
export function faultLabels(faults: readonly Fault[], { endMs }: TimeAxis): Layer[] {
  if (faults.length === 0) return [];
  const values = groupsOf(faults, ({ fromMs }) => String(fromMs)).map((together, index, all) => ({
    fromMs: together[0].fromMs,
    toMs: Math.max(...together.map(({ toMs }) => toMs)),
    nextMs: all[index + 1]?.[0].fromMs ?? endMs,
    label: together.map(({ label }) => label).join('; '),
    tip: together.map(({ tip }) => tip).join('\n'),
  }));
  return [
    {
      data: { values },
      transform: [
        IN_VIEW,
        { calculate: 'max(datum.fromMs, span[0])', as: 'atMs' },
        { calculate: '(min(datum.nextMs, span[1]) - datum.atMs) / (span[1] - span[0]) * width - 6', as: 'room' },
        { filter: 'datum.room > 12' },
      ],
      mark: {
        type: 'text',
        align: 'left',
        baseline: 'bottom',
        y: -3,
        fill: COLOURS.black,
        limit: { expr: 'datum.room' },
      },
      encoding: { x: quantity('atMs'), text: { field: 'label' }, ...TOOLTIP },
    },
  ];
}

const cutLabel = ([from, to]: readonly [number, number]): string => `cut ${from}→${to}`;
const pausedLabel = (station: number): string => `station ${station} paused`;

function labelsOf(step: ScriptEvent): string[] {
  switch (step.action) {
    case 'cut':
    case 'heal':
      return step.links.map(cutLabel);
    case 'crash':
    case 'restart':
      return [`station ${step.station} down`];
    case 'pause':
    case 'resume':
      return [pausedLabel(step.station)];
    case 'leave':
    case 'join':
      return [
        step.users.length > 1
          ? `users ${step.users.join(', ')} ${step.action}`
          : `user ${step.users[0]} ${step.action}s`,
      ];
    case 'drop':
      return [`drop packet ${step.packet} of ${step.from}→${step.to}`];
    case 'delay':
      return [`delay packet ${step.packet} of ${step.from}→${step.to} by ${formatMs(step.byNs / NS_PER_MS)}`];
    case 'set': {
      // A sweep writes its value in nested form, after the dotted one that it supersedes.
      const changes = Object.entries(step.changes).flatMap(([key, value]) => byKey({ key, value, origin: key }));
      return [...new Map(changes.map(({ key, value }) => [key, value]))].map(
        ([key, value]) => `${key} = ${typeof value === 'string' ? value : JSON.stringify(value)}`,
      );
    }
  }
}

/** Names the groups, if the labels are just the cuts between them. A single link is better known by its own name. */
function partitionOf(labels: ReadonlySet<string>, cells: number, topology: Topology): string | null {
  if (labels.size <= 2) return null;
  const neighbours = adjacencyOf(topology, cells);
  const firstOfGroup = new Map<number, number>();
  const reach = (station: number, first: number): void => {
    if (firstOfGroup.has(station)) return;
    firstOfGroup.set(station, first);
    for (const next of neighbours[station]) if (!labels.has(cutLabel([station, next]))) reach(next, first);
  };
  for (const station of range(cells)) reach(station, station);
  const groups = groupsOf(range(cells), (station) => String(firstOfGroup.get(station)));
  const cuts = linksAcross(groups, cells, topology).map(cutLabel);
  const isPartition = cuts.length === labels.size && cuts.every((cut) => labels.has(cut));
  return isPartition ? `partition ${groups.map((group) => group.join(', ')).join(' | ')}` : null;
}

/** Both directions of a link become one entry. */
function labelOfAll(labels: ReadonlySet<string>): string {
  const merged = [...labels].map((label) => {
    const [, from, to] = /^cut (\d+)→(\d+)$/.exec(label) ?? [];
    return labels.has(`cut ${to}→${from}`) ? `cut ${Math.min(+from, +to)}↔${Math.max(+from, +to)}` : label;
  });
  return [...new Set(merged)].join(', ');
}

function whenOf({ fromMs, toMs }: Span, endMs: number): string {
  if (toMs === fromMs) return `At ${formatMs(fromMs)}`;
  return `From ${formatMs(fromMs)} ${toMs === endMs ? 'on' : `to ${formatMs(toMs)}`}`;
}
