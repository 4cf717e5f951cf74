// The users' rates: over time, and as a distribution.
import type { TopLevelSpec } from 'vega-lite';
import { quantile, sum } from '../../math/lists.js';
import { isFading } from '../../scenario/scenario.js';
import { objectiveOf } from '../../schemes/table.js';
import type { Result } from '../../simulation/result.js';
import { formatMs, significant } from '../format.js';
import { COLOURS } from '../vega.js';
import { meanRatesOf, type RatesSpan, type Span } from './history.js';
import { dashes, type Key, line } from './legend.js';
import {
  hoverLayer,
  keyedLine,
  MARGINS,
  OWN_COLOUR,
  type Panel,
  quantity,
  reaching,
  stepsOf,
  TOOLTIP,
  valueAxis,
  windowsOf,
} from './panel.js';

/** Under fading a rate is 0 at every error, so only its mean over a while can be read. */
const WINDOWS = 50;

/** Otherwise each user's rate is just that of its target. */
export const tellsOfRates = (result: Result): boolean =>
  typeof result.meanRate === 'number' &&
  (objectiveOf(result.scenario.protocol) !== 'power' || isFading(result.scenario));

/** Mbps where there is a bandwidth. `factor` converts from bit/s/Hz. */
export function rateUnitOf({ meanRate, meanRateMbps }: Result): { unit: string; factor: number } {
  return meanRate && meanRateMbps ? { unit: 'Mbps', factor: meanRateMbps / meanRate } : { unit: 'bit/s/Hz', factor: 1 };
}

export function smoothed(spans: readonly RatesSpan[], result: Result): readonly RatesSpan[] {
  if (!isFading(result.scenario) || spans.length <= WINDOWS) return spans;
  return windowsOf(spans, WINDOWS).map(({ parts, ...window }) => ({ ...window, rates: meanRatesOf(parts) }));
}

type RateIn = (span: RatesSpan) => number | null;

const presentIn = ({ rates }: RatesSpan): number[] => rates.filter((rate) => rate !== null);

export const meanIn = (span: RatesSpan, factor = 1): number | null =>
  presentIn(span).length > 0 ? (factor * sum(presentIn(span))) / presentIn(span).length : null;

function lowIn(span: RatesSpan): number | null {
  const rates = presentIn(span).sort((a, b) => a - b);
  return rates.length > 0 ? quantile(rates, 0.05) : null;
}

/** The mean and the 5th percentile over the users, and the rate of `user`, who is worst off. */
export function ratePanel(measured: readonly RatesSpan[], result: Result, user: number): Panel {
  const spans = smoothed(measured, result);
  const { unit, factor } = rateUnitOf(result);
  const lines: [Key, RateIn][] = [
    [line('mean', COLOURS.blue), meanIn],
    [dashes('5th percentile', COLOURS.black), lowIn],
    [
      line(`user ${user}, of cell ${result.users[user].cell}, who is worst off`, COLOURS.vermilion),
      ({ rates }) => rates[user],
    ],
  ];
  const scaled = (rate: number | null): number | null => rate && rate * factor;
  const stepsIn = (rateIn: RateIn): Span[] => stepsOf(spans, (span) => ({ rate: scaled(rateIn(span)) }));
  const textOf = (rate: number | null): string =>
    rate === null ? 'has left' : `${significant(rate * factor)} ${unit}`;
  const y = valueAxis('rate', `Rate (${unit})`);
  const over = spans === measured ? '' : `, averaged over each ${formatMs(spans[0].toMs - spans[0].fromMs, 3)}`;
  return {
    id: 'rates',
    title: `The users' rates${over}`,
    keys: lines.map(([key]) => key),
    height: 140,
    layers: [
      reaching(y, [0]),
      ...lines.map(([key, rateIn]) => keyedLine(key, stepsIn(rateIn), { y })),
      hoverLayer(spans, (span) => lines.map(([{ label }, rateIn]) => `${label}: ${textOf(rateIn(span))}`).join('\n')),
    ],
  };
}

/** The CDF of `users[].rate` for each run, in the first one's unit. A user who was sent nothing counts, at 0. */
export function rateCdfOf(runs: readonly { result: Result; colour: string }[]): TopLevelSpec {
  const { unit, factor } = rateUnitOf(runs[0].result);
  const values = runs.flatMap(({ result, colour }) => {
    const users = result.users
      .flatMap(({ rate, cell }, user) => (rate === null ? [] : { user, cell, rate: rate * factor }))
      .sort((a, b) => a.rate - b.rate);
    const steps = users.map(({ user, cell, rate }, at) => ({
      rate,
      share: (at + 1) / users.length,
      colour,
      tip: `User ${user}, cell ${cell}: ${significant(rate)} ${unit}`,
    }));
    return [...steps.slice(0, 1).map((first) => ({ ...first, share: 0 })), ...steps];
  });
  return {
    description: "The distribution of the users' rates",
    width: 440,
    height: 200,
    autosize: { type: 'none' },
    padding: { ...MARGINS, top: 8 },
    data: { values },
    encoding: {
      x: { ...quantity('rate'), scale: { zero: true }, axis: { title: `A user's rate (${unit})`, tickCount: 6 } },
      y: { ...quantity('share'), axis: { title: 'Share of users at or below', format: '%', tickCount: 5 } },
      color: OWN_COLOUR,
    },
    layer: [
      { name: 'cdf', mark: { type: 'line', interpolate: 'step-after' }, encoding: { order: quantity('share') } },
      { mark: { type: 'point', opacity: 0, size: 120, aria: false }, encoding: TOOLTIP },
    ],
  };
}
