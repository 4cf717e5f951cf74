// The mathematics of `elastic`. With the price y_u of each user, and the price μ of power, a station plans the beams that
//
//     minimise   μ · power + Σ y_u · caused_u   over other cells' users u
//
// while each own group gets its level, at the interference that its users measure. With λ_u the dual of a user's row,
// and n_u its noise and interference, the group's worth Σ λ_u n_u is what a neper more of its SINR would cost. The level
// moves until that equals the group's budget, or it reaches its ceiling. Each own price then moves towards λ_u, and μ
// until the power is at the limit. No price can run away, since no group is ever worth more than its budget.
import { type Beams, type Solved, toDb } from '../../protocol.js';
import { clamp, dot, type Elastic, matchedBeam, powerOf, scaled, sum } from './beams.js';
import { type Expected, Link, LOWEST_SINR_DB, type Sent } from './link.js';
import { Admission, Balance, BALANCE, type Group, NEPER_DB, rateBudget } from './objectives.js';
import { Prices } from './prices.js';

/** In a convex step a user may fall short, at so many times its group's budget. */
const SHORTFALL_BUDGETS = 4;
/** A level moves by a share of the ratio of budget to worth, taken as at most this, and stays near what was reached. */
const LEVEL = { mostRatioDb: 6, mostAheadDb: 3 };
/** Under `admit` it aims at most so far above what a user gets. Further off, no gain would be worth its power, and the beam would die. */
const REACH_DB = 10;
/** Of the limit. A beam that fades out stays at this, from where it can grow again once it is worth its cost. */
const FAINTEST_SHARE = 1e-20;
/** In the closing rounds each miss raises the headroom. */
const HEADROOM = { leastClosing: 0.01, mostClosing: 0.08, growth: 1.3 };

export class Planner {
  readonly link: Link;
  readonly prices: Prices;
  /** The last plan changed next to nothing. */
  isAtRest = false;
  private readonly station: Elastic;
  private readonly balance: Balance | null;
  private admission: Admission | null = null;
  private groups: Group[] = [];
  /** μ, in budgets per watt. It starts where the limit costs all its budgets. */
  private powerPrice: number;
  private headroom = 0;
  /** The latest plan. By user, `worths` are λ_u n_u. */
  private beams: Beams | null = null;
  private solved: Solved | null = null;
  private expected: Expected = new Map();
  private readonly worths: number[] = [];
  private keepsOldBeams = false;
  private plannedAtMs = 0;
  private solveMs = 0;
  /** By peer, how long its last message took. */
  private readonly latenciesMs = new Map<number, number>();

  constructor(station: Elastic) {
    this.station = station;
    this.link = new Link(station, station.options.backoffStepDb);
    this.prices = new Prices(station);
    this.balance = station.objective === 'max-min' ? new Balance() : null;
    this.startAfresh();
    this.powerPrice = this.groups.length / station.network.maxPowerW[station.cell];
  }

  /** After a fault, or a change of the users, all are admitted again. Prices, levels and beams stay. */
  startAfresh(): void {
    const { station } = this;
    const { cell, network, ownUsers, options } = station;
    const own = network.cellOfGroup.flatMap((owner, group) => (owner === cell ? [group] : []));
    this.groups = own.map((group, at) => ({
      ...(this.groups[at] ?? { levelDb: Infinity, budget: 1, weight: 1 }),
      users: ownUsers.filter((user) => network.groupOfUser[user] === group),
    }));
    this.admission = station.objective === 'admit' ? new Admission(station) : null;
    this.headroom = options.headroom;
  }

  offer(): number[] {
    return [...this.prices.own(), ...(this.balance?.summary(this.groups) ?? [])];
  }

  hear(peer: number, values: number[], latencyMs: number): void {
    const rest = this.prices.hear(peer, values);
    this.balance?.hear(peer, rest);
    this.latenciesMs.set(peer, latencyMs);
  }

  plan(round: number): void {
    const { station, link, groups } = this;
    const { fades, rounds, tolerance, options } = station;
    const isClosing = !fades && round >= (1 - options.closingShare) * rounds;
    const holds = !fades && link.holds();
    if (isClosing && !this.servesAll()) {
      const { leastClosing, mostClosing, growth } = HEADROOM;
      this.headroom = Math.max(this.headroom, clamp(growth * this.headroom, leastClosing, mostClosing));
    }
    this.plannedAtMs = station.nowMs();
    const unrest = this.beams ? this.pursueObjective(round, isClosing) : Infinity;
    const before = [...groups.map(({ levelDb }) => levelDb), this.beams ? toDb(powerOf(this.beams)) : 0];
    this.keepsOldBeams = !this.findBeams(round);
    this.isAtRest = false;
    if (this.keepsOldBeams) return;
    const mismatch = this.movePrices(isClosing);
    const after = [...groups.map(({ levelDb }) => levelDb), toDb(powerOf(this.beams!))];
    const change = Math.max(...after.map((db, at) => (db === before[at] ? 0 : Math.abs(db - before[at]) / NEPER_DB)));
    // Prices that are a little off cost power only to second order.
    this.isAtRest = holds && tolerance > 0 && Math.max(unrest, change, mismatch * mismatch) <= tolerance;
    // Beams that serve stay at the end, so that the neighbours' users can count on them.
    this.keepsOldBeams = (isClosing || this.isAtRest) && this.servesAll();
  }

  /** Null if the old beams stay on the air. */
  transmit(): Sent | null {
    const { station, groups } = this;
    this.solveMs = station.nowMs() - this.plannedAtMs;
    station.recordSolve(this.solved!);
    station.recordPrices(this.prices.own().map((price) => price / this.powerPrice));
    if (this.keepsOldBeams) return null;
    station.record(
      'plannedMarginDb',
      groups.map(({ levelDb }) => levelDb),
    );
    return this.link.transmit(
      this.beams!,
      groups.map(({ users }) => users),
      this.expected,
    );
  }

  /** By what its users measure. */
  servesAll(): boolean {
    return this.link.serves(this.groups.map(({ users }) => users));
  }

  failure(): Solved['failure'] {
    return this.solved?.status === 'numerical-failure' ? this.solved.failure : null;
  }

  /** Returns how much is left to do: in nepers, or Infinity. */
  private pursueObjective(round: number, isClosing: boolean): number {
    const { station, link, groups } = this;
    if (!this.admission) return this.balance?.moveWeights(groups, this.delay()) ?? 0;
    // At the very end, what counts is what the users measure.
    const isLast = isClosing && round > (1 - station.options.closingShare / 2) * station.rounds;
    const measuredDb = isLast ? station.measureSinr() : null;
    const lacksDb: number[] = [];
    groups.forEach(({ users }, at) => {
      const neededDb = station.fades ? station.marginDb + link.backoffsDb[at] : 0;
      for (const user of users) {
        const sinrDb = measuredDb ? measuredDb[user] : this.expected.get(user)?.sinrDb;
        lacksDb[user] = link.targetDb(user) + neededDb - (sinrDb ?? Infinity);
      }
    });
    return this.admission.review(groups, lacksDb, round, isClosing) ? Infinity : 0;
  }

  /** Takes convex steps from the last beams, and moves the levels after each. Returns whether all went well. */
  private findBeams(round: number): boolean {
    const { station, link, groups } = this;
    const { fades, options, network, cell } = station;
    const members = groups.map(({ users }) => users);
    let beams = this.startingBeams();
    // Through an error in the channel every watt leaks to every user. On a static channel its own users report that.
    const errors = link.errors(this.solveMs);
    const powerPrice = this.powerPrice + dot(this.prices.byUser, errors);
    const leakingW = fades ? powerOf(beams) : 0;
    const tolerated = station.measure();
    for (const user of station.ownUsers) tolerated[user] += errors[user] * leakingW;
    const prices = this.prices.inWatts(powerPrice);
    const targetDb = new Array<number | null>(prices.length).fill(null);
    const shortfallPrices = new Array<number>(prices.length).fill(0);

    this.expected = link.expect(beams, members, tolerated);
    for (const group of groups)
      this.setLevel(group, group.levelDb < Infinity ? group.levelDb : link.levelOf(group.users, this.expected));
    for (let step = 0; step < (fades ? options.steps / 2 : options.steps); step++) {
      for (const group of groups) {
        group.budget = this.budgetOf(group, round);
        for (const user of group.users) {
          const { sinrDb, disturbance } = this.expected.get(user)!;
          const reachDb = this.admission ? Math.max(sinrDb + REACH_DB, LOWEST_SINR_DB) : Infinity;
          targetDb[user] = Math.min(link.targetDb(user) + group.levelDb, reachDb) + link.misjudgedDb[user];
          shortfallPrices[user] = (SHORTFALL_BUDGETS * group.budget) / disturbance / powerPrice;
        }
      }
      this.solved = station.solve({ targetDb, tolerated, prices, shortfallPrices, start: beams, recorded: false });
      const { unlimitedBeams, duals } = this.solved;
      if (!unlimitedBeams) {
        // The power's share of the cost was lost in rounding.
        this.powerPrice *= 10;
        return false;
      }
      beams = unlimitedBeams;
      this.expected = link.expect(beams, members, tolerated);
      for (const group of groups) {
        for (const user of group.users)
          this.worths[user] = powerPrice * duals[user] * this.expected.get(user)!.disturbance;
        this.moveLevel(group);
      }
    }

    const share = powerOf(beams) / network.maxPowerW[cell];
    this.powerPrice = Math.max(
      this.powerPrice * clamp(share, 1 / 2, Math.max(2, Math.sqrt(share))),
      this.leastPowerPrice(),
    );
    this.beams = share > 1 ? scaled(beams, 1 / Math.sqrt(share)) : beams;
    if (share > 1) this.expected = link.expect(this.beams, members, tolerated);
    return true;
  }

  /** The last ones. A group that has none starts with a matched beam, and its share of the limit. */
  private startingBeams(): Beams {
    const { station, beams, groups } = this;
    const limitW = station.network.maxPowerW[station.cell];
    const rows = groups.map(({ users }, at) => {
      const last = beams && { re: [beams.re[at]], im: [beams.im[at]] };
      const share = last ? powerOf(last) / limitW : 0;
      if (!last || (share === 0 && users.length > 0))
        return matchedBeam(station.channel(), users, limitW / groups.length);
      return share > 0 && share < FAINTEST_SHARE ? scaled(last, Math.sqrt(FAINTEST_SHARE / share)) : last;
    });
    return { re: rows.map(({ re }) => re[0]), im: rows.map(({ im }) => im[0]) };
  }

  /** Towards where budget and worth are equal. The more the budget itself moves with the level, the shorter the step. */
  private moveLevel(group: Group): void {
    const { mostRatioDb, mostAheadDb } = LEVEL;
    const reachedDb = this.link.levelOf(group.users, this.expected);
    const ratioDb = clamp(toDb(group.budget / this.worthOf(group)), -mostRatioDb, mostRatioDb);
    const moveDb = ratioDb / (2 + (this.balance ? BALANCE.stiffness : 0));
    this.setLevel(group, Math.min(group.levelDb, reachedDb + mostAheadDb) + moveDb);
  }

  /** Under `admit` a level stays at its ceiling, and users fall short one by one. */
  private setLevel(group: Group, levelDb: number): void {
    const { link, station } = this;
    const hasHeadroom = link.hasTargets && !station.fades;
    const spareDb = hasHeadroom ? toDb(1 + this.headroom) : link.backoffsDb[this.groups.indexOf(group)];
    const ceilingDb = link.ceilingDb(group.users) + station.marginDb + spareDb;
    const floorDb = LOWEST_SINR_DB - link.meanTargetDb(group.users);
    group.levelDb = this.admission ? ceilingDb : clamp(levelDb, floorDb, ceilingDb);
  }

  private budgetOf(group: Group, round: number): number {
    const { station, link } = this;
    if (link.hasTargets || this.balance) return this.balance?.budgetOf(group) ?? 1;
    const backoffDb = station.marginDb + (station.fades ? link.backoffsDb[this.groups.indexOf(group)] : 0);
    return rateBudget(
      station,
      Math.max(link.meanTargetDb(group.users) + group.levelDb - backoffDb, LOWEST_SINR_DB),
      round,
    );
  }

  private worthOf({ users }: Group): number {
    return sum(users.map((user) => this.worths[user]));
  }

  /** This floor makes it save power when all is well. It is the same at all stations, so a watt counts alike everywhere. */
  private leastPowerPrice(): number {
    const { network, options, cell } = this.station;
    const budgetsPerW = this.balance
      ? sum(this.groups.map(({ budget }) => budget)) / network.maxPowerW[cell]
      : network.cellOfGroup.length / sum(network.maxPowerW);
    return options.leastPowerPrice * budgetsPerW;
  }

  /** The age of the prices, in periods. */
  private delay(): number {
    const { periodMs, feedbackAgeMs } = this.station;
    const ageMs = this.solveMs + Math.max(0, ...this.latenciesMs.values()) + feedbackAgeMs;
    return Math.max(Math.ceil(ageMs / periodMs - 1e-6) - 1, 0);
  }

  /** Returns how far they were from their aims, as a share of the groups' worth. */
  private movePrices(isClosing: boolean): number {
    const { prices, groups, worths } = this;
    const aims = new Map<number, number>();
    let mismatch = 0;
    for (const group of groups) {
      const worth = this.worthOf(group);
      const affordable = this.admission ? 1 : Math.min(group.budget / worth, 1);
      for (const user of group.users) {
        // A slack user's dual is 0, and at that first price it would be flooded.
        const share = affordable * (prices.has(user) ? worths[user] : (worths[user] + worth / group.users.length) / 2);
        const { disturbance } = this.expected.get(user)!;
        aims.set(user, share / disturbance);
        mismatch += Math.abs(share - prices.byUser[user] * disturbance);
      }
    }
    prices.moveTowards(aims, this.delay(), isClosing);
    return mismatch / (sum(groups.map((group) => this.worthOf(group))) || 1);
  }
}
