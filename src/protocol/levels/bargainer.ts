import type { Design, Designer } from '../solving/design.js';
import type { Levels } from './levels.js';

/** By cell, the numbers that each peer sent in a round, if any. */
export type Heard = readonly (readonly number[] | undefined)[];

/** The arithmetic of a round: what a station solves, what it tells its peers, and how its levels then move. */
export interface Bargainer extends Pick<Levels, 'copyFor' | 'adopt' | 'startOver'> {
  /** `isAgreed` marks the last solve, after a round in which all said that they were content. */
  design(designer: Designer, isAgreed: boolean): Design;
  /** What `peer` needs of the latest design. */
  offerTo(peer: number): number[];
  /** Moves the levels, and returns whether the station is content. */
  update(design: Design, heard: Heard, round: number): boolean;
  /** Why the last design may leave users unserved, as the rest of a sentence that starts with the station's name. */
  failureOf(design: Design, isAgreed: boolean): string | null;
}
