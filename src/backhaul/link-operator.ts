import type { MonoTypeOperatorFunction, SchedulerLike } from 'rxjs';
import type { Random } from '../kernel/random.js';
import type { Packet } from './packet.js';

/** A caller's own link model. It is called once for each link, and sees packets ahead of the built-in models. */
export type LinkOperator = (link: {
  from: number;
  to: number;
  /** The simulated clock, in nanoseconds. */
  scheduler: SchedulerLike;
  /** A stream that nothing else draws from. */
  random: Random;
  /** Counts as lost a packet that the operator does not pass on. */
  drop(packet: Packet): void;
}) => MonoTypeOperatorFunction<Packet>;
