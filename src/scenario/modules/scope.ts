// What a user's module sees in place of real time, promises and unseeded randomness, any of which would make a run
// unrepeatable. This catches mistakes; it is no sandbox.
import * as rxjs from 'rxjs';
import * as xstate from 'xstate';
import { InputError } from '../../errors/input-error.js';
import { MOST_LOOP_SECONDS } from '../../errors/limits.js';
import { type Random, type RandomStreams, randomStreams } from '../../kernel/random.js';
import * as protocol from '../../protocol.js';

const WAIT = "To wait in simulated time, use `after` in a chart, or the link's `scheduler` in a link operator.";
const NOW = "Use station.nowMs() in a protocol, or the link's scheduler.now() in a link operator.";
const DRAW = "Use Math.random(), which follows the scenario's seed.";

const refusing = (problem: string) =>
  function (): never {
    throw new InputError(problem);
  };
const timer = (name: string): (() => never) => refusing(`${name} runs in real time, outside the simulation. ${WAIT}`);
const clock = (name: string): (() => never) => refusing(`${name} reads the real time. ${NOW}`);
const entropy = (name: string): (() => never) =>
  refusing(`crypto.${name} ignores the scenario's seed, so the run could not be repeated. ${DRAW}`);
const promise = (): (() => never) =>
  refusing(`a promise or an async function would go on after the run has ended. Write plain functions. ${WAIT}`);

const each = <Value>(names: string, make: (name: string) => Value): Record<string, Value> =>
  Object.fromEntries(names.split(' ').map((name) => [name, make(name)]));

const replacing = <Original extends object>(original: Original, members: Record<string, unknown>): Original =>
  new Proxy(original, {
    get: (_, key) => (Object.hasOwn(members, key) ? members[key as string] : Reflect.get(original, key)),
  });

const TIMERS = 'setTimeout setInterval setImmediate queueMicrotask requestAnimationFrame';
const WEB_CRYPTO = each('getRandomValues randomUUID', entropy);
const NODE_CRYPTO = {
  ...WEB_CRYPTO,
  ...each('randomBytes pseudoRandomBytes randomInt randomFill randomFillSync', entropy),
  ...each('generateKeySync generateKeyPairSync generatePrimeSync', entropy),
  webcrypto: WEB_CRYPTO,
};
const MATH = Object.getOwnPropertyDescriptors(Math);

export const WATCH_LOOP = '__watchLoop';

/** The globals of one evaluation of a module, with its packages. */
export class Scope {
  readonly packageGlobals: Record<string, unknown>;
  readonly ownGlobals: Record<string, unknown>;
  private readonly loadingStreams: RandomStreams;
  /** While a package's file loads, its own stream: a polyfill does less the second time, which must shift no other draw. */
  private loading: Random | null = null;

  constructor(random: Random) {
    this.loadingStreams = randomStreams(random(), 0);
    // Packages read the clock as they load, and mathjs seeds its generator so. They get an instant drawn from the seed.
    const nowMs = (name: string) => (): number => (this.loading ? Math.floor(this.loading() * 1e12) : clock(name)());
    const probed =
      (name: string, real: unknown) =>
      (...given: unknown[]): unknown =>
        this.loading ? (real as ((...given: unknown[]) => unknown) | undefined)?.(...given) : timer(name)();
    const { process } = globalThis;
    const shared = {
      ...each(TIMERS, (name) => probed(name, Reflect.get(globalThis, name))),
      // A copy, since a proxy would slow every sum.
      Math: Object.defineProperties(
        {},
        { ...MATH, random: { ...MATH.random, value: () => (this.loading ?? random)() } },
      ),
      Date: new Proxy(replacing(Date, { now: nowMs('Date.now()') }), {
        apply: () => new Date(nowMs('Date()')()).toString(),
        construct: (_, given, target) =>
          Reflect.construct(Date, given.length > 0 ? given : [nowMs('new Date()')()], target),
      }),
      performance: { now: nowMs('performance.now()') },
      crypto: WEB_CRYPTO,
      fetch: promise(),
      ...(process && {
        process: replacing(process, {
          nextTick: probed('process.nextTick', process.nextTick),
          uptime: nowMs('process.uptime()'),
          hrtime: Object.assign(() => [nowMs('process.hrtime()')(), 0], {
            bigint: () => BigInt(nowMs('process.hrtime.bigint()')()),
          }),
          exit: refusing('process.exit() would end cobeam itself. Throw an error, or go to the state `done`.'),
        }),
      }),
    };
    // Packages test the real Promise as they load, and a polyfill must reach the real global object.
    this.packageGlobals = withGlobalObject(shared, true);
    const Promise = Object.assign(promise(), each('resolve reject all allSettled any race', promise));
    this.ownGlobals = withGlobalObject({ ...shared, Promise, [WATCH_LOOP]: watchLoop }, false);
  }

  loadPackage(fileIndex: number, load: () => void): void {
    const outer = this.loading;
    this.loading = this.loadingStreams('package', fileIndex);
    try {
      load();
    } finally {
      this.loading = outer;
    }
  }

  /** One of Node's modules. Some hold the same things as the globals. */
  builtIn(name: string, real: () => unknown): unknown {
    const { performance, process } = this.packageGlobals;
    if (name === 'process') return process ?? real();
    if (name === 'perf_hooks') return { performance };
    if (name === 'timers/promises') return each(TIMERS, timer);
    if (name === 'timers')
      return each(
        `${TIMERS} clearTimeout clearInterval clearImmediate`,
        (key) => this.packageGlobals[key] ?? Reflect.get(globalThis, key),
      );
    return name === 'crypto' ? replacing(real() as object, NODE_CRYPTO) : real();
  }
}

/** The names that packages have put on the real global object. */
const addedByPackages = new Set<string | symbol>();

/**
 * Adds the names of the global object, through which lodash finds `Math`. It keeps what is put on it, and shows nothing
 * that another evaluation's packages added. If it `isShared`, the real one gets it too, so that its bare name works.
 */
function withGlobalObject(globals: object, isShared: boolean): Record<string, unknown> {
  const own: Record<string, unknown> = { ...globals };
  const holder = (key: string | symbol): object =>
    Object.hasOwn(own, key) || (isShared && addedByPackages.has(key)) ? own : globalThis;
  const put = (key: string | symbol, into: (taker: object) => boolean): boolean => {
    if (!isShared || (Object.hasOwn(own, key) && !addedByPackages.has(key))) return into(own);
    if (!(key in globalThis)) addedByPackages.add(key);
    if (!addedByPackages.has(key)) return into(globalThis);
    into(globalThis);
    return into(own);
  };
  own.globalThis =
    own.global =
    own.self =
      new Proxy(own, {
        get: (_, key) => Reflect.get(holder(key), key),
        has: (_, key) => key in holder(key),
        getOwnPropertyDescriptor(_, key) {
          const descriptor = Reflect.getOwnPropertyDescriptor(holder(key), key);
          return descriptor && holder(key) !== own ? { ...descriptor, configurable: true } : descriptor;
        },
        set: (_, key, value) => put(key, (taker) => Reflect.set(taker, key, value)),
        defineProperty: (_, key, descriptor) => put(key, (taker) => Reflect.defineProperty(taker, key, descriptor)),
      });
  return { ...own };
}

/** The most that the time between two looks at the clock counts for, since the process may have been suspended. */
const LONGEST_GAP_MS = 100;

/** A loop calls the result now and then, and is told how many turns to take before the next call. */
function watchLoop(): () => number {
  let [lastMs, elapsedMs, turns] = [Date.now(), 0, 8];
  return () => {
    const nowMs = Date.now();
    const gapMs = Math.max(0, nowMs - lastMs);
    lastMs = nowMs;
    elapsedMs += Math.min(gapMs, LONGEST_GAP_MS);
    if (elapsedMs > MOST_LOOP_SECONDS * 1000)
      throw new InputError(
        `this loop has not ended within the limit of ${MOST_LOOP_SECONDS} s. Check its condition: ` +
          'no simulated time passes and no message arrives while it runs.',
      );
    // Only quick turns are watched less often.
    return (turns = gapMs < 10 ? Math.min(2 * turns + 1, 1024) : 0);
  };
}

const inRealTime = (name: string, cure = "Pass it the link's `scheduler`, which counts in ns."): (() => never) =>
  refusing(`RxJS's ${name} would run in real time. ${cure}`);

const REAL_SCHEDULERS = each('asyncScheduler async asapScheduler asap animationFrameScheduler animationFrame', (name) =>
  each('now schedule', () => inRealTime(name, "Use the link's `scheduler`, which counts in ns.")),
);

/** As an argument, or in a configuration. */
function isSimulated(given: unknown): boolean {
  const scheduler = ((given as { scheduler?: unknown })?.scheduler ?? given) as rxjs.SchedulerLike;
  return (
    typeof scheduler?.now === 'function' &&
    ![rxjs.queueScheduler, ...Object.values(REAL_SCHEDULERS)].includes(scheduler as never)
  );
}

/** One of RxJS's functions or classes, which is refused where its arguments make it use the real clock. */
function unless(name: string, isTimed: (...given: never[]) => boolean, cure?: string): unknown {
  const checked = (given: unknown[]): unknown[] =>
    isTimed(...(given as never[])) && !given.some(isSimulated) ? inRealTime(name, cure)() : given;
  return new Proxy(Reflect.get(rxjs, name), {
    apply: (original, self, given) => Reflect.apply(original, self, checked(given)),
    construct: (original, given, target) => Reflect.construct(original, checked(given), target),
  });
}

const TIMED = 'auditTime bufferTime debounceTime delay interval sampleTime throttleTime timeInterval timeout timer';
const hasWindow = (first?: { windowTime?: number }, windowTime = first?.windowTime): boolean =>
  Number.isFinite(windowTime);
const simulatedRxjs = {
  ...rxjs,
  ...REAL_SCHEDULERS,
  ...each(`${TIMED} timeoutWith timestamp windowTime`, (name) => unless(name, () => true)),
  ...each('shareReplay publishReplay ReplaySubject', (name) => unless(name, hasWindow)),
  ...each('retry repeat', (name) =>
    unless(
      name,
      (config?: { delay?: unknown }) => typeof config?.delay === 'number',
      "Write delay: () => timer(ns, scheduler), with the link's `scheduler`.",
    ),
  ),
  ...each('observeOn subscribeOn', (name) => unless(name, (scheduler) => scheduler !== rxjs.queueScheduler)),
  ...each('firstValueFrom lastValueFrom', promise),
  animationFrames: inRealTime('animationFrames', "Use interval(ns, scheduler), with the link's `scheduler`."),
};
const withoutPromises = each('fromPromise toPromise waitFor', promise);

/** cobeam's own copies, so that a module needs nothing installed beside it. */
export const LIBRARIES: Record<string, object> = {
  'cobeam/protocol': { ...protocol, ...withoutPromises },
  xstate: { ...xstate, ...withoutPromises },
  rxjs: simulatedRxjs,
  'rxjs/operators': simulatedRxjs,
};
