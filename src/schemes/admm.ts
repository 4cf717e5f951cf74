// Consensus ADMM on the levels. A station chooses its own copy of each, at a price and a penalty for straying, so its
// subproblem is feasible however few its antennas. It sends the copies, and its scale of power.
import type { Failure } from '../beamforming/problem.js';
import { pow, square } from '../kernel/pow.js';
import { sum, zeroList } from '../math/lists.js';
import { fromDb } from '../radio/network.js';
import type { Traits } from '../station/scheme.js';
import { LOWEST_LEVEL, type Solved, type SolveTerms, type Station } from '../station/station.js';
import { levelsChart, standing } from './levels/chart.js';
import { isOverLimit, type Pair, pairWith, savesLittle, termsAt } from './levels/pair.js';
import type { Stepping } from './levels/steps.js';
import { type HeardDuals, Subgradient } from './levels/subgradient.js';
import { cannotBeGuarded, failureIn, powerOf, usersOf } from './parts.js';

export const options = {
  /** The penalty ρ, in units of price over level. */
  stiffness: 2,
  /** The share of the way to its aim, in decibels, that a penalty goes in one round. */
  penaltyPace: 0.2,
  overRelaxation: 1.8,
  /** The copies only meet in the limit, so each station solves for this much more noise. It costs 0.23 % of power. */
  extraNoiseDb: 0.01,
};

/** The share of its bounds that a station holds in reserve when its covariances yield no beamformers. */
const RESERVE = { first: 0.004, last: 0.25 };
/** The reserve doubles once this many rounds, with residuals below this share of the power, gave none. */
const FRUITLESS_ROUNDS = 6;
const NEARLY_AGREED = 0.03;
/** Near infeasibility the levels swing slowly, so the penalty stiffens. */
const STIFFENING = { twofoldByRound: 80, lastRound: 200 };
/** A level this far below the noise is no longer made stiffer. */
const SMALL_LEVEL = 0.03;
/** Over the scale of power. Without them a slack level would cost nothing to move, and a hopeless price overflow. */
const SMALL_PRICE = 0.003;
const HIGHEST_PRICE = 1e6;
/** The least share of itself that a level keeps in one round. */
const DEEPEST_FALL = 0.1;

type AdmmStation = Stepping & Station<typeof options>;

/** It keeps its pairs and rejoins as `distributed` does, but solves and moves otherwise. */
class Admm extends Subgradient {
  override readonly mendsStale = true;
  private readonly shared: Consensus[];
  private readonly extraNoise: number;
  /** Of the last two solves, the older first. */
  private recentTerms: SolveTerms[] = [];
  private reserve = 0;
  private fruitlessRounds = 0;

  constructor(station: AdmmStation) {
    super(station);
    this.shared = this.pairs.map((pair) => new Consensus(pair.peer, pair, station));
    this.extraNoise = fromDb(station.options.extraNoiseDb) - 1;
  }

  override solve(allConverged = false): Solved {
    const { station, shared, powerWeight } = this;
    // Word of convergence is a round old, so the solve before the last is the one that all have checked.
    if (allConverged) return station.solve(this.recentTerms[0]);
    const scaleW = loneUserPowerW(station) || 1;
    const { tolerated, limits } = termsAt(station, this.pairs);
    for (const user of station.ownUsers) tolerated[user] += this.extraNoise;
    const proximal = {
      softness: zeroList(limits.length),
      restingDuals: zeroList(limits.length),
      reserve: this.reserve,
    };
    for (const consensus of shared) consensus.addTerms(tolerated, proximal, scaleW);
    const terms = { tolerated, limits, proximal, powerWeight, search: 'quick', recorded: false } as const;
    this.recentTerms = [...this.recentTerms.slice(-1), terms];
    const solved = station.solve(terms);
    this.powerWeight = solved.powerWeight;
    for (const consensus of shared) consensus.makeOffer(scaleW, solved);
    return solved;
  }

  override dualsFor(peer: number): number[] {
    return pairWith(this.shared, peer).numbers;
  }

  override update(solved: Solved, heard: HeardDuals): boolean {
    const { network, recovery, fades, tolerance } = this.station;
    const excess = zeroList(network.cellOfUser.length);
    const residualW = sum(this.shared.map((consensus) => consensus.update(heard[consensus.peer], excess)));
    if (isOverLimit(solved)) return false;
    // Other recoveries have endings of their own, and on a fading channel a higher rank passes.
    if (!solved.beams && recovery === 'polished' && !fades && this.reserve < RESERVE.last) {
      if (savesLittle(solved, residualW, NEARLY_AGREED) && ++this.fruitlessRounds % FRUITLESS_ROUNDS === 0)
        this.reserve = Math.max(2 * this.reserve, RESERVE.first);
      return false;
    }
    return (
      usersOf(this.station).every((user) => excess[user] <= this.extraNoise) &&
      savesLittle(solved, residualW, tolerance)
    );
  }

  override failureOf(solved: Solved, allConverged = false): Failure | null {
    // Under `recovery: none` a higher-rank station is silent by design.
    const isSilent = !solved.beams && !solved.failure;
    const hasOwnCause = allConverged || isSilent || isOverLimit(solved) || solved.status !== 'optimal';
    return hasOwnCause ? failureIn(solved, 'its subproblem') : { code: 'no-agreement' };
  }

  override startOver(): void {
    for (const consensus of this.shared) consensus.forgetPrices();
  }
}

/** What one of its users would need alone, on average: a scale of power that follows the units. */
function loneUserPowerW(station: Stepping): number {
  const { re, im } = station.channel();
  const { targetDb, noiseW } = station.network;
  const powersW = station.ownUsers.map(
    (user) => (fromDb(targetDb[user]) * noiseW[user]) / powerOf({ re: [re[user]], im: [im[user]] }),
  );
  return sum(powersW.filter(Number.isFinite)) / usersOf(station).length;
}

/** One station's side of a round. */
interface Offer {
  scaleW: number;
  copies: readonly number[];
  /** Empty unless rounds can be missed. */
  duals: readonly number[];
}

/** What ADMM knows of the levels that two stations share. Both hold the same, as long as both hear every round. */
class Consensus {
  /** This station's latest offer, as it is sent. */
  numbers: number[] = [];
  /**
   * Rounded copies could never meet as closely as the extra noise asks. So where both stations are sure to hold the same
   * levels, they send each copy's distance from its level.
   */
  private readonly sendsDistances: boolean;
  /** Else this share of a level is lost in rounding, and the user's station tolerates twice that on top. */
  private readonly roundingShare: number;
  /** ν, in watts per unit of level: the multiplier of "the interferer's copy equals the victim's". */
  private prices: number[] = [];
  /** ρ. */
  private penalties: number[] = [];
  /** The prices are on a scale that both stations know. */
  private isPriced = false;
  private pricedRounds = 0;
  private offer: Offer = { scaleW: 0, copies: [], duals: [] };

  constructor(
    readonly peer: number,
    private readonly pair: Pair,
    private readonly station: AdmmStation,
  ) {
    this.sendsDistances = station.roundingStep > 0 && station.coordination === 'barrier';
    this.roundingShare = this.sendsDistances ? 0 : station.roundingStep;
  }

  forgetPrices(): void {
    this.isPriced = false;
    this.pricedRounds = 0;
  }

  /** Until the peer is heard, the station's own scale of power must do. */
  addTerms(
    tolerated: number[],
    { softness, restingDuals }: Record<'softness' | 'restingDuals', number[]>,
    ownScaleW: number,
  ): void {
    if (!this.isPriced) this.guessPrices(ownScaleW);
    this.pair.users.forEach((user, index) => {
      if (this.pair.isOwn[index]) tolerated[user] += 2 * this.roundingAt(index);
      // A row with several levels rests at the mean of their prices, weighted by softness.
      const share = 1 / this.penalties[index];
      softness[user] += share;
      restingDuals[user] += (share / softness[user]) * (this.prices[index] - restingDuals[user]);
    });
  }

  makeOffer(scaleW: number, solved: Solved): void {
    const { station, pair } = this;
    const isOptimal = solved.status === 'optimal';
    const copies = pair.levels.map((level, index) => {
      // It tolerates less, or causes more, as its dual exceeds the price. After a failed solve the peer's copies alone
      // move the levels, so the next solve is a different one.
      const shift = isOptimal ? (solved.duals[pair.users[index]] - this.prices[index]) / this.penalties[index] : 0;
      const copy = level + (pair.isOwn[index] ? -shift : shift);
      // Distances understate what is tolerated, and overstate what is caused.
      return this.sendsDistances ? station.quantize([copy - level], pair.isOwn[index] ? 'down' : 'up')[0] : copy;
    });
    const duals = isOptimal && station.coordination === 'stale' ? pair.dualsIn(solved) : [];
    this.numbers = station.quantize([scaleW, ...copies, ...duals]);
    this.offer = this.offerIn(this.numbers);
  }

  /**
   * Moves levels and prices, and adds to `excess` what each user is caused beyond what it tolerates. Returns the
   * residuals in watts: Σ ν·|caused - tolerated|, and Σ θ·|λ - μ| as the copies imply it.
   */
  update(numbers: readonly number[] | undefined, excess: number[]): number {
    if (!numbers) return Infinity;
    const [own, heard] = [this.offer, this.offerIn(numbers)];
    const scaleW = (own.scaleW + heard.scaleW) / 2;
    const hasDuals = own.duals.length > 0 && heard.duals.length > 0;
    const { prices, penalties, pair } = this;
    const { overRelaxation, penaltyPace } = this.station.options;
    let residualW = 0;
    const levels = pair.levels.map((level, index) => {
      excess[pair.users[index]] += heard.copies[index] - own.copies[index] - this.roundingAt(index);
      const halfGap = (heard.copies[index] - own.copies[index]) / (pair.isOwn[index] ? 2 : -2);
      const move = (own.copies[index] + heard.copies[index]) / 2 - level;
      const clear = (distance: number): number => Math.max(Math.abs(distance) - this.roundingAt(index), 0);
      residualW += 2 * (prices[index] * clear(halfGap) + level * penalties[index] * clear(move));
      // The two are equal while both stations hold the same prices, but only the first forgets a missed round.
      const rise = hasDuals ? (own.duals[index] + heard.duals[index]) / 2 - prices[index] : penalties[index] * halfGap;
      prices[index] = Math.min(Math.max(prices[index] + overRelaxation * rise, 0), HIGHEST_PRICE * scaleW);
      return Math.max(level + overRelaxation * move, DEEPEST_FALL * level, LOWEST_LEVEL);
    });
    pair.moveTo(levels);
    if (!this.isPriced) {
      this.guessPrices(scaleW);
      this.isPriced = true;
      return Infinity;
    }
    // Levels that follow a fading channel must stay nimble.
    if (!this.station.fades) this.pricedRounds = Math.min(this.pricedRounds + 1, STIFFENING.lastRound);
    this.penalties = penalties.map((penalty, index) => penalty * pow(this.aim(index, scaleW) / penalty, penaltyPace));
    return residualW;
  }

  private offerIn(numbers: readonly number[]): Offer {
    const copies = this.pair.levels.map((level, index) => numbers[1 + index] + (this.sendsDistances ? level : 0));
    return { scaleW: numbers[0], copies, duals: numbers.slice(1 + copies.length) };
  }

  private roundingAt(index: number): number {
    return this.roundingShare * this.pair.levels[index];
  }

  private guessPrices(scaleW: number): void {
    this.prices = this.pair.levels.map((level) => scaleW / (1 + level));
    this.penalties = this.pair.levels.map((_, index) => this.aim(index, scaleW));
  }

  /** Price over level, so that a copy moves by about the same share as its dual, whatever the units. */
  private aim(index: number, scaleW: number): number {
    const level = this.pair.levels[index];
    const stiffness = this.station.options.stiffness * (1 + square(this.pricedRounds / STIFFENING.twofoldByRound));
    return (stiffness * (this.prices[index] + (SMALL_PRICE * scaleW) / (1 + level))) / (level + SMALL_LEVEL);
  }
}

// A station with no peer has no levels to agree on.
export default levelsChart('admm', (station: AdmmStation) =>
  station.peers.length > 0 ? new Admm(station) : new Subgradient(station),
);

export const traits: Traits = {
  keys: ['coordination', 'interference'],
  ranges: { stiffness: [1e-3, 1e3], penaltyPace: [0, 1], overRelaxation: [0.1, 2], extraNoiseDb: [0, 10] },
  endsItself: true,
  hasPlainMessages: true,
  standing,
  advice: { cure: (_, { lackedRounds }) => `Try ${lackedRounds ? 'more stop.rounds, or ' : ''}scheme: pricing.` },
  refusal: cannotBeGuarded('admm, whose stations may leave the agreed levels'),
};
