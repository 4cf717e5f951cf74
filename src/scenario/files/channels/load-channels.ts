import type { Channel } from '../../../radio/channel.js';
import type { Network } from '../../../radio/network.js';
import type { ChannelFile } from '../../schema/channel.js';
import { readChannel } from './read-channel.js';

// The points of a sweep mostly share one file, which is then decoded and held once.
let latest: { request: string; bytes: Buffer; channels: Channel[] } | undefined;

export function loadChannels(file: ChannelFile, network: Network, read: Uint8Array): Channel[] {
  const bytes = Buffer.from(read.buffer, read.byteOffset, read.byteLength);
  const request = JSON.stringify([file, network.antennas, network.cellOfGroup, network.groupOfUser]);
  if (latest?.request !== request || !latest.bytes.equals(bytes))
    latest = { request, bytes, channels: readChannel(bytes, file.path, file, network) };
  return latest.channels;
}
