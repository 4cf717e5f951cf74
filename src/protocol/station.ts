import { assertEvent, setup } from 'xstate';
import type { Ending } from './ending.js';
import type { Message } from './messages.js';
import type { Scheme } from './scheme.js';
import { createScheme } from './schemes/create-scheme.js';
import type { Site, StationState } from './site.js';

interface Context {
  site: Site;
  scheme: Scheme;
}

export type StationEvent = { type: 'start' } | { type: 'message'; from: number; message: Message };

/** Only schemes with an ending reach the states that use it. */
const endingOf = ({ scheme }: Context): Ending => scheme.ending as Ending;
const announce = (state: StationState) => ({ type: 'announce', params: state }) as const;

/** The protocol of every scheme. The chart decides when; the station's `Scheme` decides what. */
export const stationMachine = setup({
  types: { context: {} as Context, input: {} as Site, events: {} as StationEvent },
  delays: {
    solveTime: ({ context }) => context.scheme.solveTimeNs(),
  },
  guards: {
    mustSolve: ({ context }) => context.scheme.mustSolve(),
    mustExchange: ({ context }) => context.scheme.mustExchange(),
    hasHeardEnough: ({ context }) => context.scheme.hasHeardEnough(),
    signalsRank: ({ context }) => context.scheme.ending !== null,
    allAreRankOne: ({ context }) => endingOf(context).verdict() === 'rank-one',
    someHaveHigherRank: ({ context }) => endingOf(context).verdict() === 'higher-rank',
    candidatesAreCompared: ({ context }) => endingOf(context).awaitedInRecovery().length === 0,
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
    update: ({ context }) => context.scheme.update(),
    sendRankBit: ({ context }) => endingOf(context).sendRankBit(),
    offerCandidates: ({ context }) => endingOf(context).offerCandidates(),
    transmitBest: ({ context }) => endingOf(context).transmitBest(),
  },
}).createMachine({
  id: 'station',
  context: ({ input }) => ({ site: input, scheme: createScheme(input) }),
  on: { message: { actions: 'receive' } },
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
    },
    updating: {
      entry: [announce('updating'), 'update'],
      always: [{ guard: 'mustSolve', target: 'solving' }, { target: 'done' }],
    },
    signalingRank: {
      entry: [announce('signalingRank'), 'sendRankBit'],
      always: [
        { guard: 'allAreRankOne', target: 'done' },
        { guard: 'someHaveHigherRank', target: 'recovering' },
      ],
    },
    recovering: {
      entry: announce('recovering'),
      initial: 'searching',
      states: {
        searching: { tags: 'computing', after: { solveTime: 'comparing' } },
        comparing: {
          entry: 'offerCandidates',
          always: { guard: 'candidatesAreCompared', actions: 'transmitBest', target: '#station.done' },
        },
      },
    },
    done: {
      entry: announce('done'),
    },
  },
});
