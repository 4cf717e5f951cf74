import { MOST_CHANNEL_ENTRIES, MOST_GROUPS, MOST_SOLVER_ENTRIES, MOST_USERS } from '../errors/limits.js';
import { showCount } from '../errors/wording.js';

export type NetworkSize = Record<'cells' | 'groups' | 'users' | 'antennas', number>;

/** Words a count that is past its limit, if it is: `what` is its name. */
export function excessOf(count: number, what: string, limit: number, cure: string): string | undefined {
  if (count <= limit) return undefined;
  return `gives ${showCount(Math.ceil(count))} ${what}, and the limit is ${showCount(limit)}. ${cure}`;
}

/** The first limit that a network passes. It takes only counts, so nothing of that size has been allocated. */
export function excessOfSize({ cells, groups, users, antennas }: NetworkSize): string | undefined {
  const fewer = 'Write fewer of one of the three.';
  return (
    excessOf(groups, 'groups', MOST_GROUPS, 'Write fewer.') ??
    excessOf(users, 'users', MOST_USERS, 'Write fewer groups, or fewer users in each.') ??
    excessOf(cells * users * antennas, 'channel entries (cells × users × antennas)', MOST_CHANNEL_ENTRIES, fewer) ??
    excessOf(
      groups * users * antennas,
      'entries for the solver to hold (groups × users × antennas)',
      MOST_SOLVER_ENTRIES,
      fewer,
    )
  );
}
