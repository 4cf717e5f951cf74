// The references for the objectives beyond least power, for whoever holds all the channels.
import type { RandomStreams } from '../../kernel/random.js';
import { type ComplexMatrix, scaleRows, squaredNorm, squaredRowNorm } from '../../math/complex-matrix.js';
import { areEqual, range, sum } from '../../math/lists.js';
import { type Channel, fromDb, type Network, type Objective, toDb } from '../../radio/network.js';
import { CentralSolver, noiseOnlyBounds, problemOf } from '../central.js';
import { totalsOf } from '../power-limit.js';
import { type Problem, type RecoveryTask, UNSERVED } from '../problem.js';
import { gainsOf, servingPowers } from '../recovery/power-control.js';
import { marginBound } from './margin-bound.js';
import { type Allowances, type Plan, Planner } from './planner.js';

export interface PlanTerms extends Allowances {
  /** A plan for nearly the same channel. It is followed for a few rounds, and no relaxation is solved. */
  last?: Pick<Plan, 'beams' | 'users'> | undefined;
}

export const OVERFLOWED = 'the search for beams overflowed';
/** Beams this near the bound are not worth more starts. */
const NEAR_ENOUGH_DB = 0.02;

/** A plan depends on its arguments alone. All stations ask for the same, so it is remembered, which changes nothing. */
export class Reference {
  private readonly plans = new WeakMap<ComplexMatrix, { channel: Channel; key: string; plan: Plan | null }>();
  private bounded: { channel: Channel; plan: Plan; bound: ReturnType<typeof marginBound> } | null = null;

  constructor(
    private readonly network: Network,
    private readonly settings: Pick<RecoveryTask, 'recovery' | 'randomizations'>,
    private readonly streams: RandomStreams,
  ) {}

  /** Null if the arithmetic overflowed. */
  plan(objective: Exclude<Objective, 'power'>, channel: Channel, terms: PlanTerms = {}): Plan | null {
    const { backoffsDb, errors, last } = terms;
    const lists = [backoffsDb, ...(errors ?? []), last?.users, last?.beams.re, last?.beams.im];
    const key = JSON.stringify([objective, ...lists.map((list) => list && Array.from(list))]);
    const known = this.plans.get(channel[0]);
    if (known?.key === key && areEqual(known.channel, channel)) return known.plan;
    const found = this.find(objective, channel, terms);
    const plan = Number.isFinite(squaredNorm(found.beams) + sum(found.sinrsDb.map(Number))) ? found : null;
    this.plans.set(channel[0], { channel: [...channel], key, plan });
    return plan;
  }

  /** Null if nobody is present, or if a user cannot be reached at all. */
  marginBoundDb(channel: Channel): number | null {
    const { boundDb } = this.bound(channel).bound;
    return Number.isFinite(boundDb) ? boundDb : null;
  }

  private find(objective: Exclude<Objective, 'power'>, channel: Channel, terms: PlanTerms): Plan {
    const problem = problemOf(this.network, channel);
    const planner = this.plannerOf(problem, terms);
    const { last } = terms;
    if (objective === 'admit' || planner.users.length === 0) return this.admit(planner, problem, channel, terms);
    if (objective !== 'max-min') return planner.forRates(objective === 'proportional-fair', last?.beams);
    // The relaxation knows of no allowances.
    if (last || terms.errors || terms.backoffsDb) return planner.forMargin(last?.beams);
    const { plan, bound } = this.bound(channel);
    if (!bound.optimum || bound.boundDb - this.marginDbOf(plan) < NEAR_ENOUGH_DB) return plan;
    const other = planner.forMarginNear(bound.optimum);
    return this.marginDbOf(other) > this.marginDbOf(plan) ? other : plan;
  }

  private bound(channel: Channel): NonNullable<Reference['bounded']> {
    if (this.bounded && areEqual(this.bounded.channel, channel)) return this.bounded;
    const problem = problemOf(this.network, channel);
    const planner = this.plannerOf(problem, {});
    const plan = planner.users.length > 0 ? planner.forMargin() : planner.forAdmission();
    const bound = marginBound(problem, noiseOnlyBounds(problem), this.network.maxPowerW, this.marginDbOf(plan));
    return (this.bounded = { channel: [...channel], plan, bound });
  }

  private admit(planner: Planner, problem: Problem, channel: Channel, terms: PlanTerms): Plan {
    const { network } = this;
    const targetDb = network.targetDb.map((db, user) => db + (terms.backoffsDb?.[user] ?? 0));
    const atLeastPower = (users: number[]): Plan | null => {
      if (terms.last || terms.errors || users.length === 0) return null;
      const isPresent = targetDb.map((_, user) => users.includes(user));
      const { beams } = new CentralSolver({ ...network, targetDb, isPresent }, this.settings, this.streams).solve(
        channel,
      );
      return beams && this.withSinrs(problem, { beams, users }, terms);
    };
    const forAll = atLeastPower(planner.users);
    if (forAll) return forAll;
    const plan = planner.forAdmission(terms.last);
    const lowered = this.lowered(problem, plan, targetDb, terms);
    const least = plan.users.length < planner.users.length ? atLeastPower(plan.users) : null;
    return least && squaredNorm(least.beams) < squaredNorm(lowered.beams) ? least : lowered;
  }

  /** The same directions at the least powers that meet the targets. What errors leak is reckoned at the old powers. */
  private lowered(problem: Problem, plan: Plan, targetDb: number[], terms: PlanTerms): Plan {
    const { beams, users } = plan;
    const groupOfRow = problem.groupOfRow.map((group, user) => (users.includes(user) ? group : UNSERVED));
    const rows = { groupOfRow, targets: targetDb.map(fromDb) };
    const shares = servingPowers(rows, this.noisesOf(beams, terms), gainsOf(problem, beams), beams.rows);
    if (!shares) return plan;
    return this.withSinrs(
      problem,
      { beams: scaleRows(beams, (group) => Math.sqrt(Math.min(shares[group], 1))), users },
      terms,
    );
  }

  private withSinrs(problem: Problem, { beams, users }: Omit<Plan, 'sinrsDb'>, terms: PlanTerms): Plan {
    const sinrsDb = sinrsDbOf(problem, beams, this.noisesOf(beams, terms)).map((db, user) =>
      users.includes(user) ? db : null,
    );
    return { beams, users, sinrsDb };
  }

  /** By user, 1 and what the errors leak. */
  private noisesOf(beams: ComplexMatrix, { errors = [] }: PlanTerms): number[] {
    const { cells, cellOfGroup, groupOfUser } = this.network;
    const powersW = totalsOf(
      cellOfGroup.map((_, group) => squaredRowNorm(beams, group)),
      cellOfGroup,
      cells,
    );
    return groupOfUser.map((_, user) => 1 + sum(errors.map((byUser, cell) => byUser[user] * powersW[cell])));
  }

  private marginDbOf({ users, sinrsDb }: Plan): number {
    return users.reduce((leastDb, user) => Math.min(leastDb, sinrsDb[user]! - this.network.targetDb[user]), Infinity);
  }

  private plannerOf(problem: Problem, terms: PlanTerms): Planner {
    return new Planner(this.network, problem, terms, this.streams('starts'));
  }
}

/** By user, with noises of 1 unless they are given. */
export function sinrsDbOf(problem: Problem, beams: ComplexMatrix, noises?: readonly number[]): number[] {
  const gains = gainsOf(problem, beams);
  return problem.groupOfRow.map((own, user, { length }) => {
    const others = range(beams.rows).map((group) => (group === own ? 0 : gains[group * length + user]));
    return toDb(gains[own * length + user] / ((noises?.[user] ?? 1) + sum(others)));
  });
}
