import { COLOURS, type DrawnChart, FONT, printable, TINTS } from './vega.js';

/** Markup that is safe to put in a page as it is. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

/** A template whose values stay text, unless they are `Html`. Lists are joined; false and null leave nothing. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((markup, part, index) => markup + markupOf(values[index - 1]) + part));
}

/** JSON that cannot end the script element it stands in. */
export function scriptJson(value: unknown): Html {
  return new Html(JSON.stringify(value).replaceAll('<', '\\u003c'));
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  if (content === false || content === null || content === undefined) return '';
  return printable(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/**
 * Each CSS variable, on white and in the dark. Charts are drawn for white paper, and a dark page repaints every mark
 * that has one of these colours. Any other colour must be legible on both.
 */
const VARIABLES: Record<string, [light: string, dark: string]> = {
  paper: ['white', '#16181c'],
  ink: [COLOURS.black, '#e4e6ea'],
  muted: [TINTS.muted, '#a9aeb6'],
  faint: [TINTS.faint, '#6b7079'],
  rule: [TINTS.rule, '#33373e'],
  panel: [TINTS.panel, '#202329'],
  blue: [COLOURS.blue, '#3b93d6'],
  'pale-blue': [TINTS.paleBlue, '#24425a'],
  'pale-red': [TINTS.paleRed, '#7d4a26'],
  'pale-yellow': [TINTS.paleYellow, '#423b24'],
};

/** A chart's colour as CSS that follows the theme. */
export function cssColourOf(colour: string): string {
  const name = Object.keys(VARIABLES).find((name) => VARIABLES[name][0] === colour);
  return name ? `var(--${name})` : colour;
}

const declared = (theme: 0 | 1): string =>
  Object.entries(VARIABLES)
    .map(([name, colours]) => `--${name}: ${colours[theme]};`)
    .join(' ');

/** These are the same in the dark. */
const ALIKE = (['vermilion', 'green', 'orange', 'purple'] as const).map((name) => `--${name}: ${COLOURS[name]};`);

/** Vega's own default for text is black. */
const REPAINTED = [...Object.entries(VARIABLES).map(([name, [light]]) => [name, light]), ['ink', '#000']].flatMap(
  ([name, light]) => ['fill', 'stroke'].map((paint) => `[${paint}="${light}"] { ${paint}: var(--${name}); }`),
);

/** Paper does not scroll, so the more columns a table has, the smaller it is printed. */
const NARROWED = [9, 11, 14, 18, 24, 32, 44].map(
  (columns) => `table:has(tr > :nth-child(${columns})) { zoom: ${(7 / columns).toFixed(2)}; }`,
);

export const PAGE_STYLE = `
:root { ${declared(0)} ${ALIKE.join(' ')} }
@media screen and (prefers-color-scheme: dark) {
:root { color-scheme: dark; ${declared(1)} }
${REPAINTED.join('\n')}
}
* { box-sizing: border-box; }
body { max-width: 1120px; margin: 0 auto; padding: 24px 16px 48px; font: 15px/1.5 ${FONT}; color: var(--ink); background: var(--paper); }
h1 { margin: 0 0 8px; font-size: 24px; line-height: 1.25; }
h2 { margin: 32px 0 8px; font-size: 18px; }
h1, h2, h3, p, li, dd, figcaption { overflow-wrap: anywhere; }
a { color: var(--blue); }
summary { cursor: pointer; }
dt { color: var(--muted); }
dd { margin: 0; }
figure { min-width: 0; margin: 16px 0; }
figcaption, .note { color: var(--muted); font-size: 13px; }
pre { padding: 12px; background: var(--panel); font-size: 13px; white-space: pre-wrap; overflow-wrap: anywhere; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 10px; border-bottom: 1px solid var(--rule); text-align: right; }
th:first-child, td:first-child { text-align: left; }
.warning { padding: 8px 12px; border-left: 4px solid ${COLOURS.vermilion}; background: ${COLOURS.vermilion}1c; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr)); gap: 0 32px; }
.scroll { overflow-x: auto; }
.scroll td { white-space: nowrap; }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; font-size: 12px; }
.legend svg { vertical-align: -2px; }
.chart svg { display: block; max-width: 100%; height: auto; background: none !important; }
#tooltip { position: fixed; z-index: 1; max-width: min(360px, 90vw); padding: 6px 10px; border: 1px solid var(--faint);
  background: var(--paper); font-size: 12px; white-space: pre-line; overflow-wrap: anywhere; pointer-events: none; }
@media print {
body { max-width: none; padding: 0; }
h1, h2, h3, summary, h2 + p, h3 + p { break-after: avoid; }
figure, tr, svg, .titled { break-inside: avoid; }
.grid { display: block; }
.grid > * { display: inline-block; width: 49%; vertical-align: top; }
.scroll, pre { overflow: visible !important; max-height: none !important; }
pre { white-space: pre-wrap !important; }
th, td { padding: 3px 5px; white-space: normal !important; }
${NARROWED.join('\n')}
figure svg, .scroll svg { max-width: 100%; max-height: 85vh; height: auto; }
#tooltip { display: none; }
}
`;

/** A chart drawn as static SVG, which the page brings to life if it may run scripts. */
export function chartBlock(id: string, { svg, compiled }: DrawnChart, caption?: Content): Html {
  // prettier-ignore
  return html`<figure>
<div class="chart" id="${id}">${new Html(svg)}</div>
<script type="application/json">${scriptJson(compiled)}</script>
${caption && html`<figcaption>${caption}</figcaption>`}
</figure>`;
}

/** The frame of every page. `policy` is its Content-Security-Policy, and `style` CSS of our own, never a user's. */
export function documentOf({ title, policy, style }: Record<'title' | 'policy' | 'style', string>, body: Html): string {
  // prettier-ignore
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Html(PAGE_STYLE + style)}</style>
</head>
<body>
${body}
</body>
</html>
`.markup;
}
