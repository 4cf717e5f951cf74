// Numbers that each station keeps: its prices, and what its protocol records.
import { indicesOf, range, sum } from '../../math/lists.js';
import { fromDb } from '../../radio/network.js';
import { compact } from '../compact.js';
import { formatMs } from '../format.js';
import { COLOURS } from '../vega.js';
import type { PricesSpan, Recorded, Span } from './history.js';
import { line } from './legend.js';
import {
  barLayer,
  held,
  keyedLine,
  type Panel,
  roomAround,
  stepsOf,
  type TimeAxis,
  TOOLTIP,
  valueAxis,
} from './panel.js';

const { blue, orange, green, purple, sky, vermilion, black } = COLOURS;
const LINE_COLOURS = [blue, orange, green, purple, sky, vermilion, black, '#997700'];

interface Series {
  label: string;
  steps: (Span & { value: number | null })[];
  /** The heaviest are drawn. */
  weight: number;
}

/** A line for each of the users whom it cost most to disturb. */
export function pricePanel(byStation: readonly PricesSpan[][], cellOfUser: readonly number[], axis: TimeAxis): Panel {
  const all = cellOfUser.map((station, user) => {
    const at = indicesOf(cellOfUser, station).indexOf(user);
    const steps = stepsOf(held(byStation[station], axis), ({ pricesDb }) => ({ value: pricesDb?.[at] ?? null }));
    const weight = sum(steps.map(({ value, fromMs, toMs }) => (value === null ? 0 : fromDb(value) * (toMs - fromMs))));
    return { label: `user ${user}, of station ${station}`, steps, weight };
  });
  const some = all.length > LINE_COLOURS.length ? `: the ${LINE_COLOURS.length} highest of ${all.length}` : '';
  return { id: 'prices', title: `Prices of interference${some}`, ...chartOf(all, 'Price (dBW per noise)', ' dBW') };
}

/** A chart for each name, with the entries that moved furthest. */
export function recordPanels(records: readonly Recorded[], axis: TimeAxis): Panel[] {
  return records.flatMap(({ name, stations, longest }, index) => {
    const counts = stations.map((spans) => Math.max(0, ...spans.map(({ values }) => values.length)));
    const all = stations.flatMap((spans, station) =>
      range(counts[station]).flatMap((at) => {
        const steps = stepsOf(held(spans, axis), ({ values }) => ({ value: values[at] ?? null }));
        const values = steps.flatMap(({ value }) => value ?? []);
        const label = `station ${station}${longest > 1 ? `, entry ${at}` : ''}`;
        return values.length > 0 ? { label, steps, weight: Math.max(...values) - Math.min(...values) } : [];
      }),
    );
    if (all.length === 0) return [];
    const title = [
      `Recorded by the protocol: ${name}`,
      longest > Math.max(...counts) && `the first ${Math.max(...counts)} of ${longest} entries`,
      all.length > LINE_COLOURS.length && `the ${LINE_COLOURS.length} of ${all.length} lines that moved furthest`,
    ];
    return { id: `record-${index}`, title: compact(title).join(', '), ...chartOf(all, 'Value', '') };
  });
}

function chartOf(all: Series[], axisTitle: string, unit: string): Pick<Panel, 'keys' | 'height' | 'layers'> {
  const heaviest = all.toSorted((a, b) => b.weight - a.weight).slice(0, LINE_COLOURS.length);
  const shown = all.filter((series) => heaviest.includes(series));
  const keys = shown.map(({ label }, at) => line(label, LINE_COLOURS[at]));
  const y = valueAxis('value', axisTitle);
  const tips = shown.flatMap(({ label, steps }) =>
    steps
      .filter(({ value }) => value !== null)
      .map((step) => ({ ...step, tip: `${label}: ${step.value}${unit}\nfrom ${formatMs(step.fromMs, 7)}` })),
  );
  return {
    keys,
    height: 170,
    layers: [
      ...shown.map(({ steps }, at) => keyedLine(keys[at], steps, { y }, 1.2)),
      // A protocol's own numbers may be of any size, so only a scale in dB is widened.
      ...(unit ? [roomAround(y, tips)] : []),
      // Unseen and wide, so that a line is easy to point at.
      barLayer(tips, { type: 'rule', stroke: 'transparent', strokeWidth: 8 }, { y, ...TOOLTIP }),
    ],
  };
}
