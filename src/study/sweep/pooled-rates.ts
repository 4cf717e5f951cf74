// The rate that 95 % of a point's users get, over all its realizations.
import { randomStreams } from '../../kernel/random.js';
import { type PackedUsers, userValuesOf } from './users.js';

/** `low` and `high` bound the 95 % interval, and `count` is of the runs that have rates. */
export interface PooledStatistics {
  count: number;
  value: number | null;
  low: number | null;
  high: number | null;
}

const SHARE = 0.05;
/** The interval's ends are the 25th from the bottom and from the top. */
const [RESAMPLES, OUTSIDE] = [999, 24];
const FIRST_STATE = Math.ceil(randomStreams(0, 0)('bootstrap')() * 0x3fff_ffff);
const NONE: PooledStatistics = { count: 0, value: null, low: null, high: null };

/** Holds 8 bytes for each user of each run. Runs must come in the order of their realizations. */
export class PooledRates {
  /** Pairs of a run's index and a rate's bits. No rate is negative, so as 64-bit integers they sort by rate. */
  private pairs = new Uint32Array(64);
  private words = 0;
  private readonly usersOfRun: number[] = [];
  private bandwidthMHz: number | undefined;

  add(users: PackedUsers): void {
    const rates = userValuesOf(users, 'users.rate').filter((rate) => rate >= 0);
    if (rates.length === 0) return;
    if (this.words + 2 * rates.length > this.pairs.length) {
      const full = this.pairs;
      this.pairs = new Uint32Array(2 * Math.ceil(0.75 * this.words + rates.length));
      this.pairs.set(full);
    }
    const floats = new Float32Array(this.pairs.buffer);
    for (const rate of rates) {
      this.pairs[this.words++] = this.usersOfRun.length;
      floats[this.words++] = rate;
    }
    this.usersOfRun.push(rates.length);
    this.bandwidthMHz ||= users.bandwidthMHz ?? this.bandwidthMHz;
  }

  describe(): { pooledRateP5: PooledStatistics; pooledRateP5Mbps: PooledStatistics } {
    const count = this.usersOfRun.length;
    if (count === 0) return { pooledRateP5: NONE, pooledRateP5Mbps: NONE };
    new BigUint64Array(this.pairs.buffer, 0, this.words / 2).sort();
    const value = this.percentileOf(new Uint32Array(count).fill(1), this.words / 2);
    const ends = count > 1 ? this.interval() : undefined;
    const times = (factor: number): PooledStatistics => ({
      count,
      value: factor * value,
      low: ends ? factor * ends[0] : null,
      high: ends ? factor * ends[1] : null,
    });
    const { bandwidthMHz } = this;
    return { pooledRateP5: times(1), pooledRateP5Mbps: bandwidthMHz === undefined ? NONE : times(bandwidthMHz) };
  }

  /** The percentile bootstrap. It draws whole runs, since the users of one share their luck. */
  private interval(): [number, number] {
    const { usersOfRun } = this;
    const copies = new Uint32Array(usersOfRun.length);
    const percentiles = new Float64Array(RESAMPLES);
    let state = FIRST_STATE;
    for (let resample = 0; resample < RESAMPLES; resample++) {
      copies.fill(0);
      let users = 0;
      for (let draw = 0; draw < copies.length; draw++) {
        // Marsaglia's xorshift, inline, since 100,000 runs take 1e8 draws.
        state ^= state << 13;
        state ^= state >>> 17;
        state ^= state << 5;
        const run = Math.floor(((state >>> 0) / 0x1_0000_0000) * copies.length);
        copies[run]++;
        users += usersOfRun[run];
      }
      percentiles[resample] = this.percentileOf(copies, users);
    }
    percentiles.sort();
    return [percentiles[OUTSIDE], percentiles[RESAMPLES - 1 - OUTSIDE]];
  }

  /** By linear interpolation, among so many `copies` of each run, which have `users` in all. */
  private percentileOf(copies: Uint32Array, users: number): number {
    const { pairs } = this;
    const floats = new Float32Array(pairs.buffer);
    const position = SHARE * (users - 1);
    let [word, seen] = [0, 0];
    for (; seen <= Math.floor(position); word += 2) seen += copies[pairs[word]];
    const below = floats[word - 1];
    for (; seen <= Math.ceil(position); word += 2) seen += copies[pairs[word]];
    return below + (position % 1) * (floats[word - 1] - below);
  }
}
