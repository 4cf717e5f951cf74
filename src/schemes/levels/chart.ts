// The paper's Algorithm 2, whose line numbers the comments give. `distributed`, `common` and `admm` all run this chart,
// each with its own `LevelUpdate`.
import { type AnyMachineSnapshot, type AnyStateMachine, setup } from 'xstate';
import { range } from '../../math/lists.js';
import type { HostedStation, Protocol, SetAlarm, Standing } from '../../station/scheme.js';
import { type BeamSolution, Subproblem } from '../../station/subproblem.js';
import { type Heard, hosted, Restarts, RoundInbox, transmit, waitingFor } from '../parts.js';
import { Ending, ENDING, type EndingMessage } from './ending.js';
import type { DualsMessage, RejoinMessage } from './pair.js';

/** A station's levels θ, and the formulas in which the schemes differ. */
export interface LevelUpdate {
  /** `allConverged` marks the last solve, after a round in which all said that they had converged. */
  solve(subproblem: Subproblem, allConverged: boolean): BeamSolution;
  /** What `peer` needs of the latest solution. */
  dualsFor(peer: number): readonly number[];
  /** Moves the levels by what was `heard`, by cell. Returns whether the station has converged. */
  update(solution: BeamSolution, heard: readonly (readonly number[] | undefined)[], round: number): boolean;
  failureOf(solution: BeamSolution, allConverged: boolean): string | null;
  /** After a restart: forget the step's state, round the levels and tell each peer (null if lost), and take up the peers'. */
  startOver(): void;
  copyFor(peer: number): readonly number[] | null;
  adopt(peer: number, copy: readonly number[]): void;
}

type Message = DualsMessage | RejoinMessage | EndingMessage;

/** The actions change it in place: each `assign` would cost a fifth of a small solve. */
interface Context {
  station: HostedStation;
  setAlarm: SetAlarm;
  subproblem: Subproblem;
  levels: LevelUpdate;
  solution: BeamSolution | null;
  /** r, since the last restart of any station. */
  round: number;
  roundsTaken: number;
  converged: boolean;
  allConverged: boolean;
  restarts: Restarts;
  /** What has been heard, by cell. */
  duals: RoundInbox<DualsMessage>[];
  /** The peers' copies of the levels after a restart; null once adopted. */
  copies: Map<number, readonly number[] | null>;
  ending: Ending;
}

/** A state's last step, unless it is left to rejoin. As an exit action it costs XState less than on a transition. */
const unlessCutShort =
  (step: (context: Context) => void) =>
  ({ context, event }: { context: Context; event: { type: string } }): void => {
    if (event.type !== 'restart' && event.type !== 'networkChanged') step(context);
  };

const levelsSetup = setup({
  types: { context: {} as Context, input: {} as Context },
  delays: {
    ...ENDING.delays,
    waitFor: ({ context }) => context.station.waitForMs,
  },
  guards: {
    ...ENDING.guards,
    hasRestarted: ({ context }) => context.station.restarts > 0,
    heardAllDuals: ({ context }) => heardAllDuals(context),
    heardAllLevels: ({ context: { station, copies } }) => copies.size === station.peers.length,
    roundsAreOver: ({ context }) => context.allConverged || context.round >= context.station.settings.roundLimit,
  },
  actions: {
    ...ENDING.actions,
    solve: ({ context }) => solve(context),
    transmit: unlessCutShort(transmit),
    sendDuals: ({ context }) => sendDuals(context),
    updateLevels: unlessCutShort(updateLevels),
    sendLevels: ({ context }) => sendLevels(context),
    adoptLevels: ({ context }) => adoptLevels(context),
  },
});

/** Under `barrier` a station waits until it has heard all; under `stale`, at most `waitFor`. */
const chartUnder = (coordination: 'barrier' | 'stale'): AnyStateMachine =>
  levelsSetup.createMachine({
    id: coordination,
    // 1: r = 0, and the levels are θ⁽⁰⁾.
    context: ({ input }) => input,
    initial: 'down',
    states: {
      down: { on: { start: [{ guard: 'hasRestarted', target: 'rejoining' }, { target: 'solving' }] } },
      // 3: solve the subproblem at θ⁽ʳ⁾, for the covariances and the duals λ and μ.
      solving: {
        entry: 'solve',
        exit: 'transmit',
        // 7: until convergence.
        on: { solved: [{ guard: 'roundsAreOver', target: 'signalingRank' }, { target: 'exchanging' }] },
      },
      exchanging: {
        // 4: communicate λ and μ to the coupled stations.
        entry: 'sendDuals',
        // 5, 6: update θ by the projected subgradient, and set r = r + 1.
        exit: 'updateLevels',
        // 2: repeat.
        on: { lastDuals: 'solving' },
        // They may all have come during the solve.
        always: { guard: 'heardAllDuals', target: 'solving' },
        after: coordination === 'stale' ? { waitFor: 'solving' } : {},
      },
      // 8: share the rank bits, and recover beamformers unless all are one.
      ...ENDING.states,
      // A timer that never fires has its cost all the same.
      ...(coordination === 'barrier' && { signalingRank: { ...ENDING.states.signalingRank, after: {} } }),

      // Not in the paper: after a restart of any station or a change of the network, all agree on θ again.
      rejoining: {
        meta: { shownAs: 'exchanging' },
        entry: 'sendLevels',
        always: { guard: 'heardAllLevels', actions: 'adoptLevels', target: 'solving' },
        after: coordination === 'stale' ? { waitFor: { actions: 'adoptLevels', target: 'solving' } } : {},
      },
    },
    on: { restart: '.rejoining', networkChanged: '.rejoining' },
  });

export const levelsCharts = { barrier: chartUnder('barrier'), stale: chartUnder('stale') };

/** The host's alarm stands in for `after: solveTime`, which would cost a tenth of a small run. */
function solve(context: Context): void {
  context.solution = context.levels.solve(context.subproblem, context.allConverged);
  context.setAlarm('solved', context.station.solveTimeMs());
}

const heardAllDuals = ({ station, duals, round }: Context): boolean =>
  station.peers.every((peer) => duals[peer].has(round));

function sendDuals({ station, restarts, levels, round, converged }: Context): void {
  for (const peer of station.peers) {
    const values = levels.dualsFor(peer);
    restarts.send(peer, { type: 'duals', round, values, converged }, { dualScalars: values.length, flagBits: 1 });
  }
}

function updateLevels(context: Context): void {
  const { station, levels, solution, duals, round } = context;
  // Under `stale` a peer's levels may come in any later round.
  adoptLevels(context);
  const messages = duals.map((inbox) => inbox.take(round));
  const heard = messages.map((message) => (message?.values.length ? message.values : undefined));
  context.allConverged = context.converged && station.peers.every((peer) => messages[peer]?.converged);
  context.converged = levels.update(solution!, heard, round);
  context.round++;
  context.roundsTaken++;
}

function sendLevels({ station, restarts, levels }: Context): void {
  for (const peer of station.peers) {
    const values = levels.copyFor(peer);
    restarts.send(peer, { type: 'rejoin', values }, { levelScalars: values?.length ?? 0 });
  }
}

/** An update takes no time, so `updating` is no state of the chart; the events show it as one. */
function adoptLevels({ station, levels, copies }: Context): void {
  station.log.entered('updating');
  for (const [peer, copy] of copies) {
    if (copy) levels.adopt(peer, copy);
    copies.set(peer, null);
  }
}

/** Files a message, in whatever state it arrives. A repeat or an outdated one changes nothing. */
function receive(context: Context, message: Heard<Message>): { type: string } | null {
  const { restarts, ending } = context;
  const isNews = restarts.isNews(message);
  if (isNews) {
    restarts.learn(message);
    startOver(context);
  }
  if (restarts.isOutdated(message)) return isNews ? { type: 'restart' } : null;
  if (message.type === 'duals') context.duals[message.from].file(message);
  else if (message.type !== 'rejoin') ending.file(message);
  else if (!context.copies.has(message.from)) context.copies.set(message.from, message.values);
  if (isNews) return { type: 'restart' };
  if (message.type !== 'duals') return message;
  return heardAllDuals(context) ? { type: 'lastDuals' } : null;
}

function startOver(context: Context): void {
  context.levels.startOver();
  for (const peer of context.station.peers) context.ending.forget(peer);
  Object.assign(context, roundZero(context.station));
}

function hearOfChange(context: Context): { type: string } {
  context.restarts.learnOfChange();
  startOver(context);
  return { type: 'networkChanged' };
}

function roundZero({
  network,
}: HostedStation): Pick<Context, 'round' | 'converged' | 'allConverged' | 'duals' | 'copies'> {
  const duals = range(network.cells).map(() => new RoundInbox<DualsMessage>());
  return { round: 0, converged: false, allConverged: false, duals, copies: new Map() };
}

function standingOf(context: Context, snapshot: AnyMachineSnapshot): Standing {
  const { station, levels, solution, ending, duals, copies, round, roundsTaken, allConverged } = context;
  const awaited = station.peers.filter(
    (peer) => !(snapshot.value === 'rejoining' ? copies.has(peer) : duals[peer].has(round)),
  );
  let wait = ending.waitIn(snapshot);
  if (snapshot.value === 'exchanging') wait = waitingFor(`the duals of round ${round}`, awaited);
  if (snapshot.value === 'rejoining') wait = waitingFor('the levels after a restart', awaited);
  const failure = ending.failure ?? (solution && levels.failureOf(solution, allConverged));
  return { rounds: roundsTaken, hitRoundLimit: !allConverged, failure, wait };
}

export function roundsOn(station: HostedStation, setAlarm: SetAlarm, levels: LevelUpdate): Protocol {
  const restarts = new Restarts(station);
  const [subproblem, ending] = [new Subproblem(station), new Ending(station, restarts.send)];
  const input = {
    station,
    setAlarm,
    subproblem,
    levels,
    solution: null,
    roundsTaken: 0,
    restarts,
    ending,
    ...roundZero(station),
  };
  return {
    chart: hosted(station.settings.coordination === 'stale' ? levelsCharts.stale : levelsCharts.barrier),
    input,
    receive: ({ event }, _packetId, { context }) => receive(context, event as Heard<Message>),
    hearOfChange: ({ context }) => hearOfChange(context),
    standing: (snapshot) => standingOf(snapshot.context, snapshot),
  };
}
