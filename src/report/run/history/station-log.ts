import { isWaiting, type PacketRecord, type StateSpan, type TimeSpent } from './history.js';
import { Track } from './track.js';

type Message = Pick<PacketRecord, 'from' | 'kind' | 'round' | 'attempt'>;
type State = Pick<StateSpan, 'state' | 'count'>;

/** The state of a span merged from different ones. */
export const MIXED = 'mixed';

const keyOf = ({ from, kind, round }: Message): string => `${from} ${kind} ${round}`;
const merge = (a: State, b: State): State => ({
  state: a.state === b.state ? a.state : MIXED,
  count: a.count + b.count,
});

/** One station's states, and where its time went. */
export class StationLog {
  readonly track: Track<State>;
  private readonly spent: TimeSpent = { msByState: {}, retransmittingMs: 0 };
  private state = 'down';
  private countedUntilMs = 0;
  private round = 0;
  /** The rounds of the messages to this station that have yet to arrive, and which of those were lost. */
  private readonly awaited = new Map<string, number | null>();
  private readonly lost = new Set<string>();

  constructor(mostSpans: number) {
    this.track = new Track(mostSpans, merge);
    this.track.set(0, { state: this.state, count: 1 });
  }

  enter(state: string, atMs: number): void {
    this.countUntil(atMs);
    this.state = state;
    this.track.set(atMs, { state, count: 1 });
    if (state !== 'down') return;
    this.round = 0;
    this.awaited.clear();
    this.lost.clear();
  }

  /** Once it has sent a round's message, it no longer waits for those of earlier rounds. */
  sent({ round, attempt }: Message, atMs: number): void {
    if (round === null || attempt > 0 || round === this.round) return;
    this.countUntil(atMs);
    this.round = round;
    for (const [key, awaitedRound] of this.awaited) if ((awaitedRound ?? round) < round) this.forget(key);
  }

  expect(message: Message): void {
    const { kind, round, attempt } = message;
    if (kind !== 'ack' && attempt === 0 && (round ?? Infinity) >= this.round) this.awaited.set(keyOf(message), round);
  }

  landed(packet: PacketRecord, atMs: number): void {
    const key = keyOf(packet);
    if (!this.awaited.has(key)) return;
    this.countUntil(atMs);
    if (packet.arrivals > 0) this.forget(key);
    else this.lost.add(key);
  }

  /** A station that crashes forgets what it had to repeat. */
  giveUpOn(sender: number, atMs: number): void {
    this.countUntil(atMs);
    for (const key of this.awaited.keys()) if (key.startsWith(`${sender} `)) this.forget(key);
  }

  timeUntil(finishedAtMs: number): TimeSpent {
    // Packets still land after the last station is done, which takes back only time counted as done.
    this.countUntil(finishedAtMs);
    return this.spent;
  }

  private forget(key: string): void {
    this.awaited.delete(key);
    this.lost.delete(key);
  }

  private countUntil(atMs: number): void {
    const { spent, state } = this;
    const ms = atMs - this.countedUntilMs;
    this.countedUntilMs = atMs;
    spent.msByState[state] = (spent.msByState[state] ?? 0) + ms;
    if (isWaiting(state) && this.lost.size > 0) spent.retransmittingMs += ms;
  }
}
