import { play, sized } from './runs.js';

/** {B,G,U,A} and the target in dB, each with too few antennas to null. */
export const OVERLOADED = [
  [[2, 4, 12, 6], 3],
  [[2, 4, 8, 5], 3],
  [[3, 3, 9, 4], 0],
];

/** The results of `scheme` on the first `count` realizations whose centralized relaxation is feasible. */
export function playFeasible(size, targetDb, count, scheme = 'admm') {
  const results = [];
  for (let realization = 0; results.length < count; realization++) {
    const scenario = { network: sized(size, targetDb), protocol: { scheme }, stop: { rounds: 200 } };
    const result = play(scenario, { realization });
    if (result.lowerBoundW !== null) results.push(result);
  }
  return results;
}

const limited = (size: number[], targetDb: number) => ({ network: { ...sized(size, targetDb), maxPower: '10 W' } });

/** Scenarios whose targets cannot all be met. The small ones have few enough users to try every subset. */
export const BEYOND_REACH = {
  small: [limited([2, 4, 12, 6], 10), limited([3, 3, 9, 4], 10)],
  large: [
    limited([2, 4, 24, 8], 5),
    { network: { ...sized([7, 14, 56, 8], 8), maxPower: '46 dBm', noise: '-95 dBm' }, channel: { model: 'hexagonal' } },
  ],
};
