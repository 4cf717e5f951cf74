// `elastic`: every group has a budget, and takes the SINR that it can afford. So there is always a plan, however
// overloaded the network. A station plans every period, on its fresh channels and its users' reports, and never waits:
// all that it needs of others is their users' prices, which move slowly. A lost message is made good by the next.
import { enqueueActions, type Received, setup, type Traits } from '../protocol.js';
import type { Elastic } from './elastic/beams.js';
import type { Sent } from './elastic/link.js';
import { Planner } from './elastic/planner.js';

export const options = {
  /** Convex steps in a round. Under fading it takes half as many, since each round starts near its answer. */
  steps: 4,
  /** The share of the way to its dual that a price goes in a round, if the prices arrive at once. */
  pace: 0.5,
  /** The least price of power: what a station's whole limit costs, in budgets for each group. */
  leastPowerPrice: 0.001,
  /** On a static channel, the share by which it aims above a target. */
  headroom: 0.005,
  /** Under fading, how far a group backs off when all its users have missed. */
  backoffStepDb: 1,
  /** The last share of `stop.rounds`, in which the prices come to rest. */
  closingShare: 0.2,
} satisfies Elastic['options'];

/** Two stations were out of touch if so many messages in a row were lost. */
const MISSED_ROUNDS = 20;
/** A link that keeps failing must not keep the network from ever finishing. */
const MOST_FRESH_STARTS = 10;
const MOST_COLD_STARTS = 4;
/** A peer may lag by so many rounds before the station goes back to join it. */
const LAG_ROUNDS = 3;
const GOLDEN_SHARE = 0.6180339887;

interface Count {
  /** All its rounds, and those that count towards `stop.rounds`. */
  serial: number;
  round: number;
  /** Its last plan changed next to nothing. */
  atRest: boolean;
  /** How often all have dropped what they had learnt. */
  coldStarts: number;
}
/** `asks` for an answer. */
type Prices = Received & Count & { sentAtMs: number; asks: boolean };

interface Context extends Count {
  station: Elastic;
  planner: Planner;
  /** By cell: its latest word, and this station's own serial when that came. */
  heard: (Pick<Prices, 'serial' | 'atRest' | 'sentAtMs'> & { ownSerial: number })[];
  freshStarts: number;
  /** Its rounds began from what a fault or an overload had left. */
  isWarm: boolean;
  /** As it was before the last change. */
  network: Elastic['network'];
  /** When its latest plan, or its rest, began. */
  sinceMs: number;
}
type Args = { context: Context; event: unknown };

export default setup({
  types: { context: {} as Context, input: {} as Elastic },
  delays: {
    solveTime: ({ context }) => context.station.solveTimeMs(),
    restOfPeriod: ({ context: { station, sinceMs } }) => Math.max(sinceMs + station.periodMs - station.nowMs(), 0),
    nextCall,
  },
  guards: {
    ...{ isOver, isCalledBack, isDisturbed, needsRecoding },
    ...{ isStale, endsSilence, lagsBehind, hasLostPeers, asks, blamesFault, tellsOfColdStart },
  },
  actions: {
    ...{ plan, sendPrices, takePrices, takeReport, recode },
    ...{ startAfresh, takeChange, startCold, join, callPeers, answer },
    transmit: enqueueActions(({ context: { station, planner, serial }, enqueue }) => {
      // The users report on each part of the period in turn, so their misses measure the error rate.
      const share = station.fades ? ((serial + 1) * GOLDEN_SHARE) % 1 : 1 / 2;
      const sent = planner.transmit();
      if (sent) enqueue.raise({ type: 'report', sent }, { delay: share * station.periodMs + station.feedbackAgeMs });
    }),
  },
}).createMachine({
  id: 'elastic',
  context: ({ input }) => contextOf(input),
  initial: 'solving',
  states: {
    solving: {
      tags: 'computing',
      entry: 'plan',
      after: { solveTime: { actions: ['transmit', 'sendPrices'], target: 'serving' } },
    },
    serving: { after: { restOfPeriod: [{ guard: 'isOver', target: 'recoding' }, { target: 'solving' }] } },
    // Its beams stay as they are, so it can code for just what its users measure.
    recoding: {
      after: {
        0: [
          { guard: 'blamesFault', actions: 'startCold', target: 'solving' },
          { actions: 'recode', target: 'done' },
        ],
      },
    },
    done: {
      initial: 'resting',
      states: {
        resting: {
          after: { nextCall: { guard: 'hasLostPeers', actions: 'callPeers', target: 'resting', reenter: true } },
        },
      },
      on: {
        prices: [
          { guard: 'isStale' },
          { guard: 'tellsOfColdStart', actions: 'startCold', target: 'solving' },
          { guard: 'endsSilence', actions: ['startAfresh', 'takePrices'], target: 'solving' },
          { guard: 'lagsBehind', actions: ['join', 'takePrices'], target: 'solving' },
          { guard: 'isCalledBack', actions: 'takePrices', target: 'solving' },
          { guard: 'asks', actions: ['takePrices', 'answer'] },
        ],
        interferenceChanged: [
          { guard: 'isDisturbed', target: 'solving' },
          { guard: 'needsRecoding', target: 'recoding' },
        ],
      },
    },
  },
  on: {
    prices: [
      { guard: 'isStale' },
      { guard: 'tellsOfColdStart', actions: 'startCold', target: '.solving', reenter: true },
      { guard: 'endsSilence', actions: ['startAfresh', 'takePrices'] },
      { guard: 'lagsBehind', actions: ['join', 'takePrices'] },
      { actions: 'takePrices' },
    ],
    report: { actions: 'takeReport' },
    networkChanged: { actions: 'takeChange', target: '.solving', reenter: true },
  },
});

export function contextOf(station: Elastic): Context {
  const heard = station.network.maxPowerW.map(() => ({ serial: 0, atRest: false, sentAtMs: 0, ownSerial: 0 }));
  const count = { serial: 0, round: 0, atRest: false, coldStarts: 0 };
  const faults = { freshStarts: 0, isWarm: station.restarts > 0, network: station.network };
  return { station, planner: new Planner(station), heard, sinceMs: 0, ...count, ...faults };
}

function plan({ context }: Args): void {
  context.sinceMs = context.station.nowMs();
  context.planner.plan(context.round);
}

function sendPrices({ context }: Args): void {
  const { station, planner } = context;
  if (hasRoundsLeft(context)) {
    context.round++;
    context.serial++;
    station.finishRound();
  }
  context.atRest = planner.isAtRest;
  send(context, station.peers, false);
}

function send(context: Context, peers: readonly number[], asks: boolean): void {
  const { station, planner, serial, round, atRest, coldStarts } = context;
  const values = planner.offer();
  const message = { type: 'prices', values, serial, round, atRest, coldStarts, asks, sentAtMs: station.nowMs() };
  const size = { dualScalars: values.length, flagBits: 2 };
  for (const peer of peers) station.send(peer, message, { reliable: false, size });
}

/** A later one has overtaken it. */
function isStale({ context, event }: Args): boolean {
  const { from, sentAtMs } = event as Prices;
  return sentAtMs < context.heard[from].sentAtMs;
}

/** Messages were lost in which the prices moved, so the station may have come to rest on old ones. */
function bringsNews({ context: { heard, planner }, event }: Args): boolean {
  const { from, values, serial } = event as Prices;
  return serial > heard[from].serial + 1 && planner.prices.haveMoved(from, values);
}

function takePrices({ context, event }: Args): void {
  const { from, values, sentAtMs, serial, atRest } = event as Prices;
  if (bringsNews({ context, event })) context.atRest = context.planner.isAtRest = false;
  context.heard[from] = { serial, atRest, sentAtMs, ownSerial: context.serial };
  context.planner.hear(from, values, context.station.nowMs() - sentAtMs);
}

function takeReport({ context, event }: Args): void {
  context.planner.link.takeReport((event as { sent: Sent }).sent);
}

// The ending: when the rounds are used up, or when a station and all its peers are at rest.

function hasRoundsLeft({ station, round }: Context): boolean {
  return round < station.rounds;
}

function isOver({ context }: Args): boolean {
  const { station, planner, heard, atRest } = context;
  const allRest = atRest && station.peers.every((peer) => heard[peer].atRest);
  return !hasRoundsLeft(context) || (allRest && planner.link.holds());
}

function isCalledBack({ context, event }: Args): boolean {
  return hasRoundsLeft(context) && (!(event as Prices).atRest || bringsNews({ context, event }));
}

function isDisturbed({ context }: Args): boolean {
  return hasRoundsLeft(context) && !context.planner.link.holds();
}

function needsRecoding({ context }: Args): boolean {
  return context.planner.link.needsRecoding();
}

function recode({ context }: Args): void {
  context.sinceMs = context.station.nowMs();
  context.planner.link.recode();
}

// Faults. A station takes its rounds afresh once a long silence ends, and joins any peer that has more of them left,
// such as one that has restarted. So all close together. One that has finished keeps calling the peers that it has lost.

function endsSilence({ context, event }: Args): boolean {
  const { from, serial } = event as Prices;
  return serial > context.heard[from].serial + MISSED_ROUNDS && context.freshStarts < MOST_FRESH_STARTS;
}

function startAfresh({ context }: Args): void {
  Object.assign(context, { round: 0, freshStarts: context.freshStarts + 1, isWarm: true });
  context.planner.startAfresh();
}

/** An overload ends when a target falls or a user leaves. */
function takeChange({ context }: Args): void {
  const [then, now] = [context.network, context.station.network];
  const hasEased = then.isPresent.some(
    (was, user) => was && (!now.isPresent[user] || now.targetDb[user] < then.targetDb[user]),
  );
  Object.assign(context, { round: 0, isWarm: context.isWarm || hasEased, network: now });
  // A peer that it cannot hear may have rested before the change, but does not now.
  for (const word of context.heard) word.atRest = false;
  context.planner.startAfresh();
}

/** The beams that a fault left may be a trap: a local optimum in which some users stay short. */
function blamesFault({ context: { station, planner, isWarm, coldStarts } }: Args): boolean {
  const mayRetry = isWarm && coldStarts < MOST_COLD_STARTS && !station.fades;
  return mayRetry && station.objective === 'power' && !planner.servesAll();
}

function tellsOfColdStart({ context, event }: Args): boolean {
  return (event as Prices).coldStarts > context.coldStarts;
}

function startCold({ context, event }: Args): void {
  const coldStarts = (event as Prices).coldStarts ?? context.coldStarts + 1;
  Object.assign(context, { coldStarts, round: 0, isWarm: true, planner: new Planner(context.station) });
}

/** Where the sender will be by now. */
function roundOf({ context: { station }, event }: Args): number {
  const { round, sentAtMs } = event as Prices;
  return round + Math.ceil((station.nowMs() - sentAtMs) / station.periodMs);
}

function lagsBehind(args: Args): boolean {
  const { station, round } = args.context;
  return !station.fades && !(args.event as Prices).atRest && roundOf(args) < round - LAG_ROUNDS;
}

function join(args: Args): void {
  if (roundOf(args) < args.context.round - MISSED_ROUNDS) args.context.planner.startAfresh();
  args.context.round = roundOf(args);
}

function lostPeers({ station, heard, serial }: Context): number[] {
  return station.peers.filter((peer) => !heard[peer].atRest && serial > heard[peer].ownSerial + MISSED_ROUNDS);
}

function hasLostPeers({ context }: Args): boolean {
  return lostPeers(context).length > 0;
}

/** Ever more seldom, and no longer than `stop.patience`. */
function nextCall({ context }: Args): number {
  const { station, sinceMs } = context;
  const restedMs = station.nowMs() - sinceMs;
  const isWorthIt = lostPeers(context).length > 0 && restedMs < station.patienceMs;
  return isWorthIt ? Math.max(MISSED_ROUNDS * station.periodMs, restedMs) / 2 : Infinity;
}

function callPeers({ context }: Args): void {
  send(context, lostPeers(context), true);
}

function asks({ event }: Args): boolean {
  return (event as Prices).asks;
}

function answer({ context, event }: Args): void {
  send(context, [(event as Prices).from], false);
}

export const traits: Traits = {
  objectives: ['power', 'admit', 'max-min', 'proportional-fair', 'sum-rate'],
  ranges: {
    ...{ steps: [1, 100], pace: [0.001, 1], leastPowerPrice: [1e-9, 1] },
    ...{ headroom: [0, 10], backoffStepDb: [0, 10], closingShare: [0, 1] },
  },
  ...{ needsPowerLimit: true, pacesItself: true, endsItself: true, listens: true },
  refusal: ({ coordination }) =>
    coordination === 'guarded'
      ? {
          key: 'coordination',
          problem:
            'guarded cannot go with elastic, whose stations never wait for each other and so can promise nothing ' +
            'on the way. Leave it out, or write scheme: pricing.',
        }
      : null,
  standing: ({ context }) => ({
    hitRoundLimit: !hasRoundsLeft(context),
    failure: context.planner.failure(),
    wait: null,
  }),
  advice: {
    cure: ({ fades, neighbours }) =>
      fades
        ? 'Lower protocol.outageTarget.'
        : `Try ${neighbours < Infinity ? 'more protocol.neighbours, or ' : ''}more stop.rounds.`,
  },
};
