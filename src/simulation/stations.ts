import { type Actor, createActor } from 'xstate';
import type { Clock } from '../kernel/clock.js';
import type { Message } from '../protocol/messages.js';
import type { Site } from '../protocol/site.js';
import { type StationStatus, statusOf } from '../protocol/station-status.js';
import { stationMachine } from '../protocol/station.js';
import type { StateEvent } from './events.js';

/** The station actors of a run, and how far they have come. */
export class Stations {
  lastAdvanceNs = 0;
  private readonly actors: Actor<typeof stationMachine>[] = [];
  private readonly finished = new Set<number>();

  constructor(
    private readonly clock: Clock,
    private readonly fail: (error: unknown) => void,
  ) {}

  start(sites: readonly Site[]): void {
    for (const site of sites) {
      const actor = createActor(stationMachine, { input: site, clock: this.clock });
      // Without an observer XState would rethrow through a real timer, after the run had returned.
      actor.subscribe({ error: this.fail });
      this.actors.push(actor.start());
    }
    for (const actor of this.actors) actor.send({ type: 'start' });
  }

  deliver(from: number, to: number, message: Message): void {
    this.actors[to].send({ type: 'message', from, message });
  }

  follow({ atNs, station, state }: StateEvent): void {
    this.lastAdvanceNs = atNs;
    if (state === 'done') this.finished.add(station);
    else this.finished.delete(station);
  }

  haveFinished(): boolean {
    return this.finished.size === this.actors.length;
  }

  statuses(): StationStatus[] {
    return this.actors.map((actor) => statusOf(actor.getSnapshot()));
  }
}
