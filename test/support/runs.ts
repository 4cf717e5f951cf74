import { parseScenario, simulate } from '../../src/index.js';
import { traitsOf } from '../../src/schemes/table.js';

export const SMALL = { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: '10 dB' };

/** The paper's {B,G,U,A}. */
export const sized = ([cells, groups, users, antennas], targetDb = 10) => ({
  cells,
  groups,
  users,
  antennas,
  sinrTarget: `${targetDb} dB`,
});

/** With a generous power limit, if the scheme cannot do without one. */
export const fitFor = (scheme, network) =>
  traitsOf({ scheme }).needsPowerLimit ? { maxPower: '1000 W', ...network } : network;

export const play = (scenario, options = {}) => simulate(parseScenario({ network: SMALL, ...scenario }), options);

export function playWithEvents(scenario, options = {}) {
  const events = [];
  const result = play(scenario, { ...options, events: { next: (event) => events.push(event) } });
  return { result, events };
}

export function playMany(scenario, count) {
  const parsed = parseScenario({ network: SMALL, ...scenario });
  return Array.from({ length: count }, (_, realization) => simulate(parsed, { realization }));
}

export { quantile } from '../bench/timing.js';

/** A run that ended infeasible counts as infinitely far from the bound. */
export const gapsOf = (results) => results.map(({ gap }) => gap ?? Infinity);
