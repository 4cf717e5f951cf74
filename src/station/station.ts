// All that any protocol can do or know. `cobeam/protocol` exports these types, and docs/own-protocol.md describes them.
// Lists run over all the network's users, and interference is a multiple of the noise of the user that it strikes.
import type { Failure, Recovery } from '../beamforming/problem.js';
import type { NestedComplex } from '../math/complex-matrix.js';
import type { Network, Objective } from '../radio/network.js';
import type { Direction } from '../math/quantizer.js';

/** Beamformers in √W, each part `[own group][antenna]`. A user receives `hᴴw`. */
export type Beams = NestedComplex;

/** One request to the station's solver. Entries that do not apply are ignored. */
export interface SolveTerms {
  /** Its own users' targets. `null` leaves a user out, and a group with nobody left gets a zero beam. */
  targetDb?: ArrayLike<number | null>;
  /** The interference from other cells that each own user must withstand, above -1; none by default. */
  tolerated?: ArrayLike<number>;
  /** The most that it may cause at each user of another cell; `Infinity` or `null` for no limit. */
  limits?: ArrayLike<number | null>;
  /** It causes nothing at all at other cells' users. */
  nulled?: boolean;
  /** Watts to pay for each unit that it causes at a user of another cell. */
  prices?: ArrayLike<number>;
  /**
   * Lets `tolerated` and `limits` give way: each loosens by `softness · (dual - restingDual)`. The relaxation must beat
   * them by the share `reserve`, which leaves beams room to be worse than their covariances.
   */
  proximal?: { softness: ArrayLike<number>; restingDuals: ArrayLike<number>; reserve?: number };
  /** Prices the power limit in place of meeting it at once: power counts so many times. Begin at 1, and pass on the answer's. */
  powerWeight?: number;
  /** How hard to look for beams at a higher rank. `follow` refines `start`, or else the quick search's beams. */
  search?: 'none' | 'quick' | 'full' | 'follow';
  start?: Beams | null;
  /** With these no relaxation is solved. It takes convex steps from `start`, and pays so many watts for each unit that a user lacks. */
  shortfallPrices?: ArrayLike<number>;
  /** How many; 1 by default. */
  steps?: number;
  /** False leaves the event `solve` to `recordSolve`. */
  recorded?: boolean;
}

/** What events and results tell of a solve. The lists go by `groups`, and are empty without an optimal relaxation, as after convex steps. */
export interface SolveRecord {
  status: 'optimal' | 'infeasible' | 'numerical-failure';
  groups: readonly number[];
  relaxedPowersW: number[];
  ranks: number[];
}

export interface Solved extends SolveRecord {
  /** Within the power limit. Null if there are none: also at `optimal`, if none could be recovered from a higher rank. */
  beams: Beams | null;
  /** Why there are none, unless `recovery: none` or `search: 'none'` asks for that. */
  failure: Failure | null;
  /** Of `beams`. */
  powerW: number | null;
  /** What `beams` cause at each user of another cell; else 0. */
  readonly caused: number[];
  /** Watts per unit of `tolerated[u]` or `limits[u]`. At `infeasible`, large where these are to blame. */
  duals: number[];
  /** Whether the relaxation has rank one, so that `beams` are optimal. */
  rankOne: boolean;
  /** Per own group, W = Σ eigenvalue · v vᴴ over the rows `v` of `eigenvectors`. */
  readonly covariances: { rank: number; eigenvaluesW: number[]; eigenvectors: NestedComplex }[];
  /** The beams that it found, whatever their power. */
  unlimitedBeams: Beams | null;
  /** For the next solve: it rises while the power is over the limit, and falls back to 1. */
  powerWeight: number;
}

/** What a central solve allows for, under any objective but `power`. */
export interface CentralTerms {
  /** By user, how far below its SINR its data will be coded. */
  backoffsDb?: ArrayLike<number> | undefined;
  /** `[cell][user]`: each station's `channelError()`, over the user's noise. */
  errors?: readonly ArrayLike<number>[] | undefined;
  /** Beams for nearly the same channels, and whom they serve. To follow them is far cheaper than to start afresh. */
  last?: { beams: Beams; users: number[] } | undefined;
}

export interface CentrallySolved extends SolveRecord, Pick<Solved, 'beams' | 'failure'> {
  /** Under any objective but `power`, what each user should get; null for one who is to be sent nothing. */
  sinrDb?: (number | null)[];
}

/** A random draw from a solve's covariances. */
export interface Candidate {
  directions: Beams;
  /** The directions at the least powers that meet the solve's terms; null if none do. */
  beams: Beams | null;
}

/** A message's numbers and bits, under the names that the Result counts them by. A complex number is two scalars. */
export interface Size {
  dualScalars?: number;
  channelScalars?: number;
  beamformerScalars?: number;
  levelScalars?: number;
  recoveryScalars?: number;
  otherScalars?: number;
  rankBits?: number;
  /** They take room in the packet, but have no count of their own. */
  flagBits?: number;
}

export interface Message {
  /** The event that the peer's chart gets. */
  type: string;
  /** The payload: only these numbers are rounded and, unless a `size` is given, counted. */
  values?: ArrayLike<number>;
  [field: string]: unknown;
}

/** A message as the peer's chart gets it. */
export interface Received extends Message {
  from: number;
  values: number[];
}

/** What is known of one interference level at the end of a round. */
export interface StepInput {
  /** θ, in multiples of the user's noise. */
  level: number;
  /** What the victim's station would save, in watts per unit of θ, if θ were lower. */
  lambda: number;
  /** What the interferer would save if θ were higher. */
  mu: number;
  /** The mean of λ + μ over the levels that the two stations share: the duals' own scale. */
  dualScale: number;
  /** Counts from 0. */
  round: number;
}

/** Moves one station's copy of one level. It may keep state, but must be deterministic so that both copies agree. */
export interface Stepper {
  /** Returns the next θ. */
  next(input: StepInput): number;
  /** Under `guarded`: the last θ was refused. */
  retreat?(): void;
}

/** Makes a `Stepper` for each copy of each level. */
export type StepRule = () => Stepper;

/** A level of exactly zero leaves a station's problem no interior, and its price is unbounded. */
export const LOWEST_LEVEL = 1e-9;

/** The scenario's `protocol` and `stop` keys, as plain numbers. `none` and `all` are Infinity. */
export interface ProtocolSettings {
  /** A built-in scheme's name, or a module's path. */
  readonly scheme: string;
  readonly objective: Objective;
  /** The share of its data that link adaptation lets a user lose. */
  readonly outageTarget: number;
  readonly coordination: 'barrier' | 'stale' | 'guarded';
  readonly neighbours: number;
  readonly reuse: number;
  /** The starting levels, `[cell][user]`. */
  readonly interference: readonly (readonly number[])[];
  readonly step: { kind: 'adaptive' } | { kind: 'constant' | 'diminishing'; size: number };
  readonly recovery: Recovery;
  readonly randomizations: number;
  readonly controller: number | null;
  readonly marginDb: number;
  /** The most that it may take. */
  readonly rounds: number;
  readonly tolerance: number;
  readonly deadlineMs: number;
  readonly patienceMs: number;
  /** Whether the channel moves. */
  readonly fades: boolean;
  /** False under `channel.estimate`. */
  readonly knowsChannel: boolean;
  /** How old the reports behind `measure` and `measureSinr` are. */
  readonly feedbackAgeMs: number;
  /** The widest gap between two numbers that a message can carry, as a share of the smaller; 0 if nothing is rounded. */
  readonly roundingStep: number;
}

export interface Station<Options = Record<string, unknown>> extends ProtocolSettings {
  /** Its index. */
  readonly cell: number;
  /** The stations that it talks to: all others, or its `protocol.neighbours`. */
  readonly peers: readonly number[];
  /** Its users' indices, without those who have left. */
  readonly ownUsers: readonly number[];
  /** How often it has restarted. */
  readonly restarts: number;
  /** How often a script has changed the users or their targets. */
  readonly changes: number;
  /** The protocol's `options`, with the scenario's `protocol.options` over them. */
  readonly options: Options;
  /** Who serves whom, as the script has it now. The targets include `protocol.margin`. */
  readonly network: Network;
  /** `protocol.waitFor`, with `auto` worked out for this station. */
  readonly waitForMs: number;
  /** `protocol.period`, likewise. */
  readonly periodMs: number;
  /** How many time slots the stations share out; 1 unless the scheme's `access` is `time-shared`. */
  readonly slots: number;
  /** Its own, to write in. Under fading it outlives the periods of a scheme that `isOneShot`; a crash empties it. */
  readonly memory: Record<string, unknown>;
  /** The user's own rule, which replaces `step`. */
  readonly stepRule: StepRule | null;

  /** Its own channels as it knows them, each part `[user][antenna]`. */
  channel(): NestedComplex;
  /** For each user, the mean squared error of an entry of `channel()` by the model's statistics, now or so much later. */
  channelError(afterMs?: number): number[];
  /** What each beam would deliver by `channel()`, over the noise, as `[own group][user]`; 0 beyond its peers' users. */
  gains(beams: Beams): number[][];
  /** The interference that its users report from all other cells in its slot, or from those that are no peers; 0 for other users. */
  measure(from?: 'all' | 'strangers'): number[];
  /** The SINR in dB that its users report; null for other users, and while it is silent. */
  measureSinr(): (number | null)[];

  /** Finds the least power, plus the prices of what it causes, that serves its users. It takes no simulated time. */
  solve(terms?: SolveTerms): Solved;
  /** Searches in full for beams near a solve's covariances. */
  recover(solved: Solved): Beams | null;
  /** Null if the solve left nothing to draw from. */
  candidates(solved: Solved, count: number): Candidate[] | null;
  /** Solves the whole network for `objective`, given every station's `channel()`. The beams have a row for every group. */
  solveCentrally(channels: readonly NestedComplex[], terms?: CentralTerms): CentrallySolved;
  /** Draws the time that a solve takes, from `protocol.solveTime` or `centralSolveTime`. */
  solveTimeMs(problem?: 'local' | 'central'): number;

  /**
   * Puts beamformers on the air. `codedDb` is the SINR for which each own user's data is coded, or null to send it
   * nothing. By default that is its target, without `protocol.margin`.
   */
  transmit(beams: Beams, options?: { codedDb?: ArrayLike<number | null> }): void;
  /** Returns the message as the peer will get it. `reliable: false` sends once, with no acknowledgement. */
  send(to: number, message: Message, options?: { reliable?: boolean; size?: Size }): Received;
  /** The numbers as `backhaul.quantizeBits` lets them be sent. `send` rounds to the nearest. */
  quantize(values: ArrayLike<number>, direction?: Direction): number[];

  /** Counts a round. A chart that finishes more than `stop.rounds` is stopped, unless it `endsItself`. */
  finishRound(): void;
  /** Whether `stop.rounds` allows another. */
  hasRoundsLeft(): boolean;
  /** A uniform draw from [0, 1), from a stream of its own. */
  random(): number;
  /** The simulated time. */
  nowMs(): number;

  /** Numbers of the protocol's own, for the event `record`. */
  record(name: string, values: ArrayLike<number>): void;
  recordSolve(solved: SolveRecord): void;
  /** Its copy of the levels that it shares with `peer`: one for each user of the two cells, in order. */
  recordLevels(peer: number, levels: readonly number[]): void;
  /** One for each user of its cell. */
  recordPrices(prices: readonly number[]): void;
}
