import type { LinkSettings } from './settings.js';

const NS_PER_SECOND = 1e9;

export function serializationNs(bytes: number, { bitsPerSecond }: LinkSettings): number {
  return Math.round((8 * bytes * NS_PER_SECOND) / bitsPerSecond);
}

/** Puts packets on the wire one after another, from a queue that drops at its tail. */
export class Transmitter {
  /** The sending time of all that it has ever accepted. */
  workNs = 0;
  /** Of the packet being sent, then of those that wait. */
  private departuresNs: number[] = [];

  /** When the packet's last bit leaves; null if the queue is full. */
  accept(nowNs: number, bytes: number, settings: LinkSettings): number | null {
    const { departuresNs } = this;
    while (departuresNs.length > 0 && departuresNs[0] <= nowNs) departuresNs.shift();
    if (departuresNs.length > settings.queuePackets) return null;
    const sendingNs = serializationNs(bytes, settings);
    const departureNs = nowNs + this.backlogNs(nowNs) + sendingNs;
    if (departureNs > nowNs) departuresNs.push(departureNs);
    this.workNs += sendingNs;
    return departureNs;
  }

  /** How long until it is idle. */
  backlogNs(nowNs: number): number {
    const { departuresNs } = this;
    return departuresNs.length > 0 ? Math.max(departuresNs[departuresNs.length - 1] - nowNs, 0) : 0;
  }

  clear(): void {
    this.departuresNs = [];
  }
}
