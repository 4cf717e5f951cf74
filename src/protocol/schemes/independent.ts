import type { Problem } from '../../beamforming/problem.js';
import type { Site } from '../site.js';
import { type Design, failureOf } from '../solving/design.js';
import { Subproblem } from '../solving/subproblem.js';
import { Scheme, type Standing } from './scheme.js';

/** `fixed`, `nulling` and `orthogonal`: one solve, and not a word to anyone. */
export class Independent extends Scheme {
  private readonly subproblem: Subproblem;
  private design: Design | null = null;

  constructor(
    site: Site,
    private readonly boundsOf: (problem: Problem) => Float64Array,
    reshape?: (problem: Problem) => Problem,
  ) {
    super(site);
    this.subproblem = new Subproblem(site, reshape);
  }

  mustSolve(): boolean {
    return this.design === null;
  }

  override solve(): void {
    const designer = this.subproblem.read();
    this.design = designer.design(this.boundsOf(designer.problem), 'full');
  }

  override publish(): void {
    this.subproblem.publish(this.design as Design);
  }

  mustExchange(): boolean {
    return false;
  }

  standing(): Standing {
    return { rounds: 0, hitRoundLimit: false, failure: failureOf(this.design, 'its subproblem') };
  }
}
