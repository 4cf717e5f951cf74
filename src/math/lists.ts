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

/** Where `wanted` stands in `values`. */
export function indicesOf<T>(values: readonly T[], wanted: T): number[] {
  return range(values.length).filter((index) => values[index] === wanted);
}
