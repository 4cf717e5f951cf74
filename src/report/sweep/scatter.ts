import type { TopLevelSpec } from 'vega-lite';
import { showCount } from '../../errors/wording.js';
import { sum } from '../../math/lists.js';
import { extentOf, onAxisRemark, valueAxisOf } from './axes.js';
import type { Coverage } from './caveats.js';
import { curveNamesOf, figureOf, looksOf, namesText, shareOfRuns } from './figure.js';
import { inSentence, type Measure, titleOf, valueText } from './measures.js';
import { type Drawn, mapParts, type Panel, type Source } from './panels.js';
import type { ShownPoint } from './points.js';
import { lackingRemark, lacksUsers, valuesOf } from './run-values.js';
import { Sample } from './thinning.js';

/** In a chart. */
const MOST_MARKS = 1000;

interface Mark {
  x: number;
  y: number;
  realization: number;
}

interface Cloud extends Coverage {
  sample: Sample<Mark>;
  /** Runs stored without their users. */
  lacking: number;
  /** Pairs of which one number is infinite. */
  infinite: number;
}

/** A mark for each run, or each user, that has both numbers. The panels share their axes. */
export function scatterCharts(panels: Panel[], across: Measure, runsAt: Source['runsAt']): Drawn {
  const cloudOf = (panel: Panel, measure: Measure, point: ShownPoint): Cloud => {
    const sample = new Sample<Mark>(Math.ceil(MOST_MARKS / panel.measures.length / panel.points.length));
    let [covered, lacking, infinite] = [0, 0, 0];
    for (const run of runsAt(point)) {
      const [xs, ys] = [valuesOf(across, run, point), valuesOf(measure, run, point)];
      const before = sample.count;
      for (let index = 0; index < Math.min(xs.length, ys.length); index++) {
        if (Number.isFinite(xs[index] + ys[index]))
          sample.add({ x: xs[index], y: ys[index], realization: run.realization });
        else if (!Number.isNaN(xs[index]) && !Number.isNaN(ys[index])) infinite++;
      }
      if (sample.count > before) covered++;
      if (lacksUsers(run, measure, across)) lacking++;
    }
    return { measure, point, sample, covered, lacking, infinite };
  };
  const clouds = panels.map((panel) => mapParts(panel, (measure, point) => cloudOf(panel, measure, point)));
  const peers = clouds.flat().flatMap(({ sample }) => sample.items);
  if (peers.length === 0) return { charts: [], why: lackingRemark(panels[0], clouds.flat()) };
  return { charts: panels.map((panel, index) => chartOf(panel, across, clouds[index], peers)) };
}

function chartOf(panel: Panel, across: Measure, clouds: Cloud[], peers: Mark[]): TopLevelSpec {
  const { plot, measures, setting } = panel;
  const [measure] = measures;
  const along = (marks: Mark[], field: 'x' | 'y'): number[] => marks.map((mark) => mark[field]);
  const x = valueAxisOf('x', extentOf(along(peers, 'x')), across, plot.xLabel ?? titleOf([across]), plot.xScale);
  const y = valueAxisOf('y', extentOf(along(peers, 'y')), measure, plot.yLabel ?? titleOf(measures), plot.yScale);
  const allNames = curveNamesOf(panel, clouds);
  const rows = allNames.flatMap((names, index) =>
    clouds[index].sample.items.map((mark) => {
      const reading = `${valueText(across, mark.x)} ${across.unit}; ${valueText(measure, mark.y)} ${measure.unit}`;
      return { ...mark, ...names, tooltip: `${names.curve}\nRealization ${mark.realization}\n${reading}`.trim() };
    }),
  );
  const looks = looksOf(panel, allNames, false);
  // Small shapes look alike in a crowd, so every other cloud is hollow.
  const { color: stroke, shape } = looks;
  const range = stroke.scale.range.map((colour, index) => (index % 2 === 0 ? colour : 'transparent'));
  const fill = { ...stroke, scale: { ...stroke.scale, range } };
  const marks = {
    name: 'values',
    mark: { type: 'point', size: rows.length > 300 ? 18 : 32, strokeWidth: 1, opacity: 0.85, aria: false },
    encoding: { x: x.encoding, y: y.encoding, stroke, fill, shape, tooltip: { field: 'tooltip' } },
  };

  const pairs = sum(clouds.map(({ sample }) => sample.count));
  const infinite = sum(clouds.map((cloud) => cloud.infinite));
  const remarks = [
    `A mark for each ${measure.isOfUsers ? 'user' : 'run'}. Covers ${shareOfRuns(clouds, 'setting')}.`,
    lackingRemark(panel, clouds),
    infinite > 0 && `Left out as infinite or never: ${showCount(infinite)}.`,
    rows.length < pairs && `Thinned to a random ${showCount(rows.length)} of ${showCount(pairs)} marks.`,
    onAxisRemark(x, along(rows, 'x'), across),
    onAxisRemark(y, along(rows, 'y'), measure),
  ];
  const heading = plot.title ?? `${namesText(measures)} against ${inSentence(across.label)}`;
  return figureOf({ heading, setting, remarks, looks, views: [{ data: { values: rows }, layer: [marks] }] });
}
