// The paper's Algorithm 2, whose line numbers the comments give. `distributed`, `common` and `admm` all run this chart,
// each with its own `Levels`.
import { type AnyMachineSnapshot, type AnyStateMachine, setup } from 'xstate';
import type { Failure } from '../../beamforming/problem.js';
import { range } from '../../math/lists.js';
import type { Standing } from '../../station/scheme.js';
import type { Solved, Station } from '../../station/station.js';
import { ColdStart } from '../cold-start.js';
import { hasRestarted, type Heard, named, Restarts, RoundInbox, solveTime, tellsOfRestart, publish } from '../parts.js';
import { Ending, ENDING, type EndingMessage } from './ending.js';
import type { DualsMessage, RejoinMessage } from './pair.js';

/** A station's levels θ, and the formulas in which the schemes differ. */
export interface Levels {
  /** `allConverged` marks the last solve, after a round in which all said that they had converged. */
  solve(allConverged: boolean): Solved;
  /** What `peer` needs of the solve. */
  dualsFor(peer: number, solved: Solved): readonly number[];
  /** Moves the levels by what was `heard`, by cell. Returns whether the station has converged. */
  update(solved: Solved, heard: readonly (readonly number[] | undefined)[], round: number): boolean;
  failureOf(solved: Solved, allConverged: boolean): Failure | null;
  /** False if what `stale` does to the levels is left as it is. */
  readonly mendsStale: boolean;
  /** After a restart: forget the step's state, round the levels and tell each peer (none if lost), and take up the peers'. */
  startOver(): void;
  copyFor(peer: number): readonly number[];
  adopt(peer: number, copy: readonly number[]): void;
}

/** Less than this below its target, a user is served. */
const SHORT_DB = 0.001;

type Message = DualsMessage | RejoinMessage | EndingMessage;

/** What begins again when any station restarts. */
interface Rounds {
  round: number;
  converged: boolean;
  allConverged: boolean;
  /** What has been heard, by cell. */
  duals: RoundInbox<DualsMessage>[];
  /** The peers' copies of the levels after a restart; empty once adopted. */
  copies: Map<number, readonly number[]>;
}

interface Context extends Rounds {
  station: Station<unknown>;
  levels: Levels;
  /** Makes them as they are at the first start. */
  coldLevels(): Levels;
  coldStart: ColdStart;
  solved: Solved | null;
  restarts: Restarts;
  ending: Ending;
}

export const levelsChart = <Options>(id: string, levelsAt: (station: Station<Options>) => Levels): AnyStateMachine =>
  setup({
    types: { context: {} as Context, input: {} as Station<Options> },
    delays: named({ solveTime, waitFor: ({ coldStart }: Context) => coldStart.waitForMs(), ...ENDING.delays }),
    guards: named({
      isWorthRetrying,
      roundsAreOver,
      heardAllDuals,
      heardAllLevels,
      hasRestarted,
      tellsOfRestart,
      ...ENDING.guards,
    }),
    actions: named({
      ...{ solve, publish, sendDuals, updateLevels, ...ENDING.actions },
      ...{ keep, startOver, retry, sendLevels, adoptLevels },
    }),
  }).createMachine({
    id,
    // 1: set r = 0, and the levels to θ⁽⁰⁾.
    context: ({ input: station }) => contextAt(station, () => levelsAt(station)),
    initial: 'down',
    states: {
      down: { on: { start: [{ guard: 'hasRestarted', target: 'rejoining' }, { target: 'solving' }] } },
      // 2, 3: repeat: solve the subproblem at θ⁽ʳ⁾, for the covariances and the duals λ and μ.
      solving: {
        tags: 'computing',
        entry: 'solve',
        after: {
          solveTime: [
            // 7: until convergence.
            { guard: 'roundsAreOver', actions: 'publish', target: 'signalingRank' },
            { actions: 'publish', target: 'exchanging' },
          ],
        },
      },
      // 4: communicate λ and μ to the coupled stations. Under `barrier`, `waitFor` never ends.
      exchanging: {
        entry: 'sendDuals',
        always: { guard: 'heardAllDuals', target: 'updating' },
        after: { waitFor: 'updating' },
      },
      // 5, 6: update θ by the projected subgradient, and set r = r + 1.
      updating: { entry: 'updateLevels', always: 'solving' },
      // 8: share the rank bits, and recover beamformers unless all are one.
      ...ENDING.states,
      done: {
        ...ENDING.states.done,
        always: [ENDING.states.done.always, { guard: 'isWorthRetrying', actions: 'retry', target: 'rejoining' }],
      },

      // Not in the paper: after a restart of any station or a change of the network, all agree on θ again.
      rejoining: {
        meta: { shownAs: 'exchanging' },
        entry: 'sendLevels',
        always: { guard: 'heardAllLevels', target: 'adopting' },
        after: { waitFor: 'adopting' },
      },
      adopting: { meta: { shownAs: 'updating' }, entry: 'adoptLevels', always: 'solving' },
    },
    on: {
      networkChanged: { actions: 'startOver', target: '.rejoining' },
      '*': [{ guard: 'tellsOfRestart', actions: ['startOver', 'keep'], target: '.rejoining' }, { actions: 'keep' }],
    },
  });

function contextAt(station: Station<unknown>, coldLevels: () => Levels): Context {
  const restarts = new Restarts(station);
  const ending = new Ending(station, (peer, message, size) => restarts.send(peer, message, size));
  const coldStart = new ColdStart(station, restarts);
  return {
    station,
    levels: coldLevels(),
    coldLevels,
    coldStart,
    solved: null,
    restarts,
    ending,
    ...roundZero(station),
  };
}

function roundZero({ network }: Station<unknown>): Rounds {
  const duals = range(network.cells).map(() => new RoundInbox<DualsMessage>());
  return { round: 0, converged: false, allConverged: false, duals, copies: new Map() };
}

function roundsAreOver({ station, round, allConverged }: Context): boolean {
  return allConverged || round >= station.rounds;
}

function isWorthRetrying({ station, coldStart, levels, solved, allConverged, ending }: Context): boolean {
  const { network, marginDb, knowsChannel, ownUsers } = station;
  const isShort = (sinrsDb: (number | null)[]): boolean =>
    ownUsers.some((user) => (sinrsDb[user] ?? -Infinity) < network.targetDb[user] - marginDb - SHORT_DB);
  if (station.coordination === 'stale' && !levels.mendsStale) return false;
  // A missed round can harm a station that missed none. It sees only that its users are short although all converged.
  if (station.coordination === 'stale' && allConverged && solved?.beams) coldStart.suspectMiss();
  // Once all have ended, what the users measure is final.
  if (ending.awaitedRankBits().length > 0 || !coldStart.isWorthRetrying(allConverged, false, true)) return false;
  const serves = knowsChannel ? !isShort(station.measureSinr()) : !levels.failureOf(solved!, allConverged);
  return coldStart.isWorthRetrying(allConverged, serves, true);
}

function heardAllDuals({ station, duals, round }: Context): boolean {
  return station.peers.every((peer) => duals[peer].has(round));
}

function heardAllLevels({ station, copies }: Context): boolean {
  return copies.size === station.peers.length;
}

function solve(context: Context): void {
  context.solved = context.levels.solve(context.allConverged);
}

function sendDuals({ station, restarts, levels, solved, round, converged }: Context): void {
  for (const peer of station.peers) {
    const values = levels.dualsFor(peer, solved!);
    restarts.send(peer, { type: 'duals', round, values, converged }, { dualScalars: values.length, flagBits: 1 });
  }
}

function updateLevels(context: Context): void {
  const { station, levels, solved, duals, round } = context;
  // Under `stale` a peer's levels may come in any later round.
  adoptLevels(context);
  if (levels.mendsStale) context.coldStart.miss(station.peers.filter((peer) => !duals[peer].has(round)));
  const messages = duals.map((inbox) => inbox.take(round));
  const heard = messages.map((message) => (message?.values.length ? message.values : undefined));
  // The messages tell of the round before, so they go with what this station found then.
  context.allConverged = context.converged && station.peers.every((peer) => messages[peer]?.converged);
  context.converged = levels.update(solved!, heard, round);
  context.round++;
  station.finishRound();
}

function sendLevels({ station, restarts, levels }: Context): void {
  for (const peer of station.peers) {
    const values = levels.copyFor(peer);
    restarts.send(peer, { type: 'rejoin', values }, { levelScalars: values.length });
  }
}

function adoptLevels({ levels, copies }: Context): void {
  for (const [peer, copy] of copies) {
    if (copy.length > 0) levels.adopt(peer, copy);
    copies.set(peer, []);
  }
}

/** Keeps a message for the state that needs it. A duplicate or an outdated one changes nothing. */
function keep({ restarts, duals, copies, ending, coldStart }: Context, message: Heard<Message>): void {
  coldStart.hear(message.from);
  if (restarts.isOutdated(message)) return;
  if (message.type === 'duals') duals[message.from].file(message);
  else if (message.type !== 'rejoin') ending.file(message);
  else if (!copies.has(message.from)) copies.set(message.from, message.values);
}

function startOver(context: Context, news: Heard<Message>): void {
  beginRounds(context, context.coldStart.startOver(news, context.allConverged));
}

function retry(context: Context): void {
  context.coldStart.retry();
  beginRounds(context, true);
}

function beginRounds(context: Context, isCold: boolean): void {
  const { station, ending } = context;
  if (isCold) context.levels = context.coldLevels();
  context.levels.startOver();
  for (const peer of station.peers) ending.forget(peer);
  Object.assign(context, roundZero(station));
}

export function standing(snapshot: AnyMachineSnapshot): Partial<Standing> {
  const { station, levels, solved, ending, duals, copies, round, allConverged }: Context = snapshot.context;
  let wait = ending.waitIn(snapshot);
  if (snapshot.value === 'exchanging')
    wait = { what: `the duals of round ${round}`, from: station.peers.filter((peer) => !duals[peer].has(round)) };
  if (snapshot.value === 'rejoining')
    wait = { what: 'the levels after a restart', from: station.peers.filter((peer) => !copies.has(peer)) };
  const failure = ending.failure ?? (solved && levels.failureOf(solved, allConverged));
  return { hitRoundLimit: !allConverged, failure, wait };
}
