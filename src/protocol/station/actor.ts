import { Chart } from '../../kernel/chart.js';
import type { Clock } from '../../kernel/clock.js';
import type { Site } from '../site.js';
import { type StationEvent, stationMachine } from './statechart.js';
import { type StationStatus, statusOf } from './status.js';

const chart = new Chart(stationMachine);

/** A station, seen from outside. */
export interface Station {
  send(event: StationEvent): void;
  status(): StationStatus;
  /** Ends it without a word. */
  stop(): void;
}

/** One actor that runs the chart. It is `down` until it is sent `start`. */
export function stationActor(site: Site, clock: Clock, fail: (error: unknown) => void): Station {
  const actor = chart.createActor(site, clock);
  // Without an observer XState would rethrow through a real timer, after the run had returned.
  actor.subscribe({ error: fail });
  actor.start();
  return {
    send: (event) => actor.send(event),
    status: () => statusOf(actor.getSnapshot()),
    stop: () => void actor.stop(),
  };
}
