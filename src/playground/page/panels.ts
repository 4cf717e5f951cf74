// The report's panels for a run, with the pinned run's curves on them.
import { toDb } from '../../radio/network.js';
import { type Fault, faultsOf } from '../../report/run/faults.js';
import type { AirSpan } from '../../report/run/history.js';
import { held, type Key, lineLayer, type Panel, quantity, stepsOf, type TimeAxis } from '../../report/run/panel.js';
import { drawable, lowestOf, marginPanel, powerPanel } from '../../report/run/service.js';
import { shownBoundW } from '../../report/run/summary.js';
import { axisOf, lastChangeOfNetworkMs } from '../../report/run/timeline.js';
import { cutAtWarmUp, withWarmUp } from '../../report/run/warm-up.js';
import { COLOURS } from '../../report/vega.js';
import { isFading } from '../../scenario/scenario.js';
import { shortfallDbOf } from '../../scenario/schema/measure.js';
import type { PlayedRun } from '../messages.js';

const HEIGHT_PX = 170;

export function commonAxisOf(runs: PlayedRun[]): TimeAxis {
  const axes = runs.map(axisOf);
  return {
    endMs: Math.max(...axes.map(({ endMs }) => endMs)),
    openingMs: Math.max(...axes.map(({ openingMs }) => openingMs)),
  };
}

export function faultsOfRun(run: PlayedRun): Fault[] {
  const { network, backhaul } = run.result.scenario;
  return faultsOf(run.history.script, axisOf(run), network.cells, backhaul.topology);
}

/** SINR margin and power. */
export function airPanelsOf(run: PlayedRun, pinned: PlayedRun | null): Panel[] {
  const { result } = run;
  const air = airOf(run);
  const margins = withWarmUp(marginPanel(air, 'a user', shortfallDbOf(result.scenario)), result);
  const power = withWarmUp(
    powerPanel(air, shownBoundW(result), isFading(result.scenario), lastChangeOfNetworkMs(result)),
    result,
  );
  margins.height = power.height = HEIGHT_PX;
  if (!pinned) return [margins, power];
  return [
    withCurve(margins, "the pinned run's worst user", drawable(airOf(pinned)), lowestOf),
    withCurve(power, 'the pinned run', airOf(pinned), ({ sumPowerW }) => (sumPowerW > 0 ? toDb(sumPowerW) : null)),
  ];
}

const airOf = (run: PlayedRun): AirSpan[] => cutAtWarmUp(held(run.history.air, axisOf(run)), run.result);

function withCurve(
  panel: Panel,
  label: string,
  air: readonly AirSpan[],
  dbOf: (span: AirSpan) => number | null,
): Panel {
  const key: Key = { label, colour: COLOURS.purple, shape: 'line' };
  const steps = stepsOf(air, (span) => ({ db: dbOf(span) }));
  const curve = lineLayer(steps, { stroke: key.colour, strokeWidth: 1.5 }, { y: quantity('db') });
  return { ...panel, keys: [...panel.keys, key], layers: [...panel.layers, { name: 'pinned', ...curve }] };
}
