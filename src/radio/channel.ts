import { InputError } from '../errors/input-error.js';
import { log } from '../kernel/exp-log.js';
import { gaussian, type Random, type RandomStreams } from '../kernel/random.js';
import { type ComplexMatrix, zeros } from '../math/complex-matrix.js';
import { range } from '../math/lists.js';
import { boresightDegrees, drawLayout, type Geometry, type Layout, type UrbanGeometry } from './geometry.js';
import { type Channel, fromDb, type Network } from './network.js';
import type { Recording } from './snapshots.js';
import { drawRays, type Rays, sumOf } from './urban.js';

export type RandomModel =
  /** `crossGain` is the power ratio on links to other cells' users. */
  { model: 'rayleigh'; crossGain: number } | Geometry;

/** A file's channel, or why it cannot be used. */
export type FileRealization = Channel | { refusal: string };

export type ChannelModel =
  | RandomModel
  /** A file without a realization axis holds one channel, which serves every realization. */
  | {
      model: 'file';
      realizations: readonly FileRealization[];
      /** With a time axis: each realization's snapshots, of which `realizations` has the first. */
      snapshots?: Recording;
    };

export function drawChannel(
  model: ChannelModel,
  network: Network,
  streams: RandomStreams,
  realization: number,
): Channel {
  if (model.model === 'file') return fileChannel(model.realizations, realization);
  if (model.model === 'urban') return raysOf(model, network, streams).map((rays) => sumOf(rays, network.antennas));
  // The other models keep the draws that results were published with.
  const drawEntry = model.model === 'hexagonal' && model.sectors > 1 ? drawTogether : drawApart;
  return meanGains(model, network, streams).map((gains, cell) => {
    const random = streams('channel', cell);
    const matrix = zeros(gains.length, network.antennas);
    gains.forEach((gain, user) => {
      const deviation = Math.sqrt(gain / 2);
      for (let at = user * network.antennas; at < (user + 1) * network.antennas; at++)
        drawEntry(matrix, at, deviation, random);
    });
    return matrix;
  });
}

/** By cell. */
export function raysOf(model: UrbanGeometry, network: Network, streams: RandomStreams): Rays[] {
  const { sites, paths } = layoutOf(model, network, streams);
  const sectors = meanGains(model, network, streams).map((gains, cell) => ({
    gains,
    boresightDegrees: boresightDegrees(model, cell),
  }));
  return sites.flatMap((_, site) =>
    drawRays(
      model,
      paths.map((ofUser) => ofUser[site]),
      sectors.slice(3 * site, 3 * site + 3),
      streams('rays', site),
    ),
  );
}

function drawApart({ re, im }: ComplexMatrix, at: number, deviation: number, random: Random): void {
  re[at] = deviation * gaussian(random);
  im[at] = deviation * gaussian(random);
}

/** Marsaglia's polar method gives both parts from one logarithm and no cosine. */
function drawTogether({ re, im }: ComplexMatrix, at: number, deviation: number, random: Random): void {
  for (;;) {
    const x = 2 * random() - 1;
    const y = 2 * random() - 1;
    const square = x * x + y * y;
    if (square >= 1 || square === 0) continue;
    const scale = deviation * Math.sqrt((-2 * log(square)) / square);
    re[at] = scale * x;
    im[at] = scale * y;
    return;
  }
}

/** Throws an InputError at a realization that cannot be used. */
export function fileChannel(realizations: readonly FileRealization[], realization: number): Channel {
  const channel = realizations[realizations.length === 1 ? 0 : realization];
  if ('refusal' in channel) throw new InputError(channel.refusal);
  return channel;
}

const layouts = new WeakMap<RandomStreams, { geometry: Geometry; network: Network; layout: Layout }>();

/** Drawn once for a run's streams, though channel, fading, estimate, neighbours and Result all ask for it. */
export function layoutOf(geometry: Geometry, network: Network, streams: RandomStreams): Layout {
  const known = layouts.get(streams);
  if (known?.geometry === geometry && known.network === network) return known.layout;
  const layout = drawLayout(geometry, network, streams);
  layouts.set(streams, { geometry, network, layout });
  return layout;
}

/** The mean of |entry|² on each link, as `[cell][user]`. */
export function meanGains(model: RandomModel, network: Network, streams: RandomStreams): number[][] {
  if (model.model !== 'rayleigh')
    return layoutOf(model, network, streams).lossDb.map((losses) => losses.map((lossDb) => fromDb(-lossDb)));
  return range(network.cells).map((cell) =>
    network.cellOfUser.map((servingCell) => (servingCell === cell ? 1 : model.crossGain)),
  );
}
