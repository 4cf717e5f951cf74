import {
  type Actor,
  type AnyActorLogic,
  type AnyActorScope,
  type AnyEventObject,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  createActor,
  type InputFrom,
  type StateValue,
} from 'xstate';
import type { Clock, Timer } from './clock.js';
import { type Move, rehearse, type Stretch } from './rehearsal.js';

/** A state in which the chart can rest, and by the type of event, the ways out that have been taken so far. */
interface Place {
  snapshot: AnyMachineSnapshot;
  ways: Map<string, Way>;
}

/** A stretch, and what follows it: the place where it ends, or a way for each answer of its guard. */
interface Way {
  stretch: Stretch;
  answers: boolean[];
  end: Place | null;
  ifTrue: Way | null;
  ifFalse: Way | null;
}

/**
 * An XState machine whose transitions are remembered. XState works out afresh, on every event, which states to leave and
 * enter, and that costs more than all else in a round. Here it does so the first time that a way through the chart is
 * taken; from then on, actors call the same guards, actions and delays in the same order without asking it again.
 */
export class Chart<Machine extends AnyStateMachine> {
  private readonly places = new Map<string, Place>();
  private readonly start: Place;

  /** The machine must start at rest: in a state without entry actions, and without delayed or eventless transitions. */
  constructor(private readonly machine: Machine) {
    this.start = this.placeOf({});
    if (this.start.snapshot._nodes.some(({ entry, always, invoke }) => entry.length || always?.length || invoke.length))
      throw new TypeError(`The chart "${machine.id}" must start at rest.`);
  }

  /** Behaves as `createActor(machine, { input, clock })` does. */
  createActor(input: InputFrom<Machine>, clock: Clock): Actor<Machine> {
    const { machine } = this;
    const timers = new Map<string, Timer>();
    const snapshots = new Map<Place, AnyMachineSnapshot>();
    let place = this.start;

    const logic: AnyActorLogic = {
      getPersistedSnapshot: machine.getPersistedSnapshot,
      getInitialSnapshot: ({ self }) => {
        const { context = {} } = machine.config;
        return { ...place.snapshot, context: typeof context === 'function' ? context({ input, self }) : context };
      },
      transition: (snapshot: AnyMachineSnapshot, event: AnyEventObject, scope) => {
        if (event.type === 'xstate.stop') {
          timers.forEach((timer) => clock.clearTimeout(timer));
          return machine.transition(snapshot, event, scope);
        }
        const end = this.follow(place, { context: snapshot.context, event, scope, clock, timers });
        if (end === place) return snapshot;
        place = end;
        if (!snapshots.has(end)) snapshots.set(end, { ...end.snapshot, context: snapshot.context });
        return snapshots.get(end);
      },
    };
    return createActor(logic, { clock }) as Actor<Machine>;
  }

  private follow(from: Place, turn: Turn): Place {
    let way = from.ways.get(turn.event.type);
    if (!way) from.ways.set(turn.event.type, (way = this.learn(from, turn, [])));
    for (;;) {
      const { moves, guard, params }: Stretch = way.stretch;
      for (const move of moves) make(move, turn);
      if (!guard) return way.end as Place;
      if (guard(turn, params)) way = way.ifTrue ??= this.learn(from, turn, [...way.answers, true]);
      else way = way.ifFalse ??= this.learn(from, turn, [...way.answers, false]);
    }
  }

  private learn(from: Place, { event, scope }: Turn, answers: boolean[]): Way {
    const stretch = rehearse(this.machine, from.snapshot.value, event.type, answers, scope);
    const end = stretch.guard ? null : this.placeOf(stretch.rest);
    return { stretch, answers, end, ifTrue: null, ifFalse: null };
  }

  private placeOf(value: StateValue): Place {
    const snapshot = this.machine.resolveState({ value, context: {} });
    const key = JSON.stringify(snapshot.value);
    if (!this.places.has(key)) this.places.set(key, { snapshot, ways: new Map() });
    return this.places.get(key) as Place;
  }
}

/** One actor's handling of one event. */
interface Turn {
  context: AnyMachineSnapshot['context'];
  event: AnyEventObject;
  scope: AnyActorScope;
  clock: Clock;
  timers: Map<string, Timer>;
}

/** As in XState, timers start and stop only after the event's last action. */
function make(move: Move, turn: Turn): void {
  if (move.kind === 'act') return move.action(turn, move.params);
  const { scope, clock, timers } = turn;
  if (move.kind === 'startTimer') {
    const delayNs = move.delayNs(turn, undefined);
    const ring = (): void => scope.self.send(move.event);
    scope.defer(() => timers.set(move.id, clock.setTimeout(ring, delayNs)));
  } else {
    scope.defer(() => {
      const timer = timers.get(move.id);
      if (timer) clock.clearTimeout(timer);
    });
  }
}
