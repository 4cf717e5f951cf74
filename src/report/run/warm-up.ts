// The part of the charts that the figures leave out.
import { NS_PER_MS } from '../../kernel/duration.js';
import { measureOf } from '../../scenario/schema/measure.js';
import type { Result } from '../../simulation/result.js';
import { TINTS } from '../vega.js';
import type { AirSpan } from './history.js';
import { box } from './legend.js';
import { barLayer, type Panel } from './panel.js';

const WARM_UP = box('warm-up, left out of the figures', TINTS.faint);

export const warmUpMsOf = ({ scenario }: Result): number => measureOf(scenario).warmUpNs / NS_PER_MS;

export function withWarmUp(panel: Panel, result: Result): Panel {
  const toMs = warmUpMsOf(result);
  if (toMs === 0) return panel;
  const veil = barLayer([{ fromMs: 0, toMs }], { fill: WARM_UP.colour, opacity: 0.35 }, {});
  return { ...panel, keys: [...panel.keys, WARM_UP], layers: [veil, ...panel.layers] };
}

/**
 * Cuts the spans where the warm-up ends. A span that began before may owe its low to the warm-up, so the later part is
 * kept from going below the lowest margin that the result has for each line.
 */
export function cutAtWarmUp(
  air: AirSpan[],
  result: Result,
  lines: readonly Pick<Result, 'lowestMarginDb'>[] = result.users,
): AirSpan[] {
  const atMs = warmUpMsOf(result);
  if (atMs === 0) return air;
  const raised = (span: AirSpan): AirSpan => ({
    ...span,
    fromMs: Math.max(span.fromMs, atMs),
    marginsDb: span.marginsDb.map((db, line) => (db === null ? null : Math.max(db, lines[line].lowestMarginDb ?? db))),
    ...(span.maskedDb !== undefined && { maskedDb: Math.max(span.maskedDb, result.lowestMarginDb ?? -Infinity) }),
  });
  return air.flatMap((span) => {
    if (span.toMs <= atMs) return span;
    return span.fromMs < atMs ? [{ ...span, toMs: atMs }, raised(span)] : raised(span);
  });
}
