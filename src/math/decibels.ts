export function toDb(ratio: number): number {
  return 10 * Math.log10(ratio);
}

export function fromDb(decibels: number): number {
  return 10 ** (decibels / 10);
}
