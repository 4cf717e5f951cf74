// `--export`: where it may write, and a run's beamformers and channel as a .mat, .npy or .npz file.
import { accessSync, constants, existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, resolve, sep } from 'node:path';
import { InputError } from '../errors/input-error.js';
import { entryCount, type Numbers, type Variable } from '../formats/arrays.js';
import { encodeMat } from '../formats/mat/level-5.js';
import { encodeNpy } from '../formats/npy.js';
import { encodeNpz } from '../formats/npz.js';
import { NS_PER_MS } from '../kernel/duration.js';
import type { Channel } from '../radio/network.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Settings } from '../scenario/settings.js';
import type { Result } from '../simulation/result.js';
import { trueChannelOf } from '../simulation/true-channel.js';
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
  'sumPowerW',
  'feasible',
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
      throw new InputError(
        `--export ${path}: name a file that ends in ${extensions.slice(0, -1).join(', ')} or ${extensions.at(-1)}.`,
      );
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

/** A run's beamformers, and the channel of its last instant. */
export class ExportFile extends ExportTarget {
  constructor(path: string, surroundings: Surroundings) {
    super(path, Object.keys(EXPORT_FORMATS), surroundings);
  }

  /** Returns the path, and how to use what it holds. */
  write(result: Result, settings: Settings, onNote?: (message: string) => void, batch?: Batch): string {
    const { bytes, convention } = EXPORT_FORMATS[this.extension](result, settings);
    this.save(bytes, onNote, batch);
    return `${this.path}: ${convention}`;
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

const CHANNEL_AXES = ['cell', 'user', 'antenna'] as const;
type ChannelAxis = (typeof CHANNEL_AXES)[number];

/** How a file holds `H`. Groups take the place in `W` that users have in `H`. */
interface Layout {
  axes: readonly ChannelAxis[];
  /** The weights are the same either way: such a channel was conjugated on the way in, so its `H*w` is our `hᴴw`. */
  isConjugated: boolean;
}

/** By extension, the file and how to use it. MATLAB counts from 1 and has only matrices. */
const EXPORT_FORMATS: Record<string, (result: Result, settings: Settings) => { bytes: Buffer; convention: string }> = {
  '.mat': (result, settings) => {
    const layout = usersLayoutOf(result.scenario);
    const convention = `${conventionOf(layout)}; ${axesInWords(layout)}`;
    const variables = variablesOf(result, settings, layout, 1, (shape) => [1, entryCount(shape)]);
    return { bytes: encodeMat({ ...variables, convention }), convention };
  },
  '.npy': (result) => {
    const layout = usersLayoutOf(result.scenario);
    return { bytes: encodeNpy(beamformersOf(result, layout)), convention: conventionOf(layout) };
  },
  '.npz': (result, settings) => {
    const layout = { axes: CHANNEL_AXES, isConjugated: false };
    const note = usersLayoutOf(result.scenario).isConjugated ? ", and the conjugate of the channel file's" : '';
    const convention = `${conventionOf(layout)}; ${axesInWords(layout)}${note}`;
    const variables = variablesOf(result, settings, layout, 0, (shape) => shape);
    return { bytes: encodeNpz({ ...variables, convention }), convention };
  },
};

/** That of the user's channel file, so that the user's own code fits the export. */
function usersLayoutOf({ channel }: Scenario): Layout {
  if (channel.model !== 'file') return { axes: CHANNEL_AXES, isConjugated: false };
  const named = (channel.axes ?? []).flat().map((axis) => (axis === 'userBlock' ? 'user' : axis));
  const axes = [...new Set([...named, ...CHANNEL_AXES])].flatMap((axis) => CHANNEL_AXES.filter((own) => own === axis));
  return { axes, isConjugated: channel.conjugate };
}

const isAntennaFirst = ({ axes }: Layout): boolean => axes.indexOf('antenna') < axes.indexOf('user');

const axesInWords = ({ axes }: Layout): string => `H is ${axes.map((axis) => `${axis}s`).join(' x ')}`;

function conventionOf(layout: Layout): string {
  const shape = isAntennaFirst(layout) ? 'antennas x groups' : 'groups x antennas';
  return `W is ${shape}; a user with channel h receives ${layout.isConjugated ? 'sum(h .* w)' : 'sum(conj(h) .* w)'}`;
}

/** NaN stands for null. `shapeOf` gives the file's shape for a list or a scalar. */
function variablesOf(
  result: Result,
  settings: Settings,
  layout: Layout,
  firstIndex: number,
  shapeOf: (shape: number[]) => number[],
): Record<string, Variable> {
  const { users } = result;
  const { network, deadlineNs } = settings;
  const atNs = deadlineNs ?? Math.round(result.finishedAtMs * NS_PER_MS);
  const scalar = (value: number): Variable => ({ shape: shapeOf([]), re: [value] });
  const list = (re: readonly number[]): Numbers => ({ shape: shapeOf([re.length]), re });
  const indices = (values: readonly number[]): Variable => ({
    ...list(values.map((index) => index + firstIndex)),
    areIndices: true,
  });
  return {
    W: beamformersOf(result, layout),
    H: channelArrayOf(trueChannelOf(settings, result.realization)(atNs), layout),
    atMs: scalar(atNs / NS_PER_MS),
    cellOfGroup: indices(network.cellOfGroup),
    groupOfUser: indices(network.groupOfUser),
    cellOfUser: indices(network.cellOfUser),
    noiseW: list(network.noiseW),
    targetDb: list(users.map(({ targetDb }) => targetDb)),
    sinrDb: list(users.map(({ sinrDb }) => sinrDb ?? -Infinity)),
    ...Object.fromEntries(OF_EACH_USER.map((name) => [name, list(users.map((user) => user[name] ?? NaN))])),
    ...Object.fromEntries(OF_ALL_USERS.map((name) => [name, scalar(Number(result[name] ?? NaN))])),
  };
}

function beamformersOf({ beamformers: { re, im } }: Result, layout: Layout): Variable {
  const [groups, antennas] = [re.length, re[0].length];
  if (isAntennaFirst(layout)) return { shape: [antennas, groups], re: re.flat(), im: im.flat() };
  const byAntenna = (beams: number[][]): number[] =>
    beams[0].flatMap((_, antenna) => beams.map((beam) => beam[antenna]));
  return { shape: [groups, antennas], re: byAntenna(re), im: byAntenna(im) };
}

function channelArrayOf(channel: Channel, { axes, isConjugated }: Layout): Variable {
  const lengths = { cell: channel.length, user: channel[0].rows, antenna: channel[0].columns };
  const shape = axes.map((axis) => lengths[axis]);
  const [perCell, perUser, perAntenna] = CHANNEL_AXES.map((axis) => entryCount(shape.slice(0, axes.indexOf(axis))));
  const [re, im] = [new Float64Array(entryCount(shape)), new Float64Array(entryCount(shape))];
  channel.forEach((matrix, cell) =>
    matrix.re.forEach((real, entry) => {
      const at = cell * perCell + Math.floor(entry / matrix.columns) * perUser + (entry % matrix.columns) * perAntenna;
      re[at] = real;
      im[at] = isConjugated ? 0 - matrix.im[entry] : matrix.im[entry];
    }),
  );
  return { shape, re, im };
}
