import type { AnyActorScope, AnyEventObject, AnyStateMachine, MachineContext, StateValue } from 'xstate';

/** One of a chart's guards, actions or delays. */
type Implementation<Result> = (args: { context: MachineContext; event: AnyEventObject }, params: unknown) => Result;

export type Move =
  | { kind: 'act'; action: Implementation<void>; params: unknown }
  | { kind: 'startTimer'; id: string; delayNs: Implementation<number>; event: AnyEventObject }
  | { kind: 'stopTimer'; id: string };

/** What a chart does up to its next guard or, if it needs none, until it comes to rest. */
export type Stretch = { moves: Move[] } & (
  { guard: Implementation<boolean>; params: unknown; rest: null } | { guard: null; params: null; rest: StateValue }
);

/**
 * Has XState take an event in a dry run, in which the guards give `answers` in turn and no action is carried out.
 * Returns what it does after the last answer. That holds for every actor of the chart, as long as only named guards,
 * actions and delays read the context and the event, and the chart keeps nothing but its state. Any other is refused.
 */
export function rehearse(
  machine: AnyStateMachine,
  from: StateValue,
  eventType: string,
  answers: readonly boolean[],
  scope: AnyActorScope,
): Stretch {
  const refuse = (what: string): never => {
    throw new TypeError(`The chart "${machine.id}" cannot be rehearsed, as it uses ${what}.`);
  };
  // Stands in for the context and the event, whose contents differ from one actor to the next.
  const withOnly = <Known extends object>(known: Known): Known =>
    new Proxy(known, {
      get: (_, key) => known[key as keyof Known] ?? refuse(`"${String(key)}" in an inline function`),
    });

  const unused = [...answers];
  let moves: Move[] = [];
  let unanswered: Stretch | undefined;
  let latestDelay: Implementation<number> | undefined;
  const understudy = machine.provide({
    guards: standIns<boolean>(machine.implementations.guards, (guard, params) => {
      if (unused.length === 0) {
        unanswered = { moves, guard, params, rest: null };
        throw new Error('The rehearsal stops at the first guard without an answer.');
      }
      moves = [];
      return unused.shift() as boolean;
    }),
    delays: standIns<number>(machine.implementations.delays, (delay) => {
      latestDelay = delay;
      return 0;
    }),
  });

  const actionExecutor: AnyActorScope['actionExecutor'] = ({ type, exec, params }) => {
    const { id, sendId, event, delay } = (params ?? {}) as Record<string, never>;
    if (type === 'xstate.cancel') moves.push({ kind: 'stopTimer', id: sendId });
    else if (type === 'xstate.raise' && id && delay !== undefined)
      moves.push({ kind: 'startTimer', id, event, delayNs: latestDelay ?? (() => delay) });
    else if (type.startsWith('xstate.') || !exec) refuse(`the action "${type}"`);
    else moves.push({ kind: 'act', action: exec as Implementation<void>, params });
    latestDelay = undefined;
  };

  const context = withOnly({});
  try {
    const start = understudy.resolveState({ value: from, context });
    const end = understudy.transition(start, withOnly({ type: eventType }), { ...scope, actionExecutor });
    if (end.context !== context || end.status !== 'active' || Object.keys(end.historyValue).length > 0)
      refuse('assign, history or a final state');
    return { moves, guard: null, params: null, rest: end.value };
  } catch (error) {
    if (unanswered) return unanswered;
    throw error;
  }
}

function standIns<Result>(
  originals: Record<string, unknown>,
  standIn: (original: Implementation<Result>, params: unknown) => Result,
): Record<string, Implementation<Result>> {
  return Object.fromEntries(
    Object.entries(originals)
      .filter(([, original]) => typeof original === 'function')
      .map(([name, original]) => [name, (_, params) => standIn(original as Implementation<Result>, params)]),
  );
}
