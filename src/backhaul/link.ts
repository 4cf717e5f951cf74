import { defer, type MonoTypeOperatorFunction, type SchedulerAction, type SchedulerLike, Subject, tap } from 'rxjs';
import { InputError } from '../errors/input-error.js';
import { MOST_EVENTS, MOST_PACKETS_UNDERWAY } from '../errors/limits.js';
import { showCount } from '../errors/wording.js';
import { type Clock, rxScheduler } from '../kernel/clock.js';
import type { Random } from '../kernel/random.js';
import { LinkModels, type LinkSettings, Transmitter } from './models.js';
import { type DropCause, type Packet, serialOf } from './packet.js';
import type { Carrier, Wire } from './wire.js';

/**
 * A caller's own link model. It is called once for each link, and sees packets ahead of the built-in models. A packet's
 * own `from` and `to` are end to end.
 */
export type LinkOperator = (link: {
  from: number;
  to: number;
  /** The simulated clock, in nanoseconds. */
  scheduler: SchedulerLike;
  /** A stream that nothing else draws from. */
  random: Random;
  /** Counts as lost a packet that the operator does not pass on. */
  drop(packet: Packet): void;
}) => MonoTypeOperatorFunction<Packet>;

interface LinkWiring {
  from: number;
  to: number;
  clock: Clock;
  wire: Wire;
  linkOperator: LinkOperator | undefined;
  random(purpose: string): Random;
  enter?: Carrier['enter'];
  /** `isFirst` is false for a duplicate. */
  arrive(packet: Packet, isFirst: boolean): void;
  drop(packet: Packet, cause: DropCause): void;
  fail(error: unknown): void;
}

/** One hop: its models, its queue, and the packets that are on it. */
export class Link implements Carrier {
  readonly models: LinkModels;
  readonly transmitter: Transmitter;
  lastArrivalNs = 0;
  /** Null without an operator of the caller's. */
  private readonly entrance: Subject<Packet> | null;
  private readonly underway = new Underway();
  private lastSent = -1;
  private lastFlushed = -1;

  constructor(
    settings: LinkSettings,
    private readonly wiring: LinkWiring,
  ) {
    this.models = new LinkModels(settings, wiring.random);
    this.transmitter = new Transmitter(wiring.random('cross traffic'));
    this.entrance = wiring.linkOperator ? this.entranceThrough(wiring.linkOperator) : null;
  }

  /** Serials must rise from one packet to the next. */
  send(packet: Packet, extraNs = 0): void {
    this.lastSent = serialOf(packet);
    if (extraNs > 0) this.models.extraNs.set(this.lastSent, extraNs);
    this.underway.add(packet);
    if (this.entrance) this.entrance.next(packet);
    else this.wiring.wire.carry(this, packet);
  }

  reconfigure(settings: LinkSettings): void {
    this.models.reconfigure(settings);
    this.transmitter.update(this.wiring.clock.nowNs, settings);
  }

  /** Queued, in flight, or held by the caller's operator. */
  packets(): Packet[] {
    return this.underway.all();
  }

  /** Drops all that is queued or in flight. Later packets do not wait behind it. */
  flush(cause: DropCause): void {
    this.lastFlushed = this.lastSent;
    this.wiring.wire.clear(this);
    for (const packet of this.underway.all()) this.drop(packet, cause);
  }

  enter(packet: Packet, departureNs: number): number {
    return this.wiring.enter?.(packet, departureNs) ?? 0;
  }

  arrive(packet: Packet): void {
    this.wiring.arrive(packet, this.underway.settle(serialOf(packet)));
  }

  drop(packet: Packet, cause: DropCause): void {
    if (this.underway.settle(serialOf(packet))) this.wiring.drop(packet, cause);
  }

  /** The caller's operator outlives a flush, so that it keeps its state; what it held then is stopped at its exit. */
  private entranceThrough(linkOperator: LinkOperator): Subject<Packet> {
    const { from, to, clock, wire, random, fail } = this.wiring;
    const entrance = new Subject<Packet>();
    const scheduler = supervised(rxScheduler(clock), fail);
    const drop = (packet: Packet): void => this.drop(packet, 'loss');
    defer(() => entrance.pipe(linkOperator({ from, to, scheduler, random: random('link operator'), drop })))
      .pipe(
        tap((packet) => {
          if (serialOf(packet) > this.lastFlushed) wire.carry(this, packet);
        }),
      )
      .subscribe({ error: fail });
    return entrance;
  }
}

/** Reports what an operator's timers throw, and ends a run in which they keep firing. */
function supervised(scheduler: SchedulerLike, fail: (error: unknown) => void): SchedulerLike {
  const fired = { inAll: 0, inInstant: 0, instantNs: 0 };
  const count = (): void => {
    fired.inInstant = scheduler.now() === fired.instantNs ? fired.inInstant + 1 : 0;
    fired.instantNs = scheduler.now();
    if (++fired.inAll <= MOST_EVENTS && fired.inInstant <= MOST_PACKETS_UNDERWAY) return;
    const limit =
      fired.inAll > MOST_EVENTS ? showCount(MOST_EVENTS) : `${showCount(MOST_PACKETS_UNDERWAY)} at one instant`;
    throw new InputError(
      `The timers of a link operator passed the limit of ${limit}. Give them longer delays, in nanoseconds.`,
    );
  };
  const schedule: SchedulerLike['schedule'] = <State>(
    work: (this: SchedulerAction<State>, state: State) => void,
    delayNs = 0,
    state?: State,
  ) =>
    scheduler.schedule<State>(
      function (current) {
        try {
          count();
          work.call(this, current as State);
        } catch (error) {
          fail(error);
        }
      },
      delayNs,
      state,
    );
  return { now: () => scheduler.now(), schedule };
}

/** Settled packets are cleared away only in numbers, since that moves all the others. */
const LEAST_TO_CLEAR = 64;

/**
 * A link's packets that have neither arrived nor been dropped. Their serials rise and the oldest usually settles first,
 * which makes a list much faster than a Map.
 */
export class Underway {
  private readonly ids: number[] = [];
  /** Null once settled. */
  private readonly packets: (Packet | null)[] = [];
  private oldest = 0;

  add(packet: Packet): void {
    this.ids.push(serialOf(packet));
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
