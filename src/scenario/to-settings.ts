import type { Duration } from '../kernel/duration.js';
import { fromDb } from '../math/decibels.js';
import { range } from '../math/lists.js';
import type { Channel } from '../radio/channel.js';
import type { Network } from '../radio/network.js';
import type { Scenario } from './scenario.js';
import { toBackhaul } from './schema/backhaul.js';
import type { ChannelFile } from './schema/channel.js';
import { toDuration } from './schema/duration.js';
import { toNetwork } from './schema/network.js';
import { toProtocol } from './schema/protocol.js';
import type { Settings } from './settings.js';
import { DECIBELS, measure, TIME } from './units.js';

/** Gives the channels of a file, one per realization. */
export type LoadChannels = (file: ChannelFile, network: Network) => readonly Channel[];

export function toSettings(scenario: Scenario, loadChannels: LoadChannels): Settings {
  const { protocol, stop } = scenario;
  const network = toNetwork(scenario.network);
  const perStation = (times: typeof protocol.solveTime): Duration[] =>
    range(network.cells).map((station) => toDuration(Array.isArray(times) ? times[station] : times));
  return {
    seed: scenario.seed,
    network,
    ...toChannel(scenario.channel, network, loadChannels),
    backhaul: toBackhaul(scenario.backhaul, network.cells),
    protocol: toProtocol(protocol, stop, network),
    solveTimes: perStation(protocol.solveTime),
    centralSolveTimes: protocol.centralSolveTime === 'same' ? null : perStation(protocol.centralSolveTime),
    deadlineNs: stop.deadline === 'none' ? null : measure(TIME, stop.deadline),
    patienceNs: measure(TIME, stop.patience),
  };
}

function toChannel(
  section: Scenario['channel'],
  network: Network,
  loadChannels: LoadChannels,
): Pick<Settings, 'channel' | 'realizationLimit'> {
  if (section.model !== 'file')
    return { channel: { model: 'rayleigh', crossGain: fromDb(measure(DECIBELS, section.crossGain)) } };
  const realizations = loadChannels(section, network);
  const hasAxis = realizations.length > 1 || section.axes?.includes('realization');
  return {
    channel: { model: 'file', realizations },
    realizationLimit: hasAxis ? { file: section.path, count: realizations.length } : undefined,
  };
}
