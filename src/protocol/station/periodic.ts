import type { Clock, Timer } from '../../kernel/clock.js';
import type { ProtocolSettings } from '../settings.js';
import type { Site, StationState } from '../site.js';
import type { Station } from './actor.js';
import type { StationEvent } from './statechart.js';
import type { StationStatus } from './status.js';

/** Under fading, schemes without rounds track the channel by starting afresh. */
export function isPeriodic({ tracks, scheme }: Pick<ProtocolSettings, 'tracks' | 'scheme'>): boolean {
  return tracks && !['distributed', 'common', 'admm'].includes(scheme);
}

/** Of overlapping periods, the station shows the state that comes first here. */
const BUSIEST_FIRST: readonly StationState[] = ['solving', 'updating', 'exchanging'];

/**
 * Starts a new actor at every multiple of the period, without waiting for the last. Messages carry their period's
 * number, so all stations work on channels of the same instant. An actor that finishes ends all older ones.
 */
export class PeriodicStation implements Station {
  private readonly underway = new Map<number, { actor: Station; state: StationState }>();
  private lastFinished: Station | null = null;
  private nextPeriod: Timer | null = null;
  private shown: StationState = 'down';

  constructor(
    private readonly site: Site,
    private readonly clock: Clock,
    private readonly actorAt: (site: Site) => Station,
  ) {}

  send(event: StationEvent): void {
    if (event.type === 'message') return this.underway.get(event.message.period as number)?.actor.send(event);
    if (event.type === 'crash') {
      this.stop();
      return this.show('down');
    }
    const { periodNs } = this.site.settings;
    this.schedule(Math.ceil(this.clock.nowNs / periodNs));
    if (this.clock.nowNs % periodNs > 0) this.show('done');
  }

  status(): StationStatus {
    const statuses = [...this.underway.values()].map(({ actor }) => actor.status());
    return {
      rounds: 0,
      hitRoundLimit: false,
      failure: this.lastFinished?.status().failure ?? null,
      isDown: this.shown === 'down',
      isComputing: statuses.some(({ isComputing }) => isComputing),
      waitsFor: statuses.at(-1)?.waitsFor ?? null,
    };
  }

  stop(): void {
    if (this.nextPeriod) this.clock.clearTimeout(this.nextPeriod);
    this.endBefore(Infinity);
  }

  private schedule(period: number): void {
    const { site, clock } = this;
    this.nextPeriod = clock.setTimeout(() => this.begin(period), period * site.settings.periodNs - clock.nowNs);
  }

  private begin(period: number): void {
    const { site } = this;
    this.schedule(period + 1);
    const actor = this.actorAt({
      ...site,
      // No period outlives a crash, so none has a restart to announce.
      incarnation: 0,
      send: (to, message) => site.send(to, { period, ...message }),
      log: { ...site.log, entered: (state) => this.follow(period, actor, state) },
    });
    actor.send({ type: 'start' });
  }

  private follow(period: number, actor: Station, state: StationState): void {
    if (state === 'done') {
      this.lastFinished = actor;
      this.underway.delete(period);
      this.endBefore(period);
    } else {
      this.underway.set(period, { actor, state });
    }
    const states = new Set([...this.underway.values()].map((each) => each.state));
    this.show(BUSIEST_FIRST.find((busy) => states.has(busy)) ?? 'done');
  }

  private endBefore(period: number): void {
    for (const [older, { actor }] of this.underway) {
      if (older >= period) break;
      actor.stop();
      this.underway.delete(older);
    }
  }

  private show(state: StationState): void {
    if (state !== this.shown) this.site.log.entered((this.shown = state));
  }
}
