import type { Spec } from 'vega';
import type { Config, TopLevelSpec } from 'vega-lite';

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

/** Greys and pale fills. A dark page has a counterpart for each, and for `white`. */
export const TINTS = {
  muted: '#555555',
  faint: '#b4b4b4',
  rule: '#e4e4e4',
  panel: '#f5f5f5',
  paleBlue: '#c9e3f3',
  paleRed: '#f3b98c',
  paleYellow: '#f8efd5',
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
  // Enough for a chart's most curves: stars, half discs, corners, bars and a bow tie.
  'M0,-1.3L.3,-.4L1.2,-.4L.5,.2L.8,1.1L0,.5L-.8,1.1L-.5,.2L-1.2,-.4L-.3,-.4Z',
  'M-1.1,-1.1L0,-.4L1.1,-1.1L.4,0L1.1,1.1L0,.4L-1.1,1.1L-.4,0Z',
  'M0,-1.3L.3,-.2L1.2,.9L0,.4L-1.2,.9L-.3,-.2Z',
  'M0,1.3L.3,.2L1.2,-.9L0,-.4L-1.2,-.9L-.3,.2Z',
  ...['M-1.2,.6A1.2,1.2 0 0 1 1.2,.6Z', 'M-1.2,-.6A1.2,1.2 0 0 0 1.2,-.6Z'],
  ...['M.6,-1.2A1.2,1.2 0 0 0 .6,1.2Z', 'M-.6,-1.2A1.2,1.2 0 0 1 -.6,1.2Z'],
  ...['M-1,-1H1L-1,1Z', 'M-1,-1H1V1Z', 'M1,-1V1H-1Z', 'M-1,-1V1H1Z'],
  ...['M-1.3,-.45H1.3V.45H-1.3Z', 'M-.45,-1.3H.45V1.3H-.45Z', 'M-1,-1L1,1V-1L-1,1Z', 'M-1,-1L1,1H-1L1,-1Z'],
];

export const FONT = 'Helvetica, Arial, "Liberation Sans", sans-serif';
const LABELS = { labelFontSize: 11, titleFontSize: 12, titleFontWeight: 'normal' } as const;

export const THEME: Config = {
  font: FONT,
  background: 'white',
  view: { stroke: null },
  title: { anchor: 'start', fontSize: 13, subtitleColor: TINTS.muted, subtitleFontSize: 11 },
  axis: { ...LABELS, gridColor: TINTS.rule, domainColor: COLOURS.grey, tickColor: COLOURS.grey },
  legend: LABELS,
  header: LABELS,
  range: { category: PALETTE, symbol: SHAPES },
  mark: { color: COLOURS.blue },
};

/** The spec with the theme in it, so that it looks the same in any other tool. Its own config wins. */
export function themed(spec: TopLevelSpec): TopLevelSpec {
  return { $schema: 'https://vega.github.io/schema/vega-lite/v6.json', ...spec, config: { ...THEME, ...spec.config } };
}

/** Replaces what XML forbids even as an entity: control characters, lone surrogates and non-characters. */
export function printable(text: string): string {
  return text.replace(/(?![\t\n\r])[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, '\ufffd');
}

export interface DrawnChart {
  /** A standalone document. */
  svg: string;
  /** From which a page can draw it again, live. */
  compiled: Spec;
}

export const svgOf = async (spec: TopLevelSpec): Promise<string> => (await drawn(spec)).svg;

export async function drawn(spec: TopLevelSpec): Promise<DrawnChart> {
  const compiled = (await import('vega-lite')).compile(themed(spec)).spec;
  const { logger, parse, View, Error: ERRORS_ONLY } = await import('vega');
  // Vega logs an error and draws on, with marks missing.
  const errors: unknown[] = [];
  const log = logger(ERRORS_ONLY, undefined, (_method, _level, args) => void errors.push(...args));
  // Vega marks the rows it is given, and the caller's must stay as they are.
  const view = new View(parse(structuredClone(compiled)), { renderer: 'none', logger: log });
  try {
    const svg = await view.toSVG();
    if (errors.length > 0) throw new Error(`A chart could not be drawn: ${errors.join('; ')}`);
    return { svg: printable(svg), compiled };
  } finally {
    view.finalize();
  }
}

/** Widths in Helvetica, in ems, rounded up. Any other character is taken to be square. */
const WIDTHS: [RegExp, number][] = [
  [/[ !',./:;I[\\\]fijlt|]/, 0.28],
  [/["()\-r{}]/, 0.36],
  [/[%@MWm]/, 0.95],
  [/[&A-Zw]/, 0.74],
  [/[ -~−]/, 0.57],
  [/[\p{Cf}\p{Mn}]/u, 0],
  [/[\p{sc=Arabic}\p{sc=Hebrew}]/u, 0.65],
];

/**
 * Runs `draw` with better guesses of how wide text is. Without a canvas Vega allows 0.8 em for every character, which
 * cuts labels short and leaves wide blanks in an SVG file.
 */
export async function withTextWidths<T>(draw: () => Promise<T>): Promise<T> {
  const { textMetrics } = (await import('vega')) as unknown as { textMetrics: { width: typeof widthOf } };
  const before = textMetrics.width;
  textMetrics.width = widthOf;
  try {
    return await draw();
  } finally {
    if (before !== widthOf) textMetrics.width = before;
  }
}

function widthOf(
  { fontSize = 11, fontWeight }: { fontSize?: number; fontWeight?: string | number },
  text: unknown,
): number {
  const ems = [...String(text ?? '')].reduce(
    (sum, letter) => sum + (WIDTHS.find(([letters]) => letters.test(letter))?.[1] ?? 1),
    0,
  );
  return ems * fontSize * (fontWeight === 'bold' ? 1.1 : 1);
}
