import { EpochTracker } from '../messages/epoch-tracker.js';
import type { Content, Message } from '../messages/messages.js';
import { Scheme } from './scheme.js';

/** A scheme that all stations run as one. When any of them restarts, all start over in a new epoch. */
export abstract class Collective extends Scheme {
  protected readonly epochs = new EpochTracker(this.site);

  override isRecalledBy(_from: number, { epoch }: Message): boolean {
    return this.epochs.isNews(epoch);
  }

  override receive(from: number, message: Message): void {
    if (this.epochs.learn(message.epoch)) this.startOver();
    if (!this.epochs.isOutdated(message.epoch)) this.file(from, message);
  }

  /** Forgets what was heard. The chart then enters an exchange, in which every peer must be sent something. */
  protected abstract startOver(): void;

  protected abstract file(from: number, message: Message): void;

  protected tell(peer: number, content: Content): void {
    this.site.send(peer, { epoch: this.epochs.current, ...content });
  }

  /** Spreads word of a restart to peers that would otherwise be sent nothing. */
  protected greet(peers: readonly number[]): void {
    if (!this.epochs.isFirst()) for (const peer of peers) this.tell(peer, { kind: 'rejoin', levels: null });
  }
}
