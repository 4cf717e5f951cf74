import type { Problem } from '../../beamforming/problem.js';
import type { Random } from '../../kernel/random.js';
import type { ComplexMatrix } from '../../math/complex-matrix.js';
import { indicesOf } from '../../math/lists.js';
import type { Site } from '../site.js';
import { type Design, Designer } from './design.js';
import { stationProblem } from './problems.js';

/** A station's own problem, from its own channels. */
export class Subproblem {
  private readonly groups: readonly number[];
  private readonly random: Random;
  private latest: { channel: ComplexMatrix; designer: Designer } | null = null;

  constructor(
    private readonly site: Site,
    private readonly reshape: (problem: Problem) => Problem = (problem) => problem,
  ) {
    this.groups = indicesOf(site.network.cellOfGroup, site.cell);
    this.random = site.random('candidates', site.cell);
  }

  /** The problem on the channels as they are now. It is set up anew only if they have changed. */
  read(): Designer {
    const { network, cell, settings } = this.site;
    const channel = this.site.readChannel();
    if (this.latest?.channel !== channel) {
      const problem = this.reshape(stationProblem(network, cell, channel));
      this.latest = { channel, designer: new Designer(problem, settings, this.random) };
    }
    return this.latest.designer;
  }

  /** Without new beamformers, the old ones stay on the air. */
  publish({ solution, beams }: Design): void {
    this.site.log.solved(solution, this.groups, this.groups);
    if (beams) this.site.transmit(beams);
  }
}
