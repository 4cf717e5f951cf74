// The report's panels for a run, with the pinned run's curves on them.
import { toDb } from '../../radio/network.js';
import { compact } from '../../report/compact.js';
import type { Span } from '../../report/run/history.js';
import { line } from '../../report/run/legend.js';
import { held, keyedLine, type Panel, quantity, stepsOf, type TimeAxis } from '../../report/run/panel.js';
import { meanIn, rateUnitOf, smoothed } from '../../report/run/rates.js';
import { drawable, lowestOf } from '../../report/run/margins.js';
import { axisOf, panelsOf } from '../../report/run/timeline.js';
import { cutAtWarmUp } from '../../report/run/warm-up.js';
import { COLOURS } from '../../report/vega.js';
import { isFading } from '../../scenario/scenario.js';
import type { PlayedRun } from '../messages.js';

const HEIGHT_PX = 170;

export function commonAxisOf(runs: PlayedRun[]): TimeAxis {
  const axes = runs.map(axisOf);
  return {
    endMs: Math.max(...axes.map(({ endMs }) => endMs)),
    openingMs: Math.max(...axes.map(({ openingMs }) => openingMs)),
  };
}

/** Rates where they tell something, SINR margin, power, and what the protocol recorded. */
export function airPanelsOf(run: PlayedRun, pinned: PlayedRun | null, common: TimeAxis): Panel[] {
  const { rates, margins, power, records } = panelsOf(run, knownAxisOf(run, common));
  margins.height = power.height = HEIGHT_PX;
  if (!pinned) return compact([rates, margins, power, ...records]);
  const axis = knownAxisOf(pinned, common);
  const air = cutAtWarmUp(held(pinned.history.air, axis), pinned.result);
  const pinnedRates = smoothed(held(pinned.history.rates!, axis), pinned.result);
  const { factor } = rateUnitOf(run.result);
  return compact([
    rates && withCurve(rates, "the pinned run's mean", pinnedRates, (span) => meanIn(span, factor), 'rate'),
    withCurve(margins, "the pinned run's worst user", drawable(air), lowestOf),
    withCurve(power, 'the pinned run', air, ({ sumPowerW }) => (sumPowerW > 0 ? toDb(sumPowerW) : null)),
    ...records,
  ]);
}

/** The last beams stay on the air to the end of a longer run's axis, unless the run was stopped or its channel moves on. */
function knownAxisOf(run: PlayedRun, common: TimeAxis): TimeAxis {
  const { outcome, scenario } = run.result;
  return outcome === 'deadline' || outcome === 'stalled' || isFading(scenario) ? axisOf(run) : common;
}

function withCurve<T extends Span>(
  panel: Panel,
  label: string,
  spans: readonly T[],
  valueOf: (span: T) => number | null,
  field = 'db',
): Panel {
  const key = line(label, COLOURS.purple);
  const steps = stepsOf(spans, (span) => ({ [field]: valueOf(span) }));
  const curve = keyedLine(key, steps, { y: quantity(field) });
  return { ...panel, keys: [...panel.keys, key], layers: [...panel.layers, { name: 'pinned', ...curve }] };
}
