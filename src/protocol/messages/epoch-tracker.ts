import { range } from '../../math/lists.js';
import type { Site } from '../site.js';
import type { Epoch } from './messages.js';

/** The latest epoch that a station has heard of. Messages from before a restart belong to an earlier one. */
export class EpochTracker {
  current: Epoch;

  constructor({ network, cell, incarnation }: Site) {
    this.current = range(network.cells).map((other) => (other === cell ? incarnation : 0));
  }

  /** No station has restarted, as far as this one knows. */
  isFirst(): boolean {
    return this.current.every((restarts) => restarts === 0);
  }

  isNews(epoch: Epoch): boolean {
    return epoch.some((restarts, cell) => restarts > this.current[cell]);
  }

  isOutdated(epoch: Epoch): boolean {
    return epoch.some((restarts, cell) => restarts < this.current[cell]);
  }

  /** Returns whether a new epoch began. */
  learn(epoch: Epoch): boolean {
    if (!this.isNews(epoch)) return false;
    this.current = this.current.map((restarts, cell) => Math.max(restarts, epoch[cell]));
    return true;
  }
}
