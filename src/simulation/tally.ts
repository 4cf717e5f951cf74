// The measures that run over time. Their memory is a few numbers for each user, and one for each 0.1 dB of SINR.
import { NS_PER_MS } from '../kernel/duration.js';
import { quantile, range, sum, zeroFloats } from '../math/lists.js';
import type { Network } from '../radio/network.js';
import type { MeasureSettings } from '../scenario/schema/measure.js';
import { type Margins, meetsTarget, type Result } from './result.js';

/** A time in which the beamformers and the users stay the same, and each margin moves linearly. */
export interface Span {
  fromNs: number;
  toNs: number;
  fromDb: Margins;
  toDb: Margins;
  network: Network;
  /** Per user, the SINR for which its data is coded, and the rate that it has while it receives that. */
  codedDb: readonly number[];
  rates: readonly number[];
  powerW: number;
}

type Totals = Pick<Result, 'lowestMarginDb' | 'outage' | 'meanPowerW' | 'longestOutageMs'>;
type UserFigures = Pick<Result['users'][number], 'rate' | 'outage' | 'lowestMarginDb'>;
type Means = Pick<Result, 'meanRate' | 'rateP5' | 'sinrP5Db' | 'sinrP50Db' | 'groupOutage' | 'errorRate'> & {
  users: Omit<UserFigures, 'lowestMarginDb'>[];
};

/** Adds up spans, from the end of the warm-up on. */
export class Tally {
  private energyWNs = 0;
  private longestOutageNs = 0;
  /** Per user. `belowFor` is how long it has now been below target, and `rate` the integral of its rate. */
  private readonly ns: Record<'present' | 'outage' | 'belowFor' | 'rate', Float64Array>;
  private readonly lowestDb: Float64Array;
  /** Summed over the users, or over the groups. */
  private readonly totalNs = { sent: 0, error: 0, group: 0, groupOutage: 0 };
  private readonly sinrs = new Histogram();

  /** Without a deadline there is no time to take means over. */
  constructor(
    private readonly rules: Pick<MeasureSettings, 'warmUpNs' | 'shortfallDb'>,
    users: number,
    private readonly deadlineNs: number | null,
  ) {
    const [present, outage, belowFor, rate] = range(4).map(() => zeroFloats(users));
    this.ns = { present, outage, belowFor, rate };
    this.lowestDb = zeroFloats(users).fill(Infinity);
  }

  add(whole: Span): void {
    const { warmUpNs, shortfallDb } = this.rules;
    if (whole.toNs <= warmUpNs) return;
    const span = whole.fromNs < warmUpNs ? partFrom(warmUpNs, whole) : whole;
    const { fromDb, toDb, network } = span;
    const { ns, lowestDb } = this;
    const spanNs = span.toNs - span.fromNs;
    for (let user = 0; user < fromDb.length; user++) {
      const isPresent = network.isPresent[user];
      const belowNs = isPresent ? spanNs * shareBelow(-shortfallDb, fromDb[user], toDb[user]) : 0;
      if (isPresent) ns.present[user] += spanNs;
      ns.outage[user] += belowNs;
      const unbrokenNs = (meetsTarget(fromDb[user], shortfallDb) ? 0 : ns.belowFor[user]) + belowNs;
      ns.belowFor[user] = !isPresent || meetsTarget(toDb[user], shortfallDb) ? 0 : unbrokenNs;
      this.longestOutageNs = Math.max(this.longestOutageNs, unbrokenNs);
      lowestDb[user] = Math.min(lowestDb[user], fromDb[user] ?? Infinity, toDb[user] ?? Infinity);
    }
    this.energyWNs += spanNs * span.powerW;
    if (this.deadlineNs === null || spanNs === 0) return;
    this.addRates(span, spanNs);
    this.addGroups(span, spanNs);
  }

  /** `last` is the last instant, as a span of no length. It stays on the air, so it counts even within the warm-up. */
  findings(last: Span): Totals & Omit<Means, 'users'> & { users: UserFigures[] } {
    const { ns, deadlineNs, rules } = this;
    const lowestDb = last.toDb.map((marginDb, user) => Math.min(this.lowestDb[user], marginDb ?? Infinity));
    const orNull = (marginDb: number): number | null => (marginDb < Infinity ? marginDb : null);
    const windowNs = deadlineNs === null ? null : deadlineNs - rules.warmUpNs;
    const { users, ...means } = (deadlineNs === null ? Tally.ofInstant(last, rules.shortfallDb) : this).means();
    return {
      lowestMarginDb: orNull(Math.min(...lowestDb)),
      outage: windowNs && sum(ns.outage) / (sum(ns.present) || 1),
      meanPowerW: windowNs && this.energyWNs / windowNs,
      longestOutageMs: this.longestOutageNs / NS_PER_MS,
      ...means,
      users: users.map(({ rate, outage }, user) => ({ rate, outage, lowestMarginDb: orNull(lowestDb[user]) })),
    };
  }

  private static ofInstant(instant: Span, shortfallDb: number): Tally {
    const tally = new Tally({ warmUpNs: 0, shortfallDb }, instant.toDb.length, 1);
    tally.add({ ...instant, fromNs: 0, toNs: 1 });
    return tally;
  }

  private means(): Means {
    const { ns, totalNs, sinrs } = this;
    const over = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);
    const users = range(ns.present.length).map((user) => ({
      rate: over(ns.rate[user], ns.present[user]),
      outage: over(ns.outage[user], ns.present[user]),
    }));
    const rates = users.flatMap(({ rate }) => rate ?? []).sort((a, b) => a - b);
    return {
      users,
      meanRate: over(sum(rates), rates.length),
      rateP5: rates.length > 0 ? quantile(rates, 0.05) : null,
      sinrP5Db: sinrs.percentileDb(0.05),
      sinrP50Db: sinrs.percentileDb(0.5),
      groupOutage: over(totalNs.groupOutage, totalNs.group),
      errorRate: over(totalNs.error, totalNs.sent),
    };
  }

  /** Data that is coded for more than the user receives is lost. */
  private addRates(span: Span, spanNs: number): void {
    const { fromDb, toDb, network, rates } = span;
    const { isPresent, targetDb } = network;
    for (let user = 0; user < fromDb.length; user++) {
      if (!isPresent[user]) continue;
      this.sinrs.add(targetDb[user] + (fromDb[user] ?? -Infinity), targetDb[user] + (toDb[user] ?? -Infinity), spanNs);
      if (fromDb[user] === null) continue;
      const errorNs = spanNs * errorShareOf(span, user, this.rules.shortfallDb);
      this.totalNs.sent += spanNs;
      this.totalNs.error += errorNs;
      this.ns.rate[user] += (spanNs - errorNs) * rates[user];
    }
  }

  /** A member is short at the span's start or at its end, so a group is for the longest stretch of each kind. */
  private addGroups({ fromDb, toDb, network }: Span, spanNs: number): void {
    const { shortfallDb } = this.rules;
    const [hasMembers, atStart, atEnd] = range(3).map(() => zeroFloats(network.cellOfGroup.length));
    network.groupOfUser.forEach((group, user) => {
      if (!network.isPresent[user]) return;
      const longest = meetsTarget(fromDb[user], shortfallDb) ? atEnd : atStart;
      longest[group] = Math.max(longest[group], shareBelow(-shortfallDb, fromDb[user], toDb[user]));
      hasMembers[group] = 1;
    });
    this.totalNs.group += spanNs * sum(hasMembers);
    atStart.forEach((share, group) => (this.totalNs.groupOutage += spanNs * Math.min(share + atEnd[group], 1)));
  }
}

function errorShareOf({ fromDb, toDb, network, codedDb }: Span, user: number, shortfallDb: number): number {
  return shareBelow(codedDb[user] - network.targetDb[user] - shortfallDb, fromDb[user], toDb[user]);
}

/** Each user's mean rate in a span. */
export const ratesIn = (span: Span, shortfallDb: number): number[] =>
  span.rates.map((rate, user) => (span.fromDb[user] === null ? 0 : rate * (1 - errorShareOf(span, user, shortfallDb))));

function partFrom(fromNs: number, span: Span): Span {
  const gone = (fromNs - span.fromNs) / (span.toNs - span.fromNs);
  const fromDb = span.fromDb.map((startDb, user) => {
    const endDb = span.toDb[user];
    return startDb === endDb ? startDb : startDb! * (1 - gone) + endDb! * gone;
  });
  return { ...span, fromNs, fromDb };
}

/** The share of a span in which a margin is below a level. One of null always is. */
function shareBelow(levelDb: number, fromDb: number | null, toDb: number | null): number {
  const wasMet = meetsTarget(fromDb, -levelDb);
  if (wasMet === meetsTarget(toDb, -levelDb)) return wasMet ? 0 : 1;
  const [lowDb, highDb] = [Math.min(fromDb!, toDb!), Math.max(fromDb!, toDb!)];
  return 1 - (highDb - levelDb) / (highDb - lowDb);
}

const BINS_PER_DB = 10;
/** An SINR below this is as good as none. */
const LOWEST_SINR_DB = -400;

/** The time that users spent at each SINR. */
class Histogram {
  private readonly nsByBin = new Map<number, number>();

  /** The SINR moves linearly; it is -Infinity without a signal. */
  add(fromDb: number, toDb: number, spanNs: number): void {
    const [low, high] = [Math.min(fromDb, toDb) * BINS_PER_DB, Math.max(fromDb, toDb) * BINS_PER_DB];
    const [first, last] = [Math.round(low), Math.round(high)];
    if (low < LOWEST_SINR_DB * BINS_PER_DB) return this.put(-Infinity, spanNs);
    if (first === last || !Number.isFinite(last)) return this.put(last, spanNs);
    for (let bin = first; bin <= last; bin++)
      this.put(bin, (spanNs * (Math.min(bin + 0.5, high) - Math.max(bin - 0.5, low))) / (high - low));
  }

  /** The lowest SINR at or below which this share of the time was spent; null if that is no signal. */
  percentileDb(share: number): number | null {
    const bins = [...this.nsByBin].sort(([a], [b]) => a - b);
    // Rounding must not decide a tie, such as one silent user in twenty.
    let restNs = share * (1 - 1e-9) * sum(bins.map(([, ns]) => ns));
    const [bin] = bins.find(([, ns]) => (restNs -= ns) <= 0) ?? [-Infinity];
    return Number.isFinite(bin) ? bin / BINS_PER_DB : null;
  }

  private put(bin: number, ns: number): void {
    this.nsByBin.set(bin, (this.nsByBin.get(bin) ?? 0) + ns);
  }
}
