// `cobeam/protocol`: what a protocol of one's own imports.
export * from 'xstate';
export {
  type ObjectiveInput,
  type ObjectiveOutput,
  solve,
  type SolveInput,
  type SolveOutput,
} from './beamforming/solve.js';
export { fromDb, toDb } from './radio/network.js';
export type { Traits } from './station/scheme.js';
export type { Beams, Message, Received, Solved, SolveTerms, Station } from './station/station.js';
