import { type ComplexMatrix } from '../math/complex-matrix.js';
import { indicesOf, range, zeroFloats } from '../math/lists.js';
import { type Access, atRateTimes, dutyOf, interferersOf } from './access.js';
import type { Channel, Network, OnAir } from './network.js';

/** What each user receives from each of a station's beams, `[user * beams.rows + row]`. */
interface Received {
  channel: ComplexMatrix;
  beams: ComplexMatrix;
  powersW: Float64Array;
}

/** What the users receive. A station's share is worked out again only when its beams or its channel are replaced. */
export class Reception {
  private readonly received: (Received | undefined)[] = [];
  private readonly groupsOfCell: number[][];

  constructor(
    { cells, cellOfGroup }: Network,
    private readonly writeGains: (channel: ComplexMatrix, beams: ComplexMatrix, into: Received['powersW']) => void,
  ) {
    this.groupsOfCell = range(cells).map((cell) => indicesOf(cellOfGroup, cell));
  }

  /** Each user's SINR as a ratio. Under time sharing it is the SINR that would give the same rate all of the time. */
  sinrs(network: Network, channel: Channel, onAir: OnAir, access: Access): number[] {
    const { cellOfUser, groupOfUser } = network;
    const users = cellOfUser.length;
    const [signalW, disturbanceW] = [zeroFloats(users), zeroFloats(users)];
    disturbanceW.set(network.noiseW);
    const slotOfUser = cellOfUser.map((cell) => access.slotOfCell[cell]);
    for (let cell = 0; cell < network.cells; cell++) {
      const beams = onAir[cell];
      if (!beams) continue;
      const powersW = this.powersW(cell, channel[cell], beams);
      const slot = access.slotOfCell[cell];
      const { rows } = beams;
      for (let row = 0; row < rows; row++) {
        const group = this.groupsOfCell[cell][row];
        for (let user = 0, at = row; user < users; user++, at += rows) {
          if (groupOfUser[user] === group) signalW[user] = powersW[at];
          else if (slotOfUser[user] === slot) disturbanceW[user] += powersW[at];
        }
      }
    }
    const ratios: number[] = [];
    for (let user = 0; user < users; user++) {
      const sinr = signalW[user] / disturbanceW[user];
      ratios.push(atEqualRate(sinr, network, access));
    }
    return ratios;
  }

  /** As `sinrs`, for some users of one station that is on the air. */
  sinrsOf(users: readonly number[], network: Network, channel: Channel, onAir: OnAir, access: Access): number[] {
    const cell = network.cellOfUser[users[0]];
    const heard = this.interference(users, interferersOf(access, cell), network, channel, onAir);
    const beams = onAir[cell]!;
    const powersW = this.powersW(cell, channel[cell], beams);
    return users.map((user, at) => {
      let [signal, disturbance] = [0, 1 + heard[at]];
      this.groupsOfCell[cell].forEach((group, row) => {
        const received = powersW[user * beams.rows + row] / network.noiseW[user];
        if (group === network.groupOfUser[user]) signal = received;
        else disturbance += received;
      });
      return atEqualRate(signal / disturbance, network, access);
    });
  }

  /** What each of `users` receives from the stations `from`, in multiples of its noise; 0 if it has left. */
  interference(
    users: readonly number[],
    from: readonly number[],
    { isPresent, noiseW }: Network,
    channel: Channel,
    onAir: OnAir,
  ): number[] {
    const totalsW = zeroFloats(users.length);
    for (const cell of from) {
      const beams = onAir[cell];
      if (!beams) continue;
      const powersW = this.powersW(cell, channel[cell], beams);
      for (let row = 0; row < beams.rows; row++)
        for (let at = 0; at < users.length; at++) totalsW[at] += powersW[users[at] * beams.rows + row];
    }
    return users.map((user, at) => (isPresent[user] ? totalsW[at] / noiseW[user] : 0));
  }

  private powersW(cell: number, channel: ComplexMatrix, beams: ComplexMatrix): Float64Array {
    const last = this.received[cell];
    if (last?.channel === channel && last.beams === beams) return last.powersW;
    const powersW = last?.powersW ?? zeroFloats(beams.rows * channel.rows);
    this.writeGains(channel, beams, powersW);
    this.received[cell] = { channel, beams, powersW };
    return powersW;
  }
}

const atEqualRate = (sinr: number, { rate }: Network, access: Access): number =>
  access.isTimeShared ? atRateTimes(dutyOf(access), sinr, rate) : sinr;
