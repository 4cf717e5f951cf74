// A protocol at the other end of a wire, in lock-step with the simulated clock. python/cobeam/_host.py is that end.
import { InputError } from '../errors/input-error.js';
import { ModuleError } from '../errors/user-module.js';
import { RemoteError, type Serve, type Wire, WireArray } from '../formats/wire.js';
import type { Timer } from '../kernel/clock.js';
import type { RandomStreams } from '../kernel/random.js';
import { checkedStanding } from './checked.js';
import { shown } from './value-checks.js';
import type { Berth } from './host.js';
import { inPython } from './in-python.js';
import { checkTraits, type OwnScheme } from './module.js';
import type { Standing, Traits } from './scheme.js';
import type { Solved, Station, StepInput, Stepper } from './station.js';
import { Supervised } from './supervised.js';

/** What the other end says of its class. */
export interface Description {
  options: Record<string, unknown>;
  traits: Traits;
  computingStates: string[];
  hearsMessages: boolean;
}

export interface Remote {
  wire: Pick<Wire, 'call'>;
  /** For errors that name no line. */
  name: string;
}

/** The user's code may fail in any call. */
export function ask<Answer>({ wire, name }: Remote, call: string, args: unknown[], serve: Serve = () => null): Answer {
  let answer: { fault?: { place: string | null; problem: string } };
  try {
    answer = wire.call(call, args, serve) as typeof answer;
  } catch (error) {
    throw error instanceof RemoteError ? new ModuleError(name, error.message) : error;
  }
  if (answer?.fault) throw new ModuleError(answer.fault.place ?? name, answer.fault.problem);
  return answer as Answer;
}

export function describe(remote: Remote, source: unknown): Description {
  const description = ask<Description>(remote, 'describe', [source]);
  checkTraits(description.traits, (_, problem) => {
    throw new ModuleError(remote.name, inPython(problem));
  });
  // Other defaults stay at the other end, where they may be anything.
  const options = Object.entries(description.options).map(([name, value]) => [name, value ?? undefined]);
  return { ...description, options: Object.fromEntries(options) };
}

/** For one run. `source` tells the other end which class is meant. */
export function remoteScheme(
  remote: Remote,
  source: unknown,
  description: Description,
  streams?: RandomStreams,
): OwnScheme {
  const run: Run = { remote, description, boots: 0, stopped: [], memories: new WeakMap() };
  const boot = (berth: Berth): RemoteProtocol => {
    if (run.boots === 0) ask(remote, 'begin', [source, Math.floor((streams?.('python')() ?? 0) * 2 ** 53)]);
    return new RemoteProtocol(run, berth);
  };
  const { options, traits, computingStates } = description;
  return { options, traits, computingStates, boot };
}

/** What the stations of a run share. */
interface Run {
  remote: Remote;
  description: Description;
  boots: number;
  /** The boots that the other end has yet to forget. */
  stopped: number[];
  /** The first boot that had each `station.memory`. */
  memories: WeakMap<object, number>;
}

/** The state of a protocol that names none. */
const UNNAMED = 'running';
const MOST_STATE_CHARACTERS = 100;

class RemoteProtocol extends Supervised {
  private readonly id: number;
  private readonly checked: Berth;
  private readonly timers = new Map<Timer, string>();
  /** Answers of `solve`, and steppers, for as long as the other end refers to them. */
  private readonly held = new Map<number, Solved | Stepper>();
  private handles = 0;
  private toldNetwork: Station['network'] | null = null;
  private own: Partial<Standing> = {};
  /** What must stop the protocol in the midst of a call, whatever it catches. */
  private halt: unknown = null;

  constructor(
    private readonly run: Run,
    berth: Berth,
  ) {
    super(berth, 'the protocol');
    this.id = run.boots++;
    this.checked = this.checkedBerth(run.description.options);
  }

  start(): void {
    const { station } = this.berth;
    const { memories } = this.run;
    if (!memories.has(station.memory)) memories.set(station.memory, this.id);
    const settings = Object.entries(station).filter(
      ([name, value]) => typeof value !== 'function' && !['interference', 'network', 'stepRule'].includes(name),
    );
    this.tell('start', {
      ...Object.fromEntries(settings),
      memory: memories.get(station.memory),
      hasStepRule: station.stepRule !== null,
    });
    if (!this.state && !this.hasEnded) this.berth.entered((this.state = UNNAMED));
  }

  stop(): void {
    this.cancel();
    this.hasEnded = true;
    this.run.stopped.push(this.id);
  }

  standing(): Partial<Standing> {
    const wait =
      this.state === 'done' ? null : { state: this.state, cause: this.isIdling() ? ('idle' as const) : null };
    const [unhandled] = this.run.description.hearsMessages ? [] : this.typesHeard;
    return { unhandled, ...this.own, wait: this.own.wait ?? wait };
  }

  protected take(event: { type: string }): void {
    if ('from' in event) this.tell('message', event);
    else this.tell(event.type, null);
  }

  protected blame(error: unknown): unknown {
    const isUnplaced = error instanceof InputError && !(error instanceof ModuleError);
    return isUnplaced ? new ModuleError(this.run.remote.name, inPython(error.message)) : error;
  }

  private tell(what: string, detail: unknown): void {
    const { run, id } = this;
    const { network, ownUsers, changes } = this.berth.station;
    const changed = network === this.toldNetwork ? null : { network, ownUsers, changes };
    this.toldNetwork = network;
    try {
      const args = [id, what, detail, changed, run.stopped.splice(0)];
      const answer = ask<{ released: number[]; standing?: Standing }>(run.remote, 'tell', args, this.serve);
      if (this.halt) throw this.halt;
      for (const handle of answer.released) this.held.delete(handle);
      if (answer.standing !== undefined) this.own = checkedStanding(answer.standing);
    } catch (error) {
      this.stop();
      this.end(this.halt ?? error);
    }
  }

  /** The answer in a list, or null to stop the protocol. */
  private readonly serve: Serve = (_, [member, ...args]) => {
    try {
      return this.halt ? null : [this.answer(member as string, args)];
    } catch (error) {
      // A step rule in JavaScript is blamed in its own words.
      if (error instanceof ModuleError) throw error;
      if (error instanceof InputError) throw new InputError(inPython(error.message));
      this.halt = error;
      return null;
    }
  };

  private answer(member: string, args: unknown[]): unknown {
    const { station } = this.checked;
    const [first, second] = args;
    const held = this.held.get(first as number);
    switch (member) {
      case 'after':
        return this.after(first, second as string);
      case 'cancel':
        return this.cancel(first as string);
      case 'enter':
        return this.enter(first);
      case 'interference':
        return new WireArray(this.berth.station.interference);
      case 'solve': {
        const solved = station.solve(first as object);
        // Covariances cost an eigendecomposition, so they travel only on demand.
        const fields = Object.keys(solved).flatMap((key) =>
          key === 'covariances' ? [] : [[key, packed(solved[key as keyof Solved])]],
        );
        return { ...Object.fromEntries(fields), handle: this.hold(solved) };
      }
      case 'covariances':
        return packed((held as Solved).covariances);
      case 'recover':
        return packed(station.recover(held as Solved));
      case 'candidates':
        return packed(station.candidates(held as Solved, second as number));
      case 'stepRule':
        return this.hold(station.stepRule!());
      case 'next':
        return (held as Stepper).next(second as StepInput);
      case 'retreat':
        return (held as Stepper).retreat?.();
      default:
        return packed(Reflect.apply(Reflect.get(station, member), station, args));
    }
  }

  private hold(thing: Solved | Stepper): number {
    this.held.set(this.handles, thing);
    return this.handles++;
  }

  private after(delay: unknown, name: string): void {
    const delayMs = delay === 'solveTime' ? this.checked.station.solveTimeMs() : delay;
    if (typeof delayMs !== 'number' || !(delayMs >= 0))
      throw new InputError(`after: the delay is ${shown(delay)}. Give 0 or more milliseconds, or "solveTime".`);
    // Else the run could end before the timer rings.
    if (this.state === 'done' && !this.run.description.traits.endsItself) this.checked.entered(UNNAMED);
    const timer = this.checked.timers.setTimeout(() => {
      this.timers.delete(timer);
      this.tell('timer', name);
    }, delayMs);
    this.timers.set(timer, name);
  }

  private cancel(only?: string): void {
    for (const [timer, name] of this.timers) {
      if (only !== undefined && name !== only) continue;
      this.checked.timers.clearTimeout(timer);
      this.timers.delete(timer);
    }
  }

  private enter(state: unknown): void {
    if (typeof state !== 'string' || !state || state.length > MOST_STATE_CHARACTERS || state === 'down')
      throw new InputError(
        `enter: the state is ${shown(state)}. Give 1 to ${MOST_STATE_CHARACTERS} characters, ` +
          'but not "down", which stands for a crashed station.',
      );
    if (state === 'done') this.cancel();
    this.checked.entered(state);
  }
}

/** With each complex matrix as an array of the wire. */
function packed(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  if (Array.isArray(value)) return value.map(packed);
  const { re, im } = value as { re?: number[][]; im?: number[][] };
  if (Array.isArray(re) && Array.isArray(im) && re.every((row) => typeof row === 'object'))
    return new WireArray(re, im);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, packed(item)]));
}
