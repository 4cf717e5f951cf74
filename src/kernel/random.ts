import seedrandom from 'seedrandom';
import { Hash } from './hash.js';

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
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
