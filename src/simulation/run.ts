import type { Observer as RxObserver } from 'rxjs';
import { Backhaul } from '../backhaul/backhaul.js';
import type { Packet } from '../backhaul/packet.js';
import { CentralSolver, hasOptimum } from '../beamforming/central.js';
import { writeGains } from '../beamforming/gains.js';
import { Reference } from '../beamforming/objectives/reference.js';
import { ModuleError } from '../errors/user-module.js';
import { Clock } from '../kernel/clock.js';
import { NS_PER_MS } from '../kernel/duration.js';
import { randomStreams } from '../kernel/random.js';
import { squaredNorm } from '../math/complex-matrix.js';
import { type Access, dutyOf, simultaneous, timeShared } from '../radio/access.js';
import { layoutOf, meanGains } from '../radio/channel.js';
import { knowledgeOf } from '../radio/estimate.js';
import type { ChannelAt } from '../radio/fading.js';
import { couplingOf, type Layout } from '../radio/geometry.js';
import { gainsOf, neighboursOf } from '../radio/neighbours.js';
import { type Network, toDb } from '../radio/network.js';
import { Reception } from '../radio/reception.js';
import { meanGainsOver, seriesOf } from '../radio/snapshots.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Settings } from '../scenario/settings.js';
import { builtInOf } from '../schemes/table.js';
import { builtInScheme } from '../station/chart.js';
import type { Envelope, Inspect } from '../station/host.js';
import { moduleScheme } from '../station/module.js';
import { heeds, isPeriodic, type Traits } from '../station/scheme.js';
import type { Size } from '../station/station.js';
import { Budget, Counters } from './counters.js';
import type { Aim } from './equipment.js';
import type { RunEvent } from './events.js';
import { type Demand, Observer } from './observer.js';
import { type PlugIns, recordOfModules, replacementsOf } from './plug-ins.js';
import type { RunProgress } from './progress.js';
import { FORMAT_VERSION, meetsTarget, missesTarget, type Result } from './result.js';
import { aloneW, canRunAway, ranAway } from './runaway.js';
import { playStep } from './script.js';
import { Stations } from './stations.js';
import { trueChannelOf } from './true-channel.js';
import { type Halt, verdictOf } from './verdict.js';
import { VERSION } from './version.js';

export interface RunOptions extends PlugIns {
  /** Which draw of the channel and of every other random stream; 0 by default. */
  realization?: number;
  /** Gets every event as it happens, then completes. Pass an RxJS `Subject` to pipe them. */
  events?: Partial<RxObserver<RunEvent>>;
  /** Given to every station's actor as XState's `inspect`. */
  inspect?: Inspect;
  /** Called as the run advances, many times a round. It changes no result; an error that it throws ends the run. */
  onProgress?: (progress: RunProgress) => void;
}

/** Runs a scenario once. An error in a station or on a link is thrown from here. */
export function run(scenario: Scenario, settings: Settings, options: RunOptions = {}): Result {
  const clock = new Clock();
  let result: Result;
  try {
    result = new Run(settings, { ...options, realization: options.realization ?? scenario.realization }, clock).play(
      scenario,
    );
  } catch (thrown) {
    const error = thrown instanceof ModuleError ? thrown.during(`at ${clock.nowNs / NS_PER_MS} ms`) : thrown;
    options.events?.error?.(error);
    throw error;
  }
  options.events?.complete?.();
  return result;
}

/** Nobody knows whether a link operator will ever let a packet through, so it gets this many times `stop.patience`. */
const OPERATOR_PATIENCES = 10;
/** While no station advances. */
const INSTANTS_PER_PROGRESS = 256;

/** Channels, stations and links, wired to one clock and one stream of events. */
class Run {
  private readonly budget = new Budget();
  private readonly traits: Traits;
  private readonly access: Access;
  private readonly computingStates: string[] | undefined;
  private readonly hasOperator: boolean;
  /** What stations and observer go by, for the users and targets of some time. */
  private readonly aimAt: (network: Network) => { aim: Aim; truth: Demand };
  private truth: Demand;
  private readonly channelAt: ChannelAt;
  private readonly estimateAt: ChannelAt;
  private readonly layout: Layout | null;
  private readonly counters: Counters;
  private readonly stations: Stations;
  private readonly observer: Observer;
  private readonly backhaul: Backhaul<Envelope>;

  constructor(
    private readonly settings: Settings,
    private readonly options: RunOptions,
    private readonly clock: Clock,
  ) {
    const { network, protocol, dopplerHz, estimate, modules, deadlineNs } = settings;
    const { emit, fail } = this;
    const { realization = 0, inspect } = options;
    options.onProgress?.({ stage: 'preparing', rounds: 0, atMs: 0 });
    const streams = randomStreams(settings.seed, realization);
    const own = replacementsOf(settings, options, streams);
    const channelAt = trueChannelOf(settings, realization, streams, options.channel);
    const isOwnChannel = Boolean(options.channel ?? modules.channel);
    this.layout = !isOwnChannel && 'sectors' in settings.channel ? layoutOf(settings.channel, network, streams) : null;
    const modelGains = (): number[][] | null => {
      const { channel: model } = settings;
      if (isOwnChannel) return null;
      if (model.model !== 'file') return meanGains(model, network, streams);
      return model.snapshots ? meanGainsOver(seriesOf(model.snapshots, realization)) : null;
    };
    const knowledge = knowledgeOf(estimate, { channelAt, dopplerHz, findMeanGains: modelGains }, network, streams);
    this.channelAt = channelAt;
    this.estimateAt = knowledge.channelAt;
    const module = modules.scheme && moduleScheme(modules.scheme, streams);
    const scheme = module ?? builtInScheme(builtInOf(protocol)!);
    this.computingStates = module?.computingStates;
    const onRelaxing = (isRelaxing: boolean): void => this.tell(isRelaxing ? 'relaxing' : 'simulating');
    // V8 puts a function that is written straight into a field in the old generation, and with it the whole run.
    const aimAt: Run['aimAt'] = (truth) => {
      const aimedAt = { ...truth, targetDb: truth.targetDb.map((targetDb) => targetDb + protocol.marginDb) };
      const central = new CentralSolver(aimedAt, protocol, streams, onRelaxing);
      // A solver remembers one channel, so it is shared only by those who see the same.
      const aimedBound = estimate ? new CentralSolver(aimedAt, protocol, streams, onRelaxing) : central;
      const bound = protocol.marginDb === 0 ? aimedBound : new CentralSolver(truth, protocol, streams, onRelaxing);
      const reference = new Reference(aimedAt, protocol, streams);
      const judge = protocol.marginDb === 0 ? reference : new Reference(truth, protocol, streams);
      const { bound: hasBounds, marginBound } = settings.measure;
      const hasMarginBound = marginBound || (hasBounds && protocol.objective === 'max-min');
      return {
        aim: { network: aimedAt, central, reference },
        truth: {
          network: truth,
          boundAt: (atNs) => bound.relax(channelAt(atNs)),
          marginBoundDbAt: (atNs) => (hasMarginBound ? judge.marginBoundDb(channelAt(atNs)) : null),
          aimedBoundAt: (atNs) => aimedBound.relax(channelAt(atNs)),
        },
      };
    };
    this.aimAt = aimAt;
    const { aim, truth } = this.aimAt(network);
    this.truth = truth;
    this.traits = scheme.traits;
    const access = (this.access =
      scheme.traits.access === 'time-shared'
        ? timeShared(network.cells, protocol.reuse, this.layout?.sites)
        : simultaneous(network.cells));
    this.hasOperator = own.linkOperator !== undefined;
    this.counters = new Counters(network.cellOfGroup);
    this.backhaul = new Backhaul<Envelope>(settings.backhaul, {
      clock,
      streams,
      fail,
      linkOperator: own.linkOperator,
      watcher: {
        sent: (packet) => emit(sendEventOf(packet)),
        delivered: ({ id, from, to }) => emit({ atNs: clock.nowNs, type: 'deliver', id, from, to }),
        dropped: ({ id, from, to }, cause, hop) =>
          emit({ atNs: clock.nowNs, type: 'drop', id, from, to, cause, ...(hop && { hop }) }),
        hopped: ({ id, bytes }, [from, to], waitNs) =>
          emit({ atNs: clock.nowNs, type: 'hop', id, from, to, bytes, waitNs }),
        rerouted: () => emit({ atNs: clock.nowNs, type: 'routes' }),
      },
      payloadOf: ({ size }) => totalsOf(size),
      isReliable: ({ reliable }) => reliable,
      deliver: (_from, to, envelope, packetId) => this.stations.deliver(to, envelope, packetId),
      isNeeded: () => this.stations.someIsAtWork() || this.mayCallBack(),
    });
    const send = (from: number, to: number, envelope: Envelope): void => {
      this.counters.countPayload(envelope.size);
      this.backhaul.send(from, to, envelope);
    };
    const gains = (): number[][] => modelGains() ?? gainsOf(channelAt(0));
    const neighbours = heeds(scheme.traits, 'neighbours') ? protocol.neighbours : Infinity;
    const peers = neighboursOf(network, scheme.traits.hasNoPeers ? 0 : neighbours, gains);
    const reception = new Reception(network, writeGains);
    const readable = {
      ...protocol,
      options: { ...scheme.options, ...settings.options },
      stepRule: own.stepRule ?? null,
    };
    const shared = { settings: readable, clock, channelAt, knowledge, reception, access, streams, emit, send };
    this.stations = new Stations(settings, { ...shared, scheme, peers, inspect, fail }, aim);
    const world = { access, dopplerHz, channelAt, reception, deadlineNs, bandwidthHz: settings.bandwidthHz };
    this.observer = new Observer(
      { ...world, objective: protocol.objective },
      settings.measure,
      emit,
      this.stations.onAir,
      truth,
    );
  }

  play(scenario: Scenario): Result {
    const { network, protocol, deadlineNs, script } = this.settings;
    const { clock, traits, counters, observer, stations, backhaul, emit, layout } = this;
    const changeNetwork = (changed: Network | null): void => this.changeNetwork(changed);
    for (const step of script)
      clock.setTimeout(() => playStep(step, { backhaul, stations, emit, changeNetwork }), step.atNs);
    clock.setTimeout(() => stations.start(), 0);
    const { halt, atNs } = this.runClock();
    const statuses = stations.statuses();
    const lastStepNs = script.findLast((step) => step.atNs <= clock.nowNs)?.atNs ?? null;
    const ending = { finishedAtNs: atNs, lastStepNs };
    const { bound, beamformers, users, timeline, timelineThinnedFrom, ...figures } = observer.findings(ending);
    const relaxation = counters.relaxation(dutyOf(this.access));
    const isRefused = ({ leftOut }: Result['users'][number]): boolean => protocol.objective === 'admit' && !!leftOut;
    const short = users.filter((user) => !isRefused(user) && missesTarget(user, this.settings.measure.shortfallDb));
    const verdict = verdictOf({
      halt,
      stations: statuses,
      network: this.truth.network,
      refused: users.flatMap((user, index) => (isRefused(user) ? [index] : [])),
      shortfallsDb: short.map(({ sinrDb, targetDb, leftOut }) =>
        sinrDb === null || leftOut ? null : targetDb - sinrDb,
      ),
      shortCells: short.map(({ cell }) => cell),
      // Within one of n slots, a dB of margin costs up to n dB of power.
      affordableDb: toDb(stations.limitAtPeakW / stations.peakPowerW) * dutyOf(this.access),
      bound,
      isFeasibleFor: (fewer) => hasOptimum(fewer, this.channelAt(deadlineNs ?? clock.nowNs)),
      boundAimedAt: () => this.truth.aimedBoundAt(deadlineNs ?? clock.nowNs),
      traits,
      protocol,
      rankOne: relaxation.rankOne,
      servesOnEstimate: this.settings.estimate && this.servesOnEstimate(deadlineNs ?? clock.nowNs),
      wasChanged: stations.changes > 0,
      undelivered: halt === 'finished' ? [] : backhaul.undelivered(),
    });
    return {
      formatVersion: FORMAT_VERSION,
      ...verdict,
      finishedAtMs: atNs / NS_PER_MS,
      rounds: Math.min(...statuses.map(({ rounds }) => rounds)),
      ...figures,
      stationPowersW: stations.onAir.map((beams) => (beams ? squaredNorm(beams) : 0)),
      peakPowerW: stations.peakPowerW,
      ranAway:
        canRunAway(protocol, traits) &&
        ranAway(figures, stations, () => aloneW(this.truth.network, this.channelAt(deadlineNs ?? clock.nowNs))),
      ...relaxation,
      numericalFailures: counters.numericalFailures + Number(bound?.status === 'numerical-failure'),
      signalling: counters.signalling,
      beamformers,
      users: layout ? users.map((user, index) => ({ ...user, ...couplingOf(layout, network, index) })) : users,
      timeline,
      ...(timelineThinnedFrom && { timelineThinnedFrom }),
      fingerprint: counters.fingerprint(),
      scenario,
      realization: this.options.realization ?? 0,
      version: VERSION,
      ...recordOfModules(scenario, this.settings, this.options),
      ...(this.computingStates && { computingStates: this.computingStates }),
    };
  }

  private servesOnEstimate(atNs: number): boolean {
    const { network } = this.truth;
    return new Reception(network, writeGains)
      .sinrs(network, this.estimateAt(atNs), this.stations.onAir, this.access)
      .every(
        (sinr, user) =>
          !network.isPresent[user] ||
          meetsTarget(toDb(sinr) - network.targetDb[user], this.settings.measure.shortfallDb),
      );
  }

  /** Packets in flight still land after the last station has finished. */
  private runClock(): { halt: Halt; atNs: number } {
    const { clock, stations, observer, budget } = this;
    const { script, patienceNs } = this.settings;
    const deadlineNs = this.settings.deadlineNs ?? Infinity;
    const lastStepNs = script.at(-1)?.atNs ?? 0;
    for (let instants = 0; ; instants++) {
      if (instants % INSTANTS_PER_PROGRESS === 0 || stations.lastAdvanceNs === clock.nowNs) this.tell('simulating');
      const nextNs = clock.nextAtNs();
      const quietSinceNs = Math.max(stations.lastAdvanceNs, lastStepNs);
      const stallNs = Math.max(quietSinceNs + patienceNs, clock.nowNs);
      const operatorHadTime = this.hasOperator && nextNs > quietSinceNs + OPERATOR_PATIENCES * patienceNs;
      const mayStall = nextNs > stallNs && stallNs < deadlineNs && stations.areStuck();
      if (mayStall && (nextNs === Infinity || operatorHadTime || !this.canDeliver()))
        return { halt: 'stalled', atNs: stallNs };
      if (nextNs > deadlineNs || nextNs === Infinity) break;
      // A link operator's timers may outlive the stations.
      const areLinksLeft = this.hasOperator && stations.haveFinished() && clock.hasOnlyStreamTimers();
      if (areLinksLeft && (nextNs > stallNs || !this.backhaul.hasPacketsUnderway())) break;
      observer.sampleBefore(nextNs);
      clock.runInstant();
      observer.look(clock.nowNs, stations, this.truth);
      stations.noticeAir();
      if (clock.nowNs >= lastStepNs) stations.stopIfFinished();
      if (budget.isForecastDue()) this.forecast();
    }
    return stations.haveFinished()
      ? { halt: 'finished', atNs: stations.lastFinishNs }
      : { halt: 'deadline', atNs: deadlineNs };
  }

  private tell(stage: RunProgress['stage']): void {
    const { onProgress } = this.options;
    if (!onProgress) return;
    const rounds = Math.min(...this.stations.statuses().map((status) => status.rounds));
    try {
      onProgress({ stage, rounds, atMs: this.clock.nowNs / NS_PER_MS });
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  /** Stations that only poll each other get nowhere by it. */
  private canDeliver(): boolean {
    const { backhaul, stations } = this;
    return backhaul
      .undelivered()
      .some(({ from, to, obstacle }) => !obstacle && !stations.isIdling(from) && !stations.isIdling(to));
  }

  /** Under `stale`, stations finish during a script's cut, and only a repeat can tell them that it has healed. */
  private mayCallBack(): boolean {
    const { protocol, script } = this.settings;
    if (protocol.coordination !== 'stale' || script.length === 0) return false;
    return this.clock.nowNs <= script.at(-1)!.atNs || this.canDeliver();
  }

  /** A scheme that ends itself and cannot stop early keeps its pace until a step of the script, or until its rounds or time are up. */
  private forecast(): void {
    const { protocol, script, deadlineNs } = this.settings;
    const { nowNs } = this.clock;
    const rounds = Math.max(...this.stations.statuses().map((status) => status.rounds));
    const isSteady = this.traits.endsItself && (isPeriodic(this.traits, protocol) || protocol.tolerance === 0);
    const roundsEndNs = rounds > 0 ? (nowNs * protocol.rounds) / rounds : Infinity;
    const nextStepNs = script.find(({ atNs }) => atNs > nowNs)?.atNs ?? Infinity;
    const untilNs = Math.min(deadlineNs ?? Infinity, roundsEndNs, nextStepNs);
    const key = roundsEndNs < (deadlineNs ?? Infinity) ? 'stop.rounds' : 'stop.deadline';
    this.budget.forecast(
      nowNs,
      isSteady && untilNs < Infinity && this.stations.lastAdvanceNs > nowNs / 2 ? untilNs : nowNs,
      key,
    );
  }

  private changeNetwork(network: Network | null): void {
    if (!network) return;
    const { aim, truth } = this.aimAt(network);
    this.truth = truth;
    this.stations.changeNetwork(aim);
  }

  private readonly emit = (event: RunEvent): void => {
    try {
      this.budget.spend(event);
      this.counters.record(event);
      this.options.events?.next?.(event);
    } catch (error) {
      // Noted first, so that the chart through which it passes is not blamed for it.
      this.fail(error);
      throw error;
    }
  };

  /** XState and RxJS catch what is thrown inside them, so the first error is thrown again from the clock. */
  private readonly fail = (error: unknown): void => this.clock.abort(error);
}

function totalsOf(size: Size): { scalars: number; bits: number } {
  const bits = (size.rankBits ?? 0) + (size.flagBits ?? 0);
  let total = 0;
  for (const name in size) total += size[name as keyof Size]!;
  return { scalars: total - bits, bits };
}

function sendEventOf({ id, from, to, attempt, bytes, message: envelope, sentAtNs }: Packet<Envelope>): RunEvent {
  const message = envelope?.message;
  // Events and reports keep "ack" for the backhaul's own.
  const kind = message?.type === 'ack' ? 'ack (own)' : (message?.type ?? 'ack');
  const round = Number.isFinite(message?.round) ? (message!.round as number) : null;
  const scalars = envelope ? totalsOf(envelope.size).scalars : 0;
  return { atNs: sentAtNs, type: 'send', id, from, to, kind, round, attempt, scalars, bytes };
}
