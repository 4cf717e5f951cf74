// Points and SVG paths, for the pictures that are drawn by hand: the map, the backhaul's graph and the stage.
import type { Position } from '../radio/geometry.js';

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

export const northUp = ({ xM, yM }: Position): Point => ({ x: xM, y: -yM });

export const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);

export function between(a: Point, b: Point, share: number): Point {
  return { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
}

export function boundsOf(points: readonly Point[]): Record<'left' | 'right' | 'top' | 'bottom', number> {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
}

/** To a tenth of a pixel, which keeps a page small. */
export const rounded = ({ x, y }: Point): Point => ({ x: Math.round(10 * x) / 10, y: Math.round(10 * y) / 10 });

export const textOf = ({ x, y }: Point): string => `${x.toFixed(1)},${y.toFixed(1)}`;

export const disc = (at: Point, r: number): string =>
  `M${textOf(at)}m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;
export const triangle = (at: Point, r: number): string =>
  `M${textOf(at)}m0,${1.3 * r}l${1.3 * r},${-2.2 * r}h${-2.6 * r}z`;
export const dash = (at: Point, r: number): string => `M${textOf(at)}m${-r},0h${2 * r}`;
export const square = (at: Point, r: number): string => `M${textOf(at)}m${-r},${-r}h${2 * r}v${2 * r}h${-2 * r}z`;
export const cross = (at: Point, r: number): string =>
  `M${textOf(at)}m${-r},${-r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`;
