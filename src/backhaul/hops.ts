import type { Clock } from '../kernel/clock.js';
import type { RandomStreams } from '../kernel/random.js';
import { Link, type LinkOperator } from './link.js';
import { type BackhaulSettings, type LinkSettings, serializationNs } from './models.js';
import type { DropCause, Hop, Journey, Packet } from './packet.js';
import { isRouted, type Routes, Routing } from './routing.js';
import { Wire } from './wire.js';

interface HopsWiring {
  clock: Clock;
  streams: RandomStreams;
  linkOperator?: LinkOperator | undefined;
  /** These two are called only where packets are routed. */
  hopped(packet: Packet, hop: Hop, waitNs: number): void;
  rerouted(): void;
  /** At its receiver. */
  arrive(packet: Packet): void;
  drop(packet: Packet, cause: DropCause, hop?: Hop): void;
  fail(error: unknown): void;
}

/** What keeps every packet of a route from getting through. */
export interface Block {
  cause: DropCause;
  /** Where packets are routed: the hop at fault, or the station in between that is down. */
  place?: { hop: Hop; hasDetour: boolean } | { relay: number; hasDetour: boolean };
}

interface HopState {
  isCut: boolean;
  /** By its place among all packets of this hop, how much a script delays one; Infinity drops it. */
  delaysNs?: Map<number, number>;
  packets: number;
  /** Made on first use. */
  link?: Link;
}

/** Carries a packet to its receiver or drops it. A station in between stores it whole, then forwards it at once. */
export class Hops {
  private readonly hops: HopState[][];
  private readonly stations: { isDown: boolean; restarts: number }[];
  /** Null on a mesh that never reroutes. */
  private readonly routing: Routing | null;
  private readonly wire: Wire;
  private legs = 0;

  constructor(
    private settings: BackhaulSettings,
    private readonly wiring: HopsWiring,
  ) {
    this.hops = settings.links.map((row) => row.map(() => ({ isCut: false, packets: 0 })));
    this.stations = settings.links.map(() => ({ isDown: false, restarts: 0 }));
    this.wire = new Wire(wiring.clock, wiring.fail);
    this.routing = isRouted(settings) ? new Routing(settings, wiring.clock, wiring.rerouted) : null;
  }

  /** Returns its journey if it is routed. An acknowledgement names the journey that it answers. */
  send(packet: Packet, answered?: Journey): Journey | undefined {
    const { from, to } = packet;
    if (this.routing) {
      const journey = { fate: null, restarts: this.stations[from].restarts, queued: answered?.queued ?? { ns: 0 } };
      this.forward(packet, from, journey, false);
      return journey;
    }
    const extraNs = this.countPacket(from, to);
    const outage = this.outage(from, to) ?? (extraNs === Infinity ? 'loss' : null);
    if (outage) this.wiring.drop(packet, outage);
    else this.link(from, to).send(packet, extraNs);
    return undefined;
  }

  setCut(from: number, to: number, isCut: boolean): void {
    const hop = this.hops[from][to];
    hop.isCut = isCut;
    if (isCut) hop.link?.flush('cut');
    this.routing?.learn((routes) => routes.setCut(from, to, isCut));
  }

  setDown(station: number, isDown: boolean): void {
    this.stations[station].isDown = isDown;
    this.routing?.learn((routes) => routes.setDown(station, isDown));
    if (!isDown) return void this.stations[station].restarts++;
    this.hops[station].forEach(({ link }, peer) => {
      link?.flush('crash');
      this.hops[peer][station].link?.flush('crash');
    });
  }

  isDown(station: number): boolean {
    return this.stations[station].isDown;
  }

  delayPacket(from: number, to: number, packet: number, byNs: number): void {
    const hop = this.hops[from][to];
    const place = hop.packets + packet;
    (hop.delaysNs ??= new Map()).set(place, (hop.delaysNs.get(place) ?? 0) + byNs);
  }

  reconfigure(settings: BackhaulSettings): void {
    this.settings = settings;
    this.hops.forEach((row, from) => row.forEach(({ link }, to) => link?.reconfigure(settings.links[from][to])));
  }

  /** Those of the first hop of the usual route, which also say how the sender repeats. */
  senderSettings(from: number, to: number): LinkSettings {
    return this.settings.links[from][this.routing ? this.routing.usual.next(from, to) : to];
  }

  /** The links that a packet would cross now. */
  path(from: number, to: number): Link[] {
    return this.routing ? this.routing.inForce.path(from, to).map(([a, b]) => this.link(a, b)) : [this.link(from, to)];
  }

  hasPacketsUnderway(): boolean {
    return this.hops.some((row) => row.some(({ link }) => link && link.packets().length > 0));
  }

  /** The packets under way that have an open route before them. */
  packetsDue(): Packet[] {
    const isDue = ({ leg, to }: Packet, next: number): boolean =>
      !leg?.isCopy && (next === to || !this.blockOf(next, to));
    return this.hops.flatMap((row) =>
      row.flatMap(({ link }, next) => link?.packets().filter((packet) => isDue(packet, next)) ?? []),
    );
  }

  /** Null if the route is open, or will be after a reroute. */
  blockOf(from: number, to: number): Block | null {
    const { routing } = this;
    if (this.isDown(from) || this.isDown(to)) return { cause: 'crash' };
    if (routing) return this.blockOn(routing.inForce, from, to) && this.blockOn(routing.eventual, from, to);
    const cause = this.faultOf(from, to);
    return cause && { cause };
  }

  private blockOn(routes: Routes, from: number, to: number): Block | null {
    for (const hop of routes.path(from, to)) {
      const cause = this.faultOf(...hop);
      if (!cause) continue;
      const hasDetour = this.routing!.ideal.connects(from, to);
      return { cause, place: cause === 'crash' ? { relay: hop[1], hasDetour } : { hop, hasDetour } };
    }
    return null;
  }

  private faultOf(from: number, to: number): DropCause | null {
    return this.outage(from, to) ?? (this.hops[from][to].link?.models.losesAll() ? 'loss' : null);
  }

  private outage(from: number, to: number): DropCause | null {
    if (this.isDown(from) || this.isDown(to)) return 'crash';
    return this.hops[from][to].isCut ? 'cut' : null;
  }

  /** Returns what a script adds to this packet's latency. */
  private countPacket(from: number, to: number): number {
    const hop = this.hops[from][to];
    const place = hop.packets++;
    return hop.delaysNs?.get(place) ?? 0;
  }

  private forward(packet: Packet, at: number, journey: Journey, isCopy: boolean): void {
    const next = this.routing!.inForce.next(at, packet.to);
    const onHop = { ...packet, leg: { serial: this.legs++, journey, isCopy } };
    const outage = this.outage(at, next);
    if (outage) this.lose(onHop, outage, [at, next]);
    else this.link(at, next).send(onHop);
  }

  private enter(packet: Packet, hop: Hop, departureNs: number): number {
    const [from, to] = hop;
    const { journey, isCopy } = packet.leg!;
    const queuedNs = departureNs - this.wiring.clock.nowNs;
    if (!isCopy) journey.queued.ns += queuedNs;
    this.wiring.hopped(packet, hop, queuedNs - serializationNs(packet.bytes, this.settings.links[from][to]));
    return this.countPacket(from, to);
  }

  private cross(packet: Packet, hop: Hop, isFirst: boolean): void {
    const { journey, isCopy } = packet.leg!;
    // Copies of copies would double with every hop.
    if (journey.fate === 'dropped' || (isCopy && !isFirst)) return;
    if (hop[1] !== packet.to) return this.forward(packet, hop[1], journey, isCopy || !isFirst);
    // As over a direct link, nothing from before a crash is heard after the restart.
    if (journey.restarts !== this.stations[packet.from].restarts) return this.lose(packet, 'crash', hop);
    journey.fate = 'delivered';
    this.wiring.arrive(packet);
  }

  private lose(packet: Packet, cause: DropCause, hop: Hop): void {
    const { journey, isCopy } = packet.leg!;
    if (isCopy || journey.fate) return;
    journey.fate = 'dropped';
    this.wiring.drop(packet, cause, hop);
  }

  private link(from: number, to: number): Link {
    return (this.hops[from][to].link ??= this.makeLink(from, to));
  }

  private makeLink(from: number, to: number): Link {
    const { clock, streams, linkOperator, arrive, drop, fail } = this.wiring;
    const hop: Hop = [from, to];
    return new Link(this.settings.links[from][to], {
      from,
      to,
      clock,
      wire: this.wire,
      linkOperator,
      random: (purpose) => streams(purpose, from, to),
      fail,
      ...(this.routing
        ? {
            enter: (packet, departureNs) => this.enter(packet, hop, departureNs),
            arrive: (packet, isFirst) => this.cross(packet, hop, isFirst),
            drop: (packet, cause) => this.lose(packet, cause, hop),
          }
        : { arrive, drop }),
    });
  }
}
