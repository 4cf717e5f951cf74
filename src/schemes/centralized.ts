// The paper's Algorithm 1: gather all channels, then solve for the whole network. Either every station does so, or a
// controller alone, which sends the others their beamformers. When any station restarts, all start over.
// Under an objective beyond least power, each station also adapts its coding, as under `elastic`.
import { and, enqueueActions, setup } from 'xstate';
import { indicesOf } from '../math/lists.js';
import type { Direction } from '../math/quantizer.js';
import { OBJECTIVES } from '../radio/network.js';
import type { SchemeExports, Traits } from '../station/scheme.js';
import type { Beams, Station } from '../station/station.js';
import { Adaptation, type Report, termsOf } from './adaptation.js';
import type { Sent } from './elastic/link.js';
import { failureIn, type Heard, mapRows, named, powerOf, Restarts, tellsOfRestart } from './parts.js';

type Matrix = Beams;
type Sinrs = (number | null)[] | undefined;
type Message =
  | { type: 'channel'; channel: Matrix; report: Report | null }
  /** Null if the controller found none. */
  | { type: 'beamformers'; beams: Beams | null; sinrDb: Sinrs }
  | { type: 'rejoin' };

interface Context {
  station: Station;
  restarts: Restarts;
  /** By cell. */
  channels: Matrix[];
  reports: (Report | null)[];
  /** Null under `power`, where all data is coded for its target. */
  adaptation: Adaptation | null;
  /** From the controller; undefined until it has answered. */
  answer?: { beams: Beams | null; sinrDb: Sinrs };
  sent?: Sent | undefined;
  solved: ReturnType<Station['solveCentrally']> | null;
}

const chart = setup({
  types: { context: {} as Context, input: {} as Station },
  delays: named({
    centralSolveTime: ({ station }: Context) => station.solveTimeMs('central'),
    feedbackAge: ({ station }: Context) => station.feedbackAgeMs,
  }),
  guards: named({
    tellsOfRestart,
    followsController,
    recodes,
    heardAll: (context: Context) => awaited(context).length === 0,
  }),
  actions: {
    ...named({ startOver, keep, sendChannel, solve, transmit, transmitAnswer, takeReport, recode }),
    awaitReport: enqueueActions(({ context: { station, adaptation, sent }, enqueue }) => {
      if (sent && station.fades) enqueue.raise({ type: 'report' }, { delay: adaptation!.nextReportMs() });
    }),
  },
}).createMachine({
  id: 'centralized',
  context: ({ input: station }) => ({
    station,
    restarts: new Restarts(station),
    channels: [],
    reports: [],
    adaptation: null,
    solved: null,
  }),
  initial: 'down',
  states: {
    down: { on: { start: 'exchanging' } },
    exchanging: { entry: 'sendChannel', always: { guard: 'heardAll', target: 'updating' } },
    updating: {
      always: [
        { guard: and(['followsController', 'recodes']), actions: 'transmitAnswer', target: 'recoding' },
        { guard: 'followsController', actions: ['transmitAnswer', 'awaitReport'], target: 'done' },
        { target: 'solving' },
      ],
    },
    solving: {
      tags: 'computing',
      entry: 'solve',
      after: {
        centralSolveTime: [
          { guard: 'recodes', actions: 'transmit', target: 'recoding' },
          { actions: ['transmit', 'awaitReport'], target: 'done' },
        ],
      },
    },
    // On a static channel that it misjudged, it codes for just what its users measure.
    recoding: { after: { feedbackAge: { actions: 'recode', target: 'done' } } },
    done: { on: { interferenceChanged: [{ guard: 'recodes', target: 'recoding' }, {}] } },
  },
  on: {
    report: { actions: 'takeReport' },
    networkChanged: { actions: 'startOver', target: '.exchanging' },
    '*': [{ guard: 'tellsOfRestart', actions: ['startOver', 'keep'], target: '.exchanging' }, { actions: 'keep' }],
  },
});

export default chart;

function recodes({ station: { objective, fades, knowsChannel, roundingStep } }: Context): boolean {
  return objective !== 'power' && !fades && (!knowsChannel || roundingStep > 0);
}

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
  if (message.type === 'channel')
    [context.channels[message.from], context.reports[message.from]] = [message.channel, message.report];
  if (message.type === 'beamformers') context.answer = message;
}

const rounded = (station: Station, matrix: Matrix, direction?: Direction): Matrix =>
  station.roundingStep > 0 ? mapRows(matrix, (row) => station.quantize(row, direction)) : matrix;

const scalarsIn = (matrix: Matrix | null): number => (matrix ? 2 * matrix.re.length * matrix.re[0].length : 0);

function sendChannel(context: Context): void {
  const { station, restarts, channels, reports } = context;
  const { cell, peers, controller } = station;
  // Stations that each solve must do so on the very same channels, so a sender too goes by what it sends.
  const isSent = controller !== cell && peers.length > 0;
  const channel = (channels[cell] = isSent ? rounded(station, station.channel()) : station.channel());
  context.adaptation = station.objective === 'power' ? null : new Adaptation(station);
  const report = (reports[cell] = context.adaptation?.report(isSent) ?? null);
  if (isSent) {
    const size = { channelScalars: scalarsIn(channel), ...report?.size };
    for (const peer of controller === null ? peers : [controller])
      restarts.send(peer, { type: 'channel', channel, report }, size);
  } else if (restarts.epoch.length > 0) {
    // The others would not hear of the restart in any other way.
    for (const peer of peers) restarts.send(peer, { type: 'rejoin' }, {});
  }
}

function solve(context: Context): void {
  context.solved = context.station.solveCentrally(context.channels, termsOf(context.station, context.reports));
}

function transmit(context: Context): void {
  const { station, restarts, solved } = context;
  const { cell, peers, network, controller } = station;
  const { status, groups, relaxedPowersW, ranks, beams, sinrDb } = solved!;
  const partOf = <Entry>(owner: number, byGroup: readonly Entry[]): Entry[] =>
    byGroup.filter((_, group) => network.cellOfGroup[group] === owner);
  const beamsOf = (owner: number): Beams => ({ re: partOf(owner, beams!.re), im: partOf(owner, beams!.im) });
  const own = groups.length > 0 ? indicesOf(network.cellOfGroup, cell) : [];
  station.recordSolve(
    controller === cell
      ? solved!
      : { status, groups: own, relaxedPowersW: partOf(cell, relaxedPowersW), ranks: partOf(cell, ranks) },
  );
  if (beams) put(context, beamsOf(cell), sinrDb);
  for (const peer of controller === cell ? peers : []) {
    const sent = beams && sendable(station, beamsOf(peer), network.maxPowerW[peer]);
    const theirs = sinrDb?.map((db, user) =>
      db !== null && network.cellOfUser[user] === peer ? station.quantize([db])[0] : null,
    );
    const size = {
      beamformerScalars: scalarsIn(sent),
      ...(theirs && { otherScalars: indicesOf(network.cellOfUser, peer).length }),
    };
    restarts.send(peer, { type: 'beamformers', beams: sent, sinrDb: theirs }, size);
  }
}

function transmitAnswer(context: Context): void {
  const { beams, sinrDb } = context.answer!;
  if (beams) put(context, beams, sinrDb);
}

function put(context: Context, beams: Beams, sinrDb: Sinrs): void {
  if (sinrDb) context.sent = context.adaptation!.transmit(beams, sinrDb);
  else context.station.transmit(beams);
}

function takeReport({ adaptation, sent }: Context): void {
  adaptation!.link.takeReport(sent!);
}

function recode({ adaptation }: Context): void {
  adaptation!.link.recode();
}

/** Rounding must not take a station over its power limit. */
function sendable(station: Station, beams: Beams, limitW: number): Beams {
  const nearest = rounded(station, beams);
  return powerOf(nearest) <= limitW ? nearest : rounded(station, beams, 'towards-zero');
}

export const traits: Traits = {
  keys: ['controller'],
  objectives: OBJECTIVES,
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

export const beyondPower: SchemeExports = { default: chart, traits: { ...traits, listens: true } };
