import { MOST_CANDIDATE_GAINS, MOST_FADING_ENTRIES, MOST_PERIODS } from '../../errors/limits.js';
import type { Network } from '../../radio/network.js';
import { excessOf, excessOfSize, type NetworkSize } from '../../radio/size.js';
import { traitsOf } from '../../schemes/table.js';
import type { Problem } from '../problems.js';
import { measure, TIME } from '../units.js';
import type { Fading } from './fields.js';
import { type ProtocolSection, USUAL_PERIOD } from './protocol.js';

const problemsAt = (key: string, message: string | undefined): Problem[] =>
  message ? [{ path: key.split('.'), message }] : [];

/** `key` is the dotted key to blame. */
export const pastLimit = (key: string, ...excess: Parameters<typeof excessOf>): Problem[] =>
  problemsAt(key, excessOf(...excess));

export const checkSize = (size: NetworkSize): Problem[] => problemsAt('network', excessOfSize(size));

/** The limits that the protocol and the fading share with the network's size. */
export function checkWorkload(
  { cells, antennas, cellOfGroup, cellOfUser }: Network,
  protocol: ProtocolSection,
  { dopplerHz, key, still }: Fading,
  deadline: string,
): Problem[] {
  const { randomizations, period = 'auto' } = protocol;
  const users = cellOfUser.length;
  const tracks = dopplerHz > 0;
  const hasPeriods = tracks && traitsOf(protocol).isOneShot && deadline !== 'none';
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
      hasPeriods ? measure(TIME, deadline) / measure(TIME, period === 'auto' ? USUAL_PERIOD : period) : 0,
      'periods before stop.deadline',
      MOST_PERIODS,
      'Write a longer period, or an earlier deadline.',
    ),
  ];
}
