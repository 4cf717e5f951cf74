import { z } from 'zod';
import { InputError } from '../errors/input-error.js';
import { randomStreams } from '../kernel/random.js';
import { fromNestedArrays, type NestedComplex, toNestedArrays } from '../math/complex-matrix.js';
import { range } from '../math/lists.js';
import type { Channel, Network } from '../radio/network.js';
import { excessOfSize, type NetworkSize } from '../radio/size.js';
import { CentralSolver } from './central.js';
import type { Covariance } from './problem.js';

/** A network and its channel, as plain numbers. */
export interface SolveInput {
  /** Each `[cell][user][antenna]`; a user receives `hᴴw`. */
  channel: { re: number[][][]; im: number[][][] };
  cellOfGroup: number[];
  groupOfUser: number[];
  /** One value, or one per user. */
  sinrTargetDb: number | number[];
  /** One value, or one per user. */
  noiseW: number | number[];
  /** One value, or one per station. No limit by default, or at Infinity. */
  maxPowerW?: number | number[];
}

export type SolveOutput =
  | {
      status: 'optimal';
      relaxedPowerW: number;
      /** Per user: the watts that the optimum grows by, per unit of that user's noise added as interference. */
      duals: number[];
      /** Per group, W = Σ eigenvalue · v vᴴ over the rows `v` of `eigenvectors`. */
      covariances: { rank: number; eigenvaluesW: number[]; eigenvectors: NestedComplex }[];
      /** `[group][antenna]` in √W; null if none was found for a higher-rank solution. */
      beamformers: NestedComplex | null;
    }
  /**
   * `powerWeights`, one per station, is there only if more power than `maxPowerW` could serve the users. So weighted,
   * every solution's station powers add up to at least 1, and the limits to less.
   */
  | { status: 'infeasible'; certificate: number[]; powerWeights?: number[] }
  | { status: 'numerical-failure'; reason: string };

/**
 * The centralized problem alone, with no stations, links or clock.
 *
 * @example
 * const channel = { re: [[[1, 0]]], im: [[[0, 1]]] };
 * solve({ channel, cellOfGroup: [0], groupOfUser: [0], sinrTargetDb: 10, noiseW: 1 }); // relaxedPowerW: 5
 */
export function solve(input: SolveInput): SolveOutput {
  const [network, channel] = checked(input);
  const solver = new CentralSolver(network, { recovery: 'polished', randomizations: 100 }, randomStreams(1, 0));
  const { relaxed: optimum, beams } = solver.solve(channel);
  if (optimum.status === 'infeasible') {
    const { status, certificate, powerWeights } = optimum;
    return { status, certificate: [...certificate], ...(powerWeights && { powerWeights: [...powerWeights] }) };
  }
  if (optimum.status === 'numerical-failure') return { status: optimum.status, reason: optimum.reason };
  return {
    status: optimum.status,
    relaxedPowerW: optimum.powerW,
    duals: [...optimum.duals],
    covariances: optimum.covariances.map(({ rank, eigenvaluesW, eigenvectors }: Covariance) => ({
      rank,
      eigenvaluesW: [...eigenvaluesW],
      eigenvectors: toNestedArrays(eigenvectors),
    })),
    beamformers: beams && toNestedArrays(beams),
  };
}

type CheckedInput = SolveInput & Record<'sinrTargetDb' | 'noiseW' | 'maxPowerW', number[]>;

// Building a schema costs as much as a small solve, and callers mostly loop over one size.
let latest: { key: string; schema: z.ZodType<CheckedInput> } | undefined;

function schemaOf({ cells, groups, users, antennas }: NetworkSize): z.ZodType<CheckedInput> {
  const cube = z.number().array().length(antennas).array().length(users).array().length(cells);
  const perUser = (value: z.ZodNumber): z.ZodType<number[]> =>
    z.preprocess((given) => (Array.isArray(given) ? given : new Array(users).fill(given)), value.array().length(users));
  const covering = (count: number, what: string): z.ZodType<number[]> =>
    z
      .array(z.int().min(0).lt(count))
      .refine((owners) => new Set(owners).size === count, `Each of the ${count} ${what} must appear`);
  return z.object({
    channel: z.object({ re: cube, im: cube }),
    cellOfGroup: covering(cells, 'cells'),
    groupOfUser: covering(groups, 'groups'),
    sinrTargetDb: perUser(z.number()),
    noiseW: perUser(z.number().positive()),
    maxPowerW: z.preprocess(
      (given) => (Array.isArray(given) ? given : new Array(cells).fill(given)),
      z
        .custom<number>((limitW) => typeof limitW === 'number' && limitW > 0, 'Give watts above 0')
        .array()
        .length(cells),
    ),
  });
}

function checked(input: SolveInput): [Network, Channel] {
  const cells = input?.channel?.re?.length || 1;
  const users = input?.groupOfUser?.length || 1;
  const antennas = input?.channel?.re?.[0]?.[0]?.length || 1;
  const size = { cells, groups: input?.cellOfGroup?.length || 1, users, antennas };
  const tooLarge = excessOfSize(size);
  if (tooLarge) throw new InputError(`solve: the input ${tooLarge}`);
  const key = JSON.stringify(size);
  if (latest?.key !== key) latest = { key, schema: schemaOf(size) };
  const { data, error } = latest.schema.safeParse(input && { ...input, maxPowerW: input.maxPowerW ?? Infinity });
  if (error) throw new InputError(`solve: ${error.issues[0].path.join('.')}: ${error.issues[0].message}.`);
  const { channel, cellOfGroup, groupOfUser, sinrTargetDb, noiseW, maxPowerW } = data;
  const cellOfUser = groupOfUser.map((group) => cellOfGroup[group]);
  return [
    {
      cells,
      antennas,
      cellOfGroup,
      groupOfUser,
      cellOfUser,
      isPresent: cellOfUser.map(() => true),
      targetDb: sinrTargetDb,
      noiseW,
      maxPowerW,
      rate: { gapDb: 0, max: Infinity },
    },
    range(cells).map((cell) => fromNestedArrays({ re: channel.re[cell], im: channel.im[cell] })),
  ];
}
