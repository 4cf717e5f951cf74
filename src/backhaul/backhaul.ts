import type { Clock } from '../kernel/clock.js';
import type { RandomStreams } from '../kernel/random.js';
import { type Block, Hops } from './hops.js';
import type { LinkOperator } from './link.js';
import type { BackhaulSettings } from './models.js';
import type { DropCause, Hop, Journey, Packet, PacketWatcher } from './packet.js';
import { Repeater } from './repeater.js';

interface BackhaulWiring<Message> {
  clock: Clock;
  streams: RandomStreams;
  watcher: PacketWatcher<Message>;
  linkOperator?: LinkOperator | undefined;
  payloadOf(message: Message): { scalars: number; bits: number };
  /** False for a message that is sent once, and not acknowledged. */
  isReliable?(message: Message): boolean;
  /** At least once per message, unless it is lost for good: the receiver must take repeats in its stride. */
  deliver(from: number, to: number, message: Message, packetId: number): void;
  /** False once nobody can have a use for a repeat. */
  isNeeded(): boolean;
  fail(error: unknown): void;
}

export interface Undelivered {
  from: number;
  to: number;
  /** Null if it is under way, or a repeat can get through. */
  obstacle: DropCause | 'no repeats' | null;
  place?: Block['place'];
}

/** From one station to another, end to end. */
interface Connection {
  /** A message was dropped that is not repeated. */
  hasLostForGood?: boolean;
  /** Made on first use. */
  repeater?: Repeater;
}

/** Messages between any two stations, acknowledged and repeated from end to end. */
export class Backhaul<Message> {
  private readonly connections: Connection[][];
  private readonly hops: Hops;
  private packetsSent = 0;

  constructor(
    private settings: BackhaulSettings,
    private readonly wiring: BackhaulWiring<Message>,
  ) {
    const { watcher, clock, streams, linkOperator, fail } = wiring;
    this.connections = settings.links.map((row) => row.map(() => ({})));
    this.hops = new Hops(settings, {
      clock,
      streams,
      linkOperator,
      fail,
      hopped: (packet, hop, waitNs) => watcher.hopped(packet as Packet<Message>, hop, waitNs),
      rerouted: () => watcher.rerouted(),
      arrive: (packet) => this.arrive(packet as Packet<Message>),
      drop: (packet, cause, hop) => this.drop(packet as Packet<Message>, cause, hop),
    });
  }

  send(from: number, to: number, message: Message): void {
    const { scalars, bits } = this.wiring.payloadOf(message);
    const bytes = this.settings.headerBytes + Math.ceil((scalars * this.settings.scalarBits + bits) / 8);
    const id = this.packetsSent++;
    const sentAtNs = this.wiring.clock.nowNs;
    this.sendUntilAcknowledged({ id, from, to, bytes, sentAtNs, attempt: 0, messageId: id, message, echoNs: 0 });
  }

  /** Cuts or heals one direction. A cut drops what is on the link, and all that is sent until it heals. */
  setCut(from: number, to: number, isCut: boolean): void {
    this.hops.setCut(from, to, isCut);
  }

  /** Crashes or restarts a station. A crash acts on its links as a cut does, and it forgets what it had to repeat. */
  setDown(station: number, isDown: boolean): void {
    this.hops.setDown(station, isDown);
    if (!isDown) return;
    for (const connection of this.connections[station]) {
      connection.repeater?.stop();
      delete connection.repeater;
    }
  }

  /** Delays one packet, counted among those sent on the link from now on. A delay of Infinity drops it. */
  delayPacket(from: number, to: number, packet: number, byNs: number): void {
    this.hops.delayPacket(from, to, packet, byNs);
  }

  /** Applies to packets put on a hop from now on. The topology stays. */
  reconfigure(settings: BackhaulSettings): void {
    this.settings = settings;
    this.hops.reconfigure(settings);
  }

  hasPacketsUnderway(): boolean {
    return this.hops.hasPacketsUnderway();
  }

  /** For each two stations with a message that has not arrived, whether one still can, and else why not. */
  undelivered(): Undelivered[] {
    const { hops, connections } = this;
    const due = connections.map((): Packet[][] => []);
    for (const packet of hops.packetsDue()) (due[packet.from][packet.to] ??= []).push(packet);
    return connections.flatMap((row, from) =>
      row.flatMap(({ repeater, hasLostForGood }, to): Undelivered[] => {
        const behind = (block: Block | null): Undelivered[] => [
          { from, to, obstacle: block?.cause ?? null, ...(block?.place && { place: block.place }) },
        ];
        const repeated = repeater?.undelivered(!hops.blockOf(to, from)) ?? new Set();
        const isNews = ({ message, attempt, messageId }: Packet): boolean =>
          message !== null && (attempt === 0 || repeated.has(messageId));
        if (due[from][to]?.some(isNews)) return behind(null);
        if (repeated.size > 0) return behind(hops.blockOf(from, to));
        // What is held back waits for an acknowledgement that cannot come.
        if (repeater?.undelivered(true).size) return behind(hops.blockOf(to, from));
        if (!hasLostForGood) return [];
        const block = hops.blockOf(from, to);
        return block && block.cause !== 'loss' ? behind(block) : [{ from, to, obstacle: 'no repeats' }];
      }),
    );
  }

  private sendUntilAcknowledged(packet: Packet<Message>): void {
    const { from, to } = packet;
    const journey = this.transmit(packet);
    if (!this.hops.isDown(from) && this.isReliable(packet)) this.repeater(from, to).watch(packet, journey);
  }

  private repeat(packet: Packet<Message>): void {
    const { clock, isNeeded } = this.wiring;
    if (!isNeeded()) return;
    this.sendUntilAcknowledged({
      ...packet,
      id: this.packetsSent++,
      sentAtNs: clock.nowNs,
      attempt: packet.attempt + 1,
    });
  }

  private transmit(packet: Packet<Message>, answered?: Journey): Journey | undefined {
    this.wiring.watcher.sent(packet);
    return this.hops.send(packet, answered);
  }

  private arrive(packet: Packet<Message>): void {
    const { from, to, message } = packet;
    this.wiring.watcher.delivered(packet);
    if (message === null) return this.repeater(to, from).acknowledge(packet);
    const nextSequence = this.connections[from][to].repeater?.noteArrival(packet);
    if (this.isReliable(packet)) this.acknowledge(packet, nextSequence);
    this.connections[to][from].repeater?.hearFromPeer();
    this.wiring.deliver(from, to, message, packet.id);
  }

  private isReliable({ from, to, message }: Packet<Message>): boolean {
    if (this.hops.senderSettings(from, to).retransmitAfterNs === 'never') return false;
    return this.wiring.isReliable?.(message as Message) ?? true;
  }

  private drop(packet: Packet<Message>, cause: DropCause, hop?: Hop): void {
    const { from, to, message } = packet;
    if (message !== null && !this.isReliable(packet)) this.connections[from][to].hasLostForGood = true;
    this.wiring.watcher.dropped(packet, cause, hop);
  }

  private acknowledge({ from, to, messageId, sentAtNs, leg }: Packet<Message>, nextSequence?: number): void {
    const acknowledgement = {
      id: this.packetsSent++,
      from: to,
      to: from,
      bytes: this.settings.headerBytes,
      sentAtNs: this.wiring.clock.nowNs,
      attempt: 0,
      messageId,
      message: null,
      echoNs: sentAtNs,
      ...(nextSequence !== undefined && { nextSequence }),
    };
    this.transmit(acknowledgement, leg?.journey);
  }

  private repeater(from: number, to: number): Repeater {
    const { hops } = this;
    return (this.connections[from][to].repeater ??= new Repeater(
      this.wiring.clock,
      {
        settings: () => hops.senderSettings(from, to),
        out: () => hops.path(from, to),
        back: () => hops.path(to, from),
      },
      (packet) => this.repeat(packet as Packet<Message>),
    ));
  }
}
