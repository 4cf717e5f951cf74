// Who transmits when: all stations at once, or each in one of several equal time slots.
import { pow } from '../kernel/pow.js';
import { squaredNorm } from '../math/complex-matrix.js';
import { range } from '../math/lists.js';
import type { Position } from './geometry.js';
import { fromDb, type Network, type OnAir } from './network.js';

/** Only stations in the same slot interfere with each other. */
export interface Access {
  readonly isTimeShared: boolean;
  readonly slots: number;
  readonly slotOfCell: readonly number[];
}

export const simultaneous = (cells: number): Access => ({
  isTimeShared: false,
  slots: 1,
  slotOfCell: range(cells).map(() => 0),
});

/** Stations equal modulo `reuse` share a slot, which under 3 are the sectors that face the same way. */
export function timeShared(cells: number, reuse: number, sites: readonly Position[] = []): Access {
  const slots = Math.min(reuse, cells);
  const isPattern = slots === 3 && sites.length === cells;
  // A step towards 0° adds 1, and one towards 60° takes 1 away, so adjacent sites always differ.
  const colourOf = ({ xM, yM }: Position): number => ((Math.round((xM - Math.sqrt(3) * yM) / sites[1].xM) % 3) + 3) % 3;
  const slotOfCell = isPattern ? sites.map(colourOf) : range(cells).map((cell) => cell % slots);
  return { isTimeShared: true, slots, slotOfCell };
}

/** The other stations that are on the air together with this one. */
export const interferersOf = ({ slotOfCell }: Access, cell: number): number[] =>
  range(slotOfCell.length).filter((other) => other !== cell && slotOfCell[other] === slotOfCell[cell]);

/** The share of the time in which a station transmits. */
export const dutyOf = ({ slots }: Access): number => 1 / slots;

/** Averaged over the time slots. */
export function sumPowerW(onAir: OnAir, access: Access): number {
  return dutyOf(access) * onAir.reduce((totalW, beams) => totalW + (beams ? squaredNorm(beams) : 0), 0);
}

/** The SINR, as a ratio, that carries so many times the rate of this one. */
export function atRateTimes(factor: number, sinr: number, { gapDb }: Network['rate']): number {
  const gap = gapDb === 0 ? 1 : fromDb(gapDb);
  return gap * (pow(1 + sinr / gap, factor) - 1);
}
