/** One way, in nanoseconds; null for a lost packet. */
export type Delay = number | null;
