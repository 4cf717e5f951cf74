// The mathematics of `pricing`. Every user u has a price y_u, set by its own station. A station plans the beams that
//
//     minimise (1+ν) Σ‖w_g‖² + Σ y_u · caused_u   over other cells' users u
//
// while its own users withstand (1 + I_u)(1 + headroom), where I_u is what the others report that they cause.
// Each own price then moves towards the dual λ_u of that row. ν is the price of the station's power limit.
import type { Failure } from '../../beamforming/problem.js';
import { mapFloats, sum, zeroList } from '../../math/lists.js';
import { fromDb } from '../../radio/network.js';
import type { Beams, Solved, Station } from '../../station/station.js';
import { failureIn, powerOf, scaled, usersOf, withstood } from '../parts.js';

export const options = {
  /** Users are served early at this headroom, which then shrinks to the least. */
  firstHeadroom: 0.5,
  leastHeadroom: 0.003,
  /** η, the share of the way to its dual that a price goes in a round. Undamped prices oscillate. */
  firstPace: 0.5,
  leastPace: 0.1,
  mostPace: 0.7,
  /** The last share of `stop.rounds`, in which serving the users comes before saving power. */
  closingShare: 0.2,
};
export type Pricing = Station<typeof options>;

/** A pace grows while its price moves one way, and halves when that turns. */
const PACE_GROWTH = 1.1;
/** The headroom's factor in a round that leaves over half of it unused, and in any other. */
const SHRINK = { fast: 0.5, slow: 0.8 };
/** Plans that keep missing bring the headroom to this, from either side. */
const MIDDLE_HEADROOM = 0.015;
/** After so many misses near the floor, the plans swing by more than the headroom: the floor rises, and the prices slow. */
const SWINGING = { misses: 8, floorGrowth: 1.5, slowing: 0.7 };
const CLOSING = { mostRounds: 20, leastHeadroom: 0.02, mostHeadroom: 0.08, growth: 1.2 };
/** A station gives up at this many times the power of its first plan. */
export const RUNAWAY = 1e7;

export interface Plan {
  solved: Solved;
  /** Within the power limit; null if there are none. */
  beams: Beams | null;
  /** The beams had to be scaled down to the limit. */
  isCapped: boolean;
}

export const whyNoPlan = ({ solved }: Plan): Failure | null => failureIn(solved, 'its own users alone');

export class Planner {
  /** Beyond the rounding step. */
  private headroom!: number;
  private floor!: number;
  private fastestPace!: number;
  private missesInARow = 0;
  private missesNearFloor = 0;
  /** By cell, for itself and its peers. */
  private readonly users: number[][] = [];
  private readonly own: number[];
  /** y: its own users' as it sets them, and the others' as last heard. */
  private readonly prices: number[];
  /** I. */
  private interference: number[];
  /** By cell, what it last reported to cause at each own user. */
  private readonly reports: (readonly number[])[] = [];
  /** By own user, once there are prices. */
  private paces: { pace: number; lastMove: number }[] | null = null;
  /** 1 + ν. */
  private powerWeight = 1;
  private lastBeams: Beams | null = null;

  constructor(private readonly station: Pricing) {
    for (const peer of station.peers) this.users[peer] = usersOf(station, peer);
    this.own = usersOf(station);
    this.prices = zeroList(station.network.cellOfUser.length);
    this.interference = zeroList(this.prices.length);
    this.startOver();
  }

  /** After a change of users or targets too: the prices stay, but must be free to move. */
  startOver(): void {
    const { firstHeadroom, leastHeadroom, mostPace } = this.station.options;
    [this.headroom, this.floor, this.fastestPace] = [Math.max(firstHeadroom, leastHeadroom), leastHeadroom, mostPace];
    this.missesInARow = this.missesNearFloor = 0;
    this.lastBeams = null;
    this.paces &&= this.firstPaces();
  }

  /** A rounded report jumps by a whole step when what it tells of has barely moved. */
  wholeHeadroom(): number {
    return this.headroom + this.station.roundingStep;
  }

  /** The headroom is at its floor, and a plan's power is that on the air, but for the tolerance and for rounding. */
  hasSettled(beams: Beams, onAir: Beams | null): boolean {
    const { tolerance, roundingStep } = this.station;
    if (tolerance === 0 || this.headroom !== this.floor || !onAir) return false;
    return Math.abs(powerOf(beams) / powerOf(onAir) - 1) <= tolerance + roundingStep / 2;
  }

  /** Its own users' prices, rounded for a message; none before its first plan. */
  ownPrices(): number[] {
    return this.paces ? this.station.quantize(mapFloats(this.own, (user) => this.prices[user])) : [];
  }

  /** Plans at the prices and reports at hand, and moves its own prices. */
  plan(): Plan {
    const { station, prices, powerWeight, lastBeams: start } = this;
    const tolerated = zeroList(prices.length);
    for (const user of this.own) tolerated[user] = (1 + this.interference[user]) * (1 + this.wholeHeadroom()) - 1;
    // At a higher rank the beams must follow on from the last ones, or the prices would chase ever new local optima.
    const solved = station.solve({ tolerated, prices, powerWeight, start, search: 'follow', recorded: false });
    const { beams, unlimitedBeams } = solved;
    if (!unlimitedBeams) return { solved, beams: null, isCapped: false };
    this.powerWeight = solved.powerWeight;
    this.movePrices(solved.duals);
    if (beams) return { solved, beams: (this.lastBeams = beams), isCapped: false };
    this.shrinkHeadroom(SHRINK.fast);
    const factor = Math.sqrt(station.network.maxPowerW[station.cell] / powerOf(unlimitedBeams));
    return { solved, beams: (this.lastBeams = scaled(unlimitedBeams, () => factor)), isCapped: true };
  }

  /** What beams with these gains cause at each user of a peer, rounded up for a report. */
  causedAt(peer: number, gains: number[][]): number[] {
    const caused = mapFloats(this.users[peer], (user) => gains.reduce((total, byUser) => total + byUser[user], 0));
    return this.station.quantize(caused, 'up');
  }

  /** The newest word wins. Either list may be empty. */
  hear(peer: number, prices: readonly number[], caused: readonly number[]): void {
    prices.forEach((price, at) => (this.prices[this.users[peer][at]] = price));
    if (caused.length > 0) this.reports[peer] = caused;
  }

  takeReports(): void {
    this.interference = this.reported();
  }

  /** The headroom that the beams leave their worst user at the interference now reported. Below 0, it misses its target. */
  slackOf(beams: Beams, interference = this.interference): number {
    const { station } = this;
    const gains = station.gains(beams);
    const slackAt = (user: number): number =>
      withstood(station, gains, user, fromDb(station.network.targetDb[user])) / (1 + interference[user]) - 1;
    return Math.min(...station.ownUsers.map(slackAt));
  }

  /** By what its users measure, which also shows what no message has told. Reports made on estimates never come to agree with that, so then they stand in. */
  serves(beams: Beams | null): boolean {
    return (
      beams !== null && this.slackOf(beams, this.station.knowsChannel ? this.station.measure() : this.reported()) >= 0
    );
  }

  /** After an exchange that left its beams this slack. Under fading a miss is the channel's doing, and changes nothing. */
  moveHeadroom(slack: number): void {
    this.missesInARow = slack >= 0 ? 0 : this.missesInARow + 1;
    if (slack >= 0) return this.shrinkHeadroom(slack >= this.headroom / 2 ? SHRINK.fast : SHRINK.slow);
    if (this.station.fades) return;
    const middle = Math.max(MIDDLE_HEADROOM, this.floor);
    if (this.headroom > middle) {
      // Headroom raises the targets, which may be more than a tight network can bear.
      if (this.missesInARow >= 2) this.headroom = Math.max(SHRINK.slow * this.headroom, middle);
    } else if (++this.missesNearFloor % SWINGING.misses === 0) {
      this.floor = Math.min(SWINGING.floorGrowth * this.floor, middle);
      this.headroom = Math.max(this.headroom, this.floor);
      this.fastestPace *= SWINGING.slowing;
    }
  }

  isClosing(round: number): boolean {
    const { fades, rounds, options } = this.station;
    return !fades && round >= Math.max((1 - options.closingShare) * rounds, rounds - CLOSING.mostRounds);
  }

  /** In place of `moveHeadroom` in the last rounds: the prices come to rest, and a miss is answered with more headroom. */
  close(held: boolean): void {
    const { leastHeadroom, mostHeadroom, growth } = CLOSING;
    this.fastestPace /= 2;
    if (!held && this.headroom < mostHeadroom)
      this.headroom = Math.min(Math.max(growth * this.headroom, leastHeadroom), mostHeadroom);
  }

  private shrinkHeadroom(factor: number): void {
    this.headroom = Math.max(factor * this.headroom, this.floor);
  }

  /** Adds up the reports, and what the users measure from stations that are no neighbours. */
  private reported(): number[] {
    const totals = this.station.measure('strangers');
    for (const peer of this.station.peers)
      this.reports[peer]?.forEach((caused, at) => (totals[this.own[at]] += caused));
    return totals;
  }

  /** The first move grows each to `firstPace`. */
  private firstPaces(): Planner['paces'] {
    return this.own.map(() => ({ pace: this.station.options.firstPace / PACE_GROWTH, lastMove: 0 }));
  }

  private movePrices(duals: number[]): void {
    const { station, own, prices } = this;
    const { groupOfUser } = station.network;
    own.forEach((user, at) => {
      const state = this.paces?.[at];
      if (state) {
        const move = duals[user] - prices[user];
        const pace =
          move * state.lastMove < 0 ? Math.max(state.pace / 2, station.options.leastPace) : state.pace * PACE_GROWTH;
        state.pace = Math.min(pace, this.fastestPace);
        state.lastMove = move;
        prices[user] += state.pace * move;
      } else {
        // A slack user's dual is 0, and at that price it would be flooded.
        const group = own.filter((other) => groupOfUser[other] === groupOfUser[user]).map((other) => duals[other]);
        prices[user] = (duals[user] + sum(group) / group.length) / 2;
      }
    });
    this.paces ??= this.firstPaces();
    station.recordPrices(mapFloats(own, (user) => prices[user]));
  }
}
