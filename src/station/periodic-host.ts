// Under fading, a scheme without rounds starts afresh every period.
import { InputError } from '../errors/input-error.js';
import { MOST_OPEN_PERIODS } from '../errors/limits.js';
import { showCount } from '../errors/wording.js';
import type { Timer } from '../kernel/clock.js';
import { type Envelope, type Host, type HostWiring, ProtocolHost, type Scheme, type StationStatus } from './host.js';

/**
 * Starts a new chart at every multiple of the period, without waiting for the last. Messages carry their period's
 * number, so all stations work on channels of the same instant. A chart that finishes ends all older ones.
 */
export class PeriodicHost implements Host {
  /** Of overlapping periods, the station shows the state that comes first here. */
  private static readonly BUSIEST_FIRST = ['solving', 'updating', 'exchanging'];
  private readonly underway = new Map<number, { host: Host; state: string }>();
  private lastFinished: Host | null = null;
  private nextPeriod: Timer | null = null;
  private shown = 'down';
  private readonly memory = {};

  constructor(
    private readonly scheme: Scheme,
    private readonly wiring: HostWiring,
    private readonly cell: number,
    private readonly periodNs: number,
  ) {}

  start(): void {
    const { nowNs } = this.wiring.clock;
    this.schedule(Math.ceil(nowNs / this.periodNs));
    if (nowNs % this.periodNs > 0) this.show('done');
  }

  deliver(envelope: Envelope, packetId: number): void {
    this.underway.get(envelope.message.period as number)?.host.deliver(envelope, packetId);
  }

  /** The next period will see it. */
  tell(): void {}

  crash(): void {
    this.stop();
    this.show('down');
  }

  stop(): void {
    if (this.nextPeriod) this.wiring.clock.clearTimeout(this.nextPeriod);
    this.endBefore(Infinity);
  }

  isIdling(): boolean {
    return false;
  }

  status(): StationStatus {
    const statuses = [...this.underway.values()].map(({ host }) => host.status());
    return {
      rounds: 0,
      hitRoundLimit: false,
      failure: this.lastFinished?.status().failure ?? null,
      wait: statuses.at(-1)?.wait ?? null,
      isDown: this.shown === 'down',
      isBusy: statuses.some(({ isBusy }) => isBusy),
    };
  }

  private schedule(period: number): void {
    const { clock } = this.wiring;
    this.nextPeriod = clock.setTimeout(() => this.begin(period), period * this.periodNs - clock.nowNs);
  }

  private begin(period: number): void {
    const { wiring, periodNs } = this;
    if (this.underway.size >= MOST_OPEN_PERIODS)
      throw new InputError(
        `protocol.period: station ${this.cell} passed the limit of ${showCount(MOST_OPEN_PERIODS)} ` +
          'periods begun without finishing one. Write a period nearer to the time that a solve and its messages take.',
      );
    // It was paused when the period began.
    if (wiring.clock.nowNs > period * periodNs) return this.schedule(Math.ceil(wiring.clock.nowNs / periodNs));
    this.schedule(period + 1);
    const host: Host = new ProtocolHost(this.scheme, {
      ...wiring,
      equip: (rounds) => {
        const station = wiring.equip(rounds);
        const send: typeof station.send = (to, message, options) => station.send(to, { ...message, period }, options);
        // No period outlives a crash, so none has a restart to announce.
        return { ...station, restarts: 0, changes: 0, send, memory: this.memory };
      },
      entered: (state) => this.follow(period, host, state),
    });
    host.start();
  }

  private follow(period: number, host: Host, state: string): void {
    if (state === 'done') {
      this.lastFinished = host;
      this.underway.delete(period);
      this.endBefore(period);
    } else {
      this.underway.set(period, { host, state });
    }
    const states = new Set([...this.underway.values()].map((each) => each.state));
    this.show(PeriodicHost.BUSIEST_FIRST.find((busy) => states.has(busy)) ?? (states.size ? [...states][0] : 'done'));
  }

  private endBefore(period: number): void {
    for (const [older, { host }] of this.underway) {
      if (older >= period) break;
      host.stop();
      this.underway.delete(older);
    }
  }

  private show(state: string): void {
    if (state !== this.shown) this.wiring.entered((this.shown = state));
  }
}
