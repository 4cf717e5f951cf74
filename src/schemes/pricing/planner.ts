// The mathematics of `pricing`. Every user u has a price y_u, set by its own station. A station plans the beams that
//
//     minimise (1+ν) Σ‖w_g‖² + Σ y_u · caused_u   over other cells' users u
//
// while its own users withstand b_u = (1 + I_u)(1 + headroom), where I_u is what the others report that they cause.
// Each own price then moves towards the dual λ_u of that row. ν is the price of the station's power limit.
import { Whitening } from '../../beamforming/prices.js';
import { type Beams, type Problem, type Solution, UNSERVED } from '../../beamforming/problem.js';
import { refine } from '../../beamforming/recovery/descent.js';
import { toPowers } from '../../beamforming/recovery/power-control.js';
import { recoverFully, recoverQuickly } from '../../beamforming/recovery/recover.js';
import { Relaxation } from '../../beamforming/solver/relaxation.js';
import { square } from '../../kernel/pow.js';
import { squaredNorm } from '../../math/complex-matrix.js';
import { mapFloats, sum } from '../../math/lists.js';
import type { HostedStation } from '../../station/scheme.js';
import { Subproblem } from '../../station/subproblem.js';
import { Neighbourhood } from './neighbourhood.js';

const FIRST_HEADROOM = 0.5;
const LEAST_HEADROOM = 0.003;
/** Plans that keep missing bring the headroom to this, from either side. */
const MIDDLE_HEADROOM = 0.015;
const MISSES_TO_RAISE_FLOOR = 8;
const CLOSING_HEADROOM = { least: 0.02, most: 0.08, growth: 1.2 };
/** η, the share of the way to its dual that a price goes in a round. Undamped prices oscillate. */
const PACE = { first: 0.5, least: 0.1, most: 0.7, growth: 1.1 };
const HIGHEST_POWER_WEIGHT = 1000;

/** What one solve gives. */
export interface Plan {
  relaxed: Solution;
  /** The covariances' own power, without their prices. */
  relaxedPowersW: number[];
  /** Within the power limit; null if there are none. */
  beams: Beams | null;
  /** The beams had to be scaled down to the power limit. */
  isCapped: boolean;
}

export class Planner {
  /** Beyond the rounding step. */
  private headroom = FIRST_HEADROOM;
  readonly subproblem: Subproblem;
  private readonly near: Neighbourhood;
  /** y, by row of the neighbourhood: its own users' as it sets them, and the others' as last heard. */
  private readonly prices: Float64Array;
  /** I, by own user. */
  private interference: number[];
  /** By cell, what it last reported to cause at each own user. */
  private readonly reports: (readonly number[])[] = [];
  /** By own user, once there are prices. */
  private paces: { pace: number; lastMove: number }[] | null = null;
  /** 1 + ν. */
  private powerWeight = 1;
  private floor = LEAST_HEADROOM;
  private missesInARow = 0;
  private missesNearFloor = 0;
  private fastestPace = PACE.most;
  private lastBeams: Beams | null = null;

  constructor(private readonly station: HostedStation) {
    this.subproblem = new Subproblem(station);
    this.near = new Neighbourhood(station, this.subproblem.groups);
    this.prices = new Float64Array(this.near.users.length);
    this.interference = station.ownUsers.map(() => 0);
  }

  /** A rounded report jumps by a whole step when what it tells of has barely moved. */
  wholeHeadroom(): number {
    return this.headroom + this.station.quantizer.step;
  }

  /** Whether a plan's power is that on the air, but for the tolerance and for what rounding makes it swing by. */
  isSteady(beams: Beams, onAir: Beams | null): boolean {
    const { settings, quantizer } = this.station;
    const change = onAir ? Math.abs(squaredNorm(beams) / squaredNorm(onAir) - 1) : Infinity;
    return change <= settings.tolerance + quantizer.step / 2;
  }

  /** Its own users' prices; none before its first plan. */
  ownPrices(): number[] {
    return this.paces ? mapFloats(this.paces, (_, at) => this.prices[at]) : [];
  }

  /** Plans at the prices and reports at hand, and moves its own prices. */
  plan(): Plan {
    const { station, powerWeight, near } = this;
    const { ownUsers, network, settings } = station;
    const { channel, problem: plain } = near.now();
    const paid = mapFloats(near.pricedRows, (row) => this.prices[row] / powerWeight);
    const whitening = new Whitening(channel, near.pricedRows, paid);
    const problem: Problem = { ...plain, channels: [whitening.channelsOf(plain.channels[0])] };
    const bounds = mapFloats(this.interference, (heard, at) =>
      network.isPresent[ownUsers[at]] ? (1 + heard) * (1 + this.wholeHeadroom()) : -1,
    );
    const relaxed = whitening.solve(() => new Relaxation(problem).solve(bounds));
    if (relaxed.status !== 'optimal') return { relaxed, relaxedPowersW: [], beams: null, isCapped: false };

    const task = {
      problem,
      bounds,
      optimum: relaxed,
      recovery: 'polished',
      randomizations: settings.randomizations,
      random: this.subproblem.random,
    } as const;
    // At a higher rank the beams must follow on from the last ones, or the prices would chase ever new local optima.
    const isRankOne = relaxed.covariances.every(({ rank }) => rank === 1);
    const start = isRankOne ? null : this.lastBeams ? whitening.whitened(this.lastBeams) : recoverQuickly(task);
    const refined = start && refine(task, start);
    const found = refined?.beams ?? recoverQuickly(task) ?? recoverFully(task);
    const relaxedPowersW = whitening.unpricedPowersW(relaxed);
    if (!found) return { relaxed, relaxedPowersW, beams: null, isCapped: false };
    const { duals } = refined ?? relaxed;
    this.movePrices(mapFloats(ownUsers, (_, at) => duals[at] * powerWeight));
    const beams = (this.lastBeams = whitening.beamsOf(found));
    return { relaxed, relaxedPowersW, beams, isCapped: this.capToLimit(beams) };
  }

  /** What the beams cause at each user of a cell, rounded up for a report. */
  causedAt(cell: number, beams: Beams): number[] {
    const gains = this.near.gainsOf(beams);
    const caused = mapFloats(this.near.rowsOf[cell], (row) => {
      let total = 0;
      for (let beam = 0; beam < beams.rows; beam++) total += gains[row * beams.rows + beam];
      return total;
    });
    return this.station.quantizer.round(caused, 'up');
  }

  /** The newest word wins. Either list may be empty. */
  hear(peer: number, prices: readonly number[], caused: readonly number[]): void {
    if (prices.length > 0) this.near.rowsOf[peer].forEach((row, at) => (this.prices[row] = prices[at]));
    if (caused.length > 0) this.reports[peer] = caused;
  }

  takeReports(): void {
    this.interference = this.reported();
  }

  /** Adds up the reports, and what the users measure from stations that are no neighbours. */
  private reported(): number[] {
    const totals = this.station.measure('strangers');
    for (const peer of this.station.peers) this.reports[peer]?.forEach((caused, at) => (totals[at] += caused));
    return totals;
  }

  /** The headroom that the beams leave their worst user at the interference now reported. Below 0, it misses its target. */
  slackOf(beams: Beams): number {
    return this.slackAt(beams, this.interference);
  }

  /**
   * The same at the interference that its users measure. Reports made on estimates never come to agree with that,
   * so then they stand for the neighbours.
   */
  measuredSlackOf(beams: Beams): number {
    return this.slackAt(beams, this.station.knowsChannel ? this.station.measure() : this.reported());
  }

  private slackAt(beams: Beams, interference: readonly number[]): number {
    const { groupOfRow, targets } = this.near.now().problem;
    const gains = this.near.gainsOf(beams);
    const slacks = mapFloats(groupOfRow, (own, at) => {
      if (own === UNSERVED) return Infinity;
      let withstood = 0;
      for (let beam = 0; beam < beams.rows; beam++) {
        const gain = gains[at * beams.rows + beam];
        withstood += beam === own ? gain / targets[at] : -gain;
      }
      return withstood / (1 + interference[at]) - 1;
    });
    return Math.min(...slacks);
  }

  /** Users are served early, and the power comes down afterwards. */
  shrinkHeadroom(factor: number): void {
    this.headroom = Math.max(factor * this.headroom, this.floor);
  }

  /** After an exchange that left its beams this slack. Under fading a miss is the channel's doing, and changes nothing. */
  moveHeadroom(slack: number): void {
    this.missesInARow = slack >= 0 ? 0 : this.missesInARow + 1;
    if (slack >= 0) return this.shrinkHeadroom(slack >= this.headroom / 2 ? 1 / 2 : 4 / 5);
    if (this.station.settings.tracks) return;
    if (this.headroom > MIDDLE_HEADROOM) {
      // Headroom raises the targets, which may be more than a tight network can bear.
      if (this.missesInARow >= 2) this.headroom = Math.max(0.8 * this.headroom, MIDDLE_HEADROOM);
    } else if (++this.missesNearFloor % MISSES_TO_RAISE_FLOOR === 0) {
      // The plans swing by more than the headroom.
      this.floor = Math.min(1.5 * this.floor, MIDDLE_HEADROOM);
      this.headroom = Math.max(this.headroom, this.floor);
      this.fastestPace *= 0.7;
    }
  }

  /** After a change of users or targets: the prices stay, but must be free to move, and the headroom starts afresh. */
  loosen(): void {
    Object.assign(this, { headroom: FIRST_HEADROOM, floor: LEAST_HEADROOM, fastestPace: PACE.most, lastBeams: null });
    this.missesInARow = this.missesNearFloor = 0;
    this.paces &&= this.paces.map(() => ({ pace: PACE.first / PACE.growth, lastMove: 0 }));
  }

  isAtFloor(): boolean {
    return this.headroom === this.floor;
  }

  /** In place of `moveHeadroom` in the last rounds: the prices come to rest, and a miss is answered with more headroom. */
  close(held: boolean): void {
    const { least, most, growth } = CLOSING_HEADROOM;
    this.fastestPace /= 2;
    if (!held && this.headroom < most) this.headroom = Math.min(Math.max(growth * this.headroom, least), most);
  }

  private movePrices(duals: number[]): void {
    const { ownUsers, network, log } = this.station;
    if (this.paces) {
      this.paces.forEach((state, at) => {
        const move = duals[at] - this.prices[at];
        const pace = move * state.lastMove < 0 ? Math.max(state.pace / 2, PACE.least) : state.pace * PACE.growth;
        state.pace = Math.min(pace, this.fastestPace);
        state.lastMove = move;
        this.prices[at] += state.pace * move;
      });
    } else {
      // A slack user's dual is 0, and at that price it would be flooded.
      ownUsers.forEach((user, at) => {
        const group = duals.filter((_, other) => network.groupOfUser[ownUsers[other]] === network.groupOfUser[user]);
        this.prices[at] = (duals[at] + sum(group) / group.length) / 2;
      });
      this.paces = ownUsers.map(() => ({ pace: PACE.first / PACE.growth, lastMove: 0 }));
    }
    log.pricesMoved(this.ownPrices());
  }

  /** Moves ν, and scales the beams in place if they are over the limit. */
  private capToLimit(beams: Beams): boolean {
    const share = squaredNorm(beams) / this.station.network.maxPowerW[this.station.cell];
    this.powerWeight = Math.min(
      Math.max(this.powerWeight * Math.min(2, square(1.001 * share)), 1),
      HIGHEST_POWER_WEIGHT,
    );
    if (share <= 1) return false;
    this.shrinkHeadroom(1 / 2);
    toPowers(beams, Array<number>(beams.rows).fill((1 - 1e-12) / share));
    return true;
  }
}
