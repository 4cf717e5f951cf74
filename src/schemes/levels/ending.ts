// Line 8 of Algorithm 2: every station's rank bit and, unless all are one, the recovery of beamformers.
import type { AnyMachineSnapshot } from 'xstate';
import { powersFit, withinLimit } from '../../beamforming/power-limit.js';
import type { Beams } from '../../beamforming/problem.js';
import {
  beamsOf,
  drawCandidates,
  type GroupGains,
  type Proposal,
  propose,
  settle,
} from '../../beamforming/recovery/randomization.js';
import { recoverFully } from '../../beamforming/recovery/recover.js';
import { squaredNorm } from '../../math/complex-matrix.js';
import { indicesOf, range, sum } from '../../math/lists.js';
import type { HostedStation, Payload } from '../../station/scheme.js';
import { type BeamSolution, isRankOne, presentGroups } from '../../station/subproblem.js';
import { type Heard, staleAfterMs, waitingFor } from '../parts.js';

/** A station that is called back to the rounds ends again, with a higher serial number. */
type RankBit = { type: 'rank'; serial: number; rankOne: boolean };
type Offer =
  /** What each of the sender's randomized candidates costs; Infinity where it is infeasible. */
  | { type: 'powers'; values: readonly number[] }
  /** The gains of each of the sender's groups, or null if its last solve gave nothing to draw from. */
  | { type: 'gains'; values: readonly GroupGains[] | null };
export type EndingMessage = RankBit | Offer;

type Args = { context: { station: HostedStation; ending: Ending; solution: BeamSolution | null } };

/** The states that close a chart, with all that they name. */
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
        searching: { after: { recoveryTime: 'comparing' } },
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
    recoveryTime: ({ context }: Args) => context.station.solveTimeMs(),
    waitForRankBits: ({ context }: Args) => staleAfterMs(context.station),
    // Joint powers serve nobody unless every station takes them up, so even `stale` waits for all offers.
    waitForOffers: ({ context: { station } }: Args) =>
      station.settings.recovery === 'joint' ? Infinity : staleAfterMs(station),
  },
  guards: {
    allHaveRankOne: ({ context: { ending } }: Args) => !ending.awaitedRankBits().length && !ending.heardOfHigherRank(),
    heardAllRankBits: ({ context }: Args) => context.ending.awaitedRankBits().length === 0,
    heardOfHigherRank: ({ context }: Args) => context.ending.heardOfHigherRank(),
    heardAllOffers: ({ context }: Args) => context.ending.awaitedOffers().length === 0,
    owesOffer: ({ context }: Args) => context.ending.owesOffer(),
  },
  actions: {
    sendRankBit: ({ context }: Args) => context.ending.sendRankBit(context.solution!),
    offerCandidates: ({ context }: Args) => context.ending.offerCandidates(context.solution!),
    transmitBest: ({ context }: Args) => context.ending.transmitBest(context.solution!),
  },
} as const;

const powerOf = (beams: Beams | null): number => (beams ? squaredNorm(beams) : Infinity);

/**
 * What a station has heard and found in its ending. Under `polished` and `none` it searches alone within its levels.
 * Under `randomization` all price their candidates, and the least total wins. Under `joint` they exchange the
 * candidates' gains, and each solves the whole network's power programs. All do the same arithmetic on the same
 * numbers, so they choose alike without another message.
 */
export class Ending {
  /** Why the stations settled on nothing, where the station's own solution does not tell. */
  failure: string | null = null;
  /** By cell, its own included. */
  private readonly rankBits = new Map<number, RankBit>();
  private readonly offers = new Map<number, Offer['values']>();
  private candidates: (Beams | null)[] = [];
  private proposal: Proposal | null = null;

  constructor(
    private readonly station: HostedStation,
    private readonly send: (to: number, message: EndingMessage, payload: Payload) => void,
  ) {}

  file(message: Heard<EndingMessage>): void {
    if (message.type !== 'rank') this.offers.set(message.from, message.values);
    else if (message.serial > this.lastSerialOf(message.from)) this.rankBits.set(message.from, message);
  }

  /** What a station said before a restart, or in an earlier ending, no longer holds. */
  forget(cell: number): void {
    this.rankBits.delete(cell);
    this.offers.delete(cell);
    this.failure = null;
  }

  sendRankBit(solution: BeamSolution): void {
    const { cell, peers } = this.station;
    const bit: RankBit = { type: 'rank', serial: this.lastSerialOf(cell) + 1, rankOne: isRankOne(solution) };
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
    return this.station.settings.recovery === 'joint' && this.offers.size > 0 && !this.offers.has(this.station.cell);
  }

  offerCandidates(solution: BeamSolution): void {
    const { recovery, randomizations } = this.station.settings;
    const { task, beams } = solution;
    const fitted = (found: Beams | null): Beams | null =>
      withinLimit(found, this.station.network.maxPowerW[this.station.cell]);
    const searchable = isRankOne(solution) ? null : task;
    if (recovery === 'joint') {
      this.proposal = task && propose(task, beams);
      this.offer({ type: 'gains', values: this.proposal && this.cautious(this.proposal.gains) });
    } else if (recovery === 'randomization') {
      // Every draw from a rank-one covariance is its eigenvector.
      this.candidates = searchable ? drawCandidates(searchable).map(fitted) : range(randomizations).map(() => beams);
      this.offer({ type: 'powers', values: this.station.quantizer.round(this.candidates.map(powerOf)) });
    } else {
      this.candidates = [searchable && fitted(recoverFully(searchable))];
    }
  }

  awaitedOffers(): number[] {
    const { peers, settings } = this.station;
    const unheard = peers.filter((peer) => !this.offers.has(peer));
    if (settings.recovery === 'joint') return unheard;
    // A rank-one station's candidates all cost the same, so its offer cannot change the choice.
    return settings.recovery === 'randomization' ? unheard.filter((peer) => !this.rankBits.get(peer)?.rankOne) : [];
  }

  transmitBest(solution: BeamSolution): void {
    const best = this.best(solution);
    if (best && best !== solution.beams) this.station.transmit((solution.beams = best));
  }

  waitIn(snapshot: AnyMachineSnapshot): string | null {
    if (snapshot.matches('signalingRank')) return waitingFor('a rank bit', this.awaitedRankBits());
    const what = `the candidates' ${this.station.settings.recovery === 'joint' ? 'gains' : 'powers'}`;
    return snapshot.matches('recovering') ? waitingFor(what, this.awaitedOffers()) : null;
  }

  /** Signals rounded down and interference up, so that the powers settled on them serve the users. */
  private cautious(gains: readonly GroupGains[]): readonly GroupGains[] {
    const { cell, network, quantizer } = this.station;
    if (quantizer.step === 0) return gains;
    return indicesOf(network.cellOfGroup, cell).map((group, index) =>
      gains[index].map((byUser) =>
        byUser.map((gain, user) => quantizer.round(gain, network.groupOfUser[user] === group ? 'down' : 'up')),
      ),
    );
  }

  private offer(offer: Offer): void {
    const { cell, peers } = this.station;
    this.offers.set(cell, offer.values);
    for (const peer of peers) this.send(peer, offer, { recoveryScalars: offer.values?.flat(2).length ?? 0 });
  }

  /** Null to leave on the air what is there. */
  private best(solution: BeamSolution): Beams | null {
    const { recovery } = this.station.settings;
    if (recovery === 'joint') return this.jointlyBest(solution);
    if (recovery === 'randomization') return this.cheapestInTotal();
    return powerOf(this.candidates[0]) < powerOf(solution.beams) ? this.candidates[0] : null;
  }

  private cheapestInTotal(): Beams | null {
    // Summed in the order of the cells, so that rounding cannot make two stations choose differently.
    const deciding = range(this.station.network.cells).filter((cell) => !this.rankBits.get(cell)?.rankOne);
    const offers = deciding.map((cell) => this.offers.get(cell) as number[] | undefined);
    const totalsW = this.candidates.map((_, index) => sum(offers.map((powersW) => powersW?.[index] ?? 0)));
    const leastW = totalsW.reduce((least, totalW) => Math.min(least, totalW), Infinity);
    return leastW < Infinity ? this.candidates[totalsW.indexOf(leastW)] : null;
  }

  private jointlyBest({ task, beams }: BeamSolution): Beams | null {
    const { cell, peers, network } = this.station;
    if (task === null || this.proposal === null) return null;
    if (peers.some((peer) => !this.offers.get(peer))) {
      if (beams === null) this.failure = 'could not settle its powers, since a neighbour had no candidates';
      return null;
    }
    const gains: GroupGains[] = [];
    for (const [owner, offer] of this.offers)
      indicesOf(network.cellOfGroup, owner).forEach((group, index) => (gains[group] = (offer as GroupGains[])[index]));
    const settlement = settle({ groupOfRow: presentGroups(network), targets: task.problem.targets }, gains, (powersW) =>
      powersFit(powersW, network.cellOfGroup, network.maxPowerW),
    );
    if (settlement === null) {
      this.failure = `found no feasible candidate in ${task.randomizations} joint randomizations`;
      return null;
    }
    const powersW = indicesOf(network.cellOfGroup, cell).map((group) => settlement.powersW[group]);
    return beamsOf(this.proposal, { candidate: settlement.candidate, powersW });
  }

  private lastSerialOf(cell: number): number {
    return this.rankBits.get(cell)?.serial ?? -1;
  }
}
