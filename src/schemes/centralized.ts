// The paper's Algorithm 1: gather all channels, then solve for the whole network. Either every station does so, or a
// controller alone, which sends the others their beamformers. When any station restarts, all start over.
import { setup } from 'xstate';
import { indicesOf } from '../math/lists.js';
import type { Direction } from '../math/quantizer.js';
import type { Traits } from '../station/scheme.js';
import type { Beams, Station } from '../station/station.js';
import { failureIn, type Heard, mapRows, named, powerOf, Restarts, tellsOfRestart } from './parts.js';

type Matrix = Beams;
type Message =
  | { type: 'channel'; channel: Matrix }
  /** Null if the controller found none. */
  | { type: 'beamformers'; beams: Beams | null }
  | { type: 'rejoin' };

interface Context {
  station: Station;
  restarts: Restarts;
  /** By cell. */
  channels: Matrix[];
  /** From the controller; undefined until it has answered. */
  answer?: Beams | null;
  solved: ReturnType<Station['solveCentrally']> | null;
}

export default setup({
  types: { context: {} as Context, input: {} as Station },
  delays: named({ centralSolveTime: ({ station }: Context) => station.solveTimeMs('central') }),
  guards: named({ tellsOfRestart, followsController, heardAll: (context: Context) => awaited(context).length === 0 }),
  actions: named({ startOver, keep, sendChannel, solve, transmit, transmitAnswer }),
}).createMachine({
  id: 'centralized',
  context: ({ input: station }) => ({ station, restarts: new Restarts(station), channels: [], solved: null }),
  initial: 'down',
  states: {
    down: { on: { start: 'exchanging' } },
    exchanging: { entry: 'sendChannel', always: { guard: 'heardAll', target: 'updating' } },
    updating: {
      always: [{ guard: 'followsController', actions: 'transmitAnswer', target: 'done' }, { target: 'solving' }],
    },
    solving: {
      tags: 'computing',
      entry: 'solve',
      after: { centralSolveTime: { actions: 'transmit', target: 'done' } },
    },
    done: {},
  },
  on: {
    networkChanged: { actions: 'startOver', target: '.exchanging' },
    '*': [{ guard: 'tellsOfRestart', actions: ['startOver', 'keep'], target: '.exchanging' }, { actions: 'keep' }],
  },
});

function followsController({ station: { cell, controller } }: Context): boolean {
  return (controller ?? cell) !== cell;
}

function awaited(context: Context): readonly number[] {
  const { station, channels, answer } = context;
  if (!followsController(context)) return station.peers.filter((peer) => !channels[peer]);
  return answer === undefined ? [station.controller!] : [];
}

function startOver(context: Context, news: Heard<Message>): void {
  context.restarts.learn(news);
  Object.assign(context, { channels: [], answer: undefined });
}

function keep(context: Context, message: Heard<Message>): void {
  if (context.restarts.isOutdated(message)) return;
  if (message.type === 'channel') context.channels[message.from] = message.channel;
  if (message.type === 'beamformers') context.answer = message.beams;
}

const rounded = (station: Station, matrix: Matrix, direction?: Direction): Matrix =>
  station.roundingStep > 0 ? mapRows(matrix, (row) => station.quantize(row, direction)) : matrix;

const scalarsIn = (matrix: Matrix | null): number => (matrix ? 2 * matrix.re.length * matrix.re[0].length : 0);

function sendChannel({ station, restarts, channels }: Context): void {
  const { cell, peers, controller } = station;
  // Stations that each solve must do so on the very same channels, so a sender too goes by what it sends.
  const isSent = controller !== cell && peers.length > 0;
  const channel = (channels[cell] = isSent ? rounded(station, station.channel()) : station.channel());
  if (isSent) {
    for (const peer of controller === null ? peers : [controller])
      restarts.send(peer, { type: 'channel', channel }, { channelScalars: scalarsIn(channel) });
  } else if (restarts.epoch.length > 0) {
    // The others would not hear of the restart in any other way.
    for (const peer of peers) restarts.send(peer, { type: 'rejoin' }, {});
  }
}

function solve(context: Context): void {
  context.solved = context.station.solveCentrally(context.channels);
}

function transmit({ station, restarts, solved }: Context): void {
  const { cell, peers, network, controller } = station;
  const { status, groups, relaxedPowersW, ranks, beams } = solved!;
  const partOf = <Entry>(owner: number, byGroup: readonly Entry[]): Entry[] =>
    byGroup.filter((_, group) => network.cellOfGroup[group] === owner);
  const beamsOf = (owner: number): Beams => ({ re: partOf(owner, beams!.re), im: partOf(owner, beams!.im) });
  const own = groups.length > 0 ? indicesOf(network.cellOfGroup, cell) : [];
  station.recordSolve(
    controller === cell
      ? solved!
      : { status, groups: own, relaxedPowersW: partOf(cell, relaxedPowersW), ranks: partOf(cell, ranks) },
  );
  if (beams) station.transmit(beamsOf(cell));
  for (const peer of controller === cell ? peers : []) {
    const sent = beams && sendable(station, beamsOf(peer), network.maxPowerW[peer]);
    restarts.send(peer, { type: 'beamformers', beams: sent }, { beamformerScalars: scalarsIn(sent) });
  }
}

function transmitAnswer({ station, answer }: Context): void {
  if (answer) station.transmit(answer);
}

/** Rounding must not take a station over its power limit. */
function sendable(station: Station, beams: Beams, limitW: number): Beams {
  const nearest = rounded(station, beams);
  return powerOf(nearest) <= limitW ? nearest : rounded(station, beams, 'towards-zero');
}

export const traits: Traits = {
  keys: ['controller'],
  isOneShot: true,
  endsItself: true,
  hasPlainMessages: true,
  standing: ({ context, value }) => ({
    failure: failureIn(context.solved, 'the centralized problem'),
    wait:
      value === 'exchanging'
        ? { what: followsController(context) ? 'beamformers' : 'channels', from: awaited(context) }
        : null,
  }),
  advice: {
    rounding:
      'The beamformers were made from rounded messages, and do not quite fit the true channels. ' +
      'Raise backhaul.quantizeBits or protocol.margin, or try scheme: pricing, which allows for rounding.',
    cure: ({ recovery }, { allSolved }) =>
      allSolved && recovery === 'randomization'
        ? 'Try recovery: polished.'
        : 'Lower network.sinrTarget, or add network.antennas.',
  },
};
