import { Subject, tap } from 'rxjs';
import type { Clock } from '../kernel/clock.js';
import { durationSampler } from '../kernel/duration.js';
import type { Random } from '../kernel/random.js';
import { delayInOrder, lose } from './operators.js';
import type { DropCause, Packet } from './packet.js';
import type { LinkSettings } from './settings.js';

export interface LinkWiring<Message> {
  clock: Clock;
  random(purpose: string): Random;
  arrive(packet: Packet<Message>): void;
  drop(packet: Packet<Message>, cause: DropCause): void;
  fail(error: unknown): void;
}

/** One direction between two stations: a stream that loses and delays packets. */
export class Link<Message> {
  private readonly packets = new Subject<Packet<Message>>();

  constructor(
    readonly settings: LinkSettings,
    { clock, random, arrive, drop, fail }: LinkWiring<Message>,
  ) {
    const lossRandom = random('loss');
    const { probability } = settings.loss;
    this.packets
      .pipe(
        lose(
          () => probability > 0 && lossRandom() < probability,
          (packet) => drop(packet, 'loss'),
        ),
        delayInOrder(clock, durationSampler(settings.latency, random('latency'))),
        // In the pipe rather than the subscriber, where RxJS would rethrow an error after the run had returned.
        tap(arrive),
      )
      .subscribe({ error: fail });
  }

  send(packet: Packet<Message>): void {
    this.packets.next(packet);
  }
}
