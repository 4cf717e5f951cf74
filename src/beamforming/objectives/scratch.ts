// The way to solver/assembly/kernels/lists.ts. The lists live in the kernels' memory, so nothing is copied.
import { range } from '../../math/lists.js';
import { Instance } from '../../kernel/instance.js';

const kernels = new Instance<{
  dotLists(a: number, b: number, count: number): number;
  addLists(out: number, a: number, factor: number, b: number, count: number): void;
}>();

/** So many lists of zeros, which last until the next call. */
export function scratchLists(count: number, length: number): Float64Array[] {
  const stride = 4 * Math.ceil(length / 4);
  const first = kernels.newTape(count * stride);
  const memory = kernels.numbers.fill(0, first, first + count * stride);
  return range(count).map((at) => memory.subarray(first + at * stride, first + at * stride + length));
}

/** Of scratch lists. */
export function dot(a: Float64Array, b: Float64Array): number {
  return kernels.exports.dotLists(a.byteOffset, b.byteOffset, a.length);
}

/** Writes a + factor · b, of scratch lists. */
export function plus(a: Float64Array, factor: number, b: Float64Array, into: Float64Array): Float64Array {
  kernels.exports.addLists(into.byteOffset, a.byteOffset, factor, b.byteOffset, a.length);
  return into;
}
