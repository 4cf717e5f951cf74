import { type Actor, createActor } from 'xstate';
import type { Clock } from '../kernel/clock.js';
import { range } from '../math/lists.js';
import type { Message } from '../protocol/messages.js';
import type { Site } from '../protocol/site.js';
import { type StationStatus, statusOf } from '../protocol/station-status.js';
import { stationMachine } from '../protocol/station.js';
import type { StateEvent } from './events.js';

export interface StationWiring {
  clock: Clock;
  siteOf(cell: number, incarnation: number): Site;
  fail(error: unknown): void;
}

/** The station actors of a run, and how far they have come. */
export class Stations {
  lastAdvanceNs = 0;
  lastFinishNs = 0;
  private readonly actors: Actor<typeof stationMachine>[] = [];
  private readonly finished = new Set<number>();
  private readonly crashed = new Set<number>();

  constructor(
    private readonly count: number,
    private readonly wiring: StationWiring,
  ) {}

  /** Stations are created apart from being started, so that a script step at time 0 comes before their first move. */
  create(): void {
    for (const cell of range(this.count)) this.boot(cell, 0);
  }

  start(): void {
    for (const cell of range(this.count)) if (!this.crashed.has(cell)) this.actors[cell].send({ type: 'start' });
  }

  crash(cell: number): void {
    this.crashed.add(cell);
    this.actors[cell].send({ type: 'crash' });
  }

  /** A new actor, so nothing of the protocol can be remembered. */
  restart(cell: number): void {
    const { incarnation } = this.actors[cell].stop().getSnapshot().context.site;
    this.crashed.delete(cell);
    this.boot(cell, incarnation + 1);
    this.actors[cell].send({ type: 'start' });
  }

  deliver(from: number, to: number, message: Message): void {
    this.actors[to].send({ type: 'message', from, message });
  }

  follow({ atNs, station, state }: StateEvent): void {
    this.lastAdvanceNs = atNs;
    if (state === 'done') {
      this.finished.add(station);
      this.lastFinishNs = atNs;
    } else if (state !== 'down') {
      this.finished.delete(station);
    }
  }

  haveFinished(): boolean {
    return this.finished.size === this.count;
  }

  someIsAtWork(): boolean {
    return this.actors.some((_, cell) => !this.finished.has(cell) && !this.crashed.has(cell));
  }

  statuses(): StationStatus[] {
    return this.actors.map((actor) => statusOf(actor.getSnapshot()));
  }

  private boot(cell: number, incarnation: number): void {
    const { clock, siteOf, fail } = this.wiring;
    const actor = createActor(stationMachine, { input: siteOf(cell, incarnation), clock });
    // Without an observer XState would rethrow through a real timer, after the run had returned.
    actor.subscribe({ error: fail });
    this.actors[cell] = actor.start();
  }
}
