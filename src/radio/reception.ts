import { type ComplexMatrix } from '../math/complex-matrix.js';
import { copyFloats, indicesOf, mapFloats, range, zeroFloats } from '../math/lists.js';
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
  private readonly usersOfGroup: number[][];

  constructor(
    { cells, cellOfGroup, groupOfUser }: Network,
    private readonly writeGains: (channel: ComplexMatrix, beams: ComplexMatrix, into: Received['powersW']) => void,
  ) {
    this.groupsOfCell = range(cells).map((cell) => indicesOf(cellOfGroup, cell));
    this.usersOfGroup = cellOfGroup.map((_, group) => indicesOf(groupOfUser, group));
  }

  /** Each user's SINR as a ratio. Under time sharing it is the SINR that would give the same rate all of the time. */
  sinrs(network: Network, channel: Channel, onAir: OnAir, access: Access): number[] {
    const { cellOfUser, noiseW } = network;
    const signalW = zeroFloats(cellOfUser.length);
    const disturbanceInSlotW = range(access.slots).map(() => copyFloats(noiseW));
    onAir.forEach((beams, cell) => {
      if (!beams) return;
      const powersW = this.powersW(cell, channel[cell], beams);
      const disturbanceW = disturbanceInSlotW[access.slotOfCell[cell]];
      this.groupsOfCell[cell].forEach((group, row) => {
        const members = this.usersOfGroup[group];
        // All hear the beam as a disturbance, and its own users are then put right. That spares the long loop a test.
        for (const user of members) signalW[user] = disturbanceW[user];
        addColumn(powersW, row, beams.rows, disturbanceW);
        for (const user of members) {
          disturbanceW[user] = signalW[user];
          signalW[user] = powersW[user * beams.rows + row];
        }
      });
    });
    return mapFloats(cellOfUser, (cell, user) =>
      atEqualRate(signalW[user] / disturbanceInSlotW[access.slotOfCell[cell]][user], network, access),
    );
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
      const { rows } = beams;
      for (let at = 0; at < users.length; at++) {
        let totalW = totalsW[at];
        for (let entry = users[at] * rows, end = entry + rows; entry < end; entry++) totalW += powersW[entry];
        totalsW[at] = totalW;
      }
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

function addColumn(table: Float64Array, column: number, columns: number, totals: Float64Array): void {
  for (let row = 0, at = column; row < totals.length; row++, at += columns) totals[row] += table[at];
}

const atEqualRate = (sinr: number, { rate }: Network, access: Access): number =>
  access.isTimeShared ? atRateTimes(dutyOf(access), sinr, rate) : sinr;
