import type { Clock, Timer } from '../kernel/clock.js';
import { sum } from '../math/lists.js';
import type { Link } from './link.js';
import { type LinkSettings, meanDelayNs, serializationNs } from './models.js';
import type { Journey, Packet } from './packet.js';
import { TcpTimer } from './tcp-timer.js';

/** A silence is long after so many repeats of one message, or fewer of all messages over a longer time. */
const LONG_SILENCE = { probes: 1000, probesNs: 1e8, repeats: 200, repeatsNs: 2e9, leastRoundTrips: 16 };
/** In a long silence, a repeat waits for this share of it, so that recovery is late by no more than that. */
const SILENCE_SHARE = 1 / 16;
const LONGEST_BACKOFF_NS = 60e9;

/** Between a sender and its receiver, as things are now. */
interface Route {
  settings(): LinkSettings;
  out(): Link[];
  back(): Link[];
}

interface Unacknowledged {
  packet: Packet;
  /** Null while it is held back. */
  timer: Timer | null;
}

/**
 * What a sender keeps for one receiver, and forgets in a crash: which messages to repeat, and when. After a long silence
 * it repeats only one, ever more seldom, and holds back the others until that is acknowledged.
 */
export class Repeater {
  private readonly meanRoundTripNs: number;
  private readonly roundTrip: RoundTripEstimator;
  private readonly unacknowledged = new Map<number, Unacknowledged>();
  private unacknowledgedBytes = 0;
  /** Keeps the messages sent under `tcp`, to which none of the rules here apply. */
  private tcp?: TcpTimer;
  /** Of the messages that are unacknowledged. The sender cannot know this; it only tells a stall from a delay. */
  private readonly arrived = new Set<number>();
  /** Since the first timeout after the last acknowledgement, whose message is the probe. */
  private silence: { probeId: number; sinceNs: number; probes: number; repeats: number; isLong: boolean } | null = null;

  constructor(
    private readonly clock: Clock,
    private readonly route: Route,
    private readonly repeat: (packet: Packet) => void,
  ) {
    this.meanRoundTripNs = sum([...route.out(), ...route.back()].map(({ models }) => meanDelayNs(models.settings)));
    this.roundTrip = new RoundTripEstimator(this.meanRoundTripNs);
  }

  /** Has a packet that was just sent repeated, unless its message is acknowledged in time. */
  watch(packet: Packet, journey?: Journey): void {
    const { retransmitAfterNs } = this.route.settings();
    if (retransmitAfterNs === 'never') return;
    if (typeof retransmitAfterNs === 'object')
      return (this.tcp ??= new TcpTimer(this.clock, (due) => this.repeatIfAllowed(due))).watch(
        packet,
        retransmitAfterNs.tcpMinNs,
      );
    this.unacknowledgedBytes += packet.bytes;
    if (retransmitAfterNs === 'auto') this.waitAdaptively(packet, journey);
    else this.wait(packet, Math.max(retransmitAfterNs, this.backoffNs(packet)), () => this.expire(packet));
  }

  /** A late acknowledgement is a true sample too, as it echoes the time of the very packet that it answers. */
  acknowledge({ messageId, echoNs, nextSequence }: Packet): void {
    this.roundTrip.observe(this.clock.nowNs - echoNs);
    this.forget(messageId);
    if (nextSequence !== undefined) this.tcp?.acknowledge(nextSequence);
    this.arrived.delete(messageId);
    this.endSilence();
  }

  /** The receiver is alive, so the probe need not wait. */
  hearFromPeer(): void {
    const probe = this.silence?.isLong && this.unacknowledged.get(this.silence.probeId);
    if (probe && this.clock.nowNs - probe.packet.sentAtNs > this.roundTrip.timeoutNs(Infinity))
      this.expire(probe.packet);
  }

  /** Returns what the acknowledgement carries as its `nextSequence`. */
  noteArrival({ messageId }: Packet): number | undefined {
    if (this.unacknowledged.has(messageId)) this.arrived.add(messageId);
    return this.tcp?.noteArrival(messageId);
  }

  /** The messages that have yet to arrive, and will be repeated. One that is held back needs the way back to be open. */
  undelivered(isWayBackOpen: boolean): Set<number> {
    const waiting = [...this.unacknowledged].filter(
      ([id, { timer }]) => !this.arrived.has(id) && (timer || isWayBackOpen),
    );
    const underTcp = this.tcp?.undelivered(isWayBackOpen) ?? [];
    return new Set([...waiting.map(([id]) => id), ...underTcp]);
  }

  stop(): void {
    this.tcp?.stop();
    for (const messageId of this.unacknowledged.keys()) this.forget(messageId);
  }

  private endSilence(): void {
    const wasLong = this.silence?.isLong;
    this.silence = null;
    if (!wasLong) return;
    for (const { packet, timer } of this.unacknowledged.values())
      if (!timer) this.wait(packet, 0, () => this.expire(packet));
  }

  private backoffNs({ messageId }: Packet): number {
    const { silence } = this;
    if (!silence?.isLong || silence.probeId !== messageId) return 0;
    return Math.min(SILENCE_SHARE * (this.clock.nowNs - silence.sinceNs), LONGEST_BACKOFF_NS);
  }

  private waitAdaptively(packet: Packet, journey?: Journey): void {
    const { nowNs } = this.clock;
    const [out, back] = [this.route.out(), this.route.back()];
    // The backlog also holds acknowledgements; the bytes also count what a full queue turned away.
    let sendingNs = out[0].transmitter.backlogNs(nowNs);
    for (const { models } of out)
      sendingNs = Math.max(sendingNs, serializationNs(this.unacknowledgedBytes, models.settings));
    const delayNs = sendingNs + Math.max(this.roundTrip.timeoutNs(packet.attempt), this.backoffNs(packet));
    if (journey && out.length + back.length > 2) return this.waitOutQueues(packet, delayNs, journey);
    const { transmitter } = back[0];
    const workDoneBackNs = transmitter.workNs - transmitter.backlogNs(nowNs);
    this.wait(packet, delayNs, () => {
      // Only now is it known what the acknowledgement may have had to queue behind.
      const sendingBackNs = transmitter.workNs - workDoneBackNs;
      if (sendingBackNs > 0) this.wait(packet, sendingBackNs, () => this.expire(packet));
      else this.expire(packet);
    });
  }

  /** Waits `delayNs`, and then as long as the packet and its acknowledgement have spent in further queues meanwhile. */
  private waitOutQueues(packet: Packet, delayNs: number, journey: Journey): void {
    const allowedNs = journey.queued.ns;
    this.wait(packet, delayNs, () => {
      if (journey.queued.ns > allowedNs) this.waitOutQueues(packet, journey.queued.ns - allowedNs, journey);
      else this.expire(packet);
    });
  }

  private wait(packet: Packet, delayNs: number, then: () => void): void {
    this.unacknowledged.set(packet.messageId, { packet, timer: this.clock.setTimeout(then, delayNs) });
  }

  private expire(packet: Packet): void {
    const { nowNs } = this.clock;
    const { messageId } = packet;
    const silence = (this.silence ??= { probeId: messageId, sinceNs: nowNs, probes: 0, repeats: 0, isLong: false });
    const isProbe = silence.probeId === messageId;
    if (silence.isLong && !isProbe) return void this.unacknowledged.set(messageId, { packet, timer: null });
    const { probes, probesNs, repeats, repeatsNs, leastRoundTrips } = LONG_SILENCE;
    const lastedNs = nowNs - silence.sinceNs;
    silence.probes += Number(isProbe);
    const isOften =
      (++silence.repeats >= repeats && lastedNs >= repeatsNs) || (silence.probes >= probes && lastedNs >= probesNs);
    silence.isLong ||= isOften && lastedNs >= leastRoundTrips * this.meanRoundTripNs;
    this.forget(messageId);
    this.repeatIfAllowed(packet);
    // Nothing is held back for a probe that is no longer repeated.
    if (!this.unacknowledged.has(silence.probeId)) this.endSilence();
  }

  private repeatIfAllowed(packet: Packet): void {
    if (this.route.settings().retransmitAfterNs !== 'never') this.repeat(packet);
  }

  private forget(messageId: number): void {
    const waiting = this.unacknowledged.get(messageId);
    if (!waiting) return;
    if (waiting.timer) this.clock.clearTimeout(waiting.timer);
    this.unacknowledged.delete(messageId);
    this.unacknowledgedBytes -= waiting.packet.bytes;
  }
}

/** Keeps a repeat from racing the acknowledgement on a link whose latency never varies, or is zero. */
const LEAST_SLACK_NS = 5_000;
const MOST_DOUBLINGS = 3;

/** The timeout of `auto`. It smooths as TCP does, but has no floor and starts from twice the mean round trip. */
export class RoundTripEstimator {
  private smoothedNs: number;
  private variationNs: number;

  constructor(meanRoundTripNs: number) {
    this.smoothedNs = meanRoundTripNs;
    this.variationNs = meanRoundTripNs / 4;
  }

  observe(roundTripNs: number): void {
    this.variationNs += (Math.abs(this.smoothedNs - roundTripNs) - this.variationNs) / 4;
    this.smoothedNs += (roundTripNs - this.smoothedNs) / 8;
  }

  timeoutNs(attempt: number): number {
    const firstNs = this.smoothedNs + Math.max(4 * this.variationNs, LEAST_SLACK_NS);
    return firstNs * (1 << Math.min(attempt, MOST_DOUBLINGS));
  }
}
