// The paper's Algorithm 1: gather all channels, then solve for the whole network. Either every station does so, or a
// controller alone, which sends the others their beamformers. When any station restarts, all start over.
import { assign, setup } from 'xstate';
import type { Beams } from '../beamforming/problem.js';
import { type ComplexMatrix, selectRows, squaredNorm } from '../math/complex-matrix.js';
import { indicesOf, range } from '../math/lists.js';
import type { HostedStation, Scheme } from '../station/scheme.js';
import { type BeamSolution, failureOf, powersAndRanks } from '../station/subproblem.js';
import { type Heard, hosted, Restarts, waitingFor } from './parts.js';

type Message =
  | { type: 'channel'; values: ComplexMatrix }
  /** Null if the controller found none. */
  | { type: 'beamformers'; values: Beams | null }
  | { type: 'rejoin'; values: null };

interface Context {
  station: HostedStation;
  restarts: Restarts;
  /** By cell. */
  channels: ComplexMatrix[];
  /** From the controller; undefined until it has answered. */
  answer: Beams | null | undefined;
  solution: BeamSolution | null;
}

export const centralizedChart = setup({
  types: {
    context: {} as Context,
    input: {} as HostedStation,
    events: {} as Heard<Message | { type: 'start' | 'networkChanged' }>,
  },
  delays: { centralSolveTime: ({ context }) => context.station.solveTimeMs('central') },
  guards: {
    tellsOfRestart: ({ context, event }) => context.restarts.isNews(event),
    heardAll: ({ context }) => awaited(context).length === 0,
    followsController: ({ context }) => followsController(context.station),
  },
  actions: {
    startOver: assign(({ context, event }) => {
      if (event.type === 'networkChanged') context.restarts.learnOfChange();
      else context.restarts.learn(event);
      return { channels: [], answer: undefined };
    }),
    file: assign(({ context: { restarts, channels }, event }) => {
      if (restarts.isOutdated(event)) return {};
      if (event.type === 'channel') channels[event.from] = event.values;
      return event.type === 'beamformers' ? { answer: event.values } : {};
    }),
    sendChannel: ({ context }) => sendChannel(context),
    solve: assign(({ context }) => ({ solution: context.station.solveCentrally(context.channels) })),
    transmit: ({ context }) => transmit(context),
    transmitAnswer: ({ context: { station, answer } }) => answer && station.transmit(answer),
  },
}).createMachine({
  id: 'centralized',
  context: ({ input: station }) => ({
    station,
    restarts: new Restarts(station),
    channels: [],
    answer: undefined,
    solution: null,
  }),
  on: {
    networkChanged: { actions: 'startOver', target: '.exchanging' },
    '*': [{ guard: 'tellsOfRestart', actions: ['startOver', 'file'], target: '.exchanging' }, { actions: 'file' }],
  },
  initial: 'down',
  states: {
    down: { on: { start: 'exchanging' } },
    exchanging: { entry: 'sendChannel', always: { guard: 'heardAll', target: 'updating' } },
    updating: {
      always: [{ guard: 'followsController', actions: 'transmitAnswer', target: 'done' }, { target: 'solving' }],
    },
    solving: {
      entry: 'solve',
      after: { centralSolveTime: { actions: 'transmit', target: 'done' } },
    },
    done: {},
  },
});

const followsController = ({ cell, settings }: HostedStation): boolean => (settings.controller ?? cell) !== cell;

function awaited({ station, channels, answer }: Context): number[] {
  if (!followsController(station)) return station.peers.filter((peer) => !channels[peer]);
  return answer === undefined ? [station.settings.controller!] : [];
}

function sendChannel({ station, restarts, channels }: Context): void {
  const { cell, peers, settings, quantizer } = station;
  // Stations that each solve must do so on the very same channels, so a sender too goes by what it sends.
  const isSent = settings.controller !== cell && peers.length > 0;
  const values = (channels[cell] = isSent ? quantizer.round(station.channel()) : station.channel());
  if (isSent) {
    for (const peer of settings.controller === null ? peers : [settings.controller])
      restarts.send(peer, { type: 'channel', values }, { channelScalars: 2 * values.re.length });
  } else if (!restarts.areNone()) {
    // The others would not hear of the restart in any other way.
    for (const peer of peers) restarts.send(peer, { type: 'rejoin', values: null }, {});
  }
}

function transmit({ station, restarts, solution }: Context): void {
  const { cell, peers, network, settings } = station;
  const { relaxed, beams } = solution!;
  const isController = settings.controller === cell;
  const beamsOf = (owner: number): Beams | null => beams && selectRows(beams, indicesOf(network.cellOfGroup, owner));
  const groups = isController ? range(network.cellOfGroup.length) : indicesOf(network.cellOfGroup, cell);
  station.log.solved(relaxed.status, groups, ...powersAndRanks(relaxed, groups));
  if (beams) station.transmit(beamsOf(cell)!);
  for (const peer of isController ? peers : []) {
    const values = beams && sendable(station, beamsOf(peer)!, network.maxPowerW[peer]);
    restarts.send(peer, { type: 'beamformers', values }, { beamformerScalars: 2 * (values?.re.length ?? 0) });
  }
}

/** Rounding must not take a station over its power limit. */
function sendable({ quantizer }: HostedStation, beams: Beams, limitW: number): Beams {
  const nearest = quantizer.round(beams);
  return squaredNorm(nearest) <= limitW ? nearest : quantizer.round(beams, 'towards-zero');
}

export const centralized: Scheme = {
  isOneShot: true,
  roundingShortfall:
    'The beamformers were made from rounded messages, and do not quite fit the true channels. ' +
    'Raise backhaul.quantizeBits or protocol.margin, or try scheme: pricing, which allows for rounding.',
  cure: ({ recovery }, { allSolved }) =>
    allSolved && recovery === 'randomization'
      ? 'Try recovery: polished.'
      : 'Lower network.sinrTarget, or add network.antennas.',
  protocolAt: (station) => ({
    chart: hosted(centralizedChart),
    input: station,
    standing: ({ context, value }) => ({
      rounds: 0,
      hitRoundLimit: false,
      failure: failureOf(context.solution, 'the centralized problem'),
      wait:
        value === 'exchanging'
          ? waitingFor(followsController(station) ? 'beamformers' : 'channels', awaited(context))
          : null,
    }),
  }),
};
