import type { TopLevelSpec } from 'vega-lite';
import { showCount } from '../../errors/wording.js';
import { NS_PER_MS } from '../../kernel/duration.js';
import { isFading, type Scenario } from '../../scenario/scenario.js';
import { shortfallDbOf } from '../../scenario/schema/measure.js';
import { toNetwork } from '../../scenario/schema/network.js';
import { inOrderOfPlay } from '../../scenario/schema/script.js';
import { measure, TIME } from '../../scenario/units.js';
import type { Result, TimelinePoint } from '../../simulation/result.js';
import { compact } from '../compact.js';
import { counted, formatMs } from '../format.js';
import { type Fault, faultShading, faultsOf } from './faults.js';
import { type Air, type AirSpan, airTrack, type PacketRecord } from './history.js';
import { keysOf } from './keys.js';
import { yardstickOf } from './lacks.js';
import { levelPanels } from './levels.js';
import { MOST_RECORDS } from './value-logs.js';
import { held, type Panel, specOf, type TimeAxis } from './panel.js';
import { ratePanel, tellsOfRates } from './rates.js';
import { sequencePanel } from './sequence.js';
import { pricePanel, recordPanels } from './series.js';
import { lowestOf, marginPanel } from './margins.js';
import { powerPanel } from './power.js';
import { servicePanel } from './service.js';
import type { StoredRun } from './stored-run.js';
import { boundCaveatOf, shownBoundW } from './summary.js';
import { seeksRates, worstUsersOf } from './users.js';
import { cutAtWarmUp, withWarmUp } from './warm-up.js';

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
  const faults = faultsOfRun({ result, history }, axis);
  const { power, margins, rates, service, records } = panelsOf({ result, history }, axis);
  const hasMargins = (history?.air ?? marginsOfResult(result)).some((span) => lowestOf(span) !== null);
  const panels = compact([
    history && sequencePanel(history, keysOf(result, history), faults, axis),
    result.timeline.some(({ sumPowerW }) => sumPowerW > 0) && power,
    rates,
    hasMargins && margins,
    service(),
    history?.prices && pricePanel(history.prices, cellOfUser, axis),
    ...(history?.levels ? levelPanels(history.levels, cellOfUser, axis) : []),
    ...records,
  ]);
  const opening = { fromMs: 0, toMs: axis.openingMs };
  const charts = panels.map((panel) => ({ ...panel, spec: specOf(panel, opening, faultShading(faults)) }));
  return { axis, faults, charts };
}

export function faultsOfRun({ result: { scenario }, history }: StoredRun, axis: TimeAxis): Fault[] {
  return faultsOf(history?.script ?? [], axis, scenario.network.cells, scenario.backhaul.topology ?? 'mesh');
}

/** Null where the run has nothing to show in one. */
interface Panels {
  power: Panel;
  margins: Panel;
  rates: Panel | null;
  records: Panel[];
  /** Drawn on demand, since it is slow and the playground has its stage instead. */
  service(): Panel | null;
}

/** The panels that the report and the playground share. */
export function panelsOf({ result, history }: StoredRun, axis: TimeAxis): Panels {
  const { scenario } = result;
  const { cellOfUser } = toNetwork(scenario.network);
  const air = history ? cutAtWarmUp(held(history.air, axis), result) : held(powersOfResult(result), axis);
  const margins = history ? air : cutAtWarmUp(held(marginsOfResult(result), axis), result, [result]);
  const yardstick = { ...yardstickOf(scenario), ...(seeksRates(result) && { shortfallDb: Infinity }) };
  const changedAtMs = lastChangeOfNetworkMs(result);
  const when = isFading(scenario) ? ' at the deadline' : changedAtMs > 0 ? ' for the last users and targets' : '';
  const [worst] = tellsOfRates(result) ? worstUsersOf(result, 1) : [];
  const veiled = (panel: Panel): Panel => withWarmUp(panel, result);
  return {
    power: veiled(powerPanel(air, yardstick.leftOut, shownBoundW(result), when + boundCaveatOf(result), changedAtMs)),
    margins: veiled(
      marginPanel(margins, {
        ...yardstick,
        isFading: isFading(scenario),
        cellOfUser: history && cellOfUser,
        // A sample of the losses would pass for all of them.
        packets: history && !history.sampled ? history.packets : [],
      }),
    ),
    rates: history?.rates && worst ? veiled(ratePanel(held(history.rates, axis), result, worst.user)) : null,
    records: recordPanels(history?.records ?? [], axis),
    service: () => (history && !seeksRates(result) ? veiled(servicePanel(air, cellOfUser, yardstick)) : null),
  };
}

/** Of users or targets; 0 if the script changes neither. */
function lastChangeOfNetworkMs({ scenario }: Result): number {
  const changes = inOrderOfPlay(scenario.script).filter(
    ({ step: { leave, join, set = {} } }) => leave ?? join ?? Object.keys(set).some((key) => key.startsWith('network')),
  );
  return (changes.at(-1)?.atNs ?? 0) / NS_PER_MS;
}

/** A run that mostly waited opens on the part in which something happened. */
export function axisOf({ result: { timeline, finishedAtMs, outcome, scenario }, history }: StoredRun): TimeAxis {
  // What a station starts to send once all is over, as when it calls a lost peer, gets no room.
  const overMs = Math.max(finishedAtMs, history?.lastChangeMs ?? 0);
  const isAfterwards = ({ kind, attempt, sentMs }: PacketRecord): boolean =>
    kind !== 'ack' && attempt === 0 && sentMs > overMs;
  const packets = history?.packets.filter((packet) => !isAfterwards(packet)) ?? [];
  const runMs = history && packets.length === history.packets.length ? history.endMs : landedByMs(packets, overMs);
  const activeMs = history
    ? landedByMs(packets.filter(isOfInterest), history.lastChangeMs)
    : (timeline.at(-1)?.atMs ?? 0);
  // Nothing is known of the time after the run was stopped.
  const knownMs = outcome === 'stalled' ? runMs : deadlineMsOf(scenario);
  // A scheme that solves once goes on the air as it ends, and that needs room too.
  const endMs = Math.min(knownMs, Math.max(1.06 * runMs, 1.5 * (timeline[0]?.atMs ?? 0)) || 1);
  return { endMs, openingMs: activeMs > 0 && runMs > 2 * activeMs ? 1.3 * activeMs : endMs };
}

export const deadlineMsOf = ({ stop: { deadline } }: Scenario): number =>
  deadline === 'none' ? Infinity : measure(TIME, deadline) / NS_PER_MS;

export const isOfInterest = ({ kind, attempt }: PacketRecord): boolean =>
  kind !== 'ack' && attempt <= REPEATS_OF_INTEREST;

function landedByMs(packets: readonly PacketRecord[], leastMs: number): number {
  return packets.reduce((latestMs, { sentMs, endMs }) => Math.max(latestMs, endMs ?? sentMs), leastMs);
}

/** A timeline does not say why a user has no margin, so how the run ended decides. */
function powersOfResult(result: Result): AirSpan[] {
  const leavesOut = result.users.some(({ leftOut }) => leftOut);
  return airOfResult(result, ({ worstMarginDb }) => ({
    marginsDb: [worstMarginDb],
    ...(leavesOut && worstMarginDb === null && { leftOut: [0] }),
  }));
}

/** The points of earlier releases have no lowest margin. */
const marginsOfResult = (result: Result): AirSpan[] =>
  airOfResult(result, ({ lowestMarginDb, worstMarginDb }) => ({ marginsDb: [lowestMarginDb ?? worstMarginDb] }));

/** A Result knows only of the worst user. */
function airOfResult(
  { timeline, finishedAtMs, scenario }: Result,
  userAt: (point: TimelinePoint) => Omit<Air, 'sumPowerW'>,
): AirSpan[] {
  const track = airTrack(1, shortfallDbOf(scenario));
  for (const point of timeline) track.set(point.atMs, { sumPowerW: point.sumPowerW, ...userAt(point) });
  return track.until(finishedAtMs);
}

export function thinningOf({ result, history }: StoredRun): string | null {
  if (!history) return null;
  const { packets, sampled, grainMs } = history;
  const merged = (what: string, ms: number, how: string): string | false =>
    ms > 0 && `${what} are merged over up to ${formatMs(ms, 2)}, ${how}.`;
  const parts = compact([
    sampled &&
      `${showCount(packets.length)} of ${counted(result.signalling.messages, 'packet')} are kept: all before ${formatMs(sampled.fromMs)} and after ${formatMs(sampled.toMs)}, and an even sample between.`,
    grainMs.states > 0 && `States shorter than ${formatMs(grainMs.states, 2)} are merged.`,
    merged('Power and margins', grainMs.air, 'keeping the worst'),
    merged('Levels', grainMs.levels, 'keeping the widest disagreement'),
    merged('Prices', grainMs.prices ?? 0, 'keeping the last'),
    tellsOfRates(result) && merged('Rates', grainMs.rates ?? 0, 'keeping the mean'),
    merged('Records', grainMs.records ?? 0, 'keeping the last'),
    history.hasMoreRecords && `Only the first ${MOST_RECORDS} names that the protocol recorded are drawn.`,
  ]);
  return parts.length > 0 ? `Thinned out: ${parts.join(' ')} The tables count everything.` : null;
}
