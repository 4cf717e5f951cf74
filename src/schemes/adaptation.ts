// Link adaptation for `centralized`. Under fading its chart lasts one period, so what it learns is in `station.memory`.
import { indicesOf } from '../math/lists.js';
import type { Beams, CentralTerms, Size, Station } from '../station/station.js';
import { Link, type Sent } from './elastic/link.js';
import { mapRows, powerOf } from './parts.js';

/** As `elastic` has by default. */
const BACKOFF_STEP_DB = 1;
/** With less of its station's limit and a lower SINR, `sum-rate` has let a group fade out, and it is sent nothing. */
const FADED = { share: 0.01, sinrDb: -20 };
const GOLDEN_SHARE = 0.6180339887;

/** What goes with a station's channels, where those move or are estimates. All who solve thus start from the same. */
export interface Report {
  /** By user, and by own group. */
  errors: number[];
  backoffsDb: number[];
  /** Under fading, what it has on the air. */
  last: { beams: Beams; users: number[] } | null;
  size: Size;
}

interface Memory {
  link: Link;
  network: Station['network'];
  /** From reading the channel to transmitting, the last time. */
  delayMs: number;
  reports: number;
}

/** Made when the station reads its channel. */
export class Adaptation {
  readonly link: Link;
  private readonly memory: Memory;
  private readonly readAtMs: number;

  constructor(private readonly station: Station) {
    const { network } = station;
    // Back-offs that were learnt for other users or targets no longer hold.
    if (station.memory.network !== network)
      Object.assign(station.memory, { link: new Link(station, BACKOFF_STEP_DB), network, delayMs: 0, reports: 0 });
    this.memory = station.memory as unknown as Memory;
    this.link = this.memory.link;
    this.readAtMs = station.nowMs();
  }

  report(isSent: boolean): Report | null {
    const { station, link } = this;
    if (station.knowsChannel && !station.fades) return null;
    const rounded = (values: number[]): number[] => (isSent ? station.quantize(values) : [...values]);
    const [errors, backoffsDb] = [link.errors(this.memory.delayMs), link.backoffsDb].map(rounded);
    const sent = station.fades ? link.sent : null;
    const last = sent && { beams: mapRows(sent.beams, rounded), users: sent.members.flat() };
    const size = {
      otherScalars: errors.length + backoffsDb.length,
      beamformerScalars: last ? 2 * backoffsDb.length * station.network.antennas : 0,
      flagBits: last ? station.ownUsers.length : 0,
    };
    return { errors, backoffsDb, last, size };
  }

  transmit(beams: Beams, sinrDb: (number | null)[]): Sent {
    const { cell, network, objective } = this.station;
    const members = indicesOf(network.cellOfGroup, cell).map((group, at) => {
      const share = powerOf({ re: [beams.re[at]], im: [beams.im[at]] }) / network.maxPowerW[cell];
      const leastDb = objective === 'sum-rate' && share < FADED.share ? FADED.sinrDb : -Infinity;
      return indicesOf(network.groupOfUser, group).filter(
        (user) => (sinrDb[user] ?? -Infinity) > leastDb && network.isPresent[user],
      );
    });
    this.memory.delayMs = this.station.nowMs() - this.readAtMs;
    return this.link.transmit(beams, members, sinrDb as number[]);
  }

  /** The users report on each part of the period in turn, so their misses measure the error rate. */
  nextReportMs(): number {
    const { periodMs, feedbackAgeMs } = this.station;
    return ((++this.memory.reports * GOLDEN_SHARE) % 1) * periodMs + feedbackAgeMs;
  }
}

/** From every station's report, by cell. */
export function termsOf({ network, objective, marginDb, fades }: Station, all: (Report | null)[]): CentralTerms {
  const { cellOfGroup, groupOfUser, antennas } = network;
  // The targets have the margin in them already, but rates do not go by targets.
  const steadyDb = objective === 'admit' || objective === 'max-min' ? 0 : marginDb;
  if (all.includes(null)) return steadyDb > 0 ? { backoffsDb: groupOfUser.map(() => steadyDb) } : {};
  const reports = all as Report[];
  const counts = reports.map(() => 0);
  const places = cellOfGroup.map((cell) => counts[cell]++);
  const rows = (part: keyof Beams): number[][] =>
    cellOfGroup.map((cell, group) => reports[cell].last?.beams[part][places[group]] ?? Array(antennas).fill(0));
  const users = reports.flatMap(({ last }) => last?.users ?? []);
  return {
    errors: reports.map(({ errors }) => errors),
    backoffsDb: groupOfUser.map((group) => steadyDb + reports[cellOfGroup[group]].backoffsDb[places[group]]),
    last: fades && users.length > 0 ? { beams: { re: rows('re'), im: rows('im') }, users } : undefined,
  };
}
