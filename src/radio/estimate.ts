import type { RandomStreams } from '../kernel/random.js';
import { type ComplexMatrix, DeferredMatrix, glanceAt, zeros } from '../math/complex-matrix.js';
import { range, zeroList } from '../math/lists.js';
import { autocorrelation, type ChannelAt, channelOverTime } from './fading.js';
import { gainsOf } from './neighbours.js';
import type { Channel, Network } from './network.js';

/** How what the stations know differs from the channel. */
export interface Estimate {
  /** The error's power in each entry, over its link's mean gain. */
  errorRatio: number;
  ageNs: number;
}

/** The channel that is estimated. */
interface Truth {
  channelAt: ChannelAt;
  dopplerHz: number;
  /** `[cell][user]`. Null for a user's own channel without snapshots, of which neither the mean nor the past is known. */
  meanGains: number[][] | null;
}

/** What the stations know of the channel. */
export interface Knowledge {
  channelAt: ChannelAt;
  /** By user, the mean squared error of an entry from this cell, against the channel so much later. */
  errorsAt(atNs: number, cell: number, afterNs: number): number[];
}

export function knowledgeOf(
  estimate: Estimate | null,
  { findMeanGains, ...truth }: Omit<Truth, 'meanGains'> & { findMeanGains(): Truth['meanGains'] },
  network: Network,
  streams: RandomStreams,
): Knowledge {
  let meanGains = estimate ? findMeanGains() : undefined;
  const channelAt = estimate
    ? estimateOverTime(estimate, { ...truth, meanGains: meanGains! }, network, streams)
    : truth.channelAt;
  const { errorRatio = 0, ageNs = 0 } = estimate ?? {};
  return {
    channelAt,
    errorsAt(atNs, cell, afterNs) {
      if (meanGains === undefined) meanGains = findMeanGains();
      const share = errorRatio + 2 * (1 - autocorrelation(truth.dopplerHz, ageNs + afterNs));
      // Without a model the estimate's own power must stand for the mean, less its error's.
      const gains = meanGains?.[cell] ?? gainsOf([channelAt(atNs)[cell]])[0].map((gain) => gain / (1 + errorRatio));
      const errors = zeroList(gains.length);
      for (let user = 0; user < gains.length; user++) errors[user] = share * gains[user];
      return errors;
    },
  };
}

/**
 * The channel as it was `ageNs` ago, plus an error that is a Rayleigh channel of its own, with the same Doppler shift.
 * The error is drawn at unit power and then scaled, so that runs which differ only in its size are paired.
 */
export function estimateOverTime(
  { errorRatio, ageNs }: Estimate,
  { channelAt, dopplerHz, meanGains }: Truth,
  network: Network,
  streams: RandomStreams,
): ChannelAt {
  const ownStreams: RandomStreams = (purpose, ...indices) => streams(`estimate: ${purpose}`, ...indices);
  const errorAt =
    errorRatio > 0 ? channelOverTime({ model: 'rayleigh', crossGain: 1 }, dopplerHz, network, ownStreams, 0) : null;
  let spare: ComplexMatrix | undefined;
  const takenAt = (atNs: number): Channel => {
    const channel = channelAt(atNs);
    if (!errorAt) return channel;
    const gains = meanGains ?? gainsOf(channel);
    return errorAt(atNs).map((unit, cell) => {
      const sumInto = (total: ComplexMatrix, users?: readonly number[]): ComplexMatrix =>
        writeSum(
          glanceAt(channel[cell], users),
          glanceAt(unit, users),
          users,
          (user) => Math.sqrt(errorRatio * gains[cell][user]),
          total,
        );
      const { rows, columns } = unit;
      return unit instanceof DeferredMatrix
        ? new DeferredMatrix(rows, columns, { evaluate: (users) => sumInto((spare ??= zeros(rows, columns)), users) })
        : sumInto(zeros(rows, columns));
    });
  };
  const earliestNs = meanGains ? -Infinity : 0;
  // Solvers start afresh at each new matrix, so an estimate that has not moved must stay the same object.
  let latest: { takenNs: number; channel: Channel } | undefined;
  return (atNs) => {
    const takenNs = dopplerHz > 0 ? Math.max(atNs - ageNs, earliestNs) : 0;
    if (latest?.takenNs !== takenNs) latest = { takenNs, channel: takenAt(takenNs) };
    return latest.channel;
  };
}

function writeSum(
  { rows, columns, re, im }: ComplexMatrix,
  error: ComplexMatrix,
  users: readonly number[] | undefined,
  sizeOf: (user: number) => number,
  total: ComplexMatrix,
): ComplexMatrix {
  for (const user of users ?? range(rows)) {
    const size = sizeOf(user);
    for (let at = user * columns; at < (user + 1) * columns; at++) {
      total.re[at] = size * error.re[at] + re[at];
      total.im[at] = size * error.im[at] + im[at];
    }
  }
  return total;
}
