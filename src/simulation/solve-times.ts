import { durationSampler } from '../kernel/duration.js';
import type { Random, RandomStreams } from '../kernel/random.js';
import type { Conditions } from '../scenario/settings/settings.js';

/** Draws how long each station's solves take, from streams that outlive restarts and changes of setting. */
export class SolveTimes {
  private readonly randoms: Random[];
  private samplers: Record<'local' | 'central', () => number>[] = [];

  constructor(conditions: Conditions, streams: RandomStreams) {
    this.randoms = conditions.solveTimes.map((_, cell) => streams('solve time', cell));
    this.reconfigure(conditions);
  }

  reconfigure({ solveTimes, centralSolveTimes }: Conditions): void {
    this.samplers = this.randoms.map((random, cell) => ({
      local: durationSampler(solveTimes[cell], random),
      central: durationSampler((centralSolveTimes ?? solveTimes)[cell], random),
    }));
  }

  drawNs(cell: number, problem: 'local' | 'central'): number {
    return this.samplers[cell][problem]();
  }
}
