import type { Config } from 'vega-lite';

/** Okabe and Ito's palette, which readers with any common colour blindness can tell apart. */
export const COLOURS = {
  blue: '#0072b2',
  vermilion: '#d55e00',
  green: '#009e73',
  purple: '#cc79a7',
  orange: '#e69f00',
  sky: '#56b4e9',
  black: '#222222',
  grey: '#888888',
};

/** The n-th curve takes the n-th colour, dash and shape, so that it is also known in grey print. */
export const PALETTE = Object.values(COLOURS);
export const DASHES = [
  [1, 0],
  [7, 3],
  [2, 2],
  [8, 3, 2, 3],
  [12, 4],
  [4, 4],
  [8, 2, 2, 2, 2, 2],
];
export const SHAPES = [
  'circle',
  'square',
  'triangle-up',
  'diamond',
  'cross',
  'triangle-down',
  'triangle-right',
  'triangle-left',
];

const FONT = 'Helvetica, Arial, "Liberation Sans", sans-serif';
const LABELS = { labelFontSize: 11, titleFontSize: 12, titleFontWeight: 'normal' } as const;

export const THEME: Config = {
  font: FONT,
  background: 'white',
  view: { stroke: null },
  title: { anchor: 'start', fontSize: 13, subtitleColor: '#555555', subtitleFontSize: 11 },
  axis: { ...LABELS, gridColor: '#e8e8e8', domainColor: COLOURS.grey, tickColor: COLOURS.grey },
  legend: LABELS,
  header: LABELS,
  range: { category: PALETTE, symbol: SHAPES },
  mark: { color: COLOURS.blue },
};

export const STYLE = `
* { box-sizing: border-box; }
body { max-width: 1120px; margin: 0 auto; padding: 24px 16px 48px; font: 15px/1.5 ${FONT}; color: #222; background: white; }
h1 { margin: 0 0 8px; font-size: 24px; line-height: 1.25; }
h2 { margin: 32px 0 8px; font-size: 18px; }
h1, h2, h3, p, li, dd, figcaption { overflow-wrap: anywhere; }
a { color: ${COLOURS.blue}; }
figure { min-width: 0; margin: 16px 0; }
figcaption, .note { color: #555; font-size: 13px; }
pre { padding: 12px; background: #f5f5f5; font-size: 13px; white-space: pre-wrap; overflow-wrap: anywhere; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 10px; border-bottom: 1px solid #ddd; text-align: right; }
th:first-child, td:first-child { text-align: left; }
.warning { padding: 8px 12px; border-left: 4px solid ${COLOURS.vermilion}; background: #fdf1e8; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr)); gap: 0 32px; }
.scroll { overflow-x: auto; }
.chart svg { display: block; }
.chart.shrink svg { max-width: 100%; height: auto; }
#tooltip { position: fixed; z-index: 1; max-width: min(360px, 90vw); padding: 6px 10px; border: 1px solid #bbb;
  background: white; font-size: 12px; white-space: pre-line; overflow-wrap: anywhere; pointer-events: none; }
`;
