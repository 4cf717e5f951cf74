// Arithmetic on lists and beams.
import type { Beams, Station } from '../../protocol.js';

export type Elastic = Station<
  Record<'steps' | 'pace' | 'leastPowerPrice' | 'headroom' | 'backoffStepDb' | 'closingShare', number>
>;

export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

export function sum(values: readonly number[]): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at];
  return total;
}

export function dot(a: readonly number[], b: readonly number[]): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

export const powerOf = ({ re, im }: Beams): number => sum(re.map((row, at) => dot(row, row) + dot(im[at], im[at])));

export function scaled({ re, im }: Beams, factor: number): Beams {
  const scale = (row: number[]): number[] => row.map((entry) => entry * factor);
  return { re: re.map(scale), im: im.map(scale) };
}

/** One beam: the sum of h/‖h‖² over the users, each turned into phase with the sum so far, so that none cancels. */
export function matchedBeam(channel: Beams, users: number[], powerW: number): Beams {
  let [re, im] = [channel.re[0].map(() => 0), channel.re[0].map(() => 0)];
  for (const user of users) {
    const [hRe, hIm] = [channel.re[user], channel.im[user]];
    const [x, y] = [dot(hRe, re) + dot(hIm, im), dot(hRe, im) - dot(hIm, re)];
    const [size, gain] = [Math.sqrt(x * x + y * y), dot(hRe, hRe) + dot(hIm, hIm) || 1];
    const [cos, sin] = size > 0 ? [x / size / gain, y / size / gain] : [1 / gain, 0];
    re = re.map((entry, at) => entry + cos * hRe[at] - sin * hIm[at]);
    im = im.map((entry, at) => entry + cos * hIm[at] + sin * hRe[at]);
  }
  return scaled({ re: [re], im: [im] }, Math.sqrt(powerW / (dot(re, re) + dot(im, im) || 1)));
}
