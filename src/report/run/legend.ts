import { html, type Html } from '../page.js';

/** An entry of a legend. */
export interface Key {
  label: string;
  colour: string;
  shape: 'box' | 'line' | 'dashes' | 'cross';
}

export const box = (label: string, colour: string): Key => ({ label, colour, shape: 'box' });
export const line = (label: string, colour: string): Key => ({ label, colour, shape: 'line' });
export const dashes = (label: string, colour: string): Key => ({ label, colour, shape: 'dashes' });
export const cross = (label: string, colour: string): Key => ({ label, colour, shape: 'cross' });

export const SWATCH = { width: 20, height: 12 };

const SWATCH_PATHS = {
  box: 'M0,1H20V11H0Z',
  line: 'M0,6H20',
  dashes: 'M0,6H5M7.5,6H12.5M15,6H20',
  cross: 'M6,2L14,10M6,10L14,2',
};

/** A key's picture, as an SVG element. */
export function swatchOf({ colour, shape }: Key): Html {
  return shape === 'box'
    ? html`<path d="${SWATCH_PATHS.box}" fill="${colour}" />`
    : html`<path d="${SWATCH_PATHS[shape]}" stroke="${colour}" stroke-width="2" />`;
}

/** In HTML, not in the chart, so that it wraps on a narrow screen. */
export function legendOf(keys: readonly Key[]): Html {
  const { width, height } = SWATCH;
  // prettier-ignore
  return html`<div class="legend">${keys.map((key) => html`<span><svg width="${width}" height="${height}">${swatchOf(key)}</svg> ${key.label}</span>`)}</div>`;
}
