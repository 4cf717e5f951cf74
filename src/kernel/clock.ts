import { type SchedulerAction, type SchedulerLike, Subscription } from 'rxjs';

/** Something that will happen, unless it is cancelled first. */
export interface Timer {
  readonly atNs: number;
  readonly order: number;
  action: ((argument: unknown) => void) | null;
  readonly argument: unknown;
}

/**
 * Simulated time in whole nanoseconds. Timers fire by time, and at equal times in the order they were set.
 * `setTimeout` and `clearTimeout` make it an XState clock; `rxScheduler` makes it an RxJS scheduler.
 */
export class Clock {
  nowNs = 0;
  private readonly heap: Timer[] = [];
  private timersSet = 0;
  private failure: { error: unknown } | null = null;

  /** The action is called with `argument`, so many timers can share one. A delay of Infinity never fires. */
  setTimeout<Argument = void>(action: (argument: Argument) => void, delayNs: number, argument?: Argument): Timer {
    if (!(delayNs >= 0)) throw new RangeError(`A delay must be zero or more nanoseconds, not ${delayNs}.`);
    const atNs = this.nowNs + Math.round(delayNs);
    const timer = { atNs, order: this.timersSet++, action, argument } as Timer;
    if (delayNs !== Infinity) this.push(timer);
    return timer;
  }

  clearTimeout(timer: Timer): void {
    timer.action = null;
  }

  /** Cancels the timers that have this action and such an argument. */
  clearTimeoutsOf<Argument>(action: (argument: Argument) => void, isMeant: (argument: Argument) => boolean): void {
    for (const timer of this.heap)
      if (timer.action === action && isMeant(timer.argument as Argument)) this.clearTimeout(timer);
  }

  /** When the next timer fires; Infinity if none is left. */
  nextAtNs(): number {
    while (this.heap.length > 0 && this.heap[0].action === null) this.pop();
    return this.heap.length > 0 ? this.heap[0].atNs : Infinity;
  }

  /** Whether all that is pending was set through `rxScheduler`, and so may well go on for ever. */
  hasOnlyStreamTimers(): boolean {
    return this.heap.every(({ action }) => action === null || action === runWork);
  }

  /** Moves to the next instant and fires all its timers, those that they set for the same instant included. */
  runInstant(): void {
    const atNs = this.nextAtNs();
    if (atNs === Infinity) return;
    this.nowNs = atNs;
    while (this.heap.length > 0 && this.heap[0].atNs === atNs) {
      const { action, argument } = this.pop();
      action?.(argument);
      if (this.failure) throw this.failure.error;
    }
  }

  /** Has `runInstant` throw the first such error, once the timer that is firing has returned. */
  abort(error: unknown): void {
    this.failure ??= { error };
  }

  private push(timer: Timer): void {
    const { heap } = this;
    let at = heap.length;
    while (at > 0 && firesBefore(timer, heap[(at - 1) >> 1])) {
      heap[at] = heap[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    heap[at] = timer;
  }

  private pop(): Timer {
    const { heap } = this;
    const first = heap[0];
    const last = heap.pop() as Timer;
    if (heap.length === 0) return first;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && firesBefore(heap[child + 1], heap[child])) child++;
      if (!firesBefore(heap[child], last)) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = last;
    return first;
  }
}

function firesBefore(a: Timer, b: Timer): boolean {
  return a.atNs < b.atNs || (a.atNs === b.atNs && a.order < b.order);
}

type Work<State> = (this: SchedulerAction<State>, state: State) => void;

/** Lets RxJS's own time operators run on the simulated clock. Its times and delays are in nanoseconds. */
export function rxScheduler(clock: Clock): SchedulerLike {
  return {
    now: () => clock.nowNs,
    schedule: <State>(work: Work<State>, delayNs?: number, state?: State) =>
      new ClockAction(clock, work).schedule(state, delayNs),
  };
}

const runWork = (work: () => void): void => work();

class ClockAction<State> extends Subscription implements SchedulerAction<State> {
  private timer?: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly work: Work<State>,
  ) {
    super(() => this.cancel());
  }

  schedule(state?: State, delayNs = 0): Subscription {
    this.cancel();
    // RxJS waits again for the rest of a delay, which must not round to nothing.
    const wholeNs = delayNs > 0 ? Math.max(delayNs, 1) : delayNs;
    if (!this.closed) this.timer = this.clock.setTimeout(runWork, wholeNs, () => this.work(state as State));
    return this;
  }

  private cancel(): void {
    if (this.timer) this.clock.clearTimeout(this.timer);
  }
}
