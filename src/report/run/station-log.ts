import { isWaiting, MIXED, type PacketRecord, PAUSED, type StateSpan, type TimeSpent, Track } from './history.js';

type Message = Pick<PacketRecord, 'from' | 'kind' | 'round' | 'attempt'>;
type State = Pick<StateSpan, 'state' | 'count'>;

const keyOf = ({ from, kind, round }: Message): string => `${from} ${kind} ${round}`;
const mergeStates = (a: State, b: State): State => ({
  state: a.state === b.state ? a.state : MIXED,
  count: a.count + b.count,
});

/** One station's states, and where its time went. */
export class StationLog {
  readonly track: Track<State>;
  private readonly msByState = new Map<string, number>();
  private retransmittingMs = 0;
  private state = 'down';
  private isPaused = false;
  private countedUntilMs = 0;
  private round = 0;
  /** The rounds of the messages to this station that have yet to arrive, and which of those were lost. */
  private readonly awaited = new Map<string, number | null>();
  private readonly lost = new Set<string>();

  constructor(mostSpans: number) {
    this.track = new Track(mostSpans, mergeStates);
    this.track.set(0, { state: this.state, count: 1 });
  }

  enter(state: string, atMs: number): void {
    this.countUntil(atMs);
    this.state = state;
    this.track.set(atMs, { state, count: 1 });
    if (state !== 'down') return;
    this.isPaused = false;
    this.round = 0;
    this.awaited.clear();
    this.lost.clear();
  }

  setPaused(isPaused: boolean, atMs: number): void {
    this.countUntil(atMs);
    this.isPaused = isPaused;
    this.track.set(atMs, { state: isPaused ? PAUSED : this.state, count: 1 });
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
    return { msByState: Object.fromEntries(this.msByState), retransmittingMs: this.retransmittingMs };
  }

  private forget(key: string): void {
    this.awaited.delete(key);
    this.lost.delete(key);
  }

  private countUntil(atMs: number): void {
    const { msByState } = this;
    // A pause may come after the run has finished, and only time counted as done is taken back then.
    const state = this.isPaused && this.state !== 'done' ? PAUSED : this.state;
    const ms = atMs - this.countedUntilMs;
    this.countedUntilMs = atMs;
    msByState.set(state, (msByState.get(state) ?? 0) + ms);
    if (isWaiting(state) && this.lost.size > 0) this.retransmittingMs += ms;
  }
}
