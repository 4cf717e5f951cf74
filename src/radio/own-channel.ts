import { InputError } from '../errors/input-error.js';
import { zeros } from '../math/complex-matrix.js';
import { range } from '../math/lists.js';
import { type ChannelAt, remembering } from './fading.js';
import type { Channel, Network } from './network.js';

type Cube = ArrayLike<ArrayLike<ArrayLike<number>>>;

/** Real and imaginary parts, each `[cell][user][antenna]` over all the network's users. A user receives `hᴴw`. */
export interface ChannelArrays {
  re: Cube;
  im: Cube;
}

/**
 * A caller's channel: one that stands still, or one for each simulated instant, in nanoseconds. Rows may be typed arrays,
 * and a function may return the same arrays each time, refilled.
 */
export type OwnChannel = ChannelArrays | ((atNs: number) => ChannelArrays);

/** Well within what a Map can hold. */
const CHECKSUMS_KEPT = 2_000_000;

/** Checks and copies what the caller gives, who may then reuse the arrays. `name` starts each error. */
export function ownChannelAt(own: OwnChannel, network: Network, dopplerHz: number, name: string): ChannelAt {
  if (typeof own === 'function') {
    if (dopplerHz > 0) return movingChannel(own, network, name);
    throw new InputError(
      `${name}: a function of time needs channel.doppler in the scenario, which has the stations track it ` +
        'and sets how often it is measured. Write its largest Doppler shift there, such as 10 Hz, or give arrays.',
    );
  }
  if (dopplerHz > 0)
    throw new InputError(
      `${name}: arrays do not fade, and the scenario's channel.doppler or channel.speed is above 0. ` +
        'Write 0 Hz or 0 km/h there, or give a function of time.',
    );
  const channel = toChannel(own, network, name);
  refuseUnreachedUser(channel, network, name);
  return () => channel;
}

function movingChannel(arraysAt: (atNs: number) => ChannelArrays, network: Network, name: string): ChannelAt {
  // The observer goes back to earlier instants, so a generator with a memory would silently give wrong gaps.
  const checksums = new Map<number, number>();
  return remembering((atNs) => {
    const channel = toChannel(arraysAt(atNs), network, `${name}(${atNs})`);
    const checksum = checksumOf(channel);
    if ((checksums.get(atNs) ?? checksum) !== checksum)
      throw new InputError(
        `${name}(${atNs}): gave two different channels for this instant. ` +
          'Make it depend on the time alone: draw random numbers before the run.',
      );
    if (checksums.size < CHECKSUMS_KEPT) checksums.set(atNs, checksum);
    return channel;
  });
}

function checksumOf(channel: Channel): number {
  let sum = 0;
  for (const { re, im } of channel)
    for (let at = 0; at < re.length; at++) sum += (at + 1) * (re[at] + Math.PI * im[at]);
  return sum;
}

function toChannel(arrays: ChannelArrays, { cells, cellOfUser, antennas }: Network, name: string): Channel {
  const users = cellOfUser.length;
  const refuse = (place: string, fault: string): never => {
    const cure = `Give { re, im }, each [cell][user][antenna]: ${cells} × ${users} × ${antennas} finite numbers.`;
    throw new InputError(`${name}.${place}: ${fault}. ${cure}`);
  };
  const list = <Item>(given: ArrayLike<Item>, length: number, place: string, axis: string): ArrayLike<Item> => {
    if (!Array.isArray(given) && !ArrayBuffer.isView(given)) refuse(place, given ? 'is not an array' : 'is missing');
    if (given.length !== length) refuse(place, `has length ${given.length}, and the network has ${length} ${axis}`);
    return given;
  };
  return range(cells).map((cell) => {
    const matrix = zeros(users, antennas);
    for (const part of ['re', 'im'] as const) {
      const rows = list(list(arrays?.[part], cells, part, 'cells')[cell], users, `${part}[${cell}]`, 'users in all');
      for (let user = 0; user < users; user++) {
        const place = `${part}[${cell}][${user}]`;
        const row = list(rows[user], antennas, place, 'antennas');
        for (let at = 0; at < antennas; at++) {
          if (!Number.isFinite(row[at]))
            refuse(`${place}[${at}]`, `is ${typeof row[at] === 'number' ? row[at] : 'not a number'}`);
          matrix[part][user * antennas + at] = row[at];
        }
      }
    }
    return matrix;
  });
}

function refuseUnreachedUser(channel: Channel, { cellOfUser, antennas }: Network, name: string): void {
  const isZero = (part: Float64Array, user: number): boolean =>
    part.subarray(user * antennas, (user + 1) * antennas).every((entry) => entry === 0);
  const user = cellOfUser.findIndex((cell, each) => isZero(channel[cell].re, each) && isZero(channel[cell].im, each));
  if (user >= 0)
    throw new InputError(
      `${name}: user ${user} has only zeros from its own station, ${cellOfUser[user]}. ` +
        'Give it a channel, or check that the axes are [cell][user][antenna].',
    );
}
