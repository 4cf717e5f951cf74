import { writeGains } from '../../beamforming/gains.js';
import { type Beams, type Problem, UNSERVED } from '../../beamforming/problem.js';
import { type ComplexMatrix, scaleRows, selectRows } from '../../math/complex-matrix.js';
import { indicesOf, range } from '../../math/lists.js';
import { fromDb, type Network } from '../../radio/network.js';
import type { HostedStation } from '../../station/scheme.js';
import { overNoiseAmplitude } from '../../station/subproblem.js';

/** The neighbourhood at one time. */
interface View {
  /** Over noise, with a row for each of `users`. */
  channel: ComplexMatrix;
  /** On the own users' rows alone. */
  problem: Problem;
}

/** A station's channels to its own users and its neighbours'. It reads no others, so its work does not grow with the network. */
export class Neighbourhood {
  /** By row: its own users first. */
  readonly users: readonly number[];
  /** By cell, for its neighbours. */
  readonly rowsOf: number[][] = [];
  /** All of those. */
  readonly pricedRows: readonly number[];
  private latest: (View & { whole: ComplexMatrix; network: Network; beams: Beams | null }) | null = null;
  private readonly gains: Float64Array;

  constructor(
    private readonly station: HostedStation,
    private readonly groups: readonly number[],
  ) {
    const users = [...station.ownUsers];
    for (const peer of station.peers)
      this.rowsOf[peer] = indicesOf(station.network.cellOfUser, peer).map((user) => users.push(user) - 1);
    this.users = users;
    this.pricedRows = this.rowsOf.flat();
    this.gains = new Float64Array(users.length * groups.length);
  }

  now(): View {
    const { station, users, groups } = this;
    const { network, ownUsers } = station;
    const whole = station.channel();
    if (this.latest?.whole === whole && this.latest.network === network) return this.latest;
    const channel = scaleRows(selectRows(whole, users), (row) => overNoiseAmplitude(network, users[row]));
    const problem = {
      channels: [selectRows(channel, range(ownUsers.length))],
      transmitterOfGroup: groups.map(() => 0),
      groupOfRow: ownUsers.map((user) =>
        network.isPresent[user] ? groups.indexOf(network.groupOfUser[user]) : UNSERVED,
      ),
      targets: ownUsers.map((user) => fromDb(network.targetDb[user])),
    };
    this.latest = { channel, problem, whole, network, beams: null };
    return this.latest;
  }

  /** What each beam causes now, at `row · beams.rows + beam`. The table is lent, and a round asks for it many times. */
  gainsOf(beams: Beams): Float64Array {
    const { channel } = this.now();
    if (this.latest!.beams !== beams) writeGains(channel, beams, this.gains);
    this.latest!.beams = beams;
    return this.gains;
  }
}
