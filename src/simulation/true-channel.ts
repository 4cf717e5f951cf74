// The channel that a run's users are truly served over: for the run, for `channelOf` and for `--export`.
import { type RandomStreams, randomStreams } from '../kernel/random.js';
import { type ChannelAt, channelOverTime } from '../radio/fading.js';
import { type OwnChannel, ownChannelAt } from '../radio/own-channel.js';
import { channelFrom } from '../scenario/modules/plug-ins.js';
import type { Settings } from '../scenario/settings.js';

/** The caller's channel, or else that of the scenario's module, evaluated afresh, or else its model's. */
export function trueChannelOf(
  { channel, modules, network, dopplerHz, seed }: Settings,
  realization: number,
  streams: RandomStreams = randomStreams(seed, realization),
  given?: OwnChannel,
): ChannelAt {
  if (given) return ownChannelAt(given, network, dopplerHz, 'simulate: channel');
  if (modules.channel) return channelFrom(modules.channel, network, dopplerHz, realization, streams);
  return channelOverTime(channel, dopplerHz, network, streams, realization);
}
