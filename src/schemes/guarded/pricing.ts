// `pricing` in which a plan goes on the air only if it fits the levels agreed with every neighbour, and the levels follow
// the plans. Whatever goes on the air, in a round or in settling, fits every base and every proposal that the station has
// derived and not refused. A base moves only on both verdicts, and stopping moves none, so the argument in pair.ts holds.
import { type AnyMachineSnapshot, setup } from 'xstate';
import type { Failure } from '../../beamforming/problem.js';
import { fromDb } from '../../radio/network.js';
import type { Standing } from '../../station/scheme.js';
import type { Beams } from '../../station/station.js';
import { pairWith, type RejoinMessage, termsAt } from '../levels/pair.js';
import { type Heard, named, powerOf, solveTime, withstood } from '../parts.js';
import { type Plan, Planner, type Pricing, RUNAWAY, whyNoPlan } from '../pricing/planner.js';
import { Guard } from './guard.js';
import { PricingPair, type RoundMessage } from './pricing-pair.js';

/** A neighbour that has not answered in this many times `waitFor` may be dead, and no plan would fit its levels. */
const OVERDUE = 20;

/** After a change, a plan that costs this many times the last may be running away, and the levels must not follow it. */
const CLIMBING = 1.05;

interface Context {
  station: Pricing;
  planner: Planner;
  guard: Guard<PricingPair>;
  /** Those of the guard that the planner has followed. */
  coldStarts: number;
  /** The pairs in the exchange at hand. */
  inStep: PricingPair[];
  plan: Plan | null;
  firstPowerW: number | null;
  /** The plan was made without prices, so what it causes is far too high to go by. */
  isUnpriced: boolean;
  isClimbing: boolean;
  /** The latest solve with the levels as hard limits. */
  safe: ReturnType<Guard<PricingPair>['solveSafely']> | null;
  onAir: Beams | null;
  /** What is on the air is safe for the proposals at hand. */
  isSafe: boolean;
  /** It has solved at the levels since they last moved. */
  isSettled: boolean;
  /** Why it gives up. */
  failure: Failure | null;
}

/** Waiting a while for all keeps the pairs in step; after that any one of them will do. */
const waitingUntil = (guard: 'heardAllPrices' | 'heardAllVerdicts', next: string) =>
  ({
    initial: 'withAll',
    states: {
      withAll: { always: { guard, target: `#guardedPricing.${next}` }, after: { waitFor: 'withAny' } },
      withAny: {
        always: { guard: 'somePairCanMove', target: `#guardedPricing.${next}` },
        after: { overdue: { guard: 'canSettle', target: '#guardedPricing.settling' } },
      },
    },
  }) as const;

export const chart = setup({
  types: { context: {} as Context, input: {} as Pricing },
  delays: named({ solveTime, overdue, waitFor: ({ station }: Context) => station.waitForMs }),
  guards: named({
    somePairCanMove,
    needsSolve,
    isWorthRetrying: ({ guard, onAir, plan }: Context) =>
      guard.isWorthRetrying(onAir ? powerOf(onAir) : 0, plan?.beams ? powerOf(plan.beams) : Infinity),
    lacksBases: ({ guard }: Context) => !guard.knowsBases(),
    hasJustRejoined: ({ station, plan, isSettled }: Context) => station.restarts > 0 && !plan && !isSettled,
    opensRound: (context: Context) => context.guard.opening(!someoneGivesUp(context)).length > 0,
    someRoundIsOpen: ({ guard }: Context) => guard.pairs.some((pair) => pair.isOpen()),
    heardAllPrices: (context: Context) => context.inStep.every((pair) => pair.canPropose()) && somePairCanMove(context),
    heardAllVerdicts: (context: Context) =>
      context.inStep.every((pair) => pair.canUpdate()) && somePairCanMove(context),
    canSettle: (context: Context) => context.guard.knowsBases() && !context.isSettled && !someoneGivesUp(context),
  }),
  actions: named({
    ...{ plan, sendPrices, propose, transmitSafely, sendVerdicts, updatePairs, keep, hearOfChange, retry },
    solveQuickly: (context: Context) => solveAtLevels(context, 'quick'),
    solveFully: (context: Context) => solveAtLevels(context, 'full'),
  }),
}).createMachine({
  id: 'guardedPricing',
  context: ({ input: station }) => ({
    station,
    planner: new Planner(station),
    guard: new Guard(
      station,
      station.peers.map((peer) => new PricingPair(station, peer)),
    ),
    coldStarts: 0,
    ...{ inStep: [], plan: null, firstPowerW: null, safe: null, onAir: null, failure: null },
    ...{ isUnpriced: true, isClimbing: false, isSafe: true, isSettled: false },
  }),
  initial: 'down',
  states: {
    down: { on: { start: 'updating' } },
    updating: {
      entry: 'updatePairs',
      always: [
        { guard: 'lacksBases', target: 'exchanging' },
        { guard: 'hasJustRejoined', target: 'settling' },
        { guard: 'opensRound', target: 'solving' },
        { guard: 'someRoundIsOpen', target: 'exchanging' },
        { guard: 'canSettle', target: 'settling' },
        { guard: 'isWorthRetrying', actions: 'retry', target: 'solving' },
        { target: 'done' },
      ],
    },
    solving: {
      tags: 'computing',
      entry: 'plan',
      after: { solveTime: { actions: 'sendPrices', target: 'exchanging' } },
    },
    exchanging: waitingUntil('heardAllPrices', 'proposing'),
    proposing: { entry: 'propose', always: [{ guard: 'needsSolve', target: 'fitting' }, { target: 'confirming' }] },
    fitting: {
      tags: 'computing',
      entry: 'solveQuickly',
      after: { solveTime: { actions: 'transmitSafely', target: 'confirming' } },
    },
    confirming: { entry: 'sendVerdicts', ...waitingUntil('heardAllVerdicts', 'updating') },
    // The levels are not about to move, so it makes the most of them.
    settling: {
      tags: 'computing',
      entry: 'solveFully',
      after: { solveTime: { actions: 'transmitSafely', target: 'updating' } },
    },
    done: {
      always: { guard: 'somePairCanMove', target: 'updating' },
      on: { networkChanged: { actions: 'hearOfChange', target: 'updating' } },
    },
  },
  on: {
    networkChanged: { actions: 'hearOfChange' },
    prices: { actions: 'keep' },
    verdict: { actions: 'keep' },
    rejoin: { actions: 'keep' },
  },
});

function somePairCanMove({ guard }: Context): boolean {
  return guard.somePairCanMove() || guard.pairs.some((pair) => pair.canPropose());
}

function someoneGivesUp({ failure, guard }: Context): boolean {
  return failure !== null || guard.pairs.some(({ peerGivesUp }) => peerGivesUp);
}

function overdue({ station }: Context): number {
  return OVERDUE * Math.max(station.waitForMs, 1);
}

function plan(context: Context): void {
  const { station, planner, guard } = context;
  context.inStep = guard.opening(!someoneGivesUp(context));
  context.isUnpriced = planner.ownPrices().length === 0;
  if (context.failure) return;
  const last = context.plan?.beams;
  const { solved, beams } = (context.plan = planner.plan());
  context.isClimbing =
    station.changes > 0 && !station.fades && !!last && !!beams && powerOf(beams) > CLIMBING * powerOf(last);
  const hasRunAway = beams !== null && powerOf(beams) > RUNAWAY * (context.firstPowerW ??= powerOf(beams));
  if (hasRunAway) context.plan.beams = null;
  else if (solved.status === 'optimal' && (beams || !context.isUnpriced)) return;
  // A fading channel may be better in the next round.
  if (station.fades) context.planner = new Planner(station);
  else context.failure = hasRunAway ? { code: 'ran-away' } : whyNoPlan(context.plan);
}

function sendPrices({ station, planner, guard, inStep, plan, isUnpriced, isClimbing, failure }: Context): void {
  const { solved, beams } = plan!;
  station.recordSolve(solved);
  const [prices, [headroom]] = [planner.ownPrices(), station.quantize([planner.wholeHeadroom()])];
  const gains = beams && !isUnpriced && station.gains(beams);
  for (const pair of inStep) {
    const caused = gains ? planner.causedAt(pair.peer, gains) : [];
    pair.openRound({
      prices,
      caused,
      headroom,
      isClimbing,
      converged: guard.converged,
      givesUp: failure !== null,
      coldStarts: guard.coldStarts,
    });
  }
  guard.saidConverged = guard.converged;
}

/** Takes in the prices and reports, and puts the plan on the air if it fits the bases and the proposals. */
function propose(context: Context): void {
  const { planner, guard, onAir } = context;
  context.inStep = guard.pairs.filter((pair) => pair.canPropose());
  if (context.inStep.length === 0) return;
  for (const pair of context.inStep) {
    if (isOverdue(context, pair)) guard.hearOfOutage();
    const { prices, caused } = pair.propose();
    planner.hear(pair.peer, prices, caused);
  }
  planner.takeReports();
  const { beams, isCapped } = context.plan!;
  guard.converged = false;
  if (beams && !isCapped && fits(context, beams)) {
    guard.converged = planner.hasSettled(beams, onAir);
    planner.moveHeadroom(0);
    transmit(context, beams);
  } else {
    // A plan that does not fit is a miss, and a tight network cannot bear much headroom.
    if (!context.isUnpriced) planner.moveHeadroom(-1);
    context.isSafe = onAir === null || fits(context, onAir, guard.formerPromise() ?? undefined);
  }
}

/** A silent station waits for a plan that fits: once on the air, it would have to refuse the levels' long first moves. */
function needsSolve(context: Context): boolean {
  const { station, guard, inStep, isSafe, onAir, plan } = context;
  if (inStep.length === 0 || onAir === plan!.beams || someoneGivesUp(context)) return false;
  return !isSafe || station.fades || guard.pairs.some((pair) => !inStep.includes(pair) && isOverdue(context, pair));
}

function isOverdue(context: Context, pair: PricingPair): boolean {
  return pair.isOpen() && context.station.nowMs() - pair.openedAtMs > overdue(context);
}

/** Whether the beams are safe for all its neighbours. */
function fits(
  { station, guard }: Context,
  beams: Beams,
  { isPresent, cellOfUser, targetDb } = station.network,
): boolean {
  const gains = station.gains(beams);
  const { limits: levels } = termsAt(
    station,
    guard.pairs.map((pair) => pair.safeLevels()),
  );
  return levels.every((level, user) => {
    const bound = cellOfUser[user] === station.cell ? 1 + level : -level;
    return !isPresent[user] || withstood(station, gains, user, fromDb(targetDb[user])) >= bound;
  });
}

function solveAtLevels(context: Context, search: 'quick' | 'full'): void {
  const { guard } = context;
  context.safe = guard.solveSafely(
    guard.pairs.map((pair) => pair.safeLevels()),
    search,
  );
  if (search === 'full') context.isSettled = true;
}

function transmitSafely(context: Context): void {
  const { station, guard, onAir, isSafe, plan } = context;
  const { kept, keptFor } = context.safe!;
  station.recordSolve(kept);
  const servesMore = keptFor === station.network && guard.formerPromise() !== null;
  const toBeatW = onAir && isSafe && !station.fades && !servesMore ? powerOf(onAir) : Infinity;
  if (kept.beams && powerOf(kept.beams) <= toBeatW) transmit(context, kept.beams, keptFor);
  // On a fading channel the old beams are safe for nothing, and the plan is the best there is.
  else if (station.fades && plan?.beams) transmit(context, plan.beams);
}

function transmit(context: Context, beams: Beams, madeFor = context.station.network): void {
  context.guard.madeFor = madeFor;
  context.station.transmit((context.onAir = beams));
  context.isSafe = true;
}

function sendVerdicts(context: Context): void {
  for (const pair of context.inStep) pair.sendVerdict(context.isSafe);
  // What it has refused no longer binds it.
  context.isSafe = true;
}

function updatePairs(context: Context): void {
  for (const pair of context.guard.pairs) pair.tellBase();
  if (context.guard.update()) context.isSettled = false;
  context.inStep = [];
}

function keep(context: Context, message: Heard<RoundMessage | RejoinMessage>): void {
  const { guard } = context;
  const pair = pairWith(guard.pairs, message.from);
  if (!pair.hear(message)) return;
  pair.file(message);
  if (message.type === 'prices') guard.hearOfColdStarts(message.coldStarts);
  followColdStart(context);
}

function retry(context: Context): void {
  context.guard.retry(context.onAir ? powerOf(context.onAir) : 0);
  followColdStart(context);
}

function followColdStart(context: Context): void {
  const { station, guard } = context;
  if (context.coldStarts === guard.coldStarts) return;
  Object.assign(context, {
    planner: new Planner(station),
    coldStarts: guard.coldStarts,
    firstPowerW: null,
    failure: null,
  });
}

function hearOfChange(context: Context): void {
  context.guard.hearOfChange(someoneGivesUp(context));
  followColdStart(context);
  context.planner.startOver();
  Object.assign(context, { firstPowerW: null, failure: null, isSettled: false });
}

export function standing(snapshot: AnyMachineSnapshot): Standing {
  const { guard, plan, onAir, failure }: Context = snapshot.context;
  const isExcused = (onAir && !guard.formerPromise()) || someoneGivesUp(snapshot.context);
  return {
    ...guard.standing(
      snapshot.matches('exchanging') || snapshot.matches('confirming') ? 'the answer to a round' : null,
    ),
    failure: isExcused ? failure : { code: plan?.isCapped ? 'over-limit' : 'no-safe-beams' },
  };
}
