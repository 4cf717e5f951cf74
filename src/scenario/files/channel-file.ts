// From the bytes of a channel file, in any format, to its channels.
import { isTable, readContents, unzipped } from '../../formats/array-file.js';
import type { Network } from '../../radio/network.js';
import { type ChannelData, channelsOf, type FileChannels, type Request, requestKeyOf } from '../channels/arrange.js';
import { type ChannelFile, pathsOf } from '../schema/channel-file.js';

// The points of a sweep mostly share one file, which is then decoded and held once.
let latest: { request: string; bytes: Buffer[]; channels: FileChannels } | undefined;

export function loadChannels(file: ChannelFile, network: Network, read: (path: string) => Uint8Array): FileChannels {
  const paths = pathsOf(file.path);
  const bytes = paths
    .map(read)
    .map(({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength));
  const request = requestKeyOf(file, network);
  if (latest?.request !== request || !latest.bytes.every((held, at) => held.equals(bytes[at]))) {
    const dataOf = (path: string): ChannelData => readChannelData(bytes[paths.indexOf(path)], path);
    latest = { request, bytes, channels: channelsOf(dataOf, file.path, file, network) };
  }
  return latest.channels;
}

export function readChannel(bytes: Uint8Array, fileName: string, request: Request, network: Network): FileChannels {
  return channelsOf(() => readChannelData(bytes, fileName), fileName, request, network);
}

export function readChannelData(read: Uint8Array, fileName: string): ChannelData {
  const [bytes, innerName] = [unzipped(read), fileName.replace(/\.gz$/i, '')];
  return isTable(bytes, innerName) ? { table: bytes } : readContents(bytes, innerName);
}
