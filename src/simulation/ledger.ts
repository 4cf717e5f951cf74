import { Hash } from '../kernel/hash.js';
import { indicesOf, sum } from '../math/lists.js';
import type { RunEvent, SendEvent, SolveEvent } from './events.js';
import { addEvent } from './fingerprint.js';
import type { Result, Signalling } from './result.js';

const PAYLOAD_FIELD = {
  duals: 'dualScalars',
  channel: 'channelScalars',
  beamformers: 'beamformerScalars',
  rejoin: 'levelScalars',
  powers: 'recoveryScalars',
  gains: 'recoveryScalars',
} as const;

type RelaxationFigures = Pick<Result, 'relaxedPowerW' | 'ranks' | 'rankOne' | 'meanRank' | 'higherRank'>;

/** Running totals of the event stream. It keeps no event, so its size does not grow with the run. */
export class Ledger {
  readonly signalling: Signalling = {
    dualScalars: 0,
    channelScalars: 0,
    beamformerScalars: 0,
    levelScalars: 0,
    recoveryScalars: 0,
    rankBits: 0,
    messages: 0,
    retransmissions: 0,
    lost: 0,
    bytes: 0,
  };
  numericalFailures = 0;
  private readonly hash = new Hash();
  private readonly lastCovariances: ({ powerW: number; rank: number } | null)[];

  constructor(private readonly cellOfGroup: readonly number[]) {
    this.lastCovariances = cellOfGroup.map(() => null);
  }

  record(event: RunEvent): void {
    addEvent(this.hash, event);
    if (event.type === 'send') this.recordSend(event);
    else if (event.type === 'drop') this.signalling.lost++;
    else if (event.type === 'solve') this.recordSolve(event);
    else if (event.type === 'state' && event.state === 'down') this.recordCrash(event.station);
  }

  /** Starts with a letter, so that no spreadsheet takes it for a number. */
  fingerprint(): string {
    return `f${this.hash.hex().slice(1)}`;
  }

  /** `duty` is the share of the time in which a station transmits. */
  relaxation(duty: number): RelaxationFigures {
    const covariances = this.lastCovariances.filter((covariance) => covariance !== null);
    if (covariances.length < this.lastCovariances.length) {
      return { relaxedPowerW: null, ranks: null, rankOne: null, meanRank: null, higherRank: null };
    }
    const ranks = covariances.map(({ rank }) => rank);
    const rankOne = ranks.every((rank) => rank === 1);
    const meanRank = sum(ranks) / ranks.length;
    const relaxedPowerW = duty * sum(covariances.map(({ powerW }) => powerW));
    return { relaxedPowerW, ranks, rankOne, meanRank, higherRank: rankOne ? null : meanRank };
  }

  private recordSend({ kind, attempt, scalars, bytes }: SendEvent): void {
    const { signalling } = this;
    signalling.messages++;
    signalling.bytes += bytes;
    if (attempt > 0) signalling.retransmissions++;
    else if (kind === 'rank') signalling.rankBits++;
    else if (kind !== 'ack') signalling[PAYLOAD_FIELD[kind]] += scalars;
  }

  private recordCrash(station: number): void {
    for (const group of indicesOf(this.cellOfGroup, station)) this.lastCovariances[group] = null;
  }

  private recordSolve({ status, groups, relaxedPowersW, ranks }: SolveEvent): void {
    if (status === 'numerical-failure') this.numericalFailures++;
    groups.forEach((group, index) => {
      this.lastCovariances[group] = status === 'optimal' ? { powerW: relaxedPowersW[index], rank: ranks[index] } : null;
    });
  }
}
