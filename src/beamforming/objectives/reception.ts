// The way to solver/assembly/kernels/reception.ts. A list of vectors has one for each group: all their real parts, and
// then all their imaginary parts.
import type { ComplexMatrix } from '../../math/complex-matrix.js';
import { Instance, NUMBER_BYTES } from '../../kernel/instance.js';

/** A network in units in which every noise and every power limit is 1. */
export interface Scaled {
  readonly channels: readonly ComplexMatrix[];
  readonly cellOfGroup: readonly number[];
  readonly groupOfUser: readonly number[];
  /** `[cell][user]`: what a station's whole power adds to a user's noise through errors in the channel. */
  readonly leaks: readonly ArrayLike<number>[] | null;
}

/** By user: a number for its own beam, and one for the other beams. */
export interface ByBeam {
  readonly own: Float64Array;
  readonly other: Float64Array;
}

const kernels = new Instance<{
  newReception(cells: number, groups: number, users: number, antennas: number, owners: number): number;
  readChannel(reception: number, cell: number, parts: number): void;
  receiveBeams(reception: number, beams: number, own: number, other: number): void;
  weighBeams(reception: number, vectors: number, own: number, other: number): void;
  factorCell(reception: number, cell: number, mu: number, deepest: number, own: number, other: number): void;
  solveGroups(reception: number, vectors: number): void;
}>();

/** The kernels hold one network at a time, with the beams that it last received and the matrices last factored. */
export class Reception {
  private static latest: Reception | null = null;
  private readonly address: number;
  /** Views of the kernels' memory, which grows only when another network comes. */
  private readonly vectors: Float64Array;
  private readonly own: Float64Array;
  private readonly other: Float64Array;

  static of(network: Scaled): Reception {
    if (Reception.latest?.network !== network) Reception.latest = new Reception(network);
    return Reception.latest;
  }

  private constructor(private readonly network: Scaled) {
    const { channels, cellOfGroup, groupOfUser } = network;
    const [groups, users, antennas] = [cellOfGroup.length, groupOfUser.length, channels[0].columns];
    // The last network is lost even if there is no room for this one.
    Reception.latest = null;
    const owners = kernels.newTape(groups + 3 * users + 2 * antennas * Math.max(groups, users));
    const [own, other, vectors] = [1, 2, 3].map((lists) => owners + groups + lists * users);
    this.address = kernels.exports.newReception(channels.length, groups, users, antennas, owners * NUMBER_BYTES);
    const memory = kernels.numbers;
    memory.set([...cellOfGroup, ...groupOfUser], owners);
    channels.forEach(({ re, im }, cell) => {
      memory.set(re, vectors);
      memory.set(im, vectors + re.length);
      kernels.exports.readChannel(this.address, cell, vectors * NUMBER_BYTES);
    });
    this.own = memory.subarray(own, other);
    this.other = memory.subarray(other, vectors);
    this.vectors = memory.subarray(vectors, vectors + 2 * groups * antennas);
  }

  /** The powers that users receive, which last until the next call of any method. */
  receive({ re, im }: ComplexMatrix): ByBeam {
    const { vectors, own, other } = this;
    vectors.set(re);
    vectors.set(im, re.length);
    kernels.exports.receiveBeams(this.address, vectors.byteOffset, own.byteOffset, other.byteOffset);
    return { own, other };
  }

  /** Writes Σ y_u h_u h_uᴴ w for each of the beams that were last received. */
  weigh(prices: ByBeam, into: Float64Array): void {
    const { vectors, own, other } = this;
    own.set(prices.own);
    other.set(prices.other);
    kernels.exports.weighBeams(this.address, vectors.byteOffset, own.byteOffset, other.byteOffset);
    into.set(vectors);
  }

  /** Factors each group's μI + Σ y_u h_u h_uᴴ, with a μ for each cell. No term's trace passes `deepest` times μ. */
  factor(prices: ByBeam, mus: readonly number[], deepest: number): void {
    const { own, other } = this;
    own.set(prices.own);
    other.set(prices.other);
    mus.forEach((mu, cell) =>
      kernels.exports.factorCell(this.address, cell, mu, deepest, own.byteOffset, other.byteOffset),
    );
  }

  /** Multiplies the vectors that `list` begins with by the inverses of those matrices. */
  solve(list: Float64Array, into: Float64Array): void {
    const { vectors } = this;
    vectors.set(list.subarray(0, vectors.length));
    kernels.exports.solveGroups(this.address, vectors.byteOffset);
    into.set(vectors);
  }
}
