// What every protocol of one's own is held to, in whatever language: a checked station, and limits on its steps.
import { InputError } from '../errors/input-error.js';
import { MOST_EVENTS, MOST_STEPS_IN_AN_INSTANT, MOST_STEPS_IN_A_ROUND } from '../errors/limits.js';
import { didYouMean, showCount } from '../errors/wording.js';
import { checkedStation } from './checked.js';
import { copyOf } from './value-checks.js';
import { type Berth, PastLastRound, type Protocol } from './host.js';
import type { Standing } from './scheme.js';

/** Without a deadline, a protocol that takes more steps than this without finishing a round is only waiting. */
const STEPS_OF_PROGRESS = 1000;

/** A protocol that is not trusted to be right, or to end. */
export abstract class Supervised implements Protocol {
  protected state = '';
  protected hasEnded = false;
  protected readonly typesHeard = new Set<string>();
  private readonly steps = { inAll: 0, inRound: 0, inInstant: 0, transitionsInInstant: 0, instantMs: 0 };

  constructor(
    protected readonly berth: Berth,
    /** What errors call it. */
    private readonly it: string,
  ) {}

  abstract start(): void;
  abstract stop(): void;
  abstract standing(): Partial<Standing>;
  protected abstract take(event: { type: string }): void;
  /** The error that ends the run. `name` is the best lead where there is no other. */
  protected abstract blame(error: unknown, name: string): unknown;

  hear(event: { type: string }): void {
    if (event.type === 'networkChanged') this.steps.inRound = 0;
    if ('from' in event) this.typesHeard.add(event.type);
    if (this.mayGoOn()) this.take(copyOf(event, 'message'));
  }

  isIdling(): boolean {
    return this.berth.station.deadlineMs === Infinity && this.steps.inRound > STEPS_OF_PROGRESS;
  }

  /** The berth that the user's code gets. */
  protected checkedBerth(defaults: Readonly<Record<string, unknown>>): Berth {
    const { station, timers, entered, inspect } = this.berth;
    return {
      station: checkedStation(station, {
        options: withoutTypos({ ...defaults, ...copyOf(station.options, 'options') }),
        count: () => this.count(),
        finishRound: () => this.finishRound(),
      }),
      timers: { ...timers, setTimeout: (ring, delayMs) => timers.setTimeout(() => this.mayGoOn() && ring(), delayMs) },
      entered: (state) => {
        this.count();
        entered((this.state = state));
      },
      ended: (error) => this.end(error),
      inspect,
    };
  }

  protected countInInstant(what: 'inInstant' | 'transitionsInInstant'): void {
    const { steps } = this;
    const nowMs = this.berth.station.nowMs();
    if (nowMs !== steps.instantMs) steps.inInstant = steps.transitionsInInstant = 0;
    steps.instantMs = nowMs;
    if (++steps[what] > MOST_STEPS_IN_AN_INSTANT)
      throw new InputError(
        `${this.it} is in a loop that takes no simulated time: it passed the limit of ` +
          `${showCount(MOST_STEPS_IN_AN_INSTANT)} steps at one instant. Give the loop a way out, or a delay above 0.`,
      );
  }

  protected end(error: unknown): void {
    this.hasEnded = true;
    if (error instanceof PastLastRound) this.state = 'done';
    const isFault = error !== undefined && !(error instanceof PastLastRound);
    this.berth.ended(isFault ? this.blame(error, this.state || 'initial') : error);
  }

  /** Before each message and timer that the protocol gets, and each call that does work. */
  private count(): void {
    const { steps } = this;
    this.countInInstant('inInstant');
    if (++steps.inRound > MOST_STEPS_IN_A_ROUND)
      throw new InputError(
        `${this.it} passed the limit of ${showCount(MOST_STEPS_IN_A_ROUND)} steps without finishing a round. ` +
          'Call station.finishRound(), go to the state done, or wait longer between steps.',
      );
    if (++steps.inAll > MOST_EVENTS)
      throw new InputError(`${this.it} passed the limit of ${showCount(MOST_EVENTS)} steps. Wait longer between them.`);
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
}

/** A misspelt option would else surface as a NaN, far from its cause. */
const withoutTypos = (options: Record<string, unknown>): Record<string, unknown> =>
  new Proxy(options, {
    get: (_, name) => {
      const meant = name in options ? undefined : didYouMean(name, Object.keys(options));
      if (meant) throw new InputError(`there is no option "${String(name)}". ${meant}`);
      return Reflect.get(options, name);
    },
  });
