import type { TopLevelSpec } from 'vega-lite';
import { isFading } from '../../scenario/scenario.js';
import { toNetwork } from '../../scenario/schema/network.js';
import type { Result } from '../../simulation/result.js';
import { type Fault, faultShading, faultsOf } from './charts/faults.js';
import { levelPanels } from './charts/levels.js';
import { marginPanel, servicePanel } from './charts/margins.js';
import { held, type Panel, specOf, type TimeAxis } from './charts/panel.js';
import { powerPanel } from './charts/power.js';
import { sequencePanel } from './charts/sequence.js';
import type { AirSpan, History } from './history/history.js';
import { airTrack } from './history/recorder.js';
import type { StoredRun } from './stored-run.js';

/** The charts of a run that share the time axis. */
export interface Timeline {
  axis: TimeAxis;
  faults: Fault[];
  charts: (Panel & { spec: TopLevelSpec })[];
}

/** Enough to see that a message is being repeated in vain. */
const REPEATS_OF_INTEREST = 2;

export function timelineOf({ result, history }: StoredRun): Timeline {
  const axis = axisOf({ result, history });
  const { cellOfUser } = toNetwork(result.scenario.network);
  const faults = faultsOf(history?.script ?? [], axis);
  const air = held(history?.air ?? airOfResult(result), axis);
  const wasOnAir = air.some(({ sumPowerW }) => sumPowerW > 0);
  const panels = [
    ...(history ? [sequencePanel(history, faults, axis)] : []),
    ...(wasOnAir ? [powerPanel(air, result.lowerBoundW, isFading(result.scenario))] : []),
    ...(air.some(({ marginsDb }) => marginsDb.some((db) => db !== null))
      ? [marginPanel(air, history ? 'a user' : 'the worst user')]
      : []),
    ...(history ? [servicePanel(air, cellOfUser)] : []),
    ...(history?.levels ? levelPanels(history.levels, cellOfUser, axis) : []),
  ];
  return {
    axis,
    faults,
    charts: panels.map((panel) => ({ ...panel, spec: specOf(panel, axis, faultShading(faults)) })),
  };
}

/** A run that mostly waited opens on the part in which something happened. */
function axisOf({ result: { timeline, finishedAtMs }, history }: StoredRun): TimeAxis {
  const runMs = history?.endMs ?? finishedAtMs;
  const activeMs = history ? activeUntilMs(history) : (timeline.at(-1)?.atMs ?? 0);
  // A scheme that solves once goes on the air as it ends, and that needs room too.
  const endMs = Math.max(1.06 * runMs, 1.5 * (timeline[0]?.atMs ?? 0)) || 1;
  return { endMs, openingMs: activeMs > 0 && runMs > 2 * activeMs ? 1.3 * activeMs : endMs };
}

function activeUntilMs({ packets, lastChangeMs }: History): number {
  return packets
    .filter(({ kind, attempt }) => kind !== 'ack' && attempt <= REPEATS_OF_INTEREST)
    .reduce((latestMs, { sentMs, endMs }) => Math.max(latestMs, endMs ?? sentMs), lastChangeMs);
}

/** A Result knows only the worst margin. */
function airOfResult({ timeline, finishedAtMs }: Result): AirSpan[] {
  const track = airTrack(1);
  for (const { atMs, sumPowerW, worstMarginDb } of timeline) track.set(atMs, { sumPowerW, marginsDb: [worstMarginDb] });
  return track.until(finishedAtMs);
}
