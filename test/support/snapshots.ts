// A built-in fading channel, written out as snapshots.
import { toNestedArrays } from '../../src/math/complex-matrix.js';
import { range } from '../../src/math/lists.js';
import { prepare } from '../../src/scenario/files/load.js';
import { trueChannelOf } from '../../src/simulation/true-channel.js';

export const AXES = ['realization', 'time', 'cell', 'user', 'antenna'];

export const channelAtOf = (scenario, realization = 0) => trueChannelOf(prepare(scenario).settings, realization);

/** `{ re, im }`, each laid out as AXES. */
export function snapshotsOf(scenario, { intervalMs, count, realizations = 1 }) {
  const series = range(realizations).map((realization) => {
    const channelAt = channelAtOf(scenario, realization);
    return range(count).map((step) => channelAt(Math.round(step * intervalMs * 1e6)).map(toNestedArrays));
  });
  const part = (name) => series.map((snapshots) => snapshots.map((cells) => cells.map((matrix) => matrix[name])));
  return { re: part('re'), im: part('im') };
}
