// Lays the array of a channel file onto the network: a matrix for each cell, in each realization.
import { InputError } from '../../errors/input-error.js';
import { MOST_FILE_MATRICES } from '../../errors/limits.js';
import { showCount } from '../../errors/wording.js';
import {
  type Axis,
  type Contents,
  DEFAULT_AXES,
  type NamedArray,
  showAxes,
  showName,
  showShape,
  strideAt,
} from '../../formats/arrays.js';
import { readTable } from '../../formats/table/read-table.js';
import { type ComplexMatrix, selectRows, squaredNorm, zeros } from '../../math/complex-matrix.js';
import { range } from '../../math/lists.js';
import type { FileRealization } from '../../radio/channel.js';
import type { Channel, Network } from '../../radio/network.js';
import { changesOf } from '../../radio/snapshots.js';
import { type ChannelFile, fileNamesOf } from '../schema/channel-file.js';
import { axisLength, list } from './fit-axes.js';
import { checkLayout, fitsLayout, laidOut, type Layout, layoutMisfit } from './layout.js';
import { pickArray, type Picked } from './pick-array.js';

export interface FileChannels {
  realizations: FileRealization[];
  /** What was read, in words. */
  reading: string;
  /** With a time axis. `realizations` then has the first of each series. */
  snapshots?: Snapshots;
}

export interface Snapshots {
  /** By realization. */
  series: Channel[][];
  count: number;
  /** By user, 1 less the correlation of successive snapshots, in the realizations that can be used. */
  changes: number[];
}

/** All that can be read without the scenario. A table stays text until it is told the channel's size. */
export type ChannelData = Contents | { table: Uint8Array };

export type Request = Pick<ChannelFile, 'variable' | 'axes' | 'select' | 'conjugate'>;

/** The numbers of a file that are the channel, and how to take them. */
interface Source {
  picked: Picked;
  axes: readonly Axis[];
  conjugate: boolean;
  /** As the file has them, for messages. */
  shape: readonly number[];
  layout: Layout;
}

/** One channel per realization in the file, whatever its format. A file with no sound realization is refused. */
export function channelsOf(
  read: (path: string) => ChannelData,
  path: ChannelFile['path'],
  request: Request,
  network: Network,
): FileChannels {
  const source =
    typeof path === 'string'
      ? naming(path, () => findSource(read(path), request, network))
      : joinParts(read, path, request, network);
  return naming(fileNamesOf(path), () => {
    const series = arrangeChannels(source, network);
    const faults = series.map((snapshots, realization) =>
      snapshots.reduce<string | undefined>(
        (fault, channel, time) => fault ?? faultOf(channel, realization, time, source, network),
        undefined,
      ),
    );
    if (faults.every(Boolean)) throw source.picked[0].firstGap ?? new InputError(faults[0]!);
    // A sweep stores a refusal, so it leaves out the folder, which differs between machines.
    const shortName = fileNamesOf(path, withoutFolder);
    const realizations = series.map(([channel], at) =>
      faults[at] ? { refusal: `${shortName}: realization ${at} cannot be used. ${faults[at]}` } : channel,
    );
    const count = series[0].length;
    const reading = describe(source, faults);
    if (count === 1) return { realizations, reading };
    const changes = changesOf(series.filter((_, at) => !faults[at]));
    return { realizations, reading: `${reading}, ${count} snapshots`, snapshots: { series, count, changes } };
  });
}

/** The steps leave the file's name to this one place. */
function naming<Value>(fileName: string, step: () => Value): Value {
  try {
    return step();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${fileName}: ${error.message}`) : error;
  }
}

function withoutFolder(path: string): string {
  return path.split(/[\\/]/).at(-1)!;
}

/** Equal keys give equal channels from the same bytes. */
export function requestKeyOf(file: ChannelFile, network: Network): string {
  return JSON.stringify([
    { ...file, interval: 0, doppler: undefined, filledIn: undefined },
    network.antennas,
    network.cellOfGroup,
    network.groupOfUser,
  ]);
}

function findSource(data: ChannelData, request: Request, network: Network): Source {
  const { variable, axes = DEFAULT_AXES, select, conjugate } = request;
  const sourceOf = ([array, imaginary]: Picked, layout: Layout): Source => {
    const picked = [laidOut(array, layout, network), imaginary && laidOut(imaginary, layout, network)] as const;
    return { picked, axes: layout.axes.flat(), conjugate, shape: array.shape, layout };
  };
  const asked = { axes, select };
  checkLayout(asked, network);
  if (!('table' in data)) return sourceOf(pickArray(data, variable, asked, network), asked);

  if (typeof variable === 'object') {
    const cure = 'Leave the key out, and head its columns re and im, or name part in channel.axes.';
    throw new InputError(`channel.variable: a table holds no named arrays. ${cure}`);
  }
  const size = { cell: network.cells, user: network.cellOfUser.length, antenna: network.antennas };
  const selected = axes.flat().filter((axis) => Object.hasOwn(size, axis) && asked.select?.[axis as keyof typeof size]);
  const table = readTable(data.table, { ...size, selected }, request.axes?.flat());
  const layout = { axes: table.axes, select };
  checkLayout(layout, network);
  if (!fitsLayout(table, layout, network)) throw layoutMisfit(table, layout, network);
  return sourceOf([table], layout);
}

/** Each of the two files is read as a real channel. */
function joinParts(
  read: (path: string) => ChannelData,
  paths: { re: string; im: string },
  request: Request,
  network: Network,
): Source {
  const { variable, axes = DEFAULT_AXES } = request;
  const refusal = (message: string): InputError => new InputError(`${fileNamesOf(paths)}: ${message}`);
  if (paths.re === paths.im && typeof variable !== 'object')
    throw refusal('re and im are the same file. Name two files, or two of its arrays with channel.variable.');
  if (axes.flat().includes('part'))
    throw refusal('each file holds one part, so no axis is part. Leave it out of channel.axes, or name one file.');

  const [re, im] = (['re', 'im'] as const).map((part) =>
    naming(paths[part], () => {
      const name = typeof variable === 'object' ? variable[part] : variable;
      const source = findSource(read(paths[part]), { ...request, variable: name }, network);
      const [array] = source.picked;
      if (array.im)
        throw new InputError(
          `${showName(array)} is complex. Make this file alone channel.path, or name two real ones.`,
        );
      const file = withoutFolder(paths[part]);
      return { ...source, array: { ...array, name: array.name === '' ? file : `${array.name} of ${file}` } };
    }),
  );
  const [first, second] = [re, im].map(({ shape, layout }) => `${showShape(shape)} as ${showAxes(layout.axes)}`);
  if (first !== second)
    throw refusal(`the real part is ${first}, and the imaginary part ${second}. Name two files of one shape.`);
  return { ...re, picked: [re.array, im.array] };
}

/** By realization and snapshot. */
function arrangeChannels({ picked, axes, conjugate }: Source, network: Network): Channel[][] {
  const [array, imaginary] = picked;
  const realizations = axisLength(array.shape, axes, 'realization');
  if (realizations * network.cells > MOST_FILE_MATRICES) {
    throw new InputError(
      `${showName(array)} holds ${realizations} realizations, and realizations × cells is past the limit of ` +
        `${showCount(MOST_FILE_MATRICES)}. Save only the realizations you need.`,
    );
  }
  const snapshots = axisLength(array.shape, axes, 'time');
  if (axes.includes('time')) checkSnapshots(array, snapshots, realizations * network.cells);
  const copyReal = copier(array, array.re, axes, network);
  const imaginaryParts = axes.includes('part')
    ? array.re.subarray(strideAt(array, axes.indexOf('part')))
    : (imaginary?.re ?? array.im);
  const copyImaginary = imaginaryParts && copier(imaginary ?? array, imaginaryParts, axes, network);

  return range(realizations).map((realization) =>
    range(snapshots).map((time) =>
      range(network.cells).map((cell) => {
        const matrix = zeros(network.cellOfUser.length, network.antennas);
        copyReal(matrix.re, realization, time, cell);
        copyImaginary?.(matrix.im, realization, time, cell);
        if (conjugate) matrix.im.forEach((im, at) => (matrix.im[at] = 0 - im));
        return matrix;
      }),
    ),
  );
}

function checkSnapshots(array: NamedArray, snapshots: number, matricesInEach: number): void {
  if (snapshots < 2)
    throw new InputError(
      `${showName(array)} has length ${snapshots} along time, and a channel that moves needs 2 snapshots. ` +
        'Save more, or write _ for time in channel.axes and leave out channel.interval.',
    );
  if (snapshots * matricesInEach > MOST_FILE_MATRICES)
    throw new InputError(
      `${showName(array)} holds ${snapshots} snapshots, and realizations × snapshots × cells is past the limit of ` +
        `${showCount(MOST_FILE_MATRICES)}. Save fewer, at a longer channel.interval or over a shorter time.`,
    );
}

type Copy = (to: Float64Array, realization: number, time: number, cell: number) => void;

/** Copies one cell's users × antennas out of `numbers`, which are laid out as `array` is. */
function copier(array: NamedArray, numbers: Float64Array, axes: readonly Axis[], network: Network): Copy {
  const stride = (axis: Axis): number => strideAt(array, axes.indexOf(axis));
  const blockSize = axisLength(array.shape, axes, 'user');
  const userOffsets = range(network.cellOfUser.length).map(
    (user) => Math.floor(user / blockSize) * stride('userBlock') + (user % blockSize) * stride('user'),
  );
  const antennaOffsets = range(network.antennas).map((antenna) => antenna * stride('antenna'));
  const entryOffsets = userOffsets.flatMap((row) => antennaOffsets.map((column) => row + column));
  const first = axes.reduce<number>(
    (sum, axis, at) => sum + (typeof axis === 'number' ? axis * strideAt(array, at) : 0),
    0,
  );
  return (to, realization, time, cell) => {
    const start = first + realization * stride('realization') + time * stride('time') + cell * stride('cell');
    entryOffsets.forEach((offset, at) => (to[at] = numbers[start + offset]));
  };
}

function faultOf(
  channel: Channel,
  realization: number,
  time: number,
  source: Source,
  network: Network,
): string | undefined {
  const { axes } = source;
  for (const [cell, matrix] of channel.entries()) {
    const { re, im, columns } = matrix;
    const where =
      (axes.includes('realization') ? `realization ${realization}, ` : '') +
      (axes.includes('time') ? `snapshot ${time}, ` : '') +
      `cell ${cell}`;
    const at = re.findIndex((value, index) => !Number.isFinite(value) || !Number.isFinite(im[index]));
    if (at >= 0) {
      return (
        `${nameOf(source)} holds ${Number.isFinite(re[at]) ? im[at] : re[at]} at ${where}, ` +
        `user ${Math.floor(at / columns)}, antenna ${at % columns} (counting from 0). ` +
        'Make every entry finite; a link that does not exist is 0.'
      );
    }
    const unreachable = unreachableUser(matrix, cell, network);
    if (unreachable !== undefined) {
      return (
        `${nameOf(source)} gives user ${unreachable} no channel from its own station (${where}, counting from 0), ` +
        `so nothing can serve it. Check channel.axes ${showAxes(source.layout.axes)} and the order of the users.`
      );
    }
  }
  return undefined;
}

function unreachableUser(matrix: ComplexMatrix, cell: number, { cellOfUser }: Network): number | undefined {
  return range(matrix.rows).find((user) => cellOfUser[user] === cell && squaredNorm(selectRows(matrix, [user])) === 0);
}

function nameOf({ picked: [array, imaginary] }: Source): string {
  return imaginary ? `${array.name} + i·${imaginary.name}` : showName(array);
}

function describe(source: Source, faults: readonly (string | undefined)[]): string {
  const { picked, axes, conjugate, shape, layout } = source;
  const [array, imaginary] = picked;
  const bad = faults.flatMap((fault, realization) => (fault ? [String(realization)] : []));
  return [
    `${nameOf(source)}, ${showShape(shape)} as ${showAxes(layout.axes)}`,
    ...Object.entries(layout.select ?? {}).flatMap(([axis, indices]) =>
      indices ? [`only ${axis} [${list(indices.map(String))}]`] : [],
    ),
    array.im || imaginary || axes.includes('part') ? 'complex' : 'real',
    conjugate ? 'conjugated' : 'not conjugated',
    `${faults.length} realization${faults.length === 1 ? '' : 's'}` +
      (bad.length > 0 ? ` (unusable: ${list(bad)})` : ''),
  ].join(', ');
}
