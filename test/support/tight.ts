// Networks that can only just be served.
import { play, sized } from './runs.js';

export const seed = 31;
export const sites = (size, targetDb, channel = {}) => ({
  network: { ...sized(size, targetDb), noise: '-95 dBm' },
  channel: { model: 'hexagonal', ...channel },
});
const KINDS = [
  { network: sized([2, 4, 12, 6], 3) },
  { network: sized([3, 3, 9, 4], 0) },
  { network: sized([2, 4, 24, 8], 0) },
  sites([7, 14, 28, 8], 5),
  sites([7, 7, 28, 4], 0),
];

/** Of each kind, the first 20 that `centralized` serves. */
export const tightNetworks = () =>
  KINDS.flatMap((kind) => {
    const found = [];
    for (let realization = 0; found.length < 20; realization++) {
      const central = play({ ...kind, seed, protocol: { scheme: 'centralized' } }, { realization });
      if (central.feasible) found.push({ kind, realization, centralW: central.sumPowerW });
    }
    return found;
  });
