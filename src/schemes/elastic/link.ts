// Link adaptation: what a station expects its users to receive, and the SINR for which it codes their data.
// A group's level is the SINR over the target, in dB, of its worst user.
import { type Beams, fromDb, type Station, toDb } from '../../protocol.js';
import { clamp, sum } from './beams.js';

/** How fast a static channel's misjudgements are learnt, and its back-off forgotten. */
const STATIC_PACE = 0.3;
const MOST_BACKOFF_DB = 30;
/** Below this SINR a group is as good as silent. */
export const LOWEST_SINR_DB = -40;
/** Below this its beam has faded out, and it is sent nothing. */
const FADED_SINR_DB = 2 * LOWEST_SINR_DB;
const AS_EXPECTED_DB = 0.1;
/** A smaller gain is not worth coding anew. */
const RECODING_DB = 0.0005;

/** What went on the air. */
export interface Sent {
  beams: Beams;
  /** By own group: the users who are sent data, the level that it expected, and that for which it coded. */
  members: number[][];
  expectedDb: number[];
  levelsDb: number[];
}

/** By user who is sent data: its SINR, and its noise plus all its interference. */
export type Expected = Map<number, { sinrDb: number; disturbance: number }>;
/** What it expects, or a list in dB such as the users report. */
type Sinrs = Expected | (number | null)[];

export class Link {
  /** The objective asks for the targets, and no more. */
  readonly hasTargets: boolean;
  /** By own group, how far the coded SINR lies below the expected one. */
  readonly backoffsDb: number[];
  /** By user, how much too high the SINR is by the station's estimate of a static channel. */
  readonly misjudgedDb: number[];
  sent: Sent | null = null;
  private readonly station: Station<unknown>;
  private readonly stepDb: number;

  constructor(station: Station<unknown>, stepDb: number) {
    const { cellOfGroup, cellOfUser } = station.network;
    this.station = station;
    this.stepDb = stepDb;
    this.hasTargets = station.objective === 'power' || station.objective === 'admit';
    this.backoffsDb = cellOfGroup.filter((cell) => cell === station.cell).map(() => 0);
    this.misjudgedDb = cellOfUser.map(() => 0);
  }

  /** The scenario's own. `protocol.margin` is a back-off that stays. */
  targetDb(user: number): number {
    return this.station.network.targetDb[user] - this.station.marginDb;
  }

  meanTargetDb(users: number[]): number {
    return sum(users.map((user) => this.targetDb(user))) / (users.length || 1);
  }

  /** The highest level that is worth coding for. */
  ceilingDb(users: number[]): number {
    const { objective, network } = this.station;
    if (this.hasTargets) return 0;
    if (objective === 'max-min' || network.rate.max === Infinity) return Infinity;
    const lowestTargetDb = Math.min(...users.map((user) => this.targetDb(user)));
    return toDb(fromDb(network.rate.max * toDb(2)) - 1) + network.rate.gapDb - lowestTargetDb;
  }

  /** By user, the error of each entry of the channel, over the noise, at the mean age of beams that are planned now. */
  errors(solveMs: number): number[] {
    const { station } = this;
    const { noiseW } = station.network;
    if (station.knowsChannel && !station.fades) return noiseW.map(() => 0);
    const errors = station.channelError(solveMs + station.periodMs / 2);
    for (let user = 0; user < errors.length; user++) errors[user] /= noiseW[user];
    return errors;
  }

  /** By its estimate of the channel, if so much interference comes from other cells. */
  expect(beams: Beams, members: number[][], outside: number[]): Expected {
    const gains = this.station.gains(beams);
    const expected: Expected = new Map();
    members.forEach((users, group) => {
      for (const user of users) {
        const inside = gains.reduce((total, byUser, other) => (other === group ? total : total + byUser[user]), 0);
        const disturbance = 1 + outside[user] + inside;
        expected.set(user, { sinrDb: toDb(gains[group][user] / disturbance) - this.misjudgedDb[user], disturbance });
      }
    });
    return expected;
  }

  levelOf(users: number[], sinrsDb: Sinrs): number {
    let levelDb = Infinity;
    for (const user of users) {
      const sinrDb = Array.isArray(sinrsDb) ? sinrsDb[user] : sinrsDb.get(user)?.sinrDb;
      levelDb = Math.min(levelDb, (sinrDb ?? -Infinity) - this.targetDb(user));
    }
    return levelDb;
  }

  /** Codes for the expected SINRs, less the back-off. */
  transmit(beams: Beams, members: number[][], expected: Sinrs): Sent {
    const { fades, marginDb } = this.station;
    const expectedDb = members.map((users) => this.levelOf(users, expected));
    const levelsDb = members.map((users, group) => {
      const [safeDb, ceilingDb] = [expectedDb[group] - this.backoffsDb[group] - marginDb, this.ceilingDb(users)];
      // The back-off may have taken a step since the beams were planned for their ceiling.
      return safeDb + (fades ? this.stepDb : 0) >= ceilingDb ? ceilingDb : safeDb;
    });
    return this.put({ beams, members, expectedDb, levelsDb });
  }

  /** The users' reports on what was sent have come. */
  takeReport({ beams, members, levelsDb }: Sent): void {
    const { station, backoffsDb, misjudgedDb } = this;
    const { fades, knowsChannel, outageTarget, feedbackAgeMs, periodMs } = station;
    const sinrsDb = station.measureSinr();
    const expected = fades || knowsChannel ? null : this.expect(beams, members, station.measure());
    // Late reports take smaller steps, or each would be answered many times over.
    const pace = 1 / (1 + feedbackAgeMs / periodMs / 4);
    members.forEach((all, group) => {
      const users = all.filter((user) => Number.isFinite(sinrsDb[user]));
      if (users.length === 0) return;
      const missesDb = users.map((user) => this.targetDb(user) + levelsDb[group] - sinrsDb[user]!);
      const missed = missesDb.filter((missDb) => missDb > 0).length / users.length;
      // Under fading the steps balance when the share that misses is the aim.
      const moveDb = fades
        ? (this.stepDb * (missed - outageTarget)) / (1 - outageTarget)
        : Math.max(2 * Math.max(...missesDb), -STATIC_PACE * backoffsDb[group]);
      backoffsDb[group] = clamp(backoffsDb[group] + pace * moveDb, 0, MOST_BACKOFF_DB);
      if (expected)
        for (const user of users)
          misjudgedDb[user] += pace * STATIC_PACE * (expected.get(user)!.sinrDb - sinrsDb[user]!);
    });
  }

  /** Whether the users measure about what it expected, and their targets where it expected those. */
  holds(): boolean {
    if (!this.sent) return false;
    const { members, expectedDb } = this.sent;
    const sinrsDb = this.station.measureSinr();
    return members.every((users, group) => {
      const measuredDb = this.levelOf(users, sinrsDb);
      const missesTarget = this.hasTargets && measuredDb < 0 && expectedDb[group] >= 0;
      return users.length === 0 || (Math.abs(measuredDb - expectedDb[group]) <= AS_EXPECTED_DB && !missesTarget);
    });
  }

  /** Whether just these are sent data, and all measure their targets. */
  serves(members: number[][]): boolean {
    const isSent = members.every((users, group) => users === this.sent?.members[group]);
    return this.hasTargets && isSent && this.measuredLevelsDb().every((measuredDb) => measuredDb >= 0);
  }

  needsRecoding(): boolean {
    if (!this.sent || this.station.fades) return false;
    const { levelsDb } = this.sent;
    return this.measuredLevelsDb().some((db, group) => db < levelsDb[group] || db > levelsDb[group] + RECODING_DB);
  }

  recode(): void {
    if (this.needsRecoding()) this.put({ ...this.sent!, levelsDb: this.measuredLevelsDb() });
  }

  private measuredLevelsDb(): number[] {
    const sinrsDb = this.station.measureSinr();
    return (this.sent?.members ?? []).map((users) =>
      users.length > 0 ? Math.min(this.levelOf(users, sinrsDb), this.ceilingDb(users)) : 0,
    );
  }

  private put(sent: Sent): Sent {
    const codedDb = new Array<number | null>(this.misjudgedDb.length).fill(null);
    sent.members.forEach((users, group) => {
      for (const user of users) {
        // Just below, so that rounding cannot cost a user its data.
        const sinrDb = this.targetDb(user) + sent.levelsDb[group] - 1e-12;
        if (sinrDb > FADED_SINR_DB) codedDb[user] = sinrDb;
      }
    });
    this.station.transmit(sent.beams, { codedDb });
    return (this.sent = sent);
  }
}
