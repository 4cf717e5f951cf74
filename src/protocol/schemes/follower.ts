import type { BeamformersMessage, Message } from '../messages/messages.js';
import type { Site } from '../site.js';
import { Collective } from './collective.js';
import type { Standing, Wait } from './scheme.js';

/** A station under a controller: it sends its channels there and transmits what comes back. */
export class Follower extends Collective {
  private answer: BeamformersMessage | null = null;

  constructor(
    site: Site,
    private readonly controller: number,
  ) {
    super(site);
  }

  protected startOver(): void {
    this.answer = null;
  }

  protected file(_from: number, message: Message): void {
    if (message.kind === 'beamformers') this.answer = message;
  }

  mustSolve(): boolean {
    return false;
  }

  mustExchange(): boolean {
    return this.answer === null;
  }

  override send(): void {
    this.tell(this.controller, { kind: 'channel', channel: this.site.readChannel() });
  }

  override awaited(): Wait {
    return { what: 'beamformers', from: this.answer ? [] : [this.controller] };
  }

  override update(): void {
    if (this.answer?.beams) this.site.transmit(this.answer.beams);
  }

  standing(): Standing {
    return { rounds: 0, hitRoundLimit: false, failure: null };
  }
}
