// The whole network's beams for an objective beyond least power. Every search is local, so it takes several starts.
import { exp, log } from '../../kernel/exp-log.js';
import { gaussian, type Random } from '../../kernel/random.js';
import {
  addScaledRow,
  type ComplexMatrix,
  copyRow,
  scaleRows,
  squaredRowNorm,
  writeInnerProduct,
  zeros,
} from '../../math/complex-matrix.js';
import { indicesOf, range, zeroFloats } from '../../math/lists.js';
import type { Network } from '../../radio/network.js';
import type { Beams, Optimum, Problem } from '../problem.js';
import { Climb } from './climb.js';
import type { Goal } from './landscape.js';
import { Reception, type Scaled } from './reception.js';

/** What a plan allows for, where the channel moves or is badly known. */
export interface Allowances {
  /** By user, how far below its SINR its data will be coded. */
  backoffsDb?: ArrayLike<number> | undefined;
  /** `[cell][user]`: the mean squared error of an entry of the channel, over the user's noise. */
  errors?: readonly ArrayLike<number>[] | undefined;
}

/** Beams in √W, whom they serve, and by user the SINR that they should give those. */
export interface Plan {
  beams: Beams;
  users: number[];
  sinrsDb: (number | null)[];
}

export const NEPER_DB = 10 / Math.LN10;
/** Each start gets a trial, and the best goes on. A plan that follows the channel is soon out of date. */
const ROUNDS = { trial: 6, most: 50, following: 6 };
/** Beams that are nearly right can begin with sharper minima. */
const RESUMED_SHARPNESS = 3;
const RANDOM_STARTS = { unicast: 2, multicast: 5, margin: 8 };
/** A beam that has faded out starts again at this share of its first power. */
const REVIVED_SHARE = 0.01;

/** A start takes a user to meet this much less interference than its station could give it signal. */
const SPARED_GAIN = 1000;
/** In a start, a user's price times its gain stays below this. */
const DEEPEST_NULL = 1e9;

export class Planner {
  /** Those who are present, and whom their station reaches at all. */
  readonly users: number[];
  private readonly scaled: Scaled;
  /** By user, the logarithm of its target, with the back-off. */
  private readonly targets: number[];
  private sparing: ComplexMatrix | undefined;

  /** `problem` has the channels over the noise. */
  constructor(
    private readonly network: Network,
    problem: Problem,
    { backoffsDb, errors }: Allowances,
    private readonly random: Random,
  ) {
    const { cellOfGroup, groupOfUser, cellOfUser, maxPowerW, targetDb } = network;
    const channels = problem.channels.map((channel, cell) => scaleRows(channel, () => Math.sqrt(maxPowerW[cell])));
    const leaks = errors?.map((byUser, cell) => Float64Array.from(byUser, (error) => error * maxPowerW[cell])) ?? null;
    this.scaled = { channels, cellOfGroup, groupOfUser, leaks };
    this.users = range(groupOfUser.length).filter((user) => squaredRowNorm(channels[cellOfUser[user]], user) > 0);
    this.targets = targetDb.map((db, user) => (db + (backoffsDb?.[user] ?? 0)) / NEPER_DB);
  }

  /** A group's rate is that of its lowest target, and all its targets are scaled by one factor. */
  forRates(isFair: boolean, start?: Beams): Plan {
    const { targetDb, rate } = this.network;
    const pools = this.membersOf(this.users).filter((users) => users.length > 0);
    const offsets = [...this.targets];
    for (const users of pools) {
      const lowestDb = users.reduce((least, user) => Math.min(least, targetDb[user]), Infinity);
      for (const user of users) offsets[user] += (rate.gapDb - lowestDb) / NEPER_DB;
    }
    const ceiling = rate.max < 1000 ? log(exp(rate.max * Math.LN2) - 1) : Infinity;
    const goal = { pools, offsets, ceiling, utility: isFair ? logOfRate : rateOf };
    if (start) return this.follow(goal, start);
    const draws = RANDOM_STARTS[pools.length < this.users.length ? 'multicast' : 'unicast'];
    const starts = [this.matched(this.users), ...range(draws).map(() => this.matched(this.users, true))];
    return this.planOf(goal, this.bestOf(goal, starts));
  }

  /** The largest smallest margin, from matched beams or else from `start`. */
  forMargin(start?: Beams): Plan {
    const goal = this.marginOf(this.users);
    if (start) return this.follow(goal, start);
    return this.planOf(goal, new Climb(this.scaled, goal, this.matched(this.users)).run(ROUNDS.most));
  }

  /** The same, from a relaxation's principal directions and from draws with its covariances. */
  forMarginNear({ covariances }: Optimum): Plan {
    const goal = this.marginOf(this.users);
    const starts = range(1 + RANDOM_STARTS.margin).map((draw) => {
      const beams = zeros(covariances.length, this.network.antennas);
      covariances.forEach(({ eigenvaluesW, eigenvectors }, group) =>
        eigenvaluesW.slice(0, draw === 0 ? 1 : undefined).forEach((valueW, row) => {
          const size = Math.sqrt(Math.max(valueW, 0));
          const [re, im] = draw === 0 ? [1, 0] : this.randomPhase();
          addScaledRow(size * re, size * im, eigenvectors, row, beams, group);
        }),
      );
      return this.resumed(beams, this.users, 0);
    });
    return this.planOf(goal, this.bestOf(goal, starts, RESUMED_SHARPNESS));
  }

  /**
   * Deflation: while the smallest margin is below 0, drops the user who holds it down most. Then it tries each again,
   * the last dropped first. The beams are not yet those of least power.
   */
  forAdmission(last?: Pick<Plan, 'beams' | 'users'>): Plan {
    const rounds = last ? ROUNDS.following : ROUNDS.most;
    // The soft minimum lies above the true one, so once it has all but stopped below 0 there is no hope.
    const isDecided = ({ best, landscape, rise }: Climb): boolean => best.value >= 0 || landscape.soft + 3 * rise < 0;
    const attempt = (users: number[], beams: Beams): Climb =>
      new Climb(
        this.scaled,
        this.marginOf(users),
        this.revived(beams, users, last ? 1e-6 : 1e-3),
        RESUMED_SHARPNESS,
      ).run(rounds, isDecided);
    let users = last ? this.users.filter((user) => last.users.includes(user)) : this.users;
    let beams = last ? this.resumed(last.beams, users, 0) : this.matched(users);
    const dropped = this.users.filter((user) => !users.includes(user));
    let served: Climb | null = null;
    while (users.length > 0) {
      const climb = attempt(users, beams);
      ({ beams } = climb.best);
      if (climb.best.value >= 0) {
        served = climb;
        break;
      }
      const { worths } = climb.landscape;
      const dearest = users.reduce((most, user) => (worths[user] > worths[most] ? user : most));
      users = users.filter((user) => user !== dearest);
      dropped.push(dearest);
    }
    for (const user of dropped.reverse()) {
      const climb = attempt([...users, user], served?.best.beams ?? beams);
      if (climb.best.value >= 0) [users, served] = [[...users, user], climb];
    }
    return this.planOf(this.marginOf(users), served);
  }

  private marginOf(users: number[]): Goal {
    return { pools: [users], offsets: this.targets, ceiling: Infinity, utility: (level) => [level, 1] };
  }

  private follow(goal: Goal, start: Beams): Plan {
    const climb = new Climb(this.scaled, goal, this.resumed(start, this.users), RESUMED_SHARPNESS);
    return this.planOf(goal, climb.run(ROUNDS.following));
  }

  private bestOf(goal: Goal, starts: Beams[], sharpness?: number): Climb {
    return starts
      .map((start) => new Climb(this.scaled, goal, start, sharpness).run(ROUNDS.trial))
      .reduce((best, climb) => (climb.best.value > best.best.value ? climb : best))
      .run(ROUNDS.most);
  }

  private planOf({ pools, offsets }: Goal, climb: Climb | null): Plan {
    const { cellOfGroup, maxPowerW, antennas } = this.network;
    const users = pools.flat().sort((a, b) => a - b);
    const sinrsDb: Plan['sinrsDb'] = offsets.map(() => null);
    if (!climb) return { beams: zeros(cellOfGroup.length, antennas), users, sinrsDb };
    for (const user of users) sinrsDb[user] = NEPER_DB * (climb.best.levels[user] + offsets[user]);
    // The last factor outweighs the rounding of any sum of squares.
    const beams = scaleRows(climb.best.beams, (group) => Math.sqrt(maxPowerW[cellOfGroup[group]]) * (1 - 1e-13));
    return { beams, users, sinrsDb };
  }

  private membersOf(users: number[]): number[][] {
    const members = this.network.cellOfGroup.map((): number[] => []);
    for (const user of users) members[this.network.groupOfUser[user]].push(user);
    return members;
  }

  /**
   * At full power, and matched to the users' channels once those are whitened, so as to spare all others. Each is turned
   * into phase with the sum so far, unless phases and powers are drawn.
   */
  private matched(users: number[], isDrawn = false): Beams {
    const { cellOfGroup, antennas } = this.network;
    const directions = (this.sparing ??= this.sparingDirections());
    const beams = zeros(cellOfGroup.length, antennas);
    const product = zeroFloats(2);
    this.membersOf(users).forEach((members, group) => {
      const channel = this.scaled.channels[cellOfGroup[group]];
      for (const user of members) {
        writeInnerProduct(channel, user, beams, group, product, 0);
        const [re, im] = isDrawn ? this.randomPhase() : phaseOf(product[0], product[1]);
        writeInnerProduct(channel, user, directions, user, product, 0);
        addScaledRow(re / product[0], im / product[0], directions, user, beams, group);
      }
    });
    return scaleRows(beams, (group) => {
      const share = (isDrawn ? this.random() : 1) / indicesOf(cellOfGroup, cellOfGroup[group]).length;
      return Math.sqrt(share / (squaredRowNorm(beams, group) || 1));
    });
  }

  /** By user, Q⁻¹h, where Q prices what its beam causes in other groups. */
  private sparingDirections(): ComplexMatrix {
    const { cellOfGroup, cellOfUser, antennas } = this.network;
    const { channels } = this.scaled;
    const prices = { own: zeroFloats(cellOfUser.length), other: zeroFloats(cellOfUser.length) };
    for (const user of this.users)
      prices.other[user] = 1 / (1 + squaredRowNorm(channels[cellOfUser[user]], user) / SPARED_GAIN);
    const reception = Reception.of(this.scaled);
    reception.factor(
      prices,
      channels.map(() => 1),
      DEEPEST_NULL,
    );
    const [directions, members] = [zeros(cellOfUser.length, antennas), this.membersOf(this.users)];
    const half = cellOfGroup.length * antennas;
    const list = zeroFloats(2 * half);
    const vectors = {
      rows: cellOfGroup.length,
      columns: antennas,
      re: list.subarray(0, half),
      im: list.subarray(half),
    };
    // One member of every group at a time.
    for (let turn = 0; members.some(({ length }) => turn < length); turn++) {
      const taken = members.flatMap((users, group) => (turn < users.length ? [[users[turn], group]] : []));
      for (const [user, group] of taken) copyRow(channels[cellOfGroup[group]], user, vectors, group);
      reception.solve(list, list);
      for (const [user, group] of taken) copyRow(vectors, group, directions, user);
    }
    return directions;
  }

  /** Beams in √W, as a start. */
  private resumed(beams: Beams, users: number[], least = 1e-6): Beams {
    const { cellOfGroup, maxPowerW } = this.network;
    return this.revived(
      scaleRows(beams, (group) => 1 / Math.sqrt(maxPowerW[cellOfGroup[group]])),
      users,
      least,
    );
  }

  /** A beam of nothing has no slope, so one with at most the share `least` of its station's limit is matched again. */
  private revived(beams: Beams, users: number[], least: number): Beams {
    const faded = users.filter((user) => squaredRowNorm(beams, this.network.groupOfUser[user]) <= least);
    if (faded.length === 0) return beams;
    const revived = scaleRows(this.matched(faded), () => Math.sqrt(REVIVED_SHARE));
    for (let group = 0; group < beams.rows; group++)
      if (squaredRowNorm(revived, group) === 0) addScaledRow(1, 0, beams, group, revived, group);
    return revived;
  }

  private randomPhase(): [re: number, im: number] {
    return phaseOf(gaussian(this.random), gaussian(this.random));
  }
}

function phaseOf(re: number, im: number): [re: number, im: number] {
  const size = Math.sqrt(re * re + im * im);
  return size > 0 ? [re / size, im / size] : [1, 0];
}

/** In nats, at a level that is the logarithm of the SINR over the gap. */
function rateOf(level: number): [value: number, slope: number] {
  const sinr = exp(level);
  return [sinr < 1e-8 ? sinr : log(1 + sinr), sinr / (1 + sinr)];
}

function logOfRate(level: number): [value: number, slope: number] {
  const [rate, slope] = rateOf(level);
  return [log(rate), slope / rate];
}
