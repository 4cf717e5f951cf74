import type { Beams } from '../../beamforming/problem.js';
import { squaredNorm } from '../../math/complex-matrix.js';
import type { Content } from '../messages/messages.js';
import type { Design } from '../solving/design.js';

/** How a station chooses its last beamformers, once some covariance is known to have a higher rank. */
export interface Choice {
  /** Finds the station's candidates, and gives what its peers must be told of them. */
  offer(design: Design): Content | null;
  /** The peers whose offers are still needed. */
  awaited(): number[];
  /** Null to leave on the air what is there. */
  best(design: Design): Beams | null;
  receive?(from: number, message: Content): void;
  forget?(cell: number): void;
}

export const powerOf = (beams: Beams | null): number => (beams ? squaredNorm(beams) : Infinity);
