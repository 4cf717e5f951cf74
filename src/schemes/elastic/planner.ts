// The mathematics of `elastic`. Every user u has a price y_u, set by its own station, which plans the beams that
//
//     minimise   μ · power + Σ y_u · caused_u   over other cells' users u
//
// while each own group g gets its level, at the interference that its users measure. With λ_u the dual of a user's row,
// and n_u its noise and interference, the group's worth Σ λ_u n_u is what a neper more of its SINR would cost. The
// objective's slope there is its budget K_g, and the level moves until the two are equal, or it reaches its ceiling.
// Each own price then moves towards λ_u, and μ until the power is at the limit.
import { type Beams, fromDb, type Solved, toDb } from '../../protocol.js';
import type { Elastic } from '../elastic.js';
import { Link, LOWEST_SINR_DB, type Sent } from './link.js';

/** A user may fall short, at so many times its group's budget. */
const SHORTFALL_BUDGETS = 4;
const NEPER_DB = toDb(Math.E);

interface Group {
  /** Those that it serves, and those that `admit` has dropped. */
  users: number[];
  dropped: number[];
  levelDb: number;
  /** K, and what it is to be compared with. */
  budget: number;
  worth: number;
  /** In a row, below the target. */
  shortRounds: number;
}

interface Plan {
  solved: Solved;
  beams: Beams | null;
  members: number[][];
  sinrsDb: number[];
}

const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const powerOf = ({ re, im }: Beams): number => sum([...re, ...im].map((row) => sum(row.map((entry) => entry * entry))));
const scaled = ({ re, im }: Beams, factor: number): Beams => {
  const scale = (row: number[]): number[] => row.map((entry) => entry * factor);
  return { re: re.map(scale), im: im.map(scale) };
};

export class Planner {
  readonly link: Link;
  /** The last plan changed next to nothing. */
  isAtRest = false;
  private readonly station: Elastic;
  private readonly limitW: number;
  private readonly hasTargets: boolean;
  /** By cell, with those who have left, so that the lists in messages keep their places. */
  private readonly usersOf: number[][];
  private groups: Group[] = [];
  private latest: Plan | null = null;
  /** Null to start from matched beams. */
  private beams: Beams | null = null;
  /** μ, in budgets per watt. */
  private powerPrice: number;
  /** By user: y, and for its own how fast that moves, and its last move. */
  private readonly prices: number[];
  private paces: { pace: number; lastMove: number }[] = [];
  /** By cell: how late its last message came, and under `max-min` its budgets' sum and mean level. */
  private readonly peers = new Map<number, { delayMs: number; weight: number; levelDb: number; round: number }>();
  private solveMs = 0;
  private plannedAtMs = 0;
  private headroom = 0;
  private closing = 1;
  private round = 0;
  private readmissions = 0;
  private worths: number[] = [];

  constructor(station: Elastic) {
    const { cellOfUser, maxPowerW } = station.network;
    this.station = station;
    this.link = new Link(station, station.options.backoffStepDb);
    this.limitW = maxPowerW[station.cell];
    this.hasTargets = station.objective === 'power' || station.objective === 'admit';
    this.usersOf = maxPowerW.map(() => []);
    cellOfUser.forEach((cell, user) => this.usersOf[cell].push(user));
    this.prices = cellOfUser.map(() => 0);
    this.startAfresh();
    this.powerPrice = this.hasTargets && 1 ? this.leastPowerPrice() : this.groups.length / this.limitW;
  }

  /** After a fault, or a change of the users: all are admitted again. The prices and budgets stay. */
  startAfresh(): void {
    const { cell, network, ownUsers, options } = this.station;
    const own = network.cellOfGroup.flatMap((owner, group) => (owner === cell ? [group] : []));
    this.groups = own.map((group, at) => ({
      users: ownUsers.filter((user) => network.groupOfUser[user] === group),
      dropped: [],
      levelDb: this.hasTargets ? Infinity : (this.groups[at]?.levelDb ?? Infinity),
      budget: this.groups[at]?.budget ?? 1,
      worth: 0,
      shortRounds: 0,
    }));
    this.beams = null;
    this.headroom = this.station.objective === 'admit' ? 0.06 : options.headroom;
    this.closing = 1;
    this.readmissions = 0;
  }

  hear(peer: number, values: number[], delayMs: number): void {
    const users = this.usersOf[peer];
    users.forEach((user, at) => (this.prices[user] = values[at]));
    const [weight = 0, levelDb = 0] = values.slice(users.length);
    this.peers.set(peer, { delayMs, weight, levelDb, round: this.round });
  }

  offer(): number[] {
    const prices = this.usersOf[this.station.cell].map((user) => this.prices[user]);
    if (this.station.objective !== 'max-min') return prices;
    const weight = sum(this.groups.map(({ budget }) => budget));
    return [...prices, weight, sum(this.groups.map(({ budget, levelDb }) => budget * levelDb)) / weight];
  }

  plan(round: number): void {
    const { station, link, limitW, prices } = this;
    const { objective, options, fades, rounds, tolerance } = station;
    this.round++;
    this.plannedAtMs = station.nowMs();
    const isClosing = !fades && round >= (1 - options.closingShare) * rounds;
    const holds = !fades && link.sent !== null && link.holds();
    if (isClosing) this.closing *= 0.7;
    if (isClosing && !holds && this.hasTargets)
      this.headroom = Math.max(this.headroom, clamp(1.3 * this.headroom, 0.01, 0.08));
    if (objective === 'admit' && this.latest) this.admit(round, isClosing);
    if (objective === 'max-min' && this.latest) this.balance();

    const { groups } = this;
    const members = groups.map(({ users }) => users);
    let beams = this.startingBeams();
    const errors = link.errors(this.solveMs);
    const powerPrice = this.powerPrice + sum(prices.map((price, user) => price * errors[user]));
    const lastPowerW = powerOf(beams);
    const tolerated = station.measure().map((heard, user) => heard + errors[user] * lastPowerW);
    const terms = { tolerated, prices: prices.map((price) => price / powerPrice), recorded: false };
    const lastLevelsDb = groups.map(({ levelDb }) => levelDb);
    let expected = link.expect(beams, members, tolerated);
    let solved!: Solved;
    groups.forEach((group, at) => {
      if (group.levelDb === Infinity)
        group.levelDb = Math.min(
          this.hasTargets && 1 ? Infinity : link.levelOf(group.users, expected.sinrsDb),
          this.ceilingDb(at),
        );
    });
    for (let step = 0; step < (fades ? options.steps / 2 : options.steps); step++) {
      const targetDb: (number | null)[] = prices.map(() => null);
      const shortfallPrices = prices.map(() => 0);
      for (const group of groups) {
        group.budget = this.budgetOf(group, round);
        for (const user of group.users) {
          targetDb[user] = link.targetDb(user) + group.levelDb + link.misjudgedDb[user];
          shortfallPrices[user] = (SHORTFALL_BUDGETS * group.budget) / expected.disturbances[user] / powerPrice;
        }
      }
      solved = station.solve({ ...terms, targetDb, shortfallPrices, start: beams });
      if (!solved.unlimitedBeams) {
        this.powerPrice *= 10;
        this.isAtRest = false;
        this.latest = { solved, beams: null, members, sinrsDb: [] };
        return;
      }
      beams = solved.unlimitedBeams;
      expected = link.expect(beams, members, tolerated);
      groups.forEach((group, at) => {
        for (const user of group.users)
          this.worths[user] = powerPrice * solved.duals[user] * expected.disturbances[user];
        group.worth = sum(group.users.map((user) => this.worths[user]));
        const reachedDb = Math.min(group.levelDb, link.levelOf(group.users, expected.sinrsDb) + 3);
        const moveDb = clamp(toDb(group.budget / group.worth), -6, 6) * 0.5;
        group.levelDb = Math.min(
          Math.max(reachedDb, LOWEST_SINR_DB - link.meanTargetDb(group.users)) + moveDb,
          this.ceilingDb(at),
        );
      });
    }

    const powerW = powerOf(beams);
    this.powerPrice = Math.max(
      this.powerPrice *
        clamp(powerW / (1 * limitW), 1 / 2, Math.max(2, 1 * Math.sqrt(powerW / limitW))),
      this.leastPowerPrice(),
    );
    if (powerW > limitW) {
      beams = scaled(beams, Math.sqrt(limitW / powerW));
      expected = link.expect(beams, members, tolerated);
    }
    this.beams = beams;
    const mismatch = this.movePrices(expected.disturbances);
    const change =
      Math.max(
        Math.abs(powerW / lastPowerW - 1),
        ...groups.map(({ levelDb }, at) => Math.abs(levelDb - lastLevelsDb[at]) / NEPER_DB),
      ) || 0;
    this.isAtRest =
      holds &&
      tolerance > 0 &&
      change <= tolerance &&
      mismatch * mismatch <= tolerance &&
      this.imbalance <= tolerance &&
      (objective !== 'admit' || this.groups.every(({ shortRounds }) => shortRounds === 0));
    const keeps =
      this.hasTargets &&
      holds &&
      (isClosing || this.isAtRest) &&
      link.sent!.members.every((users, at) => users === members[at]) &&
      link.sent!.levelsDb.every((db, at) => db + link.backoffsDb[at] > -1e-4);
    this.latest = { solved, beams: keeps ? null : beams, members, sinrsDb: expected.sinrsDb };
  }
  private imbalance = 0;

  /** Null if the old beams stay on the air. */
  transmit(): Sent | null {
    const { solved, beams, members, sinrsDb } = this.latest!;
    this.solveMs = this.station.nowMs() - this.plannedAtMs;
    this.station.recordSolve(solved);
    this.station.recordPrices(this.usersOf[this.station.cell].map((user) => this.prices[user]));
    return beams && this.link.transmit(beams, members, sinrsDb);
  }

  failure(): Solved['failure'] {
    return this.latest?.solved.status === 'numerical-failure' ? this.latest.solved.failure : null;
  }

  private leastPowerPrice(): number {
    const { network, options, objective } = this.station;
    if (objective === 'max-min')
      return (options.leastPowerPrice * sum(this.groups.map(({ budget }) => budget))) / this.limitW;
    return (options.leastPowerPrice * network.cellOfGroup.length) / sum(network.maxPowerW);
  }

  private ceilingDb(at: number): number {
    const { fades, marginDb } = this.station;
    const backoffDb = fades || !this.hasTargets ? this.link.backoffsDb[at] : toDb(1 + this.headroom);
    return this.link.ceilingDb(this.groups[at].users) + marginDb + backoffDb;
  }

  /** The objective's slope in the logarithm of the group's coded SINR. */
  private budgetOf(group: Group, round: number): number {
    const { objective, network, marginDb, fades } = this.station;
    if (this.hasTargets || objective === 'max-min') return group.budget;
    const backoffDb = marginDb + (fades ? this.link.backoffsDb[this.groups.indexOf(group)] : 0);
    const sinr = fromDb(
      Math.max(
        this.link.meanTargetDb(group.users) + group.levelDb - backoffDb - network.rate.gapDb,
        2 * LOWEST_SINR_DB,
      ),
    );
    const slope = sinr / (1 + sinr);
    return objective === 'sum-rate' && round >= 0 ? slope : slope / (toDb(1 + sinr) / NEPER_DB);
  }

  /** The age of the prices, in periods. */
  private delay(): number {
    const { periodMs, feedbackAgeMs } = this.station;
    const delayMs = Math.max(0, ...[...this.peers.values()].map((peer) => peer.delayMs));
    return Math.max(Math.ceil((this.solveMs + delayMs + feedbackAgeMs) / periodMs - 1e-6) - 1, 0);
  }

  /** Returns how far the prices were from the duals, as a share of the groups' worth. */
  private movePrices(disturbances: number[]): number {
    const { prices, station } = this;
    const { pace } = station.options;
    const delay = this.delay();
    let mismatch = 0;
    const aims = prices.map(() => 0);
    for (const { users, budget, worth } of this.groups) {
      const affordable = Math.min(budget / worth, 1);
      for (const user of users) {
        // A slack user's dual is 0, and at that price it would be flooded.
        const share = this.paces[user] ? this.worths[user] : (this.worths[user] + worth / users.length) / 2;
        aims[user] = (affordable * share) / disturbances[user];
        mismatch += Math.abs(aims[user] - prices[user]) * disturbances[user];
      }
    }
    for (const user of this.usersOf[station.cell]) {
      const move = aims[user] - prices[user];
      const state = this.paces[user];
      if (!state) {
        prices[user] = aims[user];
        this.paces[user] = { pace, lastMove: 0 };
        continue;
      }
      if (station.fades) state.pace = Math.min(0.6 * pace, (3 * pace) / (1 + delay));
      else if (delay > 0) state.pace = (0.6 * pace) / (1 + delay);
      else
        state.pace =
          move * state.lastMove < 0
            ? Math.max(state.pace / 2, 0.2 * pace)
            : Math.min(1.1 * state.pace, 1.4 * pace, 1);
      state.lastMove = move;
      prices[user] += this.closing * state.pace * move;
    }
    return mismatch / (sum(this.groups.map(({ worth }) => worth)) || 1);
  }

  private balance(): void {
    const all = [
      ...this.groups.map(({ budget, levelDb }) => ({ weight: budget, levelDb })),
      ...[...this.peers.values()].filter(({ round }) => round > this.round - 20),
    ];
    const meanDb = sum(all.map(({ weight, levelDb }) => weight * levelDb)) / sum(all.map(({ weight }) => weight));
    const delay = this.delay();
    const pace = this.closing * (delay > 0 ? 0.3 / (1 + delay) : 0.5);
    this.imbalance = 0;
    for (const group of this.groups) {
      this.imbalance = Math.max(this.imbalance, (meanDb - group.levelDb) / NEPER_DB);
      group.budget = clamp(group.budget * fromDb(pace * clamp(meanDb - group.levelDb, -NEPER_DB, NEPER_DB)), 1e-6, 1e6);
    }
  }

  private admit(round: number, isClosing: boolean): void {
    const { station, groups, link } = this;
    const lacksDb = groups.map((group, at) =>
      group.users.length > 0
        ? this.ceilingDb(at) -
          toDb(1 + this.headroom) * Number(!station.fades) -
          Math.min(
            group.levelDb,
            isClosing ? link.levelOf(group.users, station.measureSinr()) + 0.3 : Infinity,
          )
        : 0,
    );
    groups.forEach((group, at) => (group.shortRounds = lacksDb[at] > 0 ? group.shortRounds + 1 : 0));
    const worst = lacksDb.indexOf(Math.max(...lacksDb));
    const group = groups[worst];
    if (group.shortRounds >= 2) {
      if (station.random() >= 0.3 + 0.1 * lacksDb[worst]) return;
      const dearest = group.users.reduce((most, user) => (this.worths[user] > this.worths[most] ? user : most));
      group.users = group.users.filter((user) => user !== dearest);
      group.dropped.push(dearest);
      group.shortRounds = 0;
      this.paces[dearest] = undefined!;
    } else if (
      round < 0.7 * station.rounds &&
      (station.fades || this.readmissions < 10) &&
      groups.every(({ worth, budget }, at) => lacksDb[at] <= 0 && worth < 0.5 * budget)
    ) {
      const waiting = groups.filter(({ dropped }) => dropped.length > 0);
      if (waiting.length === 0 || station.random() >= 0.3) return;
      const lucky = waiting[Math.floor(station.random() * waiting.length)];
      const [user] = lucky.dropped.splice(Math.floor(station.random() * lucky.dropped.length), 1);
      if (lucky.users.length === 0) this.beams = null;
      lucky.users = [...lucky.users, user];
      lucky.levelDb = Infinity;
      this.paces[user] = undefined!;
      this.readmissions++;
    }
  }

  /** The last ones, or else matched beams at full power. */
  private startingBeams(): Beams {
    if (this.beams) return this.beams;
    const { re, im } = this.station.channel();
    const matched: Beams = { re: [], im: [] };
    for (const { users } of this.groups) {
      let [sumRe, sumIm] = [re[0].map(() => 0), re[0].map(() => 0)];
      for (const user of users) {
        const [hRe, hIm] = [re[user], im[user]];
        // Turned into phase with the sum so far, so that the two do not cancel.
        const x = sum(hRe.map((_, at) => hRe[at] * sumRe[at] + hIm[at] * sumIm[at]));
        const y = sum(hRe.map((_, at) => hRe[at] * sumIm[at] - hIm[at] * sumRe[at]));
        const size = Math.sqrt(x * x + y * y);
        const gain = powerOf({ re: [hRe], im: [hIm] }) || 1;
        const [cos, sin] = size > 0 ? [x / size / gain, y / size / gain] : [1 / gain, 0];
        [sumRe, sumIm] = [
          sumRe.map((entry, at) => entry + cos * hRe[at] - sin * hIm[at]),
          sumIm.map((entry, at) => entry + cos * hIm[at] + sin * hRe[at]),
        ];
      }
      const beam = { re: [sumRe], im: [sumIm] };
      const {
        re: [unitRe],
        im: [unitIm],
      } = scaled(beam, Math.sqrt(this.limitW / this.groups.length / (powerOf(beam) || 1)));
      matched.re.push(unitRe);
      matched.im.push(unitIm);
    }
    return matched;
  }
}
