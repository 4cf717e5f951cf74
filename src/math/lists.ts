/** 0, 1, …, count - 1. */
export function range(count: number): number[] {
  const indices: number[] = [];
  for (let index = 0; index < count; index++) indices.push(index);
  return indices;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

/** Of a list that is sorted and not empty, by linear interpolation, as NumPy does. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  const position = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  // Infinity less itself is no number.
  return below === above || below === -Infinity ? below : below + (position % 1) * (above - below);
}

/** As `items.map`, whose list V8 would lay out for whole numbers first, and then copy. */
export function mapFloats<T>(items: readonly T[], valueOf: (item: T, index: number) => number): number[] {
  const values = zeroList(items.length);
  for (let index = 0; index < items.length; index++) values[index] = valueOf(items[index], index);
  return values;
}

let zeroes = [0.5].fill(0);

/** So many zeros, in a list that V8 lays out for fractions from the start. */
export function zeroList(count: number): number[] {
  if (zeroes.length < count) zeroes = new Array<number>(count).fill(0.5).fill(0);
  return zeroes.slice(0, count);
}

export function areEqual<T>(a: readonly T[], b: readonly T[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** Where `wanted` stands in `values`. */
export function indicesOf<T>(values: readonly T[], wanted: T): number[] {
  const indices: number[] = [];
  for (let index = 0; index < values.length; index++) if (values[index] === wanted) indices.push(index);
  return indices;
}

/** Visits each stretch of consecutive numbers in a list of indices. `at` is where the stretch begins in the list. */
export function forEachStretch(
  indices: readonly number[],
  visit: (first: number, count: number, at: number) => void,
): void {
  for (let at = 0; at < indices.length;) {
    let count = 1;
    while (at + count < indices.length && indices[at + count] === indices[at] + count) count++;
    visit(indices[at], count, at);
    at += count;
  }
}

const SLAB_FLOATS = 12_288;
let slab = new ArrayBuffer(0);
let slabUsedBytes = 0;

/**
 * As `new Float64Array(count)`, whose own buffer would cost more than most work done on it. Short ones are therefore cut
 * from a shared buffer, as Node does for a `Buffer`. No part of that is ever given out twice.
 */
export function zeroFloats(count: number): Float64Array {
  if (count > SLAB_FLOATS / 4) return new Float64Array(count);
  const bytes = count * Float64Array.BYTES_PER_ELEMENT;
  if (slabUsedBytes + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_FLOATS * Float64Array.BYTES_PER_ELEMENT);
    slabUsedBytes = 0;
  }
  slabUsedBytes += bytes;
  return new Float64Array(slab, slabUsedBytes - bytes, count);
}

export function copyFloats(values: ArrayLike<number>): Float64Array {
  const copy = zeroFloats(values.length);
  copy.set(values);
  return copy;
}

/** The items that share a key, in the order of first appearance. */
export function groupsOf<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Working memory that outlives a call, since allocating it would cost more than the arithmetic done in it. */
export class Scratch {
  private values = new Float64Array(0);

  /** At least `length` numbers, holding whatever was left in them. */
  take(length: number): Float64Array {
    if (this.values.length < length) this.values = new Float64Array(length);
    return this.values;
  }
}
