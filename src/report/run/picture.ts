import { InputError } from '../../errors/input-error.js';
import { html, Html } from '../page.js';
import { svgOf } from '../vega.js';
import { SWATCH, swatchOf } from './legend.js';
import { MARGINS } from './panel.js';
import { readRun, RUN_FILES } from './stored-run.js';
import { timelineOf } from './timeline.js';

const PICTURE_WIDTH = 780;
const LEGEND_ROW_PX = 20;
/** A generous mean width of a letter at 12 px. */
const LETTER_PX = 6.2;

/** The sequence chart of the run in `folder`, with its legend, as an SVG document. */
export async function sequenceChartSvg(folder: string): Promise<string> {
  const chart = timelineOf(readRun(folder)).charts.find(({ id }) => id === 'sequence');
  if (!chart) throw new InputError(`${folder} holds no ${RUN_FILES.history}. Run the scenario again.`);
  const width = MARGINS.left + PICTURE_WIDTH + MARGINS.right;
  let [x, y] = [MARGINS.left, (chart.headroom ?? 0) + chart.height + MARGINS.bottom + 4];
  const legend = chart.keys.map((key) => {
    const keyWidth = SWATCH.width + 18 + Math.round(LETTER_PX * key.label.length);
    if (x + keyWidth > width) [x, y] = [MARGINS.left, y + LEGEND_ROW_PX];
    x += keyWidth;
    // prettier-ignore
    return html`<g transform="translate(${x - keyWidth},${y})">${swatchOf(key)}<text x="${SWATCH.width + 5}" y="10">${key.label}</text></g>`;
  });
  const plot = new Html(await svgOf({ ...chart.spec, width: PICTURE_WIDTH } as typeof chart.spec));
  const height = y + LEGEND_ROW_PX;
  // prettier-ignore
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<rect width="100%" height="100%" fill="white"/>${plot}
<g font-family="Helvetica, Arial, sans-serif" font-size="12">${legend}</g>
</svg>
`.markup;
}
