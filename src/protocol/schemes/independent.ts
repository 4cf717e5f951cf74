import type { Problem } from '../../beamforming/problem.js';
import { type Design, failureOf } from '../design.js';
import type { Scheme, Standing, Wait } from '../scheme.js';
import type { Site } from '../site.js';
import { Subproblem } from '../subproblem.js';

/** `fixed`, `nulling` and `orthogonal`: one solve, and not a word to anyone. */
export class Independent implements Scheme {
  readonly ending = null;
  private readonly subproblem: Subproblem;
  private design: Design | null = null;

  constructor(
    private readonly site: Site,
    private readonly boundsOf: (problem: Problem) => Float64Array,
    reshape?: (problem: Problem) => Problem,
  ) {
    this.subproblem = new Subproblem(site, reshape);
  }

  mustSolve(): boolean {
    return this.design === null;
  }

  solveTimeNs(): number {
    return this.site.solveTimeNs('local');
  }

  solve(): void {
    const { designer } = this.subproblem;
    this.design = designer.design(this.boundsOf(designer.problem), 'full');
  }

  publish(): void {
    this.subproblem.publish(this.design as Design);
  }

  standing(): Standing {
    return { rounds: 0, hitRoundLimit: false, failure: failureOf(this.design, 'its subproblem') };
  }

  mustExchange = (): boolean => false;
  hasHeardEnough = (): boolean => true;
  awaited = (): Wait => ({ what: 'nothing', from: [] });
  receive(): void {}
  send(): void {}
  update(): void {}
}
