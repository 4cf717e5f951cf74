import type { Packet } from './packet.js';

/** Settled packets are cleared away only in numbers, since that moves all the others. */
const LEAST_TO_CLEAR = 64;

/**
 * A link's packets that have neither arrived nor been dropped. Their ids rise and the oldest usually settles first,
 * which makes a list much faster than a Map.
 */
export class Underway {
  private readonly ids: number[] = [];
  /** Null once settled. */
  private readonly packets: (Packet | null)[] = [];
  private oldest = 0;

  add(packet: Packet): void {
    this.ids.push(packet.id);
    this.packets.push(packet);
  }

  /** Returns whether the packet was still underway. */
  settle(id: number): boolean {
    const { ids, packets } = this;
    const at = ids[this.oldest] === id ? this.oldest : this.search(id);
    if (ids[at] !== id || packets[at] === null) return false;
    packets[at] = null;
    while (this.oldest < packets.length && packets[this.oldest] === null) this.oldest++;
    if (this.oldest >= Math.max(LEAST_TO_CLEAR, packets.length / 2)) {
      ids.splice(0, this.oldest);
      packets.splice(0, this.oldest);
      this.oldest = 0;
    }
    return true;
  }

  /** Oldest first. */
  all(): Packet[] {
    return this.packets.filter((packet) => packet !== null);
  }

  /** Where `id` stands, or would. */
  private search(id: number): number {
    let low = this.oldest;
    for (let high = this.ids.length; low < high;) {
      const middle = (low + high) >> 1;
      if (this.ids[middle] < id) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
