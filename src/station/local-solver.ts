// The one way from a station's terms to its beams. Its problem has a row for each own user, and for each other user
// with a limit; prices go into the channels, by whitening.
import { overNoiseAmplitude } from '../beamforming/central.js';
import { writeGains } from '../beamforming/gains.js';
import { fitsLimit, groupPowersOf, nextPowerWeight, withinLimit } from '../beamforming/power-limit.js';
import { Whitening } from '../beamforming/prices.js';
import {
  failureOf,
  type Problem,
  proximalBounds,
  type RecoveryTask,
  type Solution,
  UNSERVED,
} from '../beamforming/problem.js';
import { ConvexSteps } from '../beamforming/recovery/convex-steps.js';
import { refine } from '../beamforming/recovery/descent.js';
import { rowScale } from '../beamforming/recovery/power-control.js';
import { drawCandidates } from '../beamforming/recovery/randomization.js';
import { recoverFully, recoverQuickly } from '../beamforming/recovery/recover.js';
import { covarianceOf } from '../beamforming/solver/blend.js';
import { overLimit } from '../beamforming/solver/limited.js';
import { projectOff } from '../beamforming/solver/nulling.js';
import { Relaxation } from '../beamforming/solver/relaxation.js';
import type { Random } from '../kernel/random.js';
import * as matrices from '../math/complex-matrix.js';
import { areEqual, indicesOf, mapFloats, range, Scratch, sum, zeroFloats, zeroList } from '../math/lists.js';
import { fromDb } from '../radio/network.js';
import type { Beams, Candidate, Solved, SolveTerms, Station } from './station.js';

type Matrix = matrices.ComplexMatrix;
const { fromNestedArrays, scaleRows, selectRows, squaredInnerProduct, squaredNorm, squaredRowNorm } = matrices;
const nested = (beams: Matrix | null): Beams | null => beams && matrices.toNestedArrays(beams);

/** A served row whose bound has given way to this share of the noise is not worth beamformers. */
const LEAST_SERVING_BOUND = 0.01;
/** A certificate has no scale of its own. It must outweigh a neighbour's duals, yet not drive levels to zero. */
const CERTIFICATE_WEIGHT = 20;
/** Between this share of the prices and all of them, the bisections find the limit's dual to six digits. */
const LEAST_SHARE = 1e-12;
const BISECTIONS = 25;

const gainsTable = new Scratch();

/** Some users' channels, over the noise, and the latest problem on them. */
interface Rows {
  /** All that they depend on. */
  key: readonly unknown[];
  channel: Matrix;
  whitened?: { by: Whitening; channel: Matrix };
  latest?: { targetsDb: number[]; problem: Problem; relaxation?: Relaxation };
}

/** A request as the solver takes it. The limit's dual makes power count more, which is to pay a `share` of all else. */
interface Stated {
  /** The user of each row. */
  rows: readonly number[];
  problem: Problem;
  bounds: Float64Array;
  whitening: Whitening | null;
  share: number;
  latest: NonNullable<Rows['latest']>;
}

/** What came of it, on whitened channels. */
interface Found {
  /** Null after convex steps. */
  relaxed: Solution | null;
  task?: RecoveryTask;
  beams?: Matrix | null;
  duals?: ArrayLike<number>;
}

export class LocalSolver {
  readonly groups: readonly number[];
  readonly limitW: number;
  private readonly own: readonly number[];
  /** Its own users and its peers'. */
  private readonly near: readonly number[];
  /** The latest without limits, and with. Each is kept while it holds, so that a solve starts from the last. */
  private readonly kept: Partial<Record<'own' | 'all', Rows>> = {};
  private lastGains: { key: readonly unknown[]; gains: number[][] } | null = null;
  private whitening: Whitening | null = null;
  private stepDuals: number[] = [];

  constructor(
    readonly station: Pick<Station, 'cell' | 'peers' | 'network' | 'recovery' | 'randomizations'>,
    readonly channel: () => Matrix,
    private readonly random: Random,
  ) {
    const { cell, peers, network } = station;
    this.groups = indicesOf(network.cellOfGroup, cell);
    this.limitW = network.maxPowerW[cell];
    this.own = indicesOf(network.cellOfUser, cell);
    const cells = new Set([cell, ...peers]);
    this.near = range(network.cellOfUser.length).filter((user) => cells.has(network.cellOfUser[user]));
  }

  solve(terms: SolveTerms): Answer {
    const asked = this.attempt(terms, 1 / (terms.powerWeight ?? 1));
    const isExact = terms.powerWeight === undefined && !terms.proximal && !terms.shortfallPrices;
    if (!asked.isOver || !isExact) return asked;
    // Without prices the optimum is the least power there is, so one over the limit is a proof.
    let fitting = asked.whitening ? this.attempt(terms, 0) : asked;
    if (fitting.isOver) return fitting.asProof();
    // The power grows with the share, so bisection finds the largest that fits.
    for (let count = 0, low = LEAST_SHARE, high = 1; count < BISECTIONS; count++) {
      const share = Math.sqrt(low * high);
      const tried = this.attempt(terms, share);
      if (tried.isOver || (fitting.beams && !tried.beams)) high = share;
      else [low, fitting] = [share, tried];
    }
    return fitting;
  }

  /** A round asks several times about the beams on the air. */
  gains(beams: Beams): number[][] {
    const key = [beams, this.channel(), this.station.network];
    if (!this.lastGains || !areEqual(key, this.lastGains.key)) this.lastGains = { key, gains: this.gainsOf(beams) };
    return this.lastGains.gains;
  }

  private gainsOf(beams: Beams): number[][] {
    const { near, groups } = this;
    const { isPresent, noiseW } = this.station.network;
    const channel = this.channel();
    const table = gainsTable.take(near.length * groups.length);
    writeGains(channel, fromNestedArrays(beams), table, near);
    return groups.map((_, beam) => {
      const gains = zeroList(channel.rows);
      for (let row = 0; row < near.length; row++)
        if (isPresent[near[row]]) gains[near[row]] = table[row * groups.length + beam] / noiseW[near[row]];
      return gains;
    });
  }

  private attempt(terms: SolveTerms, share: number): Answer {
    const stated = this.state(terms, share);
    const find = (): Found => (terms.shortfallPrices ? this.takeSteps(terms, stated) : this.relax(terms, stated));
    const found = stated.whitening?.solve(find) ?? find();
    return new Answer(this, stated, 'status' in found ? { relaxed: found } : found, terms);
  }

  private state(terms: SolveTerms, share: number): Stated {
    const { targetDb, tolerated, limits, nulled = false, prices, powerWeight } = terms;
    const { cell, network } = this.station;
    const { cellOfUser, groupOfUser, isPresent, noiseW } = network;
    const channel = this.channel();
    const isServed = (user: number): boolean => cellOfUser[user] === cell && isPresent[user];
    // In an iteration a user who has left keeps its row, with no channel and a bound that is always met.
    const hasRow = (user: number): boolean =>
      (isPresent[user] || powerWeight !== undefined) &&
      (cellOfUser[user] === cell ? targetDb?.[user] !== null : !nulled && (limits?.[user] ?? Infinity) < Infinity);
    // Silence meets every limit, and the solver cannot scale a problem of limits alone.
    const servesAny = this.own.some((user) => isServed(user) && hasRow(user));
    const rows = servesAny ? (limits ? range(channel.rows) : this.own).filter(hasRow) : [];
    const [kind, key] = [limits ? 'all' : 'own', [channel, network, nulled, ...rows]] as const;
    if (!areEqual(key, this.kept[kind]?.key ?? [])) this.kept[kind] = { key, channel: this.channelsOf(rows, nulled) };
    const kept = this.kept[kind]!;
    const targetsDb = mapFloats(rows, (user) => (isServed(user) ? (targetDb ?? network.targetDb)[user]! : 0));
    if (!kept.latest || !areEqual(kept.latest.targetsDb, targetsDb)) {
      const groupOfRow = rows.map((user) => (isServed(user) ? this.groups.indexOf(groupOfUser[user]) : UNSERVED));
      const [transmitterOfGroup, targets] = [this.groups.map(() => 0), targetsDb.map(fromDb)];
      kept.latest = { targetsDb, problem: { channels: [kept.channel], transmitterOfGroup, groupOfRow, targets } };
    }
    const bounds = zeroFloats(rows.length);
    rows.forEach((user, row) => {
      bounds[row] = isServed(user) ? 1 + (tolerated?.[user] ?? 0) : isPresent[user] ? -limits![user]! : -1;
    });
    const priced = prices && share > 0 && !nulled ? this.pricedUsers(prices) : [];
    const paid = mapFloats(priced, (user) => (share * prices![user]) / noiseW[user]);
    if (!this.whitening?.isOf(channel, priced, paid))
      this.whitening = priced.length > 0 ? new Whitening(channel, priced, paid) : null;
    const { whitening } = this;
    if (whitening && kept.whitened?.by !== whitening)
      kept.whitened = { by: whitening, channel: whitening.channelsOf(kept.channel) };
    const { latest } = kept;
    const problem = whitening ? { ...latest.problem, channels: [kept.whitened!.channel] } : latest.problem;
    return { rows, problem, bounds, whitening, share, latest };
  }

  private pricedUsers(prices: ArrayLike<number>): number[] {
    const { cell, network } = this.station;
    const { cellOfUser, isPresent } = network;
    const priced: number[] = [];
    for (let user = 0; user < cellOfUser.length; user++)
      if (prices[user] > 0 && cellOfUser[user] !== cell && isPresent[user]) priced.push(user);
    return priced;
  }

  /** Over the noise and, if nulled, without what would reach other cells' users. */
  private channelsOf(users: readonly number[], nulled: boolean): Matrix {
    const { cell, network } = this.station;
    const rowsOf = (chosen: readonly number[]): Matrix =>
      scaleRows(selectRows(this.channel(), chosen), (row) => overNoiseAmplitude(network, chosen[row]));
    if (!nulled || users.length === 0) return rowsOf(users);
    return projectOff(
      rowsOf(users),
      rowsOf(network.cellOfUser.flatMap((owner, user) => (owner === cell ? [] : [user]))),
    );
  }

  private relax({ proximal, start, search = start ? 'follow' : undefined }: SolveTerms, stated: Stated): Found {
    const { rows, problem, whitening, share } = stated;
    let { bounds } = stated;
    const relaxation = whitening ? new Relaxation(problem) : (stated.latest.relaxation ??= new Relaxation(problem));
    const term = proximal && {
      softness: Float64Array.from(rows, (user) => proximal.softness[user] / share),
      restingDuals: Float64Array.from(rows, (user) => proximal.restingDuals[user] * share),
    };
    const reserve = proximal?.reserve;
    const relaxed = relaxation.solve(reserve ? bounds.map((bound) => bound + reserve * Math.abs(bound)) : bounds, term);
    if (relaxed.status !== 'optimal') return { relaxed };
    if (term) {
      bounds = proximalBounds(bounds, term, relaxed.duals, bounds.slice());
      if (problem.groupOfRow.some((group, row) => group !== UNSERVED && bounds[row] < LEAST_SERVING_BOUND))
        return { relaxed };
    }
    const recovery = search === 'follow' ? 'polished' : this.station.recovery;
    const { randomizations } = this.station;
    const task = { problem, bounds, optimum: relaxed, recovery, randomizations, random: this.random };
    if (search === 'none') return { relaxed, task };
    if (search === 'follow' && relaxed.covariances.some(({ rank }) => rank > 1)) {
      const from = start ? whitened(start, stated) : recoverQuickly(task);
      const refined = from && refine(task, from);
      if (refined) return { relaxed, task, ...refined };
    }
    const beams = search === 'full' ? recoverFully(task) : recoverQuickly(task);
    const triesHarder = recovery === 'polished' && search !== 'quick' && search !== 'full';
    return { relaxed, task, beams: beams ?? (triesHarder ? recoverFully(task) : null) };
  }

  /** Each search for the duals starts from the last. */
  private takeSteps({ start, shortfallPrices, steps = 1 }: SolveTerms, stated: Stated): Found {
    const { rows, problem, bounds, share } = stated;
    const prices = rows.map((user) => Math.max(share * shortfallPrices![user], Number.MIN_VALUE));
    const duals = rows.map((user, row) => Math.min(share * (this.stepDuals[user] ?? Infinity), prices[row]));
    const scales = rows.map((_, row) => rowScale(problem, bounds, row));
    const last = new ConvexSteps(problem, { bounds, scales, duals, beams: whitened(start!, stated) }).take(
      steps,
      prices,
    );
    if (!Number.isFinite(squaredNorm(last.beams) + sum(last.duals)))
      return { relaxed: { status: 'numerical-failure', reason: 'a convex step overflowed', iterations: steps } };
    rows.forEach((user, row) => (this.stepDuals[user] = last.duals[row] / share));
    return { relaxed: null, beams: last.beams, duals: last.duals };
  }
}

const whitened = (beams: Beams, { whitening }: Stated): Matrix =>
  whitening?.whitened(fromNestedArrays(beams)) ?? fromNestedArrays(beams);

/** What a solve found, in the station's terms. What few protocols read is worked out on demand. */
export class Answer implements Solved {
  readonly status: Solved['status'];
  readonly groups: readonly number[];
  readonly relaxedPowersW: number[];
  readonly ranks: number[];
  readonly rankOne: boolean;
  readonly beams: Beams | null;
  readonly unlimitedBeams: Beams | null;
  readonly powerW: number | null;
  readonly failure: Solved['failure'];
  readonly duals: number[];
  readonly powerWeight: number;
  /** It needs more than the station's power limit. */
  readonly isOver: boolean;
  readonly whitening: Whitening | null;
  private readonly fitted: Matrix | null;
  private readonly channel: Matrix;

  constructor(
    private readonly solver: LocalSolver,
    private readonly stated: Stated,
    private readonly found: Found,
    private readonly terms: SolveTerms,
  ) {
    const { relaxed, task } = found;
    const { limitW, station } = solver;
    const optimum = relaxed?.status === 'optimal' ? relaxed : null;
    this.whitening = stated.whitening;
    this.channel = solver.channel();
    this.status = relaxed?.status ?? 'optimal';
    this.groups = relaxed ? solver.groups : [];
    this.relaxedPowersW = optimum ? (this.whitening?.unpricedPowersW(optimum) ?? groupPowersOf(optimum)) : [];
    this.ranks = optimum?.covariances.map(({ rank }) => rank) ?? [];
    this.rankOne = optimum !== null && this.ranks.every((rank) => rank <= 1);

    const unlimited = this.unwhitened(found.beams ?? null);
    const neededW = unlimited ? squaredNorm(unlimited) : sum(this.relaxedPowersW);
    this.isOver = !fitsLimit(neededW, limitW);
    this.fitted = withinLimit(unlimited, limitW);
    this.beams = nested(this.fitted);
    this.unlimitedBeams = unlimited === this.fitted ? this.beams : nested(unlimited);
    this.powerW = this.fitted && squaredNorm(this.fitted);
    const weight = terms.powerWeight ?? 1;
    this.powerWeight = this.status === 'optimal' ? nextPowerWeight(weight, neededW, limitW) : weight;
    const recovery = terms.search === 'none' ? 'none' : (task?.recovery ?? 'polished');
    this.failure = this.isOver ? { code: 'over-limit' } : this.fitted ? null : failureOf(relaxed!, recovery);

    // Without an optimum, a row is worth its share of the blame.
    const isBlame = relaxed?.status === 'infeasible';
    const byRow = found.duals ?? (isBlame ? relaxed.certificate : optimum?.duals);
    // Where power alone is paid for, the weight leaves the beams as they are, so the duals can have the new one.
    const paysPowerAlone = terms.powerWeight && !terms.prices && !terms.proximal && relaxed;
    const scale =
      (isBlame ? CERTIFICATE_WEIGHT * loneUsersPowerW(stated.problem) : 1) *
      (paysPowerAlone ? this.powerWeight : 1 / (stated.share || 1));
    this.duals = zeroList(station.network.cellOfUser.length);
    if (byRow) stated.rows.forEach((user, row) => (this.duals[user] = scale * byRow[row]));
  }

  get caused(): number[] {
    const { fitted, channel } = this;
    const { cell, network } = this.solver.station;
    return network.cellOfUser.map((owner, user) =>
      fitted && owner !== cell && network.isPresent[user]
        ? sum(range(fitted.rows).map((beam) => squaredInnerProduct(channel, user, fitted, beam))) / network.noiseW[user]
        : 0,
    );
  }

  get covariances(): Solved['covariances'] {
    const { relaxed } = this.found;
    return (relaxed?.status === 'optimal' ? relaxed.covariances : []).map((found) => {
      const { eigenvaluesW, eigenvectors } = this.whitening
        ? covarianceOf([{ ...found, eigenvectors: this.whitening.beamsOf(found.eigenvectors) }])
        : found;
      return { rank: found.rank, eigenvaluesW: [...eigenvaluesW], eigenvectors: nested(eigenvectors)! };
    });
  }

  recover(): Beams | null {
    const { task } = this.found;
    return task ? this.allowed(recoverFully(task)) : null;
  }

  candidates(count: number): Candidate[] | null {
    const { task } = this.found;
    if (!task) return null;
    return drawCandidates({ ...task, randomizations: count }).map(({ directions, beams }) => ({
      directions: nested(this.unwhitened(directions))!,
      beams: this.allowed(beams),
    }));
  }

  asProof(): Answer {
    const { relaxed } = this.found;
    if (relaxed?.status !== 'optimal' || fitsLimit(relaxed.powerW, this.solver.limitW)) return this;
    const proof = new Answer(this.solver, this.stated, { relaxed: overLimit(relaxed, [1]) }, this.terms);
    return Object.assign(proof, { failure: this.failure });
  }

  private allowed(beams: Matrix | null): Beams | null {
    return nested(withinLimit(this.unwhitened(beams), this.solver.limitW));
  }

  private unwhitened(beams: Matrix | null): Matrix | null {
    return beams && (this.whitening?.beamsOf(beams) ?? beams);
  }
}

/** What it would take to serve each user by itself: a scale of power that follows the units. */
function loneUsersPowerW({ channels: [channel], groupOfRow, targets }: Problem): number {
  return groupOfRow.reduce((totalW, group, row) => {
    const gain = squaredRowNorm(channel, row);
    return group === UNSERVED || gain === 0 ? totalW : totalW + targets[row] / gain;
  }, 0);
}
