import { gaussian, type RandomStreams } from '../kernel/random.js';
import { type ComplexMatrix, zeros } from '../math/complex-matrix.js';
import { range } from '../math/lists.js';
import type { Network } from './network.js';

/** Per cell, a matrix with one row `h` per user of the whole network, who receives `hᴴw`. */
export type Channel = readonly ComplexMatrix[];

export type ChannelModel =
  /** `crossGain` is the power ratio on links to other cells' users. */
  | { model: 'rayleigh'; crossGain: number }
  /** A file without a realization axis holds one channel, which serves every realization. */
  | { model: 'file'; realizations: readonly Channel[] };

export function drawChannel(
  model: ChannelModel,
  network: Network,
  streams: RandomStreams,
  realization: number,
): Channel {
  if (model.model === 'file') return model.realizations[model.realizations.length === 1 ? 0 : realization];
  return range(network.cells).map((cell) => {
    const random = streams('channel', cell);
    const matrix = zeros(network.cellOfUser.length, network.antennas);
    network.cellOfUser.forEach((servingCell, user) => {
      const deviation = Math.sqrt((servingCell === cell ? 1 : model.crossGain) / 2);
      for (let at = user * network.antennas; at < (user + 1) * network.antennas; at++) {
        matrix.re[at] = deviation * gaussian(random);
        matrix.im[at] = deviation * gaussian(random);
      }
    });
    return matrix;
  });
}
