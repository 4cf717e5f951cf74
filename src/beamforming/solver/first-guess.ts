import { sum } from '../../math/lists.js';
import { rowNorm } from '../../math/orthogonal.js';
import { type Problem, UNSERVED } from '../problem.js';

/** What the channels' strengths alone say about a problem. It gives the solver its scale. */
export class FirstGuess {
  /** |h_u|² per transmitter and row. */
  private readonly gains: number[][];

  constructor(private readonly problem: Problem) {
    this.gains = problem.channels.map((channel) => problem.groupOfRow.map((_, row) => rowNorm(channel, row) ** 2));
  }

  /** A row with a positive bound that no group can reach, or -1. */
  hopelessRow(bounds: Float64Array): number {
    return this.problem.groupOfRow.findIndex((_, row) => bounds[row] > 0 && this.usefulGain(row) === 0);
  }

  /** Writes strictly feasible duals of about the right size, and returns a lower bound on the power. */
  writeDuals(bounds: Float64Array, y: Float64Array): number {
    const { groupOfRow, transmitterOfGroup } = this.problem;
    const powersW = transmitterOfGroup.map(() => 0);
    const members = transmitterOfGroup.map(() => 0);
    groupOfRow.forEach((group, row) => {
      if (group === UNSERVED) return;
      powersW[group] = Math.max(powersW[group], bounds[row] / this.usefulGain(row));
      members[group]++;
    });
    const totalW = sum(powersW);
    groupOfRow.forEach((group, row) => {
      if (group !== UNSERVED) {
        y[row] = 1 / (2 * members[group] * this.usefulGain(row));
        return;
      }
      // Steering a leak down to a tight limit costs power in proportion to the leak's amplitude.
      const limit = -bounds[row];
      const leak = sum(powersW.map((powerW, sender) => powerW * this.gains[transmitterOfGroup[sender]][row]));
      y[row] = totalW / (groupOfRow.length * (limit + Math.sqrt(limit * leak)));
    });
    return totalW;
  }

  /** |h_u|² / γ_u from the row's own transmitter. */
  private usefulGain(row: number): number {
    const { groupOfRow, transmitterOfGroup, targets } = this.problem;
    return groupOfRow[row] === UNSERVED ? 0 : this.gains[transmitterOfGroup[groupOfRow[row]]][row] / targets[row];
  }
}
