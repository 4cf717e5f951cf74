// The way to solver/assembly/kernels/gains.ts, which is twice as fast as JavaScript although the channel must be copied.
import { type ComplexMatrix, DeferredMatrix, writeRows } from '../math/complex-matrix.js';
import { range } from '../math/lists.js';
import { Instance, NUMBER_BYTES } from '../kernel/instance.js';

const kernel = new Instance<{
  writeGains(users: number, antennas: number, re: number, im: number, beams: number, out: number): void;
}>();

/** So many of a channel's entries stay in the processor's cache between being copied and being used. */
const ENTRIES_AT_ONCE = 2 ** 13;

/** Writes |h_uᴴ w|² at `u · beams.rows + row`, for every row of `beams`. With `chosen` users, u counts among those. */
export function writeGains(
  channel: ComplexMatrix,
  beams: ComplexMatrix,
  into: Float64Array,
  chosen?: readonly number[],
): void {
  if (!chosen && channel instanceof DeferredMatrix && channel.source.writeGains)
    return channel.source.writeGains(beams, into);
  const [users, antennas] = [chosen ?? range(channel.rows), channel.columns];
  const usersAtOnce = Math.min(users.length, Math.ceil(ENTRIES_AT_ONCE / antennas));
  // The tape holds two beams, antenna by antenna, then their gains, and then the channel's parts.
  const cells = kernel.newTape(4 * antennas + 2 * usersAtOnce * (antennas + 1));
  const out = cells + 4 * antennas;
  const re = out + 2 * usersAtOnce;
  const memory = kernel.numbers;

  for (let first = 0; first < users.length; first += usersAtOnce) {
    const count = Math.min(usersAtOnce, users.length - first);
    const im = re + count * antennas;
    writeRows(channel, count === users.length ? users : users.slice(first, first + count), memory, re);
    for (let pair = 0; pair < beams.rows; pair += 2) {
      const lanes = Math.min(2, beams.rows - pair);
      for (let lane = 0; lane < lanes; lane++) {
        for (let at = cells + lane, from = (pair + lane) * antennas; at < out; at += 4, from++) {
          memory[at] = beams.re[from];
          memory[at + 2] = beams.im[from];
        }
      }
      kernel.exports.writeGains(
        count,
        antennas,
        re * NUMBER_BYTES,
        im * NUMBER_BYTES,
        cells * NUMBER_BYTES,
        out * NUMBER_BYTES,
      );
      for (let user = 0; user < count; user++)
        for (let lane = 0; lane < lanes; lane++)
          into[(first + user) * beams.rows + pair + lane] = memory[out + 2 * user + lane];
    }
  }
}
