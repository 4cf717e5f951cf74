// `pricing`: a station pays for the interference that it causes, so it has a plan whenever it could serve its users alone.
// In a round it plans, transmits, and tells each neighbour its prices and what it causes there. planner.ts has the formulas.
import { type AnyMachineSnapshot, type AnyStateMachine, setup } from 'xstate';
import type { Beams } from '../../beamforming/problem.js';
import { squaredNorm } from '../../math/complex-matrix.js';
import { range } from '../../math/lists.js';
import type { HostedStation, Protocol, Scheme, Standing } from '../../station/scheme.js';
import { failureOf, powersAndRanks } from '../../station/subproblem.js';
import { type Heard, hosted, Restarts, RoundInbox, waitingFor } from '../parts.js';
import { type Plan, Planner } from './planner.js';

/** A station gives up at this many times the power of its first plan. */
export const RUNAWAY = 1e7;
/** The last of `stop.rounds`, in which serving the users comes before saving power. */
const CLOSING = { share: 0.2, mostRounds: 20 };

type Message = {
  type: 'prices';
  round: number;
  /** Its own users' prices, and what it causes at the receiver's users. Empty until it has any. */
  values: [prices: readonly number[], caused: readonly number[]];
  /** Its beams were planned without prices, so what they cause is far too high to go by. */
  isUnpriced: boolean;
  /** It had converged, and kept its beams. */
  converged: boolean;
  givesUp: boolean;
};

/** The actions change it in place: each `assign` would cost a fifth of a small solve. */
interface Context {
  station: HostedStation;
  planner: Planner;
  plan: Plan | null;
  onAir: Beams | null;
  firstBeams: Beams | null;
  /** The beams on the air served its users at the last exchange. */
  held: boolean;
  converged: boolean;
  allConverged: boolean;
  isUnpriced: boolean;
  /** Why it gives up; empty if a neighbour did. */
  givesUp: string | null;
  /** Since the last restart of any station. */
  round: number;
  roundsTaken: number;
  restarts: Restarts;
  /** By cell. */
  heard: RoundInbox<Message>[];
  /** By cell, the latest round that it has been heard in. */
  reached: number[];
}

const pricingSetup = setup({
  types: { context: {} as Context, input: {} as Context },
  delays: {
    solveTime: ({ context }) => context.station.solveTimeMs(),
    waitFor: ({ context }) => context.station.waitForMs,
  },
  guards: {
    hasRestarted: ({ context }) => context.station.restarts > 0,
    heardAll: ({ context }) => heardAll(context),
    roundsAreOver: ({ context }) => context.round >= context.station.settings.roundLimit,
    allConverged: ({ context }) => context.allConverged,
    givesUp: ({ context }) => context.givesUp !== null,
  },
  actions: {
    plan: ({ context }) => void (context.plan = context.planner.plan()),
    transmit: ({ context }) => transmit(context),
    send: ({ context }) => send(context),
    update: ({ context }) => update(context),
    giveUp: ({ context }) => giveUp(context),
  },
});

/** Under `barrier` a station waits until it has heard all; under `stale`, at most `waitFor`. */
const chartUnder = (coordination: 'barrier' | 'stale'): AnyStateMachine =>
  pricingSetup.createMachine({
    id: 'pricing',
    context: ({ input }) => input,
    initial: 'down',
    states: {
      // A restarted station hears the prices before it transmits.
      down: { on: { start: [{ guard: 'hasRestarted', target: 'exchanging' }, { target: 'solving' }] } },
      solving: {
        entry: 'plan',
        after: {
          solveTime: [
            { guard: 'roundsAreOver', actions: 'transmit', target: 'done' },
            { actions: 'transmit', target: 'exchanging' },
          ],
        },
      },
      exchanging: {
        entry: 'send',
        always: [
          { guard: 'givesUp', actions: 'giveUp', target: 'done' },
          { guard: 'heardAll', target: 'updating' },
        ],
        after: coordination === 'stale' ? { waitFor: 'updating' } : {},
      },
      updating: { entry: 'update', always: [{ guard: 'allConverged', target: 'done' }, { target: 'solving' }] },
      // It is called back by a neighbour that goes on, or by users who are no longer served.
      done: { on: { nextRound: 'solving' } },
    },
    on: {
      restart: { target: '.exchanging' },
      surrender: { target: '.exchanging' },
      networkChanged: { target: '.exchanging' },
    },
  });

export const pricingCharts = { barrier: chartUnder('barrier'), stale: chartUnder('stale') };

/** Under `stale` a later message will do, so a station that has fallen behind catches up. */
const hasHeard = ({ station, heard, reached, round }: Context, peer: number): boolean =>
  station.settings.coordination === 'stale' ? reached[peer] >= round : heard[peer].has(round);

const heardAll = (context: Context): boolean => context.station.peers.every((peer) => hasHeard(context, peer));

const awaited = (context: Context): number[] => context.station.peers.filter((peer) => !hasHeard(context, peer));

/** By what its users measure, which also shows what no message has told. */
const serves = ({ planner, onAir }: Context): boolean => onAir !== null && planner.measuredSlackOf(onAir) >= 0;

const isClosing = ({ station: { settings }, round }: Context): boolean =>
  !settings.tracks &&
  round >= Math.max((1 - CLOSING.share) * settings.roundLimit, settings.roundLimit - CLOSING.mostRounds);

/** A station that has converged keeps its beams, so that when all have, what they last checked is still on the air. */
function transmit(context: Context): void {
  const { station, planner, onAir, held } = context;
  const { relaxed, relaxedPowersW, beams } = context.plan!;
  const { tolerance, tracks } = station.settings;
  station.log.solved(relaxed.status, planner.subproblem.groups, relaxedPowersW, powersAndRanks(relaxed)[1]);
  // Whether its own users can be served does not depend on prices or reports, unless those have grown beyond measure.
  const hasRunAway = beams
    ? squaredNorm(beams) > RUNAWAY * squaredNorm((context.firstBeams ??= beams))
    : onAir !== null && relaxed.status === 'infeasible';
  if (hasRunAway || !beams) {
    context.converged = false;
    // A fading channel may be better in the next round.
    if (tracks) context.planner = new Planner(station);
    else if (hasRunAway) context.givesUp = 'gave up, as its power ran away';
    else if (!onAir || relaxed.status !== 'optimal')
      context.givesUp = failureOf({ relaxed, task: null, beams }, 'its own users alone');
    return;
  }
  context.converged = held && tolerance > 0 && planner.isAtFloor() && planner.isSteady(beams, onAir);
  if (context.converged || (held && isClosing(context))) return;
  context.isUnpriced = context.roundsTaken === 0;
  station.transmit((context.onAir = beams));
}

function send({ station, planner, restarts, onAir, round, isUnpriced, converged, givesUp }: Context): void {
  const prices = planner.ownPrices();
  for (const peer of station.peers) {
    const caused = onAir ? planner.causedAt(peer, onAir) : [];
    const message: Message = {
      type: 'prices',
      round,
      values: [prices, caused],
      isUnpriced,
      converged,
      givesUp: givesUp !== null,
    };
    restarts.send(peer, message, { dualScalars: prices.length, levelScalars: caused.length, flagBits: 3 });
  }
}

function update(context: Context): void {
  const { station, planner, onAir, round } = context;
  const newest = station.settings.coordination === 'stale' ? Infinity : round;
  const messages = station.peers.map((peer) => context.heard[peer].take(newest));
  messages.forEach((message, at) => {
    if (message) planner.hear(station.peers[at], message.values[0], message.isUnpriced ? [] : message.values[1]);
  });
  if (!context.isUnpriced) planner.takeReports();
  const knowsAll = onAir !== null && !context.isUnpriced && messages.every((message) => !message?.isUnpriced);
  const slack = knowsAll ? planner.slackOf(onAir) : -1;
  context.held = slack >= 0;
  if (isClosing(context)) planner.close(context.held);
  else if (knowsAll) planner.moveHeadroom(slack);
  const othersRest = station.peers.every((peer, at) => messages[at]?.converged && context.reached[peer] <= round);
  context.allConverged = context.converged && context.held && othersRest && serves(context);
  context.round++;
  context.roundsTaken++;
}

/** Back to the modest beams of its first plan. */
function giveUp(context: Context): void {
  const { station, firstBeams, onAir } = context;
  if (firstBeams && firstBeams !== onAir) station.transmit((context.onAir = firstBeams));
}

/** Files a message, in whatever state it arrives. After a restart only the count of the rounds begins again. */
function receive(context: Context, message: Heard<Message>): { type: string } | null {
  const { station, restarts } = context;
  const isNews = restarts.isNews(message);
  if (isNews) {
    restarts.learn(message);
    Object.assign(context, roundZero(station));
  }
  const isCurrent = !restarts.isOutdated(message);
  if (isCurrent) {
    context.heard[message.from].file(message);
    context.reached[message.from] = Math.max(context.reached[message.from], message.round);
  }
  if (isCurrent && message.givesUp && context.givesUp === null) {
    context.givesUp = '';
    return { type: 'surrender' };
  }
  if (isNews) return { type: 'restart' };
  if (!isCurrent || message.round < context.round || context.givesUp !== null) return null;
  // Only a round's last message can move the chart.
  return recall(context) ?? (heardAll(context) ? message : null);
}

/** If it had given up, its prices and the reports are worthless. */
function hearOfChange(context: Context): { type: string } {
  const { station, restarts, givesUp } = context;
  restarts.learnOfChange();
  if (givesUp === null) context.planner.loosen();
  else Object.assign(context, { planner: new Planner(station), onAir: null });
  Object.assign(context, roundZero(station), { held: false, firstBeams: null });
  return { type: 'networkChanged' };
}

/** Takes a station that had stopped by its tolerance into another round. */
function recall(context: Context): { type: string } | null {
  if (!context.allConverged || context.givesUp !== null) return null;
  context.allConverged = false;
  return { type: 'nextRound' };
}

/** A station that is no neighbour, or one whose messages are lost, may spoil what it had settled on. */
function notice(context: Context): { type: string } | null {
  if (!context.allConverged || serves(context)) return null;
  context.held = false;
  return recall(context);
}

function roundZero({
  network,
}: HostedStation): Pick<Context, 'round' | 'heard' | 'reached' | 'converged' | 'allConverged' | 'givesUp'> {
  const heard = range(network.cells).map(() => new RoundInbox<Message>());
  return { round: 0, heard, reached: heard.map(() => -1), converged: false, allConverged: false, givesUp: null };
}

function standingOf(context: Context, { value }: AnyMachineSnapshot): Standing {
  const { plan, givesUp, round, roundsTaken, allConverged } = context;
  const shortfall = plan?.isCapped
    ? 'needed more than network.maxPower'
    : 'did not reach its targets within stop.rounds';
  return {
    rounds: roundsTaken,
    hitRoundLimit: !allConverged,
    failure: givesUp === null ? (serves(context) ? null : shortfall) : givesUp || null,
    wait: value === 'exchanging' ? waitingFor(`the prices of round ${round}`, awaited(context)) : null,
  };
}

function protocolAt(station: HostedStation): Protocol {
  const input: Context = {
    station,
    planner: new Planner(station),
    plan: null,
    onAir: null,
    firstBeams: null,
    held: false,
    isUnpriced: false,
    roundsTaken: 0,
    restarts: new Restarts(station),
    ...roundZero(station),
  };
  return {
    chart: hosted(station.settings.coordination === 'stale' ? pricingCharts.stale : pricingCharts.barrier),
    input,
    receive: ({ event }, _packetId, { context }) => receive(context, event as Heard<Message>),
    hearOfChange: ({ context }) => hearOfChange(context),
    notice: ({ context }) => notice(context),
    standing: (snapshot) => standingOf(snapshot.context, snapshot),
  };
}

export const pricing: Scheme = {
  protocolAt,
  keepsToNeighbours: true,
  cure: ({ neighbours, coordination }, { lackedRounds }) => {
    // Admm cannot be guarded.
    if (coordination === 'guarded' && !lackedRounds) return 'Lower network.sinrTarget, or add network.antennas.';
    return `Try ${neighbours < Infinity ? 'more protocol.neighbours, or ' : ''}${lackedRounds ? 'more stop.rounds' : 'scheme: admm'}.`;
  },
};
