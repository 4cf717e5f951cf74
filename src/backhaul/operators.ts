import { filter, type MonoTypeOperatorFunction, Observable } from 'rxjs';
import type { Clock } from '../kernel/clock.js';

/** Drops what `isLost` picks, and tells `onDrop`. */
export function lose<T>(isLost: () => boolean, onDrop: (item: T) => void): MonoTypeOperatorFunction<T> {
  return filter((item) => {
    if (!isLost()) return true;
    onDrop(item);
    return false;
  });
}

/** Holds each item for its own latency, but never lets it overtake an earlier one. */
export function delayInOrder<T>(clock: Clock, latencyNs: () => number): MonoTypeOperatorFunction<T> {
  return (source) =>
    new Observable((subscriber) => {
      let lastArrivalNs = 0;
      return source.subscribe({
        next: (item) => {
          lastArrivalNs = Math.max(lastArrivalNs, clock.nowNs + latencyNs());
          clock.setTimeout(() => subscriber.next(item), lastArrivalNs - clock.nowNs);
        },
        error: (error) => subscriber.error(error),
      });
    });
}
