// The stream that carries packets over links. They share it, as hundreds of streams would not stay in the processor's cache.
import { type MonoTypeOperatorFunction, Observable, Subject, type Subscriber, tap } from 'rxjs';
import type { Clock } from '../kernel/clock.js';
import type { LinkModels, Transmitter } from './models.js';
import { type DropCause, type Packet, serialOf } from './packet.js';

/** What the stream needs of a link. */
export interface Carrier {
  readonly models: LinkModels;
  readonly transmitter: Transmitter;
  /** The latest arrival so far, which no packet of an ordered link may come before. */
  lastArrivalNs: number;
  /** Hears of each packet that the queue took, and returns what a script adds to its latency; Infinity is a loss. */
  enter(packet: Packet, departureNs: number): number;
  arrive(packet: Packet): void;
  drop(packet: Packet, cause: DropCause): void;
}

/** A packet's way over a link. The operators settle it when the packet is sent, and only `arriveOnTime` waits. */
interface Flight {
  readonly link: Carrier;
  readonly packet: Packet;
  departureNs: number;
  arrivalNs: number;
}

/** Queues, loses, delays and duplicates packets, each by the models of its link. */
export class Wire {
  private readonly departures = new Subject<Flight>();

  constructor(
    private readonly clock: Clock,
    fail: (error: unknown) => void,
  ) {
    this.departures
      .pipe(
        limitBandwidth,
        lose,
        addLatency,
        duplicate,
        arriveOnTime(clock),
        // In the pipe rather than the subscriber, where RxJS would rethrow an error after the run had returned.
        tap(({ link, packet }) => link.arrive(packet)),
      )
      .subscribe({ error: fail });
  }

  carry(link: Carrier, packet: Packet): void {
    const { nowNs } = this.clock;
    this.departures.next({ link, packet, departureNs: nowNs, arrivalNs: nowNs });
  }

  /** Nothing that is now on this link will arrive, or hold up a later packet. */
  clear(link: Carrier): void {
    this.clock.clearTimeoutsOf(release, ({ flight }) => flight.link === link);
    link.transmitter.clear();
    link.lastArrivalNs = 0;
  }
}

const limitBandwidth = stage((flight, output) => {
  const { link, packet } = flight;
  const departureNs = link.transmitter.accept(flight.departureNs, packet.bytes, link.models.settings);
  if (departureNs === null) return link.drop(packet, 'queue');
  flight.departureNs = departureNs;
  output.next(flight);
});

const lose = stage((flight, output) => {
  const { link, packet } = flight;
  const extraNs = link.enter(packet, flight.departureNs);
  if (extraNs === Infinity || link.models.isLost()) return link.drop(packet, 'loss');
  if (extraNs > 0) link.models.extraNs.set(serialOf(packet), extraNs);
  output.next(flight);
});

const addLatency = stage((flight, output) => {
  const { link, packet } = flight;
  const latencyNs = link.models.latencyNs();
  if (latencyNs === null) return link.drop(packet, 'loss');
  flight.arrivalNs = flight.departureNs + latencyNs;
  output.next(flight);
});

const duplicate = stage((flight, output) => {
  const { models } = flight.link;
  output.next(flight);
  if (models.isDuplicated()) output.next({ ...flight, arrivalNs: flight.departureNs + models.copyLatencyNs() });
});

/** Holds each packet until it arrives, and on an ordered link until all before it have. */
const arriveOnTime = (clock: Clock): MonoTypeOperatorFunction<Flight> =>
  stage((flight, output) => {
    const { link, packet, arrivalNs } = flight;
    const dueNs = arrivalNs + (link.models.extraNs.get(serialOf(packet)) ?? 0);
    link.lastArrivalNs = Math.max(link.lastArrivalNs, dueNs);
    const delayNs = (link.models.settings.ordered ? link.lastArrivalNs : dueNs) - clock.nowNs;
    clock.setTimeout(release, delayNs, { flight, output });
  });

const release = ({ flight, output }: { flight: Flight; output: Subscriber<Flight> }): void => output.next(flight);

/** An operator from a handler of flights. What the handler throws becomes the stream's error. */
function stage(handle: (flight: Flight, output: Subscriber<Flight>) => void): MonoTypeOperatorFunction<Flight> {
  return (source) =>
    new Observable((output) =>
      source.subscribe({
        next: (flight) => {
          try {
            handle(flight, output);
          } catch (error) {
            output.error(error);
          }
        },
        error: (error) => output.error(error),
      }),
    );
}
