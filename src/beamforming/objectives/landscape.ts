// An objective as a smooth function of all the beams, with no constraint left.
//
// - A station's beams and one spare number lie on a sphere, so its power never passes its limit.
// - The users of a pool share the level of the worst. That minimum is softened to -ln(Σ π_u e^(-p x_u)) / p, where x_u
//   is a user's level in nepers. As the weights π settle on the users' duals, the optimum becomes that of the minimum.
// - A ceiling on a pool's level is one more member, whose level is fixed.
import { exp, log } from '../../kernel/exp-log.js';
import { type ComplexMatrix, zeros } from '../../math/complex-matrix.js';
import { range, sum, zeroFloats } from '../../math/lists.js';
import { type ByBeam, Reception, type Scaled } from './reception.js';

export interface Goal {
  readonly pools: readonly (readonly number[])[];
  /** By user, the logarithm of the SINR at which its level is 0. */
  readonly offsets: readonly number[];
  readonly ceiling: number;
  /** What a pool's level is worth, and the slope of that. */
  utility(level: number): [value: number, slope: number];
}

/** What all the stations' power costs, as a share of a neper more for every pool. So power that gains nothing is saved. */
const POWER_PRICE = 2e-4;
/** Of an even share. A member with less weight would fall far behind before it counted again. */
const LEAST_WEIGHT = 0.03;
const LEAST_SIGNAL = 1e-100;
/** In the curvature, a user's price times its gain stays below this, which the factorization can bear. */
const DEEPEST_NULL = 1e11;

/** A point holds the beams' real parts, then their imaginary parts, then each station's spare number. */
export class Landscape {
  readonly dimensions: number;
  /** The rest describes the point that was last valued. */
  readonly beams: ComplexMatrix;
  readonly levels: Float64Array;
  /** By user, the objective's slope in its level. */
  readonly worths: Float64Array;
  /** The objective with its true minima, and with the soft ones. Neither has the price of power. */
  exact = 0;
  soft = 0;
  /** The sum of the pools' slopes, which turns a change of the objective into nepers. */
  scale = 0;
  private readonly users: number[];
  private readonly groups: number[];
  private readonly signals: Float64Array;
  private readonly disturbances: Float64Array;
  private readonly prices: ByBeam;
  private readonly radii: Float64Array;
  private readonly powers: Float64Array;
  /** By cell, what its power costs, and what more of it would bring besides. */
  private readonly powerCosts: Float64Array;
  private readonly powerDuals: Float64Array;
  /** By pool and member: π, and the share in the soft minimum. */
  private readonly weights: number[][];
  private readonly shares: number[][];
  private sharpness = 1;
  private powerPrice = 0;

  constructor(
    private readonly network: Scaled,
    private readonly goal: Goal,
  ) {
    const { channels, cellOfGroup, groupOfUser } = network;
    const floats = (count: number, length: number): Float64Array[] => range(count).map(() => zeroFloats(length));
    this.users = goal.pools.flat();
    this.groups = [...new Set(this.users.map((user) => groupOfUser[user]))];
    this.beams = zeros(cellOfGroup.length, channels[0].columns);
    this.dimensions = 2 * this.beams.re.length + channels.length;
    [this.levels, this.worths, this.signals, this.disturbances] = floats(4, groupOfUser.length);
    [this.radii, this.powers, this.powerCosts, this.powerDuals] = floats(4, channels.length);
    this.prices = { own: zeroFloats(groupOfUser.length), other: zeroFloats(groupOfUser.length) };
    this.weights = goal.pools.map(({ length }) => {
      const members = length + Number(goal.ceiling < Infinity);
      return range(members).map(() => 1 / members);
    });
    this.shares = this.weights.map((weights) => [...weights]);
  }

  /** Beams over a limit are scaled down. The spare number is never 0, where it would have no slope. */
  pointOf({ re, im, columns }: ComplexMatrix, point = zeroFloats(this.dimensions)): Float64Array {
    const { channels, cellOfGroup } = this.network;
    const powers = channels.map(() => 0);
    for (const group of this.groups) {
      for (let at = group * columns; at < (group + 1) * columns; at++) {
        point[at] = re[at];
        point[re.length + at] = im[at];
        powers[cellOfGroup[group]] += re[at] * re[at] + im[at] * im[at];
      }
    }
    powers.forEach((power, cell) => (point[2 * re.length + cell] = Math.sqrt(Math.max(1 - power, 1e-4))));
    return point;
  }

  /** Sets p, and if `learns` moves π to the members' shares. */
  sharpen(sharpness: number, learns: boolean): void {
    this.sharpness = sharpness;
    this.powerPrice = (POWER_PRICE * this.scale) / this.radii.length;
    if (!learns) return;
    this.shares.forEach((shares, pool) => {
      const raised = shares.map((share) => Math.max(share, LEAST_WEIGHT / shares.length));
      const total = sum(raised);
      this.weights[pool] = raised.map((weight) => weight / total);
    });
  }

  valueAt(point: Float64Array): number {
    const { levels, worths, sharpness, goal } = this;
    this.place(point);
    this.receive();
    this.exact = this.soft = this.scale = 0;
    for (let pool = 0; pool < goal.pools.length; pool++) {
      const users = goal.pools[pool];
      const weights = this.weights[pool];
      const shares = this.shares[pool];
      let lowest = goal.ceiling;
      for (const user of users) lowest = Math.min(lowest, levels[user]);
      const exact = goal.utility(lowest);
      let soft = exact;
      if (weights.length > 1) {
        for (let at = 0; at < weights.length; at++)
          shares[at] = weights[at] * exp(sharpness * (lowest - (at < users.length ? levels[users[at]] : goal.ceiling)));
        const total = sum(shares);
        for (let at = 0; at < shares.length; at++) shares[at] /= total;
        soft = goal.utility(lowest - log(total) / sharpness);
      }
      for (let at = 0; at < users.length; at++) worths[users[at]] = soft[1] * shares[at];
      this.exact += exact[0];
      this.soft += soft[0];
      this.scale += soft[1];
    }
    return this.soft - this.powerPrice * sum(this.powers);
  }

  /** At the point that was last valued. */
  writeSlope(point: Float64Array, slope: Float64Array): void {
    const { users, groups, prices, worths, signals, disturbances, radii, powerCosts, powerDuals } = this;
    const { cellOfGroup, leaks } = this.network;
    const { re, im, columns } = this.beams;
    const half = re.length;
    powerDuals.fill(0);
    powerCosts.fill(this.powerPrice);
    leaks?.forEach((byUser, cell) => {
      for (const user of users) powerCosts[cell] += (byUser[user] * worths[user]) / disturbances[user];
    });
    for (const user of users) {
      prices.own[user] = (2 * worths[user]) / signals[user];
      prices.other[user] = (-2 * worths[user]) / disturbances[user];
    }
    Reception.of(this.network).weigh(prices, slope);
    for (const group of groups) {
      const cell = cellOfGroup[group];
      let along = 0;
      for (let at = group * columns, end = at + columns; at < end; at++)
        along += slope[at] * re[at] + slope[half + at] * im[at];
      powerDuals[cell] += along / 2;
    }
    for (let cell = 0; cell < radii.length; cell++) powerDuals[cell] -= powerCosts[cell] * this.powers[cell];
    // Only the part along the sphere counts.
    for (const group of groups) {
      const cell = cellOfGroup[group];
      const cost = 2 * (powerCosts[cell] + powerDuals[cell]);
      const factor = 1 / radii[cell];
      for (let at = group * columns, end = at + columns; at < end; at++) {
        slope[at] = factor * (slope[at] - cost * re[at]);
        slope[half + at] = factor * (slope[half + at] - cost * im[at]);
      }
    }
    for (let cell = 0; cell < radii.length; cell++)
      slope[2 * half + cell] = (-2 * powerDuals[cell] * point[2 * half + cell]) / (radii[cell] * radii[cell]);
  }

  /**
   * Turns a slope into a step, by the curvature where the slope was last taken. A beam's is about μI + Σ y_u h_u h_uᴴ,
   * with the prices of power and of what it causes. Without that, deep nulls would allow only tiny steps.
   */
  stepper(): (slope: Float64Array, step: Float64Array) => void {
    const { prices, worths, signals, disturbances, powerCosts, powerDuals, powers, sharpness } = this;
    const half = this.beams.re.length;
    this.goal.pools.forEach((pool, at) => {
      const bend = this.weights[at].length > 1 ? 1 + sharpness / 2 : 1;
      for (const user of pool) {
        prices.own[user] = (2 * bend * worths[user]) / signals[user];
        prices.other[user] = (2 * worths[user]) / disturbances[user];
      }
    });
    const mus = Array.from(powerDuals, (dual, cell) => Math.abs(dual) + powerCosts[cell]);
    const reception = Reception.of(this.network);
    reception.factor(
      prices,
      mus.map((mu) => 2 * mu),
      DEEPEST_NULL,
    );
    const spareBends = mus.map(
      (mu, cell) => mu + (0.1 * (1 - powers[cell]) * this.scale) / mus.length / (powers[cell] + 1e-12),
    );
    return (slope, step) => {
      reception.solve(slope, step);
      spareBends.forEach((bend, cell) => (step[2 * half + cell] = slope[2 * half + cell] / (2 * bend)));
    };
  }

  private place(point: Float64Array): void {
    const { groups, radii, powers } = this;
    const { cellOfGroup } = this.network;
    const { re, im, columns } = this.beams;
    const half = re.length;
    powers.fill(0);
    for (const group of groups) {
      let power = 0;
      for (let at = group * columns, end = at + columns; at < end; at++)
        power += point[at] * point[at] + point[half + at] * point[half + at];
      powers[cellOfGroup[group]] += power;
    }
    for (let cell = 0; cell < radii.length; cell++) {
      const square = powers[cell] + point[2 * half + cell] * point[2 * half + cell];
      radii[cell] = Math.sqrt(square);
      powers[cell] /= square;
    }
    for (const group of groups) {
      const factor = 1 / radii[cellOfGroup[group]];
      for (let at = group * columns; at < (group + 1) * columns; at++) {
        re[at] = factor * point[at];
        im[at] = factor * point[half + at];
      }
    }
  }

  private receive(): void {
    const { users, signals, disturbances, levels, powers } = this;
    const { own, other } = Reception.of(this.network).receive(this.beams);
    for (const user of users) {
      signals[user] = own[user] + LEAST_SIGNAL;
      disturbances[user] = 1 + other[user];
    }
    this.network.leaks?.forEach((byUser, cell) => {
      for (const user of users) disturbances[user] += byUser[user] * powers[cell];
    });
    for (const user of users) levels[user] = log(signals[user] / disturbances[user]) - this.goal.offsets[user];
  }
}
