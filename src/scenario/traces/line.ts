import { InputError } from '../input-error.js';
import { show } from '../wording.js';

/** One way, in nanoseconds; null for a lost packet. */
export type Delay = number | null;

export interface Line {
  text: string;
  /** Such as `ping.txt:12`. */
  place: string;
}

export function unreadable({ text, place }: Line, cure: string): InputError {
  return new InputError(`${place}: cannot read ${show(text)}. ${cure}`);
}
