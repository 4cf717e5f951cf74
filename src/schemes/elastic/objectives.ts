// An objective gives each group its budget: how much the objective gains from a neper more of that group's SINR.
import { fromDb, toDb } from '../../protocol.js';
import { clamp, type Elastic, sum } from './beams.js';

export interface Group {
  /** Those whom it serves. The list is replaced, never changed. */
  users: number[];
  /** The SINR that it plans for, over its users' targets. */
  levelDb: number;
  budget: number;
  /** Under `max-min`. */
  weight: number;
}

export const NEPER_DB = toDb(Math.E);

/** `sum-rate` is fair in its first rounds, since a group that fades out before there are prices does not come back. */
const FAIR_ROUNDS = 8;

/** The slope of the rate ln(1 + γ), or of its logarithm. */
export function rateBudget({ objective, network }: Elastic, codedDb: number, round: number): number {
  const sinr = fromDb(codedDb - network.rate.gapDb);
  const slope = sinr / (1 + sinr);
  return objective === 'sum-rate' && round >= FAIR_ROUNDS ? slope : slope / (toDb(1 + sinr) / NEPER_DB);
}

/** A budget grows by so many dB for each dB that its group lies below the mean, up to the most. */
export const BALANCE = { stiffness: 4, mostDb: 10, pace: 0.25, widestWeight: 1e6, forgottenAfterRounds: 20 };

/**
 * `max-min`, by the method of multipliers. A group below the neighbourhood's mean level gets a larger budget at once,
 * which keeps the levels from swinging, and its weight grows until it is no longer below.
 */
export class Balance {
  private meanDb: number | null = null;
  /** By peer: the sum of its weights, its mean level, and how many rounds ago it said so. */
  private readonly heard = new Map<number, { weight: number; levelDb: number; age: number }>();

  hear(peer: number, [weight, levelDb]: number[]): void {
    this.heard.set(peer, { weight, levelDb, age: 0 });
  }

  /** The sum of the weights, and the mean level by them. */
  summary(parts: Pick<Group, 'weight' | 'levelDb'>[]): number[] {
    const total = sum(parts.map(({ weight }) => weight));
    return [total, sum(parts.map(({ weight, levelDb }) => weight * levelDb)) / total];
  }

  budgetOf({ weight, levelDb }: Group): number {
    const lackDb = (this.meanDb ?? levelDb) - levelDb;
    return weight * fromDb(clamp(BALANCE.stiffness * lackDb, -BALANCE.mostDb, BALANCE.mostDb));
  }

  /** Returns how far its worst group is below the mean, in nepers. */
  moveWeights(groups: Group[], delay: number): number {
    const { pace, widestWeight, forgottenAfterRounds } = BALANCE;
    const peers = [...this.heard.values()].filter((peer) => peer.age++ < forgottenAfterRounds);
    const meanDb = (this.meanDb = this.summary([...groups, ...peers])[1]);
    for (const group of groups) {
      const moveDb = (pace / (1 + delay)) * clamp(meanDb - group.levelDb, -NEPER_DB, NEPER_DB);
      group.weight = clamp(group.weight * fromDb(moveDb), 1 / widestWeight, widestWeight);
    }
    return (meanDb - Math.min(...groups.map(({ levelDb }) => levelDb))) / NEPER_DB;
  }
}

/**
 * A user is due once it has lacked more than the slack for so many rounds: a shorter spell may be the prices settling.
 * Then the worst share of those go, with a chance that grows with their lack.
 */
const DROPPING = { slackDb: 1, rounds: 6, share: 0.25, chance: 0.3, chancePerDb: 0.1 };
/** While nobody is short, one is taken back by chance. On a static channel that ends well before the rounds do. */
const TAKING_BACK = { chance: 0.3, mostTimes: 10, shareOfRounds: 0.55 };

/** `admit`. A station acts by chance, so that neighbours do not all give way at once. */
export class Admission {
  private readonly station: Elastic;
  /** Those who have waited longest come first. */
  private readonly dropped: { user: number; group: Group }[] = [];
  /** By user, for how many rounds in a row it has been short. */
  private shortRounds: number[] = [];
  private takenBack = 0;

  constructor(station: Elastic) {
    this.station = station;
  }

  /** `lacksDb` goes by user. Returns whether it has more to do. */
  review(groups: Group[], lacksDb: number[], round: number, isClosing: boolean): boolean {
    const { station, shortRounds, dropped } = this;
    const users = groups.flatMap((group) => group.users);
    const slackDb = isClosing ? 0 : DROPPING.slackDb;
    for (const user of users) shortRounds[user] = lacksDb[user] > slackDb ? (shortRounds[user] ?? 0) + 1 : 0;
    const due = users.filter((user) => shortRounds[user] >= DROPPING.rounds).sort((a, b) => lacksDb[b] - lacksDb[a]);
    if (due.length > 0 && station.random() < DROPPING.chance + DROPPING.chancePerDb * lacksDb[due[0]])
      for (const user of due.slice(0, Math.ceil(DROPPING.share * due.length))) this.drop(user, groups);
    if (users.some((user) => lacksDb[user] > slackDb)) return true;

    const isEarly = round < TAKING_BACK.shareOfRounds * station.rounds && this.takenBack < TAKING_BACK.mostTimes;
    if (dropped.length === 0 || !(isEarly || station.fades)) return users.some((user) => lacksDb[user] > 0);
    if (station.random() < TAKING_BACK.chance) {
      const { user, group } = dropped.shift()!;
      group.users = [...group.users, user];
      this.takenBack++;
    }
    return true;
  }

  private drop(user: number, groups: Group[]): void {
    const group = groups.find(({ users }) => users.includes(user))!;
    group.users = group.users.filter((other) => other !== user);
    this.dropped.push({ user, group });
    this.shortRounds = [];
  }
}
