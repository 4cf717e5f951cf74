import type { Ending } from '../ending/ending.js';
import type { Message } from '../messages/messages.js';
import type { Site } from '../site.js';

/** What the statechart asks of a scheme. Each station has its own, which holds all that the station remembers. */
export abstract class Scheme {
  /** Rank signaling and recovery, for schemes that end with them. */
  readonly ending: Ending | null = null;

  constructor(protected readonly site: Site) {}

  /** Files a message, in whatever state it arrives. A repeat or an outdated one must change nothing. */
  receive(_from: number, _message: Message): void {}

  /** Whether the message calls the station back to an exchange, from whatever it is doing. */
  isRecalledBy(_from: number, _message: Message): boolean {
    return false;
  }

  abstract mustSolve(): boolean;

  solveTimeNs(): number {
    return this.site.solveTimeNs('local');
  }

  /** Reads the channel and computes, at the start of the solve time. */
  solve(): void {}

  /** Makes the result known and puts it on the air, at the end of the solve time. */
  publish(): void {}

  abstract mustExchange(): boolean;

  send(): void {}

  awaited(): Wait {
    return { what: 'nothing', from: [] };
  }

  hasHeardEnough(): boolean {
    return this.awaited().from.length === 0;
  }

  /** How long an exchange lasts before `stopWaiting` is called. */
  waitForNs(): number {
    return Infinity;
  }

  stopWaiting(): void {}

  update(): void {}

  abstract standing(): Standing;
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
