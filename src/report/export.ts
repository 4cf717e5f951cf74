// `--export`: where it may write, and a run's beamformers as a .mat or .npy file, laid out like the user's channel file.
import { accessSync, constants, existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, resolve, sep } from 'node:path';
import { InputError } from '../errors/input-error.js';
import type { Matrix } from '../formats/arrays.js';
import { encodeMat } from '../formats/mat/level-5.js';
import { encodeNpy } from '../formats/numpy.js';
import { range } from '../math/lists.js';
import type { Network } from '../radio/network.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Result } from '../simulation/result.js';
import { OutputFolder, refuseUsersFiles } from '../study/output-folder.js';
import { type Batch, draftOf } from '../study/output.js';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such folder',
  ENOTDIR: 'there is no such folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENAMETOOLONG: 'the name is too long',
};

const OF_EACH_USER = ['rate', 'rateMbps', 'outage', 'lowestMarginDb'] as const;
const OF_ALL_USERS = [
  'servedUsers',
  'meanRate',
  'rateP5',
  'meanRateMbps',
  'rateP5Mbps',
  'sinrP5Db',
  'sinrP50Db',
  'groupOutage',
  'errorRate',
  'ranAway',
] as const;

export interface Surroundings {
  /** The files that the run reads. */
  inputs: readonly string[];
  /** The folder that the run will make, if any. */
  runFolder: string | null;
}

/** The file that `--export` names. */
export abstract class ExportTarget {
  /** Fails before the work, not after it, if the file cannot or must not be written. */
  constructor(
    readonly path: string,
    extensions: readonly string[],
    surroundings: Surroundings,
  ) {
    if (/[\\/]$/.test(path) || !extensions.includes(this.extension))
      throw new InputError(`--export ${path}: name a file that ends in ${extensions.join(' or ')}.`);
    const obstacle = obstacleTo(path, surroundings);
    if (obstacle) throw new InputError(`--export ${path}: ${obstacle}. Choose another path.`);
    refuseUsersFiles(dirname(path), [basename(path)], '--export');
  }

  protected get extension(): string {
    return extname(this.path).toLowerCase();
  }

  protected save(bytes: Buffer, onNote?: (message: string) => void, batch?: Batch): void {
    new OutputFolder(dirname(this.path), [], onNote).write(basename(this.path), bytes, batch);
  }
}

/** A run's beamformers. */
export class ExportFile extends ExportTarget {
  constructor(path: string, surroundings: Surroundings) {
    super(path, Object.keys(EXPORT_FORMATS), surroundings);
  }

  /** Returns the path, and how to use what it holds. */
  write(result: Result, network: Network, onNote?: (message: string) => void, batch?: Batch): string {
    this.save(EXPORT_FORMATS[this.extension](result, network), onNote, batch);
    return `${this.path}: ${conventionOf(result.scenario)}`;
  }
}

function obstacleTo(path: string, { inputs, runFolder }: Surroundings): string | undefined {
  const willBeFolder = (folder: string): boolean =>
    runFolder !== null && (resolve(runFolder) + sep).startsWith(resolve(folder) + sep);
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (willBeFolder(path) || (existing && !existing.isFile())) return 'this is a folder, or no ordinary file';
    if (existing && inputs.some((input) => existsSync(input) && isSameFile(input, path)))
      return 'the run reads this file, which would be lost';
    if (existing) accessSync(path, constants.W_OK);
    if (!existsSync(dirname(path)) && willBeFolder(dirname(path))) return undefined;
    const draft = draftOf(path);
    writeFileSync(draft, '');
    rmSync(draft);
    return undefined;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    return REASONS[code] ?? message;
  }
}

/** Sees through links, and through letter case on a disk that ignores it. */
function isSameFile(...paths: [string, string]): boolean {
  const [one, other] = paths.map((path) => statSync(path, { bigint: true }));
  return one.dev === other.dev && one.ino === other.ino;
}

/** By extension, the bytes of the file that holds a run's beamformers. */
const EXPORT_FORMATS: Record<string, (result: Result, network: Network) => Buffer> = {
  '.mat': (result, network) =>
    encodeMat({
      W: beamformerMatrix(result),
      convention: conventionOf(result.scenario),
      cellOfGroup: row(network.cellOfGroup.map((cell) => cell + 1)),
      groupOfUser: row(network.groupOfUser.map((group) => group + 1)),
      noiseW: row(network.noiseW),
      targetDb: row(network.targetDb),
      sinrDb: row(result.users.map(({ sinrDb }) => sinrDb ?? -Infinity)),
      sumPowerW: row([result.sumPowerW]),
      feasible: row([Number(result.feasible)]),
      ...serviceOf(result),
    }),
  '.npy': (result) => encodeNpy(beamformerMatrix(result)),
};

/** What each user got, and the figures over all of them. NaN stands for null. */
function serviceOf(result: Result): Record<string, Matrix> {
  const { users } = result;
  return Object.fromEntries([
    ['cellOfUser', row(users.map(({ cell }) => cell + 1))],
    ...OF_EACH_USER.map((name) => [name, row(users.map((user) => user[name] ?? NaN))]),
    ...OF_ALL_USERS.map((name) => [name, row([Number(result[name] ?? NaN)])]),
  ]);
}

/**
 * How to use W, in words. The weights are the same under either `conjugate`: the file's numbers were conjugated on the
 * way in, so the user's own `H*w` is our `hᴴw`.
 */
function conventionOf({ channel }: Scenario): string {
  const layout = isAntennaFirst(channel) ? 'W is antennas x groups' : 'W is groups x antennas';
  const received = channel.model === 'file' && channel.conjugate ? 'sum(h .* w)' : 'sum(conj(h) .* w)';
  return `${layout}; a user with channel h receives ${received}`;
}

/** Groups take the place that users have in the channel file. */
function isAntennaFirst(channel: Scenario['channel']): boolean {
  const axes = channel.model === 'file' ? channel.axes?.flat() : undefined;
  return axes?.find((axis) => axis === 'antenna' || axis === 'user' || axis === 'userBlock') === 'antenna';
}

function beamformerMatrix({ beamformers: { re, im }, scenario }: Result): Required<Matrix> {
  const [groups, antennas] = [re.length, re[0].length];
  if (isAntennaFirst(scenario.channel)) return { shape: [antennas, groups], re: re.flat(), im: im.flat() };
  const byAntenna = (beams: number[][]): number[] =>
    range(antennas).flatMap((antenna) => beams.map((beam) => beam[antenna]));
  return { shape: [groups, antennas], re: byAntenna(re), im: byAntenna(im) };
}

function row(values: readonly number[]): Matrix {
  return { shape: [1, values.length], re: values };
}
