// Algorithm 2 in which a level moves only once both stations are safe for it. levels.ts has the argument.
import { assign, setup } from 'xstate';
import type { Beams, Solution } from '../../beamforming/problem.js';
import { sum } from '../../math/lists.js';
import type { Network } from '../../radio/network.js';
import type { HostedStation, Protocol } from '../../station/scheme.js';
import { type BeamSolution, failureOf, Subproblem } from '../../station/subproblem.js';
import { Ending, ENDING } from '../levels/ending.js';
import { boundsAt, hasConverged, pairWith } from '../levels/pair.js';
import { AT_LAST_LEVELS } from '../levels/subgradient.js';
import { type Heard, hosted, transmit, waitingFor } from '../parts.js';
import { Promised } from './levels.js';
import { type GuardedMessage, GuardedPair } from './pair.js';

interface Context {
  station: HostedStation;
  subproblem: Subproblem;
  pairs: GuardedPair[];
  ending: Ending;
  /** The pairs with which the latest solve opens a round. */
  opening: GuardedPair[];
  /** The solve at the proposals, of which only the duals are used. */
  probe: { relaxed: Solution; duals: Float64Array | null } | null;
  /** The solve that is safe for bases and proposals alike. */
  solution: BeamSolution | null;
  promised: Promised;
  /** What goes on the air: the solution's beams or, failing those, beams for what is left of the promise. */
  safe: { beams: Beams | null; network: Network } | null;
  isOnAir: boolean;
  converged: boolean;
  saidConverged: boolean;
  /** Some pair was within `stop.rounds` at the last update. */
  somePairIsYoung: boolean;
}

/** Once out of the rounds, a station still answers any that a peer opens. */
const RECALL = {
  networkChanged: { actions: 'hearOfChange', target: 'updating' },
  '*': { guard: 'needsAnswer', actions: 'file', target: 'exchanging' },
} as const;

export const guardedChart = setup({
  types: {
    context: {} as Context,
    input: {} as Pick<Context, 'station' | 'pairs'>,
    events: {} as Heard<GuardedMessage | { type: 'start' | 'networkChanged' }>,
  },
  delays: {
    ...ENDING.delays,
    solveTimes: ({ context: { station, opening } }) =>
      station.solveTimeMs() + (opening.length > 0 ? station.solveTimeMs() : 0),
    waitFor: ({ context }) => context.station.waitForMs,
  },
  guards: {
    ...ENDING.guards,
    knowsBases: ({ context }) => knowsBases(context),
    someRoundIsOpen: ({ context: { opening, pairs } }) =>
      opening.length > 0 || pairs.some((pair) => pair.isWaiting() || pair.isAsked() || pair.canUpdate()),
    allAnswered: ({ context }) => context.opening.every((pair) => pair.canUpdate()) && somePairCanMove(context),
    somePairCanMove: ({ context }) => somePairCanMove(context),
    needsAnswer: ({ context, event }) =>
      pairWith(context.pairs, event.from).needsAnswer(event as Heard<GuardedMessage>),
  },
  actions: {
    ...ENDING.actions,
    solveTwice: assign(({ context }) => solveTwice(context)),
    transmit: assign(({ context }) => {
      if (context.opening.length > 0) context.station.log.solved(context.probe!.relaxed.status, [], [], []);
      transmit(context);
      const { beams, network } = context.safe!;
      if (beams && !context.solution!.beams) context.station.transmit(beams);
      if (beams) context.promised.noteBeamsFor(network);
      return { isOnAir: context.isOnAir || beams !== null };
    }),
    hearOfChange: assign(({ context }) => {
      for (const pair of context.pairs) pair.hearOfChange();
      return { converged: false, saidConverged: false };
    }),
    openRounds: assign(({ context }) => openRounds(context)),
    updatePairs: assign(({ context }) => updatePairs(context)),
    file: ({ context, event }) => file(context, event as Heard<GuardedMessage>),
  },
}).createMachine({
  id: 'guarded',
  context: ({ input: { station, pairs } }) => ({
    station,
    subproblem: new Subproblem(station),
    pairs,
    ending: new Ending(station, (peer, message, payload) => pairWith(pairs, peer).send(message, payload)),
    opening: [],
    probe: null,
    solution: null,
    promised: new Promised(station),
    safe: null,
    isOnAir: false,
    converged: false,
    saidConverged: false,
    somePairIsYoung: false,
  }),
  initial: 'down',
  states: {
    down: { on: { start: [{ guard: 'knowsBases', target: 'solving' }, { target: 'exchanging' }] } },
    solving: {
      entry: 'solveTwice',
      after: {
        solveTimes: [
          { guard: 'someRoundIsOpen', actions: 'transmit', target: 'exchanging' },
          { actions: 'transmit', target: 'signalingRank' },
        ],
      },
    },
    // Waiting a while for all keeps the pairs in step; after that any one of them will do.
    exchanging: {
      entry: 'openRounds',
      initial: 'withAll',
      states: {
        withAll: {
          always: { guard: 'allAnswered', target: '#guarded.updating' },
          after: { waitFor: 'withAny' },
        },
        withAny: { always: { guard: 'somePairCanMove', target: '#guarded.updating' } },
      },
    },
    updating: { entry: 'updatePairs', always: [{ guard: 'knowsBases', target: 'solving' }, { target: 'exchanging' }] },
    signalingRank: { ...ENDING.states.signalingRank, on: RECALL },
    recovering: { ...ENDING.states.recovering, on: RECALL },
    done: { ...ENDING.states.done, on: RECALL },
  },
  on: { networkChanged: { actions: 'hearOfChange', target: '.updating' }, '*': { actions: 'file' } },
});

/** A neighbour that has not told its base may be on the air at any level, so until then the station stays silent. */
const knowsBases = ({ pairs }: Context): boolean => !pairs.some((pair) => pair.hasLostBase());

const somePairCanMove = (context: Context): boolean =>
  context.pairs.some((pair) => pair.canUpdate() || (pair.isAsked() && knowsBases(context)));

const allConverged = ({ saidConverged, pairs }: Context): boolean =>
  saidConverged && pairs.every(({ peerConverged }) => peerConverged);

function solveTwice(context: Context): Partial<Context> {
  const { station, subproblem, pairs, somePairIsYoung } = context;
  // While one pair is still moving the others go on too, past their own limit, since its moves change their duals.
  const wantsRound = (pair: GuardedPair): boolean =>
    !allConverged(context) && (pair.hasRoundsLeft() || somePairIsYoung);
  const opening = pairs.filter((pair) => pair.isAsked() || (!pair.isWaiting() && wantsRound(pair)));
  const [proposed, guarded] = [boundsAt(station, []), boundsAt(station, [])];
  for (const pair of pairs) {
    const isOpening = opening.includes(pair);
    pair.addGuard(guarded, isOpening);
    if (isOpening) pair.addProposal(proposed);
    else pair.addGuard(proposed, false);
  }
  const relaxed = opening.length > 0 ? subproblem.relax(proposed) : null;
  const probe = relaxed ? { relaxed, duals: subproblem.pricedDuals({ relaxed, beams: null }) } : context.probe;
  const solution = subproblem.solve(guarded, 'quick');
  const lesser = solution.beams ? null : context.promised.lesser();
  const beams = solution.beams ?? lesser?.subproblem.solve(guarded, 'quick').beams ?? null;
  return { opening, probe, solution, safe: { beams, network: lesser?.network ?? station.network } };
}

/** The station accepts if it has new beamformers on the air, or is silent. */
function openRounds({ pairs, opening, probe, safe, isOnAir, converged }: Context): Partial<Context> {
  for (const pair of pairs) pair.tellBase();
  for (const pair of opening) pair.openRound(probe!.duals, safe!.beams !== null || !isOnAir, converged);
  return opening.length > 0 ? { saidConverged: converged } : {};
}

function updatePairs({ station, pairs, probe, solution }: Context): Partial<Context> {
  const { tolerance } = station.settings;
  const updated = pairs.filter((pair) => pair.canUpdate());
  for (const pair of updated) pair.update();
  return {
    opening: [],
    somePairIsYoung: updated.some((pair) => pair.hasRoundsLeft()),
    converged:
      probe !== null &&
      solution?.neededW === undefined &&
      hasConverged(probe.relaxed, sum(pairs.map((pair) => pair.mismatchW)), tolerance),
  };
}

function file({ pairs, ending }: Context, message: Heard<GuardedMessage>): void {
  const pair = pairWith(pairs, message.from);
  if (pair.restarts.isNews(message)) {
    pair.learnOfRestart(message);
    ending.forget(message.from);
  }
  if (pair.restarts.isOutdated(message)) return;
  if (message.type === 'duals' || message.type === 'rejoin') pair.file(message);
  else ending.file(message);
}

function waitInExchange({ pairs }: Context): string {
  const lost = pairs.filter((pair) => pair.hasLostBase());
  const awaited = lost.length > 0 ? lost : pairs.filter((pair) => pair.isWaiting());
  const what = lost.length > 0 ? 'the levels that it lost in its restart' : 'the duals of a round';
  return waitingFor(
    what,
    awaited.map(({ peer }) => peer),
  );
}

export const guardedDistributedAt = (station: HostedStation): Protocol => ({
  chart: hosted(guardedChart),
  input: { station, pairs: station.peers.map((peer) => new GuardedPair(station, peer)) },
  standing(snapshot) {
    const context: Context = snapshot.context;
    return {
      rounds: Math.min(...context.pairs.map(({ roundsTaken }) => roundsTaken)),
      hitRoundLimit: !allConverged(context),
      failure: failureOf(context.solution, AT_LAST_LEVELS),
      wait: snapshot.matches('exchanging') ? waitInExchange(context) : context.ending.waitIn(snapshot),
    };
  },
});
