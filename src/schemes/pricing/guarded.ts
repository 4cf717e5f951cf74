// `pricing` in which a plan goes on the air only if it fits the levels agreed with every neighbour, and the levels follow
// the plans. Whatever goes on the air, in a round or in settling, fits every base and every proposal that the station has
// derived and not refused. A base moves only on both verdicts, and stopping moves none, so the argument in
// ../guarded/levels.ts holds.
import { type AnyMachineSnapshot, setup } from 'xstate';
import type { Beams } from '../../beamforming/problem.js';
import { squaredInnerProduct, squaredNorm } from '../../math/complex-matrix.js';
import { range, sum } from '../../math/lists.js';
import type { Network } from '../../radio/network.js';
import type { HostedStation, Protocol, Standing } from '../../station/scheme.js';
import { type BeamSolution, failureOf, powersAndRanks } from '../../station/subproblem.js';
import { Promised } from '../guarded/levels.js';
import { boundsAt, pairWith } from '../levels/pair.js';
import { type Heard, hosted, waitingFor } from '../parts.js';
import { RUNAWAY } from './chart.js';
import { type PairMessage, PricingPair } from './pair.js';
import { type Plan, Planner } from './planner.js';

/** A neighbour that has not answered in this many times `waitFor` may be dead, and no plan would fit its levels. */
const OVERDUE = 20;

/** The actions change it in place. */
interface Context {
  station: HostedStation;
  planner: Planner;
  pairs: PricingPair[];
  /** The pairs in the exchange at hand. */
  inStep: PricingPair[];
  plan: Plan | null;
  firstPowerW: number | null;
  /** The plan was made without prices, so what it causes is far too high to go by. */
  isUnpriced: boolean;
  /** The latest solve with the levels as hard limits. */
  solution: BeamSolution | null;
  /** What that solve was for. */
  solvedFor: Network;
  onAir: Beams | null;
  promised: Promised;
  /** What is on the air is safe for the proposals at hand. */
  isSafe: boolean;
  /** It has solved at the levels since they last moved. */
  isSettled: boolean;
  converged: boolean;
  saidConverged: boolean;
  /** Some pair was within `stop.rounds` at the last update. */
  somePairIsYoung: boolean;
  givesUp: string | null;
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

const guardedPricingChart = setup({
  types: { context: {} as Context, input: {} as Context },
  delays: {
    solveTime: ({ context }) => context.station.solveTimeMs(),
    waitFor: ({ context }) => context.station.waitForMs,
    overdue: ({ context }) => overdueMs(context),
  },
  guards: {
    lacksBases: ({ context }) => !knowsBases(context),
    hasJustRejoined: ({ context }) => context.station.restarts > 0 && !context.plan && !context.isSettled,
    opensRound: ({ context }) => opening(context).length > 0,
    someRoundIsOpen: ({ context }) => context.pairs.some((pair) => pair.isOpen()),
    heardAllPrices: ({ context }) => context.inStep.every((pair) => pair.canPropose()) && somePairCanMove(context),
    heardAllVerdicts: ({ context }) => context.inStep.every((pair) => pair.canUpdate()) && somePairCanMove(context),
    somePairCanMove: ({ context }) => somePairCanMove(context),
    needsSolve: ({ context }) => needsSolve(context),
    canSettle: ({ context }) => knowsBases(context) && !context.isSettled && !someoneGivesUp(context),
  },
  actions: {
    plan: ({ context }) => plan(context),
    sendPrices: ({ context }) => sendPrices(context),
    propose: ({ context }) => propose(context),
    solveQuickly: ({ context }) => solveAtLevels(context, 'quick'),
    solveFully: ({ context }) => solveAtLevels(context, 'full'),
    transmitSolution: ({ context }) => transmitSolution(context),
    sendVerdicts: ({ context }) => sendVerdicts(context),
    updatePairs: ({ context }) => updatePairs(context),
  },
}).createMachine({
  id: 'guardedPricing',
  context: ({ input }) => input,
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
        { target: 'done' },
      ],
    },
    solving: {
      entry: 'plan',
      after: { solveTime: { actions: 'sendPrices', target: 'exchanging' } },
    },
    exchanging: waitingUntil('heardAllPrices', 'proposing'),
    proposing: { entry: 'propose', always: [{ guard: 'needsSolve', target: 'fitting' }, { target: 'confirming' }] },
    fitting: {
      entry: 'solveQuickly',
      after: { solveTime: { actions: 'transmitSolution', target: 'confirming' } },
    },
    confirming: { entry: 'sendVerdicts', ...waitingUntil('heardAllVerdicts', 'updating') },
    // The levels are not about to move, so it makes the most of them.
    settling: {
      entry: 'solveFully',
      after: { solveTime: { actions: 'transmitSolution', target: 'updating' } },
    },
    done: { always: { guard: 'somePairCanMove', target: 'updating' }, on: { networkChanged: 'updating' } },
  },
});

/** A neighbour that has not told its base may be on the air at any level, so until then the station stays silent. */
const knowsBases = ({ pairs }: Context): boolean => !pairs.some((pair) => pair.hasLostBase());

const somePairCanMove = (context: Context): boolean =>
  context.pairs.some((pair) => pair.canUpdate() || pair.canPropose() || (pair.isAsked() && knowsBases(context)));

const allConverged = ({ saidConverged, pairs }: Context): boolean =>
  saidConverged && pairs.every(({ peerConverged }) => peerConverged);

const someoneGivesUp = ({ givesUp, pairs }: Context): boolean =>
  givesUp !== null || pairs.some(({ peerGivesUp }) => peerGivesUp);

const overdueMs = ({ station }: Context): number => OVERDUE * Math.max(station.waitForMs, 1);

/** While one pair is still moving the others go on too, past their own limit, since its moves change the plans. */
function opening(context: Context): PricingPair[] {
  const { pairs, somePairIsYoung } = context;
  const goesOn = !allConverged(context) && !someoneGivesUp(context);
  const wantsRound = (pair: PricingPair): boolean => goesOn && (pair.hasRoundsLeft() || somePairIsYoung);
  return pairs.filter((pair) => pair.isAsked() || (!pair.isOpen() && wantsRound(pair)));
}

function plan(context: Context): void {
  const { station, planner } = context;
  context.inStep = opening(context);
  context.isUnpriced = planner.ownPrices().length === 0;
  if (context.givesUp !== null) return;
  const { relaxed, beams } = (context.plan = planner.plan());
  const hasRunAway = beams !== null && squaredNorm(beams) > RUNAWAY * (context.firstPowerW ??= squaredNorm(beams));
  if (hasRunAway) context.plan.beams = null;
  else if (relaxed.status === 'optimal' && (beams || !context.isUnpriced)) return;
  // A fading channel may be better in the next round.
  if (station.settings.tracks) context.planner = new Planner(station);
  else if (hasRunAway) context.givesUp = 'gave up, as its power ran away';
  else context.givesUp = failureOf({ relaxed, task: null, beams }, 'its own users alone');
}

function sendPrices(context: Context): void {
  const { station, planner, isUnpriced, converged, givesUp } = context;
  const { relaxed, relaxedPowersW, beams } = context.plan!;
  station.log.solved(relaxed.status, planner.subproblem.groups, relaxedPowersW, powersAndRanks(relaxed)[1]);
  const prices = planner.ownPrices();
  for (const pair of context.inStep) {
    const caused = beams && !isUnpriced ? planner.causedAt(pair.peer, beams) : [];
    pair.openRound({ values: [prices, caused, [planner.wholeHeadroom()]], converged, givesUp: givesUp !== null });
  }
  context.saidConverged = converged;
}

/** Takes in the prices and reports, and puts the plan on the air if it fits the bases and the proposals. */
function propose(context: Context): void {
  const { station, planner, pairs, onAir } = context;
  context.inStep = pairs.filter((pair) => pair.canPropose());
  if (context.inStep.length === 0) return;
  for (const pair of context.inStep) {
    const [prices, caused] = pair.propose().values;
    planner.hear(pair.peer, prices, caused);
  }
  planner.takeReports();
  const { beams, isCapped } = context.plan!;
  const { tolerance } = station.settings;
  context.converged = false;
  if (beams && !isCapped && fits(context, beams)) {
    context.converged = tolerance > 0 && planner.isAtFloor() && planner.isSteady(beams, onAir);
    planner.moveHeadroom(0);
    transmit(context, beams);
  } else {
    // A plan that does not fit is a miss, and a tight network cannot bear much headroom.
    if (!context.isUnpriced) planner.moveHeadroom(-1);
    context.isSafe = onAir === null || fits(context, onAir, context.promised.lesser()?.subproblem);
  }
}

/** A silent station waits for a plan that fits: once on the air, it would have to refuse the levels' long first moves. */
function needsSolve(context: Context): boolean {
  const { station, pairs, inStep, isSafe, onAir, plan } = context;
  if (inStep.length === 0 || onAir === plan!.beams || someoneGivesUp(context)) return false;
  const isOverdue = (pair: PricingPair): boolean =>
    pair.isOpen() && !inStep.includes(pair) && station.nowMs() - pair.openedAtMs > overdueMs(context);
  return !isSafe || station.settings.tracks || pairs.some(isOverdue);
}

/** The right-hand sides that beams must meet to be safe for all its neighbours. */
function safeBounds({ station, pairs }: Context): Float64Array {
  const bounds = boundsAt(station, []);
  for (const pair of pairs) pair.addGuard(bounds);
  return bounds;
}

function fits(context: Context, beams: Beams, subproblem = context.planner.subproblem): boolean {
  const { channels, groupOfRow, targets } = subproblem.problem;
  return subproblem.slackForAbsent(safeBounds(context)).every((bound, user) => {
    const gains = range(beams.rows).map((row) => squaredInnerProduct(channels[0], user, beams, row));
    return sum(gains.map((gain, row) => (row === groupOfRow[user] ? gain / targets[user] : -gain))) >= bound;
  });
}

function solveAtLevels(context: Context, effort: 'quick' | 'full'): void {
  context.solution = context.planner.subproblem.solve(safeBounds(context), effort);
  const lesser = context.solution.beams ? null : context.promised.lesser();
  if (lesser) context.solution = lesser.subproblem.solve(safeBounds(context), effort);
  context.solvedFor = lesser?.network ?? context.station.network;
  if (effort === 'full') context.isSettled = true;
}

function transmitSolution(context: Context): void {
  const { station, planner, onAir, isSafe, plan } = context;
  const { relaxed, beams } = context.solution!;
  const { tracks } = station.settings;
  station.log.solved(relaxed.status, planner.subproblem.groups, ...powersAndRanks(relaxed));
  const servesMore = context.solvedFor === station.network && context.promised.lesser() !== null;
  const toBeatW =
    onAir && isSafe && !tracks && !servesMore ? squaredNorm(onAir) : station.network.maxPowerW[station.cell];
  if (beams && squaredNorm(beams) <= toBeatW) transmit(context, beams, context.solvedFor);
  // On a fading channel the old beams are safe for nothing, and the plan is the best there is.
  else if (tracks && plan?.beams) transmit(context, plan.beams);
}

function transmit(context: Context, beams: Beams, madeFor = context.station.network): void {
  context.promised.noteBeamsFor(madeFor);
  context.station.transmit((context.onAir = beams));
  context.isSafe = true;
}

function sendVerdicts(context: Context): void {
  for (const pair of context.inStep) pair.sendVerdict(context.isSafe);
  // What it has refused no longer binds it.
  context.isSafe = true;
}

function updatePairs(context: Context): void {
  const { pairs } = context;
  for (const pair of pairs) pair.tellBase();
  const updated = pairs.filter((pair) => pair.canUpdate());
  for (const pair of updated) pair.update();
  context.inStep = [];
  context.somePairIsYoung = updated.some((pair) => pair.hasRoundsLeft());
  if (updated.length > 0) context.isSettled = false;
}

/** Files a message, in whatever state it arrives. */
function receive({ pairs }: Context, message: Heard<PairMessage>): Heard<PairMessage> {
  const pair = pairWith(pairs, message.from);
  if (pair.restarts.isNews(message)) pair.learnOfRestart(message);
  if (!pair.restarts.isOutdated(message)) pair.file(message);
  return message;
}

function hearOfChange(context: Context): { type: string } {
  if (someoneGivesUp(context)) context.planner = new Planner(context.station);
  for (const pair of context.pairs) pair.hearOfChange();
  context.planner.loosen();
  Object.assign(context, {
    firstPowerW: null,
    givesUp: null,
    converged: false,
    saidConverged: false,
    isSettled: false,
  });
  return { type: 'networkChanged' };
}

function standingOf(context: Context, snapshot: AnyMachineSnapshot): Standing {
  const { pairs, plan, onAir, givesUp } = context;
  const lost = pairs.filter((pair) => pair.hasLostBase());
  const awaited = (lost.length > 0 ? lost : pairs.filter((pair) => pair.isOpen())).map(({ peer }) => peer);
  const what = lost.length > 0 ? 'the levels that it lost in its restart' : 'the answer to a round';
  const shortfall = plan?.isCapped ? 'needed more than network.maxPower' : 'found no safe beams within stop.rounds';
  return {
    rounds: Math.min(...pairs.map(({ roundsTaken }) => roundsTaken)),
    hitRoundLimit: !allConverged(context),
    failure: givesUp ?? ((onAir && !context.promised.lesser()) || someoneGivesUp(context) ? null : shortfall),
    wait: snapshot.matches('exchanging') || snapshot.matches('confirming') ? waitingFor(what, awaited) : null,
  };
}

export function guardedPricingAt(station: HostedStation): Protocol {
  const input: Context = {
    station,
    planner: new Planner(station),
    pairs: station.peers.map((peer) => new PricingPair(station, peer)),
    inStep: [],
    plan: null,
    firstPowerW: null,
    isUnpriced: true,
    solution: null,
    solvedFor: station.network,
    onAir: null,
    promised: new Promised(station),
    isSafe: true,
    isSettled: false,
    converged: false,
    saidConverged: false,
    somePairIsYoung: false,
    givesUp: null,
  };
  return {
    chart: hosted(guardedPricingChart),
    input,
    receive: ({ event }, _packetId, { context }) => receive(context, event as Heard<PairMessage>),
    hearOfChange: ({ context }) => hearOfChange(context),
    standing: (snapshot) => standingOf(snapshot.context, snapshot),
  };
}
