import type { Site } from '../site.js';
import { AT_LAST_LEVELS, type Design, type Designer, failureOf } from '../solving/design.js';
import { isContent, pricesOf } from '../solving/prices.js';
import type { Bargainer, Heard } from './bargainer.js';
import type { Levels } from './levels.js';

/** The paper's method: solve with the levels as hard limits, and step them by the duals. */
export class Subgradient implements Bargainer {
  private prices: Float64Array | null = null;

  constructor(
    private readonly site: Site,
    private readonly levels: Levels,
  ) {}

  design(designer: Designer): Design {
    const design = designer.design(this.levels.bounds(), 'quick');
    this.prices = pricesOf(design.solution, designer.problem);
    return design;
  }

  offerTo(peer: number): number[] {
    return this.prices ? this.levels.dualsFor(peer, this.prices) : [];
  }

  update({ solution }: Design, heard: Heard, round: number): boolean {
    const mismatchW = this.prices ? this.levels.update(this.prices, heard, round) : Infinity;
    return isContent(solution, mismatchW, this.site.settings.tolerance);
  }

  failureOf(design: Design): string | null {
    return failureOf(design, AT_LAST_LEVELS);
  }

  copyFor(peer: number): readonly number[] | null {
    return this.levels.copyFor(peer);
  }

  adopt(peer: number, copy: readonly number[]): void {
    this.levels.adopt(peer, copy);
  }

  startOver(): void {
    this.levels.startOver();
  }
}
