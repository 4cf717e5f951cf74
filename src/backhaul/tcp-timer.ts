// TCP's recovery by timeout. Bare numbers in comments are the rules of RFC 6298.
import type { Clock, Timer } from '../kernel/clock.js';
import type { Packet } from './packet.js';

const INITIAL_TIMEOUT_NS = 1e9;
export const LONGEST_TCP_TIMEOUT_NS = 60e9;
/** G, the tick of the sender's clock. */
const GRANULARITY_NS = 1e6;

interface Segment {
  /** Rises from each segment to the next, also across a restart of the sender. */
  readonly sequence: number;
  /** Its last transmission. */
  packet: Packet;
}

/** One timer for all that a sender has outstanding to one receiver. A message stands for a segment. */
export class TcpTimer {
  /** By message, earliest first, as are the next two. */
  private readonly outstanding = new Map<number, Segment>();
  /** Those that have not arrived: what the receiver knows. */
  private readonly missing = new Set<Segment>();
  /** Those that the last timeout gave up for lost, and that have yet to go again. */
  private readonly due = new Set<Segment>();
  /** Those that have gone again since. */
  private readonly repeated = new Set<Segment>();
  private nextSequence = 0;
  /** In segments. Only repeats are held to it. */
  private window = { size: 1, threshold: 2, acknowledged: 0 };
  private lastTimedOut: Segment | null = null;
  private timer: Timer | null = null;
  private roundTrip: { smoothedNs: number; variationNs: number } | null = null;
  /** Before the floor and the cap. */
  private unboundedNs = INITIAL_TIMEOUT_NS;
  private minNs = 0;

  constructor(
    private readonly clock: Clock,
    private readonly repeat: (packet: Packet) => void,
  ) {}

  watch(packet: Packet, minNs: number): void {
    this.minNs = minNs;
    const known = this.outstanding.get(packet.messageId);
    if (known) known.packet = packet;
    else {
      const segment = { sequence: packet.id, packet };
      this.outstanding.set(packet.messageId, segment);
      this.missing.add(segment);
      this.nextSequence = packet.id + 1;
    }
    if (!this.timer) this.restart(); // 5.1, 5.6
  }

  /** Returns the receiver's acknowledgement number: all segments before it have arrived. */
  noteArrival(messageId: number): number {
    this.missing.delete(this.outstanding.get(messageId)!);
    return firstOf(this.missing)?.sequence ?? this.nextSequence;
  }

  acknowledge(beforeSequence: number): void {
    const covered: Packet[] = [];
    for (const segment of this.outstanding.values()) {
      if (segment.sequence >= beforeSequence) break;
      covered.push(segment.packet);
      this.outstanding.delete(segment.packet.messageId);
      this.due.delete(segment);
      this.repeated.delete(segment);
    }
    if (covered.length === 0) return;
    // Karn's rule. Only a sample undoes the back-off.
    if (covered.every(({ attempt }) => attempt === 0)) this.observe(this.clock.nowNs - covered.at(-1)!.sentAtNs);
    this.restart(); // 5.2, 5.3
    this.widenWindow(covered.length);
    this.repeatDue();
  }

  /** The messages that have yet to arrive and will be repeated. All but the earliest wait for an acknowledgement. */
  undelivered(isWayBackOpen: boolean): number[] {
    const earliest = firstOf(this.outstanding);
    return [...this.missing].filter((each) => isWayBackOpen || each === earliest).map(({ packet }) => packet.messageId);
  }

  stop(): void {
    for (const segments of [this.outstanding, this.missing, this.due, this.repeated]) segments.clear();
    this.restart();
  }

  private timeoutNs(): number {
    return Math.min(Math.max(this.unboundedNs, this.minNs), LONGEST_TCP_TIMEOUT_NS); // 2.4, 2.5
  }

  private observe(sampleNs: number): void {
    const last = this.roundTrip;
    const smoothedNs = last ? last.smoothedNs + (sampleNs - last.smoothedNs) / 8 : sampleNs; // 2.2, 2.3
    const variationNs = last ? (3 * last.variationNs + Math.abs(last.smoothedNs - sampleNs)) / 4 : sampleNs / 2;
    this.roundTrip = { smoothedNs, variationNs };
    this.unboundedNs = Math.ceil(smoothedNs + Math.max(GRANULARITY_NS, 4 * variationNs));
  }

  private restart(): void {
    if (this.timer) this.clock.clearTimeout(this.timer);
    this.timer = this.outstanding.size > 0 ? this.clock.setTimeout(() => this.expire(), this.timeoutNs()) : null;
  }

  /** Slow start, and from the threshold on congestion avoidance: RFC 5681, section 3.1. */
  private widenWindow(segments: number): void {
    const { window } = this;
    if (window.size < window.threshold) window.size++;
    else if ((window.acknowledged += segments) >= window.size) window.acknowledged -= window.size++;
  }

  private expire(): void {
    this.timer = null;
    this.unboundedNs = 2 * this.timeoutNs(); // 5.5
    const earliest = firstOf(this.outstanding)!;
    // RFC 5681, equation 4: half of what is in flight, unless this segment has timed out before.
    const inFlight = this.outstanding.size - this.due.size;
    const threshold = earliest === this.lastTimedOut ? this.window.threshold : Math.max(Math.floor(inFlight / 2), 2);
    this.window = { size: 1, threshold, acknowledged: 0 };
    this.lastTimedOut = earliest;
    this.repeated.clear();
    this.due.clear();
    for (const segment of this.outstanding.values()) this.due.add(segment);
    this.repeatDue(); // 5.4
  }

  private repeatDue(): void {
    for (const segment of this.due) {
      if (this.repeated.size >= this.window.size) return;
      const { packet } = segment;
      this.due.delete(segment);
      this.repeated.add(segment);
      this.repeat(packet);
      if (segment.packet !== packet) continue;
      // The repeat was not handed back: the run is over, or the link has another rule now. The same goes for the others.
      const others = [...this.outstanding.values()].filter((other) => other !== segment);
      this.stop();
      for (const other of others) this.repeat(other.packet);
    }
  }
}

const firstOf = (segments: { values(): Iterator<Segment, undefined> }): Segment | undefined =>
  segments.values().next().value;
