// A protocol of one's own as a scheme: the checks of its module, and the supervision of its chart.
import type { AnyMachineSnapshot, AnyStateMachine, AnyStateNode, InspectionEvent, StateValue } from 'xstate';
import { InputError } from '../errors/input-error.js';
import { MOST_EVENTS, MOST_STEPS_IN_AN_INSTANT, MOST_STEPS_IN_A_ROUND } from '../errors/limits.js';
import { ModuleError, type UserModule } from '../errors/user-module.js';
import { didYouMean, showCount } from '../errors/wording.js';
import type { Random, RandomStreams } from '../kernel/random.js';
import { OBJECTIVES } from '../radio/network.js';
import { announcing, chartOf, ChartProtocol, Thrown } from './chart.js';
import { unknownKeyOf } from './chart-keys.js';
import { checkedStanding, checkedStation, copyOf, shown } from './checked.js';
import { type Berth, PastLastRound, type Protocol, type Scheme } from './host.js';
import type { SchemeExports, Standing, Traits } from './scheme.js';

/** Without a deadline, a chart that takes more steps than this without finishing a round is only waiting. */
const STEPS_OF_PROGRESS = 1000;

/** Each boot runs the module afresh, so that stations share nothing, and a restart forgets all. */
export function moduleScheme(module: UserModule, streams?: RandomStreams): Scheme & { computingStates: string[] } {
  const { default: main, options, traits } = exportsOf(module);
  const refuse = (name: string, problem: string): never => {
    throw new ModuleError(module.placeOfName(name), problem);
  };
  const computes = (node: AnyStateNode): boolean => nodesOf(node).some(({ tags }) => tags.includes('computing'));
  const computingStates = [main, traits.guardedChart ?? []].flat().flatMap((chart) => {
    const { type, states } = chart.root;
    checkNames(chart, ['solveTime'], refuse);
    if (type !== 'compound')
      refuse(
        type,
        'the chart needs top-level states, one at a time. Write initial and states, and nest what is parallel.',
      );
    if (Object.hasOwn(states, 'down') && !(chart.config.initial === 'down' && states.down.transitions.has('start')))
      refuse('down', 'the state "down" stands for a crashed station. Rename it, or begin there and leave it on start.');
    return Object.keys(states).filter((name) => computes(states[name]));
  });
  // A station's stream outlives its boots, or each period would repeat the draws of the last.
  const randoms: (Random | undefined)[] = [];
  const boot = (berth: Berth): Protocol =>
    new Supervised(module, berth, (randoms[berth.station.cell] ??= streams?.('scheme module', berth.station.cell)));
  return { options, traits, computingStates: [...new Set(computingStates)], boot };
}

const TRAIT_TYPES: Record<keyof Traits, string> = {
  keys: 'object',
  ranges: 'object',
  objectives: 'object',
  pacesItself: 'boolean',
  needsPowerLimit: 'boolean',
  refusal: 'function',
  guardedChart: 'object',
  access: 'string',
  isOneShot: 'boolean',
  sendsNothing: 'boolean',
  hasNoPeers: 'boolean',
  endsItself: 'boolean',
  listens: 'boolean',
  hasPlainMessages: 'boolean',
  standing: 'function',
  advice: 'object',
};

const isRange = (range: unknown): boolean => Array.isArray(range) && range.length === 2 && range[0] <= range[1];
const FORMS: Record<string, (trait: object) => boolean> = {
  keys: Array.isArray,
  objectives: (names) => Array.isArray(names) && names.every((name) => OBJECTIVES.includes(name)),
  ranges: (ranges) => Object.values(ranges).every(isRange),
  guardedChart: (chart) => isMachine(chart),
  access: (access) => ['simultaneous', 'time-shared'].includes(String(access)),
};

function exportsOf(module: UserModule, random?: Random): Required<Omit<SchemeExports, 'beyondPower'>> {
  const { default: chart, options = {}, traits = {} } = module.evaluate(random);
  const refuse = (name: string, problem: string): never => {
    throw new ModuleError(module.placeOfName(name), problem);
  };
  if (!isMachine(chart)) {
    const fault = chart === undefined ? 'there is no default export' : 'the default export is not an XState machine';
    return refuse('default', `${fault}. Write export default setup({}).createMachine({ … }).`);
  }
  for (const [name, value] of Object.entries({ options, traits }))
    if (typeof value !== 'object' || value === null || Array.isArray(value))
      refuse(name, `${name} is not an object. Write export const ${name} = { … }.`);
  const known = Object.keys(TRAIT_TYPES);
  for (const [name, value] of Object.entries(traits as Traits)) {
    if (!known.includes(name))
      refuse(name, `there is no trait "${name}". ${didYouMean(name, known) ?? `There are ${known.join(', ')}.`}`);
    const fits = typeof value === TRAIT_TYPES[name as keyof Traits] && value !== null && (FORMS[name]?.(value) ?? true);
    if (!fits) refuse(name, `the trait ${name} cannot be ${shown(value)}. docs/own-protocol.md gives its form.`);
  }
  return { default: chart, options, traits } as Required<Omit<SchemeExports, 'beyondPower'>>;
}

const isMachine = (logic: unknown): logic is AnyStateMachine =>
  typeof logic === 'object' && logic !== null && 'provide' in logic && 'root' in logic;

const nodesOf = (node: AnyStateNode): AnyStateNode[] => [node, ...Object.values(node.states).flatMap(nodesOf)];

function unknownName(what: string, name: string, known: string[]): string {
  const cure = didYouMean(name, known) ?? `Define it in setup({ ${what}s }).`;
  return `there is no ${what} "${name}". ${cure}`;
}

/** XState would skip an unknown key or action, and take an unknown delay for none. */
function checkNames(
  chart: AnyStateMachine,
  supplied: string[],
  refuse: (name: string, problem: string) => never,
): void {
  const check = (what: 'delay' | 'action' | 'guard' | 'actor', reference: unknown): void => {
    const name = typeof reference === 'object' && reference && 'type' in reference ? reference.type : reference;
    const known = [...Object.keys(chart.implementations[`${what}s`]), ...(what === 'delay' ? supplied : [])];
    if (typeof name === 'string' && !known.includes(name)) refuse(name, unknownName(what, name, known));
  };
  for (const node of nodesOf(chart.root)) {
    const unknown = unknownKeyOf(node);
    if (unknown) refuse(unknown.key, unknown.problem);
    const transitions = [...node.transitions.values(), node.always ?? []].flat();
    for (const delay of Object.keys(node.config.after ?? {})) if (Number.isNaN(+delay)) check('delay', delay);
    for (const action of [...node.entry, ...node.exit, ...transitions.flatMap(({ actions }) => actions)])
      check('action', action);
    for (const { guard } of transitions) check('guard', guard);
    for (const { src } of [node.config.invoke ?? []].flat()) {
      if (typeof src === 'string') check('actor', src);
      else if (isMachine(src)) checkNames(src, [], refuse);
    }
  }
  for (const child of Object.values(chart.implementations.actors)) if (isMachine(child)) checkNames(child, [], refuse);
}

const handles = (chart: AnyStateMachine, type: string): boolean =>
  chart.events.some((known) => known === type || (known.endsWith('*') && type.startsWith(known.slice(0, -1))));

/** Such as `active.idle`. */
const pathOf = (value: StateValue = ''): string =>
  typeof value === 'string'
    ? value
    : Object.entries(value)
        .map(([name, inner]) => [name, pathOf(inner)].filter(Boolean).join('.'))
        .join(', ');

/** A misspelt option would else surface as a NaN, far from its cause. */
const withoutTypos = (options: Record<string, unknown>): Record<string, unknown> =>
  new Proxy(options, {
    get: (_, name) => {
      const meant = name in options ? undefined : didYouMean(name, Object.keys(options));
      if (meant) throw new InputError(`there is no option "${String(name)}". ${meant}`);
      return Reflect.get(options, name);
    },
  });

/** A chart that is not trusted to be right, or to end. */
class Supervised implements Protocol {
  private readonly chart: AnyStateMachine;
  private readonly protocol: ChartProtocol;
  private state = '';
  private hasEnded = false;
  private readonly steps = { inAll: 0, inRound: 0, inInstant: 0, transitionsInInstant: 0, instantMs: 0 };
  private readonly typesHeard = new Set<string>();
  private readonly chartsSeen = new WeakSet<AnyStateMachine>();

  constructor(
    private readonly module: UserModule,
    private readonly berth: Berth,
    random: Random | undefined,
  ) {
    const { station, timers, entered, inspect } = berth;
    const exports = exportsOf(module, random);
    this.chart = announcing(this.supplied(chartOf(exports, station)));
    this.protocol = new ChartProtocol(this.chart, exports.traits, {
      station: checkedStation(station, {
        options: withoutTypos({ ...exports.options, ...copyOf(station.options, 'options') }),
        count: () => this.count(),
        finishRound: () => this.finishRound(),
      }),
      timers: { ...timers, setTimeout: (ring, delayMs) => timers.setTimeout(() => this.mayGoOn() && ring(), delayMs) },
      entered: (state) => {
        this.count();
        entered((this.state = state));
      },
      ended: (error) => this.end(error),
      inspect: (event) => {
        inspect?.(event);
        this.watch(event);
      },
    });
  }

  start(): void {
    this.protocol.start();
  }

  hear(event: { type: string }): void {
    if (event.type === 'networkChanged') this.steps.inRound = 0;
    if ('from' in event) this.typesHeard.add(event.type);
    if (this.mayGoOn()) this.protocol.hear(copyOf(event, 'message'));
  }

  stop(): void {
    this.protocol.stop();
  }

  isIdling(): boolean {
    return this.berth.station.deadlineMs === Infinity && this.steps.inRound > STEPS_OF_PROGRESS;
  }

  standing(): Partial<Standing> {
    const { status, value } = this.protocol.actor.getSnapshot() as AnyMachineSnapshot;
    const cause = this.isIdling() ? 'idle' : status === 'done' ? 'final' : null;
    const wait = this.state === 'done' ? null : ({ state: pathOf(value) || this.state, cause } as const);
    const unhandled = [...this.typesHeard].find((type) => !handles(this.chart, type));
    try {
      const own = status === 'error' ? {} : checkedStanding(this.protocol.standing());
      return { unhandled, ...own, wait: own.wait ?? wait };
    } catch (error) {
      throw this.blame(error, 'standing');
    }
  }

  /** Before each message and timer that the chart gets, and each call that does work. */
  private count(): void {
    const { steps } = this;
    this.countInInstant('inInstant');
    if (++steps.inRound > MOST_STEPS_IN_A_ROUND)
      throw new InputError(
        `the chart passed the limit of ${showCount(MOST_STEPS_IN_A_ROUND)} steps without finishing a round. ` +
          'Call station.finishRound(), go to the state done, or wait longer between steps.',
      );
    if (++steps.inAll > MOST_EVENTS)
      throw new InputError(`the chart passed the limit of ${showCount(MOST_EVENTS)} steps. Wait longer between them.`);
  }

  private countInInstant(what: 'inInstant' | 'transitionsInInstant'): void {
    const { steps } = this;
    const nowMs = this.berth.station.nowMs();
    if (nowMs !== steps.instantMs) steps.inInstant = steps.transitionsInInstant = 0;
    steps.instantMs = nowMs;
    if (++steps[what] > MOST_STEPS_IN_AN_INSTANT) throw new InputError(LOOP_IN_ZERO_TIME);
  }

  private finishRound(): void {
    const { station } = this.berth;
    this.count();
    station.finishRound();
    this.steps.inRound = 0;
    // Rounds that take no time are no endless loop as long as there is a last one.
    if (station.rounds < Infinity && station.hasRoundsLeft())
      this.steps.inInstant = this.steps.transitionsInInstant = 0;
  }

  private mayGoOn(): boolean {
    try {
      if (!this.hasEnded) this.count();
    } catch (error) {
      this.end(error);
    }
    return !this.hasEnded;
  }

  /** Only here can one see what nested states and child actors do. */
  private watch(seen: InspectionEvent): void {
    if (seen.type === '@xstate.snapshot' && 'machine' in seen.snapshot) this.checkKeys(seen.snapshot.machine);
    if (seen.type !== '@xstate.microstep') return;
    this.countInInstant('transitionsInInstant');
    // A wildcard that is meant for messages would also swallow a child's error.
    const { event, snapshot } = seen;
    if (!event.type.startsWith('xstate.error.actor.')) return;
    const nodes = nodesOf((snapshot as AnyMachineSnapshot).machine.root);
    if (!nodes.some(({ transitions }) => transitions.has(event.type) || transitions.has('xstate.error.*')))
      throw event.error;
  }

  /** A chart that an action spawns cannot be seen before it runs. */
  private checkKeys(chart: unknown): void {
    if (!isMachine(chart) || this.chartsSeen.has(chart) || this.hasEnded) return;
    this.chartsSeen.add(chart);
    const unknown = nodesOf(chart.root).map(unknownKeyOf).find(Boolean);
    if (unknown) this.end(new ModuleError(this.module.placeOfName(unknown.key), unknown.problem));
  }

  private end(error: unknown): void {
    this.hasEnded = true;
    if (error instanceof PastLastRound) this.state = 'done';
    const isFault = error !== undefined && !(error instanceof PastLastRound);
    this.berth.ended(isFault ? this.blame(error, this.state || 'initial') : error);
  }

  /** Where XState itself found the mistake, the name is the best lead. */
  private blame(error: unknown, name: string): ModuleError {
    const fault = ModuleError.from(
      error instanceof Thrown ? `the chart threw ${shown(error.value)}.` : error,
      this.module,
    );
    return /:\d+$/.test(fault.place) ? fault : new ModuleError(this.module.placeOfName(name), fault.problem);
  }

  /** With `solveTime`, and with errors for a name that is only made at run time and for a delay that is no number. */
  private supplied({ config, implementations }: AnyStateMachine): Parameters<typeof announcing>[0] {
    const strict = <Known extends object>(what: string, known: Known): Known =>
      new Proxy(known, {
        get: (_, name) => {
          if (typeof name === 'symbol' || Object.hasOwn(known, name)) return Reflect.get(known, name);
          throw new ModuleError(this.module.placeOfName(name), unknownName(what, name, Object.keys(known)));
        },
      });
    const delays = Object.entries(implementations.delays).map(([name, delay]) => [
      name,
      (...args: unknown[]): number => {
        const delayMs: unknown = typeof delay === 'function' ? Reflect.apply(delay, undefined, args) : delay;
        if (typeof delayMs === 'number' && delayMs >= 0) return delayMs;
        const problem = `the delay "${name}" is ${shown(delayMs)}. Give 0 or more milliseconds, as a number.`;
        throw new ModuleError(this.module.placeOfName(name), problem);
      },
    ]);
    return {
      config,
      implementations: {
        ...implementations,
        actions: strict('action', implementations.actions),
        delays: strict('delay', { solveTime: () => this.berth.station.solveTimeMs(), ...Object.fromEntries(delays) }),
      },
    };
  }
}

const LOOP_IN_ZERO_TIME =
  `the chart is in a loop that takes no simulated time: it passed the limit of ${showCount(MOST_STEPS_IN_AN_INSTANT)} ` +
  'steps at one instant. Give the loop a way out, or a delay above 0.';
