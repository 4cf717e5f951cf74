// How a level moves by its two duals: the paper's subgradient step, or an adaptive one.
import { exp } from '../../kernel/exp-log.js';
import { mapFloats, sum } from '../../math/lists.js';
import { LOWEST_LEVEL, type Station, type StepInput, type Stepper } from '../../station/station.js';
import type { Pair } from './pair.js';

/** The adaptive step's rate η: where it starts, how it grows while a level moves one way, and where that ends. */
export const options = { firstRate: 1.5, rateGrowth: 1.2, highestRate: 2 };
export const ranges = { firstRate: [1e-6, 10], rateGrowth: [1, 10], highestRate: [1e-6, 10] } as const;
export type Stepping = Station<typeof options>;

/** Pairs that settle while a neighbour is away must still be able to move when it is back. */
const LOWEST_GUARDED_RATE = 0.05;
/** On a fading channel the best levels never stop moving. */
const LOWEST_FADING_RATE = 0.3;
/** Duals this far below their neighbours are rounding noise, and must not steer. */
const NEGLIGIBLE_SHARE = 1e-6;
const HIGHEST_LEVEL = 1e9;

export function stepperOf(
  station: Pick<Stepping, 'stepRule' | 'step' | 'options' | 'fades' | 'coordination'>,
): Stepper {
  const { stepRule, step, fades, coordination } = station;
  if (stepRule) return stepRule();
  if (step.kind === 'adaptive')
    return new AdaptiveStepper(
      station.options,
      fades ? LOWEST_FADING_RATE : coordination === 'guarded' ? LOWEST_GUARDED_RATE : 0,
    );
  const sizeIn = (round: number): number => (step.kind === 'constant' ? step.size : step.size / Math.sqrt(round + 1));
  return { next: ({ level, lambda, mu, round }) => level - sizeIn(round) * (lambda - mu) };
}

/** Steps in log θ by the duals' relative mismatch, so it needs no tuning to the network or to its units. */
class AdaptiveStepper implements Stepper {
  private rate: number;
  private lastMismatch = 0;

  constructor(
    private readonly rates: typeof options,
    private readonly lowestRate: number,
  ) {
    this.rate = rates.firstRate;
  }

  next({ level, lambda, mu, dualScale }: StepInput): number {
    const mismatch = lambda === mu ? 0 : (lambda - mu) / (lambda + mu + NEGLIGIBLE_SHARE * dualScale);
    if (mismatch * this.lastMismatch < 0) this.retreat();
    else if (this.lastMismatch !== 0) this.rate = Math.min(this.rate * this.rates.rateGrowth, this.rates.highestRate);
    this.lastMismatch = mismatch;
    return level * exp(-this.rate * mismatch);
  }

  retreat(): void {
    this.rate = Math.max(this.rate / 2, this.lowestRate);
  }
}

/** Takes a step and projects it onto the positive levels. */
export function nextLevel(stepper: Stepper, input: StepInput): number {
  const level = stepper.next(input);
  if (typeof level !== 'number' || Number.isNaN(level)) throw new TypeError(`A step rule gave ${level} for a level.`);
  return Math.min(Math.max(level, LOWEST_LEVEL), HIGHEST_LEVEL);
}

/** θ·|λ - μ|: to first order, the power that a better level could save, as far as rounded duals can tell. */
export const savingW = ({ roundingStep }: Stepping, level: number, lambda: number, mu: number): number =>
  level * Math.max(Math.abs(lambda - mu) - (roundingStep / 2) * (Math.abs(lambda) + Math.abs(mu)), 0);

/** The steps of one pair's levels. A restart of either station makes new ones. */
export class Steps {
  private made: Stepper[] | null = null;

  constructor(
    private readonly station: Stepping,
    private readonly pair: Pair,
  ) {}

  /** θ ← P[θ - σ(λ - μ)], or whatever the step rule puts in its place. */
  take(own: readonly number[], heard: readonly number[], round: number): { levels: number[]; savingW: number } {
    const { station, pair, steppers } = this;
    const dualScale = (sum(own) + sum(heard)) / own.length;
    let totalW = 0;
    const levels = mapFloats(pair.levels, (level, index) => {
      const lambda = pair.isOwn[index] ? own[index] : heard[index];
      const mu = pair.isOwn[index] ? heard[index] : own[index];
      totalW += savingW(station, level, lambda, mu);
      return nextLevel(steppers[index], { level, lambda, mu, dualScale, round });
    });
    return { levels, savingW: totalW };
  }

  /** The last step went too far. */
  shorten(): void {
    for (const stepper of this.steppers) stepper.retreat?.();
  }

  private get steppers(): Stepper[] {
    return (this.made ??= this.pair.users.map(() => stepperOf(this.station)));
  }
}
