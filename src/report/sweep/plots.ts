import type { TopLevelSpec } from 'vega-lite';
import { groupsOf } from '../../math/lists.js';
import type { Plot } from '../../scenario/schema/plot.js';
import { cdfCharts } from './cdf.js';
import { lineCharts } from './chart.js';
import { measuresOf, onScale, titleOf } from './measures.js';
import { type Drawn, kindOf, type Panel, panelsOf, type Source } from './panels.js';
import { someFade } from './points.js';
import { scatterCharts } from './scatter.js';

const HEXAGONAL_ONLY = ['users.couplingLossDb', 'users.geometryDb'];

/** The charts of one of a sweep's plots, and what could not be shown. */
export function chartsOf(plot: Plot, source: Source): { charts: TopLevelSpec[]; notes: string[] } {
  const { panels, notes } = panelsOf(plot, source);
  const charts = groupsOf(panels, ({ measures }) => kindOf(measures[0])).flatMap((peers) => {
    const { charts, why } = draw(plot, peers, source);
    const { measures } = peers[0];
    const needed = HEXAGONAL_ONLY.includes(measures[0].name)
      ? 'a hexagonal or urban channel'
      : measures[0].unit === 'Mbps' && 'network.bandwidth';
    const hint = needed ? `: it needs ${needed}` : '';
    if (charts.length === 0) notes.push(`${titleOf(measures)} is not drawn. ${why || `No run has a value${hint}.`}`);
    return charts;
  });
  return { charts, notes };
}

function draw({ kind, x, xScale }: Plot, panels: Panel[], { points, runsAt }: Source): Drawn {
  if (kind === 'cdf') return cdfCharts(panels, runsAt);
  if (kind !== 'scatter') return lineCharts(panels);
  const [across] = measuresOf(x!, points, someFade(points));
  return scatterCharts(panels, { ...onScale(across, xScale), isMedian: false }, runsAt);
}
