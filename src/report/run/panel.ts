import type { TopLevelSpec } from 'vega-lite';
import { formatMs } from '../format.js';
import { COLOURS } from '../vega.js';
import type { Span } from './history.js';
import type { Key } from './legend.js';

export type Layer = Extract<TopLevelSpec, { layer: unknown }>['layer'][number];

/** One chart on the shared time axis. Its layers read the signal `span`, the visible [from, to] in ms. */
export interface Panel {
  id: string;
  title: string;
  keys: Key[];
  height: number;
  /** Room above the plot, for labels. */
  headroom?: number;
  /** Further signals that its layers read. */
  params?: { name: string; value: number }[];
  layers: Layer[];
}

export interface TimeAxis {
  /** A little past the end of the run, so that how it ended can be seen, but never past a deadline or a stall. */
  endMs: number;
  /** Where the view ends when the page opens. */
  openingMs: number;
}

/** The same for every panel, so that their time axes line up. */
export const MARGINS = { left: 66, right: 16, bottom: 38 };
export const WIDTH = 1006;

export const IN_VIEW = { filter: 'datum.toMs >= span[0] && datum.fromMs <= span[1]' };
export const TOOLTIP = { tooltip: { field: 'tip' } };
export const OWN_COLOUR = { field: 'colour', scale: null };
export const DASH = [5, 3];
export const LOSS_MARK = {
  type: 'point',
  shape: 'M-1,-1L1,1M-1,1L1,-1',
  stroke: COLOURS.vermilion,
  opacity: 1,
} as const;
/** Labels for screen readers on thousands of marks would double the page. */
export const PLOTTED = { clip: true, aria: false } as const;

export const quantity = (field: string) => ({ field, type: 'quantitative' }) as const;
export const DURING = { x: quantity('fromMs'), x2: { field: 'toMs' } };

/** It opens on the given span of time. */
export function specOf(
  { title, height, headroom = 8, params = [], layers }: Panel,
  { fromMs, toMs }: Span,
  under: Layer[],
): TopLevelSpec {
  return {
    description: title,
    width: WIDTH,
    height,
    autosize: { type: 'none' },
    padding: { ...MARGINS, top: headroom },
    params: [{ name: 'span', value: [fromMs, toMs] }, ...params],
    encoding: {
      x: {
        type: 'quantitative',
        scale: { domain: { expr: 'span' }, nice: false, zero: false },
        axis: { title: 'Time (ms)', tickCount: { expr: 'ceil(width / 90)' }, grid: false, labelFlush: true },
      },
    },
    layer: [...under, ...layers],
  };
}

/** The last span holds to the end of the axis. */
export function held<T extends Span>(spans: readonly T[], { endMs }: TimeAxis): T[] {
  return spans.map((span, index) => (index === spans.length - 1 ? { ...span, toMs: endMs } : span));
}

/** Cuts the spans' time into `count` equal windows, each with the parts of the spans that lie in it. */
export function windowsOf<T extends Span>(spans: readonly T[], count: number): (Span & { parts: T[] })[] {
  const [startMs, endMs] = [spans[0].fromMs, spans.at(-1)!.toMs];
  const edgeMs = (at: number): number => startMs + ((endMs - startMs) * at) / count;
  return Array.from({ length: count }, (_, at) => {
    const [fromMs, toMs] = [edgeMs(at), edgeMs(at + 1)];
    const parts = spans
      .filter((span) => span.toMs > fromMs && span.fromMs < toMs)
      .map((span) => ({ ...span, fromMs: Math.max(fromMs, span.fromMs), toMs: Math.min(toMs, span.toMs) }));
    return { fromMs, toMs, parts };
  });
}

/** Joins neighbours that are alike. */
export function joined<T extends Span>(spans: readonly T[], join: (earlier: T, later: T) => T | null): T[] {
  const runs: T[] = [];
  for (const span of spans) {
    const last = runs.at(-1);
    const both = last && join(last, span);
    if (both) runs[runs.length - 1] = { ...both, fromMs: last.fromMs, toMs: span.toMs };
    else runs.push(span);
  }
  return runs;
}

/** The rows of a step line: one for each stretch in which the value stays the same. */
export function stepsOf<T extends Span, Value>(spans: readonly T[], valueOf: (span: T) => Value): (Span & Value)[] {
  const steps = joined(
    spans.map((span) => ({ fromMs: span.fromMs, toMs: span.toMs, value: valueOf(span) })),
    (a, b) => (JSON.stringify(a.value) === JSON.stringify(b.value) ? a : null),
  );
  return steps.map(({ value, ...span }) => ({ ...value, ...span }));
}

/** A rectangle for each span in view. */
export function barLayer(values: readonly object[], style: object, encoding: object): Layer {
  const mark = { type: 'rect', ...PLOTTED, ...style } as const;
  return { data: { values }, transform: [IN_VIEW], mark, encoding: { ...DURING, ...encoding } };
}

/** A line through both ends of each step in view, broken where there is no value. */
export function lineLayer(steps: Span[], style: object, encoding: object): Layer {
  return {
    data: { values: steps },
    transform: [
      IN_VIEW,
      { fold: ['fromMs', 'toMs'], as: ['end', 'atMs'] },
      // Ranks the two ends that neighbours have at one instant.
      { calculate: 'datum.fromMs + datum.toMs + datum.atMs', as: 'order' },
    ],
    mark: { type: 'line', ...PLOTTED, invalid: 'break-paths-filter-domains', ...style },
    encoding: { x: quantity('atMs'), order: quantity('order'), ...encoding },
  };
}

/** A step line in the look of its key. */
export function keyedLine({ colour, shape }: Key, steps: Span[], encoding: object, strokeWidth = 1.5): Layer {
  return lineLayer(steps, { stroke: colour, strokeWidth, ...(shape === 'dashes' && { strokeDash: DASH }) }, encoding);
}

/** A row for each station or user, with bars from `top` to `bottom` in their own `colour`. Rows count downwards. */
export function rowsLayer(bars: object[], noun: string, labelled: number[], domain: number[], axis?: object): Layer {
  const labels = {
    values: labelled,
    labelExpr: `'${noun} ' + datum.value`,
    tickCount: labelled.length,
    labelOverlap: false,
  };
  const y = {
    ...quantity('top'),
    scale: { domain, nice: false, zero: false },
    axis: { title: null, grid: false, domain: false, ...labels, ...axis },
  };
  return barLayer(bars, {}, { y, y2: { field: 'bottom' }, fill: OWN_COLOUR, ...TOOLTIP });
}

/** Invisible columns that give a line chart its tooltips. */
export function hoverLayer<T extends Span>(spans: readonly T[], tipOf: (span: T) => string): Layer {
  const values = spans.map((span) => ({
    fromMs: span.fromMs,
    toMs: span.toMs,
    tip: `${tipOf(span)}\nfrom ${formatMs(span.fromMs, 7)}`,
  }));
  return barLayer(values, { fill: 'transparent' }, TOOLTIP);
}

export type ValueAxis = ReturnType<typeof quantity> & { scale: object; axis: object };

/** Draws nothing, but makes the vertical axis take in `values`. */
export function reaching(y: ValueAxis, values: number[]): Layer {
  return { data: { values: values.map((value) => ({ [y.field]: value })) }, ...unseenAt(y) };
}

/** Draws nothing, but gives a flat line in dB an axis with ticks that are short enough to read. */
export function roomAround(y: ValueAxis, steps: readonly Span[]): Layer {
  return {
    data: { values: steps },
    transform: [
      IN_VIEW,
      { aggregate: [{ op: 'mean', field: y.field, as: 'mean' }] },
      { filter: 'isValid(datum.mean)' },
      { calculate: '[datum.mean - 0.02, datum.mean + 0.02]', as: y.field },
      { flatten: [y.field] },
    ],
    ...unseenAt(y),
  };
}

const unseenAt = (y: ValueAxis) =>
  ({ mark: { type: 'point', aria: false, opacity: 0 }, encoding: { x: { value: 0 }, y } }) as const;

/** A vertical axis that follows what is in view. */
export function valueAxis(field: string, title: string): ValueAxis {
  const scale = { zero: false, nice: false, padding: 8 };
  return {
    ...quantity(field),
    scale,
    axis: { title, tickCount: 4, titleX: -52, titleBaseline: 'bottom' as const, titlePadding: 0 },
  };
}
