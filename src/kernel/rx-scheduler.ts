import { type SchedulerAction, type SchedulerLike, Subscription } from 'rxjs';
import type { Clock, Timer } from './clock.js';

type Work<State> = (this: SchedulerAction<State>, state: State) => void;

/** Lets RxJS's own time operators run on the simulated clock. Its times and delays are in nanoseconds. */
export function rxScheduler(clock: Clock): SchedulerLike {
  return {
    now: () => clock.nowNs,
    schedule: <State>(work: Work<State>, delayNs?: number, state?: State) =>
      new ClockAction(clock, work).schedule(state, delayNs),
  };
}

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
    if (!this.closed) this.timer = this.clock.setTimeout(() => this.work(state as State), delayNs);
    return this;
  }

  private cancel(): void {
    if (this.timer) this.clock.clearTimeout(this.timer);
  }
}
