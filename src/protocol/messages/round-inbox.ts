import type { DualsMessage } from './messages.js';

/** One peer's duals. Those of a later round are kept for that round. */
export class RoundInbox {
  private readonly byRound = new Map<number, DualsMessage>();
  private taken: DualsMessage | undefined;

  isFresh({ round }: DualsMessage): boolean {
    return round > (this.taken?.round ?? -1);
  }

  file(message: DualsMessage): void {
    if (this.isFresh(message)) this.byRound.set(message.round, message);
  }

  has(round: number): boolean {
    return this.byRound.has(round);
  }

  /** The message of `round` or, failing that, the newest from before it. */
  take(round: number): DualsMessage | undefined {
    for (const message of this.byRound.values()) {
      if (message.round > round) continue;
      if (this.isFresh(message)) this.taken = message;
      this.byRound.delete(message.round);
    }
    return this.taken;
  }
}
