export type ScalarValue = number | boolean | string | null;

/** A single value of the Result. */
export interface ResultScalar {
  /** Dotted, as in `expect` and in tables. */
  name: string;
  type: 'number' | 'boolean' | 'string';
  /** Empty for counts and plain ratios. */
  unit: string;
  /** For a chart's axis; without the unit. */
  label: string;
  nullable: boolean;
  /** A ratio that may be written as a percentage. */
  isShare?: boolean;
  /** A time that a run may never reach. */
  mayNeverCome?: boolean;
  /** All that a string can be, where that is known. */
  values?: readonly string[];
}

type Details = Partial<Pick<ResultScalar, 'unit' | 'nullable' | 'isShare' | 'mayNeverCome' | 'values'>>;

const scalar =
  (type: ResultScalar['type']) =>
  (name: string, label: string, details: Details = {}): ResultScalar => ({
    name,
    type,
    unit: '',
    label,
    nullable: false,
    ...details,
  });
const [number, boolean, string] = [scalar('number'), scalar('boolean'), scalar('string')];
const [nullable, mayNeverCome] = [true, true];

/**
 * Add a scalar at the end, since a sweep's columns follow this order and must never move. A run that was stored
 * before then lacks it: its cell is empty, and it has no part in the statistics.
 */
export const RESULT_SCALARS: readonly ResultScalar[] = [
  number('formatVersion', 'Format version'),
  string('outcome', 'Outcome', { values: ['completed', 'round-limit', 'deadline', 'stalled', 'infeasible'] }),
  string('reason', 'Reason', { nullable }),
  number('finishedAtMs', 'Time to finish', { unit: 'ms', mayNeverCome }),
  number('rounds', 'Rounds'),
  boolean('feasible', 'Feasible'),
  number('sumPowerW', 'Sum power', { unit: 'W' }),
  number('worstMarginDb', 'Worst final margin', { unit: 'dB', nullable }),
  number('relaxedPowerW', 'Relaxed power', { unit: 'W', nullable }),
  boolean('rankOne', 'Rank one', { nullable }),
  number('meanRank', 'Mean rank', { nullable }),
  number('higherRank', 'Mean rank when above one', { nullable }),
  number('lowerBoundW', 'Lower bound', { unit: 'W', nullable }),
  number('gap', 'Gap to the bound', { nullable, isShare: true }),
  number('lowestMarginDb', 'Lowest margin', { unit: 'dB', nullable }),
  number('outage', 'Outage', { nullable, isShare: true }),
  number('meanPowerW', 'Time-average power', { unit: 'W', nullable }),
  number('settledAtMs', 'Time to settle', { unit: 'ms', nullable, mayNeverCome }),
  number('numericalFailures', 'Numerical failures'),
  number('signalling.dualScalars', 'Dual scalars'),
  number('signalling.channelScalars', 'Channel scalars'),
  number('signalling.beamformerScalars', 'Beamformer scalars'),
  number('signalling.levelScalars', 'Level scalars'),
  number('signalling.recoveryScalars', 'Recovery scalars'),
  number('signalling.rankBits', 'Rank bits'),
  number('signalling.messages', 'Packets'),
  number('signalling.retransmissions', 'Retransmissions'),
  number('signalling.lost', 'Lost packets'),
  number('signalling.bytes', 'Traffic', { unit: 'bytes' }),
  string('fingerprint', 'Fingerprint'),
  number('realization', 'Realization'),
  string('version', 'Version'),
  number('signalling.otherScalars', 'Other scalars'),
  number('servedAtMs', 'Time to serve', { unit: 'ms', nullable, mayNeverCome }),
  number('peakPowerW', 'Peak station power', { unit: 'W' }),
  number('recoveredInMs', 'Time to recover', { unit: 'ms', nullable, mayNeverCome }),
  number('resettledInMs', 'Time to settle again', { unit: 'ms', nullable, mayNeverCome }),
  number('longestOutageMs', 'Longest outage', { unit: 'ms' }),
  number('servedUsers', 'Users on target'),
  number('meanRate', 'Mean rate', { unit: 'bit/s/Hz', nullable }),
  number('rateP5', '5th percentile of the rate', { unit: 'bit/s/Hz', nullable }),
  number('meanRateMbps', 'Mean rate', { unit: 'Mbps', nullable }),
  number('rateP5Mbps', '5th percentile of the rate', { unit: 'Mbps', nullable }),
  number('sinrP5Db', '5th percentile of the SINR', { unit: 'dB', nullable }),
  number('sinrP50Db', 'Median SINR', { unit: 'dB', nullable }),
  number('groupOutage', 'Group outage', { nullable, isShare: true }),
  number('errorRate', 'Error rate', { nullable, isShare: true }),
  boolean('ranAway', 'Power ran away'),
  number('marginBoundDb', 'Bound on the worst margin', { unit: 'dB', nullable }),
];

/** The value under a dotted name; null if the result has none. */
export function scalarOf(result: object, name: string): ScalarValue {
  const value = name.split('.').reduce<unknown>((parent, key) => (parent as Record<string, unknown>)?.[key], result);
  return (value ?? null) as ScalarValue;
}

/** The numbers of each user that a sweep can draw. */
export const USER_NUMBERS: readonly ResultScalar[] = [
  number('users.marginDb', 'Margin', { unit: 'dB' }),
  number('users.sinrDb', 'SINR', { unit: 'dB' }),
  number('users.targetDb', 'SINR target', { unit: 'dB' }),
  number('users.couplingLossDb', 'Coupling loss', { unit: 'dB' }),
  number('users.geometryDb', 'Geometry', { unit: 'dB' }),
  number('users.rate', 'Rate', { unit: 'bit/s/Hz' }),
  number('users.rateMbps', 'Rate', { unit: 'Mbps' }),
  number('users.outage', 'Outage', { isShare: true }),
  number('users.lowestMarginDb', 'Lowest margin', { unit: 'dB' }),
];

/** What a sweep's point has, and no single run: a figure of the users of all its realizations. */
export const POOLED_NUMBERS: readonly ResultScalar[] = [
  number('pooledRateP5', 'Pooled 5 % rate', { unit: 'bit/s/Hz' }),
  number('pooledRateP5Mbps', 'Pooled 5 % rate', { unit: 'Mbps' }),
];

/** All that a plot may name. */
export const PLOTTED: readonly ResultScalar[] = [...RESULT_SCALARS, ...USER_NUMBERS, ...POOLED_NUMBERS];
