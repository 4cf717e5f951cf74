import { counted } from '../format.js';
import type { XAxis } from './axes.js';
import { estimateOf, intervalText, type Measure, valueText } from './measures.js';
import type { Panel } from './panels.js';
import { labelOf, settingOf } from './varied.js';

/** One mark of a chart. */
export interface Row {
  x: number | string;
  value: number | null;
  low: number | null;
  high: number | null;
  /** Told by colour and shape. */
  series: string;
  /** Told by dashes, where there is more to tell than the series. */
  variant: string;
  curve: string;
  /** Some of the point's runs do not count towards the value. */
  partial: boolean;
  tooltip: string;
}

/** The first key under `by` is the series; the other keys and the measure are the variant. */
export function rowsOf({ x, by, measures, points }: Panel, { positionOf }: XAxis, floor: number): Row[] {
  return measures.flatMap((measure) =>
    points.map((point) => {
      const estimate = estimateOf(measure, point);
      const { value, low, high, count } = estimate;
      const names = by.map((key) => labelOf(point.values[key]));
      if (measures.length > 1) names.push(measure.label);
      const [series = '', ...variant] = names;
      const interval = intervalText(measure, estimate);
      const tooltip = [
        settingOf([x, ...by], point.values),
        valueLine(measure, value),
        interval && `95 % interval: ${interval}`,
        `From ${count} of ${counted(point.runs, 'run')}`,
      ];
      return {
        x: positionOf(point.values[x]),
        value,
        low: high === null ? null : (low ?? floor),
        high,
        series,
        variant: variant.join('; '),
        curve: names.join('; '),
        partial: value !== null && count < point.runs,
        tooltip: tooltip.filter(Boolean).join('\n'),
      };
    }),
  );
}

function valueLine(measure: Measure, value: number | null): string {
  return `${measure.label}: ${value === null ? 'none' : `${valueText(measure, value)} ${measure.unit}`}`.trimEnd();
}
