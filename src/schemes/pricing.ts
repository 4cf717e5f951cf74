// `pricing`: a station pays for the interference that it causes, so it has a plan whenever it could serve its users alone.
// In a round it plans, transmits, and tells each neighbour its prices and what it causes there. pricing/planner.ts has the formulas.
import { type AnyMachineSnapshot, setup } from 'xstate';
import type { Failure } from '../beamforming/problem.js';
import { range } from '../math/lists.js';
import type { Standing, Traits } from '../station/scheme.js';
import type { Beams } from '../station/station.js';
import { ColdStart } from './cold-start.js';
import * as guarded from './guarded/pricing.js';
import { hasRestarted, type Heard, named, powerOf, Restarts, RoundInbox, solveTime, tellsOfRestart } from './parts.js';
import { type Plan, Planner, type Pricing, RUNAWAY, whyNoPlan } from './pricing/planner.js';

export { options } from './pricing/planner.js';

type Message = {
  type: 'prices';
  round: number;
  /** Its own users' prices, and what it causes at the receiver's users. Empty until it has any. */
  prices: readonly number[];
  caused: readonly number[];
  /** Its beams were planned without prices, so what they cause is far too high to go by. */
  isUnpriced: boolean;
  /** It had converged, and kept its beams. */
  converged: boolean;
  givesUp: boolean;
};

interface Context {
  station: Pricing;
  planner: Planner;
  plan: Plan | null;
  onAir: Beams | null;
  firstBeams: Beams | null;
  /** The beams on the air served its users at the last exchange. */
  held: boolean;
  converged: boolean;
  allConverged: boolean;
  hasHeardPrices: boolean;
  isUnpriced: boolean;
  givesUp: boolean;
  /** Why, unless a neighbour did so first. */
  failure: Failure | null;
  /** Since the last restart of any station. */
  round: number;
  restarts: Restarts;
  coldStart: ColdStart;
  /** It has started cold, and has nothing to tell until it has planned. */
  isCold: boolean;
  /** By cell. */
  heard: RoundInbox<Message>[];
  /** By cell, the latest round that it has been heard in. */
  reached: number[];
}

export default setup({
  types: { context: {} as Context, input: {} as Pricing },
  delays: named({ solveTime, waitFor: ({ coldStart }: Context) => coldStart.waitForMs() }),
  guards: named({
    hasRestarted,
    tellsOfRestart,
    tellsOfSurrender,
    opensRound,
    isCold: ({ isCold }: Context) => isCold,
    isWorthRetrying: ({ coldStart, allConverged, givesUp, planner, onAir }: Context) =>
      coldStart.isWorthRetrying(allConverged, allConverged || (!givesUp && planner.serves(onAir))),
    heardAll: (context: Context) => context.station.peers.every((peer) => hasHeard(context, peer)),
    roundsAreOver: ({ station, round }: Context) => round >= station.rounds,
    allConverged: ({ allConverged }: Context) => allConverged,
    givesUp: ({ givesUp }: Context) => givesUp,
    isDisturbed: ({ allConverged, givesUp, planner, onAir }: Context) =>
      allConverged && !givesUp && !planner.serves(onAir),
  }),
  actions: named({
    plan: (context: Context) => Object.assign(context, { plan: context.planner.plan(), isCold: false }),
    resume: (context: Context) => (context.allConverged = false),
    doubtBeams: (context: Context) => (context.held = false),
    ...{ transmit, sendPrices, update, giveUp, keep, startOver, retry, hearOfChange },
  }),
}).createMachine({
  id: 'pricing',
  context: ({ input: station }) => {
    const restarts = new Restarts(station);
    const coldStart = new ColdStart(station, restarts);
    return {
      station,
      restarts,
      coldStart,
      isCold: false,
      plan: null,
      ...knowingNothing(station),
      ...roundZero(station),
    };
  },
  initial: 'down',
  states: {
    // A restarted station hears the prices before it transmits.
    down: { on: { start: [{ guard: 'hasRestarted', target: 'exchanging' }, { target: 'solving' }] } },
    solving: {
      tags: 'computing',
      entry: 'plan',
      after: {
        solveTime: [
          { guard: 'roundsAreOver', actions: 'transmit', target: 'done' },
          { actions: 'transmit', target: 'exchanging' },
        ],
      },
    },
    exchanging: {
      entry: 'sendPrices',
      always: [
        { guard: 'isCold', target: 'solving' },
        { guard: 'givesUp', actions: 'giveUp', target: 'done' },
        { guard: 'heardAll', target: 'updating' },
      ],
      after: { waitFor: 'updating' },
    },
    updating: { entry: 'update', always: [{ guard: 'allConverged', target: 'done' }, { target: 'solving' }] },
    // One that has converged is called back by a neighbour that goes on, or by users who are no longer served.
    done: {
      always: { guard: 'isWorthRetrying', actions: 'retry', target: 'solving' },
      on: {
        prices: { guard: 'opensRound', actions: ['keep', 'resume'], target: 'solving' },
        interferenceChanged: { guard: 'isDisturbed', actions: ['doubtBeams', 'resume'], target: 'solving' },
      },
    },
  },
  on: {
    networkChanged: { actions: ['hearOfChange', 'startOver'], target: '.exchanging' },
    prices: [
      { guard: 'tellsOfRestart', actions: ['startOver', 'keep'], target: '.exchanging' },
      { guard: 'tellsOfSurrender', actions: 'keep', target: '.exchanging' },
      { actions: 'keep' },
    ],
  },
});

function knowingNothing(
  station: Pricing,
): Pick<Context, 'planner' | 'onAir' | 'firstBeams' | 'held' | 'hasHeardPrices' | 'isUnpriced'> {
  const planner = new Planner(station);
  return { planner, onAir: null, firstBeams: null, held: false, hasHeardPrices: false, isUnpriced: false };
}

/** A station with no peer runs this chart under `guarded` too. */
const isGuarded = ({ coordination, fades }: Pricing): boolean => coordination === 'guarded' && !fades;

function roundZero({
  network,
}: Pricing): Pick<Context, 'round' | 'heard' | 'reached' | 'converged' | 'allConverged' | 'givesUp' | 'failure'> {
  const heard = range(network.cells).map(() => new RoundInbox<Message>());
  const reached = heard.map(() => -1);
  return { round: 0, heard, reached, converged: false, allConverged: false, givesUp: false, failure: null };
}

/** Under `stale` a later message will do, so a station that has fallen behind catches up. */
function hasHeard({ station, heard, reached, round }: Context, peer: number): boolean {
  return station.coordination === 'stale' ? reached[peer] >= round : heard[peer].has(round);
}

function tellsOfSurrender({ restarts, givesUp }: Context, message: Heard<Message>): boolean {
  return message.givesUp && !givesUp && !restarts.isOutdated(message);
}

function opensRound({ restarts, allConverged, givesUp, round }: Context, message: Heard<Message>): boolean {
  const isCurrent = !restarts.isNews(message) && !restarts.isOutdated(message);
  return allConverged && !givesUp && !message.givesUp && isCurrent && message.round >= round;
}

/** A station that has converged keeps its beams, so that when all have, what they last checked is still on the air. */
function transmit(context: Context): void {
  const { station, planner, onAir, held, round } = context;
  const { solved, beams } = context.plan!;
  station.recordSolve(solved);
  // Whether its own users can be served does not depend on prices or reports, unless those have grown beyond measure.
  const hasRunAway = beams
    ? powerOf(beams) > RUNAWAY * powerOf((context.firstBeams ??= beams))
    : onAir !== null && solved.status === 'infeasible';
  if (hasRunAway || !beams) {
    context.converged = false;
    // A fading channel may be better in the next round.
    if (station.fades) context.planner = new Planner(station);
    else if (hasRunAway || !onAir || solved.status !== 'optimal')
      Object.assign(context, { givesUp: true, failure: hasRunAway ? { code: 'ran-away' } : whyNoPlan(context.plan!) });
    return;
  }
  // Beams cut down to the power limit miss their targets, which `guarded` never allows.
  if (isGuarded(station) && context.plan!.isCapped) return;
  context.converged = held && planner.hasSettled(beams, onAir);
  if (context.converged || (held && planner.isClosing(round))) return;
  context.isUnpriced = !context.hasHeardPrices;
  station.transmit((context.onAir = beams));
}

function sendPrices(context: Context): void {
  const { station, planner, restarts, onAir, round, isUnpriced, converged, givesUp } = context;
  if (context.isCold) return;
  const [prices, gains] = [planner.ownPrices(), onAir && station.gains(onAir)];
  for (const peer of station.peers) {
    const caused = gains ? planner.causedAt(peer, gains) : [];
    const message: Message = { type: 'prices', round, prices, caused, isUnpriced, converged, givesUp };
    restarts.send(peer, message, { dualScalars: prices.length, levelScalars: caused.length, flagBits: 3 });
  }
}

function update(context: Context): void {
  const { station, planner, onAir, round, isUnpriced } = context;
  context.coldStart.miss(station.peers.filter((peer) => !hasHeard(context, peer)));
  const messages = station.peers.map((peer) =>
    context.heard[peer].take(station.coordination === 'stale' ? Infinity : round),
  );
  messages.forEach((message, at) => {
    if (message) planner.hear(station.peers[at], message.prices, message.isUnpriced ? [] : message.caused);
  });
  if (!isUnpriced) planner.takeReports();
  const knowsAll = onAir !== null && !isUnpriced && messages.every((message) => !message?.isUnpriced);
  const slack = knowsAll ? planner.slackOf(onAir) : -1;
  context.held = slack >= 0;
  if (planner.isClosing(round)) planner.close(context.held);
  else if (knowsAll) planner.moveHeadroom(slack);
  const othersRest = station.peers.every((peer, at) => messages[at]?.converged && context.reached[peer] <= round);
  context.allConverged = context.converged && context.held && othersRest && planner.serves(onAir);
  context.hasHeardPrices = true;
  context.round++;
  station.finishRound();
}

/** Back to the modest beams of its first plan. */
function giveUp(context: Context): void {
  const { station, firstBeams, onAir } = context;
  if (firstBeams && firstBeams !== onAir && !isGuarded(station)) station.transmit((context.onAir = firstBeams));
}

function keep(context: Context, message: Heard<Message>): void {
  context.coldStart.hear(message.from);
  if (context.restarts.isOutdated(message)) return;
  context.heard[message.from].file(message);
  context.reached[message.from] = Math.max(context.reached[message.from], message.round);
  context.givesUp ||= message.givesUp;
}

/** Unless it starts cold, only the count of the rounds begins again. */
function startOver(context: Context, news: Heard<Message>): void {
  beginRounds(context, context.coldStart.startOver(news, context.allConverged, context.givesUp));
}

function retry(context: Context): void {
  context.coldStart.retry();
  beginRounds(context, true);
}

function beginRounds(context: Context, isCold: boolean): void {
  const { station } = context;
  Object.assign(context, { isCold }, isCold && knowingNothing(station), roundZero(station));
}

function hearOfChange(context: Context): void {
  context.planner.startOver();
  Object.assign(context, { held: false, firstBeams: null });
}

function standing({ context, value }: AnyMachineSnapshot): Partial<Standing> {
  const { station, planner, plan, onAir, givesUp, failure, round, allConverged }: Context = context;
  const awaited = station.peers.filter((peer) => !hasHeard(context, peer));
  return {
    hitRoundLimit: !allConverged,
    failure: givesUp || planner.serves(onAir) ? failure : { code: plan?.isCapped ? 'over-limit' : 'short-of-targets' },
    wait: value === 'exchanging' ? { what: `the prices of round ${round}`, from: awaited } : null,
  };
}

export const traits: Traits = {
  keys: ['coordination', 'neighbours'],
  ranges: {
    ...{ firstHeadroom: [0, 10], leastHeadroom: [0, 10], closingShare: [0, 1] },
    ...{ firstPace: [1e-6, 1], leastPace: [1e-6, 1], mostPace: [1e-6, 1] },
  },
  endsItself: true,
  listens: true,
  guardedChart: guarded.chart,
  standing: (snapshot) => ('guard' in snapshot.context ? guarded.standing : standing)(snapshot),
  advice: {
    cure({ neighbours, coordination }, { lackedRounds }) {
      // Admm cannot be guarded.
      if (coordination === 'guarded' && !lackedRounds) return 'Lower network.sinrTarget, or add network.antennas.';
      return `Try ${neighbours < Infinity ? 'more protocol.neighbours, or ' : ''}${lackedRounds ? 'more stop.rounds' : 'scheme: admm'}.`;
    },
  },
  refusal: ({ coordination, neighbours }) =>
    coordination === 'guarded' && neighbours < Infinity
      ? {
          key: 'neighbours',
          problem:
            'cannot go with coordination: guarded, which keeps users safe only if every pair of stations agrees. ' +
            'Write all, or coordination: barrier or stale.',
        }
      : null,
};
