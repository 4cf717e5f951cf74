import type { Beams } from '../../beamforming/problem.js';
import { recoverFully } from '../../beamforming/recovery/recover.js';
import { type Design, isRankOne } from '../solving/design.js';
import { type Choice, powerOf } from './choice.js';

/** `polished` and `none`: a station searches alone within its levels, and tells nobody. */
export class OwnChoice implements Choice {
  private found: Beams | null = null;

  offer(design: Design): null {
    this.found = design.task && !isRankOne(design) ? recoverFully(design.task) : null;
    return null;
  }

  awaited(): number[] {
    return [];
  }

  best({ beams }: Design): Beams | null {
    return powerOf(this.found) < powerOf(beams) ? this.found : beams;
  }
}
