import seedrandom from 'seedrandom';
import { exp, log } from './exp-log.js';
import { Hash } from './hash.js';
import { Instance, NUMBER_BYTES } from './instance.js';
import { cos } from './trigonometry.js';

/** Draws uniformly from [0, 1). */
export type Random = () => number;

/** Gives the stream of a purpose, such as `('loss', from, to)`. Equal names give equal streams. */
export type RandomStreams = (purpose: string, ...indices: number[]) => Random;

/** Streams are independent, so a change to one setting leaves every other draw as it was. */
export function randomStreams(seed: number, realization: number): RandomStreams {
  return (purpose, ...indices) => {
    // Seeding costs more than most streams' draws, and many are never drawn from.
    let generator: seedrandom.PRNG | undefined;
    // Hashed, since neighbouring names would otherwise start the generator in related states.
    return () =>
      (generator ??= seedrandom.xor4096(new Hash().add([seed, realization, purpose, indices]).hex())).double();
  };
}

/** A draw from N(0, 1), by Box and Muller's method. */
export function gaussian(random: Random): number {
  return Math.sqrt(-2 * log(1 - random())) * cos(2 * Math.PI * random());
}

const kernel = new Instance<{ toGaussians(from: number, count: number, out: number): void }>();
const GAUSSIANS_AT_ONCE = 1024;

/** The same draws to 1e-11, several times as fast. */
export function writeGaussians(into: Float64Array, random: Random): void {
  const tape = kernel.newTape(2 * GAUSSIANS_AT_ONCE);
  const { numbers, exports } = kernel;
  for (let first = 0; first < into.length; first += GAUSSIANS_AT_ONCE) {
    const count = Math.min(GAUSSIANS_AT_ONCE, into.length - first);
    for (let at = tape; at < tape + 2 * count; at++) numbers[at] = random();
    exports.toGaussians(tape * NUMBER_BYTES, count, tape * NUMBER_BYTES);
    into.set(numbers.subarray(tape, tape + count), first);
  }
}

const LARGEST_EXACT_POISSON_MEAN = 500;

/** A Poisson count, by inversion. A large one is normal with Cornish and Fisher's term for the skew, at a fixed cost. */
export function poisson(mean: number, random: Random): number {
  if (mean > LARGEST_EXACT_POISSON_MEAN) {
    const z = gaussian(random);
    return Math.round(mean + Math.sqrt(mean) * z + (z * z - 1) / 6);
  }
  let count = 0;
  for (let rest = random(), chance = exp(-mean); rest >= chance && chance > 0; chance *= mean / ++count) rest -= chance;
  return count;
}
