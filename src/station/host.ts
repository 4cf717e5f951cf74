// Runs one station's protocol on the simulated clock: its inbox, its timers and its rounds. It knows no scheme.
import type { InspectionEvent, Observer } from 'xstate';
import { InputError } from '../errors/input-error.js';
import { ModuleError } from '../errors/user-module.js';
import type { Clock, Timer } from '../kernel/clock.js';
import { NS_PER_MS } from '../kernel/duration.js';
import type { Standing, Traits } from './scheme.js';
import type { Received, Size, Station } from './station.js';

/** A message on its way. */
export interface Envelope {
  size: Size;
  reliable: boolean;
  message: Received;
}

/** All that the host needs of a protocol. An XState chart is one such thing. */
export interface Protocol {
  start(): void;
  /** A message, `networkChanged` or `interferenceChanged`. */
  hear(event: { type: string }): void;
  stop(): void;
  /** It keeps busy without getting anywhere, so that its moves must not put off a stall. */
  isIdling(): boolean;
  standing(): Partial<Standing>;
}

/** All that a protocol gets of its host. Delays are in milliseconds. */
export interface Berth {
  station: Station;
  timers: { setTimeout(ring: () => void, delayMs: number): Timer; clearTimeout(timer: Timer): void };
  entered(state: string): void;
  /** The protocol will take no more events. An error ends the run. */
  ended(error?: unknown): void;
  inspect: ((event: InspectionEvent) => void) | undefined;
}

/** A scheme that is ready to run. */
export interface Scheme {
  options: Readonly<Record<string, unknown>>;
  traits: Traits;
  boot(berth: Berth): Protocol;
}

export type Inspect = Observer<InspectionEvent> | ((event: InspectionEvent) => void);

export interface HostWiring {
  /** While a station is paused, its timers wait. */
  clock: Pick<Clock, 'nowNs' | 'setTimeout' | 'clearTimeout'>;
  equip(rounds: Pick<Station, 'finishRound' | 'hasRoundsLeft'>): Station;
  entered(state: string): void;
  inspect?: Inspect | undefined;
  /** Ends the run. */
  fail(error: unknown): void;
}

export interface StationStatus extends Standing {
  isDown: boolean;
  isPaused?: boolean;
  /** It will move on without a message. */
  isBusy: boolean;
}

/** A station from its boot to its crash. A restart is a new host, so nothing of the protocol can be remembered. */
export interface Host {
  start(): void;
  deliver(envelope: Envelope, packetId: number): void;
  tell(news: 'networkChanged' | 'interferenceChanged'): void;
  crash(): void;
  /** Ends it without a word. */
  stop(): void;
  isIdling(): boolean;
  status(): StationStatus;
}

/** Thrown through the protocol, to stop it in the midst of whatever it does. */
export class PastLastRound extends Error {}

export class ProtocolHost implements Host {
  private readonly station: Station;
  private protocol: Protocol | null = null;
  private state = 'down';
  private isDown = true;
  private hasEnded = false;
  private timers = 0;
  private rounds = 0;
  /** `stop.rounds` counts from the last change of users or targets. */
  private roundsBeforeChange = 0;
  /** By message, the packet that brought it. */
  private readonly arrivals = new WeakMap<Envelope, number>();

  constructor(
    private readonly scheme: Scheme,
    private readonly wiring: HostWiring,
  ) {
    this.station = wiring.equip({ finishRound: () => this.finishRound(), hasRoundsLeft: () => this.hasRoundsLeft() });
  }

  start(): void {
    this.isDown = false;
    this.protocol = this.scheme.boot({
      station: this.station,
      timers: this.timersInMs(),
      entered: (state) => this.wiring.entered((this.state = state)),
      ended: (error) => this.end(error),
      inspect: this.inspector(),
    });
    this.protocol.start();
  }

  /** A repeat is the backhaul's own affair, but a packet that `backhaul.duplication` doubles does arrive twice. */
  deliver(envelope: Envelope, packetId: number): void {
    if (this.hasEnded || !this.protocol || (this.arrivals.get(envelope) ?? packetId) !== packetId) return;
    if (envelope.reliable) this.arrivals.set(envelope, packetId);
    this.protocol.hear(envelope.message);
  }

  tell(type: 'networkChanged' | 'interferenceChanged'): void {
    if (this.hasEnded) return;
    if (type === 'networkChanged') this.roundsBeforeChange = this.rounds;
    this.protocol?.hear({ type });
  }

  crash(): void {
    this.stop();
    this.isDown = true;
    this.wiring.entered('down');
  }

  stop(): void {
    if (!this.hasEnded) this.protocol?.stop();
    this.hasEnded = true;
  }

  isIdling(): boolean {
    return this.protocol?.isIdling() ?? false;
  }

  status(): StationStatus {
    const { isDown, protocol, rounds } = this;
    const isBusy = this.timers > 0 && !this.hasEnded && !this.isIdling();
    const hitRoundLimit = !protocol || (!this.scheme.traits.isOneShot && !this.hasRoundsLeft());
    return { isDown, isBusy, rounds, hitRoundLimit, failure: null, wait: null, ...protocol?.standing() };
  }

  private hasRoundsLeft(): boolean {
    return this.rounds - this.roundsBeforeChange < this.station.rounds;
  }

  private finishRound(): void {
    if (!this.scheme.traits.endsItself && !this.hasRoundsLeft()) throw new PastLastRound();
    this.rounds++;
  }

  private end(error: unknown): void {
    const { station, wiring } = this;
    this.hasEnded = true;
    if (error instanceof PastLastRound) {
      if (this.state !== 'done') wiring.entered((this.state = 'done'));
    } else if (error !== undefined) {
      const moment = `station ${station.cell} at ${station.nowMs()} ms`;
      wiring.fail(error instanceof ModuleError ? error.during(moment) : error);
    }
  }

  /** The caller's own error ends the run as it is, and never passes through the protocol. */
  private inspector(): Berth['inspect'] {
    const { inspect, fail } = this.wiring;
    if (!inspect) return undefined;
    return (event) => {
      try {
        if (typeof inspect === 'function') inspect(event);
        else inspect.next?.(event);
      } catch (error) {
        fail(error);
      }
    };
  }

  private timersInMs(): Berth['timers'] {
    const { clock } = this.wiring;
    const fire = (ring: () => void): void => {
      this.timers--;
      if (!this.hasEnded) ring();
    };
    return {
      setTimeout: (ring, delayMs) => {
        if (!(delayMs >= 0)) throw new InputError(`A delay cannot be ${delayMs}. Give 0 or more milliseconds.`);
        if (delayMs < Infinity) this.timers++;
        return clock.setTimeout(fire, delayMs * NS_PER_MS, ring);
      },
      clearTimeout: (timer) => {
        if (timer.atNs < Infinity) this.timers--;
        clock.clearTimeout(timer);
      },
    };
  }
}
