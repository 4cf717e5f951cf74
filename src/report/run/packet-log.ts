import type { DeliverEvent, DropEvent, SendEvent } from '../../simulation/events.js';
import type { History, PacketRecord, Traffic } from './history.js';

const FIRST_PACKETS = 3000;
const MOST_SAMPLED = 1700;
const LAST_PACKETS = 300;
/** A duplicate meets its fate after the original, so packets that have landed are remembered for a while. */
const REMEMBERED = 20_000;

const GOLDEN = 0.6180339887498949;

/**
 * Spreads evenly over [0, 1). A fixed stride would fall in step with the rounds, and keep one link only. A round's
 * messages to one station share a lot, so that the chart shows all of them or none.
 */
const lotOf = ({ id, to, kind, round, attempt }: PacketRecord): number =>
  (round === null || attempt > 0 || kind === 'ack' ? id * GOLDEN : round * GOLDEN + (to + 1) * Math.SQRT2) % 1;

/** Counts every packet, and keeps the first, the last and an even sample of those between. */
export class PacketLog {
  private readonly traffic = new Map<string, Traffic>();
  private readonly inFlight = new Map<number, PacketRecord>();
  private landed = [new Map<number, PacketRecord>(), new Map<number, PacketRecord>()];
  private readonly first: PacketRecord[] = [];
  private sample: PacketRecord[] = [];
  private readonly last: PacketRecord[] = [];
  private sampledShare = 1;

  /** `thinning` divides the number kept. */
  constructor(private readonly thinning = 1) {}

  send({ id, from, to, kind, round, attempt, scalars, bytes }: SendEvent, sentMs: number): void {
    const traffic = this.trafficOf(kind);
    traffic.packets++;
    traffic.bytes += bytes;
    if (attempt > 0) traffic.repeats++;
    else traffic.scalars += scalars;
    const packet = { id, from, to, kind, round, attempt, bytes, sentMs, endMs: null, arrivals: 0, lostBy: null };
    this.inFlight.set(id, packet);
    this.keep(packet);
  }

  land(event: DeliverEvent | DropEvent, atMs: number): PacketRecord | undefined {
    const packet = this.recall(event.id);
    if (event.type === 'drop') this.trafficOf(packet?.kind ?? 'duplicate').lost++;
    if (!packet) return undefined;
    if (packet.arrivals === 0) {
      packet.endMs = atMs;
      packet.lostBy = event.type === 'drop' ? event.cause : null;
      if (event.type === 'drop' && event.hop) packet.lostOn = event.hop;
    }
    if (event.type === 'deliver') packet.arrivals++;
    return packet;
  }

  finish(): Pick<History, 'packets' | 'sampled' | 'traffic'> {
    const { first, sample, last } = this;
    return {
      packets: [...first, ...sample, ...last],
      sampled: this.sampledShare < 1 ? { fromMs: first.at(-1)!.sentMs, toMs: last[0].sentMs } : null,
      traffic: [...this.traffic.values()],
    };
  }

  private recall(id: number): PacketRecord | undefined {
    const [newer, older] = this.landed;
    const packet = this.inFlight.get(id);
    if (!packet) return newer.get(id) ?? older.get(id);
    this.inFlight.delete(id);
    newer.set(id, packet);
    if (newer.size >= REMEMBERED) this.landed = [new Map(), newer];
    return packet;
  }

  private keep(packet: PacketRecord): void {
    if (this.first.length < FIRST_PACKETS / this.thinning) return void this.first.push(packet);
    if (this.last.push(packet) <= LAST_PACKETS) return;
    const between = this.last.shift()!;
    if (lotOf(between) < this.sampledShare) this.sample.push(between);
    if (this.sample.length <= MOST_SAMPLED / this.thinning) return;
    this.sampledShare *= 0.75;
    this.sample = this.sample.filter((kept) => lotOf(kept) < this.sampledShare);
  }

  private trafficOf(kind: string): Traffic {
    if (!this.traffic.has(kind))
      this.traffic.set(kind, { kind, packets: 0, repeats: 0, lost: 0, scalars: 0, bytes: 0 });
    return this.traffic.get(kind)!;
  }
}
