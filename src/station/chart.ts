// An XState chart as a protocol.
import { type Actor, type AnyActorRef, type AnyStateMachine, createActor, createMachine } from 'xstate';
import type { Berth, Protocol, Scheme } from './host.js';
import type { SchemeExports, Standing, Traits } from './scheme.js';
import type { Station } from './station.js';

/** A scheme of ours, which needs neither checks nor copies. */
export function builtInScheme(exports: SchemeExports): Scheme {
  const { options = {}, traits = {} } = exports;
  return {
    options,
    traits,
    boot(berth) {
      const chart = chartOf(exports, berth.station);
      if (!announced.has(chart)) announced.set(chart, announcing(chart));
      return new ChartProtocol(announced.get(chart)!, traits, berth);
    },
  };
}

const announced = new WeakMap<AnyStateMachine, AnyStateMachine>();
const berths = new WeakMap<AnyActorRef, Berth>();

/** A station with no peer has nothing to guard. */
export const chartOf = ({ default: chart, traits }: SchemeExports, { coordination, peers }: Station): AnyStateMachine =>
  (coordination === 'guarded' && peers.length > 0 && traits?.guardedChart) || chart;

/** The chart with one more entry action ahead of each top-level state's own, so that even a state passed through is seen. */
export function announcing({
  config,
  implementations,
}: Pick<AnyStateMachine, 'config' | 'implementations'>): AnyStateMachine {
  const states = Object.entries(config.states ?? {}).map(([name, state]) => {
    const announce = ({ self }: { self: AnyActorRef }): void => berths.get(self)!.entered(state.meta?.shownAs ?? name);
    return [name, name === 'down' ? state : { ...state, entry: [announce, state.entry ?? []].flat() }];
  });
  return createMachine({ ...config, states: Object.fromEntries(states) }, implementations as object);
}

export class ChartProtocol implements Protocol {
  readonly actor: Actor<AnyStateMachine>;

  /** The chart is one that `announcing` gave. */
  constructor(
    private readonly chart: AnyStateMachine,
    private readonly traits: Traits,
    berth: Berth,
  ) {
    const { station, timers, inspect } = berth;
    this.actor = createActor(chart, { id: `station ${station.cell}`, input: station, clock: timers, inspect });
    berths.set(this.actor, berth);
    // Without an observer XState would rethrow through a real timer, after the run had returned.
    this.actor.subscribe({
      error: (error) => berth.ended(error instanceof Error ? error : new Thrown(error)),
      complete: () => berth.ended(),
    });
  }

  start(): void {
    this.actor.start();
    if (this.chart.config.initial === 'down') this.actor.send({ type: 'start' });
  }

  hear(event: { type: string }): void {
    this.actor.send(event);
  }

  stop(): void {
    this.actor.stop();
  }

  isIdling(): boolean {
    return false;
  }

  standing(): Partial<Standing> {
    return this.traits.standing?.(this.actor.getSnapshot()) ?? {};
  }
}

/** Something other than an Error that a chart threw. */
export class Thrown {
  constructor(readonly value: unknown) {}
}
