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

type Pooled = 'pooledRateP5' | 'pooledRateP5Mbps';

export const isPooled = (name: string): name is Pooled => name === 'pooledRateP5' || name === 'pooledRateP5Mbps';

const SHARE = 0.05;
/** The interval's ends are the 25th from the bottom and from the top. */
const [RESAMPLES, OUTSIDE] = [999, 24];
const FIRST_STATE = Math.ceil(randomStreams(0, 0)('bootstrap')() * 0x3fff_ffff);
const NONE: PooledStatistics = { count: 0, value: null, low: null, high: null };

export const measuredRatesOf = (users: PackedUsers): number[] =>
  userValuesOf(users, 'users.rate').filter((rate) => rate >= 0);

/** Holds 8 bytes for each user of each run. Runs must come in the order of their realizations. */
export class PooledRates {
  /** Pairs of a run's index and a rate's bits. No rate is negative, so as 64-bit integers they sort by rate. */
  private pairs = new Uint32Array(64);
  private words = 0;
  private readonly usersOfRun: number[] = [];
  private bandwidthMHz: number | undefined;

  add(users: PackedUsers): void {
    const rates = measuredRatesOf(users);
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

  describe(): Record<Pooled, PooledStatistics> {
    const count = this.usersOfRun.length;
    const statisticsOf = (figures?: Float64Array): PooledStatistics => {
      const resampled = figures?.subarray(1).sort();
      const [low = null, high = null] = [resampled?.[OUTSIDE], resampled?.[RESAMPLES - 1 - OUTSIDE]];
      return figures ? { count, value: figures[0], low, high } : NONE;
    };
    const { pooledRateP5, pooledRateP5Mbps } = this.figures();
    return { pooledRateP5: statisticsOf(pooledRateP5), pooledRateP5Mbps: statisticsOf(pooledRateP5Mbps) };
  }

  /** The `percentiles` in each unit that the runs have. */
  figures(): Partial<Record<Pooled, Float64Array>> {
    if (this.usersOfRun.length === 0) return {};
    const [pooledRateP5, { bandwidthMHz }] = [this.percentiles(), this];
    if (bandwidthMHz === undefined) return { pooledRateP5 };
    return { pooledRateP5, pooledRateP5Mbps: pooledRateP5.map((rate) => bandwidthMHz * rate) };
  }

  /**
   * That of the runs, and then those of a bootstrap. It draws whole runs, since the users of one share their luck.
   * The draws depend only on the number of runs, which keeps the pairs of a comparison together.
   */
  private percentiles(): Float64Array {
    const { usersOfRun } = this;
    new BigUint64Array(this.pairs.buffer, 0, this.words / 2).sort();
    const copies = new Uint32Array(usersOfRun.length).fill(1);
    const percentiles = new Float64Array(copies.length > 1 ? 1 + RESAMPLES : 1);
    percentiles[0] = this.percentileOf(copies, this.words / 2);
    let state = FIRST_STATE;
    for (let resample = 1; resample < percentiles.length; resample++) {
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
    return percentiles;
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
