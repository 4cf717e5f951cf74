// A protocol of one's own as a scheme: the checks of its module, and the supervision of its chart.
import type { AnyMachineSnapshot, AnyStateMachine, AnyStateNode, InspectionEvent, StateValue } from 'xstate';
import { ModuleError, type UserModule } from '../errors/user-module.js';
import { didYouMean } from '../errors/wording.js';
import type { Random, RandomStreams } from '../kernel/random.js';
import { OBJECTIVES } from '../radio/network.js';
import { announcing, chartOf, ChartProtocol, Thrown } from './chart.js';
import { unknownKeyOf } from './chart-keys.js';
import { checkedStanding } from './checked.js';
import { shown } from './value-checks.js';
import type { Berth, Protocol, Scheme } from './host.js';
import type { SchemeExports, Standing, Traits } from './scheme.js';
import { Supervised } from './supervised.js';

export type OwnScheme = Scheme & { computingStates: string[] };

/** A protocol in another language is no chart, and brings its own way to run. */
export interface SchemeModule extends UserModule {
  scheme?(streams?: RandomStreams): OwnScheme;
}

/** Each boot runs the module afresh, so that stations share nothing, and a restart forgets all. */
export function moduleScheme(module: SchemeModule, streams?: RandomStreams): OwnScheme {
  if (module.scheme) return module.scheme(streams);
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
    new SupervisedChart(
      module,
      berth,
      (randoms[berth.station.cell] ??= streams?.('scheme module', berth.station.cell)),
    );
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
  checkTraits(traits as Traits, refuse);
  return { default: chart, options, traits } as Required<Omit<SchemeExports, 'beyondPower'>>;
}

export function checkTraits(traits: Traits, refuse: (name: string, problem: string) => never): void {
  const known = Object.keys(TRAIT_TYPES);
  for (const [name, value] of Object.entries(traits)) {
    if (!known.includes(name))
      refuse(name, `there is no trait "${name}". ${didYouMean(name, known) ?? `There are ${known.join(', ')}.`}`);
    const fits = typeof value === TRAIT_TYPES[name as keyof Traits] && value !== null && (FORMS[name]?.(value) ?? true);
    if (!fits) refuse(name, `the trait ${name} cannot be ${shown(value)}. docs/own-protocol.md gives its form.`);
  }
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

class SupervisedChart extends Supervised {
  private readonly chart: AnyStateMachine;
  private readonly protocol: ChartProtocol;
  private readonly chartsSeen = new WeakSet<AnyStateMachine>();

  constructor(
    private readonly module: UserModule,
    berth: Berth,
    random: Random | undefined,
  ) {
    super(berth, 'the chart');
    const exports = exportsOf(module, random);
    this.chart = announcing(this.supplied(chartOf(exports, berth.station)));
    this.protocol = new ChartProtocol(this.chart, exports.traits, {
      ...this.checkedBerth(exports.options),
      inspect: (event) => {
        berth.inspect?.(event);
        this.watch(event);
      },
    });
  }

  start(): void {
    this.protocol.start();
  }

  protected take(event: { type: string }): void {
    this.protocol.hear(event);
  }

  stop(): void {
    this.protocol.stop();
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

  /** Where XState itself found the mistake, the name is the best lead. */
  protected blame(error: unknown, name: string): ModuleError {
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
