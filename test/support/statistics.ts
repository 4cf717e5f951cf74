import { expect } from 'vitest';

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Four standard errors: a correct model fails one check in 16,000. */
export function expectNear(found, wanted, variance, samples) {
  expect(Math.abs(found - wanted)).toBeLessThan(4 * Math.sqrt(variance / samples));
}

/** For independent samples. */
export function expectMean(samples, wanted) {
  const found = mean(samples);
  expectNear(found, wanted, mean(samples.map((sample) => (sample - found) ** 2)), samples.length);
}
