import type { BeamformersMessage, Message } from '../messages.js';
import type { Scheme, Standing, Wait } from '../scheme.js';
import type { Site } from '../site.js';

/** A station under a controller: it sends its channels there and transmits what comes back. */
export class Follower implements Scheme {
  readonly ending = null;
  private answer: BeamformersMessage | null = null;

  constructor(
    private readonly site: Site,
    private readonly controller: number,
  ) {}

  receive(_from: number, message: Message): void {
    if (message.kind === 'beamformers') this.answer = message;
  }

  mustExchange(): boolean {
    return this.answer === null;
  }

  send(): void {
    this.site.send(this.controller, { kind: 'channel', channel: this.site.readChannel() });
  }

  awaited(): Wait {
    return { what: 'beamformers', from: [this.controller] };
  }

  hasHeardEnough(): boolean {
    return this.answer !== null;
  }

  update(): void {
    if (this.answer?.beams) this.site.transmit(this.answer.beams);
  }

  standing = (): Standing => ({ rounds: 0, hitRoundLimit: false, failure: null });
  mustSolve = (): boolean => false;
  solveTimeNs = (): number => 0;
  solve(): void {}
  publish(): void {}
}
