import { defer, type SchedulerAction, type SchedulerLike, Subject, type Subscription, tap } from 'rxjs';
import type { Clock } from '../kernel/clock.js';
import type { Random } from '../kernel/random.js';
import { rxScheduler } from '../kernel/rx-scheduler.js';
import type { LinkOperator } from './link-operator.js';
import { LinkModels } from './models.js';
import { addLatency, arriveOnTime, duplicate, limitBandwidth, lose } from './operators.js';
import type { DropCause, Packet } from './packet.js';
import type { LinkSettings } from './settings.js';
import { Transmitter } from './transmitter.js';
import { Underway } from './underway.js';

interface LinkWiring {
  from: number;
  to: number;
  clock: Clock;
  linkOperator: LinkOperator | undefined;
  random(purpose: string): Random;
  arrive(packet: Packet): void;
  drop(packet: Packet, cause: DropCause): void;
  fail(error: unknown): void;
}

/** One direction between two stations: a stream that queues, loses, delays and duplicates packets. */
export class Link {
  readonly models: LinkModels;
  readonly transmitter = new Transmitter();
  private readonly wire = new Subject<Packet>();
  private readonly entrance: Subject<Packet>;
  private carrying: Subscription;
  private readonly underway = new Underway();
  private lastSentId = -1;
  private lastFlushedId = -1;

  constructor(
    settings: LinkSettings,
    private readonly wiring: LinkWiring,
  ) {
    this.models = new LinkModels(settings, wiring.random);
    this.carrying = this.carry();
    this.entrance = wiring.linkOperator ? this.entranceThrough(wiring.linkOperator) : this.wire;
  }

  /** Ids must rise from one packet to the next. */
  send(packet: Packet): void {
    this.lastSentId = packet.id;
    this.underway.add(packet);
    this.entrance.next(packet);
  }

  /** Drops all that is queued or in flight. Later packets do not wait behind it. */
  flush(cause: DropCause): void {
    this.lastFlushedId = this.lastSentId;
    this.transmitter.clear();
    this.carrying.unsubscribe();
    this.carrying = this.carry();
    for (const packet of this.underway.all()) this.drop(packet, cause);
  }

  private carry(): Subscription {
    const { models, transmitter } = this;
    const { clock, arrive, fail } = this.wiring;
    const dropAsLost = (packet: Packet): void => this.drop(packet, 'loss');
    return this.wire
      .pipe(
        limitBandwidth(clock, transmitter, models, (packet) => this.drop(packet, 'queue')),
        lose(models, dropAsLost),
        addLatency(models, dropAsLost),
        duplicate(models),
        arriveOnTime(clock, models),
        // In the pipe rather than the subscriber, where RxJS would rethrow an error after the run had returned.
        tap((packet) => {
          this.underway.settle(packet.id);
          arrive(packet);
        }),
      )
      .subscribe({ error: fail });
  }

  /** The caller's operator outlives a flush, so that it keeps its state; what it held then is stopped at its exit. */
  private entranceThrough(linkOperator: LinkOperator): Subject<Packet> {
    const { from, to, clock, random, fail } = this.wiring;
    const entrance = new Subject<Packet>();
    const scheduler = reportingErrors(rxScheduler(clock), fail);
    const drop = (packet: Packet): void => this.drop(packet, 'loss');
    defer(() => entrance.pipe(linkOperator({ from, to, scheduler, random: random('link operator'), drop })))
      .pipe(
        tap((packet) => {
          if (packet.id > this.lastFlushedId) this.wire.next(packet);
        }),
      )
      .subscribe({ error: fail });
    return entrance;
  }

  private drop(packet: Packet, cause: DropCause): void {
    if (this.underway.settle(packet.id)) this.wiring.drop(packet, cause);
  }
}

function reportingErrors(scheduler: SchedulerLike, fail: (error: unknown) => void): SchedulerLike {
  const schedule: SchedulerLike['schedule'] = <State>(
    work: (this: SchedulerAction<State>, state: State) => void,
    delayNs = 0,
    state?: State,
  ) =>
    scheduler.schedule<State>(
      function (current) {
        try {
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
