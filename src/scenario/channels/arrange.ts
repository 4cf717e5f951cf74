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
import { type ChannelFile, fileNamesOf } from '../schema/channel-file.js';
import { axisLength, list } from './fit-axes.js';
import { checkLayout, fitsLayout, laidOut, type Layout, layoutMisfit } from './layout.js';
import { pickArray, type Picked } from './pick-array.js';

export interface FileChannels {
  realizations: FileRealization[];
  /** What was read, in words. */
  reading: string;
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
    const channels = arrangeChannels(source, network);
    const faults = channels.map((channel, realization) => faultOf(channel, realization, source, network));
    if (faults.every(Boolean)) throw source.picked[0].firstGap ?? new InputError(faults[0]!);
    // A sweep stores a refusal, so it leaves out the folder, which differs between machines.
    const shortName = fileNamesOf(path, withoutFolder);
    const realizations = channels.map((channel, at) =>
      faults[at] ? { refusal: `${shortName}: realization ${at} cannot be used. ${faults[at]}` } : channel,
    );
    return { realizations, reading: describe(source, faults) };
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
  return JSON.stringify([file, network.antennas, network.cellOfGroup, network.groupOfUser]);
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

function arrangeChannels({ picked, axes, conjugate }: Source, network: Network): Channel[] {
  const [array, imaginary] = picked;
  const realizations = axisLength(array.shape, axes, 'realization');
  if (realizations * network.cells > MOST_FILE_MATRICES) {
    throw new InputError(
      `${showName(array)} holds ${realizations} realizations, and realizations × cells is past the limit of ` +
        `${showCount(MOST_FILE_MATRICES)}. Save only the realizations you need.`,
    );
  }
  const copyReal = copier(array, array.re, axes, network);
  const imaginaryParts = axes.includes('part')
    ? array.re.subarray(strideAt(array, axes.indexOf('part')))
    : (imaginary?.re ?? array.im);
  const copyImaginary = imaginaryParts && copier(imaginary ?? array, imaginaryParts, axes, network);

  return range(realizations).map((realization) =>
    range(network.cells).map((cell) => {
      const matrix = zeros(network.cellOfUser.length, network.antennas);
      copyReal(matrix.re, realization, cell);
      copyImaginary?.(matrix.im, realization, cell);
      if (conjugate) matrix.im.forEach((im, at) => (matrix.im[at] = 0 - im));
      return matrix;
    }),
  );
}

type Copy = (to: Float64Array, realization: number, cell: number) => void;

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
  return (to, realization, cell) => {
    const start = first + realization * stride('realization') + cell * stride('cell');
    entryOffsets.forEach((offset, at) => (to[at] = numbers[start + offset]));
  };
}

function faultOf(channel: Channel, realization: number, source: Source, network: Network): string | undefined {
  const { axes } = source;
  for (const [cell, matrix] of channel.entries()) {
    const { re, im, columns } = matrix;
    const where = axes.includes('realization') ? `realization ${realization}, cell ${cell}` : `cell ${cell}`;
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
