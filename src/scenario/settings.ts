import type { BackhaulSettings } from '../backhaul/models.js';
import { InputError } from '../errors/input-error.js';
import type { UserModule } from '../errors/user-module.js';
import { didYouMean, show } from '../errors/wording.js';
import { type Duration, NS_PER_MS } from '../kernel/duration.js';
import { range } from '../math/lists.js';
import { type ChannelModel, fileChannel } from '../radio/channel.js';
import type { Estimate } from '../radio/estimate.js';
import type { Network } from '../radio/network.js';
import { moduleScheme } from '../station/module.js';
import { roundingStepOf } from '../math/quantizer.js';
import type { ProtocolSettings } from '../station/station.js';
import type { FileChannels } from './channels/arrange.js';
import type { LoadedModule } from './modules/evaluate.js';
import { channelFrom, linkOperatorFrom, stepRuleFrom } from './modules/plug-ins.js';
import { KeyError } from './problems.js';
import { type ModuleRole, modulesOf, type Scenario } from './scenario.js';
import { toBackhaul } from './schema/backhaul.js';
import { type ChannelFile, fileNamesOf } from './schema/channel-file.js';
import { dopplerHzOf, toEstimate, toRandomModel } from './schema/channel.js';
import { type LoadTrace, toDuration } from './schema/fields.js';
import { measureOf, type MeasureSettings } from './schema/measure.js';
import { bandwidthHzOf, toNetwork } from './schema/network.js';
import { checkScheme, toProtocol } from './schema/protocol.js';
import { type Changeable, directionsOf, inOrderOfPlay, linksAcross, playChanges } from './schema/script.js';
import { snapshotWarningsOf } from './snapshots.js';
import { measure, TIME } from './units.js';

/** What a script may change during a run. */
export type Conditions = Pick<Settings, 'backhaul' | 'solveTimes' | 'centralSolveTimes'>;

export type ScriptStep = { atNs: number } & (
  | { kind: 'cut' | 'heal'; links: [from: number, to: number][] }
  | { kind: 'crash' | 'restart' | 'pause' | 'resume'; station: number }
  /** `network` is as the step leaves it. */
  | { kind: 'leave' | 'join'; users: number[]; network: Network }
  /** `packet` counts those sent on the link from now on. A dropped one is delayed by Infinity. */
  | { kind: 'drop' | 'delay'; from: number; to: number; packet: number; byNs: number }
  /** `conditions` are whole, with this and every earlier `set` applied; `changes` is the step as written. */
  | { kind: 'set'; conditions: Conditions; changes: Readonly<Record<string, unknown>>; network: Network | null }
);

/** A scenario as a run needs it: numbers in place of units, and data in place of file names. */
export interface Settings {
  seed: number;
  network: Network;
  bandwidthHz: number | null;
  channel: ChannelModel;
  /** The largest Doppler shift; at 0 the channel stands still. */
  dopplerHz: number;
  /** Null if the stations know the channel exactly. */
  estimate: Estimate | null;
  /** Set when the channels come from a file with a realization axis. */
  realizationLimit?: { file: string; count: number };
  backhaul: BackhaulSettings;
  protocol: ProtocolSettings;
  /** The scenario's `protocol.options`. */
  options: Readonly<Record<string, unknown>>;
  /** Null for twice the mean latency. */
  waitForNs: number | null;
  /** Null for `auto`. */
  periodNs: number | null;
  /** Per station. */
  solveTimes: Duration[];
  /** Per station; null where it is the same as `solveTimes`. */
  centralSolveTimes: Duration[] | null;
  deadlineNs: number | null;
  patienceNs: number;
  measure: MeasureSettings;
  /** In the order of play. */
  script: ScriptStep[];
  /** The user's code. It replaces `protocol.step` and `channel`, which then hold the defaults. */
  modules: Partial<Record<ModuleRole, LoadedModule>>;
  /** A line for each data file, on what was read from it. */
  readings: string[];
  /** What is doubtful in them. */
  warnings: string[];
}

type LoadChannels = (file: ChannelFile, network: Network) => FileChannels;

/** What the files that a scenario names hold. */
export interface DecodedFiles {
  channels: LoadChannels;
  trace: LoadTrace;
  /** `check` throws an InputError at a module that cannot serve. */
  module(path: string, key: string, check: (module: UserModule) => unknown): LoadedModule;
  /** Of the files decoded so far. */
  readings(): string[];
}

export function toSettings(scenario: Scenario, files: DecodedFiles): Settings {
  const { protocol, stop } = scenario;
  const network = toNetwork(scenario.network);
  const dopplerHz = dopplerHzOf(scenario.channel);
  const estimate = toEstimate(scenario.channel.estimate, dopplerHz);
  const { quantizeBits } = scenario.backhaul;
  const roundingStep = roundingStepOf(quantizeBits === 'none' ? null : quantizeBits);
  return {
    seed: scenario.seed,
    network,
    bandwidthHz: bandwidthHzOf(scenario.network),
    ...toChannel(scenario.channel, network, files.channels),
    dopplerHz,
    estimate,
    ...toConditions(scenario, network, files.trace),
    protocol: toProtocol(protocol, stop, network, {
      fades: dopplerHz > 0,
      knowsChannel: !estimate,
      feedbackAgeMs: measure(TIME, scenario.channel.estimate.feedbackAge) / NS_PER_MS,
      roundingStep,
    }),
    options: protocol.options,
    waitForNs: protocol.waitFor === 'auto' ? null : measure(TIME, protocol.waitFor),
    periodNs: protocol.period === 'auto' ? null : measure(TIME, protocol.period!),
    deadlineNs: stop.deadline === 'none' ? null : measure(TIME, stop.deadline),
    patienceNs: measure(TIME, stop.patience),
    measure: measureOf(scenario),
    script: toScript(scenario, network, files.trace),
    modules: toModules(scenario, network, dopplerHz, files),
    readings: files.readings(),
  };
}

function toModules(scenario: Scenario, network: Network, dopplerHz: number, files: DecodedFiles): Settings['modules'] {
  const checks: Record<ModuleRole, (module: UserModule) => unknown> = {
    scheme: (module) => checkOwnProtocol(module, scenario.protocol, network),
    step: (module) => stepRuleFrom(module)(),
    operator: (module) => linkOperatorFrom(module),
    channel: (module) => channelFrom(module, network, dopplerHz, 0)(0),
  };
  return Object.fromEntries(
    modulesOf(scenario).map(({ role, key, path }) => [role, files.module(path, key, checks[role])]),
  );
}

function checkOwnProtocol(module: UserModule, section: Scenario['protocol'], network: Network): void {
  const { options: defaults, traits } = moduleScheme(module);
  const [unfit] = checkScheme(section, traits, network);
  if (unfit) throw new KeyError(unfit);
  const known = Object.keys(defaults);
  for (const [name, value] of Object.entries(section.options)) {
    const refuse = (message: string): never => {
      throw new KeyError({ path: ['protocol', 'options', name], message });
    };
    const source = module.placeOfName('options');
    const cure = didYouMean(name, known) ?? `It has ${known.join(', ') || 'none'}; give this one a default there.`;
    if (!known.includes(name)) refuse(`is not among the options of ${source}. ${cure}`);
    // JavaScript would add such text to a number without complaint.
    if (typeof defaults[name] === 'number' && typeof value === 'string' && /^[+-]?[\d.]/.test(value))
      refuse(`cannot be ${show(value)}, as ${source} has a number here. Write one without quotes or a unit.`);
  }
}

function toConditions({ backhaul, protocol }: Changeable, { cells }: Network, loadTrace: LoadTrace): Conditions {
  const perStation = (times: typeof protocol.solveTime): Duration[] =>
    range(cells).map((station) => toDuration(Array.isArray(times) ? times[station] : times, loadTrace));
  return {
    backhaul: toBackhaul(backhaul, cells, loadTrace),
    solveTimes: perStation(protocol.solveTime),
    centralSolveTimes: protocol.centralSolveTime === 'same' ? null : perStation(protocol.centralSolveTime),
  };
}

function toScript(scenario: Scenario, network: Network, loadTrace: LoadTrace): ScriptStep[] {
  const { after } = playChanges(scenario, network);
  const { topology } = scenario.backhaul;
  const everyLink = (): [number, number][] =>
    linksAcross(
      range(network.cells).map((cell) => [cell]),
      network.cells,
      topology,
    );
  let now = network;
  return inOrderOfPlay(scenario.script).map(({ step, index, atNs }): ScriptStep => {
    if (step.cut) return { atNs, kind: 'cut', links: directionsOf(step.cut) };
    if (step.partition) return { atNs, kind: 'cut', links: linksAcross(step.partition, network.cells, topology) };
    if (step.heal) return { atNs, kind: 'heal', links: step.heal === 'all' ? everyLink() : directionsOf(step.heal) };
    if (step.drop) return { atNs, kind: 'drop', ...step.drop, byNs: Infinity };
    if (step.delay) {
      const { by, ...packet } = step.delay;
      return { atNs, kind: 'delay', ...packet, byNs: measure(TIME, by) };
    }
    for (const kind of ['crash', 'restart', 'pause', 'resume'] as const)
      if (step[kind] !== undefined) return { atNs, kind, station: step[kind] };
    const users = step.leave ?? step.join;
    if (users) {
      now = { ...now, isPresent: now.isPresent.map((was, user) => (users.includes(user) ? !was : was)) };
      return { atNs, kind: step.leave ? 'leave' : 'join', users, network: now };
    }
    const sections = after.get(index)!;
    const { targetDb } = toNetwork(sections.network);
    const movesTargets = targetDb.some((target, user) => target !== now.targetDb[user]);
    if (movesTargets) now = { ...now, targetDb };
    const conditions = toConditions(sections, network, loadTrace);
    return { atNs, kind: 'set', conditions, changes: step.set!, network: movesTargets ? now : null };
  });
}

function toChannel(
  section: Scenario['channel'],
  network: Network,
  loadChannels: LoadChannels,
): Pick<Settings, 'channel' | 'realizationLimit' | 'warnings'> {
  if (section.model !== 'file') return { channel: toRandomModel(section), warnings: [] };
  const { realizations, snapshots } = loadChannels(section, network);
  const hasAxis = realizations.length > 1 || section.axes?.flat().includes('realization');
  return {
    channel: {
      model: 'file',
      realizations,
      ...(snapshots && { snapshots: { series: snapshots.series, intervalNs: measure(TIME, section.interval!) } }),
    },
    warnings: snapshots ? snapshotWarningsOf(snapshots) : [],
    realizationLimit: hasAxis ? { file: fileNamesOf(section.path), count: realizations.length } : undefined,
  };
}

/** Throws an InputError unless the scenario has a usable realization with this index. */
export function checkRealization({ realizationLimit: limit, channel }: Settings, realization: number): void {
  if (!Number.isSafeInteger(realization) || realization < 0)
    throw new InputError(`realization: cannot be ${realization}. Write a whole number of at least 0.`);
  if (limit && realization >= limit.count)
    throw new InputError(
      `${limit.file}: there is no realization ${realization}, as the file holds ${limit.count}. ` +
        `Ask for one from 0 to ${limit.count - 1}, or add channels to the file.`,
    );
  if (limit && channel.model === 'file') fileChannel(channel.realizations, realization);
}
