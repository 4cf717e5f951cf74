import type { Problem } from '../beamforming/problem.js';
import { indicesOf } from '../math/lists.js';
import { type Design, Designer } from './design.js';
import { stationProblem } from './problems.js';
import type { Site } from './site.js';

/** A station's own problem, from its own channels. */
export class Subproblem {
  readonly designer: Designer;
  private readonly groups: readonly number[];

  constructor(
    private readonly site: Site,
    reshape: (problem: Problem) => Problem = (problem) => problem,
  ) {
    const { network, cell, settings } = site;
    this.groups = indicesOf(network.cellOfGroup, cell);
    const problem = reshape(stationProblem(network, cell, site.readChannel()));
    this.designer = new Designer(problem, settings, site.random('candidates', cell));
  }

  /** Without new beamformers, the old ones stay on the air. */
  publish({ solution, beams }: Design): void {
    this.site.log.solved(solution, this.groups, this.groups);
    if (beams) this.site.transmit(beams);
  }
}
