// Line 8 of Algorithm 2: every station's rank bit and, unless all are one, the recovery of beamformers.
import type { AnyMachineSnapshot } from 'xstate';
import type { Failure } from '../../beamforming/problem.js';
import { type GroupGains, settle } from '../../beamforming/recovery/joint.js';
import { indicesOf, range, sum } from '../../math/lists.js';
import type { Standing } from '../../station/scheme.js';
import type { Beams, Size, Solved, Station } from '../../station/station.js';
import { type Heard, powerOf, scaled, waitFor } from '../parts.js';

/** A station that is called back to the rounds ends again, with a higher serial number. */
type RankBit = { type: 'rank'; serial: number; rankOne: boolean };
type Offer =
  /** What each of the sender's randomized candidates costs; Infinity where it is infeasible. */
  | { type: 'powers'; offer: readonly number[] }
  /** The gains of each of the sender's groups, or null if its last solve gave nothing to draw from. */
  | { type: 'gains'; offer: readonly GroupGains[] | null };
export type EndingMessage = RankBit | Offer;

type Context = { station: Station<unknown>; ending: Ending; solved: Solved | null };

/** The states that close a chart, with all that they name but `solveTime`. */
export const ENDING = {
  states: {
    signalingRank: {
      entry: 'sendRankBit',
      always: [
        { guard: 'allHaveRankOne', target: 'done' },
        { guard: 'heardAllRankBits', target: 'recovering' },
      ],
      after: {
        waitForRankBits: [
          { guard: 'owesOffer', target: 'recovering' },
          { guard: 'heardOfHigherRank', target: 'recovering' },
          { target: 'done' },
        ],
      },
    },
    recovering: {
      initial: 'searching',
      states: {
        searching: { tags: 'computing', after: { solveTime: 'comparing' } },
        comparing: {
          entry: 'offerCandidates',
          always: { guard: 'heardAllOffers', actions: 'transmitBest', target: '#done' },
          after: { waitForOffers: { actions: 'transmitBest', target: '#done' } },
        },
      },
    },
    done: { id: 'done', always: { guard: 'owesOffer', target: 'recovering' } },
  },
  delays: {
    waitForRankBits: waitFor,
    // Joint powers serve nobody unless every station takes them up, so even `stale` waits for all offers.
    waitForOffers: (context: Context) => (context.station.recovery === 'joint' ? Infinity : waitFor(context)),
  },
  guards: {
    allHaveRankOne: ({ ending }: Context) => ending.awaitedRankBits().length === 0 && !ending.heardOfHigherRank(),
    heardAllRankBits: ({ ending }: Context) => ending.awaitedRankBits().length === 0,
    heardOfHigherRank: ({ ending }: Context) => ending.heardOfHigherRank(),
    heardAllOffers: ({ ending }: Context) => ending.awaitedOffers().length === 0,
    owesOffer: ({ ending }: Context) => ending.owesOffer(),
  },
  actions: {
    sendRankBit: ({ ending, solved }: Context) => ending.sendRankBit(solved!),
    offerCandidates: ({ ending, solved }: Context) => ending.offerCandidates(solved!),
    transmitBest: ({ ending, solved }: Context) => ending.transmitBest(solved!),
  },
} as const;

const costOf = (beams: Beams | null): number => (beams ? powerOf(beams) : Infinity);

/**
 * What a station has heard and found in its ending. Under `polished` and `none` it searches alone within its levels.
 * Under `randomization` all price their candidates, and the least total wins. Under `joint` they exchange the
 * candidates' gains, and each solves the whole network's power programs. All do the same arithmetic on the same
 * numbers, so they choose alike without another message.
 */
export class Ending {
  /** Why the stations settled on nothing, where the station's own solve does not tell. */
  failure: Failure | null = null;
  /** By cell, its own included. */
  private readonly rankBits = new Map<number, RankBit>();
  private readonly offers = new Map<number, Offer['offer']>();
  /** Under `joint`, directions of 1 W for each group. */
  private candidates: (Beams | null)[] = [];

  constructor(
    private readonly station: Station<unknown>,
    private readonly send: (to: number, message: EndingMessage, size: Size) => void,
  ) {}

  file(message: Heard<EndingMessage>): void {
    if (message.type !== 'rank') this.offers.set(message.from, message.offer);
    else if (message.serial > this.lastSerialOf(message.from)) this.rankBits.set(message.from, message);
  }

  /** What a station said before a restart, or in an earlier ending, no longer holds. */
  forget(cell: number): void {
    this.rankBits.delete(cell);
    this.offers.delete(cell);
    this.failure = null;
  }

  sendRankBit({ rankOne }: Solved): void {
    const { cell, peers } = this.station;
    const bit: RankBit = { type: 'rank', serial: this.lastSerialOf(cell) + 1, rankOne };
    this.forget(cell);
    this.rankBits.set(cell, bit);
    for (const peer of peers) this.send(peer, bit, { rankBits: 1 });
  }

  awaitedRankBits(): number[] {
    return this.station.peers.filter((peer) => !this.rankBits.has(peer));
  }

  heardOfHigherRank(): boolean {
    return [...this.rankBits.values()].some(({ rankOne }) => !rankOne);
  }

  /** Under `stale` a station may have finished before it heard of a higher rank, and a peer needs its gains. */
  owesOffer(): boolean {
    return this.station.recovery === 'joint' && this.offers.size > 0 && !this.offers.has(this.station.cell);
  }

  offerCandidates(solved: Solved): void {
    const { station } = this;
    const { recovery, randomizations } = station;
    if (recovery === 'joint') {
      this.offer({ type: 'gains', offer: this.drawDirections(solved) });
    } else if (recovery === 'randomization') {
      // Every draw from a rank-one covariance is its eigenvector.
      const drawn = solved.rankOne ? null : station.candidates(solved, randomizations);
      this.candidates = range(randomizations).map((draw) => (drawn?.[draw] ?? solved).beams);
      this.offer({ type: 'powers', offer: station.quantize(this.candidates.map(costOf)) });
    } else {
      this.candidates = [solved.rankOne ? null : station.recover(solved)];
    }
  }

  awaitedOffers(): number[] {
    const { peers, recovery } = this.station;
    const unheard = peers.filter((peer) => !this.offers.has(peer));
    if (recovery === 'joint') return unheard;
    // A rank-one station's candidates all cost the same, so its offer cannot change the choice.
    return recovery === 'randomization' ? unheard.filter((peer) => !this.rankBits.get(peer)?.rankOne) : [];
  }

  transmitBest(solved: Solved): void {
    const best = this.best(solved);
    if (!best || best === solved.beams) return;
    Object.assign(solved, { beams: best, failure: null });
    this.station.transmit(best);
  }

  waitIn(snapshot: AnyMachineSnapshot): Standing['wait'] {
    if (snapshot.matches('signalingRank')) return { what: 'a rank bit', from: this.awaitedRankBits() };
    const what = `the candidates' ${this.station.recovery === 'joint' ? 'gains' : 'powers'}`;
    return snapshot.matches('recovering') ? { what, from: this.awaitedOffers() } : null;
  }

  /** Gives their gains. Beams in hand come first, so that settling cannot end above a network that they serve. */
  private drawDirections(solved: Solved): GroupGains[] | null {
    const { station } = this;
    const { cell, network, randomizations } = station;
    const held = solved.beams ? [solved.beams] : [];
    const drawn = station.candidates(solved, (solved.rankOne ? 1 : randomizations) - held.length);
    const toUnit = (beams: Beams): Beams => {
      const powersW = beams.re.map((row, at) => powerOf({ re: [row], im: [beams.im[at]] }));
      return scaled(beams, (at) => 1 / (Math.sqrt(powersW[at]) || 1));
    };
    const directions = (this.candidates = drawn ? [...held, ...drawn.map((each) => each.directions)].map(toUnit) : []);
    const gains = directions.map((beams) => station.gains(beams));
    // Signals are rounded down and interference up, so that the powers settled on them serve the users.
    const cautious = (group: number, byUser: number[]): number[] => {
      const [down, up] = [station.quantize(byUser, 'down'), station.quantize(byUser, 'up')];
      return network.groupOfUser.map((own, user) => (own === group ? down : up)[user]);
    };
    const offerFor = (group: number, at: number): GroupGains =>
      gains.slice(0, solved.ranks[at] > 1 ? undefined : 1).map((byGroup) => cautious(group, byGroup[at]));
    return drawn && indicesOf(network.cellOfGroup, cell).map(offerFor);
  }

  private offer(message: Offer): void {
    const { cell, peers } = this.station;
    this.offers.set(cell, message.offer);
    for (const peer of peers) this.send(peer, message, { recoveryScalars: message.offer?.flat(2).length ?? 0 });
  }

  /** Null to leave on the air what is there. */
  private best(solved: Solved): Beams | null {
    const { recovery } = this.station;
    if (recovery === 'joint') return this.jointlyBest(solved);
    if (recovery === 'randomization') return this.cheapestInTotal();
    return costOf(this.candidates[0]) < costOf(solved.beams) ? this.candidates[0] : null;
  }

  private cheapestInTotal(): Beams | null {
    // Summed in the order of the cells, so that rounding cannot make two stations choose differently.
    const deciding = range(this.station.network.cells).filter((cell) => !this.rankBits.get(cell)?.rankOne);
    const offers = deciding.map((cell) => this.offers.get(cell) as number[] | undefined);
    const totalsW = this.candidates.map((_, index) => sum(offers.map((powersW) => powersW?.[index] ?? 0)));
    const leastW = totalsW.reduce((least, totalW) => Math.min(least, totalW), Infinity);
    return leastW < Infinity ? this.candidates[totalsW.indexOf(leastW)] : null;
  }

  private jointlyBest({ beams, ranks }: Solved): Beams | null {
    const { cell, peers, network } = this.station;
    if (this.candidates.length === 0) return null;
    if (peers.some((peer) => !this.offers.get(peer))) {
      if (beams === null) this.failure = { code: 'peer-without-candidates' };
      return null;
    }
    const gains: GroupGains[] = [];
    for (const [owner, offer] of this.offers)
      indicesOf(network.cellOfGroup, owner).forEach((group, at) => (gains[group] = (offer as GroupGains[])[at]));
    const settled = settle(network, gains);
    if (settled === null) {
      this.failure = { code: 'no-joint-candidate' };
      return null;
    }
    const groups = indicesOf(network.cellOfGroup, cell);
    const chosen = ranks.map((rank) => this.candidates[rank > 1 ? settled.candidate : 0]!);
    const directions = { re: chosen.map(({ re }, at) => re[at]), im: chosen.map(({ im }, at) => im[at]) };
    return scaled(directions, (at) => Math.sqrt(settled.powersW[groups[at]]));
  }

  private lastSerialOf(cell: number): number {
    return this.rankBits.get(cell)?.serial ?? -1;
  }
}
