// `elastic`: every group has a budget, and takes the SINR that it can afford. So there is always a plan, however
// overloaded the network. A station plans every period, on its fresh channels and its users' reports, and never waits:
// all that it needs of others is their users' prices, which move slowly. A lost message is made good by the next.
import { enqueueActions, type Received, setup, type Station, type Traits } from '../protocol.js';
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
};
export type Elastic = Station<typeof options>;

/** Two stations were out of touch if so many messages in a row were lost. */
const MISSED_ROUNDS = 20;
/** A link that keeps failing must not keep the network from ever finishing. */
const MOST_FRESH_STARTS = 10;
const GOLDEN_SHARE = 0.6180339887;

interface Header {
  /** Counts the fresh starts of the whole network. */
  epoch: number;
  round: number;
  restarts: number;
  atRest: boolean;
}
type Prices = Received & Header & { sentAtMs: number; asks: boolean };

interface Context extends Omit<Header, 'restarts'> {
  station: Elastic;
  planner: Planner;
  /** By cell, its latest word. */
  heard: Header[];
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
  guards: { isOver, isOutOfTouch, bringsFreshStart, isCalledBack, asks, isDisturbed, needsRecoding },
  actions: {
    ...{ plan, sendPrices, callPeers, answer, takePrices, startAfresh, hearOfChange, takeReport, recode },
    transmit: enqueueActions(({ context: { station, planner, round }, enqueue }) => {
      // The users report on each part of the period in turn, so their misses measure the error rate.
      const share = station.fades ? ((round + 1) * GOLDEN_SHARE) % 1 : 1 / 2;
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
    recoding: { after: { 0: { actions: 'recode', target: 'done' } } },
    done: {
      initial: 'resting',
      states: {
        resting: {
          after: { nextCall: { guard: 'isOutOfTouch', actions: 'callPeers', target: 'resting', reenter: true } },
        },
      },
      on: {
        prices: [
          { guard: 'bringsFreshStart', actions: ['startAfresh', 'takePrices'], target: 'solving' },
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
    prices: [{ guard: 'bringsFreshStart', actions: ['startAfresh', 'takePrices'] }, { actions: 'takePrices' }],
    report: { actions: 'takeReport' },
    networkChanged: { actions: 'hearOfChange', target: '.solving', reenter: true },
  },
});

export function contextOf(station: Elastic): Context {
  const heard = station.network.maxPowerW.map(() => ({ epoch: 0, round: 0, restarts: 0, atRest: false }));
  return { station, planner: new Planner(station), heard, epoch: 0, round: 0, atRest: false, sinceMs: 0 };
}

function plan({ context }: Args): void {
  context.sinceMs = context.station.nowMs();
  context.planner.plan(context.round);
}

function sendPrices({ context }: Args): void {
  const { station, planner } = context;
  if (hasRoundsLeft(context)) {
    context.round++;
    station.finishRound();
  }
  context.atRest = planner.isAtRest;
  for (const peer of station.peers) send(context, peer, false);
}

function send({ station, planner, epoch, round, atRest }: Context, peer: number, asks: boolean): void {
  const { restarts } = station;
  const values = planner.offer();
  const message = { type: 'prices', values, epoch, round, restarts, atRest, asks, sentAtMs: station.nowMs() };
  station.send(peer, message, { reliable: false, size: { dualScalars: values.length, flagBits: 2 } });
}

function takePrices({ context: { station, planner, heard }, event }: Args): void {
  const { from, values, sentAtMs, epoch, round, restarts, atRest } = event as Prices;
  const last = heard[from];
  if ((restarts - last.restarts || epoch - last.epoch || round - last.round) < 0) return;
  heard[from] = { epoch, round, restarts, atRest };
  planner.hear(from, values, station.nowMs() - sentAtMs);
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
  return hasRoundsLeft(context) && !(event as Prices).atRest;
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

// After a fault, all take `stop.rounds` afresh. One that has finished keeps calling the peers that it has lost.

function bringsFreshStart({ context: { heard, epoch }, event }: Args): boolean {
  const message = event as Prices;
  const last = heard[message.from];
  const wasOutOfTouch = message.epoch === last.epoch && message.round > last.round + MISSED_ROUNDS;
  return message.epoch > epoch || message.restarts > last.restarts || (wasOutOfTouch && epoch < MOST_FRESH_STARTS);
}

function startAfresh({ context, event }: Args): void {
  const { epoch } = event as Prices;
  Object.assign(context, { epoch: epoch > context.epoch ? epoch : context.epoch + 1, round: 0 });
  context.planner.startAfresh();
}

function hearOfChange({ context }: Args): void {
  Object.assign(context, { epoch: context.epoch + 1, round: 0 });
  context.planner.startAfresh();
}

function lostPeers({ station, heard, epoch, round }: Context): number[] {
  return station.peers.filter((peer) => {
    const last = heard[peer];
    return last.epoch < epoch || (!last.atRest && round > last.round + MISSED_ROUNDS);
  });
}

function isOutOfTouch({ context }: Args): boolean {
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
  for (const peer of lostPeers(context)) send(context, peer, true);
}

function asks({ event }: Args): boolean {
  return (event as Prices).asks;
}

function answer({ context, event }: Args): void {
  send(context, (event as Prices).from, false);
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
