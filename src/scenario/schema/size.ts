import {
  MOST_CANDIDATE_GAINS,
  MOST_CHANNEL_ENTRIES,
  MOST_FADING_ENTRIES,
  MOST_GROUPS,
  MOST_PERIODS,
  MOST_SOLVER_ENTRIES,
  MOST_USERS,
} from '../../errors/limits.js';
import { showCount } from '../../errors/wording.js';
import type { Network } from '../../radio/network.js';
import { SCHEMES } from '../../schemes/table.js';
import type { Problem } from '../problems.js';
import { measure, TIME } from '../units.js';
import type { Fading } from './fields.js';
import type { ProtocolSection } from './protocol.js';

interface NetworkSize {
  cells: number;
  groups: number;
  users: number;
  antennas: number;
}

/** Words a count that is past its limit, if it is: `what` is its name, and `key` the dotted key to blame. */
export function pastLimit(key: string, count: number, what: string, limit: number, cure: string): Problem[] {
  if (count <= limit) return [];
  const [shown, most] = [showCount(Math.ceil(count)), showCount(limit)];
  return [{ path: key.split('.'), message: `gives ${shown} ${what}, and the limit is ${most}. ${cure}` }];
}

/** The first limit that a network passes. It takes only counts, so nothing of that size has been allocated. */
export function checkSize({ cells, groups, users, antennas }: NetworkSize): Problem[] {
  return [
    ...pastLimit('network', groups, 'groups', MOST_GROUPS, 'Write fewer.'),
    ...pastLimit('network', users, 'users', MOST_USERS, 'Write fewer groups, or fewer users in each.'),
    ...pastLimit(
      'network',
      cells * users * antennas,
      'channel entries (cells × users × antennas)',
      MOST_CHANNEL_ENTRIES,
      'Write fewer of one of the three.',
    ),
    ...pastLimit(
      'network',
      groups * users * antennas,
      'entries for the solver to hold (groups × users × antennas)',
      MOST_SOLVER_ENTRIES,
      'Write fewer of one of the three.',
    ),
  ].slice(0, 1);
}

/** The limits that the protocol and the fading share with the network's size. */
export function checkWorkload(
  { cells, antennas, cellOfGroup, cellOfUser }: Network,
  { scheme, randomizations, period }: ProtocolSection,
  { dopplerHz, key, still }: Fading,
  deadline: string,
): Problem[] {
  const users = cellOfUser.length;
  const tracks = dopplerHz > 0;
  const hasPeriods = tracks && SCHEMES[scheme]?.isOneShot && deadline !== 'none';
  return [
    ...pastLimit(
      'protocol.randomizations',
      randomizations * cellOfGroup.length * users,
      "candidates' gains (randomizations × groups × users)",
      MOST_CANDIDATE_GAINS,
      'Write fewer.',
    ),
    ...pastLimit(
      key,
      tracks ? cells * users * antennas : 0,
      'fading entries (cells × users × antennas)',
      MOST_FADING_ENTRIES,
      `Write ${still}, or a smaller network.`,
    ),
    ...pastLimit(
      'protocol.period',
      hasPeriods ? measure(TIME, deadline) / measure(TIME, period) : 0,
      'periods before stop.deadline',
      MOST_PERIODS,
      'Write a longer period, or an earlier deadline.',
    ),
  ];
}
