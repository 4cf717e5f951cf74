// Every user has a price, which its own station sets and the others pay for each unit of interference that they cause.
import { clamp, type Elastic, sum } from './beams.js';

/** As shares of the option `pace`. Prices that arrive at once each find their own pace, between the first two. */
const PACES = { least: 0.2, most: 1.4, late: 0.6, fading: 3 };
const PACE_GROWTH = 1.1;
/** Where the worst user decides, a swing of the prices is dear: `admit` would drop it, and `max-min` end on it. */
const WARY: Record<string, number> = { admit: 0.5, 'max-min': 0.5 };
/** What is left of the pace after each closing round. */
const SLOWING = 0.7;

export class Prices {
  /** By user, in budgets for each multiple of its noise: its own users' as it sets them, and the others' as last heard. */
  readonly byUser: number[];
  private readonly station: Elastic;
  /** By cell, with those who have left, so that the lists in messages keep their places. */
  private readonly usersOf: number[][];
  /** By own user that has a price. */
  private readonly moves = new Map<number, { pace: number; move: number }>();
  private slowing = 1;

  constructor(station: Elastic) {
    const { cellOfUser, maxPowerW } = station.network;
    this.station = station;
    this.byUser = cellOfUser.map(() => 0);
    this.usersOf = maxPowerW.map(() => []);
    cellOfUser.forEach((cell, user) => this.usersOf[cell].push(user));
  }

  own(): number[] {
    return this.usersOf[this.station.cell].map((user) => this.byUser[user]);
  }

  /** By user, as the solver takes them. */
  inWatts(powerPrice: number): number[] {
    const pricesW = this.byUser.slice();
    for (let user = 0; user < pricesW.length; user++) pricesW[user] /= powerPrice;
    return pricesW;
  }

  /** Returns the rest of the message's numbers. */
  hear(peer: number, values: number[]): number[] {
    this.usersOf[peer].forEach((user, at) => (this.byUser[user] = values[at]));
    return values.slice(this.usersOf[peer].length);
  }

  /** By more than those of a station at rest do. */
  haveMoved(peer: number, values: number[]): boolean {
    const known = this.usersOf[peer].map((user) => this.byUser[user]);
    return sum(known.map((price, at) => Math.abs(values[at] - price))) > Math.sqrt(this.station.tolerance) * sum(known);
  }

  has(user: number): boolean {
    return this.moves.has(user);
  }

  /**
   * Moves its own prices towards their aims; a user without an aim has no price. The pace must fall with the `delay`,
   * in periods, or the prices would overshoot before anyone had answered them.
   */
  moveTowards(aims: Map<number, number>, delay: number, isClosing: boolean): void {
    const { byUser, moves } = this;
    const { cell, fades, objective, options } = this.station;
    const fullPace = options.pace * (WARY[objective] ?? 1);
    this.slowing = isClosing ? SLOWING * this.slowing : 1;
    for (const user of this.usersOf[cell]) {
      const [aim, last] = [aims.get(user), moves.get(user)];
      if (aim === undefined || !last) {
        byUser[user] = aim ?? 0;
        if (aim === undefined) moves.delete(user);
        else moves.set(user, { pace: 1, move: 0 });
        continue;
      }
      const move = aim - byUser[user];
      let pace = clamp(last.pace * (move * last.move < 0 ? 1 / 2 : PACE_GROWTH), PACES.least, PACES.most);
      if (fades) pace = Math.min(PACES.late, PACES.fading / (1 + delay));
      else if (delay > 0) pace = PACES.late / (1 + delay);
      moves.set(user, { pace, move });
      byUser[user] += this.slowing * Math.min(pace * fullPace, 1) * move;
    }
  }
}
