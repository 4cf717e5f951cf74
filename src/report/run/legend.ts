import { type Html, html } from '../page/html.js';

export interface Key {
  label: string;
  colour: string;
  shape: 'box' | 'line' | 'dashes' | 'cross';
}

export const SWATCH = { width: 20, height: 12 };

const PATHS = {
  box: 'M0,1H20V11H0Z',
  line: 'M0,6H20',
  dashes: 'M0,6H5M7.5,6H12.5M15,6H20',
  cross: 'M6,2L14,10M6,10L14,2',
};

/** A key's picture, as an SVG element. */
export function swatchOf({ colour, shape }: Key): Html {
  return shape === 'box'
    ? html`<path d="${PATHS.box}" fill="${colour}" />`
    : html`<path d="${PATHS[shape]}" stroke="${colour}" stroke-width="2" />`;
}

/** In HTML, not in the chart, so that it wraps on a narrow screen. */
export function legendOf(keys: readonly Key[]): Html {
  const { width, height } = SWATCH;
  // prettier-ignore
  return html`<div class="legend">${keys.map((key) => html`<span><svg width="${width}" height="${height}">${swatchOf(key)}</svg> ${key.label}</span>`)}</div>`;
}
