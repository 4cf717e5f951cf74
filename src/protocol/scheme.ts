import type { Ending } from './ending.js';
import type { Message } from './messages.js';

/** What the statechart asks of a scheme. Each station has its own, which holds all that the station remembers. */
export interface Scheme {
  /** Files a message, in whatever state it arrives. A repeat or an outdated one must change nothing. */
  receive(from: number, message: Message): void;

  mustSolve(): boolean;
  solveTimeNs(): number;
  /** Reads the channel and computes, at the start of the solve time. */
  solve(): void;
  /** Makes the result known and puts it on the air, at the end of the solve time. */
  publish(): void;

  mustExchange(): boolean;
  send(): void;
  hasHeardEnough(): boolean;
  awaited(): Wait;
  update(): void;

  /** Rank signaling and recovery, for schemes that end with them. */
  readonly ending: Ending | null;
  standing(): Standing;
}

/** What a station has yet to hear in an exchange, and from whom. */
export interface Wait {
  what: string;
  from: number[];
}

/** How far a station has come, for the Result. */
export interface Standing {
  rounds: number;
  hitRoundLimit: boolean;
  /** Why its last solve gave no beamformers, as the rest of a sentence that starts with the station's name. */
  failure: string | null;
}
