import { meanLatencyNs, overdueNs } from '../backhaul/routing.js';
import type { Beams } from '../beamforming/problem.js';
import { withinLimit } from '../beamforming/power-limit.js';
import { InputError } from '../errors/input-error.js';
import type { Timer } from '../kernel/clock.js';
import { type Duration, durationSampler, meanNs, NS_PER_MS } from '../kernel/duration.js';
import type { Random } from '../kernel/random.js';
import { squaredNorm } from '../math/complex-matrix.js';
import { range } from '../math/lists.js';
import type { OnAir } from '../radio/network.js';
import { USUAL_PERIOD } from '../scenario/schema/protocol.js';
import type { Conditions, Settings } from '../scenario/settings.js';
import { measure, TIME } from '../scenario/units.js';
import {
  type Envelope,
  type Host,
  type HostWiring,
  ProtocolHost,
  type Scheme,
  type StationStatus,
} from '../station/host.js';
import { PeriodicHost } from '../station/periodic-host.js';
import { isPeriodic } from '../station/scheme.js';
import type { Station } from '../station/station.js';
import { type Aim, changeable, equip, type SharedByStations } from './equipment.js';
import type { Air } from './observer.js';

interface StationWiring extends SharedByStations, Pick<HostWiring, 'inspect' | 'fail'> {
  clock: HostWiring['clock'];
  scheme: Scheme;
  /** By cell. */
  peers: readonly (readonly number[])[];
}

/** Keeps `waitFor: auto` from timing out ahead of a message that takes no time. */
const SHORTEST_WAIT_NS = 1000;
const PLANS_PER_DOPPLER_PERIOD = 100;
/** Per station. */
const MOST_CHANGES_IN_AN_INSTANT = 3000;

/** The stations of a run: what each is given, what is on the air, and how far they have come. */
export class Stations {
  /** Replaced, never changed in place. */
  onAir: OnAir;
  readonly codedDb: Air['codedDb'][number][];
  lastAdvanceNs = 0;
  lastFinishNs = 0;
  /** The most that any station has transmitted. */
  peakPowerW = 0;
  /** That station's limit. */
  limitAtPeakW = Infinity;
  /** How often a script has changed the users or their targets. */
  changes = 0;
  /** What has been on the air within `feedbackAge`, the oldest first. */
  private readonly past: { fromNs: number; onAir: OnAir }[];
  private changesInInstant = 0;
  private lastNoticed: OnAir | null = null;
  private readonly cells: number[];
  private readonly hosts: Host[];
  /** What each host was given. */
  private readonly given: Station[] = [];
  private readonly restarts: number[];
  private readonly finished = new Set<number>();
  private readonly crashed = new Set<number>();
  /** By paused station, all that has come due meanwhile, in order. */
  private readonly paused = new Map<number, (() => void)[]>();
  /** These streams outlive restarts and changes of setting. */
  private readonly solveTimeStreams: Random[];
  private solveTimesNs: Record<'local' | 'central', () => number>[] = [];

  /** Boots the stations but does not start them, so that a script step at time 0 comes before their first move. */
  constructor(
    private readonly settings: Settings,
    private readonly wiring: StationWiring,
    public aim: Aim,
  ) {
    this.cells = range(settings.network.cells);
    this.onAir = this.cells.map(() => null);
    this.codedDb = this.cells.map(() => null);
    this.past = [{ fromNs: -Infinity, onAir: this.onAir }];
    this.restarts = this.cells.map(() => 0);
    this.solveTimeStreams = this.cells.map((cell) => wiring.streams('solve time', cell));
    this.reconfigure(settings);
    this.hosts = this.cells.map((cell) => this.boot(cell));
  }

  start(): void {
    for (const cell of this.cells)
      if (!this.crashed.has(cell) && this.restarts[cell] === 0) this.whenAwake(cell, () => this.hosts[cell].start());
  }

  crash(cell: number): void {
    this.crashed.add(cell);
    this.paused.delete(cell);
    this.putOnAir(cell, null);
    this.hosts[cell].crash();
  }

  restart(cell: number): void {
    this.crashed.delete(cell);
    this.restarts[cell]++;
    (this.hosts[cell] = this.boot(cell)).start();
  }

  pause(cell: number): void {
    this.paused.set(cell, []);
  }

  resume(cell: number): void {
    const due = this.paused.get(cell)!;
    this.paused.delete(cell);
    this.lastNoticed = null;
    for (const action of due) action();
  }

  changeNetwork(aim: Aim): void {
    this.aim = aim;
    this.changes++;
    this.given.forEach((station, cell) => Object.assign(station, changeable(this, cell)));
    for (const cell of this.cells) this.whenAwake(cell, () => this.hosts[cell].tell('networkChanged'));
  }

  reconfigure({ solveTimes, centralSolveTimes }: Conditions): void {
    this.solveTimesNs = this.solveTimeStreams.map((random, cell) => {
      const sampler = (times: Duration[]): (() => number) => durationSampler(times[cell], random);
      return { local: sampler(solveTimes), central: sampler(centralSolveTimes ?? solveTimes) };
    });
  }

  solveTimeNs(cell: number, problem: 'local' | 'central'): number {
    return this.solveTimesNs[cell][problem]();
  }

  transmit(cell: number, given: Beams, codedDb: Air['codedDb'][number]): void {
    const limitW = this.settings.network.maxPowerW[cell];
    const beams = allowed(given, limitW);
    const powerW = squaredNorm(beams);
    if (powerW > this.peakPowerW) [this.peakPowerW, this.limitAtPeakW] = [powerW, limitW];
    this.codedDb[cell] = codedDb;
    this.putOnAir(cell, beams);
    this.wiring.emit({ atNs: this.wiring.clock.nowNs, type: 'transmit', station: cell, powerW });
  }

  /** The instant that the users' latest reports tell of, and what was on the air then. */
  reported(): { atNs: number; onAir: OnAir } {
    const { past, onAir } = this;
    const ageNs = Math.round(this.settings.protocol.feedbackAgeMs * NS_PER_MS);
    const atNs = this.wiring.clock.nowNs - ageNs;
    while (past.length > 1 && past[1].fromNs <= atNs) past.shift();
    return { atNs: Math.max(atNs, 0), onAir: ageNs > 0 ? past[0].onAir : onAir };
  }

  deliver(to: number, envelope: Envelope, packetId: number): void {
    if (this.paused.has(to)) this.whenAwake(to, () => this.deliver(to, envelope, packetId));
    else this.hosts[to].deliver(envelope, packetId);
  }

  /** Lets the stations that are done look at what their users report, if that has changed. */
  noticeAir(): void {
    if (!this.wiring.scheme.traits.listens || this.reported().onAir === this.lastNoticed) return;
    this.lastNoticed = this.reported().onAir;
    for (const cell of [...this.finished]) if (!this.paused.has(cell)) this.hosts[cell].tell('interferenceChanged');
  }

  /** Periodic stations only ever pause. */
  haveFinished(): boolean {
    const { scheme } = this.wiring;
    return !this.someIsUnfinished() && !isPeriodic(scheme.traits, this.settings.protocol);
  }

  /** For when no step of the script can call them back. */
  stopIfFinished(): void {
    if (!this.wiring.scheme.traits.endsItself && this.haveFinished()) for (const host of this.hosts) host.stop();
  }

  /** Some wait for a message or are down, and none will move on by itself. */
  areStuck(): boolean {
    return this.someIsUnfinished() && !this.statuses().some(({ isBusy }) => isBusy);
  }

  someIsAtWork(): boolean {
    return this.cells.some((cell) => !this.finished.has(cell) && !this.crashed.has(cell));
  }

  isIdling(cell: number): boolean {
    return this.hosts[cell].isIdling();
  }

  statuses(): StationStatus[] {
    return this.hosts.map((host, cell) =>
      this.paused.has(cell) ? { ...host.status(), isDown: false, isBusy: false, isPaused: true } : host.status(),
    );
  }

  private someIsUnfinished(): boolean {
    const canSpareCrashed = this.wiring.scheme.traits.pacesItself && this.crashed.size < this.cells.length;
    return canSpareCrashed ? this.someIsAtWork() : this.finished.size < this.cells.length;
  }

  private putOnAir(cell: number, beams: Beams | null): void {
    const { clock, scheme } = this.wiring;
    const { feedbackAgeMs } = this.settings.protocol;
    this.onAir = this.onAir.with(cell, beams);
    if (feedbackAgeMs === 0) return;
    this.reported();
    if (this.past.at(-1)!.fromNs === clock.nowNs) this.past.pop();
    this.past.push({ fromNs: clock.nowNs, onAir: this.onAir });
    // The clock must stop when the report comes, for `noticeAir`.
    if (scheme.traits.listens) clock.setTimeout(() => {}, feedbackAgeMs * NS_PER_MS);
  }

  private whenAwake(cell: number, action: () => void): void {
    if (this.paused.has(cell)) this.paused.get(cell)!.push(action);
    else action();
  }

  /** The run's own clock, unless the script pauses the station. */
  private clockOf(cell: number): HostWiring['clock'] {
    const { clock } = this.wiring;
    if (!this.settings.script.some((step) => step.kind === 'pause' && step.station === cell)) return clock;
    return {
      get nowNs() {
        return clock.nowNs;
      },
      setTimeout: (action, delayNs, argument) => {
        // It may be cancelled while it waits.
        const timer: Timer = clock.setTimeout(
          () => this.whenAwake(cell, () => timer.action && action(argument!)),
          delayNs,
        );
        return timer;
      },
      clearTimeout: (timer) => clock.clearTimeout(timer),
    };
  }

  private entered(station: number, state: string): void {
    const { clock, emit, scheme } = this.wiring;
    const atNs = clock.nowNs;
    this.changesInInstant = atNs === this.lastAdvanceNs ? this.changesInInstant + 1 : 0;
    const isEndless = this.changesInInstant > MOST_CHANGES_IN_AN_INSTANT * this.cells.length;
    if (isEndless && this.settings.protocol.rounds === Infinity && scheme.traits.endsItself)
      throw new InputError(
        'protocol.solveTime: the rounds take no time, so the deadline never comes. ' +
          'Write a time above 0 here or for backhaul.latency, or a number for stop.rounds.',
      );
    if (!this.hosts[station].isIdling()) this.lastAdvanceNs = atNs;
    if (state === 'done') {
      if (!this.finished.has(station) || scheme.traits.endsItself) this.lastFinishNs = atNs;
      this.finished.add(station);
    } else if (state !== 'down') {
      this.finished.delete(station);
    }
    emit({ atNs, type: 'state', station, state });
  }

  private autoPeriodNs(cell: number): number {
    const { solveTimes, backhaul, dopplerHz } = this.settings;
    if (!this.wiring.scheme.traits.pacesItself) return measure(TIME, USUAL_PERIOD);
    const solveNs = meanNs(solveTimes[cell]);
    const latenciesNs = this.wiring.peers[cell].map((peer) => meanLatencyNs(backhaul, peer, cell));
    const periodNs =
      dopplerHz > 0 ? 1e9 / (PLANS_PER_DOPPLER_PERIOD * dopplerHz) : solveNs + Math.max(0, ...latenciesNs);
    return Math.ceil(Math.max(periodNs, solveNs, SHORTEST_WAIT_NS));
  }

  private boot(cell: number): Host {
    const { protocol, backhaul, waitForNs } = this.settings;
    const { scheme, streams, inspect, fail } = this.wiring;
    const [peers, restarts] = [this.wiring.peers[cell], this.restarts[cell]];
    const waitNs = waitForNs ?? Math.max(SHORTEST_WAIT_NS, ...peers.map((peer) => overdueNs(backhaul, peer, cell)));
    const periodNs = this.settings.periodNs ?? this.autoPeriodNs(cell);
    const own = {
      cell,
      peers,
      restarts,
      waitForMs: waitNs / NS_PER_MS,
      periodMs: periodNs / NS_PER_MS,
      random: streams('protocol', cell, restarts),
    };
    const wiring: HostWiring = {
      clock: this.clockOf(cell),
      equip: (rounds) => (this.given[cell] = equip(this.wiring, this, { ...own, ...rounds })),
      entered: (state) => this.entered(cell, state),
      inspect,
      fail,
    };
    return isPeriodic(scheme.traits, protocol)
      ? new PeriodicHost(scheme, wiring, cell, periodNs)
      : new ProtocolHost(scheme, wiring);
  }
}

/** All beams pass here on their way to the air, so no scheme can exceed the limit. */
function allowed(beams: Beams, limitW: number): Beams {
  const fitted = withinLimit(beams, limitW);
  if (fitted) return fitted;
  throw new InputError(
    `transmit: the beams have ${Number(squaredNorm(beams).toPrecision(7))} W, and network.maxPower allows ` +
      `${Number(limitW.toPrecision(7))} W. Scale them down to station.network.maxPowerW[station.cell].`,
  );
}
