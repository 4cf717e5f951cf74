// Algorithm 2 in which a level moves only once both stations are safe for it. pair.ts has the argument.
import { type AnyMachineSnapshot, setup } from 'xstate';
import { sum } from '../../math/lists.js';
import type { Standing } from '../../station/scheme.js';
import type { Solved } from '../../station/station.js';
import { Ending, ENDING, type EndingMessage } from '../levels/ending.js';
import {
  type DualsMessage,
  isOverLimit,
  type Pair,
  pairWith,
  type RejoinMessage,
  savesLittle,
  termsAt,
} from '../levels/pair.js';
import { type Stepping, Steps } from '../levels/steps.js';
import { AT_LAST_LEVELS } from '../levels/subgradient.js';
import { failureIn, type Heard, named, RoundInbox, solveTime } from '../parts.js';
import { Guard } from './guard.js';
import { GuardedPair } from './pair.js';

/** `accepted`: what the sender has on the air is safe for the round's proposal. */
type GuardedDuals = DualsMessage & { accepted: boolean; coldStarts: number };
type Message = GuardedDuals | RejoinMessage | EndingMessage;

interface Context {
  station: Stepping;
  guard: Guard<DualsPair>;
  ending: Ending;
  /** The pairs with which the latest solve opens a round. */
  opening: DualsPair[];
  /** The solve at the proposals, of which only the duals are used. */
  probe: Solved | null;
  /** The solve that is safe for bases and proposals alike, and what of it can go on the air. */
  solved: Solved | null;
  safe: ReturnType<Guard<DualsPair>['solveSafely']> | null;
}

/** The factor by which the probe tightens each level while serving comes first. */
const ROOM = 1.15;

/** Once out of the rounds, a station still answers any that a peer opens. */
const RECALL = {
  networkChanged: { actions: 'hearOfChange', target: 'updating' },
  '*': { guard: 'needsAnswer', actions: 'keep', target: 'exchanging' },
} as const;

export const chart = setup({
  types: { context: {} as Context, input: {} as Stepping },
  delays: named({
    ...ENDING.delays,
    solveTime,
    solveTimes: ({ station, opening }: Context) =>
      station.solveTimeMs() + (opening.length > 0 ? station.solveTimeMs() : 0),
    waitFor: ({ station }: Context) => station.waitForMs,
  }),
  guards: named({
    ...ENDING.guards,
    knowsBases: ({ guard }: Context) => guard.knowsBases(),
    someRoundIsOpen: ({ opening, guard }: Context) =>
      opening.length > 0 || guard.pairs.some((pair) => pair.isOpen() || pair.isAsked() || pair.canUpdate()),
    allAnswered: ({ opening, guard }: Context) => opening.every((pair) => pair.canUpdate()) && guard.somePairCanMove(),
    isWorthRetrying: ({ guard, safe }: Context) => guard.servesFirst() || guard.isWorthRetrying(safe!.kept.powerW ?? 0),
    somePairCanMove: ({ guard }: Context) => guard.somePairCanMove(),
    needsAnswer: ({ guard }: Context, message: Heard<Message>) =>
      pairWith(guard.pairs, message.from).needsAnswer(message),
  }),
  actions: named({
    ...ENDING.actions,
    ...{ solveTwice, transmit, openRounds, updatePairs, keep },
    hearOfChange: ({ guard }: Context) => guard.hearOfChange(),
    retry: ({ guard, safe }: Context) => guard.retry(safe!.kept.powerW ?? 0),
  }),
}).createMachine({
  id: 'guarded',
  context: ({ input: station }) => {
    const guard = new Guard(
      station,
      station.peers.map((peer) => new DualsPair(station, peer)),
    );
    const ending = new Ending(station, (peer, message, size) => pairWith(guard.pairs, peer).send(message, size));
    return { station, guard, ending, opening: [], probe: null, solved: null, safe: null };
  },
  initial: 'down',
  states: {
    down: { on: { start: [{ guard: 'knowsBases', target: 'solving' }, { target: 'exchanging' }] } },
    solving: {
      tags: 'computing',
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
        withAll: { always: { guard: 'allAnswered', target: '#guarded.updating' }, after: { waitFor: 'withAny' } },
        withAny: { always: { guard: 'somePairCanMove', target: '#guarded.updating' } },
      },
    },
    updating: { entry: 'updatePairs', always: [{ guard: 'knowsBases', target: 'solving' }, { target: 'exchanging' }] },
    signalingRank: { ...ENDING.states.signalingRank, on: RECALL },
    recovering: { ...ENDING.states.recovering, on: RECALL },
    done: {
      ...ENDING.states.done,
      always: [ENDING.states.done.always, { guard: 'isWorthRetrying', actions: 'retry', target: 'solving' }],
      on: RECALL,
    },
  },
  on: { networkChanged: { actions: 'hearOfChange', target: '.updating' }, '*': { actions: 'keep' } },
});

function solveTwice(context: Context): void {
  const { station, guard, probe } = context;
  const opening = (context.opening = guard.opening());
  if (opening.length > 0) {
    const proposed = guard.pairs.map((pair) =>
      opening.includes(pair) ? { users: pair.base.users, levels: pair.proposal } : pair.safeLevels(),
    );
    const powerWeight = probe?.powerWeight ?? 1;
    context.probe = station.solve({
      ...termsAt(station, guard.servesFirst() ? proposed.map((pair, at) => withRoom(pair, guard.pairs[at])) : proposed),
      powerWeight,
      search: 'none',
      recorded: false,
    });
  }
  const levels = guard.pairs.map((pair) => pair.safeLevels(opening.includes(pair) || pair.isProposalInPlay()));
  context.safe = guard.solveSafely(levels, 'quick');
  context.solved = context.safe.asked;
}

/** A station at the edge of its levels must refuse every move, so in a retry its duals ask for room. */
function withRoom(
  { users, levels }: Pick<Pair, 'users' | 'levels'>,
  { base }: DualsPair,
): Pick<Pair, 'users' | 'levels'> {
  return { users, levels: levels.map((level, index) => (base.isOwn[index] ? level * ROOM : level / ROOM)) };
}

function transmit({ station, guard, opening, probe, safe }: Context): void {
  const { asked, kept, keptFor } = safe!;
  if (opening.length > 0) station.recordSolve({ status: probe!.status, groups: [], relaxedPowersW: [], ranks: [] });
  station.recordSolve(asked);
  if (!kept.beams) return;
  station.transmit(kept.beams);
  guard.madeFor = keptFor;
}

/** The station accepts if it has new beamformers on the air, or is silent. */
function openRounds({ guard, opening, probe, safe }: Context): void {
  for (const pair of guard.pairs) pair.tellBase();
  if (opening.length === 0) return;
  const { asked, kept } = safe!;
  // The probe does not see the former promise. Unless that has a say, the levels drift to where it refuses every move.
  const duals = probe!.duals.map((dual, user) => dual + (kept === asked ? 0 : kept.duals[user] || 0));
  for (const pair of opening)
    pair.openRound({ status: probe!.status, duals }, kept.beams !== null || !guard.madeFor, guard);
  guard.saidConverged = guard.converged;
}

function updatePairs(context: Context): void {
  const { station, guard, probe, solved } = context;
  guard.update();
  const savingW = sum(guard.pairs.map((pair) => pair.savingW));
  guard.converged = probe !== null && !isOverLimit(solved) && savesLittle(probe, savingW, station.tolerance);
  context.opening = [];
}

function keep({ guard, ending }: Context, message: Heard<Message>): void {
  const pair = pairWith(guard.pairs, message.from);
  if (pair.restarts.isNews(message)) ending.forget(message.from);
  if (!pair.hear(message)) return;
  if (message.type === 'duals') guard.hearOfColdStarts(message.coldStarts);
  if (message.type === 'duals' || message.type === 'rejoin') pair.file(message);
  else ending.file(message);
}

export function standing(snapshot: AnyMachineSnapshot): Standing {
  const { guard, ending, solved }: Context = snapshot.context;
  const { wait, ...rounds } = guard.standing(snapshot.matches('exchanging') ? 'the duals of a round' : null);
  return { ...rounds, failure: failureIn(solved, AT_LAST_LEVELS), wait: wait ?? ending.waitIn(snapshot) };
}

/** A round is one exchange, whose duals give the next proposal. */
class DualsPair extends GuardedPair<GuardedDuals> {
  savingW = Infinity;
  /** What this station said in the open round. It never changes afterwards. */
  private said: GuardedDuals | null = null;
  private inbox = new RoundInbox<GuardedDuals>();
  private coldStarts = 0;
  private steps = new Steps(this.station as Stepping, this.base);

  /** Whether the message tells of a restart or opens a round. */
  needsAnswer(message: Heard<Message>): boolean {
    if (this.restarts.isNews(message)) return true;
    return message.type === 'duals' && !this.restarts.isOutdated(message) && this.inbox.isFresh(message);
  }

  isOpen(): boolean {
    return this.said !== null;
  }

  isAsked(): boolean {
    return !this.isOpen() && this.inbox.has(this.round);
  }

  isProposalInPlay(): boolean {
    return this.said?.accepted === true;
  }

  openRound(
    probe: Pick<Solved, 'status' | 'duals'>,
    accepted: boolean,
    { converged, coldStarts }: Guard<DualsPair>,
  ): void {
    const values = this.base.dualsIn(probe);
    this.said = { type: 'duals', round: this.round, values, converged, accepted, coldStarts };
    this.send(this.said, { dualScalars: values.length, flagBits: 2 });
  }

  protected isRoundOver(): boolean {
    return this.isOpen() && this.inbox.has(this.round);
  }

  protected finishRound(): void {
    const [own, heard] = [this.said!, this.inbox.take(this.round)!];
    if (own.accepted && heard.accepted && own.values.length > 0 && heard.values.length > 0) {
      this.base.moveTo(this.proposal);
      ({ levels: this.proposal, savingW: this.savingW } = this.steps.take(own.values, heard.values, this.round));
    } else {
      this.steps.shorten();
      this.savingW = Infinity;
      this.retreat();
    }
    // Both stations read the same two counts, so their steps begin again in the same round.
    const coldStarts = Math.max(own.coldStarts, heard.coldStarts);
    if (coldStarts > this.coldStarts) {
      this.forgetRounds();
      this.coldStarts = coldStarts;
      this.proposal = this.base.firstLevels;
    }
    this.peerConverged = heard.converged && this.isPeerUpToDate();
    this.said = null;
  }

  protected fileRound(message: GuardedDuals): void {
    this.inbox.file(message);
  }

  protected forgetMessages(): void {
    this.inbox = new RoundInbox();
  }

  protected forgetRounds(): void {
    this.steps = new Steps(this.station as Stepping, this.base);
    this.said = null;
    this.coldStarts = 0;
    this.savingW = Infinity;
  }
}
