import type { Clock, Timer } from '../kernel/clock.js';
import { meanNs } from '../kernel/duration.js';
import type { RandomStreams } from '../kernel/random.js';
import { Link } from './link.js';
import type { Packet, PacketWatcher } from './packet.js';
import { RoundTripEstimator } from './round-trip.js';
import type { BackhaulSettings } from './settings.js';

export interface BackhaulWiring<Message> {
  clock: Clock;
  streams: RandomStreams;
  watcher: PacketWatcher<Message>;
  payloadOf(message: Message): { scalars: number; bits: number };
  /** At least once per message, unless it is lost for good: the receiver must take repeats in its stride. */
  deliver(from: number, to: number, message: Message): void;
  /** False once nobody can have a use for a repeat. */
  isNeeded(): boolean;
  fail(error: unknown): void;
}

/** What a sender keeps for one receiver. */
interface Route<Message> {
  link: Link<Message>;
  roundTrip: RoundTripEstimator;
  unacknowledged: Map<number, Timer>;
}

/** The full mesh of links, with acknowledgement and retransmission over those same links. */
export class Backhaul<Message> {
  private readonly routes: Route<Message>[][];
  private packetsSent = 0;

  constructor(
    private readonly settings: BackhaulSettings,
    private readonly wiring: BackhaulWiring<Message>,
  ) {
    this.routes = settings.links.map(() => []);
  }

  send(from: number, to: number, message: Message): void {
    const { scalars, bits } = this.wiring.payloadOf(message);
    const bytes = this.settings.headerBytes + Math.ceil((scalars * this.settings.scalarBits + bits) / 8);
    const id = this.packetsSent++;
    const sentAtNs = this.wiring.clock.nowNs;
    this.sendUntilAcknowledged({ id, from, to, bytes, sentAtNs, attempt: 0, messageId: id, message, echoNs: 0 });
  }

  private sendUntilAcknowledged(packet: Packet<Message>): void {
    const { clock, isNeeded } = this.wiring;
    const { link, roundTrip, unacknowledged } = this.route(packet.from, packet.to);
    const { retransmitAfterNs } = link.settings;
    this.transmit(packet);
    const repeat = (): void => {
      if (!isNeeded()) return;
      this.sendUntilAcknowledged({
        ...packet,
        id: this.packetsSent++,
        sentAtNs: clock.nowNs,
        attempt: packet.attempt + 1,
      });
    };
    const timeoutNs = retransmitAfterNs === 'auto' ? roundTrip.timeoutNs(packet.attempt) : retransmitAfterNs;
    unacknowledged.set(packet.messageId, clock.setTimeout(repeat, timeoutNs));
  }

  private transmit(packet: Packet<Message>): void {
    this.wiring.watcher.sent(packet);
    this.route(packet.from, packet.to).link.send(packet);
  }

  private arrive(packet: Packet<Message>): void {
    this.wiring.watcher.delivered(packet);
    if (packet.message === null) return this.acceptAcknowledgement(packet);
    this.acknowledge(packet);
    this.wiring.deliver(packet.from, packet.to, packet.message);
  }

  private acknowledge({ from, to, messageId, sentAtNs }: Packet<Message>): void {
    this.transmit({
      id: this.packetsSent++,
      from: to,
      to: from,
      bytes: this.settings.headerBytes,
      sentAtNs: this.wiring.clock.nowNs,
      attempt: 0,
      messageId,
      message: null,
      echoNs: sentAtNs,
    });
  }

  private acceptAcknowledgement({ from, to, messageId, echoNs }: Packet<Message>): void {
    const { clock } = this.wiring;
    const { roundTrip, unacknowledged } = this.route(to, from);
    const timer = unacknowledged.get(messageId);
    if (!timer) return;
    clock.clearTimeout(timer);
    unacknowledged.delete(messageId);
    roundTrip.observe(clock.nowNs - echoNs);
  }

  private route(from: number, to: number): Route<Message> {
    return (this.routes[from][to] ??= this.openRoute(from, to));
  }

  private openRoute(from: number, to: number): Route<Message> {
    const { links } = this.settings;
    const { clock, streams, watcher, fail } = this.wiring;
    return {
      link: new Link(links[from][to], {
        clock,
        random: (purpose) => streams(purpose, from, to),
        arrive: (packet) => this.arrive(packet),
        drop: (packet, cause) => watcher.dropped(packet, cause),
        fail,
      }),
      roundTrip: new RoundTripEstimator(meanNs(links[from][to].latency) + meanNs(links[to][from].latency)),
      unacknowledged: new Map(),
    };
  }
}
