import { and, assertEvent, setup } from 'xstate';
import type { Ending } from '../ending/ending.js';
import type { Message } from '../messages/messages.js';
import { createScheme } from '../schemes/create-scheme.js';
import type { Scheme } from '../schemes/scheme.js';
import type { Site, StationState } from '../site.js';

interface Context {
  site: Site;
  scheme: Scheme;
}

export type StationEvent = { type: 'start' } | { type: 'crash' } | { type: 'message'; from: number; message: Message };

/** Only schemes with an ending reach the states that use it. */
const endingOf = ({ scheme }: Context): Ending => scheme.ending as Ending;
const announce = (state: StationState) => ({ type: 'announce', params: state }) as const;

/** The protocol of every scheme. The chart decides when; the station's `Scheme` decides what. */
export const stationMachine = setup({
  types: { context: {} as Context, input: {} as Site, events: {} as StationEvent },
  delays: {
    solveTime: ({ context }) => context.scheme.solveTimeNs(),
    recoveryTime: ({ context }) => context.site.solveTimeNs('local'),
    waitFor: ({ context }) => context.scheme.waitForNs(),
    waitForRankBits: ({ context }) => endingOf(context).waitForRankBitsNs(),
    waitForOffers: ({ context }) => endingOf(context).waitForOffersNs(),
  },
  guards: {
    isRecalled: ({ context, event }) =>
      event.type === 'message' && context.scheme.isRecalledBy(event.from, event.message),
    mustSolve: ({ context }) => context.scheme.mustSolve(),
    mustExchange: ({ context }) => context.scheme.mustExchange(),
    hasHeardEnough: ({ context }) => context.scheme.hasHeardEnough(),
    signalsRank: ({ context }) => context.scheme.ending !== null,
    hasAllRankBits: ({ context }) => endingOf(context).awaitedRankBits().length === 0,
    someHaveHigherRank: ({ context }) => endingOf(context).someHaveHigherRank(),
    candidatesAreCompared: ({ context }) => endingOf(context).awaitedOffers().from.length === 0,
    owesOffer: ({ context }) => context.scheme.ending?.owesOffer() ?? false,
  },
  actions: {
    announce: ({ context }, state: StationState) => context.site.log.entered(state),
    receive: ({ context, event }) => {
      assertEvent(event, 'message');
      context.scheme.receive(event.from, event.message);
    },
    solve: ({ context }) => context.scheme.solve(),
    publish: ({ context }) => context.scheme.publish(),
    send: ({ context }) => context.scheme.send(),
    stopWaiting: ({ context }) => context.scheme.stopWaiting(),
    update: ({ context }) => context.scheme.update(),
    sendRankBit: ({ context }) => endingOf(context).sendRankBit(),
    offerCandidates: ({ context }) => endingOf(context).offerCandidates(),
    transmitBest: ({ context }) => endingOf(context).transmitBest(),
  },
}).createMachine({
  id: 'station',
  context: ({ input }) => ({ site: input, scheme: createScheme(input) }),
  on: {
    message: [{ guard: 'isRecalled', actions: 'receive', target: '.exchanging' }, { actions: 'receive' }],
    crash: { actions: announce('down'), target: '.down' },
  },
  initial: 'down',
  states: {
    down: {
      on: { start: [{ guard: 'mustSolve', target: 'solving' }, { target: 'exchanging' }] },
    },
    solving: {
      tags: 'computing',
      entry: [announce('solving'), 'solve'],
      after: {
        solveTime: [
          { guard: 'mustExchange', actions: 'publish', target: 'exchanging' },
          { guard: 'signalsRank', actions: 'publish', target: 'signalingRank' },
          { actions: 'publish', target: 'done' },
        ],
      },
    },
    exchanging: {
      entry: [announce('exchanging'), 'send'],
      always: { guard: 'hasHeardEnough', target: 'updating' },
      after: { waitFor: { actions: 'stopWaiting' } },
    },
    updating: {
      entry: [announce('updating'), 'update'],
      always: [
        { guard: 'mustSolve', target: 'solving' },
        { guard: 'mustExchange', target: 'exchanging' },
        { target: 'done' },
      ],
    },
    signalingRank: {
      entry: [announce('signalingRank'), 'sendRankBit'],
      always: [
        { guard: and(['hasAllRankBits', 'someHaveHigherRank']), target: 'recovering' },
        { guard: 'hasAllRankBits', target: 'done' },
      ],
      after: {
        waitForRankBits: [
          { guard: 'owesOffer', target: 'recovering' },
          { guard: 'someHaveHigherRank', target: 'recovering' },
          { target: 'done' },
        ],
      },
    },
    recovering: {
      entry: announce('recovering'),
      initial: 'searching',
      states: {
        searching: { tags: 'computing', after: { recoveryTime: 'comparing' } },
        comparing: {
          entry: 'offerCandidates',
          always: { guard: 'candidatesAreCompared', actions: 'transmitBest', target: '#station.done' },
          after: { waitForOffers: { actions: 'transmitBest', target: '#station.done' } },
        },
      },
    },
    done: {
      entry: announce('done'),
      always: { guard: 'owesOffer', target: 'recovering' },
    },
  },
});
