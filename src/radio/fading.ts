import { type Random, type RandomStreams, writeGaussians } from '../kernel/random.js';
import { cos, phasorOf } from '../kernel/trigonometry.js';
import { type ComplexMatrix, zeros } from '../math/complex-matrix.js';
import { indicesOf, range, zeroFloats } from '../math/lists.js';
import { type ChannelModel, drawChannel, meanGains, type RandomModel, raysOf } from './channel.js';
import type { Channel, Network } from './network.js';
import { interpolate, seriesOf } from './snapshots.js';
import { amplitudesOf, type Rays, RAYS, sumOf } from './urban.js';
import { type Waves, WindowedChannel } from './windows.js';

/** The channel at an instant. What it returns is never changed, and is the same object for the last few instants asked. */
export type ChannelAt = (atNs: number) => Channel;

/** The present, and the pasts that an estimate and the users' reports tell of. */
const INSTANTS_KEPT = 3;

export function remembering(channelAt: ChannelAt): ChannelAt {
  const known = new Map<number, Channel>();
  return (atNs) => {
    const channel = known.get(atNs) ?? channelAt(atNs);
    known.delete(atNs);
    if (known.set(atNs, channel).size > INSTANTS_KEPT) known.delete(known.keys().next().value!);
    return channel;
  };
}

/** The waves that add up to one entry. */
const WAVES = 32;
/** From so many entries on, polynomials are faster than summing the waves at each instant. */
const LEAST_WINDOWED_ENTRIES = 2048;
/** Beyond this, J0's asymptote is right to 1e-5. */
const LONG_PHASE = 1000;

/**
 * Clarke's fading: each entry is a sum of waves with Gaussian amplitudes and Doppler shifts f·cos(angle), so its
 * autocorrelation is J0(2πfτ). Being a formula in the time, it does not depend on when it is sampled.
 */
export function channelOverTime(
  model: ChannelModel,
  dopplerHz: number,
  network: Network,
  streams: RandomStreams,
  realization: number,
): ChannelAt {
  const rays = model.model === 'urban' ? raysOf(model, network, streams) : null;
  const initial =
    rays?.map((ofCell) => sumOf(ofCell, network.antennas)) ?? drawChannel(model, network, streams, realization);
  if (dopplerHz > 0 && model.model === 'file' && model.snapshots) {
    const [series, { intervalNs }] = [seriesOf(model.snapshots, realization), model.snapshots];
    return remembering((atNs) => interpolate(series, atNs / intervalNs));
  }
  if (dopplerHz === 0 || model.model === 'file') return () => initial;

  let moving: ChannelAt | undefined;
  return remembering((atNs) => {
    if (atNs === 0) return initial;
    moving ??= sumOver(wavesOf(model, rays, initial, dopplerHz, network, streams));
    return moving(atNs);
  });
}

function wavesOf(
  model: RandomModel,
  rays: Rays[] | null,
  initial: Channel,
  dopplerHz: number,
  network: Network,
  streams: RandomStreams,
): Waves {
  const { cells, antennas, cellOfUser } = network;
  const [users, count] = [cellOfUser.length, rays ? RAYS : WAVES];
  const radiansPerNs = drawShifts(dopplerHz, users, count, streams('arrival angles'));
  const gains = meanGains(model, network, streams);
  const ofCell: Waves['ofCell'] = (cell) =>
    rays?.[cell] ?? drawAmplitudes(initial[cell], gains[cell], streams('fading', cell));
  const beams = Math.max(...range(cells).map((cell) => indicesOf(network.cellOfGroup, cell).length));
  return { cells, users, antennas, count, dopplerHz, radiansPerNs, ofCell, areRays: rays !== null, beams };
}

function sumOver(waves: Waves): ChannelAt {
  const { cells, users, antennas, count, radiansPerNs } = waves;
  if (cells * users * antennas >= LEAST_WINDOWED_ENTRIES) {
    const windowed = new WindowedChannel(waves);
    return (atNs) => windowed.channelAt(atNs);
  }
  const amplitudes = range(cells)
    .map(waves.ofCell)
    .map((given) => ('steps' in given ? amplitudesOf(given, antennas) : given));
  const phasors = zeros(users, count);
  return (atNs) => {
    for (let at = 0; at < radiansPerNs.length; at++) {
      const phasor = phasorOf(radiansPerNs[at] * atNs);
      phasors.re[at] = phasor[0];
      phasors.im[at] = phasor[1];
    }
    return amplitudes.map((ofCell) => sumWaves(ofCell, phasors, antennas));
  };
}

/** J0(2πfτ), as the mean over evenly spaced angles, which is exact to rounding once they outnumber its argument. */
export function autocorrelation(dopplerHz: number, lagNs: number): number {
  const phase = 2 * Math.PI * dopplerHz * lagNs * 1e-9;
  if (phase > LONG_PHASE) return Math.sqrt(2 / (Math.PI * phase)) * cos(phase - Math.PI / 4);
  const angles = Math.ceil(phase) + 8;
  let total = 0;
  for (let at = 0.5; at < angles; at++) total += cos(phase * cos((Math.PI * at) / angles));
  return total / angles;
}

/** Per user and wave. The angles are evenly spaced; their random offset makes the mean over draws exactly J0. */
function drawShifts(dopplerHz: number, users: number, waves: number, random: Random): Float64Array {
  const largest = 2 * Math.PI * dopplerHz * 1e-9;
  const shifts = zeroFloats(users * waves);
  for (let user = 0; user < users; user++) {
    const offset = random();
    for (let wave = 0; wave < waves; wave++)
      shifts[user * waves + wave] = largest * cos((Math.PI * (wave + offset)) / waves);
  }
  return shifts;
}

/** A row for each entry of `initial`: independent Gaussians, conditioned on adding up to that entry. */
function drawAmplitudes(initial: ComplexMatrix, gains: readonly number[], random: Random): ComplexMatrix {
  const amplitudes = zeros(initial.re.length, WAVES);
  for (const part of ['re', 'im'] as const) {
    const [totals, waves] = [initial[part], amplitudes[part]];
    writeGaussians(waves, random);
    for (let entry = 0; entry < totals.length; entry++) {
      const deviation = Math.sqrt(gains[Math.floor(entry / initial.columns)] / (2 * WAVES));
      const end = (entry + 1) * WAVES;
      let missing = totals[entry];
      for (let at = end - WAVES; at < end; at++) missing -= waves[at] *= deviation;
      for (let at = end - WAVES; at < end; at++) waves[at] += missing / WAVES;
    }
  }
  return amplitudes;
}

function sumWaves(amplitudes: ComplexMatrix, phasors: ComplexMatrix, antennas: number): ComplexMatrix {
  const matrix = zeros(phasors.rows, antennas);
  const { columns: waves, re: amplitudeRe, im: amplitudeIm } = amplitudes;
  const { re: phasorRe, im: phasorIm } = phasors;
  for (let entry = 0; entry < amplitudes.rows; entry++) {
    let re = 0;
    let im = 0;
    for (let i = entry * waves, j = Math.floor(entry / antennas) * waves, end = i + waves; i < end; i++, j++) {
      // Read once each, since every read of an array is checked against its bounds.
      const x = amplitudeRe[i];
      const y = amplitudeIm[i];
      const cos = phasorRe[j];
      const sin = phasorIm[j];
      re += x * cos - y * sin;
      im += x * sin + y * cos;
    }
    matrix.re[entry] = re;
    matrix.im[entry] = im;
  }
  return matrix;
}
